"""Bolts with washers on timber: through laps, woven nodes and shear blocks. Lengths are in metres."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from ...joints.components.node_bolts import seat_diameter, thread_in
from ...members.drillings import Drilling
from ...members.values import Cut, Fitting, Framing, Member, WasherSeat
from ...settings import Settings
from ..stock import bolt_grade, bolt_set, timber_washer
from ..values import Fastener, Placed


def place_node_bolts(framing: Framing, loading: str, settings: Settings, placed: Placed) -> None:
    """The bolt in each node's hole, driven from the top."""
    holes_at: dict[str, list[tuple[Member, Cut]]] = defaultdict(list)
    for member in sorted(framing.members, key=lambda member: -member.layer):
        for cut in member.cuts:
            if cut.kind == "hole":
                holes_at[cut.at].append((member, cut))
    packings_under = {(part.at, part.members[1]): part for part in framing.fittings if part.kind == "packing"}
    grade = bolt_grade(settings.steel.bolt_mpa)
    for node, holes in sorted(holes_at.items()):
        _, hole = holes[0]
        assert hole.axis is not None and hole.diameter is not None
        # A member that is not workable has an error, and no hole.
        if len(holes) <= len(hole.mates):
            continue
        seats = [(f"{node}-lath" if seat.in_lath else member.id, seat) for member, cut in holes for seat in cut.washers]
        if seats[0][1].inward @ (hole.axis[1] - hole.axis[0]) > 0:
            seats.reverse()
        passed = []
        for member, _ in holes:
            passed.append(member.id)
            if packing := packings_under.get((node, member.id)):
                passed.append(packing.id)
                placed.drillings.append((packing.id, _hole_in(packing, hole.diameter)))
        names = tuple(dict.fromkeys([seats[0][0], *passed]))
        _, top = seats[0]
        bolt = Fastener("bolt", node, names, thread_in(hole.diameter), 0.0, top.entry, top.inward)
        place_bolt(bolt._replace(grade=grade, loading=loading), seats, placed)


def _hole_in(packing: Fitting, diameter: float) -> Drilling:
    """Through the middle of a packing block, from its top."""
    _, up = packing.axes
    _, _, thickness = packing.size
    return Drilling("bolt-hole", packing.at, "", packing.base + thickness * up, -up, thickness, diameter, True)


def place_bolt(bolt: Fastener, seats: Sequence[tuple[str, WasherSeat]], placed: Placed, label: str = "") -> None:
    """A bolt, its washers and its nut between two seats, each with the id of its timber. The head's comes first."""
    first, last = (seat.entry + seat.depth * seat.inward for _, seat in seats)
    grip = float((last - first) @ bolt.direction)
    placed.fasteners += bolt_set(bolt._replace(start=first), grip, *timber_washer(bolt.diameter))
    diameter = seat_diameter(bolt.diameter)
    for name, seat in seats:
        if seat.depth > 0:
            drilling = Drilling("washer-seat", bolt.connection, label, seat.entry, seat.inward, seat.depth, diameter)
            placed.drillings.append((name, drilling))
