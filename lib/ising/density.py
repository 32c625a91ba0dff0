"""The density of states as an object: exact counts, their energies and their logarithms."""

import math
import reprlib
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any, overload

import numpy as np
from flint import arb, ctx, fmpz, fmpz_poly
from numpy.typing import ArrayLike, NDArray

from lib.exact import as_integer
from lib.exact.arguments import as_list, as_sides


def _floats(energies: ArrayLike) -> NDArray[np.float64]:
    try:
        return np.asarray(energies, dtype=float)
    except (TypeError, ValueError):
        raise TypeError(f"energies must be numbers, not {reprlib.repr(energies)}") from None


def _abbreviated(count: fmpz) -> str:
    return str(count) if count < 10**20 else arb(count).str(10, radius=False)


class DensityOfStates:
    """`dos[k]` is the number of states of the m × n torus with k unsatisfied bonds, as an fmpz.

    A whole table has k = 0..2mn. A window holds only the k in `levels`: it is indexed by k all the same,
    while its length and iteration cover those levels alone. Every odd k has no states.

    >>> dos = DensityOfStates(2, 2, [2, 0, 0, 0, 12, 0, 0, 0, 2])
    >>> dos[4], dos.energies.tolist()[:3], dos.at_energy(-8)
    (12, [-8, -6, -4], 2)
    """

    def __init__(self, m: int, n: int, counts: Iterable[int | fmpz], first: int = 0) -> None:
        self.m, self.n = as_sides(m, n)
        self.sites = self.m * self.n
        listed = as_list(counts, "the counts")
        self.counts = tuple(c if isinstance(c, fmpz) else fmpz(as_integer(c, "a count")) for c in listed)
        self.levels = range(as_integer(first, "the first level", minimum=0), first + len(self.counts))
        if not self.counts or self.levels[-1] > 2 * self.sites:
            raise ValueError(f"the counts must cover some of the levels 0..{2 * self.sites}, and no others")

    @property
    def is_whole(self) -> bool:
        """False for a window."""
        return len(self.counts) == 2 * self.sites + 1

    @property
    def energies(self) -> NDArray[np.int64]:
        """E = 2k − 2mn for each level k."""
        return 2 * (np.arange(self.levels.start, self.levels.stop, dtype=np.int64) - self.sites)

    def __len__(self) -> int:
        return len(self.counts)

    def __iter__(self) -> Iterator[fmpz]:
        return iter(self.counts)

    def __reversed__(self) -> Iterator[fmpz]:
        return reversed(self.counts)

    @overload
    def __getitem__(self, k: int) -> fmpz: ...
    @overload
    def __getitem__(self, k: slice) -> list[fmpz]: ...
    def __getitem__(self, k: int | slice) -> fmpz | list[fmpz]:
        everything = range(2 * self.sites + 1)
        if isinstance(k, slice):
            return [self[level] for level in everything[k]]
        k = as_integer(k, "the number of unsatisfied bonds")
        level = k + len(everything) if k < 0 else k
        if level not in self.levels:
            raise IndexError(f"this table holds k = {self.levels[0]}..{self.levels[-1]}, not {k}")
        return self.counts[level - self.levels.start]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, DensityOfStates):
            return NotImplemented
        same_lattice = {self.m, self.n} == {other.m, other.n}
        return same_lattice and (self.levels, self.counts) == (other.levels, other.counts)

    def __hash__(self) -> int:
        return hash((self.sites, self.levels))

    def items(self) -> Iterator[tuple[int, fmpz]]:
        """The pairs (k, dos[k])."""
        return zip(self.levels, self.counts, strict=True)

    def at_energy(self, energy: int) -> fmpz:
        """g(E), which is 0 if no state has that energy."""
        k, odd = divmod(as_integer(energy, "the energy") + 2 * self.sites, 2)
        return fmpz(0) if odd or not 0 <= k <= 2 * self.sites else self[k]

    def polynomial(self) -> fmpz_poly:
        """Z₀(z) = Σ dos[k] z^k, where z = exp(−2K)."""
        return fmpz_poly(list(whole(self).counts))

    @cached_property
    def _ln_g(self) -> NDArray[np.float64]:
        with ctx.workprec(80):
            return np.array([float(arb(c).log()) if c else -math.inf for c in self.counts])

    def ln_g(self, energies: ArrayLike | None = None) -> NDArray[np.float64]:
        """ln g at the given energies, by default `self.energies`; −inf marks an energy with no states.

        >>> DensityOfStates(2, 2, [2, 0, 0, 0, 12, 0, 0, 0, 2]).ln_g([-8, -4, 0]).round(3).tolist()
        [0.693, -inf, 2.485]
        """
        if energies is None:
            return self._ln_g.copy()
        wanted = _floats(energies)
        if not np.all(wanted == np.rint(wanted)):
            raise ValueError("energies must be whole numbers: they are totals, not per site")
        k = wanted / 2 + self.sites
        is_level = (k == np.rint(k)) & (k >= 0) & (k <= 2 * self.sites)
        index = np.where(is_level, k - self.levels.start, 0).astype(np.int64)
        if np.any((index < 0) | (index >= len(self))):
            raise ValueError(f"this window holds only the energies {self.energies[0]}..{self.energies[-1]}")
        return np.where(is_level, self._ln_g[index], -math.inf)

    def binned_ln_g(self, edges: ArrayLike) -> NDArray[np.float64]:
        """ln Σ g(E) over each bin, as in numpy.histogram: [a, b), but [a, b] for the last. −inf if empty.

        >>> DensityOfStates(2, 2, [2, 0, 0, 0, 12, 0, 0, 0, 2]).binned_ln_g([-8, -4, 0, 8]).round(3).tolist()
        [0.693, -inf, 2.639]
        """
        bounds = _floats(edges)
        if bounds.ndim != 1 or len(bounds) < 2 or not np.all(np.diff(bounds) > 0):
            raise ValueError("the edges of the bins must be two or more increasing energies")
        energies = np.arange(-2 * self.sites, 2 * self.sites + 1, 4)
        energies = energies[(energies >= bounds[0]) & (energies <= bounds[-1])]
        sums = np.full(len(bounds) - 1, -math.inf)
        np.logaddexp.at(sums, np.searchsorted(bounds[:-1], energies, side="right") - 1, self.ln_g(energies))
        return sums

    def _terms(self) -> list[tuple[int, fmpz] | None]:
        """The first few terms that are not zero and the last, with None for the rest."""
        terms: list[tuple[int, fmpz] | None] = [(k, c) for k, c in self.items() if c]
        return terms if len(terms) <= 6 else [*terms[:4], None, terms[-1]]

    def __repr__(self) -> str:
        window = "" if self.is_whole else f", k = {self.levels[0]}..{self.levels[-1]}"
        shown = ", ".join(f"{term[0]}: {_abbreviated(term[1])}" if term else "..." for term in self._terms())
        return f"DensityOfStates({self.m}x{self.n}{window}, {{{shown}}})"

    def _repr_latex_(self) -> str:
        def typeset(k: int, count: fmpz) -> str:
            mantissa, _, exponent = _abbreviated(count).partition("e+")
            return (
                mantissa + (rf" \cdot 10^{{{exponent}}}" if exponent else "") + (rf"\,z^{{{k}}}" if k else "")
            )

        terms = [typeset(*term) if term else r"\cdots" for term in self._terms()]
        before, after = self.levels[0] > 0, self.levels[-1] < 2 * self.sites
        body = " + ".join([r"\cdots"] * before + terms + [r"\cdots"] * after)
        return rf"$Z_0(C_{{{self.m}}} \times C_{{{self.n}}}, z) = {body}$"


def checked(dos: Any) -> DensityOfStates:
    """The argument, if it is a density of states."""
    if not isinstance(dos, DensityOfStates):
        raise TypeError(f"expected the result of density_of_states, not {type(dos).__name__}")
    return dos


def whole(dos: Any) -> DensityOfStates:
    """The argument, if it is a whole density of states and not a window."""
    if not checked(dos).is_whole:
        raise ValueError("this needs the whole density of states, not a window of it")
    return dos
