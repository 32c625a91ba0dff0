"""A look inside the sweep: the order that it would choose, and how many states it meets."""

from collections.abc import Hashable, Iterable
from typing import NamedTuple

import networkx as nx
from flint import fmpq

from lib.graphs.blocks import GraphLike, as_graph, in_order, numbered
from lib.graphs.problem import Problem


class SweepProfile(NamedTuple):
    """The order of a sweep, and the frontier's width and number of states after each vertex but the last."""

    order: list[Hashable]
    widths: list[int]
    states: list[int]


def sweep_profile(
    graph: GraphLike, order: Iterable[Hashable] | None = None, *, pruned: bool = True
) -> SweepProfile:
    """Sweep a connected graph whole, counting states only. Without an order, one is chosen.

    The chromatic polynomial's sweep is `pruned` of partitions that join two neighbours; Tutte's is not.

    >>> sweep_profile(nx.complete_graph(5)).states, sweep_profile(nx.complete_graph(5), pruned=False).states
    ([1, 1, 1, 1], [12, 5, 2, 1])
    """
    from lib.graphs.sweep import race

    graph = as_graph(graph)
    vertices = in_order(graph, order)
    block = numbered(graph, vertices).simple()
    if len(graph) < 2 or not nx.is_connected(graph) or nx.number_of_selfloops(graph):
        raise ValueError("a profile needs a connected graph with at least two vertices and no loops")
    record = race(Problem(block, fmpq(1), fmpq(0 if pruned else 1)), order is None)
    assert record is not None
    return SweepProfile([vertices[v] for v in record.order], record.widths[:-1], record.states)
