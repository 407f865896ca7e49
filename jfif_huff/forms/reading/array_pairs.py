"""Which array of symbols belongs to which array of counts.

The name decides, or else the place. The size only confirms: if it chose, a table with a symbol
lost would quietly get the symbols of another.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple, cast

from jfif_huff import limits
from jfif_huff.codebook.canonical import fit
from jfif_huff.forms.reading.array_names import Traits
from jfif_huff.forms.reading.arrays import Array
from jfif_huff.jpeg.table import MAX_LENGTH
from jfif_huff.wording import quoted


class Named(NamedTuple):
    array: Array
    traits: Traits

    @property
    def label(self) -> str:
        return f"the array {quoted(self.array.name)}" if self.array.name else "the array"


class Pairing(NamedTuple):
    counts: tuple[int, ...]
    """From length 1 on."""
    of: Named
    partner: Named | None


def pairings(arrays: Sequence[Named]) -> Iterator[Pairing]:
    """Each array that can hold counts, with the array that should hold its symbols."""
    counts = {n: found for n, each in enumerate(arrays) if (found := _counts(each)) is not None}
    for n, following in enumerate(arrays[1:]):  # sixteen symbols can look like counts
        size = len(following.array.values)
        if n in counts and not following.traits.role and size == sum(counts[n]):
            counts.pop(n + 1, None)
    lists = [n for n, each in enumerate(arrays) if n not in counts and each.traits.role != "counts"]
    partners = _by_name(arrays, list(counts), lists)
    free = {*lists} - {*partners.values()}
    partners |= _by_place(sorted(free | (counts.keys() - partners.keys())), free)
    for n, found in counts.items():
        yield Pairing(found, arrays[n], arrays[partners[n]] if n in partners else None)


def _counts(candidate: Named) -> tuple[int, ...] | None:
    array, role = candidate.array, candidate.traits.role
    if role == "symbols" or array.flaw:
        return None
    if not all(isinstance(each, int) and each >= 0 for each in array.values):
        return None
    counts = cast("tuple[int, ...]", tuple(array.values))
    if array.declared in (MAX_LENGTH, MAX_LENGTH + 1):  # C fills up with zeros
        counts += (0,) * (array.declared - len(counts))
    if len(counts) == MAX_LENGTH + 1:
        counts = counts[1:]  # libjpeg indexes by length; some keep the slot or total in [0]
    if role:
        limits.CODE_LENGTH.enforce(len(counts))
        return counts
    return counts if len(counts) == MAX_LENGTH and 0 < sum(counts) == fit(counts)[0] else None


def _by_name(arrays: Sequence[Named], counts: list[int], lists: list[int]) -> dict[int, int]:
    """Namesakes are paired in order. ffmpeg's one array of DC symbols serves both DC tables."""
    sides: defaultdict[tuple[str, ...], tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
    for side, numbers in enumerate((counts, lists)):
        for n in numbers:
            sides[arrays[n].traits.stem][side].append(n)
    by_slot: defaultdict[tuple[str | None, int | None], list[int]] = defaultdict(list)
    for n in lists:
        if (traits := arrays[n].traits).role == "symbols" and traits.kind:
            by_slot[traits.kind, traits.number].append(n)

    partners: dict[int, int] = {}
    for own, namesakes in sides.values():
        namesakes = [n for n in namesakes if arrays[n].traits.role] or namesakes
        if len(own) == len(namesakes):
            partners.update(zip(own, namesakes, strict=True))
        for n in own if not namesakes else []:
            traits = arrays[n].traits
            alike = by_slot[traits.kind, traits.number] or by_slot[traits.kind, None]
            if len(alike) == 1:
                partners[n] = alike[0]
    return partners


def _by_place(numbers: list[int], lists: set[int]) -> dict[int, int]:
    """Symbols follow their counts: at once, or as a run after a run of counts."""
    runs = [list(run) for _, run in groupby(numbers, lists.__contains__)]
    partners: dict[int, int] = {}
    for first, second in pairwise(runs):
        if first[0] not in lists:
            partners.update(zip(first[-len(second) :], second, strict=False))
    return partners
