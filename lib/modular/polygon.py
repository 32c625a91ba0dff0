"""The Newton polygon of the relation between two modular functions, from their orders at the cusps."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

Point = tuple[int, int]


@dataclass(frozen=True)
class Polygon:
    """A convex polygon of exponents (i, j) of fⁱgʲ, by its vertices in anticlockwise order.

    >>> triangle = Polygon.from_orders([(2, 0), (0, 3), (-2, -3)])
    >>> triangle, triangle.degrees, len(triangle.points())
    (Polygon(vertices=((0, 0), (3, 0), (0, 2))), (3, 2), 7)
    """

    vertices: tuple[Point, ...]

    @classmethod
    def from_orders(cls, orders: Iterable[Point]) -> "Polygon":
        """A cusp where f and g have orders (u, v) gives the edge (v, −u), along which their terms cancel."""
        lengths: Counter[Point] = Counter()
        for u, v in orders:
            if common := math.gcd(u, v):
                lengths[v // common, -u // common] += common

        def angle(edge: Point) -> tuple[bool, bool, Fraction]:
            i, j = edge
            return (j, i) < (0, 0), j != 0, Fraction(-i, j or 1)

        path = [(0, 0)]
        for i, j in sorted(lengths, key=angle):
            path.append((path[-1][0] + i * lengths[i, j], path[-1][1] + j * lengths[i, j]))
        if path.pop() != (0, 0) or not path:
            raise ValueError("the orders must add up to zero, and must not all be zero")
        left = min(i for i, _ in path)
        return cls(tuple((i - left, j) for i, j in path))

    @property
    def edges(self) -> list[Point]:
        """The step from each vertex to the next."""
        following = [*self.vertices[1:], self.vertices[0]]
        return [(k - i, m - j) for (i, j), (k, m) in zip(self.vertices, following, strict=True)]

    @property
    def degrees(self) -> Point:
        """The degrees in f and in g."""
        return max(i for i, _ in self.vertices), max(j for _, j in self.vertices)

    @property
    def area(self) -> Fraction:
        """By the shoelace formula."""
        return Fraction(
            sum(i * dj - j * di for (i, j), (di, dj) in zip(self.vertices, self.edges, strict=True)), 2
        )

    @property
    def size(self) -> int:
        """The number of lattice points, by Pick's theorem."""
        return int(self.area + Fraction(sum(math.gcd(*edge) for edge in self.edges), 2)) + 1

    def shrunk(self, d: int) -> "Polygon":
        """The polygon d times smaller."""
        return Polygon(tuple((i // d, j // d) for i, j in self.vertices))

    def points(self) -> list[Point]:
        """The lattice points, row by row."""
        (width, height), sides = self.degrees, list(zip(self.vertices, self.edges, strict=True))
        points: list[Point] = []
        for row in range(height + 1):
            low = max((i - (j - row) * di // dj for (i, j), (di, dj) in sides if dj < 0), default=0)
            high = min((i + (row - j) * di // dj for (i, j), (di, dj) in sides if dj > 0), default=width)
            points += [(i, row) for i in range(low, high + 1)]
        return points
