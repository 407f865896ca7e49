"""What the name of an array says of it, in the habits of libjpeg, ffmpeg, RFC 2435 and stb."""

import re
from typing import NamedTuple

_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+")
_ROLES = {
    "other": r"(min|max)codes?|valptr|ptr|masks?|bmask|quant\w*|zigzag|sizes?|codes?|tests?",
    "counts": r"(huff)?bits?|bitsize|counts?|codelens|nr?codes|lengths|lens?",
    "symbols": r"(huff)?val(ue)?s?|sym(bol)?s?",
}
_LUMINANCE = r"y|l|lum|lumi|luma|luminance"
_CHROMINANCE = r"c|uv|cb|cr|cbcr|chm|chr|chrom|chroma|chrominance"
_KIND = re.compile(rf"({_LUMINANCE}|{_CHROMINANCE})?([ad]c)")


class Traits(NamedTuple):
    role: str | None
    """counts, symbols, or other: an array that is known to be neither."""
    stem: tuple[str, ...]
    """The words that counts and symbols of one table have in common."""
    kind: str | None
    number: int | None
    by_colour: bool
    """Whether the number comes from a word for luminance or chrominance."""


def traits_of(name: str) -> Traits:
    words = [word.lower() for word in _WORD.findall(name)]
    roles = {
        word: role
        for word in words
        for role, pattern in _ROLES.items()
        if re.fullmatch(pattern, word)
    }
    # The last word that names a role decides: code_counts is counts, and bits_mask is not.
    role = next((roles[word] for word in reversed(words) if word in roles), None)
    kind = number = colour = None
    for word, following in zip(words, [*words[1:], ""], strict=False):
        if match := _KIND.fullmatch(word):
            kind, word = match[2], match[1] or ""
            number = int(following) if re.fullmatch(r"\d|1[0-5]", following) else None
        if re.fullmatch(f"{_LUMINANCE}|{_CHROMINANCE}", word):
            colour = int(not re.fullmatch(_LUMINANCE, word))
    by_colour = number is None and colour is not None
    stem = tuple(word for word in words if word not in roles)
    return Traits(role, stem, kind, colour if by_colour else number, by_colour)
