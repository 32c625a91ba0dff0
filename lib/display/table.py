"""A table that prints as text and typesets in Jupyter."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import Any


def _cell(value: Any, spec: str) -> str:
    if value is None:
        return ""
    if isinstance(value, str) or not spec:
        return str(value)
    return format(float(value), spec)


class Table:
    """Rows under headings. `formats` has a float format for each column, or one for all; "" means `str`.

    Text is escaped, and `$...$` is typeset. The text form is complete, so nbval compares every entry.

    >>> Table(["n", "1/n"], [(n, 1 / n) for n in (3, 16)], formats=["", ".3f"], caption="Reciprocals")
    Reciprocals
     n    1/n
     3  0.333
    16  0.062
    """

    def __init__(
        self,
        headings: Sequence[str],
        rows: Iterable[Iterable[Any]],
        *,
        formats: str | Sequence[str] = "",
        caption: str = "",
    ) -> None:
        self.headings, self.caption = [str(heading) for heading in headings], caption
        specs = [formats] * len(headings) if isinstance(formats, str) else formats
        values = [list(row) for row in rows]
        if any(len(row) != len(headings) for row in [specs, *values]):
            raise ValueError(
                f"every row, and the formats, must have {len(headings)} entries like the headings"
            )
        self.cells = [[_cell(value, spec) for value, spec in zip(row, specs, strict=True)] for row in values]
        self._words = [
            bool(values) and all(isinstance(row[i], str) for row in values) for i in range(len(specs))
        ]

    def __repr__(self) -> str:
        rows = [self.headings, *self.cells]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = [
            "  ".join(
                cell.ljust(width) if words else cell.rjust(width)
                for cell, width, words in zip(row, widths, self._words, strict=True)
            ).rstrip()
            for row in rows
        ]
        return "\n".join([self.caption, *lines] if self.caption else lines)

    def _repr_html_(self) -> str:
        def row(tag: str, cells: list[str]) -> str:
            styles = [' style="text-align:left"' if words else "" for words in self._words]
            parts = (
                f"<{tag}{style}>{escape(cell)}</{tag}>" for cell, style in zip(cells, styles, strict=True)
            )
            return f"<tr>{''.join(parts)}</tr>\n"

        caption = f"<caption>{escape(self.caption)}</caption>" if self.caption else ""
        body = "".join(row("td", cells) for cells in self.cells)
        return f"<table>{caption}<thead>{row('th', self.headings)}</thead><tbody>{body}</tbody></table>"
