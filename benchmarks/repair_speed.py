"""`repair` of a 1280x720 frame without tables, against decoding that frame with Pillow."""

import io
import re

from PIL import Image

import jfif_huff
from harness import jpeg_of, race, tiled_photo


def main():
    for quality in (75, 95):
        whole = jpeg_of(tiled_photo(1280, 720), quality=quality, subsampling="4:2:2")
        frame = re.sub(rb"\xff\xc4.*?(?=\xff\xda)", b"", whole, count=1, flags=re.DOTALL)
        ours, theirs = race(
            lambda frame=frame: jfif_huff.repair(frame),
            lambda whole=whole: Image.open(io.BytesIO(whole)).load(),
            rounds=200,
        )
        print(
            f"quality {quality}, {len(frame):,} bytes: {1 / ours:,.0f} frames a second, "
            f"{theirs / ours:.1f} x the speed of Pillow's decoding"
        )


if __name__ == "__main__":
    main()
