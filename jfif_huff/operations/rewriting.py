"""Runs a change over the main image of a file, or over each frame of a raw Motion-JPEG stream."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from typing import BinaryIO, NamedTuple

from jfif_huff.errors import FormatError, HuffError
from jfif_huff.jpeg import document
from jfif_huff.jpeg.model import Stream
from jfif_huff.jpeg.search import SOI
from jfif_huff.jpeg.stream import read_image
from jfif_huff.jpeg.table import STANDARD_TABLES, Table
from jfif_huff.operations.editing import Pieces
from jfif_huff.operations.header_checks import header_findings
from jfif_huff.operations.soundness import tables_to_assume
from jfif_huff.scan.walk import transcode, walk_scans
from jfif_huff.wording import at


class Rewritten(NamedTuple):
    """A stretch of the output."""

    pieces: Pieces
    old_size: int
    changes: Sequence[str] = ()
    """What was done to it, in words; nothing if it is as it was."""
    refusal: str | None = None
    """Why a faulty image was left as it is."""


Change = Callable[[Stream], tuple[Pieces, Sequence[str]]]


def rewrite(
    file: BinaryIO, change: Change, *, keep_bad_frames: bool = False
) -> Iterator[Rewritten]:
    """The whole file, a stretch at a time. Whatever is attached to an image passes unchanged."""
    frame = 0
    for piece in document.pieces(file):
        if isinstance(piece, bytes):
            yield Rewritten([piece], len(piece))
            continue
        image = piece.image
        old = piece.view(image.offset, image.end)
        if image.role == "attached":
            yield Rewritten([old], len(old), refusal=_unmended(piece))
            continue
        try:
            pieces, changes = change(piece)
        except HuffError as error:
            message = f"frame {frame} at {at(image.offset)}: {error}"
            if keep_bad_frames:
                yield Rewritten([old], len(old), refusal=message)
            elif frame or piece.view(image.end, image.end + len(SOI)) == SOI:
                raise type(error)(f"{message}. --keep-bad-frames copies such frames") from None
            else:
                raise
        else:
            yield Rewritten(pieces, len(old), changes)
        frame += 1


def _unmended(attached: Stream) -> str | None:
    errors = (each for each in header_findings(attached) if each.severity == "error")
    place = at(attached.image.offset)
    return next((f"the attached image at {place}: {each.message}" for each in errors), None)


def rewrite_source(
    source: document.Source, change: Change, on_change: Callable[[str], object] | None = None
) -> bytes:
    """`rewrite`, for a source that fits in memory."""
    pieces: list[bytes | memoryview] = []
    with document.opened(source) as file:
        for stretch in rewrite(file, change):
            pieces += stretch.pieces
            if on_change:
                for each in stretch.changes:
                    on_change(each)
    return b"".join(pieces)


def verified(change: Change, assumed: Sequence[Table] = STANDARD_TABLES) -> Change:
    """The change, followed by a walk that must find the same symbols and extra bits."""

    def change_and_compare(stream: Stream) -> tuple[Pieces, Sequence[str]]:
        pieces, changes = change(stream)
        if changes and stream.image.scans:
            data = b"".join(pieces)
            pieces = [data]
            result = Stream(read_image(data, 0, 0, "primary"), data, 0)
            if _content_digest(result, ()) != _content_digest(stream, assumed):
                raise FormatError("the result does not hold the original's picture; it is dropped")
        return pieces, changes

    return change_and_compare


def _content_digest(stream: Stream, assumed: Sequence[Table]) -> tuple[bytes, int]:
    """A hash of the scans with every symbol standing for itself, and how many are sound."""
    digest = hashlib.sha256()
    if stream.image.coding != "huffman" or stream.image.hierarchical:
        for scan in stream.image.scans:
            digest.update(stream.view(scan.start, scan.end))
        return digest.digest(), 0
    assumed = tables_to_assume(stream, assumed)
    walks = [walk for walk in walk_scans(stream, assumed) if not walk.fault]
    codes = {
        number: [[(symbol, 8) for symbol in each.table.symbols] for each in walk.job.channels]
        for number, walk in enumerate(walks)
    }
    for _, data in transcode(stream.image, walks, codes, keep_junk=False):
        for piece in data:
            digest.update(piece)
    return digest.digest(), len(walks)
