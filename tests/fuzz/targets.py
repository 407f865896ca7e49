"""What must hold for any input. `run.py` fuzzes these; `test_any_input.py` samples them."""

import io
import os
import re
import warnings
from contextlib import suppress
from itertools import islice
from pathlib import Path
from random import Random
from unittest import mock

import jfif_huff
from jfif_huff import HuffError
from jfif_huff.codebook import canonical
from jfif_huff.forms import registry, weights
from jfif_huff.forms.form import Options
from jfif_huff.forms.reading.source import Source
from jfif_huff.jpeg import document
from jfif_huff.operations import rewriting
from jfif_huff.operations.recode import recoder
from jfif_huff.operations.repair import repairer
from jfif_huff.operations.trace import trace
from jfif_huff.scan import engine, walk

FIXTURES = Path(__file__).parents[2] / "fixtures"

# What a repair must leave none of.
MENDED = {
    "all-ones-code",
    "baseline-slot",
    "duplicate-symbol",
    "empty-segment",
    "empty-table",
    "junk-bytes",
    "missing-eoi",
    "missing-table",
    "oversubscribed",
    "scan-parameters",
    "symbol-out-of-range",
}


def stream(data):
    """Only refusals are raised, a result holds the same picture, and a repair is complete."""
    try:
        jfif_huff.check(data, require_standard=True)
        first = document.numbered_stream(io.BytesIO(data), 0)
    except HuffError:
        return
    with suppress(HuffError):
        list(islice(trace(first, None, None).rows, 200))
    if first.container:  # it is never rewritten
        return
    for change in (recoder("optimal", "optimal"), recoder("standard", "optimal")):
        _changed(first, change)
    if repaired := _changed(first, repairer("standard")):
        left = {each.code for each in jfif_huff.check(repaired).images[0].findings}
        assert not left & MENDED, left


def _changed(first, change):
    try:
        pieces, changes = change(first)
    except HuffError:
        return None
    rewriting.verified(lambda _: (pieces, changes))(first)
    return b"".join(pieces)


def text(data):
    """Only refusals are raised, and what was read comes back from each form that holds it."""
    warnings.simplefilter("ignore", jfif_huff.HuffWarning)
    with suppress(HuffError):
        jfif_huff.Codebook.from_weights(weights.read_weights(Source(data), Options()))
    forced = registry.READABLE[len(data) % len(registry.READABLE)]
    with suppress(HuffError):
        jfif_huff.loads(data, forced)
    try:
        tables = jfif_huff.loads(data)
    except HuffError:
        return
    for form in registry.WRITABLE:
        try:
            written = jfif_huff.dumps(tables, form)
        except HuffError:
            continue
        if form in ("json", "csv", "counts", "codes", "triples"):
            again = jfif_huff.loads(written, form)
            assert [_content(each) for each in again] == [_content(each) for each in tables], form


def _content(table):
    return canonical.trimmed(table.counts), table.symbols, table.radix


def kernel(data):
    """The kernel agrees with the plain walker, and its writer takes any tokens."""
    try:
        first = document.numbered_stream(io.BytesIO(data), 0)
        fast = walked(first)
    except HuffError:
        return
    for job in islice(walk.jobs(first), 1):
        codes = [[(0xFFFF, 16)] * len(each.table.symbols) for each in job.channels]
        engine.current().writer(job, codes, True).write(data)
    if len(data) < 2500:
        with mock.patch.dict(os.environ, JFIF_HUFF_WALKER="plain"):
            assert walked(first) == fast


def walked(first):
    """All that a walker gives: tallies, faults, bits per MCU, and the scans under other codes."""
    costs = []

    def room(job):
        costs.append(memoryview(bytearray(4 * job.mcus)).cast("I") if job.mcus < 9999 else None)
        return costs[-1]

    walks = walk.walk_scans(first, record=True, costs=room)
    sound = [each for each in walks if not each.fault]
    codes = {
        number: [
            [((s * 0x9E37) >> 3 & (1 << 1 + s % 16) - 1, 1 + s % 16) for s in each.table.symbols]
            for each in done.job.channels
        ]
        for number, done in enumerate(sound)
    }
    written = walk.transcode(first.image, sound, codes, keep_junk=True)
    return [(w.tally, w.fault) for w in walks], costs, [b"".join(data) for _, data in written]


def mutations(target, count, seed=0):
    """Seeds with a few random changes: what a test can afford in place of a fuzzer."""
    random, originals = Random(seed), seeds(target)
    for _ in range(count):
        data = bytearray(random.choice(originals))
        for _ in range(random.randint(1, 3)):
            headers = [each.start() for each in re.finditer(rb"\xff[\xc0-\xfe]", data)]
            place = random.randrange(len(data) + 1)
            if headers and random.random() < 0.6:
                place = random.choice(headers) + random.randrange(24)
            other, start = random.choice(originals), random.randrange(600)
            piece = random.choice([random.randbytes(1), bytes([random.randrange(20)]), b"\xff"])
            if random.random() < 0.7:
                data[place : place + 1] = piece
            else:
                data[place : place + random.randrange(8)] = other[start:][: random.randrange(8)]
        yield bytes(data)


def seeds(target):
    """Inputs to start from."""
    if target is not text:
        largest = 50_000 if target is kernel else 9000
        files = [path for path in sorted(FIXTURES.iterdir()) if path.suffix not in (".md", ".py")]
        return [
            path.read_bytes() for path in files if path.is_file() and path.stat().st_size < largest
        ]
    letters = jfif_huff.Codebook((1, 1, 1), ("B", "a,'", 7))
    small = jfif_huff.read(FIXTURES / "optimized.jpg").images[0].tables[2:]
    found = []
    for form in sorted({*registry.READABLE} & {*registry.WRITABLE}):
        for tables in (letters, small, jfif_huff.Codebook((2, 2), "wxyz", 3)):
            with suppress(HuffError), warnings.catch_warnings(action="ignore"):
                found.append(jfif_huff.dumps(tables, form))
    segment = jfif_huff.build_dht(small)
    rows = [f"{n:08x}: {segment[n : n + 16].hex(' ', -2)}" for n in range(0, len(segment), 16)]
    lengths = "".join(f"Codes of length {n:02} bits (000 total):\n" for n in range(2, 17))
    found += [
        "\n".join(rows),
        f"JPEG DHT ({len(segment) - 4} bytes):\n  0000: {segment[4:].hex(' ')} [..]\n",
        "0000000 ff c4 00 14 00 01 00 00\n0000010 00 00 00 00 00 00 00 00\n*\n0000026\n",
        f"byte[] dht = {{{', '.join(map(str, segment))}}};",
        f"Destination ID = 0\nClass = 1\nCodes of length 01 bits (001 total): 05\n{lengths}",
        "A=3 B=0,5 C=1/3",
        "Title\nSymbol;Count\na;1.234,5\nb;50%\n",
        '[{"symbol": "A", "count": 3e2}]',
    ]
    return [each if isinstance(each, bytes) else each.encode() for each in found]
