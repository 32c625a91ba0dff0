"""The reflection coefficients of the Toeplitz determinants that give the diagonal correlations.

The correlations at (n, n) are n × n determinants in the *moments* μ_j::

    μ_j = [z^j] (1 − 4xz)^(−½) (1 − 4x/z)^½
    C*(n, n) = det μ_(i−j)
    C(n, n)  = (−1)^n det μ_(i−j−1)

Successive determinants are linked by two sequences α_n and β_n, the *reflection coefficients*. Starting
from h_0 = μ_0::

    C*(n, n) = h_(n−1) · C*(n − 1, n − 1)
    C(n, n)  = α_n · C*(n, n)
    h_n      = h_(n−1) · (1 − α_n β_n)

Each of μ_(±n), α_n and β_n is x^n times a series in y = x², and only those series are held:
α_n = x^n·a and β_n = x^n·b, so that α_n β_n = y^n·ab.

There are two routes to them. A recurrence takes a few products for each n, but divides by integers. Schur's
algorithm divides by none, so it suits any modulus, but takes a number of products of the order of n.

References
----------
P. J. Forrester and N. S. Witte, Discrete Painlevé equations for a class of P_VI τ-functions given as U(N)
averages, arXiv:math-ph/0412065: recurrences for the diagonal correlations.
"""

from collections.abc import Iterator
from itertools import count

import numpy as np

from lib.exact.compiling import kernel
from lib.exact.ntt.lanes import Rows
from lib.ising.susceptibility.closed_forms import binomial_series
from lib.ising.susceptibility.ntt_single import PADDING, Plan, add_product, rows_for, transform_of
from lib.ising.susceptibility.residue_series import ResidueSeries, SeriesRing
from lib.ising.susceptibility.vectors import LANES

Step = tuple[ResidueSeries, ResidueSeries]  # a of α_n, and h_(n−1): all that the correlations at (n, n) need


def square_roots(ring: SeriesRing, length: int) -> tuple[ResidueSeries, ResidueSeries]:
    """(1 − 4y)^(−½) and (1 − 4y)^½, whose coefficients make up the moments."""
    return ring(binomial_series(-4, -1, 2, length)), ring(binomial_series(-4, 1, 2, length))


def moment(j: int, inverse_root: ResidueSeries, root: ResidueSeries) -> ResidueSeries:
    """μ_j/x^|j| as a series in y, from the two `square_roots`.

    The power z^j takes j more terms from the factor in z than from the factor in 1/z.
    """
    if j >= 0:
        return inverse_root.right_shift(j).hadamard(root)
    return root.right_shift(-j).hadamard(inverse_root)


def recurrence_applies(q: int, steps: int) -> bool:
    """Whether every integer that so many steps of `by_recurrence` divide by is invertible modulo q."""
    return all(q % k for k in range(2, 2 * steps + 4))


def by_recurrence(ring: SeriesRing, length: int) -> Iterator[Step]:
    """a modulo y^(length − n) and h modulo y^length, for n = 1, 2, ..., by Forrester and Witte's recurrence.

    With k = 2n, and − and + for the values at n − 1 and n + 1::

        (k + 1)(1 − y^n ab) y a₊ = (n/2)(1 + 16y) a − (k − 1) a₋ + y^n a A
        (k + 3)(1 − y^n ab) y b₊ = (n/2)(1 + 16y) b − (k − 3) b₋ + y^n b B

        A = (k − 1)(k + 1) b a₋ − k(k − 3) a b₋
        B = k(k − 1) b a₋ − (k − 1)(k − 3) a b₋

    It divides by 2 and by the odd numbers up to 2n + 3: see `recurrence_applies`.
    """
    roots = square_roots(ring, length)
    h = moment(0, *roots)
    a_before = b_before = ring([1], length)
    a = -moment(-1, *roots) / h
    b = -moment(1, *roots) / h
    half = pow(2, -1, ring.q)
    for n in count(1):
        yield a, h
        k = 2 * n
        one_less_rho = 1 - (a * b).left_shift(n)
        h = h * one_less_rho

        short = len(a) - n  # so many terms matter in a series that is multiplied by y^n
        ba = b.truncate(short) * a_before
        ab = a.truncate(short) * b_before
        A = ring.combination(((k - 1) * (k + 1), 0, ba), (-k * (k - 3), 0, ab))
        B = ring.combination((k * (k - 1), 0, ba), (-(k - 1) * (k - 3), 0, ab))
        # The two right-hand sides above. Each triple is (factor, power of y, series).
        a_side = ring.combination((n * half, 0, a), (8 * n, 1, a), (1 - k, 0, a_before), (1, n, a * A))
        b_side = ring.combination((n * half, 0, b), (8 * n, 1, b), (3 - k, 0, b_before), (1, n, b * B))

        inverse = 1 / one_less_rho.truncate(len(a))
        a_before, b_before = a, b
        a = a_side.right_shift(1) * inverse / (k + 1)
        b = b_side.right_shift(1) * inverse / (k + 3)


@kernel
def _schur_step(e: Rows, f: Rows, a: Rows, b: Rows, length: int, n: int, plan: Plan) -> None:
    """In each row k, replace (e, f) by (e + a·f, f + y^n·b·e), modulo y^(length − k).

    The rows need PADDING spare terms at the end.
    """
    a_values = b_values = np.empty(0)
    for k in range(len(e)):
        long = length - k
        short = max(long - n, 0)  # the terms that matter in b·e
        long_rows = rows_for(long)
        short_rows = rows_for(short)
        # a and b are the same in every row, so they are transformed again only when the size drops.
        if len(a_values) != LANES * long_rows * len(plan):
            a_values = transform_of(a, long, long_rows, plan)
        f_values = transform_of(f[k], long, long_rows, plan)  # before f changes
        if short:
            if len(b_values) != LANES * short_rows * len(plan):
                b_values = transform_of(b, short, short_rows, plan)
            add_product(f[k], n, short, transform_of(e[k], short, short_rows, plan), b_values, plan)
        add_product(e[k], np.intp(0), long, f_values, a_values, plan)


def by_schur(ring: SeriesRing, length: int, steps: int) -> Iterator[Step]:
    """The same as `by_recurrence` for n = 1..steps < length, by Schur's algorithm.

    Levinson's recursion (see `plain.diagonal`) builds polynomials U_n and V_n, and needs one sum of their
    coefficients against the moments at each step. Schur's algorithm updates all such sums in their place::

        e_k = Σ_j U_n[j] μ_(−1−k−j)          α_(n+1) = −e_0/h_n
        f_k = Σ_j V_n[j] μ_(−1−k−j)

        the next e_k = e_(k+1) + α_(n+1) f_k
        the next f_k = f_k + β_(n+1) e_(k+1)

    Each is held without its leading power of x. Row n + k of a table holds e_k, so that no row has to move.
    A second pair of tables, with μ_(1+k+j), gives β in the same way.
    """
    roots = square_roots(ring, length)
    h = moment(0, *roots)
    e_alpha, f_alpha, e_beta, f_beta = np.zeros((4, steps, length + PADDING))
    for k in range(steps):
        known = length - k - 1
        e_alpha[k, :known] = f_alpha[k, :known] = moment(-1 - k, *roots).values
        e_beta[k, :known] = f_beta[k, :known] = moment(1 + k, *roots).values
    for n in range(1, steps + 1):
        scale = -1 / h.truncate(length - n)
        a = ResidueSeries(ring, e_alpha[n - 1]) * scale
        b = ResidueSeries(ring, e_beta[n - 1]) * scale
        yield a, h
        _schur_step(e_alpha[n:], f_alpha[: steps - n], a.values, b.values, len(a) - 1, n, ring.plan)
        _schur_step(e_beta[n:], f_beta[: steps - n], b.values, a.values, len(a) - 1, n, ring.plan)
        h *= 1 - (a * b).left_shift(n)
