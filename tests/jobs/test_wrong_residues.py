"""One worker returns a wrong residue. Each subject stops or gives the right answer, and then resumes."""

from concurrent.futures import Executor, Future
from functools import partial

import pytest

from lib import graphs, guessing, ising, jobs, lattice_gas, modular
from lib.jobs.cache import pack_integers, unpack_integers


class Faulty(Executor):
    """Spoils the result of one task: by default, the lowest bit of its last residue."""

    def __init__(self, bad=0, spoil=lambda data: data[:-8] + bytes([data[-8] ^ 1]) + data[-7:]):
        self.calls, self.bad, self.spoil = 0, bad, spoil

    def submit(self, task):
        self.calls += 1
        assert self.calls < 100, "the computation does not come to an end"
        future = Future()
        future.set_result(self.spoil(task()) if self.calls == self.bad else task())
        return future


@pytest.fixture(autouse=True)
def everything_is_sent_out_and_cached(cache, monkeypatch):
    monkeypatch.setattr("lib.jobs.cache.WORTH_CACHING", 0)
    monkeypatch.setattr("lib.jobs.runner.QUICK", 0)


def fresh(call):
    with jobs.settings(cache=False):
        return call()


@pytest.mark.parametrize(
    "call",
    [
        partial(ising.density_of_states, 20),
        partial(ising.susceptibility_series, 60),
        partial(ising.particle_series, 3, 20),
        partial(lattice_gas.matching_polynomial, 6, 12),
        partial(lattice_gas.dimer_entropy_series, 12),
        partial(lattice_gas.hard_square_series, 12),
        partial(graphs.chromatic_polynomial, graphs.square_lattice(6), method="sweep"),
        partial(graphs.tutte_polynomial, graphs.square_lattice(3), method="subsets"),
    ],
    ids=lambda call: call.func.__name__,
)
def test_the_spare_prime_catches_it_and_only_that_batch_is_redone(call):
    with pytest.raises(jobs.ConfirmationError, match="that checkpoint is discarded"):
        call(executor=Faulty(1))
    assert call(executor=(sound := Faulty())) == fresh(call)
    assert sound.calls == 2  # the batch, and the reconstruction


def test_a_relation_is_found_in_spite_of_it():
    call = partial(modular.relation, *map(modular.brackets, ["x [5,1]^5/[5,2]^5", "(eta(1)/eta(5))^6"]))
    assert call(executor=Faulty(1)) == fresh(call)


@pytest.mark.parametrize("bad", [3, 4])
def test_an_equation_is_lifted_in_spite_of_it(bad):
    def spoil(data):
        numbers = unpack_integers(data)
        numbers[4] += 1  # the constant term
        return pack_integers(numbers)

    call = partial(guessing.fit, [(10**15 + 1) ** n for n in range(20)], guessing.Form("algebraic", 1, 0, 1))
    assert call(executor=(faulty := Faulty(bad, spoil))) == fresh(call) and faulty.calls > bad
