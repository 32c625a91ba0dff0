"""No reader hangs on a long run of one thing. A pattern that backtracked would take hours here."""

import subprocess
import sys

SCRIPT = r"""
import itertools, pathlib
from lib import graphs, guessing, ising

path, dos = pathlib.Path("long.txt"), ising.DensityOfStates(1, 2, [2, 0, 2, 0, 0])
for run, frame in itertools.product([*"9 \t({", "(*", " {"], ["@", "1 2\n0@x\n2 3", "a,b\n1,@!"]):
    path.write_text(frame.replace("@", run * 300_000))
    for read in graphs.read_graphs, guessing.read_series, lambda path: ising.compare(dos, path):
        try:
            read(path)
        except ValueError as error:
            assert len(str(error)) < 300, (run, frame, str(error)[:400])
"""


def test_long_runs_are_read_or_refused_in_one_short_sentence(tmp_path):
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT], cwd=tmp_path, capture_output=True, text=True, timeout=300
    )
    assert not done.returncode, done.stderr
