"""One end's side plates and bolts, and where the cleats of its shoe's arm start. Lengths are in metres.

An arm's frame has its origin in the middle of the end face, u out of the timber, z up, and y = z × u.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...joints.components.side_plates import SidePlates
from ...members.drillings import Drilling
from ...members.values import Member
from ...units import MM, FloatArray
from ..shapes import single_plate
from ..stock import bolt_length, bolt_set, hardware
from ..values import AFTER_MEMBERS, IN_WORKSHOP, Fastener, Placed, SteelPart

_PILOT_SHARE = 0.62  # of a screw's diameter: about its core
_SCREW_HEAD = 1.8  # diameters across a pan head,
_SCREW_HEAD_HEIGHT = 0.6  # and its height
_SPANNER = 21 * MM


class Arm(NamedTuple):
    """A member's end that an edge joint holds."""

    connection: str
    label: str  # of the joint's type
    member: Member
    plates: SidePlates
    origin: FloatArray  # (3,)
    axes: FloatArray  # (3, 3): u, y and z as rows
    sides: tuple[int, ...]  # the signs of y at which it has plates
    landing: FloatArray  # (3,): where the analysis holds it, at the level of its axis
    is_outside: bool  # whether the cleats lie outside the side plates, and not between them
    slides_home: bool  # whether the member goes up in the plane of its plates, so that they can come with it
    drift: float  # how far it moves along u for each metre along z, as it is drawn back out; 0 if away from the shoe
    forces: FloatArray  # (row, 6): that it puts on the shoe, at the origin and in the arm's frame
    is_covered: bool = False  # a layer lies on its member, which must first pass the cleats for that one
    stack: tuple[int, int] = (0, 1)  # its member's place among the layers or flanges of its line, and their number

    @property
    def cleat_start(self) -> float:
        """The u of a cleat's free edge, which clears the timber wherever the bolts sit in their slots."""
        return self.plates.travel

    @property
    def bolts_end(self) -> float:
        """The u to which the side plates run."""
        return float(self.plates.length_on_cleat)

    @property
    def packing(self) -> float:
        """The thickness of the packer that edge_joint.offset_mm puts between a side plate and its cleat."""
        return max(self.plates.settings.edge_joint.offset_mm * MM - float(self.plates.layout.thickness), 0.0)

    @property
    def heads_strike(self) -> bool:
        """Whether the screws' heads would sweep into cleats that lie outside the plates, as the member comes home."""
        plates = self.plates
        head_radius = _SCREW_HEAD * float(plates.layout.screw) / 2
        passed = (plates.depth + float(plates.screws.height)) / 2 + head_radius
        return self.is_outside and self.drift * passed > float(plates.first_screw) - head_radius + self.cleat_start

    def cleat_y(self, thickness: float) -> float:
        """How far the middle of a cleat lies from the arm's."""
        if self.is_outside:
            return self.plates.width / 2 + float(self.plates.layout.thickness) + self.packing + thickness / 2
        return self.plates.width / 2 - thickness / 2

    def bolt_points(self) -> list[tuple[float, float]]:
        """The u and z of each bolt."""
        return self.plates.bolts.points(self.plates.first_bolt)


def side_plate_parts(arm: Arm, cleat_thickness: float, sides: Sequence[int], shoe: SteelPart) -> Placed:
    """The side plates, their screws with their pilot holes, and the bolts to the shoe's cleats.

    `sides` are the arm's, in the order in which they are bolted.
    """
    plates = arm.plates
    thickness = float(plates.layout.thickness)
    fitted = IN_WORKSHOP if arm.slides_home and not (arm.heads_strike or arm.is_covered) else AFTER_MEMBERS
    outward, leftward, up = arm.axes
    between_layers = [outward] if arm.is_covered else []
    placed = Placed()
    for number, (side, plate) in enumerate(zip(arm.sides, plates.parts().plates), 1):
        normal = side * leftward
        placed.steel.append(
            SteelPart(
                id=f"{arm.connection}-plate-{number}",
                kind="side-plate",
                connection=arm.connection,
                members=(arm.member.id,),
                shape=single_plate(plate),
                origin=arm.origin + (plates.width + thickness) / 2 * normal,
                axes=np.array([-outward, up, leftward]),
                fitted=fitted,
                ways_in=(-up, up, *between_layers, -normal),
            )
        )
        _add_screws(arm, normal, fitted, placed)
    # A shoe that follows its members is bolted only when they are all up.
    held = tuple(dict.fromkeys((arm.member.id, *shoe.members))) if shoe.fitted == AFTER_MEMBERS else (arm.member.id,)
    for number, side in enumerate(sides):
        bolts = _bolts(arm, side * leftward, cleat_thickness, is_second=bool(number))
        placed.fasteners += [bolt._replace(members=held) for bolt in bolts]
    return placed


def _add_screws(arm: Arm, normal: FloatArray, fitted: str, placed: Placed) -> None:
    plates = arm.plates
    diameter = float(plates.layout.screw)
    thickness = float(plates.layout.thickness)
    penetration = float(plates.penetration)
    pilot = round(_PILOT_SHARE * diameter, 3)
    outward, _, up = arm.axes
    screw = Fastener(
        kind="screw",
        connection=arm.connection,
        members=(arm.member.id,),
        diameter=diameter,
        length=round(thickness + penetration, 6),
        start=arm.origin,
        direction=-normal,
        outer=round(_SCREW_HEAD * diameter, 3),
        head=round(_SCREW_HEAD_HEIGHT * diameter, 3),
        grade="for steel plates",
        fitted=fitted,
    )
    for x, z in plates.screws.points(plates.first_screw):
        entry = arm.origin - x * outward + z * up + plates.width / 2 * normal
        placed.fasteners.append(screw._replace(start=entry + thickness * normal))
        drilling = Drilling("pilot-hole", arm.connection, arm.label, entry, -normal, penetration, pilot)
        placed.drillings.append((arm.member.id, drilling))


def _bolts(arm: Arm, normal: FloatArray, cleat_thickness: float, is_second: bool) -> list[Fastener]:
    """They go in from between the plates if there is room, as a neighbour may stand close outside."""
    plates = arm.plates
    diameter = float(plates.layout.bolt)
    sizes = hardware(diameter)
    grip = float(plates.layout.thickness) + arm.packing + cleat_thickness
    inner_face = plates.width / 2 - (0 if arm.is_outside else cleat_thickness)
    length = bolt_length(grip + 2 * sizes.washer + sizes.nut + diameter / 2)
    heads = (1 + is_second) * (sizes.head + sizes.washer)
    from_inside = plates.count == 1 or length + heads + _SPANNER < 2 * inner_face
    direction = normal if from_inside else -normal
    first_face = inner_face if from_inside else inner_face + grip
    grade = "10.9 preloaded" if plates.settings.edge_joint.bolt_mpa > 800 else "8.8 preloaded"
    bolt = Fastener("bolt", arm.connection, (arm.member.id,), diameter, 0.0, arm.origin, direction, grade=grade)
    fasteners = []
    for u, z in arm.bolt_points():
        start = arm.origin + u * arm.axes[0] + z * arm.axes[2] + first_face * normal
        fasteners += bolt_set(bolt._replace(start=start), grip, sizes.washer_outer, sizes.washer)
    return fasteners
