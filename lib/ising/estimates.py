"""Comparing a Monte Carlo estimate of the density of states with the exact one."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from typing import Any

import numpy as np
from flint import fmpz
from numpy.typing import NDArray

from lib.exact import as_integer
from lib.exact.arguments import as_choice
from lib.ising.density import DensityOfStates, checked
from lib.ising.estimate_files import Entry, read_estimate

EMPTY_MARK = -10000
NORMALISATIONS = ("total", "ground", "mean", "none")
_DECIMALS = Context(prec=25, Emax=MAX_EMAX, Emin=MIN_EMIN)

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Comparison:
    """ln g at the `energies` that both have: `exact`, and the `estimate` after adding `shift` to it.

    `missing` are the energies with states but no estimate, and `spurious` those with an estimate but no
    states. `log` tells whether the estimate was read as ln g or as g.
    """

    energies: NDArray[np.int64]
    exact: Floats
    estimate: Floats
    shift: float
    log: bool
    missing: NDArray[np.int64]
    spurious: NDArray[np.int64]

    @property
    def errors(self) -> Floats:
        """The estimate of ln g minus the exact value; if small, it is the relative error of g."""
        return self.estimate - self.exact

    @property
    def max_error(self) -> float:
        """The largest error in size."""
        return float(np.abs(self.errors).max())

    @property
    def mean_error(self) -> float:
        """The mean size of the errors."""
        return float(np.abs(self.errors).mean())

    @property
    def rms_error(self) -> float:
        """The root mean square of the errors."""
        return math.hypot(*self.errors) / math.sqrt(len(self.errors))

    def __repr__(self) -> str:
        worst = self.energies[np.abs(self.errors).argmax()]
        return (
            f"{len(self.energies)} levels compared, read as {'ln g' if self.log else 'g'} "
            f"and shifted by {self.shift:.6g}; {len(self.missing)} missing, {len(self.spurious)} spurious\n"
            f"error of ln g: mean {self.mean_error:.3g}, rms {self.rms_error:.3g}, "
            f"largest {self.max_error:.3g} at E = {worst}"
        )


def _decimal(number: Any) -> Decimal:
    if isinstance(number, float | np.floating):
        return Decimal(float(number))
    return Decimal(str(fmpz(as_integer(number, "an entry that is not a float"))))


def _entries(estimate: Any) -> list[Entry]:
    """The entries of a mapping from E, a sequence of pairs, a pair of sequences, or a bare sequence."""
    table = np.array(list(estimate.items()) if isinstance(estimate, Mapping) else estimate, dtype=object)
    if table.ndim == 1:
        return [Entry(f"entry {i}", None, _decimal(value)) for i, value in enumerate(table)]
    if table.ndim != 2 or 2 not in table.shape:
        raise TypeError("the estimate must be a file, a list of values, or energies paired with values")
    pairs = table if table.shape[1] == 2 else table.T
    return [Entry(f"entry {i}", _decimal(e), _decimal(value)) for i, (e, value) in enumerate(pairs)]


def _energies(entries: list[Entry], dos: DensityOfStates) -> NDArray[np.int64]:
    top, lattice = 2 * dos.sites, f"the {dos.m}x{dos.n} lattice"
    if entries[0].energy is None:
        every, occupied = np.arange(-top, top + 1, 4), dos.energies[np.isfinite(dos.ln_g())]
        for energies in (every, dos.energies, occupied, every[every <= 0], occupied[occupied <= 0]):
            if len(energies) == len(entries):
                return energies
        raise ValueError(
            f"a bare list for {lattice} needs {len(every)} values, for E = {-top}, {4 - top}, ..., {top}, "
            f"not {len(entries)}; or put the energy before each value"
        )
    seen: dict[int, None] = {}
    for place, energy, _ in entries:
        if energy is None or not energy.is_finite() or not -top <= energy <= top or energy != int(energy):
            raise ValueError(
                f"{place}: {energy:.15g} is not an energy of {lattice}, a whole number in {-top}..{top}"
            )
        if int(energy) in seen:
            raise ValueError(f"{place}: the energy {energy} is given twice")
        seen[int(energy)] = None
    return np.array(list(seen))


def _logarithms(entries: list[Entry], exact: Floats, log: bool) -> Floats:
    """ln g as estimated, with nan wherever the estimate marks a level as empty."""
    values = np.full(len(entries), np.nan)
    for i, (place, _, value) in enumerate(entries):
        if value.is_nan() or value in (EMPTY_MARK, -math.inf) or (value == 0 and not log):
            continue
        if not (abs(float(value)) < 1e100 if log else value.is_finite() and value > 0):
            raise ValueError(f"{place}: {value:.6g} cannot be {'ln g' if log else 'a number of states'}")
        values[i] = float(value if log else _DECIMALS.ln(value))
    if log and np.any(sure := np.isfinite(values + exact) & (values != 0)):
        # ln g = 0 marks an empty or unvisited level, unless the nearest other level leads one to expect 0.
        for i in np.flatnonzero(values == 0).tolist():
            nearest = np.flatnonzero(sure)[np.abs(np.flatnonzero(sure) - i).argmin()]
            if not abs(exact[i] + values[nearest] - exact[nearest]) < 2:
                values[i] = np.nan
    return values


def _compare(dos: DensityOfStates, entries: list[Entry], log: bool, normalise: str) -> Comparison:
    energies = _energies(entries, dos)
    order = [i for i in np.argsort(energies) if energies[i] // 2 + dos.sites in dos.levels]
    energies, exact = energies[order], dos.ln_g(energies[order])
    values = _logarithms([entries[i] for i in order], exact, log)
    given, occupied = np.isfinite(values), np.isfinite(exact)
    both = given & occupied
    if not both.any():
        raise ValueError(f"the estimate has no value at any energy of this {dos.m}x{dos.n} table")
    exact, values = exact[both], values[both]
    shift = {
        "total": np.logaddexp.reduce(exact) - np.logaddexp.reduce(values),
        "ground": exact[0] - values[0],
        "mean": np.mean(exact - values),
        "none": 0,
    }[normalise]
    missing = np.setdiff1d(dos.energies[np.isfinite(dos.ln_g())], energies[both])
    return Comparison(
        energies[both], exact, values + shift, float(shift), log, missing, energies[given & ~occupied]
    )


def compare(
    dos: DensityOfStates, estimate: Any, *, log: bool | None = None, normalise: str = "total"
) -> Comparison:
    """How far an estimate of g(E) or ln g(E) is from the exact table.

    `estimate` is a file, a mapping from E, energies paired with values, or a bare list for E = −2mn + 4j.
    Unless `log` or the file's header says which it holds, the reading that fits better is taken.
    A constant is added to ln g so that the "total" count, the "ground" (lowest) level or the "mean" of ln g
    is right; or "none" is.

    >>> from lib.ising import density_of_states
    >>> compare(density_of_states(2, 2), {-8: 1, 0: 6.3, 8: 1}, normalise="ground")
    3 levels compared, read as g and shifted by 0.693147; 0 missing, 0 spurious
    error of ln g: mean 0.0163, rms 0.0282, largest 0.0488 at E = 0
    """
    checked(dos)
    as_choice(normalise, "normalise", NORMALISATIONS)
    is_file = isinstance(estimate, str | os.PathLike)
    entries, declared = read_estimate(estimate) if is_file else (_entries(estimate), None)
    if not entries:
        raise ValueError("the estimate is empty")
    log = declared if log is None else log
    readings, errors = [], []
    for as_log in (True, False) if log is None else (log,):
        try:
            readings.append(_compare(dos, entries, as_log, normalise))
        except ValueError as error:
            errors.append(error)
    if not readings:
        raise errors[-1]
    return min(readings, key=lambda reading: np.abs(reading.errors - np.median(reading.errors)).mean())
