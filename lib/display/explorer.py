"""Explorers: controls that redraw a view in JupyterLab, and a still of that view everywhere else."""

import base64
import io
from collections.abc import Callable
from html import escape
from typing import Any

import ipywidgets
import matplotlib.pyplot as plt
from IPython.display import HTML, display
from matplotlib.figure import Figure

from lib.jobs.progress import in_live_notebook


def _parts(view: Any) -> tuple[Any, ...]:
    parts = view if isinstance(view, tuple) and not hasattr(view, "_fields") else (view,)
    for part in parts:
        if isinstance(part, Figure):
            plt.close(part)  # or pyplot would show it a second time
    return parts


def _as_html(part: Any) -> str:
    if isinstance(part, Figure):
        png = io.BytesIO()
        part.savefig(png, format="png")
        data = base64.b64encode(png.getvalue()).decode()
        return f'<img style="max-width:100%" alt="The explorer" src="data:image/png;base64,{data}">'
    if hasattr(part, "_repr_html_") and (html := part._repr_html_()):
        return f'<div class="jp-RenderedHTMLCommon">{html}</div>'
    if hasattr(part, "_repr_markdown_") and (text := part._repr_markdown_()):
        return "".join(f"<p>{escape(paragraph)}</p>" for paragraph in text.split("\n\n"))
    if hasattr(part, "_repr_latex_") and (latex := part._repr_latex_()):
        return f"<p>{escape(latex)}</p>"
    return f'<pre style="white-space:pre-wrap;line-height:1.4">{escape(str(part))}</pre>'


def live_view(draw: Callable[..., Any], controls: dict[str, Any]) -> Any:
    """The controls above the view that they redraw. Bad input is shown as its message."""
    view = ipywidgets.HTMLMath()

    def redraw(_change: Any = None) -> None:
        try:
            parts = _parts(draw(**{name: control.value for name, control in controls.items()}))
            view.value = "".join(map(_as_html, parts))
        except Exception as error:  # a widget's callback has nowhere else to report
            plt.close("all")
            view.value = f'<p role="alert" style="color:#D55E00">{escape(str(error) or repr(error))}</p>'

    for name, control in controls.items():
        control.description = control.description or name
        control.style.description_width = "initial"
        if control.has_trait("continuous_update"):
            control.continuous_update = False
        control.observe(redraw, "value")
    redraw()
    row = ipywidgets.Box(list(controls.values()), layout={"flex_flow": "row wrap"})
    return ipywidgets.VBox([row, view]).add_class("exact-lattice-explorer")


def explore(draw: Callable[..., Any], **controls: Any) -> None:
    """Show `draw(**values)` under ipywidgets `controls`; a batch run shows it once, at their first values.

    `draw` returns a figure, a table, a formula, some text, or a tuple of them.

    >>> explore(lambda n: f"{n}² = {n * n}", n=ipywidgets.IntSlider(7))
    <IPython.core.display.HTML object>
    7² = 49
    """
    if in_live_notebook():
        display(live_view(draw, controls))
        return
    values = {name: control.value for name, control in controls.items()}
    setting = ", ".join(f"{name} = {str(value)[:40]}" for name, value in values.items())
    display(
        HTML(f"<p><em>A still of the explorer at {escape(setting)}. Run the cell for its controls.</em></p>")
    )
    for part in _parts(draw(**values)):
        print(part) if isinstance(part, str) else display(part)
