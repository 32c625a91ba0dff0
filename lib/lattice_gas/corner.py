"""Baxter's corner transfer matrices over power series in t = √z, modulo four primes.

A corner C sums a quadrant, and an edge E_s a half-row that ends in a bond in state s. Each step adds a site
to both, then keeps the states on which C² does not vanish through t^n. Elimination on pivots of least
valuation finds them, as the singular value decomposition would over the reals.

State i has a depth v_i: C is of size t^v_i on it. In an orthogonal basis the entries of C and E shrink fast
with |v_i − v_j|, and with v = min(v_i, v_j) they are needed only through t^(n − v) and t^(n − 2v). Most
states are deep, so most entries have few terms. Baxter's formula for κ is stationary in C and E, which turns
precision t^n into z^n. These orders of magnitude are checked by computation, not proved.

Square roots are avoided by leaving the basis unnormalised: C and E are symmetric, and a sum over a state i
carries the weight h_i, the reciprocal of its squared length.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import nmod_poly
from numpy.typing import NDArray

from lib.lattice_gas.entries import ZERO, Entries, valuation
from lib.lattice_gas.pool import Pool
from lib.lattice_gas.tensors import SiteTensor

LONGEST = ZERO // 4  # the highest order whose powers of t an entry can hold, with room to add two


@dataclass(frozen=True)
class Environment:
    """The depths v_i, the weights h_i, the corner C[i, j] and the edges E[s, i, j]."""

    depths: Entries
    weights: Entries
    corner: Entries
    edges: Entries


def _corner_loss(rows: Entries, columns: Entries) -> Entries:
    """The powers of t that an entry of C can do without, from the depths of its row and column."""
    return np.minimum.outer(rows, columns)


def _edge_loss(rows: Entries, columns: Entries) -> Entries:
    """The same for an entry of E, or of a change of basis."""
    return 2 * np.minimum.outer(rows, columns)


def _site(pool: Pool, tensor: SiteTensor) -> Entries:
    """T[up, right, down, left], with a factor t for each occupied bond."""
    entries = [pool.entry(weight[:LONGEST], sum(map(bool, bonds))) for bonds, weight in tensor.items()]
    return np.reshape(entries, (tensor.states,) * 4)


def _blocks(pool: Pool, factors: Entries, matrices: Entries, tops: Entries) -> Entries:
    """The symmetric matrix whose block (r, s) is Σ_m factors[r, s, m] matrices[m]."""
    states, size = len(factors), len(tops)
    columns = np.ascontiguousarray(matrices.reshape(len(matrices), -1).T)
    out = np.empty((states, size, states, size), np.int64)
    for r, s in zip(*np.tril_indices(states), strict=True):
        out[r, :, s] = pool.dot(factors[r, s][None], columns, tops.ravel()).reshape(size, size)
        out[s, :, r] = out[r, :, s].T
    return out.reshape(states * size, -1)


def _sandwiches(pool: Pool, old: Environment, tops: Entries, wanted: NDArray[np.bool_]) -> Entries:
    """The products E_r C E_s, for the pairs (r, s) that are wanted."""
    edges = pool.times(old.edges, old.weights, tops)
    halves = [pool.times(pool.dot(edge, old.corner, tops), old.weights, tops) for edge in edges]
    products = np.full((*wanted.shape, *tops.shape), ZERO)
    for r, s in np.argwhere(np.tril(wanted)):
        products[r, s] = (pool.symmetric_dot if r == s else pool.dot)(halves[r], old.edges[s], tops)
        products[s, r] = products[r, s].T
    return products


def _larger_corner(pool: Pool, site: Entries, sandwiches: Entries, tops: Entries) -> Entries:
    """C'[(r, a), (d, b)] = Σ T[u, r, d, l] (E_u C E_l)[a, b]."""
    factors = site.transpose(1, 2, 0, 3).reshape(len(site), len(site), -1)
    return _blocks(pool, factors, sandwiches.reshape(-1, *tops.shape), tops)


def _neighbours(site: Entries) -> NDArray[np.bool_]:
    """Which pairs of states can sit on two adjacent bonds of a site."""
    return np.asarray((site != ZERO).any(axis=(2, 3)))


def _eliminate(pool: Pool, square: Entries, n: int) -> tuple[Entries, Entries]:
    """The rows of Lᵀ in square = L D Lᵀ through t^n, and half the valuations of D.

    The matrix is positive semidefinite over the reals, so an entry of least valuation lies on its diagonal.
    """
    minus, diagonal = pool.entry([-1]), square.diagonal()
    factor, depths = np.full_like(square, ZERO), list[int]()
    removed = factor.copy()  # −L D
    tops = np.full(len(square), n)
    while (low := int(valuation(diagonal).min())) <= n:
        pivot, k = int(valuation(diagonal).argmin()), len(depths)
        column = pool.dot(removed[pivot][None], factor, tops, plus=square[pivot])[0]
        removed[:, k] = pool.times(column, minus, n)
        shifted = np.where(column == ZERO, ZERO, column - low)
        factor[:, k] = pool.times(shifted, pool.inverse(column[pivot], n - low), n - low)
        diagonal = pool.times(removed[:, k], factor[:, k], tops, plus=diagonal)
        tops[pivot] = -1
        depths.append(low // 2)
    return factor[:, : len(depths)].T, np.array(depths)


def _orthogonalise(
    pool: Pool, vectors: Entries, weights: Entries, depths: Entries, tops: Entries, n: int
) -> tuple[Entries, Entries]:
    """Gram-Schmidt on the rows of `vectors`: the new rows times the old weights, and the new weights."""
    minus, weighted = pool.entry([-1]), pool.times(vectors, weights, tops)
    basis, transpose = np.full(vectors.shape, ZERO), np.full(vectors.shape[::-1], ZERO)
    negated = np.full(len(vectors), ZERO)  # minus the new weights
    for k, depth in enumerate(depths):
        vector, overlap_tops = vectors[k][None], np.where(negated == ZERO, -1, n - 2 * depths)
        overlaps = pool.times(pool.dot(vector, basis, overlap_tops), negated, overlap_tops)
        basis[k] = transpose[:, k] = pool.dot(overlaps, transpose, tops[k], plus=weighted[k])[0]
        top = int(n - 2 * depth)
        negated[k] = pool.times(pool.inverse(pool.dot(vector, basis[k][None], top)[0, 0], top), minus, top)
    return basis, pool.times(negated, minus, n)


def _step(pool: Pool, tensor: SiteTensor, old: Environment, n: int) -> Environment:
    """Add a site to the corner and the edges, and keep the states that matter through t^n."""
    wide, weights = np.tile(old.depths, tensor.states), np.tile(old.weights, tensor.states)
    site, tops = _site(pool, tensor), n - _corner_loss(old.depths, old.depths)
    with pool.scratch() as kept:
        kept += [_larger_corner(pool, site, _sandwiches(pool, old, tops, _neighbours(site)), tops)]
    (corner,) = kept
    with pool.scratch() as kept:
        square = pool.symmetric_dot(pool.times(corner, weights, n - _corner_loss(wide, wide)), corner, n)
        vectors, depths = _eliminate(pool, square, n)
        kept += [vectors]
    with pool.scratch() as new:
        new += _orthogonalise(pool, kept[0], weights, depths, n - _edge_loss(depths, wide), n)
    basis, weights = new

    def project(matrix: Entries, loss: Callable[[Entries, Entries], Entries]) -> Entries:
        tops = n - loss(depths, depths)
        with pool.scratch() as kept:
            half = pool.dot(basis, matrix, tops.diagonal()[:, None])  # each row meets only deeper ones
            kept += [pool.symmetric_dot(basis, half, tops)]
        return kept[0]

    tops = n - _edge_loss(old.depths, old.depths)
    edges = [project(_blocks(pool, row.transpose(0, 2, 1), old.edges, tops), _edge_loss) for row in site]
    return Environment(depths, *pool.keep(weights, project(corner, _corner_loss), np.array(edges)))


def _per_site(pool: Pool, tensor: SiteTensor, last: Environment, order: int) -> list[nmod_poly]:
    """κ = Z11 Z00 / Z01² through z^order, taking C and E as exact.

    Z00 = tr C⁴ is the plane, Z01 = Σ_s tr (C E_s C)² has a row more, and Z11 a row and a column more.
    """
    site, top, depths = _site(pool, tensor), 2 * order, last.depths
    lower, higher = np.minimum.outer(depths, depths), np.maximum.outer(depths, depths)
    tops = top - 2 * lower - higher  # each matrix meets a partner of at least this valuation

    def trace(a: Entries, b: Entries) -> NDArray[Any]:
        with pool.scratch():
            a, b = (pool.times(x, last.weights, top - valuation(y.T)) for x, y in ((a, b), (b, a)))
            total = pool.dot(a.reshape(1, -1), b.T.reshape(1, -1), top)[0, 0]
            series = np.empty(len(pool.primes), object)
            for lane, f in enumerate(pool.polynomials(total)):
                series[lane] = f.left_shift(int(valuation(total)) // 2)
        return series

    def trace_of_square(a: Entries) -> NDArray[Any]:
        """tr (a C)², where a carries its weights and a C is symmetric."""
        product = pool.symmetric_dot(a, last.corner, top - 2 * higher)
        return trace(product, product)

    corner = pool.times(last.corner, last.weights, top - lower - higher)
    z00 = trace_of_square(corner)
    z01, z11 = np.zeros_like(z00), np.zeros_like(z00)
    for edge in last.edges:
        with pool.scratch():
            z01 += trace_of_square(pool.times(pool.dot(corner, edge, tops), last.weights, tops))
    with pool.scratch() as kept:
        kept += [_sandwiches(pool, last, tops, _neighbours(site))]
    (sandwiches,) = kept
    larger = _larger_corner(pool, site, sandwiches, tops).reshape(len(site), len(depths), len(site), -1)
    for r, s in np.argwhere(np.tril(_neighbours(site))):
        with pool.scratch():
            term = trace(
                *(pool.dot(corner, x, top - higher - depths) for x in (larger[r, :, s], sandwiches[s, r]))
            )
        z11 += term if r == s else term + term
    ratios = zip(z11 * z00, z01 * z01, strict=True)
    return [f.mul_low(g.inverse_series_trunc(order + 1), order + 1) for f, g in ratios]


def environment(pool: Pool, tensor: SiteTensor, precision: int) -> Environment:
    """The corner and edges of the infinite lattice through t^precision; each step gains a factor t²."""
    one = pool.entry([1]).reshape(1, 1)
    state = Environment(
        np.zeros(1, np.int64), one[0], one, np.array([one] + [[[ZERO]]] * (tensor.states - 1))
    )
    for n in range(2, precision + 2, 2):
        state = _step(pool, tensor, state, min(n, precision))
    return state


def kappa_modulo(tensor: SiteTensor, order: int, precision: int, primes: Sequence[int]) -> list[nmod_poly]:
    """The partition function per site through z^order ≤ z^precision, modulo four primes below 2^46."""
    pool = Pool(primes)
    return _per_site(pool, tensor, environment(pool, tensor, precision), order)
