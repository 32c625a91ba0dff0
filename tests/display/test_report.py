import nbformat
import psutil
import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from lib import jobs
from lib.display.notebooks import copy_notebooks, execute, execute_all, find_notebooks, how_many_at_once
from lib.display.report import write_report


def saved(path, code):
    text = "# A title\n\nAbout $x^2$.\n\n## Part\n\n[on](next.ipynb)\n\n## Part"
    nbformat.write(new_notebook(cells=[new_markdown_cell(text), new_code_cell(code)]), path)
    return path


def test_a_report_is_self_contained(tmp_path):
    notebook = execute(saved(tmp_path / "small.ipynb", "print(6 * 7)"))
    for name in ("first", "second"):
        page = BeautifulSoup(write_report(notebook, name, tmp_path).read_text(), "html.parser")
    assert page.title.text == "A title" and page.select_one(".output_subarea").text.strip() == "42"
    assert (
        not page.select("script[src], link, img[src^=http]") and len(page.select("script")[-1].text) > 10**6
    )
    assert [link["href"] for link in page.select("a")] == ["index.html", "#Part", "#Part-2", "next.html"]
    assert page.select_one("#Part-2") and page.select_one(".input .highlight").text == "print(6 * 7)\n"
    index = BeautifulSoup((tmp_path / "index.html").read_text(), "html.parser")
    assert [link["href"] for link in index.select("a")] == ["first.html", "second.html"]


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
