"""Canonical codes: building, converting, encoding and decoding. Nothing here knows of JPEG."""
