import re
from contextlib import suppress

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lib import graphs

GRAPHML = """<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns"><graph edgedefault="undirected">
<node id="é"/><node id="b"/><node id="c"/>
<edge source="é" target="b"/><edge source="b" target="é"/>
</graph></graphml>
"""
PATH = [1, 2, 3], [(1, 2), (2, 3)]
GOOD = [
    ("c three vertices\np edge 3 1\ne 1 2\n", [1, 2, 3], [(1, 2)]),
    ("p edge 2 2\ne 1 2\ne 2 1\n", [1, 2], [(1, 2)]),
    ("p col 3 2\nn 1 7\ne\t1\t2\t5\n\ne 2 3", *PATH),
    ("A_", [0, 1], [(0, 1)]),
    (">>graph6<<A_\n", [0, 1], [(0, 1)]),
    ("?\n", [], []),
    (">>sparse6<<:Ab\n", [0, 1], [(0, 1)] * 2),
    ("# a path\n1 2\n2\t3  # the end\n", *PATH),
    ("1 2 {'weight': 3, 'a': 1}\n2 3 {}\n", *PATH),
    ("1 2 0.5\n2 3 1e-3\n", *PATH),
    ("u,v\n1,2\n2,3\n,\n", *PATH),
    ("My graph\nWeight;Source;Target\n0,5;1;2\n1;2;3\n", *PATH),
    (",source,target\n0,1,2\n1,2,3\n", *PATH),
    ("\tsource\ttarget\n0\t1\t2\n1\t2\t3\n", *PATH),
    ("1.000000000000000000e+00 2.000000000000000000e+00\n2.0 3.0\n", *PATH),
    ("```\n1 2E+00\n２ 3\n```", *PATH),
    ("1 -- 2\n2 -- 3\n", *PATH),
    ('from,to\n"York, UK",New York\n', ["York, UK", "New York"], [("York, UK", "New York")]),
    ("a b\nb a\nc c\nd\n", list("abcd"), [("a", "b"), ("a", "b"), ("c", "c")]),
    ("c d\np e\n", list("cdpe"), [("c", "d"), ("p", "e")]),
    ("hub 1\nhub 2\n1 2\n", ["hub", 1, 2], [("hub", 1), ("hub", 2), (1, 2)]),
    (GRAPHML, ["é", "b", "c"], [("é", "b")] * 2),
]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("graphs") / "graph.txt"

    def read(text, encoding="utf-8", format=None):
        path.write_bytes(text.encode(encoding))
        return graphs.read_graphs(path, format)

    return read


@pytest.mark.parametrize("end, encoding", [("\n", "utf-8"), ("\r\n", "utf-8-sig"), ("\r\n", "utf-16")])
@pytest.mark.parametrize("text, vertices, edges", GOOD)
def test_files_as_people_save_them(read, text, vertices, edges, end, encoding):
    (graph,) = read(text.replace("\n", end), encoding)
    assert (list(graph), list(graph.edges())) == (vertices, edges)


@given(st.integers(1, 70), st.integers(0, 99))
def test_what_networkx_writes(read, n, seed):
    graph = nx.gnp_random_graph(n, 0.2, seed)
    lines = nx.to_graph6_bytes(graph) + nx.to_sparse6_bytes(graph, header=False)
    assert [nx.utils.graphs_equal(found, graph) for found in read(lines.decode())] == [True, True]
    (found,) = read("\n".join(nx.generate_graphml(graph)))
    assert nx.utils.graphs_equal(nx.relabel_nodes(found, int), graph)


@pytest.mark.parametrize("row, word", [("-,-", "-"), ("1O,2", "1O")])
def test_a_stray_word_among_numbered_vertices_is_pointed_out(read, row, word):
    with pytest.warns(UserWarning, match=f"line 2: '{word}' is taken as a vertex"):
        assert word in read(f"source,target\n{row}\n1,2\n2,3\n3,4")[0]


def test_several_dimacs_graphs(read):
    assert [len(graph) for graph in read("p edge 2 1\ne 1 2\np edge 5 0\n")] == [2, 5]


@pytest.mark.parametrize(
    "text, message",
    [
        ("", "empty"),
        (">>graph6<<\n", "empty"),
        ("~", "line 1: the graph is cut short"),
        ("A_\nD?", "line 2: graph6 on 5 vertices is cut short"),
        ("A_\nA _", "line 2: graph6 and sparse6 have only"),
        ("A__", "too long"),
        (":", "cut short"),
        (":~~~~~~~~", "needs about"),
        ("&AO", "directed"),
        ("p edge 2 1\ne 0 1", "line 2: vertices are numbered from 1 to 2"),
        ("p edge 3 3\ne 1 2", "3 edges are promised, but 1 follow"),
        ("p edge 3 2\ne 1 2", "2 edges are promised, but 1 follow"),
        ("p edge 3 1\ne 1", "line 2: expected"),
        ("p edge 99999999999999 0", "needs about"),
        ("e 1 2", "before the line"),
        ("p sp 2 1\na 1 2 5", "directed"),
        ("a -> b", "directed"),
        ("Source,Target,Type\n1,2,Directed", "line 2: the edge is directed"),
        ("1 2\n1 2 3 4", "line 2: expected two"),
        ("1,2\n2,3\n3 4", "line 3: expected two"),
        ("1 2\n2,3\n3,4", "line 1: expected two"),
        ("4 5\n1 2\n2 3\n3 4\n4 1\n1 3", "line 1: this may count"),
        ("1,2\n2,\n3,4", "line 2: an end of the edge is missing"),
        ("1,2\n#REF!,3\n3,4", "line 2: an end of the edge is missing"),
        ("source,target\n", "only comments and headings"),
        ("0 1 1\n1 0 1\n1 1 0", "adjacency matrix"),
        ("graph G {\n a -- b\n}", "DOT"),
        (GRAPHML.replace("undirected", "directed"), "line 4: the edge is directed"),
        (GRAPHML.replace('target="b"', 'target="z"'), "line 4: the edge ends at 'z'"),
        (GRAPHML[:-20], "malformed"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><graphml/>', "entity"),
    ],
)
def test_malformed_files(read, text, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        read(text)


@pytest.mark.filterwarnings("ignore:.*taken as a vertex")
@settings(max_examples=400)
@given(
    st.sampled_from(GOOD),
    st.integers(0, 250),
    st.integers(0, 3),
    st.text('019 \t\n,;:"<>~?@ep-é²', max_size=3),
)
def test_damaged_files_are_read_or_refused(read, case, at, cut, junk):
    at %= len(case[0])
    with suppress(ValueError):
        assert not any(graph.is_directed() for graph in read(case[0][:at] + junk + case[0][at + cut :]))


@pytest.mark.filterwarnings("ignore:.*taken as a vertex")
@settings(max_examples=300)
@given(st.binary(), st.sampled_from([None, "dimacs", "graph6", "edges", "graphml"]))
def test_any_bytes_are_read_or_refused(tmp_path_factory, data, format):
    (path := tmp_path_factory.getbasetemp() / "bytes").write_bytes(data)
    try:
        assert graphs.read_graphs(path, format)
    except ValueError as error:
        assert str(error).startswith(str(path))
