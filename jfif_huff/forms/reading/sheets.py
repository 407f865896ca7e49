"""Rows under a header, as spreadsheets save them: any separator, titles and empty rows."""

import csv
import io
import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from jfif_huff import limits
from jfif_huff.errors import FormatError
from jfif_huff.forms import spelling
from jfif_huff.forms.reading.source import Source

SEPARATORS = ",;\t|"
SYMBOL = r"symbols?|sym|char(acter)?|letter|byte|word|token|message|key|name|huffval"

_TITLE_SIZE = 8192
_WITH_ZERO_DECIMALS = re.compile(r"(0|-?[1-9][0-9]*+)[.,]00?")
_REMARK = re.compile(r"\(.*\)|\[.*\]|[\s_'\"%]")


class Row(NamedTuple):
    line: int
    cells: dict[str, str]
    """By the column's role. A cell of nothing but spaces is one space."""

    def error(self, message: str) -> FormatError:
        return FormatError(f"line {self.line}: {message}")

    @property
    def symbol(self) -> spelling.Symbol:
        cell = self.cells["symbol"]
        if not cell:
            raise self.error("the symbol is missing")
        if len(cell) > 1 and cell[0] == "'":  # our own quoting, or a spreadsheet's mark for text
            return spelling.unquoted(cell) if cell[-1] == "'" else cell[1:]
        number = _WITH_ZERO_DECIMALS.fullmatch(cell)
        return spelling.from_word(number[1] if number else cell)


class Header(NamedTuple):
    separator: str
    line: int
    """0 if the sheet has no header."""
    roles: list[str | None]


def find_header(source: Source, roles: Mapping[str, str]) -> Header | None:
    """The first line that names the symbol column and another. `roles` gives their patterns."""
    for number, line in enumerate(source.text[:_TITLE_SIZE].split("\n"), 1):
        for separator in SEPARATORS:
            found: list[str | None] = []
            for cell in line.split(separator):
                name = _REMARK.sub("", cell).lower()
                matches = (role for role, names in roles.items() if re.fullmatch(names, name))
                found.append(next((role for role in matches if role not in found), None))
            if "symbol" in found and len(set(found) - {None}) > 1:
                return Header(separator, number, found)
    return None


def rows(source: Source, header: Header) -> Iterator[Row]:
    """The rows below the header that hold anything."""
    lines = io.StringIO(source.text)
    title = [lines.readline() for _ in range(header.line)]
    reader = csv.reader(lines, delimiter=header.separator, strict=True, skipinitialspace=True)
    try:
        names = next(csv.reader(title[-1:], delimiter=header.separator), [])
        for count, cells in enumerate(reader):
            limits.SYMBOLS.enforce(count // 2)
            cells = [cell.strip() or cell[:1] for cell in cells]
            is_comment = len(cells) > 0 and cells[0].startswith("# ")
            if is_comment or not "".join(cells).strip() or cells == names:
                continue
            padded = cells + [""] * len(header.roles)
            named = {role: cell for role, cell in zip(header.roles, padded, strict=False) if role}
            row = Row(header.line + reader.line_num, named)
            if "".join(cells[len(header.roles) :]).strip():
                raise row.error(f"the row has more than {len(header.roles)} cells")
            yield row
    except csv.Error as error:
        raise FormatError(f"line {header.line + reader.line_num}: {error}") from None
