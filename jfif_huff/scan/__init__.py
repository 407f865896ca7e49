"""Entropy-coded data, read as symbols and extra bits: no DCT and no coefficient values."""
