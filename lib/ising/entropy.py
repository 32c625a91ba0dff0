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


def _logarithms(dos: DensityOfStates, levels: range, bits: int) -> NDArray[np.object_]:
    """Balls around ln dos[k], of at least so many bits. They are kept while the table lives."""
    if _kept.get(dos, (0,))[0] < bits:
        with ctx.workprec(max(bits, 224)):  # enough for the first few derivatives of any table
            _kept[dos] = ctx.prec, np.array([arb(dos.counts[k - dos.levels.start]).log() for k in levels])
    return _kept[dos][1]


def entropy_curve(dos: DensityOfStates, derivative: int = 0) -> Curve:
    """S(ν) = ln g/mn against ν = −E/2mn, or a derivative of it; the coupling is K(ν) = −S'(ν)/2.

    Derivatives are repeated differences, each placed midway between its two energies. They cancel many
    digits, so they are taken in ball arithmetic, and rounded to floats only at the end.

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
    with ctx.workprec(96 + (order + 2) * dos.sites.bit_length()):
        values = np.diff(_logarithms(dos, levels, ctx.prec), order)
        scale = (arb(dos.sites) / 2) ** order / dos.sites
        floats = np.array([float(x * scale) if x.is_finite() else np.nan for x in values])
    return Curve((dos.sites - np.array(levels[: len(floats)]) + order) / dos.sites, floats)
