"""``jfif-huff recode``."""

from typing import Any

import click

from jfif_huff.cli import rewriting, running
from jfif_huff.operations.recode import recoder


@click.command("recode")
@running.paths_argument
@click.option(
    "--tables",
    type=click.Path(readable=False),
    default="optimal",
    metavar="optimal|standard|SOURCE",
    help="The tables to move onto.  [default: optimal]",
)
@click.option(
    "--method",
    type=click.Choice(["optimal", "annex-k"]),
    default="optimal",
    help="How optimal tables are found. annex-k gives exactly libjpeg's.",
)
@rewriting.output_option
@rewriting.in_place_option
@rewriting.bad_frames_option
@running.jobs_option
def command(paths: tuple[str, ...], **flags: Any) -> None:
    """Move pictures onto other tables, without loss.

    Every symbol and extra bit stays, and so do metadata, gain maps and all data after EOI.

    \b
    Examples:
      jfif-huff recode photos/ --in-place
      jfif-huff recode photo.jpg --tables standard -o for-rtp.jpg
    """
    rewriting.require_one_destination(flags)
    tables = flags["tables"]
    if tables not in ("optimal", "standard"):
        tables = rewriting.tables_of(tables)
    rewriting.run(paths, recoder(tables, flags["method"]), flags)
