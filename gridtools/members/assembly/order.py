"""The order in which the members go up."""

from __future__ import annotations

import heapq
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ...geometry.vectors import UP, dot
from ...units import IndexArray, Mask
from ..values import Framing
from .contacts import Contacts

_DECIMALS = 2  # lengths and heights in metres count as equal to the nearest centimetre


class _Priority(NamedTuple):
    """Of the members that are free to go up, that with the least priority goes first."""

    layer: int
    shortness: float
    height: float
    member: int


def assembly_order(framing: Framing, contacts: Contacts, overhead: IndexArray) -> list[int]:
    """The members' indices in the order that they go up.

    They go layer by layer and from the ground up, but each before those that would keep it from being lowered.
    `overhead` (n, 2) holds the pairs of a member and one that lies over it.
    """
    count = len(framing.members)
    waiting_for = np.zeros(count, dtype=int)
    followers = defaultdict(list)
    for earlier, later in _precedences(framing, contacts, overhead):
        waiting_for[later] += 1
        followers[earlier].append(later)

    priorities = _priorities(framing)
    ready = sorted(priority for priority in priorities if not waiting_for[priority.member])
    all_in_turn = iter(sorted(priorities))
    order: dict[int, None] = {}  # a set that keeps its order
    while len(order) < count:
        # In a ring of members that each wait for another, one must go first, and find its own direction.
        chosen = heapq.heappop(ready) if ready else next(all_in_turn)
        if chosen.member in order:
            continue
        order[chosen.member] = None
        for later in followers[chosen.member]:
            waiting_for[later] -= 1
            if not waiting_for[later]:
                heapq.heappush(ready, priorities[later])
    return list(order)


def _precedences(framing: Framing, contacts: Contacts, overhead: IndexArray) -> set[tuple[int, int]]:
    """The pairs of members of which the first should go up before the second."""
    layers = np.array([member.layer for member in framing.members])
    in_lower_layer = layers[contacts.member] < layers[contacts.other]
    in_same_layer = layers[contacts.member] == layers[contacts.other]
    is_lower = in_lower_layer | (in_same_layer & (contacts.member < contacts.other))
    lies_under = contacts.stacked & is_lower

    has_way = np.array([member.lifts_along is not None for member in framing.members])
    ways = np.array([UP if member.lifts_along is None else member.lifts_along for member in framing.members])
    is_held = dot(contacts.away, ways[contacts.member]) < -contacts.slack
    # A member that laps over none can take another way, and so gives way to one that does.
    gives_way = has_way[contacts.other] & ~has_way[contacts.member]
    # A member of a lower layer that only ends against this one need not be there before it.
    may_come_first = has_way[contacts.member] & ~_rests_on_other(contacts, len(layers)) & contacts.is_others_face
    is_overhung = ~contacts.stacked & is_held & (in_same_layer | may_come_first) & ~gives_way

    goes_first = lies_under | is_overhung
    earlier = np.concatenate([contacts.member[goes_first], overhead[:, 0]])
    later = np.concatenate([contacts.other[goes_first], overhead[:, 1]])
    return set(zip(earlier.tolist(), later.tolist()))


def _rests_on_other(contacts: Contacts, count: int) -> Mask:
    """Which contacts are between two members of which one lies on the other somewhere."""
    pairs = contacts.member * count + contacts.other
    return np.isin(pairs, pairs[contacts.stacked])


def _priorities(framing: Framing) -> list[_Priority]:
    # Within a field of the progressive system, the long members go first.
    by_length = framing.system == "progressive"
    datum = framing.members[0].axis.points[0, 2]
    priorities = []
    for index, member in enumerate(framing.members):
        shortness = -round(member.length, _DECIMALS) if by_length else 0.0
        lowest = float(member.axis.points[:, 2].min() - datum)
        priorities.append(_Priority(member.layer, shortness, round(lowest, _DECIMALS), index))
    return priorities
