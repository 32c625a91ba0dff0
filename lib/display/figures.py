"""Figures with a caption and a description, drawn sharply, and ready to be cut into panels on a phone."""

import base64
import io
from dataclasses import dataclass
from html import escape

import matplotlib.pyplot as plt
from IPython.display import display
from matplotlib.figure import Figure
from PIL import Image

from lib.display.text import as_markdown, split_title

METADATA_KEY = "exact_lattice"  # under which notebooks and outputs carry what the reports need
SHOWN_DPI = 100  # CSS pixels to an inch of figure
DRAWN_DPI = 2 * SHOWN_DPI  # sharp on a screen with two device pixels to each CSS pixel
ROW_THAT_WRAPS = "display:flex;flex-wrap:wrap;justify-content:center;align-items:center"
NARROWEST_PANEL = 1.6  # inches; anything narrower, such as a colour bar, stays with its neighbour


def png_bytes(image: Image.Image) -> bytes:
    """The image as a PNG of 256 colours. A plot has few, and the file is a third of the size."""
    if image.mode != "P":
        image = image.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    file = io.BytesIO()
    image.save(file, format="png")
    return file.getvalue()


def data_address(content: bytes, media_type: str = "image/png") -> str:
    """An address that holds the content itself, so that a page needs no other file."""
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


def _gaps_between_panels(figure: Figure) -> list[float]:
    """Where a vertical cut meets nothing, as fractions of the width. The figure must have been drawn."""
    artists = [*figure.axes, *figure.texts, *figure.legends, *figure.artists, *figure.patches, *figure.lines]
    boxes = [artist.get_tightbbox() for artist in artists if artist.get_visible()]
    spans = sorted((box.x0, box.x1) for box in boxes if box is not None and box.width > 0)
    width = figure.bbox.width
    narrowest = NARROWEST_PANEL * figure.dpi

    cuts = []
    last_cut = 0.0
    covered_to = spans[0][1] if spans else width
    for left, right in spans[1:]:
        middle = (covered_to + left) / 2
        is_gap = left >= covered_to
        if is_gap and min(right - left, middle - last_cut) >= narrowest:
            cuts.append(round(float(middle / width), 4))
            last_cut = middle
        covered_to = max(covered_to, right)
    return cuts


def _overflows(figure: Figure) -> bool:
    """Whether something, such as a legend, lies past the edge of a figure that does not lay itself out."""
    if figure.get_layout_engine() is not None:
        return False
    drawn = figure.get_tightbbox()  # in inches
    return bool(
        min(drawn.x0, drawn.y0) < 0 or drawn.x1 > figure.get_figwidth() or drawn.y1 > figure.get_figheight()
    )


@dataclass(frozen=True, repr=False)
class Captioned:
    """A finished figure, as `captioned` returns it."""

    png: bytes
    width: int  # in CSS pixels
    cuts: list[float]  # the gaps between its panels, as fractions of the width
    caption: str
    alt: str

    def __repr__(self) -> str:
        return f"<Figure: {self.caption}>"

    def _ipython_display_(self) -> None:
        # Two outputs, since nbval skips a picture but would compare one that was wrapped in HTML.
        display(
            {"image/png": base64.b64encode(self.png).decode(), "text/plain": self.alt},
            metadata={"image/png": {"width": self.width, "alt": self.alt}, METADATA_KEY: {"cuts": self.cuts}},
            raw=True,
        )
        title, rest = split_title(self.caption)
        markdown = f"**{as_markdown(title)}** {as_markdown(rest)}".strip()
        display({"text/markdown": markdown, "text/plain": self.caption}, raw=True)

    def as_html(self) -> str:
        """One HTML figure, whose panels stand side by side where they fit and stack where they do not."""
        image = Image.open(io.BytesIO(self.png))
        edges = [0, *(round(cut * image.width) for cut in self.cuts), image.width]
        pictures = []
        for number, (left, right) in enumerate(zip(edges, edges[1:], strict=False), 1):
            panel = png_bytes(image.crop((left, 0, right, image.height))) if self.cuts else self.png
            shown_width = round(self.width * (right - left) / image.width)
            alt = self.alt if number == 1 else f"Panel {number} of the figure just described"
            pictures.append(
                f'<img width="{shown_width}" style="max-width:100%;height:auto" '
                f'alt="{escape(alt)}" src="{data_address(panel)}">'
            )
        title, rest = split_title(self.caption)
        caption = (
            f"<figcaption><strong>{escape(title)}</strong> {escape(rest)}</figcaption>"
            if self.caption
            else ""
        )
        return f'<figure><div style="{ROW_THAT_WRAPS}">{"".join(pictures)}</div>{caption}</figure>'


def captioned(figure: Figure, caption: str, alt: str) -> Captioned:
    """Finish a figure, and give it a caption and a description. Make this a cell's last expression.

    Parameters
    ----------
    figure : matplotlib.figure.Figure
        The drawing. It is closed, so that pyplot does not show it a second time.
    caption : str
        Text, with formulas between dollar signs. Its first sentence, with any "Figure 3." before it,
        is the title that a report lists. The rest should say what to see.
    alt : str
        What the picture shows, for a reader who cannot see it.

    Returns
    -------
    Captioned
        An object that Jupyter shows as the picture above its caption. An explorer may return it too.

    Raises
    ------
    TypeError
        If `figure` is not a matplotlib figure.

    Notes
    -----
    A report cuts the picture wherever a vertical line meets nothing, so that panels stack on a phone.
    A title or a legend that spans several panels, or lies past the figure's edge, keeps them together.

    Examples
    --------
    >>> figure, axes = plt.subplots()
    >>> lines = axes.plot([0, 1, 4, 9])
    >>> captioned(figure, "The squares. They grow ever faster.", "A rising curve")
    <Figure: The squares. They grow ever faster.>
    """
    if not isinstance(figure, Figure):
        raise TypeError(f"expected a matplotlib figure, not {type(figure).__name__}")
    figure.set_dpi(DRAWN_DPI)  # so that the panels are measured as they are drawn
    file = io.BytesIO()
    # The cuts are fractions of the figure's own width, so they hold only if the picture has the same edges.
    overflows = _overflows(figure)
    with plt.rc_context({"savefig.bbox": "tight" if overflows else "standard"}):
        figure.savefig(file, format="tiff", dpi=DRAWN_DPI, facecolor="white")  # no time goes on compressing
    cuts = [] if overflows else _gaps_between_panels(figure)
    plt.close(figure)
    image = Image.open(file)
    return Captioned(
        png=png_bytes(image),
        width=round(image.width * SHOWN_DPI / DRAWN_DPI),
        cuts=cuts,
        caption=caption,
        alt=alt,
    )
