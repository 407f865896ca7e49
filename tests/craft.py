"""Makes odd JPEG streams byte by byte, without the package under test."""

import re

SOI, EOI = b"\xff\xd8", b"\xff\xd9"


def segment(marker, body):
    return bytes([0xFF, marker]) + (len(body) + 2).to_bytes(2) + bytes(body)


def table(slot_byte, counts, symbols):
    return bytes([slot_byte, *counts, *[0] * (16 - len(counts)), *symbols])


def dht(*tables):
    return segment(0xC4, b"".join(tables))


def frame(width, height, marker=0xC0, sampling=(0x11,), precision=8):
    components = [byte for n, each in enumerate(sampling, 1) for byte in (n, each, 0)]
    size = [*height.to_bytes(2), *width.to_bytes(2)]
    quantization = segment(0xDB, [0] + [8] * 64)
    return quantization + segment(marker, [precision, *size, len(sampling), *components])


def scan(bits, band=(0, 63), approximation=0, selector=0, ids=(1,)):
    """A scan header and its data, given as a string of bits."""
    components = [byte for each in ids for byte in (each, selector)]
    return segment(0xDA, [len(ids), *components, *band, approximation]) + entropy_coded(bits)


def entropy_coded(bits):
    bits = bits.replace(" ", "")
    bits += "1" * (-len(bits) % 8)
    return int(bits or "0", 2).to_bytes(len(bits) // 8).replace(b"\xff", b"\xff\x00")


DC = table(0x00, [1, 1], [0, 2])
"""0 = category 0, 10 = category 2."""
AC = table(0x10, [1, 1, 1], [0x00, 0x01, 0xF0])
"""0 = EOB, 10 = run 0 and size 1, 110 = ZRL."""
BLOCKS = "10 11 10 0 0  0 10 1 0"
"""Two blocks: DC +3 and an AC of -1; then no change in DC and an AC of +1."""


def grey(dc=DC, ac=AC, bits=BLOCKS, before_scan=b"", width=16, **scan_options):
    """A picture of one row of blocks."""
    return SOI + frame(width, 8) + dht(dc, ac) + before_scan + scan(bits, **scan_options) + EOI


def segments(data):
    """The marker and the bytes of each segment up to the first EOI; scan data goes with SOS."""
    found, position = [], 2
    while data[position + 1] != 0xD9:
        marker = data[position + 1]
        end = position + 2 + int.from_bytes(data[position + 2 : position + 4])
        if marker == 0xDA:
            end = re.compile(rb"\xff[^\x00\xd0-\xd7]").search(data, end).start()
        found.append((marker, data[position:end]))
        position = end
    return found


def joined(found):
    return SOI + b"".join(content for _, content in found) + EOI


def without_dht(data):
    return joined(each for each in segments(data) if each[0] != 0xC4)
