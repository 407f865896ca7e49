"""The condition for changing a picture: every scan decodes, under tables that are its own."""

from collections.abc import Sequence

from jfif_huff.errors import FormatError
from jfif_huff.jpeg import markers
from jfif_huff.jpeg.findings import Finding
from jfif_huff.jpeg.model import Image, Stream
from jfif_huff.jpeg.table import STANDARD_TABLES, Table
from jfif_huff.operations.header_checks import header_findings, missing_slots
from jfif_huff.operations.targets import kind_of
from jfif_huff.scan.leftovers import leftover_findings, misfit
from jfif_huff.scan.walk import Walk, walk_scans
from jfif_huff.wording import at, listed


def sound_walks(
    stream: Stream, assumed: Sequence[Table] = STANDARD_TABLES, *, record: bool = False
) -> list[Walk]:
    """A clean walk of every scan. Raises, with the cause, if there can be none."""
    image = stream.image
    findings = list(header_findings(stream))
    refuse_broken_headers(image, findings)
    if not image.scans:
        refuse_truncated(findings)
    walks = walk_scans(stream, assumed, record=record)
    if not image.scans:
        raise FormatError(f"at {at(image.end)}: the stream ends before its first scan (truncated)")

    missing = missing_slots(stream)
    if missing and (reason := misfit(walks)):
        tried = kind_of(assumed)
        raise FormatError(
            f"{listed(missing)} {'are' if len(missing) > 1 else 'is'} not defined, and the {tried} "
            f"tables do not fit ({reason}). The data is damaged or was written with other tables: "
            "`jfif-huff repair --tables` takes those of another picture from the same source"
        )
    for walk in walks:
        for finding in [walk.fault] if walk.fault else leftover_findings(walk):
            if finding.severity == "error":
                raise FormatError(f"{finding.message} ({finding.code})")
    if len(walks) < len(image.scans):
        scan = image.scans[len(walks)]
        lacking = [slot for slot in missing if all(slot != each.slot for each in assumed)]
        raise FormatError(
            f"scan {scan.number} at {at(scan.offset)} uses table {listed(lacking)}, which neither "
            "the file nor the tables tried define; `jfif-huff repair --tables` can supply it"
        )
    refuse_truncated(findings)
    if any(each.code == "oversubscribed" for each in findings) and (reason := misfit(walks)):
        raise FormatError(f"a table has more codes than fit, and {reason}")
    return walks


def refuse_broken_headers(image: Image, findings: Sequence[Finding]) -> None:
    """Raise if a header other than a DHT is invalid, since nothing can stand in for it."""
    others = {start for marker, start, _ in image.segments if marker != markers.DHT}
    for finding in findings:
        if finding.code == "bad-segment" and finding.offset in others:
            raise FormatError(f"{finding.message} ({finding.code})")


def refuse_truncated(findings: Sequence[Finding]) -> None:
    for finding in findings:
        if finding.code == "truncated":
            raise FormatError(f"at {at(finding.offset)}: {finding.message} ({finding.code})")
