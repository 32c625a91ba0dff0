import subprocess
import sys

import pytest


@pytest.fixture
def command(cache, tmp_path):
    """Run `exact-lattice` in a scratch folder; returns standard output, or with `fails` the error message."""

    def run(*arguments, fails=False, stdin=""):
        words = [sys.executable, "-m", "lib.cli", *map(str, arguments)]
        done = subprocess.run(words, input=stdin, capture_output=True, text=True, cwd=tmp_path, timeout=600)
        assert bool(done.returncode) == fails and "Traceback" not in done.stderr, done.stderr
        assert not (done.stdout if fails else done.stderr)
        return done.stderr if fails else done.stdout

    return run
