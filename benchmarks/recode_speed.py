"""`recode` on one thread, against `jpegtran -optimize -copy all`, on the corpus's photos."""

import statistics
import tempfile
from pathlib import Path

import jfif_huff
from harness import jpeg_files, output_of, process, race


def photos(processes, least_size):
    for path in jpeg_files():
        if path.stat().st_size > least_size:
            image = jfif_huff.check(path).images[0]
            is_sound = all(finding.severity != "error" for finding in image.findings)
            is_photo = image.scans and sum(s.end - s.start for s in image.scans) > least_size / 2
            if is_sound and is_photo and image.process in processes and image.precision == 8:
                yield path


def compare(title, paths, *options):
    print(title)
    times = []
    for path in paths:
        data = path.read_bytes()
        ours, theirs = race(
            lambda data=data: jfif_huff.recode(data),
            process("jpegtran", "-optimize", "-copy", "all", *options, path),
        )
        times.append((ours, theirs))
        print(
            f"  {theirs / ours:5.1f} x  {ours * 1e3:6.1f} ms  {len(data):>10,} bytes  {path.name}"
        )
    ratios = [theirs / ours for ours, theirs in times]
    total = sum(theirs for _, theirs in times) / sum(ours for ours, _ in times)
    print(
        f"  {total:5.1f} x  over {len(times)} files; "
        f"least {min(ratios):.1f}, median {statistics.median(ratios):.1f}, most {max(ratios):.1f}"
    )


def main():
    sequential = list(photos(("baseline", "extended"), 1_000_000))
    compare("sequential photos over 1 MB", sequential)
    compare("progressive photos over 200 kB", photos(("progressive",), 200_000), "-progressive")
    with tempfile.TemporaryDirectory() as folder:
        twins = [Path(folder, path.name) for path in sequential]
        for path, twin in zip(sequential, twins, strict=True):
            twin.write_bytes(output_of("jpegtran", "-progressive", "-copy", "all", path))
        compare("the sequential photos, made progressive", twins, "-progressive")


if __name__ == "__main__":
    main()
