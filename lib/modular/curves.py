"""The cusps of the modular curves X1(N). The group Γ1(N) is taken together with −1."""

import math
import re
import reprlib
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from itertools import count
from typing import Any

from flint import fmpz

from lib.exact import as_integer, as_rational
from lib.exact.primes import prime_divisors, units
from lib.jobs import TooLargeError

MAX_LEVEL = 2000

Matrix = tuple[int, int, int, int]


def as_level(level: Any) -> int:
    """A level as an int, refused if it is too large."""
    n = as_integer(level, "the level", minimum=1)
    if n > MAX_LEVEL:
        raise TooLargeError(f"level {fmpz(n)} is too large: the limit is {MAX_LEVEL}")
    return n


def cusp_class(a: int, c: int, level: int) -> tuple[int, int]:
    """What the points a/c of one cusp have in common: ±(c mod N, a mod gcd(c, N))."""
    g = math.gcd(c, level)
    return min((c % level, a % g), (-c % level, -a % g))


def matrix_at(a: int, c: int, level: int) -> Matrix:
    """(a b; c d) in SL2(Z) with d divisible by the part of the level coprime to c, which avoids twists."""
    if c == 0:
        return 1, 0, 0, 1
    part = level // math.gcd(level, c ** level.bit_length())
    d = part * pow(a * part, -1, c)
    return a, (a * d - 1) // c, c, d


@dataclass(frozen=True, init=False, repr=False)
class Cusp:
    """The cusp of Γ1(level) at a fraction, text such as "7/30", or "oo". Equivalent points compare equal.

    With γ its `matrix`, the local variable at γτ is exp(2πiτ/width).

    >>> Cusp("1/30", 30) == Cusp("oo", 30), Cusp("3/5", 30).width
    (True, 6)
    """

    a: int = field(compare=False)
    c: int = field(compare=False)
    level: int
    _class: tuple[int, int]

    def __init__(self, point: Any, level: int) -> None:
        if isinstance(point, Cusp):
            a, c = point.a, point.c
        elif isinstance(point, str) and (
            match := re.fullmatch(r" *(-?\d{1,99})(?:/(0*[1-9]\d{0,99}))? *", point)
        ):
            a, c = Fraction(int(match[1]), int(match[2] or 1)).as_integer_ratio()
        elif isinstance(point, str) and point.strip() in ("oo", "∞", "i∞", "inf") or point == math.inf:
            a, c = 1, 0
        elif isinstance(point, str):
            raise ValueError(f'a cusp is a fraction such as "7/30", or "oo", not {reprlib.repr(point)}')
        else:
            fraction = as_rational(point, "a cusp")
            a, c = int(fraction.p), int(fraction.q)
        level = as_level(level)
        vars(self).update(a=a, c=c, level=level, _class=cusp_class(a, c, level))

    @property
    def width(self) -> int:
        """How many copies of the modular group's triangle meet here."""
        g = math.gcd(self.c, self.level)
        return 1 if (self.level, g) == (4, 2) else self.level // g

    @property
    def matrix(self) -> Matrix:
        """(a, b, c, d) of determinant 1, which takes i∞ to the cusp."""
        return matrix_at(self.a, self.c, self.level)

    def __repr__(self) -> str:
        return str(Fraction(self.a, self.c)) if self.c else "i∞"


@lru_cache(maxsize=32)
def _cusps(level: int) -> tuple[Cusp, ...]:
    found = [Cusp("oo", level)]
    for c in [*range(1, level // 2 + 1), level]:
        g = math.gcd(c, level)
        tops = sorted(next(a for a in count(unit % g, g) if math.gcd(a, c) == 1) for unit in units(g))
        found += [Cusp(Fraction(a, c), level) for a in tops]
    return tuple(dict.fromkeys(found))


def cusps(level: int) -> list[Cusp]:
    """One point of each cusp of Γ1(level), beginning with i∞.

    >>> cusps(5)
    [i∞, 0, 1/2, 2/5]
    """
    return list(_cusps(as_level(level)))


def index(level: int) -> int:
    """The index of ±Γ1(level) in SL2(Z), which the cusps' widths add up to.

    >>> index(30)
    288
    """
    n = as_level(level)
    primes = prime_divisors(n)
    return n * n * math.prod(p * p - 1 for p in primes) // math.prod(primes) ** 2 // (2 if n > 2 else 1)
