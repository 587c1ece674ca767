"""Which layers of a line lie on each other."""

from __future__ import annotations

from collections import defaultdict
from itertools import product
from typing import NamedTuple

from .values import Framing


class StackedPair(NamedTuple):
    """A member, and one of the next layer that lies on it."""

    lower: int  # their indices in the framing
    upper: int
    shift: float  # to add to the upper one's stations on a closed line, for the same time round as the lower one's


def stacked_pairs(framing: Framing) -> list[StackedPair]:
    """Each member with each that lies on it for some length."""
    by_layer = defaultdict(list)
    for index, member in enumerate(framing.members):
        by_layer[member.line, member.course].append(index)
    pairs = []
    for line, course in product(framing.grid.lines, range(framing.courses - 1)):
        shifts = (-line.length, 0.0, line.length) if line.curve.closed else (0.0,)
        for lower, upper, shift in product(by_layer[line.id, course], by_layer[line.id, course + 1], shifts):
            under = framing.members[lower]
            over = framing.members[upper]
            if max(under.start, over.start + shift) < min(under.end, over.end + shift):
                pairs.append(StackedPair(lower, upper, shift))
    return pairs
