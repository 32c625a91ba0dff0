"""Each memory estimate beside the peak that it estimates. The exit status is 1 if any is out by a factor 2.

python benchmarks/memory_estimates.py [WORD ...]        only the cases with one of these words in their name
"""

import subprocess
import sys
import tempfile

from lib.display import Table

# Each case runs in a process of its own, since a peak cannot be reset. `require_memory` logs each estimate.
SCRIPT = """
import logging, random, resource, sys, tempfile
from math import comb
import networkx as nx, sympy
from lib import graphs, guessing, ising, jobs, lattice_gas, modular

estimates = []
log = logging.getLogger("lib.jobs.budget")
log.setLevel(logging.DEBUG)
log.addFilter(lambda record: estimates.append(record.args[1]))
noise = random.Random(0).choices(range(1, 2**23 - 15), k=20_000)
with tempfile.TemporaryDirectory() as folder, jobs.settings(workers=1, cache=folder):
    {}
unit = 1 if sys.platform == "darwin" else 1024  # of ru_maxrss, in bytes
print(max(estimates), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit)
"""
CASES = {
    "ising: 256 x 256": "ising.density_of_states(256)",
    "ising: 201 x 200": "ising.density_of_states(201, 200)",
    "ising: a window of 1024 x 1024": "ising.density_of_states(1024, energies=(-(2**21), 80 - 2**21))",
    "ising: the paper's route, 96": "ising.density_of_states(96, method='composed_sum')",
    "ising: loading 200 x 200": "ising.load('{table}')",
    "ising: C_k, k = 50,000": "ising.chebyshev_c(50_000)",
    "susceptibility: both, 3000 modulo a prime": "ising.normalised_susceptibilities(3000, 8257537)",
    "susceptibility: 1200 exact": "ising.susceptibility_series(1200)",
    "susceptibility: C(5, 5) to order 6000": "ising.correlation_series(5, 5, 6000, variable='t')",
    "dimers: order 120": "lattice_gas.dimer_entropy_series(120)",
    "dimers: hard squares, order 128": "lattice_gas.hard_square_series(128)",
    "dimers: 19 x 19": "lattice_gas.matching_polynomial(19)",
    "modular: a series of 200,000 terms": "modular.brackets('[1]^-24').series(200_000)",
    "modular: a relation on level 115": (
        "r = modular.brackets('x [5,1]^5/[5,2]^5'); modular.relation(r, r.substitute(23))"
    ),
    "graphs: a lattice of 700 x 700": "graphs.square_lattice(700)",
    "graphs: a file of 2,000,000 vertices": (
        "open(folder + '/g', 'w').write('p edge 2000000 0'); graphs.read_graphs(folder + '/g')"
    ),
    "graphs: sweep, chromatic, 15 x 15": "graphs.chromatic_polynomial(graphs.square_lattice(15))",
    "graphs: sweep, Tutte, 10 x 10": "graphs.tutte_polynomial(graphs.square_lattice(10))",
    "graphs: subsets, chromatic, 26 vertices": (
        "graphs.chromatic_polynomial(nx.gnp_random_graph(26, 0.6, 0), method='subsets')"
    ),
    "graphs: subsets, Tutte, 17 vertices": (
        "graphs.tutte_polynomial(nx.gnp_random_graph(17, 0.6, 0), method='subsets')"
    ),
    "guessing: one form": "guessing.fit(noise, guessing.Form('ade', 10, 3, 18), modulus=8388593)",
    "guessing: a sweep, 8000 terms": (  # a series that allows only the chains in x; others take less
        "guessing.sweep([0, 0, 0, 1, *noise[:7996]], guessing.maximal_forms(8000)[-1:], modulus=3)"
    ),
    "guessing: an approximant, 400 terms": (
        "guessing.differential_approximant([comb(2 * n, n) * a for n, a in enumerate(noise[:400])])"
    ),
    "guessing: 60,000 more terms": "guessing.guess([comb(2 * n, n) for n in range(30)]).extend(60_000)",
    "guessing: a diagonal, 150 terms": "guessing.diagonal(1 / (1 - sum(sympy.symbols('x y z'))), 150)",
    "guessing: a hypergeometric series, 40,000 terms": (
        "guessing.hypergeometric([sympy.S.Half] * 2, [1], 40_000, 16)"
    ),
}


def measure(code: str) -> tuple[float, float]:
    """The largest estimate made by this code, and its peak resident memory, in GB."""
    done = subprocess.run([sys.executable, "-c", SCRIPT.format(code)], check=True, stdout=subprocess.PIPE)
    estimate, peak = (float(word) / 1e9 for word in done.stdout.split())
    return estimate, peak


def main() -> None:
    words = sys.argv[1:]
    chosen = [name for name in CASES if not words or any(word in name for word in words)]
    if not chosen:
        sys.exit(f"no case has any of these words in its name: {', '.join(words)}")
    rows = []
    with tempfile.NamedTemporaryFile() as table:
        for name in chosen:
            if "{table}" in CASES[name]:  # written by another process, so as not to count towards the peak
                measure(f"ising.save(ising.density_of_states(200), {table.name!r})")
            estimate, peak = measure(CASES[name].format(table=table.name))
            rows.append((name, estimate, peak, estimate / peak))
    print(Table(["computation", "estimate, GB", "peak, GB", "ratio"], rows, formats=".2f"))
    if not all(0.5 < ratio < 2 for *_, ratio in rows):
        sys.exit("an estimate is out by more than a factor of 2")


if __name__ == "__main__":
    main()
