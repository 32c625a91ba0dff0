"""Functions of the coupling, from the exact coefficients in ball arithmetic (section VI B)."""

import math
from typing import Any, NamedTuple

import numpy as np
from flint import acb, arb, arb_poly, arb_series, ctx, fmpz_poly

from lib import jobs
from lib.exact import as_ball, series_precision, to_digits
from lib.exact.numbers import as_digits
from lib.exact.zeros import complex_zeros
from lib.ising.density import DensityOfStates, whole

MAX_ZERO_SITES = 1024


class Thermodynamics(NamedTuple):
    """Balls around F = ln Z/mn, U = dF/dK, S = F − KU and C = K² dU/dK, per site, at the coupling K.

    These are the paper's signs. The mean energy per site is −U, and the Helmholtz free energy is −F/K.
    """

    K: arb
    F: arb
    U: arb
    S: arb
    C: arb

    def _shown(self, digits: int) -> list[tuple[str, str]]:
        def text(x: arb) -> str:
            return x.str(digits, radius=x.contains(0) and x.rad() > 1e-12) if x.is_finite() else "inf"

        return [(name, text(x)) for name, x in zip(self._fields, self, strict=True)]

    def __repr__(self) -> str:
        return "Thermodynamics(" + ", ".join(f"{name}={text}" for name, text in self._shown(12)) + ")"

    def _repr_latex_(self) -> str:
        return "$" + r",\ ".join(rf"{name} = \text{{{text}}}" for name, text in self._shown(8)) + "$"


def from_taylor_series(coupling: arb, free_energy: arb_series) -> Thermodynamics:
    """F, U, S and C from the Taylor series of F around the coupling."""
    f, u = free_energy[0], free_energy[1]
    return Thermodynamics(coupling, f, u, f - coupling * u, 2 * coupling * coupling * free_energy[2])


class FreeEnergy:
    """Taylor series of F(K) = 2K + ln Σ dos[2j] e^(−4Kj) / mn, at the working precision when it was made."""

    def __init__(self, dos: DensityOfStates, terms: int) -> None:
        self.sites, self.moments = dos.sites, [arb_poly([+arb(c) for c in dos.counts[::2]])]
        while len(self.moments) < terms:  # Σ j^r dos[2j] x^j; the terms are positive, so nothing cancels
            self.moments.append(self.moments[-1].derivative().left_shift(1))

    def __call__(self, coupling: arb) -> arb_series:
        x = (-4 * coupling).exp()
        with series_precision(len(self.moments)):
            z = arb_series([f(x) * (-4) ** r / math.factorial(r) for r, f in enumerate(self.moments)])
            return z.log() / self.sites + 2 * arb_series([coupling, 1])


def thermodynamics(dos: DensityOfStates, coupling: Any, digits: int = 15) -> Thermodynamics:
    """F, U, S and C at any real coupling K = 1/T, to so many digits.

    The coupling may be a float, a rational, a sympy constant or a ball; a wide ball gives wide answers.

    >>> from lib.ising import density_of_states
    >>> thermodynamics(density_of_states(4, 4), 0.5).C.str(10, radius=False)
    '0.6055326572'
    """

    def evaluate() -> Thermodynamics:
        ball = as_ball(coupling, "the coupling")
        return from_taylor_series(ball, FreeEnergy(whole(dos), 3)(ball))

    return to_digits(evaluate, digits)


def _near_maximum(dos: DensityOfStates) -> float:
    """Where C is largest for K > 0, to about seven digits, by finer and finer grids in floating point."""
    energies, ln_g = dos.energies[::2], dos.ln_g()[::2]

    def heat(coupling: float) -> float:
        exponents = ln_g - coupling * energies
        likely = exponents > exponents.max() - 200
        weights = np.exp(exponents[likely] - exponents.max())
        deviations = energies[likely] - np.average(energies[likely], weights=weights)
        return float(coupling**2 * np.average(deviations**2, weights=weights))

    grid = np.linspace(0, 3, 61)
    for _ in range(11):
        best = int(np.argmax([heat(coupling) for coupling in grid[1:-1]])) + 1
        grid = np.linspace(grid[best - 1], grid[best + 1], 9)
    return float(grid[4])


def specific_heat_maximum(dos: DensityOfStates, digits: int = 15) -> Thermodynamics:
    """F, U, S and C at the coupling K* > 0 where C is largest.

    A search in floating point picks the peak. That dC/dK changes sign within the ball K* is proved.

    >>> from lib.ising import density_of_states
    >>> specific_heat_maximum(density_of_states(4, 4)).K.str(6, radius=False)
    '0.410012'
    """
    if whole(dos).sites == 1:
        raise ValueError("the specific heat of a single site is zero, and has no maximum")
    wanted = 4 * as_digits(digits) + 6 * dos.sites.bit_length() + 32
    with ctx.workprec(wanted + 4 * dos.sites.bit_length() + 32):
        free_energy = FreeEnergy(dos, 5)

        def slope(coupling: arb) -> tuple[arb, arb]:
            """C'/2K = 2f_2 + 3K f_3, and its derivative."""
            f = free_energy(coupling)
            return 2 * f[2] + 3 * coupling * f[3], 9 * f[3] + 12 * coupling * f[4]

        coupling, radius = arb(_near_maximum(dos)), arb((1, -wanted))
        for _ in range(wanted.bit_length() + 8):
            value, derivative = slope(coupling)
            coupling = (coupling - value / derivative).mid()
            if abs(value / derivative) < radius.sqrt() / dos.sites:
                break
        if not slope(coupling - radius)[0] > 0 > slope(coupling + radius)[0]:
            raise ArithmeticError(f"could not isolate the maximum of C near K = {float(coupling)}")
        coupling = arb(coupling, radius)
        return from_taylor_series(coupling, free_energy(coupling))


def fisher_zeros(dos: DensityOfStates, digits: int = 15) -> list[acb]:
    """The zeros of Z₀ in z = exp(−2K) as certified balls, repeated by multiplicity; at most 1024 sites.

    >>> from lib.ising import density_of_states
    >>> [round(float(abs(z)), 4) for z in fisher_zeros(density_of_states(2, 2))]
    [0.6436, 0.6436, 0.6436, 0.6436, 1.5538, 1.5538, 1.5538, 1.5538]
    """
    if whole(dos).sites > MAX_ZERO_SITES:
        raise jobs.TooLargeError(f"Fisher zeros are limited to {MAX_ZERO_SITES} sites, not {dos.sites}")
    zeros = []
    with ctx.workprec(4 * as_digits(digits) + 8):
        for u in complex_zeros(fmpz_poly(list(dos.counts[::2])), digits):
            z = u.sqrt() if u.real > 0 else acb(0, 1) * (-u).sqrt()  # away from the branch cut
            zeros += [z, -z]
    return sorted(zeros, key=lambda z: (float(abs(z)), float(z.real), float(z.imag)))
