import nbformat
import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from lib.display.notebooks import copy_notebooks, execute, find_notebooks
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


def test_finding_and_copying(tmp_path):
    (path,) = find_notebooks(["02", "galois"])
    with pytest.raises(ValueError, match="02_galois"):
        find_notebooks(["nonsense"])
    (tmp_path / path.name).write_text("mine")
    copy_notebooks(tmp_path)
    assert (tmp_path / path.name).read_text() == "mine" and (tmp_path / "data/ising_512.csv").exists()
