from typing import TypeAlias

_Tables: TypeAlias = tuple[tuple[bool, bytes, bytes], ...]  # is AC, counts, symbols
_Four: TypeAlias = tuple[int, int, int, int]

def reader(
    kind: int,
    tables: _Tables,
    data: memoryview,
    units: bytes,  # a DC and an AC channel for each
    mcus: int,
    stop: int,
    restart_interval: int,
    band: tuple[int, int],
    blocks: memoryview,
    groups: memoryview,
    costs: memoryview | bytearray,  # empty if they are not wanted
    /,
) -> object: ...
def read(reader: object, /) -> bytes: ...
def tally(reader: object, /) -> tuple[_Four, int, int, int, bytes, _Four, _Four]: ...
def writer(kind: int, tables: _Tables, codes: bytes, keep_junk: bool, /) -> object: ...
def write(writer: object, tokens: bytes, /) -> bytes: ...
