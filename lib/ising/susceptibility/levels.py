"""Summing the correlations over the whole lattice, level by level, modulo one integer.

A level follows from its seed and the two levels before it. So the whole state of the computation is its
*front*: the last two levels, and the sums so far. This module sizes the arrays for the kernels of
`difference_equations`, moves the front outwards, and at the end adds the part of the lattice beyond it.
"""

from dataclasses import dataclass

import numpy as np

from lib.exact.ntt.lanes import Rows
from lib.ising.susceptibility.difference_equations import (
    LIVE_ROWS,
    LOW,
    MARGIN,
    STAGGER,
    C,
    G,
    Layout,
    Workspace,
    mixed_terms,
    solve_levels,
    terms_in_products,
)
from lib.ising.susceptibility.near_diagonal import Seed
from lib.ising.susceptibility.ntt_single import MIN_ROWS, capacity, make_plan, transform_primes
from lib.ising.susceptibility.residue_series import ResidueSeries, SeriesRing
from lib.ising.susceptibility.vectors import LANES, empty

# Each call transforms the two levels before it again, which favours many levels; the cache favours few.
LEVELS_PER_CALL = 24
# Short blocks make cheap transforms, but a product takes time like the square of their number.
MOST_BLOCKS = 6
SHORT_BLOCK = 64  # blocks are no shorter than this, unless the level forces it


@dataclass(frozen=True)
class Front:
    """The state after `level`. The arrays are as `solve_levels` describes `after` and `sums`.

    Past the terms that enter W, a site's series need not be its true ones, but they lead to the right sums.
    """

    level: int
    sites: Rows
    sums: Rows


def _ceiling(a: int, b: int) -> int:
    """a/b, rounded up."""
    return (a + b - 1) // b


def _width(precision: int, level: int) -> int:
    """Room for a series of this level: whole rows, and one to spare."""
    return LANES * (_ceiling(precision - level, LANES) + 1)


def _stack(seeds: list[Seed], width: int) -> Rows:
    """The seeds as one array, padded with zeros."""
    sites = np.zeros((len(seeds), 2, width))
    for site, seed in zip(sites, seeds, strict=True):
        site[C, : len(seed.c2)] = seed.c2
        site[G, : len(seed.g)] = seed.g
    return sites


def start(origin: Seed, neighbour: Seed, precision: int) -> Front:
    """The front at level 1. The origin stays out of the sums, since it belongs to no one quarter."""
    sites = _stack([origin, neighbour], _width(precision, 0))
    sums = np.zeros((3, precision + LANES))
    sums[1, : precision - 1] = neighbour.c2
    sums[LOW, 3:precision] = neighbour.g  # times x^(d+2), with d = 1
    return Front(1, sites[:, np.newaxis], sums)  # each of the two levels has one site


def _primes(q: int, precision: int, high_only: int, first: int) -> tuple[tuple[int, ...], int]:
    """Enough transform primes for the levels from `first` on, and how many sites may then share a pool."""
    # Coefficient j of a product of series sums j + 1 products of residues. There are two products of series
    # in c² − c_l c_r, and nine in W, counting 4cg as four. The first new level wants the most terms of each.
    in_squares = 2 * max(terms_in_products(first, precision, high_only)[0], 1)
    in_mixed = 9 * mixed_terms(first - 1, precision, high_only)
    primes = transform_primes(q, _longest_block(precision), max(in_squares, in_mixed))
    return primes, int(min(capacity(q, primes) / in_squares, precision))


def _longest_block(precision: int) -> int:
    """No block is longer. One length for all calls, and for the seeds, lets them share their tables."""
    return precision + 1


def _layout(precision: int, high_only: int, levels: range, prime_count: int, pooled_sites: int) -> Layout:
    """The size of a block, and from it the size of everything in a slot."""
    first = levels[0]
    lowest = first - 2  # the lowest level that is held, which has the most terms
    c_length, g_length = (max(count, 0) for count in terms_in_products(lowest, precision, high_only))
    longest_allowed = 1 << (first.bit_length() - 1)  # the greatest power of two up to `first`
    preferred = max(SHORT_BLOCK, 1 << (c_length // MOST_BLOCKS).bit_length())
    block = min(longest_allowed, preferred)
    rows = max(MIN_ROWS, 2 * block // LANES)  # a product of two blocks is twice as long
    block_rows = rows * prime_count
    g_offset = _ceiling(c_length, block) * block_rows + STAGGER
    return Layout(
        precision=precision,
        high_only=high_only,
        pooled_sites=pooled_sites,
        first=first,
        last=levels[-1],
        block=block,
        rows=rows,
        block_rows=block_rows,
        series_width=_width(precision + block, lowest) + 2 * MARGIN,  # the last block is read whole
        g_offset=g_offset,
        slot_rows=g_offset + _ceiling(g_length, block) * block_rows + 2 * STAGGER,
    )


def _zeros(rows: int) -> Rows:
    """So many rows of zeros, aligned."""
    values: Rows = empty(rows)
    values[:] = 0
    return values


def _one_call(front: Front, seeds: list[Seed], q: int, precision: int, high_only: int) -> Front:
    """The front after a level for each seed, by one call of the kernel. The old front is left as it was."""
    first = front.level + 1
    last = front.level + len(seeds)
    primes, pooled_sites = _primes(q, precision, high_only, first)
    plan = make_plan(q, primes, _longest_block(precision))
    layout = _layout(precision, high_only, range(first, last + 1), len(primes), pooled_sites)
    slots = LIVE_ROWS * (len(seeds) + 2)
    work = Workspace(
        terms=_zeros(2 * slots * layout.series_width // LANES),
        transforms=empty(slots * layout.slot_rows),
        piece=empty(2 * layout.block_rows + STAGGER),
        pools=_zeros(0 if high_only else len(seeds) * layout.slot_rows),
    )
    after = np.zeros((2, last // 2 + 1, 2, _width(precision, last - 1)))
    sums = _widened(front.sums, precision + LANES)
    before = front.sites
    if before.shape[-1] < _width(precision, first - 2):
        before = _widened(before, _width(precision, first - 2))
    solve_levels(before, _stack(seeds, _width(precision, first - 2)), after, sums, work, layout, plan)
    return Front(last, after, sums)


def _widened(array: Rows, width: int) -> Rows:
    """A copy, with zeros added to reach this width. A front that an earlier release saved is narrower."""
    wide = np.zeros((*array.shape[:-1], width))
    wide[..., : array.shape[-1]] = array
    return wide


def advance(front: Front, seeds: list[Seed], q: int, precision: int, high_only: int = 0) -> Front:
    """The front after one more level for each of these seeds, which are those of the next levels.

    If `high_only` is not 0, only so many terms of the high-temperature sum come out right, and none of the
    other. That saves most of the work.
    """
    while seeds:
        first = front.level + 1
        next_power_of_two = 1 << first.bit_length()  # blocks may double there, so a new call starts
        count = min(LEVELS_PER_CALL, next_power_of_two - first)
        front = _one_call(front, seeds[:count], q, precision, high_only)
        seeds = seeds[count:]
    return front


def totals(front: Front, origin: Seed, q: int, precision: int) -> tuple[ResidueSeries, ResidueSeries]:
    """Σ t^d c over all sites but the origin, as a series in t; and Σ x^(d+2) g over all, as a series in x.

    At level d the term W of the equation for c first shows near t^(3d). Without it the equation is linear,
    and adding it up over all sites beyond a level D leaves only terms at the edge. Let T_d be the sum of
    t^d c over level d, and A_d its term on the axis. Then::

        Σ_(d > D) T_d = t (2T_D − 2T_(D+1) + 4A_D + 4A_(D+1)) / (1 − 2t)²

    We take for D + 1 the level of the front. So the first sum is exact through t^(3·level − 2), with some
    room: the first wrong term is observed at t^(3·level + 6). The second sum leaves out the sites beyond the
    front, which `far_sites` adds.
    """
    ring = SeriesRing(q, 2 * precision + 2)

    def in_t(values: Rows, level: int) -> ResidueSeries:
        """t^level·f(t²), from the coefficients of f at that level."""
        return ResidueSeries(ring, values[: precision - level]).inflate(2).left_shift(level)

    def total_and_axis(sites: Rows, level: int) -> tuple[ResidueSeries, ResidueSeries]:
        """T_d and 2A_d. The sites hold 2c, so twice the sum over a quarter of the level is T_d."""
        axis = quarter = ResidueSeries(ring, sites[0, C])
        for M in range(1, level // 2 + 1):
            c2 = ResidueSeries(ring, sites[M, C])
            quarter += c2 if level == 2 * M else c2 + c2
        return 2 * in_t(quarter.values, level), in_t(axis.values, level)

    inner, inner_axis = total_and_axis(front.sites[0], front.level - 1)
    outer, outer_axis = total_and_axis(front.sites[1], front.level)
    edge = 2 * (inner - outer + inner_axis + outer_axis)
    beyond = edge.left_shift(1) / ring([1, -4, 4], len(edge))
    through_front = 2 * (in_t(front.sums[0], 0) + in_t(front.sums[1], 1))
    high = through_front - outer + beyond  # the front's own level is in both sums

    at_origin = ResidueSeries(ring, origin.g).left_shift(2)
    low = 4 * ResidueSeries(ring, front.sums[LOW, :precision]) + at_origin
    return high, low
