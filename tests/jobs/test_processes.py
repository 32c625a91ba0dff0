"""Real worker processes, started from a script with no __main__ guard, and real signals."""

import os
import signal
import subprocess
import sys
import time

import psutil
import pytest
from jupyter_client.manager import start_new_kernel

SCRIPT = """
import os, sys, time
from lib import jobs
from lib.exact import PrimeFamily

def residues(primes, log=sys.argv[1]):
    with open(log, "a") as file:
        print(os.getpid(), primes[0], file=file)
    time.sleep(0.1)
    return [[pow(3, 700, p)] for p in primes]

print(jobs.run(jobs.Job("3^700", residues, 1, 1110, PrimeFamily(31))) == [3**700])
"""


def start(folder, log):
    (folder / "script.py").write_text(SCRIPT)
    return subprocess.Popen(
        [sys.executable, folder / "script.py", folder / log],
        env=os.environ | {"EXACT_LATTICE_WORKERS": "2"},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("stop", ["ctrl-c", "kill -9"])
def test_a_stopped_run_leaves_no_workers_and_resumes(cache, tmp_path, stop):
    first = start(tmp_path, "first")
    wait_until(lambda: len(list(cache.glob("*/primes-*"))) >= 6)
    children = psutil.Process(first.pid).children(recursive=True)
    os.killpg(first.pid, signal.SIGINT) if stop == "ctrl-c" else first.kill()
    out, err = first.communicate(timeout=120)
    assert len(children) >= 2 and not out and err.count("Traceback") == (stop == "ctrl-c")
    wait_until(lambda: all(map(gone, children)))

    saved, second = len(list(cache.glob("*/primes-*"))), start(tmp_path, "second")
    assert second.communicate(timeout=120) == ("True\n", "")
    calls = [line.split() for line in (tmp_path / "second").read_text().splitlines()]
    assert len(calls) == 37 - saved and str(second.pid) not in {pid for pid, _ in calls}


def test_two_runs_share_a_cache(cache, tmp_path):
    for process in [start(tmp_path, "first"), start(tmp_path, "second")]:
        assert process.communicate(timeout=120) == ("True\n", "")


def workers_in(log):
    return [psutil.Process(int(pid)) for pid in {line.split()[0] for line in log.read_text().splitlines()}]


def test_a_killed_worker_is_one_clear_error_and_the_run_resumes(cache, tmp_path):
    first = start(tmp_path, "first")
    wait_until(lambda: len(list(cache.glob("*/primes-*"))) >= 6)
    team = workers_in(tmp_path / "first")
    team[0].kill()
    assert "a worker process died" in first.communicate(timeout=120)[1].splitlines()[-1]
    wait_until(lambda: all(map(gone, team)))
    assert start(tmp_path, "second").communicate(timeout=120) == ("True\n", "")
    assert len((tmp_path / "second").read_text().splitlines()) <= 37 - 6


def test_an_interrupted_kernel_leaves_no_workers_and_resumes(cache, tmp_path, monkeypatch):
    monkeypatch.setenv("EXACT_LATTICE_WORKERS", "2")
    first, second = (SCRIPT.replace("sys.argv[1]", repr(str(tmp_path / log))) for log in ("first", "second"))
    kernel, client = start_new_kernel()
    try:
        request = client.execute(first)
        wait_until(lambda: len(list(cache.glob("*/primes-*"))) >= 6)
        team = workers_in(tmp_path / "first")
        kernel.interrupt_kernel()
        while (reply := client.get_shell_msg(timeout=120))["parent_header"]["msg_id"] != request:
            assert reply["msg_type"] == "kernel_info_reply"  # a kernel that starts slowly is greeted twice
        assert reply["content"]["ename"] == "KeyboardInterrupt"
        assert kernel.is_alive() and all(map(gone, team))

        saved, shown = len(list(cache.glob("*/primes-*"))), []
        client.execute_interactive(second, output_hook=lambda m: shown.append(m["content"].get("text", "")))
        assert "".join(shown) == "True\n"
        assert len((tmp_path / "second").read_text().splitlines()) == 37 - saved
    finally:
        client.stop_channels()
        kernel.shutdown_kernel(now=True)


def test_a_job_runs_inside_a_worker_of_the_users_own_pool(cache, tmp_path):
    """Such a worker may start no processes."""
    call = "from lib import ising, jobs; jobs.workers.WORTH_WORKERS = 0; ising.density_of_states(20)"
    code = f"import multiprocessing as mp; mp.get_context('spawn').Pool(1).apply(exec, [{call!r}])"
    environment = os.environ | {"EXACT_LATTICE_WORKERS": "2"}
    done = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, timeout=120)
    assert not done.returncode, done.stderr
