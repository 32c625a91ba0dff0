"""Progress bars, shown where someone is watching: in a terminal, or in a live notebook."""

import sys
from functools import cache
from typing import Any

from lib.jobs.options import switch


def in_live_notebook() -> bool:
    """Batch runs (nbval, nbclient) tell the kernel that nobody is there to answer a prompt."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    kernel = getattr(shell, "kernel", None)
    return kernel is not None and bool(kernel.get_parent().get("content", {}).get("allow_stdin"))


@cache
def _widget_bar() -> Any:
    from tqdm.notebook import tqdm

    class Bar(tqdm):
        """tqdm leaves a red bar behind if work stops short of the total, as a sweep does when outrun."""

        def close(self) -> None:
            self.n = self.total
            super().close()

    return Bar


def progress_bar(label: str, total: int, unit: str, done: int = 0) -> Any:
    """A tqdm bar on standard error that appears after half a second and vanishes when it is closed."""
    from tqdm import tqdm

    live, shown = in_live_notebook(), switch("progress")
    if shown is None:
        shown = live or (sys.stderr is not None and sys.stderr.isatty())
    bar = _widget_bar() if live and shown else tqdm
    return bar(desc=label, total=total, initial=done, unit=unit, leave=False, delay=0.5, disable=not shown)
