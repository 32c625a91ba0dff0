"""From residues back to integers and fractions."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from flint import fmpq, fmpz
from numpy.typing import ArrayLike, NDArray

from lib.exact.arguments import as_list
from lib.exact.numbers import as_integer

GROUP = 128  # moduli combined by one matrix product
PIECE = 25  # bits; 3 * GROUP products of a piece and a 16-bit limb sum to less than 2^50
COLUMNS = 128  # integers in one matrix product, few enough to stay in the processor's cache


class _Leaf:
    """Σ r_i c_i M/p_i over a group of moduli with product M, as a float64 matrix product.

    Each residue is cut into pieces and each c_i M/p_i into 16-bit limbs, so every sum is exact.
    """

    def __init__(self, moduli: Sequence[int], whole: fmpz) -> None:
        product = math.prod(moduli)
        self.modulus = fmpz(product)
        self.shifts = range(0, max(moduli).bit_length(), PIECE)
        cofactor = whole // self.modulus % self.modulus
        basis = [product // p * pow(int(cofactor % p) * (product // p % p), -1, p) for p in moduli]
        size = 8 * (product.bit_length() // 64 + 3)
        limbs = b"".join((e << shift).to_bytes(size, "little") for shift in self.shifts for e in basis)
        self.limbs = np.frombuffer(limbs, "<u2").reshape(-1, size // 2).astype(np.float64)

    def combine(self, residues: NDArray[np.int64]) -> list[fmpz]:
        pieces = np.concatenate([(residues >> shift) & (2**PIECE - 1) for shift in self.shifts])
        sums = (pieces.T.astype(np.float64) @ self.limbs).astype(np.int64)
        # Regroup from base 2^16 to base 2^32. Alternate digits are then whole 64-bit words.
        digits = sums[:, 0::2] + ((sums[:, 1::2] & 0xFFFF) << 16)
        digits[:, 1:] += sums[:, 1:-1:2] >> 16
        even, odd = (np.ascontiguousarray(digits[:, i::2], "<i8") for i in (0, 1))
        return [
            fmpz(int.from_bytes(low, "little") + (int.from_bytes(high, "little") << 32))
            for low, high in zip(even, odd, strict=True)
        ]


class _Branch:
    """The same sum over two halves of the moduli, joined with big integers."""

    def __init__(self, moduli: Sequence[int], whole: fmpz) -> None:
        self.half = len(moduli) // 2
        self.left, self.right = _tree(moduli[: self.half], whole), _tree(moduli[self.half :], whole)
        self.modulus: fmpz = self.left.modulus * self.right.modulus

    def combine(self, residues: NDArray[np.int64]) -> list[fmpz]:
        left, right = self.left.combine(residues[: self.half]), self.right.combine(residues[self.half :])
        return [x * self.right.modulus + y * self.left.modulus for x, y in zip(left, right, strict=True)]


def _tree(moduli: Sequence[int], whole: fmpz) -> _Leaf | _Branch:
    return (_Leaf if len(moduli) <= GROUP else _Branch)(moduli, whole)


@lru_cache(maxsize=8)
def _prepared(moduli: tuple[int, ...]) -> _Leaf | _Branch:
    if not moduli or not all(2 <= p < 2**63 for p in moduli):
        raise ValueError("there must be at least one modulus, and each must lie between 2 and 2^63")
    try:
        return _tree(moduli, fmpz(math.prod(moduli)))
    except ValueError:
        raise ValueError("the moduli must be coprime in pairs") from None


def chinese_remainder(residues: ArrayLike, moduli: Sequence[int], signed: bool = True) -> list[fmpz]:
    """The integers x_j with x_j ≡ residues[i][j] modulo moduli[i], for coprime moduli below 2^63.

    With M the product of the moduli, they lie in (−M/2, M/2], or in [0, M) if not `signed`.

    >>> chinese_remainder([[2, 4], [3, 6]], [5, 7])
    [17, -1]
    """
    tree = _prepared(tuple(as_integer(p, "a modulus") for p in as_list(moduli, "the moduli")))
    table = np.asarray(residues)
    if table.ndim != 2 or len(table) != len(moduli):
        raise ValueError(f"expected one row of residues for each of {len(moduli)} moduli, not {table.shape}")
    if table.size and table.dtype.kind not in "iu":
        raise TypeError(f"residues must be word-size integers, not {table.dtype}")
    column = np.array(moduli, np.uint64 if table.dtype == np.uint64 else np.int64)[:, None]
    offset = (tree.modulus - 1) // 2 if signed else 0
    integers = []
    for start in range(0, table.shape[1], COLUMNS):
        reduced = (table[:, start : start + COLUMNS] % column).astype(np.int64, copy=False)
        integers += [(x + offset) % tree.modulus - offset for x in tree.combine(reduced)]
    return integers


def rational_reconstruction(residue: int | fmpz, modulus: int | fmpz) -> fmpq | None:
    """The one fraction a/b ≡ residue with 2a² and 2b² below the modulus, or None if there is none.

    >>> rational_reconstruction(pow(3, -1, 101) * -2, 101)
    -2/3
    """
    modulus = as_integer(modulus, "the modulus", minimum=2)
    bound = math.isqrt((modulus - 1) // 2)
    r0, a, s0, b = modulus, as_integer(residue, "the residue") % modulus, 0, 1
    while a > bound:
        quotient, remainder = divmod(r0, a)
        r0, a, s0, b = a, remainder, b, s0 - quotient * b
    return fmpq(a, b) if abs(b) <= bound and math.gcd(a, b) == 1 else None


def _small_multiple(residues: Sequence[fmpz], modulus: int, bound: int) -> list[fmpz] | None:
    denominator, half = fmpz(1), modulus // 2

    def lift(residue: fmpz) -> fmpz:
        return (residue * denominator + half) % modulus - half

    for residue in residues:
        if abs(lift(residue)) > bound:
            fraction = rational_reconstruction(lift(residue), modulus)
            if fraction is None or (denominator := denominator * fraction.q) > bound:
                return None
    return [lift(residue) for residue in residues]


def small_multiples(
    images: Mapping[int, Any], bound: Callable[[int], int]
) -> Iterator[tuple[list[fmpz], int]]:
    """Likely integer multiples of a rational vector, each with the modulus M that it came from.

    `images` has the vector modulo each prime. Residues up to bound(M) are taken for integers, and so far may
    the common denominator grow. The later half of the primes are tried alone too: as more come in, that
    leaves a wrong image behind.

    >>> next(small_multiples({p: [1, pow(3, -1, p) * 5 % p] for p in (101, 103)}, math.isqrt))
    ([3, 5], 10403)
    """
    primes = list(images)
    for chosen in [primes] + [primes[len(primes) // 2 :]] * (len(primes) > 3):
        modulus, residues = math.prod(chosen), chinese_remainder([images[p] for p in chosen], chosen)
        if integers := _small_multiple(residues, modulus, bound(modulus)):
            yield integers, modulus
