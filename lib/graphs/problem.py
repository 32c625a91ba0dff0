"""What is asked of one block: its Tutte polynomial, with x, y or both perhaps fixed at numbers."""

import hashlib
import math
from typing import NamedTuple

from flint import fmpq, fmpz

from lib.graphs.blocks import Numbered


class Problem(NamedTuple):
    """T(x, y) of a block, where None stands for a variable.

    The answer is a list of integers: `scale` times the coefficient of x^i y^j is at i·stride + j.
    """

    block: Numbered
    x: fmpq | None
    y: fmpq | None

    @property
    def pruned(self) -> bool:
        """Whether y = 0, as for colourings. The block must then have no parallel edges."""
        return self.y == 0

    @property
    def stride(self) -> int:
        return self.block.nullity + 1 if self.y is None else 1

    @property
    def length(self) -> int:
        return self.stride * (self.block.size if self.x is None else 1)

    def _fixed(self) -> list[tuple[fmpq, int]]:
        degrees = (self.x, self.block.size - 1), (self.y, self.block.nullity)
        return [(value, degree) for value, degree in degrees if value is not None]

    @property
    def scale(self) -> fmpz:
        return math.prod((value.q**degree for value, degree in self._fixed()), start=fmpz(1))

    @property
    def extra_bits(self) -> float:
        """By how many bits the answer may exceed the sum of the coefficients of T."""
        return sum(degree * math.log2(int(max(abs(value.p), value.q))) for value, degree in self._fixed())

    @property
    def key(self) -> str:
        """The name in the cache and on progress bars."""
        digest = hashlib.sha256(repr(self).encode()).hexdigest()[:32]
        return f"{'Chromatic' if self.pruned else 'Tutte'} polynomial, {self.block.size} vertices, {digest}"
