"""From what a user holds to numbered vertices and edges, and from those to blocks."""

import reprlib
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from os import PathLike
from typing import Any, NamedTuple, TypeAlias

import networkx as nx

GraphLike: TypeAlias = Any  # an undirected networkx graph, or an iterable of pairs of vertices


class Numbered(NamedTuple):
    """A multigraph on the vertices 0..size − 1, with each edge as (lower end, higher end)."""

    size: int
    edges: tuple[tuple[int, int], ...]

    @property
    def nullity(self) -> int:
        """The number of independent cycles, if the graph is connected."""
        return len(self.edges) - self.size + 1

    def neighbours(self) -> list[set[int]]:
        """The neighbours of each vertex."""
        around: list[set[int]] = [set() for _ in range(self.size)]
        for u, v in self.edges:
            around[u].add(v)
            around[v].add(u)
        return around

    def simple(self) -> "Numbered":
        """The graph with one edge from each bundle of parallel ones."""
        return Numbered(self.size, tuple(dict.fromkeys(self.edges)))


def renumber(vertices: Iterable[Hashable], edges: Iterable[tuple[Any, Any]]) -> Numbered:
    """The graph with its vertices numbered in the order given."""
    index = {vertex: i for i, vertex in enumerate(vertices)}
    pairs = ((index[u], index[v]) for u, v in edges)
    return Numbered(len(index), tuple(sorted((u, v) if u < v else (v, u) for u, v in pairs)))


def build(vertices: Iterable[Hashable], edges: Sequence[tuple[Hashable, Hashable]]) -> nx.Graph:
    """A Graph, or a MultiGraph if an edge is repeated."""
    graph = nx.Graph() if len(set(map(frozenset, edges))) == len(edges) else nx.MultiGraph()
    graph.add_nodes_from(vertices)
    graph.add_edges_from(edges)
    return graph


def as_graph(graph: GraphLike) -> nx.Graph:
    """An undirected networkx graph as it is, or an edge list as a multigraph."""
    if isinstance(graph, nx.Graph):
        if graph.is_directed():
            raise TypeError("the graph is directed; to forget the directions, pass graph.to_undirected()")
        return graph
    if isinstance(graph, str | bytes | PathLike | Mapping) or not isinstance(graph, Iterable):
        hint = "; read_graphs reads files" if isinstance(graph, str | PathLike) else ""
        raise TypeError(f"expected a networkx graph or a list of edges, not {type(graph).__name__}{hint}")
    result = nx.MultiGraph()
    for edge in graph:
        if isinstance(edge, nx.Graph):
            raise TypeError("expected one graph, not a list of graphs")
        try:
            u, v, *data = [edge] if isinstance(edge, str | bytes) else edge
            if data and not (len(data) == 1 and isinstance(data[0], Mapping)):
                raise ValueError
            result.add_edge(u, v)
        except (TypeError, ValueError):
            raise TypeError(
                f"an edge must be a pair of hashable vertices, not {reprlib.repr(edge)}"
            ) from None
    return result


def in_order(graph: nx.Graph, order: Iterable[Hashable] | None) -> list[Hashable]:
    """The vertices in a user's `order`, or else in the order in which the graph holds them."""
    if order is None:
        return list(graph)
    if not isinstance(order, Iterable):
        raise TypeError(f"the order must be a list of the vertices, not {type(order).__name__}")
    vertices = list(order)
    if (
        len(vertices) != len(graph)
        or not all(v in graph for v in vertices)
        or len(set(vertices)) < len(graph)
    ):
        raise ValueError("the order must list every vertex of the graph exactly once")
    return vertices


def numbered(graph: GraphLike, order: Iterable[Hashable] | None = None) -> Numbered:
    """A user's graph, numbered as `in_order` lists it."""
    graph = as_graph(graph)
    return renumber(in_order(graph, order), graph.edges())


def split(graph: Numbered) -> tuple[Counter[Numbered], int]:
    """The blocks, with how often each occurs, and the number of components. Loops are left out.

    A block is a bundle of parallel edges, or a largest piece that no one vertex disconnects.
    """
    plain = nx.Graph(edge for edge in graph.edges if edge[0] != edge[1])
    copies, blocks = Counter(graph.edges), Counter[Numbered]()
    for piece in nx.biconnected_component_edges(plain):
        edges = [(u, v) for u, v in piece for _ in range(copies[(u, v) if u < v else (v, u)])]
        blocks[renumber(sorted({vertex for edge in piece for vertex in edge}), edges)] += 1
    return blocks, graph.size - sum((block.size - 1) * count for block, count in blocks.items())


def peel(block: Numbered) -> tuple[Numbered, list[int]]:
    """Remove vertices whose neighbours form a clique, down to one edge; returns the rest and their degrees.

    Such a vertex of degree d has q − d colours to choose from, however the rest is coloured.
    """
    around, degrees = dict(enumerate(block.neighbours())), list[int]()
    waiting = set(around)
    while waiting and len(around) > 2:
        vertex = waiting.pop()
        clique = around[vertex]
        if all(len(clique & around[other]) == len(clique) - 1 for other in clique):
            degrees.append(len(clique))
            waiting |= clique
            for other in around.pop(vertex):
                around[other].remove(vertex)
    return renumber(
        around, (edge for edge in block.edges if edge[0] in around and edge[1] in around)
    ), degrees
