"""What release 0.1.0 stored still opens.

0.1.0.zip has a saved table of each kind, and the cache that release left after the calls below, with the
two unfinished ones interrupted. Its thresholds for caching were lowered as they are here, to keep it small.
"""

import zipfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from unittest.mock import Mock

import pytest

from lib import graphs, guessing, ising, jobs, lattice_gas, modular

CATALAN = [1, 1, 2, 5, 14, 42, 132, 429, 1430, 4862, 16796, 58786, 208012, 742900, 2674440, 9694845]
FINISHED = {
    "density of states": partial(ising.density_of_states, 6, 5),
    "window": partial(ising.density_of_states, 8, energies=(-128, -100)),
    "Euler subgraphs": partial(ising.euler_polynomial, 4),
    "susceptibility": partial(ising.susceptibility_series, 20),
    "susceptibility modulo 256": partial(ising.susceptibility_series, 20, "low", modulus=256),
    "particles": partial(ising.particle_series, 3, 14),
    "matchings": partial(lattice_gas.matching_polynomial, 4, 5),
    "strips": partial(lattice_gas.strip_polynomials, 3, 4),
    "dimers": partial(lattice_gas.dimer_entropy_series, 12),
    "rectangles": partial(lattice_gas.dimer_entropy_series, 12, "rectangles"),
    "hard squares": partial(lattice_gas.hard_square_series, 12),
    "tensor": partial(lattice_gas.partition_series, lattice_gas.DIMERS, 8),
    "relation": partial(modular.relation, *map(modular.brackets, ["x [5,1]^5/[5,2]^5", "(eta(1)/eta(5))^6"])),
    "chromatic": partial(graphs.chromatic_polynomial, graphs.square_lattice(6)),
    "fit": partial(guessing.fit, CATALAN, guessing.Form("algebraic", 2, 0, 1)),
    "sweep": partial(guessing.sweep, [n**n for n in range(40)]),
}
UNFINISHED = {
    "primes": partial(ising.density_of_states, 20),
    "levels": partial(ising.normalised_susceptibilities, 60, 1155),
}


@pytest.fixture(autouse=True)
def stored(cache, monkeypatch):
    monkeypatch.setattr("lib.jobs.cache.WORTH_CACHING", 0)
    monkeypatch.setattr("lib.ising.susceptibility.runs.STRETCH", 0.002)
    zipfile.ZipFile(Path(__file__).with_name("0.1.0.zip")).extractall(cache.parent)


@pytest.mark.parametrize("name", FINISHED)
def test_a_result_is_read_and_not_computed_again(name, monkeypatch):
    with jobs.settings(cache=False):
        expected = FINISHED[name]()
    monkeypatch.setattr("lib.jobs.cache.Store.write", None)
    assert FINISHED[name]() == expected


@pytest.mark.parametrize("name", UNFINISHED)
def test_a_stopped_run_resumes(name):
    with ThreadPoolExecutor(1) as thread:
        afresh, resumed = Mock(spec=["submit"], wraps=thread), Mock(spec=["submit"], wraps=thread)
        with jobs.settings(cache=False):
            expected = UNFINISHED[name](executor=afresh)
        assert UNFINISHED[name](executor=resumed) == expected
    assert resumed.submit.call_count <= afresh.submit.call_count - 2


def test_saved_tables(cache):
    dos = ising.density_of_states(4, 6)
    assert ising.load(cache.parent / "exact.txt") == dos
    assert ising.load_ln_g(cache.parent / "log.txt")[1].tolist() == dos.ln_g()[::2].tolist()
