"""From residues back to integers and fractions.

The Chinese remainder theorem gives the integer that is r_i modulo each p_i as::

    x = Σ r_i·c_i·M/p_i  modulo M,   where M = Π p_i and c_i·M/p_i ≡ 1 modulo p_i.

For many integers at once that sum is a matrix product, which BLAS does far faster than big integers
can. So the moduli are split in halves, again and again, down to groups of at most `GROUP`. Each group
is one matrix product. The groups are then joined two at a time with big integers; or, for a large
table, many at once by number-theoretic transforms, which is several times faster but needs numba.

A fraction is found from its residue by the extended Euclidean algorithm, stopped half way.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from flint import fmpq, fmpz
from numpy.typing import ArrayLike, NDArray

from lib.exact.arguments import as_flag, as_list
from lib.exact.balanced import balanced
from lib.exact.numbers import as_integer

# A 63-bit residue is cut into three pieces, and a big integer into *limbs*, its digits in base 2^16. An entry
# of the matrix product adds 3·GROUP products of a piece and a limb. So it is below 2^9·2^25·2^16 = 2^50, and
# exact in a float64.
GROUP = 128  # moduli combined by one matrix product
PIECE = 25  # bits
LIMB = 16  # bits
COLUMNS = 128  # integers in one matrix product, few enough to stay in the processor's cache
# Transforms join the groups if there are enough of them, and enough residues to repay loading the kernels.
MANY_MODULI = 4 * GROUP
MANY_RESIDUES = 2**19
MOST_GROUPS = 64  # in one such joining, whose cost grows as the square of their number


class _Leaf:
    """Σ r_i·c_i·m/p_i over one group of moduli with product m, as a float64 matrix product.

    `whole` is the product M of all the moduli, on which the c_i depend.
    """

    def __init__(self, moduli: Sequence[int], whole: fmpz) -> None:
        product = math.prod(moduli)
        self.modulus = fmpz(product)
        self.shifts = range(0, max(moduli).bit_length(), PIECE)  # where the pieces of a residue begin
        outside = whole // self.modulus % self.modulus  # M/m, reduced once for the whole group
        weights = []
        for p in moduli:
            inside = product // p
            weights.append(inside * pow(int(outside % p) * (inside % p), -1, p))
        # One row of limbs for each piece of each residue. Three more 64-bit words leave room for the
        # shift and for the carries of the sum.
        size = 8 * (product.bit_length() // 64 + 3)
        limbs = b"".join((w << shift).to_bytes(size, "little") for shift in self.shifts for w in weights)
        self.limbs = np.frombuffer(limbs, "<u2").reshape(-1, size // 2).astype(np.float64)

    def digits(
        self, residues: NDArray[np.int64], out: NDArray[np.float64] | None = None
    ) -> NDArray[np.float64]:
        """The sums in base 2^16, with no carries made: a row for each column of `residues`.

        `residues` has a row of reduced residues for each modulus. The result goes into `out`, if given.
        """
        pieces = np.concatenate([(residues >> shift) & (2**PIECE - 1) for shift in self.shifts])
        return np.matmul(pieces.T.astype(np.float64), self.limbs, out=out)

    def combine(self, residues: NDArray[np.int64]) -> list[fmpz]:
        """The same sums as integers."""
        sums = self.digits(residues).astype(np.int64)
        # A digit has up to 50 bits. Regroup them in base 2^32. The even digits then stand 64 bits apart and
        # cannot overlap, and so do the odd ones. Each set is read as one big integer, and their addition
        # makes all the carries.
        digits = sums[:, 0::2] + ((sums[:, 1::2] & (2**LIMB - 1)) << LIMB)
        digits[:, 1:] += sums[:, 1:-1:2] >> LIMB  # the last digit is zero: the limbs were given spare room
        even = np.ascontiguousarray(digits[:, 0::2], "<i8")
        odd = np.ascontiguousarray(digits[:, 1::2], "<i8")
        return [
            fmpz(int.from_bytes(low, "little") + (int.from_bytes(high, "little") << (2 * LIMB)))
            for low, high in zip(even, odd, strict=True)
        ]


class _Join:
    """The same sum over many groups, joined at once: each group's sum lacks the moduli of all the others."""

    def __init__(self, moduli: Sequence[int], whole: fmpz) -> None:
        from lib.exact.ntt.integer_sums import IntegerSums  # numba loads only where there is work to do

        count = math.ceil(len(moduli) / GROUP)
        self.groups = [slice(len(moduli) * g // count, len(moduli) * (g + 1) // count) for g in range(count)]
        self.leaves = [_Leaf(moduli[group], whole) for group in self.groups]
        self.modulus = fmpz(math.prod(moduli))
        others = [int(self.modulus // leaf.modulus) for leaf in self.leaves]
        self.sums = IntegerSums(others, limbs=max(leaf.limbs.shape[1] for leaf in self.leaves))

    def combine(self, residues: NDArray[np.int64]) -> list[fmpz]:
        """The sum for each column of `residues`."""
        digits = np.zeros((len(self.leaves), residues.shape[1], self.sums.limbs))
        for rows, leaf, group in zip(digits, self.leaves, self.groups, strict=True):
            leaf.digits(residues[group], out=rows[:, : leaf.limbs.shape[1]])
        return list(map(fmpz, self.sums(digits)))


class _Branch:
    """The same sum over two halves of the moduli, joined with big integers."""

    def __init__(self, moduli: Sequence[int], whole: fmpz, by_transforms: bool) -> None:
        self.half = len(moduli) // 2
        self.left = _tree(moduli[: self.half], whole, by_transforms)
        self.right = _tree(moduli[self.half :], whole, by_transforms)
        self.modulus: fmpz = self.left.modulus * self.right.modulus

    def combine(self, residues: NDArray[np.int64]) -> list[fmpz]:
        """The sum for each column of `residues`. The terms of each half lack the other half's moduli."""
        left = self.left.combine(residues[: self.half])
        right = self.right.combine(residues[self.half :])
        return [x * self.right.modulus + y * self.left.modulus for x, y in zip(left, right, strict=True)]


def _tree(moduli: Sequence[int], whole: fmpz, by_transforms: bool) -> _Leaf | _Join | _Branch:
    """What combines the residues for some of the moduli, when the product of all is `whole`."""
    if len(moduli) <= GROUP:
        return _Leaf(moduli, whole)
    if by_transforms and len(moduli) <= MOST_GROUPS * GROUP:
        return _Join(moduli, whole)
    return _Branch(moduli, whole, by_transforms)


@lru_cache(maxsize=8)
def _prepared(moduli: tuple[int, ...], by_transforms: bool) -> _Leaf | _Join | _Branch:
    """The tree for all the moduli, checked. It is kept, as a job uses the same primes many times."""
    if not moduli or not all(2 <= p < 2**63 for p in moduli):
        raise ValueError("there must be at least one modulus, and each must lie between 2 and 2^63")
    try:
        return _tree(moduli, fmpz(math.prod(moduli)), by_transforms)
    except ValueError:  # some c_i does not exist
        raise ValueError("the moduli must be coprime in pairs") from None


def chinese_remainder(residues: ArrayLike, moduli: Sequence[int], signed: bool = True) -> list[fmpz]:
    """Rebuild integers from their residues modulo several coprime numbers.

    Parameters
    ----------
    residues : array_like of int
        A table with a row for each modulus and a column for each integer. Its entries must fit 64 bits,
        and need not be reduced.
    moduli : sequence of int
        Numbers from 2 to 2^63 − 1, no two of which have a common factor.
    signed : bool
        With M the product of the moduli, whether the integers lie in (−M/2, M/2] or in [0, M).

    Returns
    -------
    list of fmpz
        The integers x_j in that range with x_j ≡ ``residues[i][j]`` modulo ``moduli[i]`` for every i.

    Raises
    ------
    ValueError
        If the moduli are out of range or not coprime, or the table has the wrong shape.
    TypeError
        If a residue is not an integer of 64 bits.

    Notes
    -----
    An integer outside the range comes back as another, with no error. `lib.jobs.run` guards against
    that with a further prime.

    Examples
    --------
    17 leaves 2 and 3 on division by 5 and 7, and −1 leaves 4 and 6.

    >>> chinese_remainder([[2, 4], [3, 6]], [5, 7])
    [17, -1]
    """
    moduli = tuple(as_integer(p, "a modulus") for p in as_list(moduli, "the moduli"))
    table = np.asarray(residues)
    tree = _prepared(moduli, by_transforms=len(moduli) > MANY_MODULI and table.size >= MANY_RESIDUES)
    if table.ndim != 2 or len(table) != len(moduli):
        raise ValueError(f"expected one row of residues for each of {len(moduli)} moduli, not {table.shape}")
    if table.size and table.dtype.kind not in "iu":
        raise TypeError(f"residues must be word-size integers, not {table.dtype}")
    # numpy turns a mixture of signed and unsigned words into floats, so the moduli take the table's kind.
    column = np.array(moduli, np.uint64 if table.dtype == np.uint64 else np.int64)[:, None]
    offset = (tree.modulus - 1) // 2 if as_flag(signed, "signed") else 0
    integers = []
    for start in range(0, table.shape[1], COLUMNS):
        reduced = (table[:, start : start + COLUMNS] % column).astype(np.int64, copy=False)
        integers += [(x + offset) % tree.modulus - offset for x in tree.combine(reduced)]
    return integers


def rational_reconstruction(residue: int | fmpz, modulus: int | fmpz) -> fmpq | None:
    """The small fraction that has a given residue.

    A fraction a/b has the residue r if a ≡ b·r. It is small if 2a² and 2b² are below the modulus; no two
    small fractions have the same residue.

    Parameters
    ----------
    residue : int
        Any integer.
    modulus : int
        At least 2. It need not be prime.

    Returns
    -------
    fmpq or None
        The fraction, or None if no small one has this residue.

    Raises
    ------
    TypeError, ValueError
        If an argument is not an integer, or the modulus is below 2.

    Notes
    -----
    About three residues in five belong to some small fraction. So an answer is no evidence that the
    modulus was large enough: check it modulo another prime.

    Examples
    --------
    3·33 ≡ −2 modulo 101.

    >>> rational_reconstruction(33, 101)
    -2/3
    """
    modulus = as_integer(modulus, "the modulus", minimum=2)
    bound = math.isqrt((modulus - 1) // 2)
    # Euclid's algorithm keeps a ≡ b·residue, while a falls and |b| grows.
    last_a, a = modulus, as_integer(residue, "the residue") % modulus
    last_b, b = 0, 1
    while a > bound:
        quotient, remainder = divmod(last_a, a)
        last_a, a = a, remainder
        last_b, b = b, last_b - quotient * b
    return fmpq(a, b) if abs(b) <= bound and math.gcd(a, b) == 1 else None


def _small_multiple(residues: Sequence[fmpz], modulus: int, bound: int) -> list[fmpz] | None:
    """The residues times a common denominator that makes them integers; None if it would pass `bound`.

    The entries of a vector tend to share their denominator, so few of them need a reconstruction.
    """
    denominator = fmpz(1)
    for residue in residues:
        scaled = balanced(residue * denominator, modulus)
        if abs(scaled) > bound:
            fraction = rational_reconstruction(scaled, modulus)
            if fraction is None:
                return None
            denominator *= fraction.q
            if denominator > bound:
                return None
    return [balanced(residue * denominator, modulus) for residue in residues]


def small_multiples(
    images: Mapping[int, Any], bound: Callable[[int], int]
) -> Iterator[tuple[list[fmpz], int]]:
    """Likely integer multiples of a rational vector, each with the modulus M that it came from.

    `images` maps each prime to the vector modulo that prime. A residue up to bound(M) in size is taken
    for an integer, and the common denominator may grow as far.

    An unlucky prime can give a wrong image, which would spoil every attempt. So the later half of the
    primes is tried alone too: as more primes come in, that half leaves the wrong one behind.

    >>> next(small_multiples({p: [1, pow(3, -1, p) * 5 % p] for p in (101, 103)}, math.isqrt))
    ([3, 5], 10403)
    """
    primes = list(images)
    choices = [primes]
    if len(primes) > 3:
        choices.append(primes[len(primes) // 2 :])
    for chosen in choices:
        modulus = math.prod(chosen)
        residues = chinese_remainder([images[p] for p in chosen], chosen)
        if integers := _small_multiple(residues, modulus, bound(modulus)):
            yield integers, modulus


def lift_until_stable(images: Iterable[tuple[int, Sequence[int]]]) -> list[int] | None:
    """An integer multiple of a rational vector of unknown size, from its images modulo more and more primes.

    `images` yields each prime with the vector modulo it, scaled so that its last entry is 1. Primes are
    drawn until the vector rebuilt from the earlier ones agrees with the next, which had no part in it.
    That confirms the result, and does not prove it. None means that the images ran out first.

    >>> lift_until_stable((p, [pow(3, -1, p) * 50 % p, 1]) for p in (101, 103, 107, 109))
    [50, 3]
    """
    known: dict[int, Sequence[int]] = {}
    candidates: list[list[int]] = []
    next_attempt = 1  # the number of primes at which to rebuild
    for p, image in images:
        for integers in candidates:
            if all((c - r * integers[-1]) % p == 0 for c, r in zip(integers, image, strict=True)):
                return integers
        known[p] = image
        candidates = []
        if len(known) >= next_attempt:
            found = small_multiples(known, lambda modulus: math.isqrt(modulus // 2))
            candidates = [[int(c) for c in integers] for integers, _ in found]
            # Rebuilding after every prime would cost more than an eighth too many primes does.
            next_attempt = len(known) * 9 // 8 + 1
    return None
