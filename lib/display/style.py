"""One look for every figure, in colours that colour-blind readers can tell apart."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure

# The palette of Okabe and Ito: blue, vermilion, green, orange, purple, sky blue, black.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#000000")

_STYLE: Any = {
    "axes.prop_cycle": f"cycler(color={list(COLOURS)})",
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 11,
    "figure.dpi": 100,
    "figure.titlesize": 12,
    "font.size": 10,
    "image.cmap": "viridis",
    "legend.fontsize": 9,
    "legend.frameon": False,
    "lines.linewidth": 1.4,
    "lines.markersize": 4,
}


def panels(*labels: tuple[str, str], title: str = "", height: float = 3.5, width: float | None = None) -> Any:
    """A figure and its axes side by side, one for each pair of (x label, y label). Sets the house style.

    >>> figure, left, right = panels(("K", "F"), ("K", "U"), title="Figure 1")
    >>> plt.close(figure)
    """
    plt.rcParams.update(_STYLE)
    figure: Figure = plt.figure(
        figsize=(width or (5.8 if len(labels) == 1 else 9), height), layout="constrained"
    )
    row = figure.subplots(1, len(labels), squeeze=False)[0]
    for axes, (x, y) in zip(row, labels, strict=True):
        axes.set(xlabel=x, ylabel=y)
    if title:
        figure.suptitle(title)
    return figure, *row


def shades(count: int) -> list[Any]:
    """Colours from light to dark, for curves that have an order, such as growing lattices.

    >>> len(shades(8))
    8
    """
    return list(plt.colormaps["viridis"](np.linspace(0.9, 0.1, count)))
