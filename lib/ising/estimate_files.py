"""Reading a Monte Carlo estimate of g or ln g in the forms that people save it."""

import re
from decimal import Decimal
from typing import NamedTuple

from lib.jobs.files import FilePath, read_text

_NUMBER = re.compile(r"[+-]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d{1,9})?|inf(?:inity)?|nan)", re.I | re.A)
_NOTHING = {"", "na", "n/a", "#n/a", "null", "none", "indeterminate", "-"}
_COMMENT = re.compile(r"\s*(#(?!N/A)|%|//|!)")
_LOG_NAME = re.compile(r"(ln|log)[\W_]*(g|dos|omega|ω|n)([\W_]*e\W*)?|s(\(e\))?|entropy", re.I)
_PLAIN_NAME = re.compile(r"(g|dos|omega|ω)([\W_]*e\W*)?|counts?|states|degeneracy", re.I)
_ENERGY_NAME = re.compile(r"e|energy|energies", re.I)


class Entry(NamedTuple):
    """One level of an estimate. A bare list has no energies. `place` says where it stands, for messages."""

    place: str
    energy: Decimal | None
    value: Decimal


def _number(field: str) -> Decimal | None:
    """A number as C, Fortran, Python or Mathematica prints it; nan for a missing value; None for a word."""
    text = re.sub(r"`+[\d.]*", "", field).replace("*^", "e")
    text = re.sub(r"(?<=[\d.])[dD](?=[+-]?\d)", "e", text)
    if text.lower() in _NOTHING:
        return Decimal("nan")
    return Decimal(text) if _NUMBER.fullmatch(text) else None


def _fields(line: str) -> list[str]:
    """A line's fields. Where semicolons or blanks separate them, a comma within one is a decimal comma."""
    if re.search(r'"[^",;]*\d,\d[^",;]*"', line) and not re.search(r"[;\t]", line):
        raise ValueError("a comma within a quoted number is ambiguous; save it with a decimal point only")
    line = re.sub(r"\b(ln|log) +(?=[A-Za-z])", r"\1", re.sub(r"[\"']", "", line), flags=re.I).strip()
    if re.search(r"[;\t|]", line):
        fields = re.split(r" *[;|] *|\s*\t\s*", line) if re.search(r"[;|]", line) else line.split()
    elif "," in line and not re.fullmatch(r"[^\s,]+(,\d[^\s,]*)?( +[^\s,]+(,\d[^\s,]*)?)+", line):
        fields = line.split(",")
    else:
        fields = line.split()
    fields = [field.strip(" \t,").replace(",", ".") for field in fields]
    while fields and not fields[-1]:
        fields.pop()
    return fields


def _columns(names: list[str], width: int) -> tuple[int, int, bool | None]:
    """The columns of E and of the value, and whether that is a logarithm, as far as a header tells."""

    def find(pattern: re.Pattern[str]) -> int | None:
        return next((i for i, name in enumerate(names) if pattern.fullmatch(name)), None)

    energy, log, plain = (find(pattern) for pattern in (_ENERGY_NAME, _LOG_NAME, _PLAIN_NAME))
    value = plain if log is None else log
    if len(names) != width or value is None:
        return 0, min(1, width - 1), None
    return int(value == 0) if energy is None else energy, value, log is not None


def _bracketed_entries(text: str, first_line: int, path: FilePath) -> list[Entry]:
    """The entries of a Mathematica, Maple or Python list of values, or of pairs."""
    groups: list[list[tuple[str, Decimal]]] = [[]]
    depth, line = 0, first_line
    for token in re.findall(r"\n|[\[\]{}()]|[^\s,;:\[\]{}()]+", text):
        if token == "\n":
            line += 1
        elif token in "[{(":
            depth += 1
        elif token in "]})":
            depth -= 1
            groups.append([])
        elif (number := _number(token)) is None:
            raise ValueError(f"{path}, line {line}: {token[:30]!r} is not a number")
        else:
            groups[-1].append((f"{path}, line {line}", number))
    if depth:
        raise ValueError(f"{path}, line {line}: the brackets do not match; was the file cut short?")
    groups = [group for group in groups if group]
    if len(groups) == 1 and ":" in text:  # a Python dictionary
        groups = [groups[0][i : i + 2] for i in range(0, len(groups[0]), 2)]
    elif len(groups) == 1:
        return [Entry(place, None, value) for place, value in groups[0]]
    for group in groups:
        if len(group) != 2:
            raise ValueError(f"{group[0][0]}: expected a pair of an energy and a value")
    return [Entry(place, energy, value) for (place, energy), (_, value) in groups]


def read_estimate(path: FilePath) -> tuple[list[Entry], bool | None]:
    """A file's entries, and whether its header says that they are logarithms."""
    text = re.sub(r"\(\*.*?\*\)", lambda match: "\n" * match[0].count("\n"), read_text(path), flags=re.S)
    lines = re.sub(r"\\\n *", "", text).split("\n")
    rows: list[tuple[str, list[Decimal]]] = []
    names: list[str] = []
    for index, whole_line in enumerate(lines):
        place, (line, *comment) = f"{path}, line {index + 1}", _COMMENT.split(whole_line, maxsplit=1)
        if not rows and (opening := re.match(r"\s*(\w+\s*:?=\s*)?(?=[\[{(][\s\[{(]*([-+.\d]|$))", line)):
            rest = [line[opening.end() :]] + [_COMMENT.split(later)[0] for later in lines[index + 1 :]]
            return _bracketed_entries("\n".join(rest), index + 1, path), None
        try:
            fields = _fields(line)
            if not rows and comment and not fields:
                names = _fields(comment[-1]) or names
        except ValueError as error:
            raise ValueError(f"{place}: {error}") from None
        numbers = [number for field in fields if (number := _number(field)) is not None]
        if fields and len(numbers) == len(fields):
            rows.append((place, numbers))
        elif fields and not rows and (not fields[0] or _number(fields[0]) is None):
            names = fields  # a title or a header
        elif fields:
            word = next(field for field in fields if _number(field) is None)
            raise ValueError(f"{place}: {word[:30]!r} is not a number")
    if not rows:
        raise ValueError(f"{path} holds no numbers")
    width = len(rows[0][1])
    energy, value, log = _columns(names, width)
    if len(rows) == 1 or max(len(numbers) for _, numbers in rows) == 1:
        return [Entry(place, None, number) for place, numbers in rows for number in numbers], log
    for place, numbers in rows:
        if len(numbers) > width or len(numbers) <= energy:
            raise ValueError(f"{place}: expected {width} columns, as on the first line, not {len(numbers)}")
    return [Entry(place, row[energy], (row + [Decimal("nan")] * width)[value]) for place, row in rows], log
