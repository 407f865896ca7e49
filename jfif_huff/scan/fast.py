"""The C kernel behind the interface of the plain walker. Importing fails if it was not built."""

from array import array
from itertools import chain

from jfif_huff.jpeg.symbols import is_dc
from jfif_huff.scan import _kernel
from jfif_huff.scan.job import MAX_CODES, Codes, Cursor, History, Job, Junk, Tally

KINDS = ("sequential", "dc-first", "dc-refine", "ac-first", "ac-refine", "lossless")


def _tables(job: Job) -> tuple[tuple[bool, bytes, bytes], ...]:
    return tuple(
        (not is_dc(slot), bytes(table.counts), bytes(table.symbols))
        for slot, _, table in job.channels
    )


class Reader:
    """Turns a scan into tokens, up to the MCU `stop` or the first fault."""

    def __init__(
        self, job: Job, history: History, stop: int, costs: memoryview | None = None
    ) -> None:
        self.job = job
        self.handle = _kernel.reader(
            KINDS.index(job.scan.kind),
            _tables(job),
            job.data,
            bytes(max(channel, 0) for unit in job.units for channel in (unit.dc, unit.ac)),
            job.mcus,
            stop,
            job.scan.restart_interval,
            job.band,
            history.blocks,
            history.groups,
            bytearray() if costs is None else costs,
        )

    def read(self) -> bytes:
        """The next stretch of the scan; nothing once it is over."""
        return _kernel.read(self.handle)

    def tally(self) -> Tally:
        cursor, failed, end, bits, packed, junk, first_junk = _kernel.tally(self.handle)
        counts = memoryview(packed).cast("Q")
        usage = []
        for number, channel in enumerate(self.job.channels):
            size = len(channel.table.symbols)
            known = counts[number * MAX_CODES :][: min(size, MAX_CODES)].tolist()
            usage.append(known + [0] * (size - len(known)))
        return Tally(
            Cursor(*cursor), bool(failed), end, bits, usage, Junk(*junk, Cursor(*first_junk))
        )


class Writer:
    """Turns tokens into entropy-coded bytes under other codes."""

    def __init__(self, job: Job, codes: Codes, keep_junk: bool) -> None:
        packed = b"".join(
            array("H", chain(*channel[:MAX_CODES])).tobytes().ljust(4 * MAX_CODES, b"\0")
            for channel in codes
        )
        self.handle = _kernel.writer(KINDS.index(job.scan.kind), _tables(job), packed, keep_junk)

    def write(self, chunk: bytes) -> bytes:
        return _kernel.write(self.handle, chunk)
