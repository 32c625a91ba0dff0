"""Finding, copying and executing the suite's notebooks."""

import os
import re
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path
from subprocess import Popen, TimeoutExpired
from typing import Any

import psutil

from lib.files.writing import atomic_write
from lib.jobs.budget import memory_budget
from lib.jobs.options import worker_limit
from lib.jobs.progress import progress_bar
from lib.jobs.workers import THREAD_VARIABLES

MEMORY_FOR_TWO = 6e9  # bytes in which any two of the suite's notebooks run side by side
SECONDS_TO_END = 60.0  # for a kernel that has finished, before it is stopped by force
# These start first, so that the short ones can fill the end and no core is left idle.
LONG_NOTEBOOKS = ("01_", "03_", "05_", "06_", "monte_carlo")
# By default Python looks for unreachable cycles after every 700 new objects, and plotting makes millions.
# Each kernel runs this first. `__import__` leaves no name behind for the notebook to meet.
COLLECT_SELDOM = "__import__('gc').set_threshold(50_000)"
GUIDES = "guides"  # their folder, within that of the notebooks
FOLDED_TAG = "hide-input"  # on cells of imports, plotting and bookkeeping
WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"


def notebook_folder() -> Path:
    """The notebooks inside an installed package, or beside `lib` in a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "notebooks" if (package / "notebooks").is_dir() else package.parent / "notebooks"


def suite() -> list[Path]:
    """The notebooks that come with the package: those on the papers, and then the guides."""
    folder = notebook_folder()
    return [*sorted(folder.glob("*.ipynb")), *sorted(folder.glob(f"{GUIDES}/*.ipynb"))]


def find_notebooks(names: Sequence[str] = ()) -> list[Path]:
    """The notebooks named by path, by number or by a part of the name; all of them if none is named."""
    folder = notebook_folder()
    found = []
    for name in names:
        if name.endswith(".ipynb") and Path(name).is_file():
            found.append(Path(name))
            continue
        matches = [path for path in suite() if name.lower() in path.relative_to(folder).as_posix()]
        if not matches:
            choices = ", ".join(path.stem for path in suite())
            raise ValueError(f"no notebook is called {name!r}; there are {choices}")
        found += matches
    each_once = {path.resolve(): path for path in found}
    return list(each_once.values()) or suite()


def copy_notebooks(folder: Path) -> None:
    """Put working copies of the notebooks and their data in `folder`, leaving alone what is there."""
    source = notebook_folder()
    for path in [*suite(), *source.glob("data/*")]:
        target = folder / path.relative_to(source)
        if path.is_file() and not target.exists():
            target.parent.mkdir(parents=True, exist_ok=True)
            with atomic_write(target) as file:  # a copy cut short would never be replaced
                file.write(path.read_bytes())


def read_notebook(path: Path) -> Any:
    """The notebook in a file, without the state of widgets from an earlier run."""
    import nbformat

    try:
        notebook = nbformat.read(path, as_version=4)
    except (ValueError, AttributeError, RecursionError, nbformat.ValidationError):
        raise ValueError(f"{path} is not a Jupyter notebook") from None
    notebook.metadata.pop("widgets", None)
    return notebook


def _captured_outputs(widget: str, states: dict[str, Any]) -> list[Any]:
    """What the Output widgets in a widget have captured. `states` has every widget's state by its id."""
    state = states.get(widget, {})
    outputs = list(state.get("outputs", []))
    for child in state.get("children", []):
        outputs += _captured_outputs(child.removeprefix("IPY_MODEL_"), states)
    return outputs


def _show_captured_outputs(cell: Any, states: dict[str, Any]) -> None:
    """A widget cannot work without a kernel, so put what it showed, as under `interact`, in its place."""
    import nbformat

    outputs: list[Any] = []
    for output in cell.outputs:
        view = output.get("data", {}).get(WIDGET_VIEW)
        captured = _captured_outputs(view["model_id"], states) if view else []
        outputs += map(nbformat.from_dict, captured or [output])
    cell.outputs = outputs


def _join_printed_text(cell: Any) -> None:
    """Join the pieces in which printed text arrives. nbclient would also join those with a figure between."""
    outputs: list[Any] = []
    for output in cell.outputs:
        if output.output_type == "stream" and outputs and outputs[-1].get("name") == output.name:
            outputs[-1].text += output.text
        else:
            outputs.append(output)
    for output in outputs:
        if output.output_type == "stream":  # a carriage return, as in a progress bar, starts its line again
            output.text = re.sub(r"^.*\r(?=[^\n])", "", output.text, flags=re.MULTILINE)
    cell.outputs = outputs


def _let_end(channels: Any, kernel: Popen[bytes]) -> None:
    """Have a kernel end as a script would, flushing the files that it left open. Then stop what it started.

    Jupyter's own request to shut down would wait half a minute for any kernel that has used workers. They
    leave Python's resource trackers behind, which ignore all signals to end until the kernel has gone.
    """
    helpers = psutil.Process(kernel.pid).children(recursive=True)
    channels.execute("__import__('IPython').get_ipython().ask_exit()", silent=True)
    with suppress(TimeoutExpired):  # the caller kills a kernel that is still there
        kernel.wait(SECONDS_TO_END)
    for helper in helpers:
        with suppress(psutil.Error):
            helper.terminate()


def execute(
    path: Path, started: Callable[[psutil.Process], None] = lambda kernel: None, cores: int | None = None
) -> Any:
    """The notebook with fresh outputs, run in its own folder by this interpreter.

    `started` is told the kernel's process, so that another thread can stop it. If `cores` is given, the
    notebook has at most so many workers, and so many threads for BLAS unless the user has chosen those.
    """
    from jupyter_client.kernelspec import KernelSpecManager
    from nbclient import NotebookClient
    from nbclient.exceptions import CellExecutionError, DeadKernelError

    notebook = read_notebook(path)
    client = NotebookClient(
        notebook,
        kernel_name="python3",
        resources={"metadata": {"path": str(path.parent)}},
        record_timing=False,
        shutdown_kernel="immediate",
        extra_arguments=["--log-level=ERROR", f"--IPKernelApp.code_to_run={COLLECT_SELDOM}"],
    )
    # With no folders of kernels to look in, "python3" is this interpreter and no other.
    manager: Any = client.create_kernel_manager()
    manager.kernel_spec_manager = KernelSpecManager(kernel_dirs=[])

    environment = dict(os.environ)
    if cores is not None:
        threads = dict.fromkeys(THREAD_VARIABLES, str(cores))
        environment = threads | environment | {"EXACT_LATTICE_WORKERS": str(cores)}

    # Cell by cell, because client.execute() takes over Ctrl-C and answers it with a traceback.
    with progress_bar(path.stem, len(notebook.cells), "cell") as bar, client.setup_kernel(env=environment):
        started(psutil.Process(manager.provisioner.pid))
        for index, cell in enumerate(notebook.cells):
            number = client.code_cells_executed + 1
            try:
                client.execute_cell(cell, index, number)
            except CellExecutionError as error:
                reason = re.sub(r"\x1b\[[\d;]*m", "", f"{error.ename}: {error.evalue}")  # no colour codes
                raise ValueError(f"{path.name} stopped in cell [{number}] with {reason}") from None
            except DeadKernelError:
                raise ValueError(
                    f"the kernel died in cell [{number}] of {path.name}, perhaps for lack of memory"
                ) from None
            bar.update()
        _let_end(client.kc, manager.provisioner.process)

    for cell in notebook.cells:
        if cell.cell_type == "code":
            _show_captured_outputs(cell, client.widget_state)
            _join_printed_text(cell)
    return notebook


def how_many_at_once(paths: Sequence[Path]) -> int:
    """Two of the suite's notebooks, if the settings allow. A user's own may need each other's files."""
    independent = set(paths) <= set(suite())
    return 2 if independent and worker_limit() > 1 and memory_budget() >= MEMORY_FOR_TWO else 1


def execute_all(paths: Sequence[Path], at_once: int) -> Generator[Any, None, None]:
    """The executed notebooks in order. Whatever ends the loop early kills the kernels still at work."""
    if at_once == 1:
        yield from map(execute, paths)
        return
    kernels: list[psutil.Process] = []
    pool = ThreadPoolExecutor(at_once)
    cores = max(worker_limit() // at_once, 1)  # more workers than cores would only add their own costs
    long_first = sorted(paths, key=lambda path: not path.name.startswith(LONG_NOTEBOOKS))
    run_of = {path: pool.submit(execute, path, kernels.append, cores) for path in long_first}
    runs = [run_of[path] for path in paths]
    try:
        yield from (run.result() for run in runs)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        while unfinished := [run for run in runs if not run.done()]:
            for kernel in kernels:
                with suppress(psutil.NoSuchProcess):
                    kernel.kill()
            wait(unfinished, timeout=0.1)


def store(notebook: Any, path: Path) -> None:
    """Write an executed notebook back, with the tagged cells folded for JupyterLab."""
    import nbformat

    for cell in notebook.cells:
        if FOLDED_TAG in cell.metadata.get("tags", []):
            cell.metadata.setdefault("jupyter", {})["source_hidden"] = True
    with atomic_write(path) as file:
        file.write(nbformat.writes(notebook).encode() + b"\n")
