"""Lists of values as lines of source code."""

from collections.abc import Iterable

from jfif_huff.jpeg.table import MAX_LENGTH

_WIDTH = 80
_INDENT = "    "


def counts_to_write(counts: tuple[int, ...]) -> tuple[int, ...]:
    """Never 17 of them, which would be read as starting at length 0."""
    return (*counts, 0) if len(counts) == MAX_LENGTH + 1 else counts


def wrapped(items: Iterable[str]) -> str:
    """Indented lines of items, each with a comma after it. No item is ever broken."""
    lines = [_INDENT]
    for item in items:
        if len(lines[-1]) + len(item) + 1 > _WIDTH and lines[-1] != _INDENT:
            lines.append(_INDENT)
        lines[-1] += f"{item}, "
    return "\n".join(line.rstrip() for line in lines)
