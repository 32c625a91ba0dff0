import errno
import json
import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from lib import jobs
from lib.exact import PrimeFamily
from lib.jobs import runner
from lib.jobs.cache import Store

PRIMES = PrimeFamily(31)
ANSWER = [(-3) ** k for k in range(100)]


class Powers:
    """The powers of −3, with a log of the primes used and a hook for faults."""

    def __init__(self, fault=lambda p, row: row):
        self.seen, self.fault = [], fault
        self.job = jobs.Job("powers of -3", self, length=100, bits=157, primes=PRIMES)

    def __call__(self, primes):
        found = [self.fault(p, [x % p for x in ANSWER]) for p in primes]
        self.seen += primes
        return found


def raising_at(prime, error):
    def fault(p, row):
        if p == prime:
            raise error
        return row

    return fault


@pytest.fixture(autouse=True)
def in_this_process(cache, monkeypatch):
    monkeypatch.setenv("EXACT_LATTICE_WORKERS", "1")
    monkeypatch.setattr(runner, "BLOCK", 200)


@pytest.mark.parametrize("batch", [1, 4, 50])
def test_a_second_run_comes_from_the_cache(batch):
    first, second = Powers(), Powers()
    assert jobs.run(replace(first.job, batch=batch)) == jobs.run(second.job) == ANSWER
    assert first.seen and not second.seen
    assert not list(jobs.cache_folder().glob("*/primes-*"))


@pytest.mark.parametrize("bits", range(150, 190))
def test_integers_at_the_bound(bits):
    values = [2**bits - 1, 1 - 2**bits]
    job = jobs.Job("bound", lambda ps: [[x % p for x in values] for p in ps], 2, bits, PRIMES, seconds=0)
    assert jobs.run(job) == values


def test_any_executor():
    with ThreadPoolExecutor(3) as executor:
        assert jobs.run(Powers().job, executor) == ANSWER
        assert executor.submit(int).result() == 0
    with pytest.raises(TypeError, match="Executor"):
        jobs.run(replace(Powers().job, key="other"), executor=4)


def test_an_interrupted_run_resumes_and_recomputes_only_a_damaged_checkpoint(cache):
    with pytest.raises(KeyboardInterrupt):
        jobs.run(Powers(raising_at(PRIMES.first(5)[-1], KeyboardInterrupt)).job)
    flipped, cut, *_ = sorted(cache.glob("*/primes-*"))
    flipped.write_bytes(flipped.read_bytes()[:-1] + b"\x01")
    cut.write_bytes(cut.read_bytes()[:20])
    again = Powers()
    assert jobs.run(again.job) == ANSWER
    assert len(set(again.seen) & set(PRIMES.first(4))) == 2


def test_a_damaged_result_is_recomputed(cache):
    jobs.run(Powers().job)
    for block in sorted(cache.glob("*/integers-*")):
        block.write_bytes(block.read_bytes()[:-3])
        again = Powers()
        assert jobs.run(again.job) == ANSWER and again.seen


@pytest.mark.parametrize("bad", PRIMES.first(7))
def test_the_spare_prime_catches_a_wrong_residue(bad):
    with pytest.raises(jobs.ConfirmationError, match=f"modulo {bad} is wrong"):
        jobs.run(Powers(lambda p, row: row[:-1] + [row[-1] + (p == bad)]).job)
    again = Powers()
    assert jobs.run(again.job) == ANSWER and again.seen == [bad]


def test_two_wrong_residues_discard_every_checkpoint():
    with pytest.raises(jobs.ConfirmationError, match="afresh"):
        jobs.run(Powers(lambda p, row: [row[0] + (p in PRIMES.first(2)), *row[1:]]).job)
    again = Powers()
    assert jobs.run(again.job) == ANSWER and again.seen == PRIMES.first(7)


def test_what_a_slower_release_kept_is_still_read():
    Store("quick", seconds=0.001).write("name", b"payload")
    assert Store("quick", seconds=100).read("name") is None
    Store("quick", seconds=100).write("name", b"payload")
    assert Store("quick", seconds=0.001).read("name") == b"payload"


@pytest.mark.filterwarnings("ignore::lib.jobs.CacheWarning")  # one bit makes the format a newer one
def test_no_flipped_bit_or_cut_passes_for_a_record():
    Store("key").write("name", b"payload")
    [path] = Store("key").folder.iterdir()
    whole = path.read_bytes()
    assert Store("key").read("name") == b"payload"
    for i, byte in enumerate(whole):
        for rest in [b"", *(bytes([byte ^ 1 << bit]) + whole[i + 1 :] for bit in range(8))]:
            path.write_bytes(whole[:i] + rest)
            assert Store("key").read("name") is None


def test_a_run_that_finishes_first_does_not_trouble_another(monkeypatch, recwarn):
    slower, rename = Store("key"), os.replace
    monkeypatch.setattr("os.replace", lambda *paths: Store("key").discard("primes-") or rename(*paths))
    slower.write("primes-1", b"")
    assert slower.writable and not recwarn


def test_the_spare_prime_catches_a_wrong_bound():
    with pytest.raises(jobs.ConfirmationError):
        jobs.run(replace(Powers().job, bits=60))


def test_unlucky_primes_are_replaced():
    job = Powers(raising_at(PRIMES.first(2)[-1], jobs.UnluckyPrime)).job
    assert list(jobs.run_modulo(job, PRIMES.first(3))) == PRIMES.first(3)[::2]
    assert jobs.run(job) == ANSWER

    def hopeless(primes):
        raise jobs.UnluckyPrime

    with pytest.raises(ValueError, match="too few primes"):
        jobs.run(replace(job, key="hopeless", residues=hopeless))


def test_too_large_is_refused_before_any_work():
    powers = Powers()
    with jobs.settings(memory="1GB"), pytest.raises(jobs.TooLargeError, match="2.2 GB.*1.0 GB.*MEMORY"):
        jobs.run(replace(powers.job, memory=2e9))
    assert not powers.seen


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EROFS])
def test_a_bad_disk_warns_once_and_loses_nothing(cache, monkeypatch, code):
    def fail(*_):
        raise OSError(code, "no room")

    monkeypatch.setattr("os.replace", fail)
    with pytest.warns(jobs.CacheWarning, match=os.strerror(code)) as caught:
        assert jobs.run(Powers().job) == ANSWER
    assert len(caught) == 1 and not list(cache.glob("*/*"))


def test_a_newer_format_is_left_alone(cache):
    jobs.run(Powers().job)
    (block,) = cache.glob("*/integers-0")
    block.write_text(future := json.dumps({"format": 2}) + "\n?")
    with pytest.warns(jobs.CacheWarning, match="newer"):
        assert jobs.run(Powers().job) == ANSWER
    assert block.read_text() == future


def test_clearing_spares_other_files_and_the_cache_can_be_off(cache):
    jobs.run(Powers().job)
    (cache / "thesis.job").mkdir()
    assert [entry.name for entry in jobs.cache_entries()] == ["powers-of-3"]
    assert jobs.clear_cache() > 0
    with jobs.settings(cache=False):
        jobs.run(Powers().job)
    assert [path.name for path in cache.iterdir()] == ["thesis.job"]


@pytest.mark.parametrize("setting", [{"memory": "lots"}, {"workers": 0}, {"workers": 1.5}])
def test_bad_settings(setting):
    with pytest.raises(ValueError, match="must be"), jobs.settings(**setting):
        jobs.run(Powers().job)


def test_progress_goes_to_standard_error_only_when_wanted(capsys):
    from lib.jobs.progress import progress_bar

    for shown in (None, True):
        with jobs.settings(progress=shown), progress_bar("label", 2, "prime") as bar:
            bar.refresh()
        out, err = capsys.readouterr()
        assert not out and ("label" in err) == bool(shown)


def test_only_a_proved_bound_spares_a_quick_job_its_confirmation():
    with pytest.raises(jobs.ConfirmationError):
        jobs.run(replace(Powers().job, bits=60, seconds=0))
    with pytest.raises(TypeError, match="proved must be True or False"):
        replace(Powers().job, proved="no")


def test_a_quick_job_takes_enough_primes_even_if_they_are_small():
    for bits in range(1, 120):
        values = [2**bits - 1, 1 - 2**bits]

        def residues(primes, values=values):
            return [[x % p for x in values] for p in primes]

        assert (
            jobs.run(jobs.Job("bound", residues, 2, bits, PrimeFamily(8), seconds=0, proved=True)) == values
        )


def test_no_batch_is_blamed_without_a_further_prime_to_tell():
    """The bound is wrong, but the integer looks small without the first prime."""
    first, *others = PRIMES.first(3)
    value = others[0] * others[1] + 1

    def residues(primes):
        if primes[0] < others[-1]:
            raise jobs.UnluckyPrime
        return [[(value + (p == first)) % p] for p in primes]

    with pytest.raises(jobs.ConfirmationError, match="afresh"):
        jobs.run(jobs.Job("unlucky", residues, 1, 40, PRIMES, seconds=0))


def test_a_record_is_good_only_under_its_own_key_and_name():
    ours, theirs = Store("ours"), Store("theirs")
    ours.write("a", b"1")
    theirs.write("a", b"2")
    os.replace(ours.folder / "a", ours.folder / "b")
    os.replace(theirs.folder / "a", ours.folder / "a")
    assert ours.read("a") is None and ours.read("b") is None


def test_progress_is_on_or_off():
    with pytest.raises(TypeError, match="progress must be True or False"), jobs.settings(progress="no"):
        pass
