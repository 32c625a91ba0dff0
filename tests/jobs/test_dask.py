"""A real Dask scheduler with two worker processes on loopback."""

import os
import subprocess
import sys
import threading
import time

import psutil
import pytest
from distributed import Client, LocalCluster

from lib import ising, jobs


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    """The workers' cache is elsewhere, as it would be on another machine."""
    elsewhere = tmp_path_factory.mktemp("workers")
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            local_directory=str(elsewhere),
            env={"EXACT_LATTICE_CACHE": str(elsewhere / "cache")},
        ) as cluster,
        Client(cluster) as client,
    ):
        yield client


def test_the_command_line(client, cache):
    words = [sys.executable, "-m", "lib.cli", "ising", "6", "--scheduler", client.scheduler.address]
    assert "\n0 13172279424\n" in subprocess.run(words, capture_output=True, text=True, check=True).stdout


def test_a_worker_killed_part_way_changes_nothing(client, cache):
    victim, done = psutil.Process(next(iter(client.run(os.getpid).values()))), threading.Event()

    def kill_after_the_first_checkpoint():
        while not done.is_set():
            if list(cache.glob("*/primes-*")):
                return victim.kill()
            time.sleep(0.005)

    killer = threading.Thread(target=kill_after_the_first_checkpoint)
    killer.start()
    try:
        remote = ising.density_of_states(96, 96, executor=client)
    finally:
        done.set()
        killer.join()
    assert not victim.is_running() or victim.status() == psutil.STATUS_ZOMBIE
    with jobs.settings(cache=False):
        assert remote == ising.density_of_states(96, 96)
