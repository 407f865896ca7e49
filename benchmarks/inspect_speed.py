"""`inspect` against `exiftool -v4`, as whole processes: many files, and one."""

import shutil
import sys
import tempfile
from pathlib import Path

from harness import COMMAND, jpeg_files, process, race


def many(folder):
    files = jpeg_files()
    for copy in range(10):
        for number, path in enumerate(files):
            shutil.copy(path, folder / f"{copy}-{number}.jpg")
    ours, all_cores, theirs = race(
        process(COMMAND, "inspect", "--json", "--jobs", "1", folder),
        process(COMMAND, "inspect", "--json", folder),
        process("exiftool", "-v4", folder),
        rounds=5,
    )
    print(
        f"{10 * len(files):,} files: {ours:.2f} s, {theirs / ours:.1f} x the speed of exiftool; "
        f"on all cores {theirs / all_cores:.1f} x"
    )


def one(photo):
    ours, theirs, floor = race(
        process(COMMAND, "inspect", photo),
        process("exiftool", "-v4", photo),
        process(sys.executable, "-c", "import construct"),
        rounds=40,
    )
    print(
        f"{photo.name}, {photo.stat().st_size:,} bytes: {ours * 1e3:.0f} ms, "
        f"{ours / theirs:.2f} x the time of exiftool, "
        f"{ours / floor:.2f} x that of importing construct"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        many(Path(scratch))
    one(Path(__file__).parents[1] / "fixtures" / "photo.jpg")
    cameras = [path for path in jpeg_files() if b"Exif" in path.read_bytes()[:32]]
    one(max(cameras, key=lambda path: path.stat().st_size))
