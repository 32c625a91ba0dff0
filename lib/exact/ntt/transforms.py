"""The number-theoretic transform modulo four primes, in place, and the product of two transforms.

The values of a polynomial at the n-th roots of unity are its remainders modulo the factors x − ω of
x^n − 1. The transform reaches them by halving. A polynomial u + x^h·v, known modulo x^(2h) − w², has::

    the remainder  u + w·v  modulo  x^h − w,
    the remainder  u − w·v  modulo  x^h + w.

These take the places of u and v, so a block of 2h rows becomes two blocks of h. The step from a coefficient
of u and one of v to the two new ones is a *butterfly*, and one pass over all the blocks is a *layer*. Block j
of every layer has the same w = roots[j], so one table of roots serves every length, and the values come out
in bit-reversed order, which a product does not mind.

The length need not be a power of two. For n = d·2^k with d odd, the halving stops at blocks of d rows, and
a product multiplies those short remainders by the schoolbook rule. Allowing d = 3 and 5 cuts the padding
of a polynomial from at most 100% to at most 33%.

Two layers are done in each pass (radix 4), to halve the traffic with memory, and two rows at a time. The
blocks are visited depth first, so that a short block stays in the processor's cache until it is finished.

Arrays have a row of four residues for each coefficient. Each function's bounds, such as "within 3p", follow
from those of `mul` and `reduce` in `lanes`.
"""

from typing import TypeAlias

from lib.exact.compiling import bare_kernel
from lib.exact.ntt.lanes import (
    Lanes,
    Modulus,
    Rows,
    doubled,
    doubled_modulus,
    load,
    load_modulus,
    load_pair,
    mul,
    reduce,
    splat,
    store,
    store_pair,
)

ODD_PARTS = (1, 3, 5)  # the d that are allowed
CACHED_ROWS = 1024  # so many fit a first-level cache of 32 kB
_POWERS_OF_FOUR = 0x5555555555555555  # the bits in even places

Four: TypeAlias = tuple[Lanes, Lanes, Lanes, Lanes]  # a vector from each quarter of a block
Roots: TypeAlias = tuple[Lanes, Lanes, Lanes]  # the w of a block, and those of its two halves


def transform_size(length: int) -> int:
    """The least d·2^k, with d in `ODD_PARTS`, that is at least `length`.

    >>> [transform_size(length) for length in (64, 65, 81, 97)]
    [64, 80, 96, 128]
    """
    return min(d << ((length - 1) // d).bit_length() for d in ODD_PARTS)


@bare_kernel
def fill_roots(roots: Rows, primitive: Rows, moduli: Rows) -> None:
    """Fill the table: roots[0] = 1 and roots[2^k + j] = roots[j]·primitive[k], within p/2.

    primitive[k] has order 2^(k+2), and is the square of primitive[k + 1]. Then roots[2j] is a square
    root of roots[j], and roots[2j + 1] of −roots[j], as the two halves of block j need.
    """
    modulus = load_modulus(moduli)
    store(roots, 0, splat(1))
    k = 0
    while (2 << k) <= len(roots):
        for j in range(1 << k):
            product = mul(load(roots, j), load(primitive, k), modulus)
            store(roots, (1 << k) + j, reduce(product, modulus))
        k += 1


@bare_kernel
def _split(x: Four, roots: Roots, modulus: Modulus) -> Four:
    """The four butterflies of two forward layers. In and out within 3p."""
    x0, x1, x2, x3 = x
    w, w_low, w_high = roots
    x0 = reduce(x0, modulus)  # it alone meets no multiplication, which would reduce it
    x2 = mul(x2, w, modulus)
    x3 = mul(x3, w, modulus)
    # Those products are within 1.07p. Now the first layer, and the multiplications of the second, which
    # leave y0 and y2 within 1.57p, and y1 and y3 within 1.27p.
    y0 = x0 + x2
    y1 = mul(x1 + x3, w_low, modulus)
    y2 = x0 - x2
    y3 = mul(x1 - x3, w_high, modulus)
    return y0 + y1, y0 - y1, y2 + y3, y2 - y3


@bare_kernel
def _merge(x: Four, roots: Roots, modulus: Modulus) -> Four:
    """Four times the inverse of `_split`, given the inverse roots. In and out within 2p.

    From s = u + w·v and t = u − w·v, each layer recovers 2u = s + t and 2v = (s − t)/w.
    """
    x0, x1, x2, x3 = x
    w, w_low, w_high = roots
    # Undo the second layer, in each half of the block. The sums are within 4p, the products within 1.25p.
    y0 = x0 + x1
    y1 = mul(x0 - x1, w_low, modulus)
    y2 = x2 + x3
    y3 = mul(x2 - x3, w_high, modulus)
    # Undo the first. y0 + y2 may reach 8p, the most that a float64 holds exactly.
    return (
        reduce(y0 + y2, modulus),
        reduce(y1 + y3, modulus),
        mul(y0 - y2, w, modulus),
        mul(y1 - y3, w, modulus),
    )


@bare_kernel
def _two_layers(a: Rows, size: int, blocks: range, roots: Rows, modulus: Modulus, is_forward: bool) -> None:
    """Split some of the blocks of `size` rows into quarters, or merge their quarters again."""
    quarter = size >> 2
    pair_modulus = doubled_modulus(modulus)
    for j in blocks:
        w = (load(roots, j), load(roots, 2 * j), load(roots, 2 * j + 1))
        pair_w = (doubled(w[0]), doubled(w[1]), doubled(w[2]))
        start = j * size
        for pair in range(quarter >> 1):
            i0 = start + 2 * pair
            i1, i2, i3 = i0 + quarter, i0 + 2 * quarter, i0 + 3 * quarter
            x = (load_pair(a, i0), load_pair(a, i1), load_pair(a, i2), load_pair(a, i3))
            y = _split(x, pair_w, pair_modulus) if is_forward else _merge(x, pair_w, pair_modulus)
            store_pair(a, i0, y[0])
            store_pair(a, i1, y[1])
            store_pair(a, i2, y[2])
            store_pair(a, i3, y[3])
        if quarter & 1:  # in the last two layers, the last row of each quarter has no partner
            i0 = start + quarter - 1
            i1, i2, i3 = i0 + quarter, i0 + 2 * quarter, i0 + 3 * quarter
            last = (load(a, i0), load(a, i1), load(a, i2), load(a, i3))
            z = _split(last, w, modulus) if is_forward else _merge(last, w, modulus)
            store(a, i0, z[0])
            store(a, i1, z[1])
            store(a, i2, z[2])
            store(a, i3, z[3])


@bare_kernel
def _halve(a: Rows, modulus: Modulus) -> None:
    """The top layer alone, for an odd number of layers. In within 4p, and out within p/2.

    Its w is 1, so it is its own inverse times 2.
    """
    half = len(a) >> 1
    for i in range(half):
        u = load(a, i)
        v = load(a, i + half)
        store(a, i, reduce(u + v, modulus))
        store(a, i + half, reduce(u - v, modulus))


@bare_kernel
def _block_sizes(n: int) -> tuple[int, int, int]:
    """For the length n = d·2^k: d, the longest d·4^j that divides n, and the longest that fits the cache."""
    power_of_two = n & -n
    shortest = n // power_of_two
    longest = n if power_of_two & _POWERS_OF_FOUR else n >> 1
    cached = longest
    while cached > CACHED_ROWS:
        cached >>= 2
    return shortest, longest, cached


@bare_kernel
def forward(a: Rows, roots: Rows, moduli: Rows) -> None:
    """Replace a, of d·2^k rows, by its 2^k remainders of d rows. In and out within 3p.

    For d = 1 those are its values at the roots of unity, in bit-reversed order. `roots` has at least
    2^(k−1) rows.
    """
    modulus = load_modulus(moduli)
    shortest, longest, cached = _block_sizes(len(a))
    if longest < len(a):
        _halve(a, modulus)
    for start in range(0, len(a), cached):
        # Split each longer block that begins here, and then all the blocks within the next `cached` rows.
        size = longest
        while size > shortest:
            if start % size == 0:
                first = start // size
                _two_layers(a, size, range(first, first + max(cached // size, 1)), roots, modulus, True)
            size >>= 2


@bare_kernel
def backward(a: Rows, inverse_roots: Rows, moduli: Rows) -> None:
    """2^k times the inverse of `forward`. In and out within 2p."""
    modulus = load_modulus(moduli)
    shortest, longest, cached = _block_sizes(len(a))
    for stop in range(cached, len(a) + 1, cached):
        # Merge all the blocks within the last `cached` rows, and then each longer block that ends here.
        size = 4 * shortest
        while size <= longest and stop % size == 0:
            end = stop // size
            _two_layers(a, size, range(end - max(cached // size, 1), end), inverse_roots, modulus, False)
            size <<= 2
    if longest < len(a):
        _halve(a, modulus)


@bare_kernel
def multiply_transforms(a: Rows, b: Rows, roots: Rows, spare: Rows, moduli: Rows) -> None:
    """Replace the transform a by that of a·b, within p/2, for a and b within 3p. `spare` has d rows.

    Block j of each is a remainder modulo x^d − w, where w = ±roots[j // 2], with the minus for odd j. So::

        (a·b)_k = Σ_(i ≤ k) a_i·b_(k−i) + w·Σ_(i > k) a_i·b_(d+k−i)

    With the a_i reduced first each product is within 1.1p, and so a sum of d ≤ 5 is exact.
    """
    modulus = load_modulus(moduli)
    d = len(spare)
    if d == 1:
        for i in range(len(a)):
            store(a, i, reduce(mul(load(a, i), load(b, i), modulus), modulus))
        return
    zero = splat(0)
    for j in range(len(a) // d):
        start = j * d
        root = load(roots, j >> 1)
        w = zero - root if j & 1 else root
        for i in range(d):
            store(spare, i, reduce(load(a, start + i), modulus))
        for k in range(d):
            wrapped = zero
            for i in range(k + 1, d):
                wrapped += mul(load(spare, i), load(b, start + d + k - i), modulus)
            total = mul(wrapped, w, modulus)
            for i in range(k + 1):
                total += mul(load(spare, i), load(b, start + k - i), modulus)
            store(a, start + k, reduce(total, modulus))
