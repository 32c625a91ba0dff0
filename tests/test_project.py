"""The project's files are in step with one another."""

import ast
import json
import re
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
REQUIRED = PROJECT["dependencies"] + sum(PROJECT["optional-dependencies"].values(), [])
LAYERS = {"exact": 0, "jobs": 1, "display": 3, "cli": 4}  # the subjects are layer 2


def test_the_conda_environment_matches_pyproject():
    text = (ROOT / "environment.yml").read_text().partition("dependencies:")[2]
    listed = set(re.findall(r"^ +- (.+?)(?: +#.*)?$", text, re.M))
    assert listed == {*REQUIRED, "python" + PROJECT["requires-python"], "make", "pip", "pip:", "--editable ."}


def test_constraints_pin_every_requirement():
    lines = (ROOT / "constraints.txt").read_text().splitlines()
    pins = {canonicalize_name(name): version for name, _, version in (line.partition("==") for line in lines)}
    for requirement in map(Requirement, REQUIRED):
        assert pins[canonicalize_name(requirement.name)] in requirement.specifier


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_notebooks_are_saved_as_one_clean_run(path):
    """nbval compares nothing in a cell that was saved unexecuted."""
    cells = [cell for cell in json.loads(path.read_text())["cells"] if cell["cell_type"] == "code"]
    assert [cell["execution_count"] for cell in cells] == list(range(1, len(cells) + 1))
    outputs = [output for cell in cells for output in cell["outputs"]]
    assert not [out for out in outputs if out["output_type"] == "error" or out.get("name") == "stderr"]


def test_imports_run_one_way():
    for path in ROOT.glob("lib/*/**/*.py"):
        package = path.relative_to(ROOT).parts[1]
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                for top, used, *_ in ((prefix + alias.name + ".").split(".") for alias in node.names):
                    if top == "lib" and used != package:
                        assert LAYERS.get(used, 2) < LAYERS.get(package, 2), f"{path} imports lib.{used}"
