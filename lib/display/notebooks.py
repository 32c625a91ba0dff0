"""Finding, copying and executing the suite's notebooks."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from lib.jobs.files import atomic_write
from lib.jobs.progress import progress_bar


def notebook_folder() -> Path:
    """The notebooks inside an installed package, or beside `lib` in a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "notebooks" if (package / "notebooks").is_dir() else package.parent / "notebooks"


def find_notebooks(names: Sequence[str] = ()) -> list[Path]:
    """The notebooks named by path, by number or by a part of the name; all of them if none is named."""
    suite, found = sorted(notebook_folder().glob("*.ipynb")), []
    for name in names:
        is_path = name.endswith(".ipynb") and Path(name).is_file()
        matches = [Path(name)] if is_path else [path for path in suite if name.lower() in path.name]
        if not matches:
            raise ValueError(f"no notebook is called {name!r}; there are {', '.join(p.stem for p in suite)}")
        found += matches
    return list(dict.fromkeys(found)) or suite


def copy_notebooks(folder: Path) -> None:
    """Put working copies of the notebooks and their data in `folder`, leaving alone what is there."""
    source = notebook_folder()
    for path in [*source.glob("*.ipynb"), *source.glob("data/*")]:
        target = folder / path.relative_to(source)
        if path.is_file() and not target.exists():
            target.parent.mkdir(parents=True, exist_ok=True)
            with atomic_write(target) as file:  # a copy cut short would never be replaced
                file.write(path.read_bytes())


def execute(path: Path) -> Any:
    """The notebook with fresh outputs, run in its own folder by this interpreter."""
    import nbformat
    from jupyter_client.kernelspec import KernelSpecManager
    from nbclient import NotebookClient
    from nbclient.exceptions import CellExecutionError, DeadKernelError

    try:
        notebook = nbformat.read(path, as_version=4)
    except (ValueError, AttributeError, nbformat.ValidationError):
        raise ValueError(f"{path} is not a Jupyter notebook") from None
    notebook.metadata.pop("widgets", None)
    client = NotebookClient(
        notebook,
        kernel_name="python3",
        resources={"metadata": {"path": str(path.parent)}},
        store_widget_state=False,
        record_timing=False,
        coalesce_streams=True,
        shutdown_kernel="immediate",
        extra_arguments=["--log-level=ERROR"],
    )
    client.create_kernel_manager().kernel_spec_manager = KernelSpecManager(kernel_dirs=[])
    # Cell by cell, because client.execute() takes over Ctrl-C and answers it with a traceback.
    with progress_bar(path.stem, len(notebook.cells), "cell") as bar, client.setup_kernel():
        for index, cell in enumerate(notebook.cells):
            number = client.code_cells_executed + 1
            try:
                client.execute_cell(cell, index, number)
            except CellExecutionError as error:
                reason = re.sub(r"\x1b\[[\d;]*m", "", f"{error.ename}: {error.evalue}")
                raise ValueError(f"{path.name} stopped in cell [{number}] with {reason}") from None
            except DeadKernelError:
                raise ValueError(
                    f"the kernel died in cell [{number}] of {path.name}, perhaps for lack of memory"
                ) from None
            bar.update()
    return notebook


def store(notebook: Any, path: Path) -> None:
    """Write an executed notebook back."""
    import nbformat

    with atomic_write(path) as file:
        file.write(nbformat.writes(notebook).encode() + b"\n")
