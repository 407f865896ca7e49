"""Identifiers for tables in generated code."""

import re
from collections import Counter
from collections.abc import Sequence

from jfif_huff.errors import UnsupportedError
from jfif_huff.forms.form import Options
from jfif_huff.jpeg.table import Table
from jfif_huff.wording import quoted


def prefixes(tables: Sequence[Table], options: Options) -> list[str]:
    """A different start of a name for each table, such as ``dc0_`` or ``ac1_v2_``."""
    if options.name is not None and not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", options.name):
        raise UnsupportedError(
            f"the name {quoted(options.name)} must be a letter, then letters, digits or underscores"
        )
    seen: Counter[str] = Counter()
    result = []
    for number, table in enumerate(tables):
        own = table.slot or (f"table{number}" if len(tables) > 1 else "")
        seen[own] += 1
        parts = (options.name or ("" if own else "huffman"), own, f"v{seen[own]}" * (seen[own] > 1))
        result.append("".join(f"{part}_" for part in parts if part))
    return result


def caption(table: Table) -> str:
    """A few words on a table, for a comment or a heading."""
    standard = f", T.81 Annex K.3 {table.standard}" if table.standard else ""
    size = len(table.symbols)
    return f"{table.slot or 'codebook'}: {size} symbol{'s' * (size != 1)}{standard}"


def numbers_for(table: Table) -> list[int] | None:
    """The symbols as indexes for a ROM, if each is a small number or a character."""
    values = [ord(s) if isinstance(s, str) and len(s) == 1 else s for s in table.symbols]
    fit = all(isinstance(value, int) and 0 <= value <= 0xFFFF for value in values)
    return values if fit and len(set(values)) == len(values) else None
