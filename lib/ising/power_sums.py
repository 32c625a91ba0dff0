"""The fast method: the four Pfaffians of the m × n torus and their sum, modulo primes.

The sum ½(sign·√A_1 + √A_2 + √A_3 + √A_4) is a polynomial in z. With sign = +1 its coefficient of z^k counts
the states with k unsatisfied bonds; `counting` explains both signs. A_1 is periodic along both axes.

Let N = mn, a = 1 + z² and X = z(1 − z²)/a². Along each axis the angles are *periodic* (the even multiples of
π/side) or *antiperiodic* (the odd ones). A *sector* is one of the four choices, and has the Pfaffian::

    √A = a^N F(X),    F(X) = ∏ (1 − λX)^(1/2),    λ = 2cos θ + 2cos φ

The product is over all N pairs of an angle θ of the side m and an angle φ of the side n.

**Step 1: the square root.** Call the angles 0 and π the *ends*, and those strictly between them *inner*. The
rest are the negatives of the inner ones, and have the same cosines. So the λ of two inner angles occurs four
times, that of an inner angle and an end twice, and that of two ends once::

    F = Q²·E·(the roots from two ends)

Here Q = ∏ (1 − λX) over the pairs of inner angles, and E is the same product over an inner angle and an
end. Two ends give λ = 0 or ±4. With c = (1 − z²)/a and s = 2z/a we have c² + s² = 1 and X = sc/2. So
1 ∓ 4X = (c ∓ s)², and the roots from two ends are c ∓ s, with the sign that makes them 1 at z = 0.

**Step 2: Q and E from closed walks.** Taking the logarithm gives ∏ (1 − λX) = exp(−Σ p_k X^k/k), with the
power sums p_k = Σ λ^k. As e^(λx) = e^(2x cos θ)·e^(2x cos φ), the series Σ p_k x^k/k! is a product of two,
one for each axis. The 2cos θ are the eigenvalues of one step on a ring of m sites. So Σ (2cos θ)^k, over all
the angles, counts the closed walks of k steps on that ring, each with a sign for every time that it winds
round an antiperiodic axis. Taking off the ends and halving leaves the inner angles. No cosine is evaluated.

If both sides are even, each angle θ has the partner π − θ with the opposite cosine. All the sums of odd
powers then vanish, and only every second k is kept: the *stride* is 2. Otherwise it is 1.

**Step 3: putting z back.** With y = 2c² − 1, this is a chain of linear substitutions, in y², c², 1/a and z²::

    X² = (1 − y²)/16,    y = 2c² − 1,    c = 2/a − 1,    a = 1 + z²

Each costs one product of polynomials. The sectors are added as early as possible, so that they share most
of the substitutions.

The products take of order N log N steps. Counting the walks takes up to N^1.5, but with so small a constant
that at 320 × 320 it is a fortieth of the time.

A polynomial here is `Rows`: a float64 array of shape (coefficients, 4), with the constant term first and a
column, or *lane*, for each of four primes. `LaneRing` does its arithmetic, which is exact.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lib.exact.compiling import bare_kernel, kernel
from lib.exact.ntt.lanes import LANES, Rows, load, load_modulus, mul, reduce, splat, store
from lib.exact.ntt.ring import LaneRing
from lib.exact.ntt.substitution import Substitution
from lib.exact.ntt.termwise import reverse_rows

PERIODIC = 1  # the factor that a walk gains each time it winds round an axis
ANTIPERIODIC = -1
Sector: TypeAlias = tuple[int, int]  # that factor for the side m, and for the side n

_HALF = Fraction(1, 2)
_ZERO = np.zeros((1, LANES))


@kernel
def _walks_by_winding(walks: Rows, side: int, stride: int, inverse_factorials: Rows, moduli: Rows) -> None:
    """Count the closed walks from one site of a ring, by the number of times w that they wind round it.

    A walk with l steps left and r steps right is closed if l − r = w·side, and there are (l + r)!/(l! r!) of
    them. So for k = stride·i, where the stride is 1 or 2, this adds up::

        walks[parity, i] = Σ 1/(l! r!)    over l + r = k, and w ≡ parity (mod 2)

    `walks` has the shape (2, count, 4), and must be zero on entry. Each sum is reduced as it is made, so it
    is exact for any prime of the ring. It takes about k²/(4·side) products, for the largest k.
    """
    modulus = load_modulus(moduli)
    most_steps = stride * (walks.shape[1] - 1)
    for winding in range(most_steps // side + 1):
        excess = winding * side  # l − r
        if excess % stride != 0:
            continue  # these walks have an odd number of steps, and only even ones are wanted
        sums = walks[winding & 1]
        for right in range((most_steps - excess) // 2 + 1):
            left = right + excess
            term = mul(load(inverse_factorials, left), load(inverse_factorials, right), modulus)
            if winding > 0:
                term = term + term  # the mirror image, which winds the other way
            i = (left + right) >> (stride - 1)  # a division by the stride
            store(sums, i, reduce(load(sums, i) + term, modulus))


@kernel
def _walks_by_stepping(walks: Rows, side: int, stride: int, inverse_factorials: Rows, moduli: Rows) -> None:
    """The same sums by taking one step at a time, in k·side/2 additions. This is faster for a short side.

    The walks are followed on a ring of twice the side. Those that wind evenly end at its site 0, and those
    that wind oddly at the opposite site, `side`. By symmetry only the half between them is kept:
    `arrivals[j]` counts the walks that end at site j, for j = 0..side.
    """
    modulus = load_modulus(moduli)
    arrivals = np.zeros((side + 1, LANES))
    store(arrivals, 0, splat(1))
    for steps in range(stride * (walks.shape[1] - 1) + 1):
        for parity in range(2):
            end = parity * side
            if steps % stride == 0 and (steps + end) % 2 == 0:
                term = mul(load(arrivals, end), load(inverse_factorials, steps), modulus)
                store(walks[parity], steps // stride, term)
        # A step changes the parity of the site. So the new counts can overwrite those of two steps ago.
        for j in range((steps + 1) & 1, side + 1, 2):
            before = abs(j - 1)  # reflected at 0
            after = side - abs(side - (j + 1))  # reflected at `side`
            store(arrivals, j, reduce(load(arrivals, before) + load(arrivals, after), modulus))


class _Angles(NamedTuple):
    """Some angles θ of one axis: how many, and Σ (2cos θ)^k / k! for k = 0, stride, 2·stride, ..."""

    number: int
    sums: Rows


def _inner_angles_and_ends(
    ring: LaneRing, side: int, stride: int, count: int
) -> dict[int, tuple[_Angles, _Angles]]:
    """The inner angles and the ends of a periodic and of an antiperiodic axis, with `count` sums for each."""
    walks = np.zeros((2, count, LANES))
    stepping_is_faster = side * side < stride * count // 2
    count_walks = _walks_by_stepping if stepping_is_faster else _walks_by_winding
    count_walks(walks, side, stride, ring.inverse_factorials, ring.moduli)
    even_winding, odd_winding = walks

    inverse_factorials = ring.inverse_factorials[: stride * count : stride]
    at_zero, at_pi = (ring.hadamard(ring.powers(end**stride, count), inverse_factorials) for end in (2, -2))
    angles = {}
    for sign in (PERIODIC, ANTIPERIODIC):
        has_zero = int(sign == PERIODIC)
        has_pi = int(sign == (-1) ** side)  # π is an even multiple of π/side just if the side is even
        ends = _Angles(has_zero + has_pi, has_zero * at_zero + has_pi * at_pi)
        all_sums = ring.scale(even_winding + sign * odd_winding, side)  # a walk may start at any site
        inner = _Angles((side - ends.number) // 2, ring.scale(all_sums - ends.sums, _HALF))
        angles[sign] = inner, ends
    return angles


def _from_sums(ring: LaneRing, stride: int, sums: Rows, factors: int) -> Rows:
    """∏ (1 − λX) over so many λ, as a polynomial in X^stride, from their p_k/k! for k = 0, stride, ..."""
    count = factors // stride + 1
    power_sums = ring.hadamard(sums, ring.factorials[: stride * count : stride])
    # The term of X^k is p_k/k, and `from_power_sums` divides it only by its index, k/stride.
    return ring.from_power_sums(ring.scale(power_sums, Fraction(1, stride)))


def _product_over(ring: LaneRing, stride: int, *pairs: tuple[_Angles, _Angles]) -> Rows:
    """∏ (1 − λX) as a polynomial in X^stride, where each pair offers its angles θ and its angles φ."""
    factors = sum(thetas.number * phis.number for thetas, phis in pairs)
    if factors == 0:
        return ring.one
    count = factors // stride + 1
    sums = [ring.multiply(thetas.sums, phis.sums, count) for thetas, phis in pairs]
    return _from_sums(ring, stride, _added(*sums), factors)


def _product_over_one_axis(ring: LaneRing, stride: int, angles: _Angles) -> Rows:
    """Q when both axes have the same angles: R²·D, where D has the λ with θ = φ, and R those with θ < φ.

    R is half as long as Q, and squaring it is quicker than taking the other half from power sums.
    """
    degree = angles.number * (angles.number - 1) // 2
    count = max(degree, angles.number) // stride + 1
    # On the diagonal λ = 4cos θ, and so its k-th power sum is 2^k times that of the angles.
    diagonal = ring.hadamard(angles.sums, ring.powers(2**stride, count))
    off_diagonal = ring.scale(ring.multiply(angles.sums, angles.sums, count) - diagonal, _HALF)
    r = _from_sums(ring, stride, off_diagonal, degree)
    d = _from_sums(ring, stride, diagonal, angles.number)
    return ring.multiply(r, ring.multiply(r, d))


def _paired_products(ring: LaneRing, m: int, n: int, stride: int, sectors: Sequence[Sector]) -> list[Rows]:
    """For each sector Q²·E, which is F without c ∓ s, as a polynomial in X^stride (steps 1 and 2)."""
    # An axis has at most side // 2 inner angles. Q has a factor for each pair, and E up to two for each.
    # On a thin torus, F's own degree N/2 is the better bound for E.
    highest_degree = max((m // 2) * (n // 2), min(m + n, m * n // 2))
    count = highest_degree // stride + 1
    angles = {side: _inner_angles_and_ends(ring, side, stride, count) for side in {m, n}}
    products = []
    for along_m, along_n in sectors:
        inner_m, ends_m = angles[m][along_m]
        inner_n, ends_n = angles[n][along_n]
        if (m, along_m) == (n, along_n):
            q = _product_over_one_axis(ring, stride, inner_m)
        else:
            q = _product_over(ring, stride, (inner_m, inner_n))
        e = _product_over(ring, stride, (inner_m, ends_n), (ends_m, inner_n))
        products.append(ring.multiply(q, q if len(e) == 1 else ring.multiply(q, e)))
    return products


def _added(*polynomials: Rows) -> Rows:
    """The sum of up to three polynomials of any lengths, not reduced."""
    total = np.zeros((max(map(len, polynomials)), LANES))
    for f in polynomials:
        total[: len(f)] += f
    return total


@bare_kernel
def _copy_rows(out: Rows, first: int, step: int, rows: Rows) -> None:
    """out[first + i·step] = rows[i]. Numpy is slow at such a copy, which it starts anew for each row."""
    for i in range(len(rows)):
        store(out, first + i * step, load(rows, i))


def _interleave(even: Rows, odd: Rows, length: int) -> Rows:
    """even(x²) + x·odd(x²), whose degree must be below `length`, with that many coefficients."""
    result = np.zeros((length, LANES))
    _copy_rows(result, 0, 2, even[: (length + 1) // 2])
    _copy_rows(result, 1, 2, odd[: length // 2])
    return result


def _x_squared_to_y_squared(substitute: Substitution, f: Rows) -> Rows:
    """From a polynomial in X² to one in y², by X² = (1 − y²)/16."""
    return substitute(f, constant=Fraction(1, 16), slope=Fraction(-1, 16))


def _y_to_c_squared(substitute: Substitution, f: Rows) -> Rows:
    """From a polynomial in y to one in c², by y = 2c² − 1."""
    return substitute(f, constant=-1, slope=2)


def _x_squared_to_c_squared(substitute: Substitution, f: Rows) -> Rows:
    """Both of those in turn. An empty f is zero."""
    if len(f) == 0:
        f = _ZERO
    in_y = _interleave(_x_squared_to_y_squared(substitute, f), _ZERO, 2 * len(f) - 1)
    return _y_to_c_squared(substitute, in_y)


def _c_to_z_squared(substitute: Substitution, f: Rows, start: int = 0) -> Rows:
    """a^d f(c) as a polynomial in z², where f has d + 1 coefficients; or its coefficients from `start` on.

    Those depend only on the powers of a from `start` on, which is less work in both substitutions.
    """
    g = substitute(f, constant=-1, slope=2, count=len(f) - start)  # a polynomial in 1/a, as c = 2/a − 1
    reverse_rows(g)  # that multiplies it by a^d, and makes it a polynomial in a
    return substitute(g, constant=1, slope=1, lowest=start)  # a = 1 + z²


def _sum_for_even_sides(ring: LaneRing, m: int, n: int, sign: int) -> Rows:
    """½(sign·√A_1 + √A_2 + √A_3 + √A_4) in z², when both sides are even.

    Both factors c ∓ s then lie in the periodic sector, A_1, and their product is (c − s)(c + s) = y. So
    that sector gives the odd powers of y, and the other three give the even powers.
    """
    sectors = [(PERIODIC, PERIODIC), (ANTIPERIODIC, ANTIPERIODIC), (PERIODIC, ANTIPERIODIC)]
    if m != n:  # on a square the two mixed sectors are equal
        sectors.append((ANTIPERIODIC, PERIODIC))
    periodic, antiperiodic, *mixed = _paired_products(ring, m, n, 2, sectors)
    other_three = _added(antiperiodic, mixed[0], mixed[-1])

    substitute = Substitution(ring)
    even_in_y = _x_squared_to_y_squared(substitute, other_three)
    odd_in_y = sign * _x_squared_to_y_squared(substitute, periodic)
    in_y = _interleave(even_in_y, odd_in_y, m * n // 2 + 1)
    in_c = _interleave(_y_to_c_squared(substitute, in_y), _ZERO, m * n + 1)
    # Turning z into 1/z turns c into −c. The sum is even in c, so its coefficients read the same backwards.
    upper_half = ring.scale(_c_to_z_squared(substitute, in_c, start=m * n // 2), _HALF)
    whole = np.empty((m * n + 1, LANES))
    for direction in (1, -1):
        _copy_rows(whole, m * n // 2, direction, upper_half)
    return whole


def _sum_for_an_odd_side(ring: LaneRing, m: int, n: int, sign: int) -> tuple[Rows, Rows]:
    """The same sum when a side is odd, as the two polynomials in even(z²) + z·odd(z²).

    Turning z into −z turns X into −X, which is to add π to every angle. On an odd side that swaps the
    periodic angles with the antiperiodic ones. So the sectors come in two pairs, and one of each is enough.
    Half the sum of a pair is the even part of either. With sign = −1, the periodic sector's pair gives minus
    its odd part instead.

    The periodic sector has the factor c − s. If the rest of it is r0(X²) + X·r1(X²), then::

        F = (c − s)(r0 + sc·r1/2) = c·(r0 − (1 − c²)·r1/2) − s·(r0 − c²·r1/2)

    As c is even in z and s is odd, those two terms are its even and its odd part.
    """
    sites = m * n
    other_sector = (PERIODIC, ANTIPERIODIC) if m % 2 else (ANTIPERIODIC, PERIODIC)  # it has no λ = ±4
    periodic, other = _paired_products(ring, m, n, 1, [(PERIODIC, PERIODIC), other_sector])

    substitute = Substitution(ring)
    # These are polynomials in c².
    other_even_part = _x_squared_to_c_squared(substitute, other[0::2])
    r0 = _x_squared_to_c_squared(substitute, periodic[0::2])
    r1 = _x_squared_to_c_squared(substitute, periodic[1::2])

    if sign > 0:
        times_c = _added(r0, ring.multiply(r1, ring.polynomial([-_HALF, _HALF])))
        return _c_to_z_squared(substitute, _interleave(other_even_part, times_c, sites + 1)), _ZERO
    times_s = _added(r0, ring.multiply(r1, ring.polynomial([0, -_HALF])))
    even = _c_to_z_squared(substitute, _interleave(other_even_part, _ZERO, sites + 1))
    half_of_odd = _c_to_z_squared(substitute, _interleave(times_s, _ZERO, sites))  # a^N·s = 2z·a^(N−1)
    return even, ring.scale(half_of_odd, 2)


def pfaffian_sum(m: int, n: int, sign: int, powers: range, primes: Sequence[int]) -> NDArray[np.int64]:
    """The coefficients of the given `powers` of z in ½(sign·√A_1 + √A_2 + √A_3 + √A_4), a row for each prime.

    It is exact for all m, n ≥ 1 with mn < 2^23, and for up to four of `LANE_PRIMES`.
    """
    sites = m * n
    ring = LaneRing(primes, sites + 1)  # the sum has the degree N in z²
    if m % 2 or n % 2:
        even, odd = _sum_for_an_odd_side(ring, m, n, sign)
    else:
        even = _sum_for_even_sides(ring, m, n, sign)
        odd = _ZERO
    if powers.start % 2 == 0 and powers.step == 2:  # only even powers are wanted, as for a density of states
        return ring.residues(even[powers.start // 2 :][: len(powers)])
    residues = np.zeros((len(primes), 2 * sites + 1), np.int64)
    residues[:, 0::2] = ring.residues(even)
    residues[:, 1 : 2 * len(odd) : 2] = ring.residues(odd)
    return residues[:, powers.start : powers.stop : powers.step]
