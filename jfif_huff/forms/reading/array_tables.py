"""Tables from the arrays of some source code: counts paired with symbols, or a segment's bytes."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple, cast

from jfif_huff import limits
from jfif_huff.codebook.canonical import fit
from jfif_huff.errors import CodebookError, FormatError
from jfif_huff.forms.form import Options
from jfif_huff.forms.reading.array_names import Traits, traits_of
from jfif_huff.forms.reading.arrays import Array, arrays_in
from jfif_huff.forms.reading.source import Source
from jfif_huff.forms.reading.table_bytes import tables_in
from jfif_huff.jpeg import dht
from jfif_huff.jpeg.search import SOI
from jfif_huff.jpeg.table import MAX_LENGTH, SLOTS, Table, makes_a_code
from jfif_huff.wording import listed, plural, quoted

_RADIX = re.compile(r"^(\w*)RADIX[ \t]*=[ \t]*(\d{1,9})$", re.MULTILINE | re.ASCII)


class _Named(NamedTuple):
    array: Array
    traits: Traits

    @property
    def label(self) -> str:
        return f"the array {quoted(self.array.name)}" if self.array.name else "the array"


class _Pair(NamedTuple):
    table: Table
    counts: _Named
    symbols: _Named


def tables_in_code(source: Source, options: Options) -> list[Table]:
    """The tables that the text defines."""
    arrays = [_Named(array, traits_of(array.name)) for array in source.view(arrays_in)]
    arrays = [each for each in arrays if each.traits.role != "other"]
    pairs = list(_pairs(source, arrays, options))
    paired = {each.array.position for pair in pairs for each in (pair.counts, pair.symbols)}
    rest = [each for each in arrays if each.array.position not in paired]
    tables = _with_slots(pairs, options) if pairs else list(_byte_arrays(source, rest, options))
    for each in rest:
        if each.traits.role and (each.traits.kind if pairs else not tables):
            raise each.array.flaw or _lonely(source, each)
        if each.array.flaw and not each.array.end:
            raise each.array.flaw
        if pairs and _bytes(each.array).startswith(dht.MARKER):
            options.note(f"{each.label}, which holds a DHT segment, is passed over")
    if not tables:
        raise FormatError("found no array of counts with one of symbols, nor of a DHT's bytes")
    return tables


def _lonely(source: Source, lonely: _Named) -> FormatError:
    problem = "no array of counts adds up to its size"
    if lonely.traits.role == "counts":
        total = sum(value for value in lonely.array.values if isinstance(value, int))
        problem = f"it counts {plural(total, 'code')}, and no array has that many symbols"
    return source.error(lonely.array.position, f"{lonely.label} has no partner: {problem}")


def _pairs(source: Source, arrays: Sequence[_Named], options: Options) -> Iterator[_Pair]:
    radixes = {traits_of(name).stem: int(radix) for name, radix in _RADIX.findall(source.text)}
    lists = [each for each in arrays if each.traits.role != "counts"]
    taken: Counter[int] = Counter()
    work = 0
    for each in arrays:
        if (counts := _counts(each)) is None or taken[each.array.position]:
            continue
        work += len(lists)
        limits.PAIRINGS.enforce(work)
        if (partner := _partner(source, each, counts, lists, taken)) is None:
            continue
        taken[partner.array.position] += 1
        radix = radixes.get(each.traits.stem) or options.radix or 2
        table = Table(None, counts, tuple(partner.array.values[: sum(counts)]), radix)
        try:
            _ = table.codebook
        except CodebookError as error:
            problem = str(error).removeprefix(f"{table.label}: ")
            raise source.error(each.array.position, f"{each.label}: {problem}") from None
        yield _Pair(table, each, partner)


def _counts(candidate: _Named) -> tuple[int, ...] | None:
    """The counts from length 1 on, if the array can hold counts."""
    values, role = candidate.array.values, candidate.traits.role
    if role == "symbols" or (role is None and len(values) not in (MAX_LENGTH, MAX_LENGTH + 1)):
        return None
    if candidate.array.flaw or not all(isinstance(each, int) and each >= 0 for each in values):
        return None
    limits.CODE_LENGTH.enforce(len(values))
    counts = cast("tuple[int, ...]", tuple(values))
    if len(counts) == MAX_LENGTH + 1 and (not counts[0] or counts[0] > 2):
        counts = counts[1:]  # libjpeg indexes by length; some keep the slot or total in [0]
    return counts if role or 0 < sum(counts) == fit(counts)[0] else None


def _partner(
    source: Source, of: _Named, counts: Sequence[int], lists: Sequence[_Named], taken: Counter[int]
) -> _Named | None:
    """The array of symbols that belongs to some counts: by name if possible, else by place."""
    total, mine = sum(counts), of.traits

    def fits(array: Array) -> bool:
        return len(array.values) >= total and not array.flaw and not any(array.values[total:])

    namesakes = [each for each in lists if each.traits[:2] == ("symbols", mine.stem)]
    if mine.role and len(namesakes) == 1 and not fits(array := namesakes[0].array):
        raise array.flaw or source.error(
            array.position,
            f"{namesakes[0].label} has {plural(len(array.values), 'symbol')}, "
            f"but {of.label} counts {plural(total, 'code')}",
        )
    candidates = [
        each
        for each in namesakes or lists
        if each is not of
        and fits(each.array)
        and (namesakes or len(set(each.array.values[:total])) == total > 0)
        and (each.traits.kind in (None, mine.kind) or not mine.kind)
        and (each.traits.number in (None, mine.number) or mine.number is None)
    ]
    return max(
        candidates,
        key=lambda each: (
            (each.traits.kind, each.traits.number) == (mine.kind, mine.number),
            each.traits.kind == mine.kind,
            each.traits.role == "symbols",
            not taken[each.array.position],
        ),
        default=None,
    )


def _with_slots(pairs: Sequence[_Pair], options: Options) -> list[Table]:
    tables: list[Table] = []
    guessed: list[str] = []
    for table, counts, symbols in pairs:
        kind, number = counts.traits.kind or symbols.traits.kind, counts.traits.number
        is_jpeg = all(isinstance(each, int) and 0 <= each <= 255 for each in table.symbols)
        numbered = counts.traits.stem[-2:-1] == (
            "table",
        )  # as the writers name tables without slot
        if not kind and not table.standard and (len(pairs) == 1 or numbered or not is_jpeg):
            tables.append(table)
            continue
        is_named = bool(kind) and number is not None
        kind = kind or ("dc" if max(table.symbols, default=0) <= 16 else "ac")
        if number is None and table.standard:
            number = int(table.standard.endswith("chrominance"))
        if number is None:
            number = min(3, sum(str(each.slot).startswith(kind) for each in tables))
        tables.append(replace(table, slot=f"{kind}{number}"))
        guessed += [] if is_named else [f"{kind}{number}"]
    if guessed:
        options.note(f"the names do not give every slot; by content and order: {listed(guessed)}")
    slots = [table.slot for table in tables]
    if all(pair.counts.traits.by_colour for pair in pairs) and len(set(slots)) == len(slots):
        tables.sort(key=lambda table: SLOTS.index(table.slot) if table.slot in SLOTS else 0)
    return tables


def _bytes(array: Array) -> bytes:
    """The array as bytes, which Java writes with a sign; nothing if it holds anything else."""
    values = [each % 256 for each in array.values if isinstance(each, int) and -128 <= each <= 255]
    return bytes(values) if len(values) == len(array.values) else b""


def _byte_arrays(source: Source, arrays: Sequence[_Named], options: Options) -> Iterator[Table]:
    long = [each for each in arrays if len(each.array.values) > MAX_LENGTH + 1]
    for each in long:
        array, data = each.array, _bytes(each.array)
        # Among other arrays, one that does not read as tables is just about something else.
        is_meant = (len(long) == 1 and not each.traits.role) or data.startswith((dht.MARKER, SOI))
        try:
            if array.flaw:
                raise array.flaw
            if not data:
                raise source.error(array.position, f"{each.label} holds values that are no bytes")
            tables = tables_in(data, options, f"at line {source.line(array.end)}")
        except FormatError:
            if is_meant:
                raise
            continue
        if is_meant or all(table.symbols and makes_a_code(table) for table in tables):
            yield from tables
