"""Lists of values as lines of source code."""

from collections.abc import Iterable

_WIDTH = 80
_INDENT = "    "


def wrapped(items: Iterable[str]) -> str:
    """Indented lines of items, each with a comma after it. No item is ever broken."""
    lines = [_INDENT]
    for item in items:
        if len(lines[-1]) + len(item) + 1 > _WIDTH and lines[-1] != _INDENT:
            lines.append(_INDENT)
        lines[-1] += f"{item}, "
    return "\n".join(line.rstrip() for line in lines)
