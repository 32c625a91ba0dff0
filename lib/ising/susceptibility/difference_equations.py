"""The kernels that solve the difference equations, for several consecutive levels in one call.

**The unknowns.** The site (M, N) has the *level* d = |M| + |N|, and two series in x with integer
coefficients. They are what is left of its correlations once the known factors are taken out: c of the one at
high temperature, and g of the one at low. `closed_forms` defines them, and c here is its c2 = 2c. At
*precision* P, c has P − d terms and g has two fewer. One site of each level, its *seed*, lies on or next to
the diagonal, and is known from `near_diagonal`.

**The equations** link a *centre* at level d to its four neighbours, and give the one above it::

                 above (+)                  level d + 1: above, right
    left (l)     centre      right (r)      level d:     centre
                 below (−)                  level d − 1: left, below

    x² g₊ = 2x g − g₋ + (c² − c_l c_r) + x^(d+3) (g² − g₋ g₊)
    x  c₊ = (1 + 4x) c − c₋ − c_l − x c_r + x^(d+2) W

    W = (c g − c_r g_l − c₊ g₋) + x (4 c g − c₋ g₊ − c_l g_r)

**No division.** The unknowns c₊ and g₊ stand on the right as well, but a term of theirs affects only terms
that come at least d + 1 places later. So every series is cut into *blocks* of at most d + 1 terms. When
block k of the unknowns is complete, it is transformed. That gives *piece k* of each product, which is
Σ_j (block j)·(block k − j) and two blocks long; adding it in completes block k + 1. A block is transformed
once, and its transform serves the equations of all five centres at or next to its site.

**Few terms are needed site by site.** W is multiplied by x^(d+2), so only its first m = P − 2d − 2 terms are
wanted, and it takes no more of any g. The later terms of g matter only through their total over a level. That
total stays the same if a part of c² − c_l c_r or g² − g₋ g₊ is added to the wrong site of the level, because
the linear terms carry it up a column, and in the same way in every column. So the late pieces of many sites
are added up as transforms, in the level's *pool*, and only the last of these sites undoes the transform.

**The high-temperature sum alone needs fewer still.** The total of g is not wanted, so there is no pool. And
the term x^j of one site's W adds to Σ t^d c only a multiple of t^(3d + 4 + 2j)/(1 − 2t)², as one sees by
adding up the second equation over the lattice. So for n terms of that sum, m = ⌊(n − 3d − 3)/2⌋ is enough.
Leaving out the rest of W spoils c₊ from term d + 1 + m on, and each later level one term sooner. But m falls
faster, by 3/2 a level, so no spoilt term enters a product, or is lost in the division by x.

**The order of the sites.** A call finds the levels first..last, given the two levels before them and the
seed of each new one. It goes up through this strip row by row, and from left to right in a row. So only three
rows are needed at a time, and they stay in the processor's cache. For the levels 6 to 8::

    N = 8       *                      o   given: levels 4 and 5
        7   m   *   *                  s   given: the seeds
        6   m   *   *   *              *   solved for
        5   m   o   *   *   *          m   the mirror image of M = 1, which is
        4       o   o   *   s   s          the left neighbour of M = 0
        3           o   o   s
        2               o
       M = −1   0   1   2   3   4

**The storage.** Each site in the three live rows has a *slot*, numbered by N mod 3 and by its level.
A slot has a stretch of the flat array `terms`, and a stretch of the rows of `transforms`::

    terms:        | margin   c   margin | margin   g   margin |
                  |<-- series_width --->|

    transforms:   | c block 0 | c block 1 | ... | g block 0 | g block 1 | ... |
                  |<--------- g_offset -------->|
                  |<----------------------- slot_rows ----------------------->|

The transform of one block has `rows` rows for each transform prime, as in `ntt_single`.

**Where it is exact.** For any modulus q < 2^50, if the plan has enough primes for the sums of products
above, over all the sites that share a pool (`levels` sees to that). Terms past a series' precision are
arbitrary residues, and never reach a term that counts. No index is checked.
"""

from typing import NamedTuple

from lib.exact.compiling import bare_kernel
from lib.exact.ntt.lanes import Rows, mul, reduce
from lib.ising.susceptibility.ntt_single import (
    ROOTS,
    Plan,
    add_inverse,
    prime_modulus,
    series_modulus,
    transform,
    transform_padded,
)
from lib.ising.susceptibility.vectors import LANES, load, load_at, splat, store, store_at

MARGIN = 8  # spare terms on each side of a series, for accesses that are shifted or rounded up to a row
LIVE_ROWS = 3  # of the lattice: those of the sites above, at and below the centre
STAGGER = 1  # unused rows between transforms, so that they do not all fall in the same sets of the cache
C = 0  # the index of c in the arrays of sites
G = 1  # and of g
LOW = 2  # the row of the sums that holds the low-temperature one


class Layout(NamedTuple):
    """The sizes for one call. The module's docstring draws them."""

    precision: int
    high_only: int  # the terms wanted of the high-temperature sum, if the other is not wanted; or else 0
    pooled_sites: int  # the most sites whose pieces may be added up in a pool
    first: int  # the first new level
    last: int  # and the last
    block: int  # terms in a block: a power of two, at most `first`
    rows: int  # rows in the transform of a block, for one prime
    block_rows: int  # and for all the primes
    series_width: int
    g_offset: int
    slot_rows: int


class Workspace(NamedTuple):
    """The memory that a call works in."""

    terms: Rows  # the coefficients in every slot; zero at the start
    transforms: Rows  # the transforms of their blocks
    piece: Rows  # the transform of one piece of a product, and after STAGGER rows room for a second
    pools: Rows  # a slot for each new level, with pieces of c² − c_l c_r and g² − g₋ g₊; zero at the start


class Stencil(NamedTuple):
    """The slots of the five sites in one pair of equations."""

    centre: int
    left: int
    right: int
    below: int
    above: int


@bare_kernel
def _slot(M: int, N: int, layout: Layout) -> int:
    """The slot of the site (M, N). Row N takes over the slots of row N − 3."""
    lowest_level = layout.first - 2
    slots_in_a_row = layout.last - lowest_level + 1
    return (N % LIVE_ROWS) * slots_in_a_row + (M + N - lowest_level)


@bare_kernel
def _c_terms(slot: int, layout: Layout) -> int:
    """Where a slot's c starts in `terms`."""
    return 2 * slot * layout.series_width + MARGIN


@bare_kernel
def _g_terms(slot: int, layout: Layout) -> int:
    """Where a slot's g starts in `terms`."""
    return (2 * slot + 1) * layout.series_width + MARGIN


@bare_kernel
def _c_blocks(slot: int, layout: Layout) -> int:
    """The row of `transforms` where the blocks of a slot's c start."""
    return slot * layout.slot_rows


@bare_kernel
def _g_blocks(slot: int, layout: Layout) -> int:
    """The row of `transforms` where the blocks of a slot's g start."""
    return slot * layout.slot_rows + layout.g_offset


@bare_kernel
def mixed_terms(d: int, precision: int, high_only: int) -> int:
    """The number m of terms of W that are wanted at a centre of level d. It may be negative."""
    if high_only:
        return (high_only - 3 * d - 3) // 2
    return precision - 2 * d - 2


@bare_kernel
def terms_in_products(level: int, precision: int, high_only: int) -> tuple[int, int]:
    """How many terms of the c, and of the g, of a site enter any product.

    The centre below the site wants the most. Its g₊ takes two more terms of c² − c_l c_r than it has itself.
    """
    m = mixed_terms(level - 1, precision, high_only)
    return (m + 2 if high_only else precision - level), m


@bare_kernel
def _add_square_minus_product(
    total: Rows, transforms: Rows, factors: tuple[int, int, int], k: int, layout: Layout, plan: Plan
) -> None:
    """Add to `total` the transform of piece k of a² − uv. `factors` says where their blocks start.

    The total is within p/2 before and after, and each product is within 0.6p.
    """
    a, u, v = factors
    for i in range(len(plan)):
        p = prime_modulus(plan, i)
        start = i * layout.rows
        stop = start + layout.rows
        # Blocks j and k − j are taken together, since a² has their product twice. An even k leaves one over.
        if k % 2 == 0:
            middle = (k // 2) * layout.block_rows
            for r in range(start, stop):
                a_middle = load(transforms, a + middle + r)
                uv = mul(load(transforms, u + middle + r), load(transforms, v + middle + r), p)
                store(total, r, reduce(load(total, r) + mul(a_middle, a_middle, p) - uv, p))
        for j in range((k + 1) // 2):
            early = j * layout.block_rows
            late = (k - j) * layout.block_rows
            for r in range(start, stop):
                aa = mul(load(transforms, a + early + r), load(transforms, a + late + r), p)
                uv = mul(load(transforms, u + early + r), load(transforms, v + late + r), p)
                vu = mul(load(transforms, u + late + r), load(transforms, v + early + r), p)
                store(total, r, reduce(load(total, r) + (aa + aa) - (uv + vu), p))


@bare_kernel
def _clear(values: Rows, rows: int) -> None:
    """Set so many rows to zero."""
    for r in range(rows):
        store(values, r, splat(0))


@bare_kernel
def _mixed_products(piece: Rows, transforms: Rows, at: Stencil, k: int, layout: Layout, plan: Plan) -> None:
    """Put in `piece` the transform of piece k of W, in which every product is of a c and a g.

    Each product is within 0.6p, so no sum passes 4.1p. The result is within p/2.
    """
    centre = _c_blocks(at.centre, layout)
    left = _c_blocks(at.left, layout)
    right = _c_blocks(at.right, layout)
    below = _c_blocks(at.below, layout)
    above = _c_blocks(at.above, layout)
    second = layout.block_rows + STAGGER  # W's second bracket is summed in the rows of `piece` from here on
    for i in range(len(plan)):
        p = prime_modulus(plan, i)
        start = i * layout.rows
        stop = start + layout.rows
        for r in range(start, stop):
            store(piece, r, splat(0))
            store(piece, second + r, splat(0))
        for j in range(k + 1):
            for r in range(start, stop):
                # Within any slot, these are row r of block j of c, and of block k − j of g.
                c = j * layout.block_rows + r
                g = layout.g_offset + (k - j) * layout.block_rows + r
                cg = mul(load(transforms, centre + c), load(transforms, centre + g), p)
                others = mul(load(transforms, right + c), load(transforms, left + g), p)
                others += mul(load(transforms, above + c), load(transforms, below + g), p)
                store(piece, r, reduce(load(piece, r) + cg - others, p))
                others = mul(load(transforms, below + c), load(transforms, above + g), p)
                others += mul(load(transforms, left + c), load(transforms, right + g), p)
                twice_cg = cg + cg
                store(piece, second + r, reduce(load(piece, second + r) + (twice_cg + twice_cg) - others, p))
        # A transform holds values, so to multiply by x is to multiply each by its point.
        points = plan[i, ROOTS]
        for j in range(layout.rows >> 1):
            r = start + 2 * j
            point = load(points, j)
            store(piece, r, reduce(load(piece, r) + mul(load(piece, second + r), point, p), p))
            store(piece, r + 1, reduce(load(piece, r + 1) - mul(load(piece, second + r + 1), point, p), p))


@bare_kernel
def _transform_block(
    terms: Rows, transforms: Rows, slot: int, level: int, k: int, layout: Layout, plan: Plan
) -> None:
    """Transform block k of the c and the g of a site, if any of its terms enters a product."""
    counts = terms_in_products(level, layout.precision, layout.high_only)
    sources = (_c_terms(slot, layout), _g_terms(slot, layout))
    targets = (_c_blocks(slot, layout), _g_blocks(slot, layout))
    for series in range(2):
        if k * layout.block < counts[series]:
            source = sources[series] + k * layout.block
            target = targets[series] + k * layout.block_rows
            if 2 * layout.block == LANES * layout.rows:
                transform(transforms, target, layout.rows, terms, source, plan)
            else:  # the block is shorter than a row
                transform_padded(transforms, target, layout.rows, terms, source, layout.block, plan)


@bare_kernel
def _block_count(level: int, layout: Layout) -> int:
    """How many blocks of a site's c enter a product. Its g has no more."""
    count, _ = terms_in_products(level, layout.precision, layout.high_only)
    return (count + layout.block - 1) // layout.block


@bare_kernel
def _set_linear_terms(
    terms: Rows, at: Stencil, c_length: int, g_length: int, layout: Layout, plan: Plan
) -> None:
    """Start c₊ as [(1 + 4x) c − c₋ − c_l − x c_r]/x, and g₊ as [2x g − g₋]/x², to so many terms."""
    q = series_modulus(plan)
    c_centre = _c_terms(at.centre, layout)
    c_left = _c_terms(at.left, layout)
    c_right = _c_terms(at.right, layout)
    c_below = _c_terms(at.below, layout)
    c_above = _c_terms(at.above, layout)
    g_centre = _g_terms(at.centre, layout)
    g_below = _g_terms(at.below, layout)
    g_above = _g_terms(at.above, layout)
    for i in range(0, c_length, LANES):
        c = load_at(terms, c_centre + i)
        twice_c = c + c
        gained = load_at(terms, c_centre + i + 1) + (twice_c + twice_c)
        lost = load_at(terms, c_below + i + 1) + load_at(terms, c_left + i + 1) + load_at(terms, c_right + i)
        store_at(terms, c_above + i, reduce(gained - lost, q))
    for i in range(0, g_length, LANES):
        g = load_at(terms, g_centre + i + 1)
        store_at(terms, g_above + i, reduce(g + g - load_at(terms, g_below + i + 2), q))


@bare_kernel
def _solve_site(work: Workspace, M: int, N: int, layout: Layout, plan: Plan) -> None:
    """Find the site (M, N), and transform its blocks."""
    terms, transforms, piece, pools = work
    at = Stencil(
        centre=_slot(M, N - 1, layout),
        left=_slot(M - 1, N - 1, layout),
        right=_slot(M + 1, N - 1, layout),
        below=_slot(M, N - 2, layout),
        above=_slot(M, N, layout),
    )
    d = M + N - 1  # the level of the centre
    c_above = _c_terms(at.above, layout)
    g_above = _g_terms(at.above, layout)
    m = mixed_terms(d, layout.precision, layout.high_only)  # g₊ needs so many terms of its own
    c_length = layout.precision - d - 1
    g_length = m if layout.high_only else c_length - 2
    _set_linear_terms(terms, at, c_length, g_length, layout, plan)

    blocks = _block_count(d + 1, layout)
    pool = (d + 1 - layout.first) * layout.slot_rows
    # The sites of a level come in order of falling M. The axis has another weight in the sums, so the pool
    # is emptied both there and just before.
    empties_pool = M == 0 or (M - 1) % layout.pooled_sites == 0

    def add_to_g(factors: tuple[int, int, int], k: int, shift: int, pool_row: int) -> None:
        """Add piece k of x^shift·(a² − uv) to g₊, or leave it in the pool."""
        start = k * layout.block + shift
        if start < g_length:
            is_own = start < m
            total = piece if is_own else pools[LANES * (pool_row + k * layout.block_rows) :]
            if is_own:
                _clear(total, layout.block_rows)
            _add_square_minus_product(total, transforms, factors, k, layout, plan)
            if is_own or empties_pool:
                add_inverse(terms, g_above + start, g_length - start, total, layout.rows, plan)
            if empties_pool and not is_own:
                _clear(total, layout.block_rows)

    # (c² − c_l c_r)/x². The two terms that the division drops fall in the margin.
    c_factors = (_c_blocks(at.centre, layout), _c_blocks(at.left, layout), _c_blocks(at.right, layout))
    for k in range(blocks):
        add_to_g(c_factors, k, -2, pool)

    # The products that are left contain the unknowns. Piece k starts past the end of block k.
    g_factors = (_g_blocks(at.centre, layout), _g_blocks(at.below, layout), _g_blocks(at.above, layout))
    for k in range(blocks):
        _transform_block(terms, transforms, at.above, d + 1, k, layout, plan)
        skipped = k * layout.block
        if skipped < m:
            _mixed_products(piece, transforms, at, k, layout, plan)
            add_inverse(terms, c_above + d + 1 + skipped, m - skipped, piece, layout.rows, plan)
        add_to_g(g_factors, k, d + 1, pool + layout.g_offset)


@bare_kernel
def _copy(target: Rows, to: int, source: Rows, start: int, count: int) -> None:
    """target[to : to + count] = source[start : start + count], with the count rounded up to whole rows."""
    for i in range(0, count, LANES):
        store_at(target, to + i, load_at(source, start + i))


@bare_kernel
def _place_given(
    terms: Rows, transforms: Rows, site: Rows, slot: int, level: int, layout: Layout, plan: Plan
) -> None:
    """Put a known site in its slot, and transform its blocks."""
    length = layout.precision - level
    _copy(terms, _c_terms(slot, layout), site[C], 0, length)
    _copy(terms, _g_terms(slot, layout), site[G], 0, length)
    for k in range(_block_count(level, layout)):
        _transform_block(terms, transforms, slot, level, k, layout, plan)


@bare_kernel
def _place_mirror_image(terms: Rows, transforms: Rows, N: int, layout: Layout, plan: Plan) -> None:
    """Fill the slot of (−1, N) from the site (1, N), which has the same correlations.

    The equations take a left neighbour to be two levels below the right one. Written for that level, N − 1,
    the same C = m t^d c and C* = m (1 + x^(d+2) g) have x·c in place of c, and x²·g in place of g.
    """
    original = _slot(1, N, layout)
    image = _slot(-1, N, layout)
    length = layout.precision - (N + 1)
    c_image = _c_terms(image, layout)
    g_image = _g_terms(image, layout)
    terms[c_image] = terms[g_image] = terms[g_image + 1] = 0
    _copy(terms, c_image + 1, terms, _c_terms(original, layout), length)
    _copy(terms, g_image + 2, terms, _g_terms(original, layout), length)
    for k in range(_block_count(N - 1, layout)):
        _transform_block(terms, transforms, image, N - 1, k, layout, plan)


@bare_kernel
def _add_to_sum(total: Rows, to: int, terms: Rows, start: int, count: int, twice: bool, plan: Plan) -> None:
    """Add terms[start : start + count] to total[to:] modulo q, once or twice."""
    q = series_modulus(plan)
    for i in range(0, count, LANES):
        term = load_at(terms, start + i)
        if twice:
            term += term
        store_at(total, to + i, reduce(load_at(total, to + i) + term, q))


@bare_kernel
def solve_levels(
    before: Rows, seeds: Rows, after: Rows, sums: Rows, work: Workspace, layout: Layout, plan: Plan
) -> None:
    """Find the levels layout.first..layout.last, and add their sites to the sums.

    A site is an array of two rows, [C] and [G]::

        before[i, M]   read:     the site (M, d − M) of level d = first − 2 + i, for i = 0, 1
        seeds[i]       read:     the seed of level first + i
        after[i, M]    written:  the site (M, d − M) of level d = last − 1 + i
        sums[0]        added to: Σ x^(d/2) c over the even levels
        sums[1]        added to: Σ x^((d−1)/2) c over the odd levels
        sums[LOW]      added to: Σ x^(d+2) g

    The sums run over a quarter of the lattice. A site on the axis or the diagonal has four images in the
    whole lattice, so it counts once; any other has eight, and counts twice. With `layout.high_only`,
    sums[LOW] is left as it is.
    """
    terms = work.terms
    transforms = work.transforms
    first = layout.first
    last = layout.last
    for N in range((first - 1) // 2, last + 1):
        # The sites of this row that are in the wedge 0 ≤ M ≤ N and on the levels first − 2..last.
        for M in range(max(0, first - 2 - N), min(N, last - N) + 1):
            level = M + N
            slot = _slot(M, N, layout)
            is_new = level >= first
            is_seed = M >= N - 1

            if is_new and not is_seed:
                _solve_site(work, M, N, layout, plan)
            else:
                site = seeds[level - first] if is_new else before[level - (first - 2), M]
                _place_given(terms, transforms, site, slot, level, layout, plan)

            c = _c_terms(slot, layout)
            g = _g_terms(slot, layout)
            length = layout.precision - level
            if is_new:
                if M == 1:
                    _place_mirror_image(terms, transforms, N, layout, plan)
                twice = 0 < M < N
                _add_to_sum(sums[level % 2], level // 2, terms, c, length, twice, plan)
                if not layout.high_only:
                    _add_to_sum(sums[LOW], level + 2, terms, g, length - 2, twice, plan)
            if level >= last - 1:
                kept = after[level - (last - 1), M]
                _copy(kept[C], 0, terms, c, length)
                _copy(kept[G], 0, terms, g, length)
