"""JPEG's layout: segments, tables, frames and scan headers, and where streams lie in a file."""
