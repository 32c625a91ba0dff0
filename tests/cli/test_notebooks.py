import json
import os
import signal
import subprocess
import sys
import time
from importlib import metadata
from urllib.error import HTTPError
from urllib.request import ProxyHandler, build_opener

import nbformat
import psutil
import pytest
from nbformat.v4 import new_code_cell, new_notebook


def test_lab_serves_working_copies_on_loopback_behind_a_token(tmp_path):
    (folder := tmp_path / "mine").mkdir()
    (folder / "02_galois.ipynb").write_text("my own")
    private = {f"JUPYTER_{name}_DIR": str(tmp_path / "jupyter") for name in ("RUNTIME", "CONFIG", "DATA")}
    words = [sys.executable, "-m", "lib.cli", "lab", folder, "--no-browser", "--allow-root"]
    lab = psutil.Popen(words, env=os.environ | private, stderr=subprocess.DEVNULL)
    try:
        while not (notes := list(tmp_path.glob("jupyter/jpserver-*-open.html"))):
            assert lab.poll() is None and time.time() - lab.create_time() < 300
            time.sleep(0.1)
        server = json.loads(next(notes[0].parent.glob("jpserver-*.json")).read_text())
        contents, browser = f"{server['url']}api/contents", build_opener(ProxyHandler({}))
        with pytest.raises(HTTPError, match="403"):
            browser.open(contents)
        names = [
            item["name"] for item in json.load(browser.open(f"{contents}?token={server['token']}"))["content"]
        ]
        assert {connection.laddr.ip for connection in lab.net_connections()} <= {"127.0.0.1", "::1"}
    finally:
        lab.terminate()
        lab.wait(60)
    assert sorted(name[:2] for name in names) == ["01", "02", "03", "04", "05", "06", "da"]
    assert (folder / "02_galois.ipynb").read_text() == "my own" and (folder / "data/ising_512.csv").exists()


def test_a_value_for_jupyterlab_is_not_taken_for_the_folder(command, tmp_path):
    assert "--name=value" in command("lab", "--port", 8890, fails=True) and not list(tmp_path.iterdir())


def test_the_version(command):
    assert command("--version") == f"exact-lattice {metadata.version('exact-lattice')}\n"


@pytest.mark.parametrize("at_once", [1, 2])
def test_ctrl_c_stops_a_report_quietly_with_its_kernels(tmp_path, at_once):
    cell = new_code_cell("import os, time; open(f'{os.getpid()}.started', 'w').close(); time.sleep(600)")
    names = ["a.ipynb", "b.ipynb", "c.ipynb"]
    for name in names:
        nbformat.write(new_notebook(cells=[cell]), tmp_path / name)
    program = f"import lib.cli, lib.display.notebooks as n; n.how_many_at_once = lambda _: {at_once}"
    report = psutil.Popen(
        [sys.executable, "-c", f"{program}; lib.cli.main()", "report", *names],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while len(list(tmp_path.glob("*.started"))) < at_once:
        assert report.poll() is None
        time.sleep(0.05)
    kernels = report.children()
    report.send_signal(signal.SIGINT)
    assert report.communicate(timeout=120)[1] == b"" and report.returncode == 130
    assert len(list(tmp_path.glob("*.started"))) == len(kernels) == at_once
    assert not any(kernel.is_running() for kernel in kernels)
