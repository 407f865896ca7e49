"""What the benchmarks share: their input, and timing of several contenders in one run."""

import os
import subprocess
import sys
import time
from pathlib import Path

COMMAND = str(Path(sys.executable).with_name("jfif-huff"))


def corpus():
    folder = os.environ.get("JFIF_HUFF_CORPUS")
    if not folder:
        sys.exit("Set JFIF_HUFF_CORPUS to the folder of test files.")
    return Path(folder)


def process(*arguments):
    """A contender that is a whole process. Its output is thrown away."""
    command = [str(argument) for argument in arguments]
    return lambda: subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)


def race(*contenders, rounds=15):
    """The best time of each contender, in seconds. They take turns, so load hits all alike."""
    best = [float("inf")] * len(contenders)
    for _ in range(rounds):
        for number, contender in enumerate(contenders):
            start = time.perf_counter()
            contender()
            best[number] = min(best[number], time.perf_counter() - start)
    return best
