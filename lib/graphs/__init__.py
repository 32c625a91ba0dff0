"""Chromatic, Tutte and Potts polynomials of any graph.

The sweep is the method of Timme, van Bussel, Fliegner and Stolzenberg, "Counting complex disordered states
by efficient pattern matching: chromatic polynomials and Potts partition functions".
"""

from lib.exact.zeros import complex_zeros
from lib.graphs.lattices import (
    cubic_lattice,
    diagonal_strip,
    diluted_lattice,
    honeycomb_lattice,
    square_lattice,
    triangular_lattice,
)
from lib.graphs.planning import SweepProfile, sweep_profile
from lib.graphs.polynomials import (
    chromatic_polynomial,
    count_colourings,
    flow_polynomial,
    ground_state_entropy,
    potts_partition_function,
    potts_polynomial,
    reliability_polynomial,
    tutte_polynomial,
    tutte_value,
)
from lib.graphs.reading import read_graphs
from lib.graphs.symbolic import PartialSum, partial_partition_functions

__all__ = [
    "PartialSum",
    "SweepProfile",
    "chromatic_polynomial",
    "complex_zeros",
    "count_colourings",
    "cubic_lattice",
    "diagonal_strip",
    "diluted_lattice",
    "flow_polynomial",
    "ground_state_entropy",
    "honeycomb_lattice",
    "partial_partition_functions",
    "potts_partition_function",
    "potts_polynomial",
    "read_graphs",
    "reliability_polynomial",
    "square_lattice",
    "sweep_profile",
    "triangular_lattice",
    "tutte_polynomial",
    "tutte_value",
]
