"""How the time and the peak memory of `recode` grow with the picture. Needs GNU time."""

import tempfile
from pathlib import Path

import jfif_huff
from harness import COMMAND, jpeg_of, output_of, race, tiled_photo

MB = 1e6


def peak_memory(folder, *command):
    output_of("time", "-f", "%M", "-o", folder / "peak", *command)
    return int((folder / "peak").read_text()) * 1024


def main(folder):
    for options in ([], ["-progressive"]):
        print("progressive" if options else "sequential")
        small, large = (
            output_of("jpegtran", *options, data=jpeg_of(tiled_photo(3000, height), quality=95))
            for height in (2000, 20_000)
        )
        short, long = race(
            lambda data=small: jfif_huff.recode(data),
            lambda data=large: jfif_huff.recode(data),
            rounds=7,
        )
        print(f"  60 against 6 megapixels: {long / short:.1f} x the time")
        dense = jpeg_of(tiled_photo(3000, 20_000), quality=100, subsampling=0)
        for data in (small, large, output_of("jpegtran", *options, data=dense)):
            path = folder / "in.jpg"
            path.write_bytes(data)
            ours = peak_memory(folder, COMMAND, "recode", path, "-o", folder / "out.jpg")
            theirs = peak_memory(folder, "jpegtran", "-optimize", "-copy", "all", *options, path)
            in_place = peak_memory(folder, COMMAND, "recode", path, "--in-place")
            print(
                f"  a file of {len(data) / MB:.1f} MB: peak {ours / MB:.0f} MB, "
                f"in place {in_place / MB:.0f}, jpegtran {theirs / MB:.0f}, "
                f"50 MB + 3 x the file {50 + 3 * len(data) / MB:.0f}"
            )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
