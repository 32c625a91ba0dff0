"""Every test run starts from an empty cache, and hypothesis is seeded."""

import gc
import os
import tempfile

import hypothesis
import pytest

hypothesis.settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40)
hypothesis.settings.load_profile("seeded")


def pytest_configure(config):
    folder = tempfile.TemporaryDirectory(prefix="exact-lattice-")
    config.add_cleanup(folder.cleanup)
    config.usual_environment = dict(os.environ)
    os.environ["EXACT_LATTICE_CACHE"] = folder.name


def pytest_collection_finish():
    """Spare the garbage collector from walking through every imported library again and again."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture
def cache(tmp_path, monkeypatch):
    """An empty cache folder for one test."""
    monkeypatch.setenv("EXACT_LATTICE_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"
