"""Frame, scan, restart and line-count headers to plain values and back."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from construct import Construct, ConstructError

from jfif_huff.errors import FormatError
from jfif_huff.jpeg import schemas
from jfif_huff.jpeg.model import Component, Frame


class ScanHeader(NamedTuple):
    """An SOS segment as it is written."""

    ids: Sequence[int]
    selectors: Sequence[tuple[int, int]]
    """The numbers of each component's DC and AC tables."""
    band: tuple[int, int]
    approximation: tuple[int, int]


def _body(schema: Construct[Any, Any], segment: bytes) -> Any:
    try:
        return schema.parse(segment)["body"]
    except ConstructError:
        raise FormatError(f"its length of {len(segment) - 2} does not match its fields") from None


# The frames of a video, and the pictures of one camera, repeat the same few headers.
@lru_cache(maxsize=32)
def parse_frame(segment: bytes) -> Frame:
    """A frame header, as if it stood at offset 0."""
    body = _body(schemas.SOF_SEGMENT, segment)
    components = tuple(Component(each["id"], *each["sampling"]) for each in body["components"])
    if not components or not body["width"]:
        raise FormatError("it has no components or no width")
    if not 2 <= body["precision"] <= 16:
        raise FormatError(f"its precision is {body['precision']} bits, outside 2 to 16")
    for each in components:
        if not (1 <= each.horizontal <= 4 and 1 <= each.vertical <= 4):
            raise FormatError(
                f"component {each.id} is sampled {each.horizontal}x{each.vertical}, outside 1 to 4"
            )
    return Frame(segment[1], 0, body["precision"], body["width"], body["height"], components)


@lru_cache(maxsize=256)  # a progressive script has a dozen or so
def parse_scan(segment: bytes) -> ScanHeader:
    body = _body(schemas.SOS_SEGMENT, segment)
    components = body["components"]
    if not 1 <= len(components) <= 4:
        raise FormatError(f"it has {len(components)} components, outside 1 to 4")
    return ScanHeader(
        tuple(each["id"] for each in components),
        tuple(each["tables"] for each in components),
        (body["band_start"], body["band_end"]),
        body["approximation"],
    )


def build_scan(header: ScanHeader) -> bytes:
    components = zip(header.ids, header.selectors, strict=True)
    body = {
        "components": [{"id": id_, "tables": tables} for id_, tables in components],
        "band_start": header.band[0],
        "band_end": header.band[1],
        "approximation": header.approximation,
    }
    return schemas.SOS_SEGMENT.build({"body": body})


def parse_restart_interval(segment: bytes) -> int:
    return int(_body(schemas.DRI_SEGMENT, segment)["interval"])


def parse_height(segment: bytes) -> int:
    return int(_body(schemas.DNL_SEGMENT, segment)["height"])
