import pytest

from lib.jobs import progress


@pytest.mark.parametrize("steps", [0, 3, 10])
def test_a_notebooks_bar_vanishes_however_far_it_got(monkeypatch, steps):
    monkeypatch.setattr(progress, "in_live_notebook", lambda: True)
    with progress.progress_bar("Sweep", 10, "vertex") as bar:
        bar.update(steps)
        assert bar.container.layout.visibility != "hidden"
    assert bar.container.layout.visibility == "hidden"
