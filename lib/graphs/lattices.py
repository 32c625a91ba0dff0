"""Samples of lattices. Vertices are tuples of coordinates, listed layer by layer.

`periodic` is True, False, or one of those for each axis. A periodic side of 2 has double bonds and one of 1
has loops; the result is then a MultiGraph.
"""

import math
import random
from collections.abc import Iterable, Sequence
from itertools import product
from typing import Any, TypeAlias

import networkx as nx

from lib.exact import as_ball, as_integer
from lib.exact.arguments import as_sides
from lib.graphs.blocks import build
from lib.jobs.budget import require_room

Site: TypeAlias = tuple[int, ...]
Periodic: TypeAlias = bool | Sequence[bool]

BYTES_PER_SITE = 1500


def _graph(sites: Iterable[Site], bonds: list[tuple[Site, Site]]) -> nx.Graph:
    graph = build(sites, bonds)
    return nx.MultiGraph(graph) if nx.number_of_selfloops(graph) else graph


def _box(
    sides: Sequence[Any], periodic: Any, steps: list[Site]
) -> tuple[list[Site], list[tuple[Site, Site]]]:
    """The sites of a box, in layers across its longest side, and the bonds along each step."""
    sides = [as_integer(side, "a side", minimum=1) for side in sides]
    wraps = list(periodic) if isinstance(periodic, Iterable) else [periodic] * len(sides)
    if len(wraps) != len(sides) or any(wrap not in (True, False) for wrap in wraps):
        raise ValueError(f"periodic must be True, False or {len(sides)} of those, not {periodic!r}")
    require_room(BYTES_PER_SITE * math.prod(sides), "this lattice")
    longest = sides.index(max(sides))
    sites, bonds = sorted(product(*map(range, sides)), key=lambda site: site[longest]), []
    for site, step in product(sites, steps):
        axes = zip(site, step, sides, wraps, strict=True)
        other = tuple((i + d) % side if wrap else i + d for i, d, side, wrap in axes)
        if all(0 <= i < side for i, side in zip(other, sides, strict=True)):
            bonds.append((site, other))
    return sites, bonds


def square_lattice(m: int, n: int | None = None, *, periodic: Periodic = False) -> nx.Graph:
    """The m × n strip or patch of the square lattice.

    >>> print(square_lattice(2, 100))
    Graph with 200 nodes and 298 edges
    """
    return _graph(*_box(as_sides(m, n), periodic, [(0, 1), (1, 0)]))


def triangular_lattice(m: int, n: int | None = None, *, periodic: Periodic = False) -> nx.Graph:
    """The square lattice with the diagonal from (i, j) to (i + 1, j + 1) in every face.

    >>> print(triangular_lattice(3, periodic=True))
    Graph with 9 nodes and 27 edges
    """
    return _graph(*_box(as_sides(m, n), periodic, [(0, 1), (1, 0), (1, 1)]))


def honeycomb_lattice(m: int, n: int | None = None, *, periodic: Periodic = False) -> nx.Graph:
    """m × n sites of the honeycomb as a brick wall: (i, j) meets (i + 1, j) only if i + j is even.

    >>> print(honeycomb_lattice(2, 3))
    Graph with 6 nodes and 6 edges
    """
    sides = as_sides(m, n)
    sites, rows = _box(sides, periodic, [(0, 1)])
    wraps = periodic if isinstance(periodic, Iterable) else [periodic] * 2
    if any(wrap and side % 2 for side, wrap in zip(sides, wraps, strict=True)):
        raise ValueError("a periodic side of the honeycomb lattice must be even")
    return _graph(
        sites, rows + [bond for bond in _box(sides, periodic, [(1, 0)])[1] if sum(bond[0]) % 2 == 0]
    )


def diluted_lattice(m: int, n: int, p: Any, *, seed: int = 0, periodic: Periodic = False) -> nx.Graph:
    """The square lattice with next-nearest neighbours, each bond deleted with probability p.

    For one seed, raising p only ever deletes more bonds.

    >>> [diluted_lattice(3, 5, p).number_of_edges() for p in (0, 1)]
    [38, 0]
    """
    chance, rng = float(as_ball(p, "p")), random.Random(as_integer(seed, "the seed"))
    if not 0 <= chance <= 1:
        raise ValueError(f"the probability p must lie between 0 and 1, not {p}")
    sites, bonds = _box((m, n), periodic, [(0, 1), (1, 0), (1, 1), (1, -1)])
    return _graph(sites, [bond for bond in bonds if rng.random() >= chance])


def cubic_lattice(
    a: int, b: int | None = None, c: int | None = None, *, periodic: Periodic = False
) -> nx.Graph:
    """The a × b × c sample of the simple cubic lattice; with one side, a cube.

    >>> print(cubic_lattice(4))
    Graph with 64 nodes and 144 edges
    """
    if (b is None) != (c is None):
        raise ValueError("give one side for a cube, or all three")
    sides = (a, a, a) if b is None else (a, b, c)
    return _graph(*_box(sides, periodic, [(0, 0, 1), (0, 1, 0), (1, 0, 0)]))


def diagonal_strip(a: int, b: int, layers: int, *, periodic: Periodic = (True, True, False)) -> nx.Graph:
    """The simple cubic lattice along (111), in layers of a × b sites; by default periodic across.

    Site (i, j, l) meets (i, j), (i + 1, j) and (i, j + 1) of the next layer, and none of its own.

    >>> print(diagonal_strip(2, 4, 48))
    Graph with 384 nodes and 1128 edges
    """
    sites, bonds = _box((a, b, layers), periodic, [(0, 0, 1), (1, 0, 1), (0, 1, 1)])
    return _graph(sorted(sites, key=lambda site: site[2]), bonds)
