"""``jfif-huff repair``."""

from typing import Any

import click

from jfif_huff.cli import rewriting, running
from jfif_huff.operations.repair import repairer
from jfif_huff.operations.targets import given_tables


@click.command("repair")
@running.paths_argument
@click.option(
    "--tables",
    type=click.Path(readable=False),
    default="standard",
    metavar="SOURCE",
    help="The tables for slots that lack one.  [default: standard]",
)
@rewriting.output_option
@rewriting.in_place_option
@rewriting.bad_frames_option
@running.jobs_option
def command(paths: tuple[str, ...], **flags: Any) -> None:
    """Make files with missing or faulty tables open everywhere.

    It makes the smallest change that does, and never invents picture data.

    \b
    Examples:
      jfif-huff repair frame.jpg -o fixed.jpg
      jfif-huff repair - -o - < camera.mjpeg > fixed.mjpeg
    """
    rewriting.require_one_destination(flags)
    source = flags["tables"]
    tables = given_tables(source if source == "standard" else rewriting.tables_of(source))
    rewriting.run(paths, repairer(tables), flags, assumed=tables)
