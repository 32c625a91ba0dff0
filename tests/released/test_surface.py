"""Programs written against release 0.1.0 still run. 0.1.0.json is `surface()` as that release gave it."""

import importlib
import inspect
import json
from pathlib import Path

import pytest
import typer

from lib.cli import _application

PACKAGES = [
    "exact",
    "exact.transform",
    "jobs",
    "ising",
    "lattice_gas",
    "modular",
    "graphs",
    "guessing",
    "display",
]
NUMBERED = inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD


def parameters(thing):
    """Each parameter by its place and by its name, with its default."""
    if not (inspect.isroutine(thing) or inspect.isclass(thing)) or "lib" not in str(thing.__module__):
        return {}
    try:
        listed = inspect.signature(thing).parameters.values()
    except ValueError:  # an exception with no __init__ of its own
        return {}
    return {
        f"{place if p.kind in NUMBERED else '*'} {p.name}": (
            "required" if p.default is p.empty else "function" if callable(p.default) else repr(p.default)
        )
        for place, p in enumerate(listed)
    }


def surface():
    """The parameters of every public name and method, and the options of every command."""
    found = {}
    for package in PACKAGES:
        module = importlib.import_module(f"lib.{package}")
        for name in module.__all__:
            found[f"{package}.{name}"] = parameters(thing := getattr(module, name))
            for member in vars(thing) if inspect.isclass(thing) else ():
                if not member.startswith("_"):
                    found[f"{package}.{name}.{member}"] = parameters(getattr(thing, member))
    for name, command in typer.main.get_command(_application()).commands.items():
        flags = [flag for p in command.params for flag in p.opts + p.secondary_opts]
        found[f"exact-lattice {name}"] = dict.fromkeys([*flags, *getattr(command, "commands", ())], "")
    return found


@pytest.mark.parametrize("release", sorted(Path(__file__).parent.glob("*.json")), ids=lambda path: path.stem)
def test_nothing_released_has_gone_or_changed(release):
    now = surface()
    for name, then in json.loads(release.read_text()).items():
        assert name in now
        for parameter, default in then.items():
            assert parameter in now[name] and default in ("required", now[name][parameter]), (name, parameter)
        assert "required" not in (now[name][parameter] for parameter in now[name].keys() - then), name
