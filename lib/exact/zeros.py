"""Certified complex zeros of polynomials with rational coefficients.

In powers of q a chromatic polynomial is so ill-conditioned that floating point loses most of its zeros.
About nodes z_i near them it is well conditioned: P(z) = Π (z − z_j) (1 + Σ W_i/(z − z_i)) for a monic P.
So the weights W_i are found in ball arithmetic, the nodes are moved by Aberth's iteration in floating
point, and the two alternate. The proof comes last: the disc of radius n |P/P'| about any point holds a zero,
so n such discs that are disjoint hold one each. If that fails, FLINT's slower root finder takes over.
"""

import math
from typing import Any

import numpy as np
from flint import acb, acb_poly, arb, ctx, fmpq, fmpq_poly, fmpz_poly
from numpy.typing import NDArray

from lib.exact.numbers import as_digits

Points = NDArray[np.complex128]

FLINT_DEGREE = 24  # up to here FLINT is as fast


def _values(f: fmpz_poly, points: list[acb], bits: int) -> list[acb]:
    """f at exact points, each to `bits` bits unless it is nearly an exact zero."""
    values, waiting = [acb(0)] * len(points), list(range(len(points)))
    for doublings in range(5):
        with ctx.workprec((f.height_bits() + 2 * f.degree() + bits + 64) << doublings):
            g = acb_poly(f)
            for i in waiting:
                values[i] = g(points[i])
        waiting = [i for i in waiting if values[i].rel_accuracy_bits() < bits]
    return values


def _gaps(points: Points, others: Points, diagonal: float) -> Points:
    gaps = points[:, None] - others
    np.fill_diagonal(gaps, diagonal)
    return gaps


def _aberth(nodes: Points, weights: Points) -> Points:
    """The zeros of 1 + Σ W_i/(z − z_i), as far as rounding lets them be seen."""
    z, moving = nodes + 1e-9j * (1 + abs(nodes)), np.arange(len(nodes))
    for _ in range(60):
        poles, apart = 1 / (z[moving, None] - nodes), z[moving, None] - z
        apart[np.arange(len(moving)), moving] = np.inf
        terms = poles * weights
        value = 1 + terms.sum(axis=1)
        step = 1 / (poles.sum(axis=1) - (terms * poles).sum(axis=1) / value - (1 / apart).sum(axis=1))
        seen = (abs(value) > 1e-14 * abs(terms).sum(axis=1)) & np.isfinite(step)
        z[moving[seen]] -= step[seen]
        moving = moving[seen & (abs(step) > 1e-15 * abs(z[moving]))]
        if not len(moving):
            break
    return z


def _approximate(f: fmpz_poly) -> Points | None:
    n = f.degree()
    centre = -fmpq(f[n - 1], n * f[n])
    radius = float((abs(arb(f(centre) / f[n])) + 1).root(n))
    nodes = float(arb(centre)) + radius * np.exp(2j * np.pi * (np.arange(n) + 0.3) / n)
    for _ in range(20 + n // 4):
        if not np.isfinite(nodes).all():
            break
        values = _values(f, [acb(z) for z in nodes.tolist()], 60)
        logs = np.array(
            [complex((value.mid() / f[n]).log()) if value.mid() != 0 else -np.inf for value in values]
        )
        logs -= np.log(_gaps(nodes, nodes, 1)).sum(axis=1)
        weights = np.exp(
            logs - max(logs.real.max() - 300, 0)
        )  # scaled, if they dwarf the 1 and would overflow
        if (abs(weights) < 1e-11 * (1 + abs(nodes))).all():
            return nodes - weights
        nodes = _aberth(nodes, weights)
    return None


def _certify(f: fmpz_poly, nodes: Points, bits: int) -> list[acb] | None:
    """Newton's method, then the discs. One centred on the real axis holds a real zero, by symmetry."""
    nodes = np.where(abs(nodes.imag) < 1e-12 * abs(nodes), nodes.real, nodes)
    points, slope, n = [acb(z) for z in nodes.tolist()], f.derivative(), f.degree()
    for _ in range(4 + bits.bit_length()):
        steps = [a / b for a, b in zip(_values(f, points, bits), _values(slope, points, bits), strict=True)]
        radii = [(n * step).abs_upper() for step in steps]
        if all(r * 2**bits < z.abs_lower() for r, z in zip(radii, points, strict=True)):
            break
        with ctx.workprec(bits + 64):
            points = [(z - step).mid() for z, step in zip(points, steps, strict=True)]
    else:
        return None
    centres = np.array([complex(z) for z in points])
    if not (
        abs(_gaps(centres, centres, np.inf)) > 1e-14 * abs(centres) + 1e-300
    ).all():  # radii are < 2^-53 |z|
        return None
    return [
        acb(z.real + arb(0, r), 0 if z.imag == 0 else z.imag + arb(0, r))
        for z, r in zip(points, radii, strict=True)
    ]


def _simple_zeros(f: fmpz_poly, bits: int) -> list[acb]:
    if f.degree() == 1:
        return [acb(-fmpq(f[0], f[1]))]
    if f.degree() > FLINT_DEGREE:
        with np.errstate(all="ignore"):
            nodes = _approximate(f)
            if nodes is not None and (found := _certify(f, nodes, bits)):
                return found
    roots: Any = f.complex_roots()
    return [z for z, _ in roots]


def complex_zeros(polynomial: Any, digits: int = 15) -> list[acb]:
    """A ball round each zero of an fmpz_poly or fmpq_poly, repeated by multiplicity, from left to right.

    Each is proved to hold its zero. Integer zeros are exact, and real ones have imaginary part exactly 0.

    >>> [z.str(5, radius=False) for z in complex_zeros(fmpz_poly([0, -3, 6, -4, 1]))]
    ['0', '1.0000', '1.5000 - 0.86603j', '1.5000 + 0.86603j']
    """
    if not isinstance(polynomial, fmpz_poly | fmpq_poly):
        raise TypeError(f"expected an fmpz_poly or an fmpq_poly, not {type(polynomial).__name__}")
    if polynomial == 0:
        raise ValueError("the polynomial is 0, so every number is a zero of it")
    bits = max(56, math.ceil(as_digits(digits) * math.log2(10)) + 4)
    factors, zeros = fmpq_poly(polynomial).numer().factor()[1], []
    with ctx.workprec(bits + 32 + max((f.height_bits() for f, _ in factors if f.degree() == 1), default=0)):
        for factor, times in factors:
            zeros += _simple_zeros(factor, bits) * times
    return sorted(zeros, key=lambda z: (round(float(z.real), 10), float(z.imag)))
