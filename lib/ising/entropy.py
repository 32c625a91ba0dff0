"""The entropy as a function of the relative energy, and its derivatives (section VI A)."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from flint import arb, ctx
from numpy.typing import NDArray

from lib.exact import as_integer
from lib.ising.density import DensityOfStates, checked

_kept: WeakKeyDictionary[DensityOfStates, tuple[int, NDArray[np.object_]]] = WeakKeyDictionary()


class Curve(NamedTuple):
    """`values` at the increasing relative energies `nu`; nan where a level that they need is empty."""

    nu: NDArray[np.float64]
    values: NDArray[np.float64]

    def at(self, nu: float) -> float:
        """The value at `nu`, interpolated linearly."""
        if not self.nu[0] <= float(nu) <= self.nu[-1]:
            raise ValueError(f"the relative energy must lie in {self.nu[0]}..{self.nu[-1]}, not {nu}")
        return float(np.interp(float(nu), self.nu, self.values))


def _logarithms(dos: DensityOfStates, levels: range, bits: int) -> tuple[int, NDArray[np.object_]]:
    """b ≥ bits, and 2^b ln dos[k] within 2 as integers, 0 at an empty level. Kept while the table lives."""
    if _kept.get(dos, (0,))[0] < bits:
        bits, start = max(bits, 224), dos.levels.start
        with ctx.workprec(bits + dos.sites.bit_length() + 8):
            unit = arb((1, bits))
            scaled = [(arb(dos.counts[k - start] or 1).log() * unit).mid().floor() for k in levels]
        _kept[dos] = bits, np.array([int(x.fmpz()) for x in scaled], np.object_)
    return _kept[dos]


def entropy_curve(dos: DensityOfStates, derivative: int = 0) -> Curve:
    """S(ν) = ln g/mn against ν = −E/2mn, or a derivative of it; the coupling is K(ν) = −S'(ν)/2.

    Derivatives are repeated differences, each placed midway between its two energies. They cancel many
    digits, so they are taken between long integers, and rounded to floats only at the end.

    >>> from lib.ising import density_of_states
    >>> round(entropy_curve(density_of_states(16, 16), 1).at(0.5**0.5), 6)
    -0.864776
    """
    order = as_integer(derivative, "the order of the derivative", minimum=0)
    levels = range(checked(dos).levels[-1] // 2 * 2, dos.levels.start - 1, -2)
    if len(levels) <= order:
        raise ValueError(
            f"a derivative of order {order} needs {order + 1} levels, and there are {len(levels)}"
        )
    bits, logarithms = _logarithms(dos, levels, 96 + (order + 2) * dos.sites.bit_length())
    empty = np.array([not dos.counts[k - dos.levels.start] for k in levels])
    spoilt = np.convolve(empty, np.ones(order + 1), "valid") > 0
    with ctx.workprec(80):
        scale = arb((dos.sites**order, -bits - order)) / dos.sites
        values = np.array([float(scale * x) for x in np.diff(logarithms, order)])
    nu = (dos.sites - np.array(levels[: len(values)]) + order) / dos.sites
    return Curve(nu, np.where(spoilt, np.nan, values))
