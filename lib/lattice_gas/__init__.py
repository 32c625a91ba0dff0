"""Lattice gases on the square lattice: monomers and dimers, and hard squares."""

from lib.lattice_gas.dimers import confirm_dimer_series, dimer_entropy_series
from lib.lattice_gas.legendre import entropy_bounds, legendre_transform, upper_coefficients
from lib.lattice_gas.series import hard_square_series, partition_series
from lib.lattice_gas.tensors import DIMERS, HARD_SQUARES, SiteTensor

__all__ = [
    "DIMERS",
    "HARD_SQUARES",
    "SiteTensor",
    "confirm_dimer_series",
    "dimer_entropy_series",
    "entropy_bounds",
    "hard_square_series",
    "legendre_transform",
    "partition_series",
    "upper_coefficients",
]
