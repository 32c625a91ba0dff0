import sys
import time
from contextlib import suppress

import nbformat
import psutil
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from lib import jobs
from lib.reports.notebooks import copy_notebooks, execute, execute_all, find_notebooks, how_many_at_once


def saved(path, code):
    text = "# A title\n\nAbout $x^2$.\n\n## Part\n\n[on](next.ipynb)\n\n## Part"
    nbformat.write(new_notebook(cells=[new_markdown_cell(text), new_code_cell(code)]), path)
    return path


def test_a_finished_kernel_flushes_its_files_and_runs_its_exit_handlers(tmp_path):
    code = """import atexit, pathlib
atexit.register(pathlib.Path("ended.txt").touch)
file = open("result.txt", "w")
file.write("42")"""
    execute(saved(tmp_path / "writer.ipynb", code))
    assert (tmp_path / "result.txt").read_text() == "42" and (tmp_path / "ended.txt").exists()


@pytest.mark.skipif(sys.platform == "win32", reason="it needs signals")
def test_a_kernel_does_not_wait_for_its_helpers_and_they_do_not_outlive_it(tmp_path):
    """Asked by Jupyter to shut down, it would signal its helper first. A resource tracker ignores that."""
    code = """import atexit, pathlib, subprocess, sys
helper = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
atexit.register(lambda: pathlib.Path("helper.txt").write_text(f"{helper.pid} {helper.poll()}"))"""
    execute(saved(tmp_path / "parent.ipynb", code))
    pid, status_at_exit = (tmp_path / "helper.txt").read_text().split()
    assert status_at_exit == "None"
    with suppress(psutil.NoSuchProcess):
        while psutil.Process(int(pid)).status() != psutil.STATUS_ZOMBIE:
            assert psutil.Process(int(pid)).create_time() > time.time() - 60, "the helper is still there"
            time.sleep(0.05)


def test_notebooks_side_by_side_share_the_cores(tmp_path):
    path = saved(tmp_path / "count.ipynb", "from lib.jobs.options import worker_limit; print(worker_limit())")
    with jobs.settings(workers=7):
        [notebook] = execute_all([path], 2)
    assert notebook.cells[1].outputs[0].text == "3\n"


def test_what_interact_printed_takes_the_place_of_its_widget(tmp_path):
    code = "import ipywidgets\n@ipywidgets.interact(n=(1, 9))\ndef square(n=7): print(n * n)"
    notebook = execute(saved(tmp_path / "interact.ipynb", code))
    assert [output.text for output in notebook.cells[1].outputs] == ["49\n"]
    assert "widgets" not in notebook.metadata


def test_printed_text_keeps_its_place_among_the_other_outputs(tmp_path):
    code = "print('1%', end='', flush=True); print('\\rdone', flush=True); display(5); print('after')"
    outputs = execute(saved(tmp_path / "order.ipynb", code)).cells[1].outputs
    assert [output.get("text") for output in outputs] == ["done\n", None, "after\n"]


@pytest.mark.parametrize("text", ["", "[]", "{}", "[" * 100_000], ids=len)
def test_what_is_not_a_notebook_is_refused(tmp_path, text):
    (path := tmp_path / "odd.ipynb").write_text(text)
    with pytest.raises(ValueError, match="not a Jupyter notebook"):
        execute(path)


def test_a_failing_cell_stops_the_report(tmp_path):
    with pytest.raises(ValueError, match=r"cell \[1\] with AssertionError: no"):
        execute(saved(tmp_path / "bad.ipynb", "assert 1 == 2, 'no'"))


def meeting(folder, name, other, then):
    """A notebook that goes on only once the other one has begun."""
    code = f"""import os, pathlib, time
pathlib.Path("{name}").write_text(str(os.getpid()))
for _ in range(3000):
    if not (os.path.exists("{other}") and os.path.getsize("{other}")):
        time.sleep(0.05)
assert os.path.exists("{other}")
{then}"""
    return saved(folder / f"{name}.ipynb", code)


def test_notebooks_run_side_by_side_and_come_back_in_order(tmp_path):
    paths = [meeting(tmp_path, "a", "c", "print('a')"), saved(tmp_path / "b.ipynb", "print('b')")]
    paths.append(meeting(tmp_path, "c", "a", "print('c')"))
    assert [notebook.cells[1].outputs[0].text for notebook in execute_all(paths, 2)] == ["a\n", "b\n", "c\n"]


def test_a_failure_stops_the_other_kernels(tmp_path):
    paths = [meeting(tmp_path, "a", "b", "1 / 0"), meeting(tmp_path, "b", "a", "time.sleep(600)")]
    with pytest.raises(ValueError, match=r"a.ipynb stopped .* ZeroDivisionError"):
        list(execute_all(paths, 2))
    assert not any(psutil.pid_exists(int((tmp_path / name).read_text())) for name in "ab")


@pytest.mark.parametrize("workers, memory, count", [(4, "8GB", 2), (1, "8GB", 1), (4, "4GB", 1)])
def test_only_the_suite_runs_two_at_a_time(tmp_path, workers, memory, count):
    with jobs.settings(workers=workers, memory=memory):
        assert how_many_at_once(find_notebooks()) == count
        assert how_many_at_once([*find_notebooks(), tmp_path / "mine.ipynb"]) == 1


def test_finding_and_copying(tmp_path):
    (path,) = find_notebooks(["02", "galois"])
    with pytest.raises(ValueError, match="02_galois"):
        find_notebooks(["nonsense"])
    (tmp_path / path.name).write_text("mine")
    copy_notebooks(tmp_path)
    assert (tmp_path / path.name).read_text() == "mine" and (tmp_path / "data/ising_512.csv").exists()
    guides = find_notebooks(["guides"])
    assert len(guides) == 4 and all((tmp_path / "guides" / guide.name).exists() for guide in guides)
