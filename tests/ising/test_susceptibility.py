"""The series against counts and published terms, and the fast route against the plain one."""

import io
import pickle
import subprocess
import sys
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from functools import partial
from itertools import product
from math import comb, prod
from pathlib import Path

import numpy as np
import pytest
from flint import fmpq, fmpq_poly, fmpz, fmpz_poly
from hypothesis import given
from hypothesis import strategies as st

from lib import ising, jobs
from lib.exact import series_inverse
from lib.exact.balanced import balanced
from lib.exact.primes import LANE_PRIMES
from lib.ising.susceptibility import checkpointed, near_diagonal, plain
from lib.ising.susceptibility import levels as tuned
from lib.ising.susceptibility.far_sites import two_particle_sum
from lib.ising.susceptibility.residue_series import SeriesRing
from lib.ising.susceptibility.sums import Sums
from lib.jobs.cache import Store

# OEIS A002906 and A002927.
HIGH = """1 4 12 36 100 276 740 1972 5172 13492 34876 89764 229628 585508 1486308 3763460 9497380 23918708
60080156 150660388 377009364 942106116 2350157268 5855734740 14569318492 36212402548 89896870204"""
LOW = """0 0 1 8 60 416 2791 18296 118016 752008 4746341 29727472 185016612 1145415208 7059265827 43338407712
265168691392 1617656173824 9842665771649 59748291677832 361933688520940 2188328005246304 13208464812265559
79600379336505560 479025509574159232"""
MODULI = [2, 3, 9, 256, 295680, 1000003, 8257537, 10**9 + 7, 2**40, 3**31, 2**50 - 27, 2**50 - 1]
DATA = Path(__file__).parents[2] / "notebooks" / "data"


@pytest.mark.parametrize("method", ["transform", "plain"])
def test_published_terms(method):
    assert ising.susceptibility_series(26, method=method) == [int(a) for a in HIGH.split()]
    assert ising.susceptibility_series(24, "low", method=method) == [4 * int(a) for a in LOW.split()]


def counted_correlation(M, N, order):
    """Subgraphs odd at (0, 0) and (M, N) only, over the even ones, in a box that holds all that matter."""
    margin = (order - M - N) // 2
    sides = M + 2 * margin + 1, N + 2 * margin + 1

    def subgraphs(odd):
        states = {0: fmpz_poly([1])}  # bit i: the bond into column i from below; the top bit, from the left
        for y, x in product(range(sides[1]), range(sides[0])):
            after, top = defaultdict(fmpz_poly), 1 << sides[0]
            for state, count in states.items():
                degree = ((state >> x) & 1) + (state >= top) + ((x - margin, y - margin) in odd)
                for up, right in product(range(1 + (y < sides[1] - 1)), range(1 + (x < sides[0] - 1))):
                    if (degree + up + right) % 2 == 0:
                        new = (state & ~top & ~(1 << x)) | (up << x) | (right * top)
                        after[new] += count.left_shift(up + right).truncate(order + 1)
            states = {state: count for state, count in after.items() if count != 0}
        return fmpq_poly(states[0])

    ratio = subgraphs({(0, 0), (M, N)}).mul_low(series_inverse(subgraphs(set()), order + 1), order + 1)
    return [ratio[n] for n in range(order + 1)]


def test_a_direct_high_temperature_count():
    order, total = 8, Counter({0: 1})
    for M, N in product(range(order + 1), repeat=2):
        if M <= N and 0 < M + N <= order:
            counted = counted_correlation(M, N, order)
            assert ising.correlation_series(M, N, order) == counted == ising.correlation_series(-N, M, order)
            total.update({n: (4 if M in (0, N) else 8) * a for n, a in enumerate(counted)})
    assert ising.susceptibility_series(order) == [total[n] for n in range(order + 1)]


def test_low_temperature_correlations_sum_to_the_susceptibility():
    order = 8
    far = np.array(ising.correlation_series(10**30, 0, order, "low"))
    assert list(far[:4]) == [1, 0, -4, -16]  # the square of Yang's magnetisation
    sites = product(range(-order, order + 1), repeat=2)
    total = sum(np.array(ising.correlation_series(M, N, order, "low")) - far for M, N in sites)
    assert list(total) == ising.susceptibility_series(order, "low")


def test_the_equations_that_the_plain_method_does_not_use():
    """The method rests on an identity that is not proved here. These two, which it replaces, must follow."""
    P, sites = 40, {}
    for d, level in enumerate(plain.levels(P, 20, None)):
        for M, (c, G) in enumerate(level):
            sites[M, d - M] = sites[d - M, M] = (c.inflate(2).left_shift(d + 1), G.inflate(2))  # s·C/m, C*/m

    def cross(a, b, c, d):
        """ab − cd, above and below."""
        f = [[sites[abs(M), abs(N)][side] for M, N in (a, b, c, d)] for side in (0, 1)]
        return [(a * b - c * d).truncate(2 * P - 20) for a, b, c, d in f]

    for M, N in product(range(10), repeat=2):
        above, below = cross((M, N), (M + 1, N + 1), (M, N + 1), (M + 1, N))
        assert above == below != 0
        above = cross((M, N), (M, N), (M, N - 1), (M, N + 1))[0]
        below = cross((M, N), (M, N), (M - 1, N), (M + 1, N))[1]
        assert (above + below == 0) == ((M, N) != (0, 0))


@pytest.fixture(scope="module")
def exact():
    terms = plain.lattice_sums(70, 70, None)
    return terms[:70], terms[70:]


@given(st.integers(0, 70), st.integers(0, 70), st.sampled_from(MODULI) | st.integers(2, 2**50 - 1))
def test_the_fast_route_is_the_plain_one(exact, high, low, q):
    assert Sums(high, low).modulo(q) == [a % q for a in exact[0][:high] + exact[1][:low]]


def test_every_short_order(exact):
    for n in range(1, 71):
        assert Sums(n, 0).modulo(1000003) == [a % 1000003 for a in exact[0][:n]]
        assert Sums(0, n).modulo(1024) == [a % 1024 for a in exact[1][:n]]


def test_many_blocks_and_calls(monkeypatch):
    q = 8257537 * 295680
    expected = [a % q for a in plain.lattice_sums(150, 150, q)]
    for levels, block, factor in [(24, 64, q), (1, 64, 8257537), (7, 8, 295680)]:
        monkeypatch.setattr(tuned, "LEVELS_PER_CALL", levels)
        monkeypatch.setattr(tuned, "SHORT_BLOCK", block)
        assert Sums(150, 150).modulo(factor) == [a % factor for a in expected]
        for high in range(145, 151):  # the terms of W that are kept depend on this modulo 6
            assert Sums(high, 0).modulo(factor) == [a % factor for a in expected[:high]]


@pytest.mark.parametrize("pooled_sites", [1, 2, 3, 100])
def test_pools_of_any_size(exact, monkeypatch, pooled_sites):
    monkeypatch.setattr(tuned, "_primes", lambda q, *_: ((q,), pooled_sites))
    monkeypatch.setattr(tuned, "SHORT_BLOCK", 4)
    assert Sums(70, 70).modulo(8257537) == [a % 8257537 for a in exact[0] + exact[1]]


@pytest.mark.parametrize("q", [2**17, 2**19, 2**20, 2**43, 2**45, 2**50 - 2])
def test_a_level_of_the_largest_residues(monkeypatch, q):
    """Full pools of squares of q/2 come near to what the primes can hold. Three primes are far from it."""
    P = 200
    sites = np.full((2, 46, 2, P), q / 2)
    sites[0] = 0  # so that nothing cancels
    front = tuned.Front(90, sites, np.zeros((3, P)))
    seed = near_diagonal.Seed(np.full(P - 91, -q / 2), np.full(P - 93, q / 2))

    def sums():
        _, odd, low = tuned.advance(front, [seed], q, P).sums % q
        return odd[: P - 46].tolist(), low[:P].tolist()

    found = sums()
    monkeypatch.setattr(tuned, "_primes", lambda *_: (tuple(LANE_PRIMES.first(3)), 1))
    assert found == sums()


@pytest.fixture(scope="module")
def level_totals():
    """Σ (G − 1) over each level, modulo x^60."""
    levels = enumerate(plain.levels(60, 57, None))
    return [sum(plain.images(M, d) * (site.G - 1) for M, site in enumerate(sites)) for d, sites in levels]


@given(st.integers(2, 57), st.integers(0, 60), st.sampled_from(MODULI) | st.integers(2, 2**50 - 1))
def test_the_far_sites_against_their_correlations(level_totals, D, length, q):
    length = min(length, 2 * D + 10)
    beyond = sum(level_totals[D + 1 :], fmpz_poly())
    assert two_particle_sum(SeriesRing(q, 1), D, length).residues() == [beyond[i] % q for i in range(length)]


@pytest.mark.parametrize("D", [2, 3, 10, 21])
def test_four_particles_start_just_where_the_far_sum_stops(level_totals, D):
    q = 10**9 + 7
    found = two_particle_sum(SeriesRing(q, 1), D, 2 * D + 11).residues()
    assert found[-1] != sum(level_totals[D + 1 :])[2 * D + 10] % q


@given(
    st.sampled_from(["high v", "high t", "high w", "high s", "low u", "low t", "low w", "low s"]),
    st.integers(0, 25),
    st.sampled_from([*MODULI, 2**50, 2**61 - 1, 2**63, 2**64 - 1, 2**64, 10**30 + 1]),
    st.booleans(),
    st.sampled_from(["transform", "plain"]),
)
def test_any_modulus_reduces_the_exact_series(choice, order, q, normalised, method):
    phase, variable = choice.split()
    q += variable == "s" and q % 2 == 0
    whole = map(fmpq, ising.susceptibility_series(order + 3, phase, variable, normalised=normalised))
    found = ising.susceptibility_series(order, phase, variable, q, normalised=normalised, method=method)
    assert found == [int(a.p) * pow(int(a.q), -1, q) % q for a in whole][: order + 1]


@pytest.mark.parametrize("phase, normalised", list(product(["high", "low"], [False, True])))
def test_the_variables_agree(phase, normalised):
    def series(variable, order=20):
        return fmpq_poly(ising.susceptibility_series(order, phase, variable, normalised=normalised))

    s = fmpq_poly([0, 1])
    assert series("t")(s / 2) == series("s")
    assert series("w")(s * series_inverse(2 + 2 * s * s, 21)).truncate(21) == series("s")
    natural = series("v") if phase == "high" else series("u", 10)(s * s)
    assert series("s")(2 * s * series_inverse(1 - s * s, 21)).truncate(21) == natural


def test_the_normalised_series():
    high, low = ising.normalised_susceptibilities(12)
    assert high == ising.susceptibility_series(12, "high", "w", normalised=True)
    assert low == ising.susceptibility_series(24, "low", "w", normalised=True)[::2]
    assert high[:10] == [0, *(2 * 4**n for n in range(8)), 2 * 4**8 + 8]
    assert ising.normalised_susceptibilities(0) == ([0], [0])


def test_particle_terms():
    order = 66
    terms = {n: ising.particle_series(n, order) for n in range(1, 10)}
    assert terms[1] == [0] + [2 * 4**n for n in range(order)]
    two = [Fraction(4)]  # 4w⁴ 2F1(5/2, 3/2; 3; 16w²)
    for k in range(order // 2 - 2):
        two.append(two[-1] * 4 * (2 * k + 5) * (2 * k + 3) / ((k + 3) * (k + 1)))
    assert terms[2][4::2] == [int(a) for a in two]
    starts = {
        3: [1, 0, 36, 4, 884],
        4: [1, 0, 64, 0, 2470],
        5: [1, 0, 100, 0, 5652],
        6: [1, 0, 144, 0, 11306],
    }
    for n, start in starts.items():
        assert terms[n][: n * n + 5] == [0] * (n * n) + [2**n * a for a in start]
        assert all(a % 2**n == 0 for a in terms[n])
    assert not any(terms[9])
    for phase, numbers in [("high", (1, 3, 5, 7)), ("low", (2, 4, 6, 8))]:
        total = [sum(terms[n][i] for n in numbers) for i in range(order + 1)]
        assert total == ising.susceptibility_series(order, phase, "w", normalised=True)
    assert ising.particle_series(1, 7, "v", 100, normalised=False) == ising.susceptibility_series(
        7, modulus=100
    )


def test_particle_terms_at_every_short_order():
    for n, order in product((1, 2, 3, 4), range(18)):
        assert ising.particle_series(n, order) == ising.particle_series(n, 18)[: order + 1]


def test_the_diagonal_starts_with_shortest_paths():
    assert ising.correlation_series(6, 7, 13) == [0] * 13 + [comb(13, 6)]
    assert ising.correlation_series(6, 8, 13, modulus=5) == [0] * 14
    assert ising.correlation_series(0, 0, 9) == ising.correlation_series(0, 0, 9, "low") == [1] + [0] * 9


def test_a_stopped_run_resumes_part_way(cache, monkeypatch):
    monkeypatch.setattr(checkpointed, "CHECKPOINT_SECONDS", 0.0005)
    monkeypatch.setattr("lib.jobs.cache.WORTH_CACHING", 0)
    advance, levels, stop = tuned.advance, [], [15]

    def watched(front, *rest):
        if front.level > stop[0]:
            raise KeyboardInterrupt
        levels.append(front.level)
        return advance(front, *rest)

    def stopped():
        stop[0] = 15
        with pytest.raises(KeyboardInterrupt):
            ising.normalised_susceptibilities(60, 1155)
        stop[0] = 100
        levels.clear()

    with jobs.settings(cache=False):
        expected = ising.normalised_susceptibilities(60, 1155)
    monkeypatch.setattr(tuned, "advance", watched)
    stopped()
    assert ising.normalised_susceptibilities(60, 1155) == expected and levels[0] > 15
    assert [path.name for path in cache.glob("*/*")] == ["residues"]
    levels.clear()
    assert ising.normalised_susceptibilities(60, 1155) == expected and not levels

    jobs.clear_cache()
    stopped()
    [front] = cache.glob("*/state-front")
    front.write_bytes(front.read_bytes()[:-8])
    assert ising.normalised_susceptibilities(60, 1155) == expected and levels[0] == 1


@pytest.mark.parametrize("sums", [Sums(60, 61), Sums(0, 50), Sums(70, 0)], ids=str)
@pytest.mark.parametrize("share", [0.2, 0.5, 0.9])
def test_a_checkpoint_in_the_earlier_format_resumes(exact, sums, share):
    """It has narrower arrays and more seeds, and its front may be past the last level that we compute."""
    q = 1155
    P = sums.precision
    depth = max(sums.depth, sums.low - 3)
    seeds = near_diagonal.seeds(q, P, depth)
    level = int(share * depth)
    sites = np.zeros((2, level // 2 + 1, 2, 4 * ((P - level + 4) // 4 + 1)))
    totals = np.zeros((3, P + 4))
    for d, row in enumerate(plain.levels(P, level, q)):
        for M, (c2, G) in enumerate(row if d else []):
            site = np.zeros((2, P))
            site[0, : P - d] = [int(c2[i]) for i in range(P - d)]
            site[1, : P - d - 2] = [int(G[i]) for i in range(d + 2, P)]
            totals[d % 2, d // 2 :][: P - d] += plain.images(M, d) // 4 * site[0, : P - d]
            totals[2, d + 2 : P] += plain.images(M, d) // 4 * site[1, : P - d - 2]
            if d >= level - 1:
                sites[d - level + 1, M, :, : P - d] = balanced(site[:, : P - d], q)
    store = Store("an earlier run", 100)
    checkpointed._write_seeds(store, seeds)
    with io.BytesIO() as file:
        np.savez(file, level=level, sites=sites, sums=balanced(totals, q))
        store.write("state-front", file.getvalue())
    assert checkpointed._read_front(store).level == level
    expected = exact[0][: sums.high] + exact[1][: sums.low]
    assert checkpointed._resume(sums, q, store, None) == [a % q for a in expected]


class Pickling(ThreadPoolExecutor):
    """Sends tasks and results as another machine would get them."""

    calls = 0

    def submit(self, task):
        self.calls += 1
        return super().submit(lambda: pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(task))())))


@pytest.mark.parametrize("modulus", [None, 12])
def test_an_executor_does_the_work(cache, modulus):
    with Pickling(2) as executor:
        found = ising.susceptibility_series(30, modulus=modulus, executor=executor)
        assert ising.particle_series(3, 9, modulus=modulus, executor=executor)[9] == 8
    assert executor.calls > 2 and found == ising.susceptibility_series(30, modulus=modulus)


@pytest.mark.parametrize("modulus", [8257537, 295680])
def test_the_stored_series_begin_right(modulus):
    table = np.loadtxt(DATA / f"susceptibility_5043_mod_{modulus}.txt", int)
    assert table[:, 0].tolist() == list(range(5044))
    assert tuple(table[:301, 1:].T.tolist()) == ising.normalised_susceptibilities(300, modulus)


def test_the_longer_stored_series_continues_the_shorter():
    shorter, longer = (np.loadtxt(DATA / f"susceptibility_{n}_mod_8257537.txt", int) for n in (5043, 8000))
    assert longer[:, 0].tolist() == list(range(8001))
    assert longer[:5044].tolist() == shorter[:, :2].tolist()


@pytest.mark.parametrize(
    "call",
    [
        partial(ising.susceptibility_series, 70),
        partial(ising.susceptibility_series, 35, "low"),
        partial(ising.particle_series, 1, 70),
    ],
)
def test_the_spare_prime_catches_a_bound_that_is_too_small(call, monkeypatch):
    """The bound on the terms is only observed, so even the shortest run must be confirmed."""
    monkeypatch.setattr(Sums, "bits", lambda self: 40)
    monkeypatch.setattr("lib.jobs.runner.QUICK", 100)
    with jobs.settings(cache=False), pytest.raises(jobs.ConfirmationError, match="exceeds 40 bits"):
        call()


def test_the_bound_on_the_terms_holds_and_is_close(exact):
    for n in range(3, 71):
        for sums, terms in [(Sums(n, 0), exact[0]), (Sums(0, n), exact[1])]:
            assert 0 < sums.bits() - max(map(abs, terms[:n])).bit_length() < 20


def test_the_plain_method_is_independent_of_the_fast_one(monkeypatch):
    def spoilt(*arguments):
        high, low = totals(*arguments)
        return high + 1, low

    totals = tuned.totals
    monkeypatch.setattr(tuned, "totals", spoilt)
    with jobs.settings(cache=False):
        assert ising.susceptibility_series(2, modulus=101) != [1, 4, 12]
        assert ising.susceptibility_series(2, modulus=101, method="plain") == [1, 4, 12]


def test_the_cache_keeps_requests_apart(cache, monkeypatch):
    monkeypatch.setattr("lib.jobs.cache.WORTH_CACHING", 0)
    requests = list(product([5, 6], ["high", "low"], [None], [None, 7, 11]))
    with jobs.settings(cache=False):
        expected = [ising.susceptibility_series(*request) for request in requests]
    assert [ising.susceptibility_series(*request) for request in requests] == expected


@pytest.mark.parametrize(
    "precision, high_only, first", [(500, 0, 2), (500, 0, 200), (500, 0, 260), (5000, 0, 64), (500, 745, 100)]
)
def test_the_transform_primes_can_hold_the_worst_sum_of_products(precision, high_only, first):
    """Ordinary residues have random signs and stay far below the worst case, so no series would show this."""
    mixed = (high_only - 3 * first) // 2 if high_only else precision - 2 * first  # the terms of W
    squares = mixed + 2 if high_only else precision - first  # and of c² − c_l c_r
    for q in (int(1.05**k) // 2 * 2 for k in range(200, 710)):  # even, so never its own transform prime
        primes, pooled_sites = tuned._primes(q, precision, high_only, first)
        assert pooled_sites >= 1
        assert prod(primes) > 2 * max(2 * squares * pooled_sites, 9 * mixed) * (q // 2) ** 2


@pytest.mark.parametrize("junk", ["no", "False", None, 2])
def test_normalised_must_be_a_boolean(junk):
    for call in (partial(ising.susceptibility_series, 5), partial(ising.particle_series, 1, 5)):
        with pytest.raises(TypeError, match="normalised must be True or False"):
            call(normalised=junk)
        assert call(normalised=np.False_) == call(normalised=0) != call(normalised=True)


def test_other_integer_types():
    assert ising.susceptibility_series(np.int64(3), modulus=fmpz(10)) == [1, 4, 2, 6]


@pytest.mark.parametrize(
    "arguments, error, message",
    [
        ((5, "high", "u"), ValueError, "at high temperature the variable must be one of v, s, t, w, not 'u'"),
        ((5, "low", "v"), ValueError, "at low temperature the variable must be one of u, s, t, w"),
        ((5, ["low"]), ValueError, "the phase must be"),
        ((5, "high", "s", 256), ValueError, "powers of 2 in its denominators"),
        ((5, "high", "v", 1), ValueError, "the modulus must be at least 2"),
        ((5, "high", "v", 2.0), TypeError, "the modulus must be an integer"),
        ((-1,), ValueError, "the order must be at least 0"),
        ((2.5,), TypeError, "the order must be an integer"),
        ((10**6,), jobs.TooLargeError, "needs about"),
        ((10**6, "low", "u", 7), jobs.TooLargeError, "needs about"),
        ((10**5000,), jobs.TooLargeError, "needs about"),
    ],
)
def test_bad_input(arguments, error, message):
    for method in ("transform", "plain"):
        with pytest.raises(error, match=message):
            ising.susceptibility_series(*arguments, method=method)
    with pytest.raises(error, match=message):
        ising.correlation_series(1, 2, *arguments)


def test_more_bad_input():
    with pytest.raises(ValueError, match="the method must be"):
        ising.susceptibility_series(5, method="fast")
    with pytest.raises(ValueError, match="particles must be at least 1"):
        ising.particle_series(0, 5)
    with pytest.raises(ValueError, match="at low temperature"):
        ising.particle_series(2, 5, "v")
    with pytest.raises(jobs.TooLargeError):
        ising.particle_series(3, 10**400)
    with jobs.settings(memory="300MB"), pytest.raises(jobs.TooLargeError, match="budget of 300 MB"):
        ising.normalised_susceptibilities(5043, 7)


def test_importing_loads_neither_numba_nor_sympy():
    code = "import sys, lib.ising; assert not {'numba', 'sympy'} & set(sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
