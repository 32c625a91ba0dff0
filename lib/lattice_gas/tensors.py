"""Lattice gases as vertex models: a state on every bond of the square lattice, a weight at every site."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

from lib.exact import as_integer
from lib.exact.arguments import as_integer_polynomial

Bonds = tuple[int, int, int, int]

MOST_STATES = 8


def _images(bonds: Sequence[int]) -> set[Bonds]:
    """The bonds round a site, under the eight symmetries of the square."""
    turns = [(bonds[k - 3], bonds[k - 2], bonds[k - 1], bonds[k]) for k in range(4)]
    return {*turns, *((d, c, b, a) for a, b, c, d in turns)}


def _coefficients(weight: Any) -> tuple[int, ...]:
    return tuple(map(int, as_integer_polynomial(weight, "a weight").coeffs()))


class SiteTensor:
    """The weights of a site, by the states of its four bonds in order round it.

    State 0 is the empty bond, and a bond in any other state weighs z. A weight is an integer or a polynomial
    in z (an fmpz_poly or a list of coefficients), and holds for every rotation and reflection of its bonds.
    What is not listed weighs 0. The empty site must weigh 1 at z = 0.

    >>> SiteTensor({(0, 0, 0, 0): 1, (1, 0, 0, 0): 1})
    SiteTensor({(0, 0, 0, 0): [1], (0, 0, 0, 1): [1]})
    """

    def __init__(self, weights: Mapping[Bonds, Any]) -> None:
        if not isinstance(weights, Mapping):
            raise TypeError(f"the weights must be a dict from four bond states, not {type(weights).__name__}")
        self._weights: dict[Bonds, tuple[int, ...]] = {}
        for key, weight in weights.items():
            if not isinstance(key, tuple) or len(key) != 4:
                raise ValueError(f"a site has four bonds, so {key!r} cannot have a weight")
            bonds = min(_images([as_integer(s, "a bond's state", minimum=0) for s in key]))
            if self._weights.setdefault(bonds, _coefficients(weight)) != _coefficients(weight):
                raise ValueError(f"the tensor is not symmetric: {key} and an image of it differ in weight")
        if self.weight((0, 0, 0, 0))[:1] != (1,):
            raise ValueError("the empty site (0, 0, 0, 0) must weigh 1 at z = 0")
        self.states = 1 + max(map(max, self._weights))
        if self.states > MOST_STATES:
            raise ValueError(f"bond states must be numbered from 0 to at most {MOST_STATES - 1}")

    def weight(self, bonds: Sequence[int]) -> tuple[int, ...]:
        """The coefficients in z of the site's own weight, without the weights of its bonds."""
        return self._weights.get(min(_images(bonds)), ())

    def items(self) -> list[tuple[tuple[int, ...], tuple[int, ...]]]:
        """Every choice of four states, in lexicographic order, with its weight."""
        return [(bonds, self.weight(bonds)) for bonds in product(range(self.states), repeat=4)]

    def __repr__(self) -> str:
        return f"SiteTensor({ {bonds: list(w) for bonds, w in sorted(self._weights.items()) if w} })"


DIMERS = SiteTensor({(0, 0, 0, 0): 1, (1, 0, 0, 0): 1})

# The particles sit on the bonds, which form a square lattice turned by 45° with two points to a site.
HARD_SQUARES = SiteTensor({(0, 0, 0, 0): 1, (1, 0, 0, 0): 1, (1, 0, 1, 0): 1})
