"""The four Pfaffians of the m × n torus and their sum, modulo four primes, in O(mn log mn) steps.

With a = 1 + z², X = z(1 − z²)/a² and N = mn, a sector (s, t) of periodic (+1) or antiperiodic (−1) angles has

    √A_st = a^N F_st(X),    F_st = ∏ (1 − X(2cos θ + 2cos φ))^(1/2).

F_st is the exponential of its power sums, which count closed walks on the torus. All its factors come in
equal pairs, except 1 ∓ 4X = (c ∓ s)², where c = (1 − z²)/a and s = 2z/a. So X = sc/2, and with y = 2c² − 1,
X² = (1 − y²)/16. Putting z back is therefore a chain of Taylor shifts, through y and c.
"""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from lib.exact.compiling import kernel
from lib.exact.lanes import LANES, Rows, load, load_modulus, mul, reduce, splat, store
from lib.exact.transform import LaneRing


@kernel
def _walks_by_winding(walks: Rows, side: int, stride: int, inverse_factorials: Rows, moduli: Rows) -> None:
    """walks[w mod 2, i] = Σ_w 1/(l! r!) over l + r = stride·i steps with l − r = w·side."""
    modulus, count = load_modulus(moduli), walks.shape[1]
    for w in range(stride * (count - 1) // side + 1):
        if w * side % stride == 0:
            out = walks[w & 1]
            for right in range((stride * (count - 1) - w * side) // 2 + 1):
                term = mul(
                    load(inverse_factorials, right), load(inverse_factorials, right + w * side), modulus
                )
                i = (2 * right + w * side) >> (stride - 1)
                store(out, i, reduce(load(out, i) + (term if w == 0 else term + term), modulus))


@kernel
def _walks_by_stepping(walks: Rows, side: int, stride: int, inverse_factorials: Rows, moduli: Rows) -> None:
    """The same by taking each step, on a cycle of twice the side folded in two. Faster for a short side."""
    modulus, here = load_modulus(moduli), np.zeros((side + 1, LANES))
    store(here, 0, splat(1))
    for steps in range(stride * (walks.shape[1] - 1) + 1):
        for parity in range(2):
            if steps % stride == 0 and (steps + parity * side) % 2 == 0:
                term = mul(load(here, parity * side), load(inverse_factorials, steps), modulus)
                store(walks[parity], steps // stride, term)
        for j in range((steps + 1) & 1, side + 1, 2):
            store(here, j, reduce(load(here, abs(j - 1)) + load(here, side - abs(side - j - 1)), modulus))


def _side_sums(ring: LaneRing, side: int, stride: int, count: int) -> dict[int, Rows]:
    """Σ (2cos θ)^k / k! for k = 0, stride, 2·stride, ..., over the periodic and the antiperiodic angles."""
    walks = np.zeros((2, count, LANES))
    count_walks = _walks_by_stepping if side * side < stride * count // 2 else _walks_by_winding
    count_walks(walks, side, stride, ring.inverse_factorials, ring.moduli)
    return {sign: ring.scale(walks[0] + sign * walks[1], side) for sign in (1, -1)}


def _roots(ring: LaneRing, m: int, n: int, stride: int, sectors: Sequence[tuple[int, int]]) -> list[Rows]:
    """Each F_st without its unpaired factors, as a polynomial in X^stride."""
    count = m * n // (2 * stride) + 1
    sums = {side: _side_sums(ring, side, stride, count) for side in {m, n}}
    factorials = ring.factorials[: stride * count : stride]
    roots = []
    for s, t in sectors:
        power_sums = ring.hadamard(ring.multiply(sums[m][s], sums[n][t], count), factorials)
        for unpaired, sector in [(4, (1, 1)), (-4, ((-1) ** m, (-1) ** n))]:
            if (s, t) == sector:
                power_sums -= ring.powers(unpaired**stride, count)
        roots.append(ring.from_power_sums(ring.scale(power_sums, Fraction(1, 2 * stride))))
    return roots


def _interleave(even: Rows, odd: Rows, length: int) -> Rows:
    """even(x²) + x·odd(x²), which must have no more than `length` coefficients that are not zero."""
    out = np.zeros((length, LANES))
    for part, rows in ((out[0::2], even), (out[1::2], odd)):
        part[: len(rows)] = rows[: len(part)]
    return out


def _substitute(ring: LaneRing, f: Rows, constant: int | Fraction, slope: int | Fraction) -> Rows:
    """f(constant + slope·x)."""
    return ring.hadamard(ring.taylor_shift(f, constant), ring.powers(slope, len(f)))


def _in_y_squared(ring: LaneRing, f: Rows) -> Rows:
    """From a polynomial in X² to one in y²."""
    return _substitute(ring, f, Fraction(1, 16), Fraction(-1, 16))


def _in_z_squared(ring: LaneRing, g: Rows) -> Rows:
    """(1 + z²)^d g(c), where d + 1 = len(g), using c = 2/(1 + z²) − 1."""
    return ring.taylor_shift(_substitute(ring, g, -1, 2)[::-1], 1)


_ZERO = np.zeros((1, LANES))


def _even_sides(ring: LaneRing, m: int, n: int, sign: int) -> Rows:
    """½(sign·√A_++ + √A_+− + √A_−+ + √A_−−) in z². Each F is even in X, and (c − s)(c + s) = y."""
    sectors = [(1, 1), (-1, -1), (1, -1), (-1, 1)][: 3 if m == n else 4]
    periodic, antiperiodic, *mixed = _roots(ring, m, n, 2, sectors)
    others = antiperiodic + mixed[0] + mixed[-1]
    in_y = _interleave(_in_y_squared(ring, others), sign * _in_y_squared(ring, periodic), m * n // 2 + 1)
    in_c = _interleave(_substitute(ring, in_y, -1, 2), _ZERO, m * n + 1)
    return ring.scale(_in_z_squared(ring, in_c), Fraction(1, 2))


def _odd_side(ring: LaneRing, m: int, n: int, sign: int) -> tuple[Rows, Rows]:
    """The same sum as even(z²) + z·odd(z²), when a side is odd.

    Now z → −z swaps the sectors in pairs. One pair adds up to the even part of a^N F_other. The other
    gives the even part of a^N F_++ if the signs agree, and minus its odd part if they do not.
    """
    sites = m * n
    periodic, other = _roots(ring, m, n, 1, [(1, 1), (1, -1) if m % 2 else (-1, 1)])

    def in_c_squared(f: Rows) -> Rows:
        f = f if len(f) else _ZERO
        return _substitute(ring, _interleave(_in_y_squared(ring, f), _ZERO, 2 * len(f) - 1), -1, 2)

    def plus(f: Rows, factor: Sequence[Fraction], g: Rows) -> Rows:
        total = np.zeros((sites // 2 + 4, LANES))
        for term in (f, ring.multiply(g, ring.polynomial(factor))):
            total[: len(term)] += term
        return total

    # F_++ = (c − s)(r0 + sc·r1/2) = c(r0 − (1 − c²)r1/2) − s(r0 − c²r1/2)
    plain, r0, r1 = in_c_squared(other[0::2]), in_c_squared(periodic[0::2]), in_c_squared(periodic[1::2])
    half = Fraction(1, 2)
    if sign > 0:
        return _in_z_squared(ring, _interleave(plain, plus(r0, [-half, half], r1), sites + 1)), _ZERO
    odd = _in_z_squared(ring, _interleave(plus(r0, [Fraction(0), -half], r1), _ZERO, sites))
    return _in_z_squared(ring, _interleave(plain, _ZERO, sites + 1)), ring.scale(odd, 2)


def pfaffian_sum(m: int, n: int, sign: int, powers: range, primes: Sequence[int]) -> NDArray[np.int64]:
    """The coefficients of the given `powers` of z in ½(sign·√A_1 + √A_2 + √A_3 + √A_4), a row for each prime.

    Exact for all m, n ≥ 1 and up to four of `LANE_PRIMES`.
    """
    ring = LaneRing(primes, m * n + (1 if m * n > 8 else 8))
    even, odd = _odd_side(ring, m, n, sign) if m % 2 or n % 2 else (_even_sides(ring, m, n, sign), _ZERO)
    rows = np.zeros((len(primes), 2 * m * n + 1), np.int64)
    rows[:, 0::2], rows[:, 1 : 2 * len(odd) : 2] = ring.residues(even), ring.residues(odd)
    return rows[:, powers.start : powers.stop : powers.step]
