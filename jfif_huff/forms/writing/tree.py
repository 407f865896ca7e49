"""The code tree as a drawing: the root on the left, and a row of its own for each leaf."""

from collections.abc import Sequence
from typing import NamedTuple

from jfif_huff import limits
from jfif_huff.codebook.canonical import DIGITS, code_lengths, trimmed

ROW = 18
STEP = 26


class Node(NamedTuple):
    x: int
    y: float


class Edge(NamedTuple):
    parent: Node
    child: Node
    digit: str

    @property
    def path(self) -> str:
        return f"M{self.parent.x} {self.parent.y:g}V{self.child.y:g}H{self.child.x}"


class Tree(NamedTuple):
    leaves: list[Node]
    """In code order."""
    edges: list[Edge]
    width: int
    height: int


def layout(counts: Sequence[int], radix: int = 2) -> Tree:
    """Place the nodes of a code that fits. Each parent stands midway between its children."""
    counts = trimmed(counts)
    limits.DRAWN_NODES.enforce(sum(counts))
    leaves = [Node(n * STEP, (row + 0.5) * ROW) for row, n in enumerate(code_lengths(counts))]
    edges: list[Edge] = []
    parents: list[Node] = []
    end = len(leaves)
    for count in reversed(counts):
        # On each level of a canonical tree the leaves come first, and siblings are neighbours.
        level, end, parents = leaves[end - count : end] + parents, end - count, []
        for first in range(0, len(level), radix):
            children = level[first : first + radix]
            parents.append(Node(children[0].x - STEP, (children[0].y + children[-1].y) / 2))
            edges += [Edge(parents[-1], child, DIGITS[n]) for n, child in enumerate(children)]
        limits.DRAWN_NODES.enforce(len(edges))
    return Tree(leaves, edges, len(counts) * STEP, len(leaves) * ROW)
