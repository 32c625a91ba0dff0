"""The largest chromatic polynomials, and the smallest, beside the paper's time where it gives one.

python benchmarks/graphs_records.py [cube]        "cube" adds 4x4x4: minutes, 4 GB, and 5 GB of disk
"""

import sys

import networkx as nx
from _measure import cpu_seconds, in_fresh_process

from lib import graphs
from lib.display import Table

QUEEN = (
    "nx.Graph((a, b) for a in range(25) for b in range(a) if a // 5 == b // 5 or a % 5 == b % 5"
    " or abs(a // 5 - b // 5) == abs(a % 5 - b % 5))"
)
CASES = {  # the graph, a number of colours with its known count, and the paper's seconds
    "2x2000": ("graphs.square_lattice(2, 2000)", 2, 2, None),
    "5x5 queen": (QUEEN, 5, 240, None),
    "14x14": ("graphs.square_lattice(14)", 2, 2, None),
    "384-vertex strip": ("graphs.diagonal_strip(2, 4, 48)", 2, 2, 11 * 3600),
} | ({"4x4x4": ("graphs.cubic_lattice(4)", 2, 2, None)} if "cube" in sys.argv else {})
START = "import networkx as nx; from lib import graphs; graphs.chromatic_polynomial(graphs.square_lattice(5))"

if __name__ == "__main__":
    small = [nx.gnp_random_graph(10, 0.5, seed) for seed in range(1000)]
    graphs.chromatic_polynomial(graphs.square_lattice(12))  # compile
    for function in graphs.chromatic_polynomial, graphs.tutte_polynomial:
        function(small[0])
        seconds, _ = cpu_seconds(lambda function=function: list(map(function, small)))
        print(f"{function.__name__}: {seconds:.2f} ms for each random graph on ten vertices")
    idle, rows = in_fresh_process(START), []
    for name, (graph, q, count, paper) in CASES.items():
        cost = in_fresh_process(f"{START}; assert graphs.chromatic_polynomial({graph})({q}) == {count}")
        rows.append([name, cost.wall, cost.cpu, cost.memory, paper, paper and paper / cost.cpu])
    headings = ["graph", "wall s", "CPU s", "peak GB", "the paper, s", "ratio"]
    caption = f"From start-up, which takes {idle.cpu:.1f} CPU seconds"
    print(Table(headings, rows, formats=["", ".1f", ".1f", ".2f", "", ".0f"], caption=caption))
