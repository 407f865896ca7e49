"""The operations on JPEG data: bytes in, values or bytes out, and no printing."""
