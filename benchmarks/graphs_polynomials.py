"""Chromatic and Tutte polynomials, beside networkx, the paper's method in FORM, and `tutte`.

python benchmarks/graphs_polynomials.py [SECONDS]     the CPU time allowed to a peer; by default 15

`tutte` is the program of Haggard, Pearce and Royle. It and `form` are used if they are on PATH. Each peer's
answer is compared with ours. Peers get lattices in layers, and other graphs in reverse Cuthill-McKee order.
"""

import re
import resource
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import networkx as nx
from _measure import cpu_seconds

from lib import graphs
from lib.display import Table

X, Y = 7, 5  # the point at which answers are compared; q is X


def truncated_icosahedron() -> nx.Graph:
    plane = nx.check_planarity(nx.icosahedral_graph())[1]
    graph = nx.Graph(((a, b), end) for a, b in plane.edges for end in [(b, a), (a, plane[a][b]["cw"])])
    ordered = nx.empty_graph(list(nx.utils.reverse_cuthill_mckee_ordering(graph)))
    ordered.add_edges_from(graph.edges)
    return ordered


def execute(command: list[str], source: str, seconds: int) -> str | None:
    """A program's output for an input file, or None if it runs out of CPU time."""
    limit = partial(resource.setrlimit, resource.RLIMIT_CPU, (seconds, seconds))
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "input.frm").write_text(source)
        done = subprocess.run(
            [*command, "input.frm"], cwd=folder, capture_output=True, text=True, preexec_fn=limit
        )
    if done.returncode not in (0, -signal.SIGKILL, -signal.SIGXCPU):
        raise RuntimeError(f"{command[0]} failed: {done.stdout[-300:]}{done.stderr[-300:]}")
    return None if done.returncode else done.stdout


def with_networkx(graph: nx.Graph, full: bool, seconds: int) -> int | None:
    call = "tutte_polynomial" if full else "chromatic_polynomial"
    source = (
        f"import networkx as nx\nprint(nx.{call}(nx.Graph({list(graph.edges)})).subs(dict(x={X}, y={Y})))"
    )
    output = execute([sys.executable], source, seconds)
    return None if output is None else int(output)


def with_form(graph: nx.Graph, full: bool, seconds: int) -> int | None:
    """g(i, j, ...) holds equal spins, e(...) those tied to the spin being summed; f(j) is a delta."""
    lines = ["Off statistics;", "Symbols q, i;", "CFunctions e, f, g;", "Local P = 1;"]
    for k in graph:
        lines += [f"id g(?a, {k}, ?b) = e(?a, ?b);", "if (count(e, 1) == 0) Multiply e;"]
        for j in (j for j in graph[k] if j > k):
            lines += [
                f"Multiply 1 - f({j});",
                f"id f({j}) * e(?a, {j}, ?b) = e(?a, {j}, ?b);",
                f"id f({j}) * g(?a, {j}, ?b) * e(?c) = e(?a, {j}, ?b, ?c);",
                f"id f({j}) * e(?c) = e({j}, ?c);",
            ]
        lines += ["id e = q;", "id e(i?) = 1;", "id e(?a) = g(?a);", "Symmetrize g;"]
        lines += ["Bracket g;", ".sort", "Keep Brackets;"]  # match each state once, not each power of q
    output = execute(
        ["form", "-q"], "\n".join([*lines, ".sort", f"id q = {X};", "Print;", ".end", ""]), seconds
    )
    return None if output is None else int(re.sub(r"[\s\\;]", "", output.rpartition("P =")[2]))


def with_tutte(graph: nx.Graph, full: bool, seconds: int) -> int | None:
    source = ",".join(f"{u}--{v}" for u, v in graph.edges) + "\n"
    output = execute(["tutte"] if full else ["tutte", "--chromatic"], source, seconds)
    if output is None:
        return None
    text, total = re.sub(r"\s", "", output.rpartition(":=")[2]).rstrip(":"), 0
    sign, _, inner = ("", "", text) if full else text.replace("(1-x)", "x").partition("(")
    for term in inner.rstrip(")").split("+"):
        value = 1
        for factor in term.split("*"):
            base, _, power = factor.partition("^")
            value *= int({"x": X if full else 1 - X, "y": Y}.get(base, base)) ** int(power or 1)
        total += value
    return total if full else total * X * (-1 if "-" in sign else 1)


def row(
    name: str, graph: nx.Graph, full: bool, peers: dict[str, Callable[..., Any]], limit: int
) -> list[Any]:
    graph = nx.convert_node_labels_to_integers(graph)
    call = partial(graphs.tutte_polynomial if full else graphs.chromatic_polynomial, graph)
    ours, answer = min((cpu_seconds(call) for _ in range(2 if full else 5)), key=lambda run: run[0])
    times = []
    for peer, function in peers.items():
        if full and peer == "form":
            times.append(None)
            continue
        seconds, value = cpu_seconds(partial(function, graph, full, limit))
        assert value in (None, answer(X, Y) if full else answer(X)), f"{peer} disagrees on {name}"
        times.append((seconds, "") if value else (limit, "> "))
    best, bound = min(filter(None, times), key=lambda time: (time[1], time[0]))
    return [
        name,
        f"{ours:.2g}",
        *(time and f"{time[1]}{time[0]:.2f}" for time in times),
        f"{bound}{best / ours:.0f}",
    ]


if __name__ == "__main__":
    limit = int(sys.argv[1]) if sys.argv[1:] else 15
    peers = {"networkx": with_networkx, "form": with_form, "tutte": with_tutte}
    for program in ("form", "tutte"):
        if not shutil.which(program):
            print(f"{program} is not on PATH, so it is skipped.")
            del peers[program]
    cases = [
        ("3x3, Tutte", graphs.square_lattice(3), True),
        ("3x3", graphs.square_lattice(3), False),
        ("10x10", graphs.square_lattice(10), False),
        ("truncated icosahedron", truncated_icosahedron(), False),
        ("truncated icosahedron, Tutte", truncated_icosahedron(), True),
    ]
    rows = [row(*case, peers, limit) for case in cases]
    caption = "CPU seconds: ours once compiled, with the search for an order; peers from start-up"
    print(Table(["graph", "ours", *peers, "fastest peer / ours"], rows, caption=caption))
