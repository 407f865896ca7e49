"""``(2,10),(1,0)``: length and code for each symbol of the alphabet, ``(0,0)`` for unused."""

from typing import Any

from jfif_huff.codebook.book import Codebook
from jfif_huff.forms import alphabet
from jfif_huff.forms.form import Match, Options
from jfif_huff.forms.reading import code_tables, literals
from jfif_huff.forms.sections import Section, sectioned


def _write(book: Codebook[Any], options: Options) -> str:
    known = book.codes()
    codes = (known.get(symbol, "") for symbol in alphabet.for_writing(book, options))
    return ",".join(f"({len(code)},{code or 0})" for code in codes)


def _sniff(section: Section, radix: int) -> Match:
    return Match.LIKELY if literals.are_rows(section.items, 2) else Match.NO


def _read(section: Section, radix: int, options: Options) -> Codebook[Any]:
    rows = literals.rows(section.source, section.items, "length", "code")
    symbols = alphabet.for_reading(len(rows), options)
    codes = zip(symbols, code_tables.padded(section.source, rows, radix), strict=True)
    return code_tables.canonical({symbol: code for symbol, code in codes if code}, radix, options)


FORM = sectioned(_write, _read, _sniff)
