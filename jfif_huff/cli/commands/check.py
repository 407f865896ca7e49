"""``jfif-huff check``."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import click

from jfif_huff.cli import paths as file_paths
from jfif_huff.cli import running, summary, terminal
from jfif_huff.cli.finding_view import finding_line
from jfif_huff.cli.json_lines import write_line
from jfif_huff.cli.paths import Entry
from jfif_huff.cli.sinks import Sink
from jfif_huff.cli.terminal import paint
from jfif_huff.forms.records import image_record
from jfif_huff.jpeg import document
from jfif_huff.jpeg.model import Stream
from jfif_huff.operations.check import examine
from jfif_huff.wording import plural

_IMAGES_SHOWN = 10
"""Of a video's frames with damage of one kind. What all frames share is shown once."""


@click.command("check")
@running.paths_argument
@click.option(
    "--require-standard",
    is_flag=True,
    help="Take only the tables of T.81 Annex K.3, as RTP, DLNA and fixed-table hardware do.",
)
@click.option("--strict", is_flag=True, help="Fail on warnings too.")
@click.option("--json", "as_json", is_flag=True, help="Print a line of JSON for each file.")
@running.jobs_option
def command(
    paths: tuple[str, ...], require_standard: bool, strict: bool, as_json: bool, jobs: int | None
) -> None:
    """Say what is wrong with the tables, and whether the scans decode.

    The exit status is 1 if there is an error.

    \b
    Examples:
      jfif-huff check frame.jpg
      jfif-huff check --require-standard frames/
    """
    terminal.note_slow_walker()
    checking = _Checking(require_standard, strict)
    work = checking.as_json if as_json else checking.as_text
    summary.finish(paths, running.run(work, partial(file_paths.entries, paths), jobs))


class _Checking(NamedTuple):
    require_standard: bool
    strict: bool

    def images(self, entry: Entry, sink: Sink) -> Iterator[Stream]:
        severities = set()
        with entry.open() as file:
            for number, stream in enumerate(document.streams(file)):
                findings = examine(stream, require_standard=self.require_standard).findings
                severities |= {finding.severity for finding in findings}
                if number == 0:
                    sink.tally[summary.kind_of_tables(stream)] += 1
                yield stream._replace(image=replace(stream.image, findings=findings))
        summary.count_faults(severities, sink.tally)
        sink.tally["failed"] += "error" in severities or (self.strict and "warning" in severities)

    def as_json(self, entry: Entry, sink: Sink) -> None:
        streams = self.images(entry, sink)
        write_line(entry, ((each, image_record(each.image, codes=False)) for each in streams), sink)

    def as_text(self, entry: Entry, sink: Sink) -> None:
        name = paint(file_paths.shown(entry.path), "strong")
        images_with: Counter[tuple[str, str]] = Counter()
        unshown: Counter[tuple[str, str]] = Counter()
        count = 0
        for count, stream in enumerate(self.images(entry, sink), 1):
            image = stream.image
            place = "" if image.role == "primary" else f"image {count - 1} ({image.role}): "
            kinds = {(finding.severity, finding.code): finding for finding in image.findings}
            images_with.update(kinds.keys())
            hidden = {kind for kind in kinds if images_with[kind] > _shown(kind[1])}
            unshown.update(hidden)
            for finding in image.findings:
                if (kind := (finding.severity, finding.code)) not in hidden:
                    sink.write(f"{name}: {place}{finding_line(finding)}\n")
                if kinds[kind] is finding and images_with[kind] == 1 and kind[0] != "note":
                    advice = f"    decoders: {finding.decoders}\n    remedy: {finding.remedy}"
                    sink.write(f"{paint(advice, 'faint')}\n")
        for (severity, code), times in sorted(unshown.items()):
            label = paint(f"{severity} {code}", severity)
            sink.write(f"{name}: {label} in {plural(times, 'more image')}; --json lists them\n")
        if all(severity == "note" for severity, _ in images_with):
            sink.write(f"{name}: {paint('ok', 'good')}{f' ({count:,} images)' * (count > 1)}\n")


def _shown(code: str) -> int:
    is_damage = code in ("bad-code", "excess-data", "restart-order", "truncated")
    return _IMAGES_SHOWN if is_damage else 1
