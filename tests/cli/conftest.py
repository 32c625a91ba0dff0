import io
import sys
import warnings

import pytest

from lib.cli import main


@pytest.fixture
def command(cache, tmp_path, monkeypatch, capsys):
    """Run `exact-lattice` in a scratch folder; returns standard output, or with `fails` the error message.

    It runs in this process, which saves seconds of imports. The tests in tests/jobs start real ones.
    """
    monkeypatch.chdir(tmp_path)

    def run(*arguments, fails=False, stdin=""):
        monkeypatch.setattr(sys, "argv", ["exact-lattice", *map(str, arguments)])
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin.encode())))
        with warnings.catch_warnings(), pytest.raises(SystemExit) as ending:
            for hidden in (DeprecationWarning, ResourceWarning):  # as outside pytest
                warnings.simplefilter("ignore", hidden)
            main()
        (out, err), status = capsys.readouterr(), ending.value.code
        err += f"{status}\n" if isinstance(status, str) else ""
        assert bool(status) == fails, err
        assert not (out if fails else err)
        return err if fails else out

    return run
