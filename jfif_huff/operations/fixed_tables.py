"""One set of tables for a whole set of pictures, as an encoder with tables in ROM needs."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

from jfif_huff.codebook.weights import Method
from jfif_huff.jpeg import document, symbols
from jfif_huff.jpeg.table import SLOTS, STANDARD_TABLES, Table
from jfif_huff.operations.optimize import best_table, code_bits
from jfif_huff.operations.soundness import sound_walks


@dataclass
class Census:
    """The symbols of some pictures: slot 0 for first components, slot 1 for the others."""

    pictures: int = 0
    extra_bits: int = 0
    frequencies: defaultdict[str, Counter[int]] = field(
        default_factory=lambda: defaultdict(Counter)
    )
    kinds: set[tuple[str | None, int]] = field(default_factory=set)
    """The processes and precisions met."""

    def add(self, other: "Census") -> None:
        self.pictures += other.pictures
        self.extra_bits += other.extra_bits
        self.kinds |= other.kinds
        for slot, frequencies in other.frequencies.items():
            self.frequencies[slot].update(frequencies)

    def tables(self, method: Method, max_length: int) -> list[Table]:
        """The best tables that also have a code for every symbol that could have occurred."""
        tables = []
        for slot in (slot for slot in SLOTS if slot in self.frequencies):
            legal = {each for kind in self.kinds for each in symbols.legal_symbols(slot, *kind)}
            weights = dict.fromkeys(legal, int(method == "annex-k")) | self.frequencies[slot]
            tables.append(best_table(slot, weights, method, max_length))
        return tables

    def bits_under(self, tables: list[Table] | tuple[Table, ...] = STANDARD_TABLES) -> int | None:
        """The size of the scans under these tables; None if they lack a symbol."""
        slots = {table.slot: table for table in tables}
        try:
            coded = sum(code_bits(slots[slot], used) for slot, used in self.frequencies.items())
        except KeyError:
            return None
        return coded + self.extra_bits


def census(source: document.Source) -> Census:
    """Count the symbols of a file's pictures, leaving out thumbnails and attachments."""
    result = Census()
    with document.opened(source) as file:
        for stream in document.streams(file):
            image = stream.image
            if image.role in ("thumbnail", "attached") or (stream.container and not image.frame):
                continue
            for walk in sound_walks(stream):
                result.extra_bits += walk.tally.bits
                for channel, frequencies in walk.frequencies():
                    result.extra_bits -= code_bits(channel.table, frequencies)
                    slot = channel.slot[:2] + ("0" if channel.first_component else "1")
                    result.frequencies[slot].update(frequencies)
            result.pictures += 1
            result.kinds.add((image.process, image.precision or 8))
    return result
