from collections import Counter

import networkx as nx
import pytest

from lib import graphs


def degrees(graph):
    return Counter(d for _, d in graph.degree)


@pytest.mark.parametrize("periodic", [False, True, (True, False), (False, True)])
def test_square_lattices(periodic):
    ours, theirs = graphs.square_lattice(3, 5, periodic=periodic), nx.grid_2d_graph(3, 5, periodic)
    assert nx.utils.graphs_equal(ours, theirs)


def test_tori_are_regular_even_when_short():
    assert degrees(graphs.square_lattice(1, 2, periodic=True)) == {4: 2}
    assert degrees(graphs.cubic_lattice(2, 3, 4, periodic=True)) == {6: 24}
    assert degrees(graphs.triangular_lattice(4, periodic=True)) == {6: 16}
    assert degrees(graphs.diluted_lattice(4, 5, 0, periodic=True)) == {8: 20}
    honeycomb = graphs.honeycomb_lattice(6, 8, periodic=True)
    assert degrees(honeycomb) == {3: 48} and nx.girth(honeycomb) == 6


def test_the_diagonal_strip_is_locally_cubic():
    assert degrees(graphs.diagonal_strip(2, 4, 48)) == {6: 368, 3: 16}
    ball = nx.ego_graph(graphs.diagonal_strip(7, 7, 5), (3, 3, 2), 2)
    assert nx.vf2pp_is_isomorphic(ball, nx.ego_graph(graphs.cubic_lattice(5), (2, 2, 2), 2))


def test_dilution_is_seeded_and_nested():
    light, again, heavy = (set(graphs.diluted_lattice(3, 50, p, seed=4).edges) for p in (0.2, 0.2, 0.5))
    assert heavy < light == again != set(graphs.diluted_lattice(3, 50, 0.2, seed=5).edges)


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: graphs.square_lattice(0), "at least 1"),
        (lambda: graphs.square_lattice(10**6), "needs about"),
        (lambda: graphs.square_lattice(3, periodic="yes"), "periodic must"),
        (lambda: graphs.cubic_lattice(2, 3), "all three"),
        (lambda: graphs.honeycomb_lattice(3, 4, periodic=True), "even"),
        (lambda: graphs.diluted_lattice(3, 4, 1.5), "between"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
