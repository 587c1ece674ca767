"""A member's faces and cuts as BTLx processings.

BTLx knows only straight boxes, so a curved part is its box less four ruled faces. A cut is one of BTLx's named
processings where one describes it exactly, and otherwise a ruled surface too.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ...fabrication.values import Blank, PartFrame
from ...geometry.vectors import cross, dot, norm, square_to, unit
from ...members.solids import uncut_solid
from ...members.values import FLOOR, Cut, Member, Plane
from ...units import MM_PER_M, FloatArray
from .connections import connection_processings
from .elements import parameters, polyline, tag
from .gathering import Processings, processing_name
from .reference_sides import BOTTOM, RIGHT, TOP, reference_side

_PAST_FACE = 0.005  # m that a rail lies outside the timber
_FLAT = 5e-5  # m; faces this near to the box's need no milling
_SECTIONS_PER_CUT = 5
_SAW_RUN = 1.5  # m from an end, past which the member must lie clear of the saw's plane
_LEAST_SAW_COSINE = 0.1  # between an end face's normal and the box's length
_SQUARE_TOLERANCE = 2e-4  # rad; a notch this near to square with the box is a `Lap`
_VERTICAL_SINE = 1e-7  # a drilling this near to square with its plane has no direction in it

# Each corner of a section that fills the box, as shares of the box's height and width.
_BOX_CORNERS = np.array([[0, 1], [0, 0], [1, 0], [1, 1]])


class MachinedPart(NamedTuple):
    """A member as BTLx describes it."""

    box: PartFrame  # the smallest that holds the uncut member and lies as the blank's box does
    offset: FloatArray  # (3,), m: its corner in the blank's box
    planes: list[str]  # each `UserReferencePlane`, as XML
    processings: list[str]  # each processing, as XML


class _Surroundings(NamedTuple):
    """The member at an end or a notch, in world coordinates."""

    centre: FloatArray  # (3,), on the axis
    left: FloatArray  # (3,)
    up: FloatArray  # (3,)
    sections: FloatArray  # (5, 4, 3), from the first of the cut's edges to the last


def machined_part(blank: Blank) -> MachinedPart:
    """The member's box, and what takes it to the finished member. Cuts are numbered as in the table of cuts."""
    member = blank.member
    sections = uncut_solid(member).vertices.reshape(-1, 4, 3)
    blank_box = blank.part_frame
    corners = blank_box.local(sections).reshape(-1, 3)
    offset = corners.min(axis=0)
    box = PartFrame(blank_box.origin + offset @ blank_box.axes, blank_box.axes, np.ptp(corners, axis=0))

    machining = _Machining(blank, box)
    if not _fills_box(corners - offset, box):
        machining.add_long_faces(sections)
    for number, cut in enumerate(member.cuts, 1):
        name = processing_name(number, cut.kind, cut.at)
        if cut.end is not None:
            machining.add_end(name, cut)
        elif cut.kind == "cheek":
            machining.add_cheek(name, cut)
        elif cut.kind == "hole":
            machining.add_hole(name, cut)
        else:
            machining.add_notch(name, cut)
    next_number = machining.add_connections(len(member.cuts) + 1)
    machining.add_drillings(member.drillings, next_number + len(member.knots))
    return MachinedPart(box, offset, machining.planes, machining.processings)


def _fills_box(corners: FloatArray, box: PartFrame) -> bool:
    """Whether every section's four corners, given in a row (4 n, 3) in the box's frame, lie on the box's edges."""
    section_size = box.size[1:]
    shares = corners[:, 1:].reshape(-1, 4, 2) / section_size
    deviations = np.abs(shares - _BOX_CORNERS) * section_size
    return bool(deviations.max() <= _FLAT)


def _surroundings(member: Member) -> dict[Cut, _Surroundings]:
    """For each end and notch."""
    cuts = [cut for cut in member.cuts if cut.faces]
    frames = member.axis.at([cut.station for cut in cuts])
    firsts = [cut.edge_stations.min() for cut in cuts]
    lasts = [cut.edge_stations.max() for cut in cuts]
    stations = np.linspace(firsts, lasts, _SECTIONS_PER_CUT, axis=1)
    sections = member.sections(stations.ravel()).reshape(-1, _SECTIONS_PER_CUT, 4, 3)
    return dict(zip(cuts, map(_Surroundings, frames.points, frames.sides, frames.normals, sections)))


class _Machining(Processings):
    """A member's processings."""

    def __init__(self, blank: Blank, box: PartFrame) -> None:
        super().__init__(box)
        self.member = blank.member
        self.is_straight = blank.form == "straight"
        self.sides = {number: reference_side(box, number) for number in (BOTTOM, TOP, RIGHT)}
        self.surroundings = _surroundings(self.member)

    def add_long_faces(self, sections: FloatArray) -> None:
        """Mill the four faces through the corners (n, 4, 3) of the sections."""
        bottom_right, bottom_left, top_left, top_right = sections.transpose(1, 0, 2)
        self._add_ruled("bottom face", RIGHT, (bottom_right, bottom_left), waste="right")
        self._add_ruled("top face", RIGHT, (top_right, top_left), waste="left")
        self._add_ruled("right face", TOP, (top_right, bottom_right), waste="right")
        self._add_ruled("left face", TOP, (top_left, bottom_left), waste="left")

    def add_end(self, name: str, cut: Cut) -> None:
        """Saw an end off, or mill it where a saw cannot."""
        face = cut.faces[0]
        top = self.sides[TOP]
        outward = 1 if cut.end else -1
        normal = top.axes @ face.normal * outward  # toward the member's far end, in the top side's axes
        if normal[0] <= _LEAST_SAW_COSINE or not self._saw_runs_clear(cut):
            up = self.surroundings[cut].up
            under = self._plane_clear_of(cut, -up)
            over = self._plane_clear_of(cut, up)
            rails = self._rails(cut, [(face, under), (face, over)])
            self._add_ruled(name, RIGHT, rails, waste="right" if cut.end else "left")
            return
        skew, lean = np.degrees([np.arctan2(normal[1], normal[0]), -np.arcsin(normal[2])]) * outward
        body = parameters(
            Orientation="end" if cut.end else "start",
            StartX=MM_PER_M * float(top.local(face.point) @ normal / normal[0]),
            StartY=0,
            StartDepth=0,
            Angle=float(90 - skew),
            Inclination=float(90 - lean),
        )
        self.add("JackRafterCut", name, TOP, body)

    def add_notch(self, name: str, cut: Cut) -> None:
        """Cut a `Lap` if the notch is square with the box of a straight blank, and otherwise mill its faces."""
        first_wall, second_wall, floor = cut.faces
        opens_up = floor.normal @ self.surroundings[cut].up > 0
        side_number = TOP if opens_up else BOTTOM
        side = self.sides[side_number]
        wall_normal = side.axes @ first_wall.normal
        if not (self.is_straight and _is_square(cut, side)):
            mouth = self._plane_clear_of(cut, floor.normal)
            edges = [(first_wall, mouth), (first_wall, floor), (second_wall, floor), (second_wall, mouth)]
            self._add_ruled(name, RIGHT, self._rails(cut, edges), waste="left" if opens_up else "right")
            return
        body = parameters(
            Orientation="start",
            StartX=MM_PER_M * float(side.local(first_wall.point) @ wall_normal / wall_normal[0]),
            StartY=0,
            Angle=float(90 - np.degrees(np.arctan2(wall_normal[1], wall_normal[0]))),
            Inclination=90,
            Slope=0,
            Length=MM_PER_M * float((second_wall.point - first_wall.point) @ first_wall.normal),
            Width=MM_PER_M * float(self.box.size[2]),
            Depth=-MM_PER_M * float(side.local(floor.point)[2]),
        )
        limits = tag("MachiningLimits", FaceLimitedFront="no", FaceLimitedBack="no")
        self.add("Lap", name, side_number, body + limits)

    def add_cheek(self, name: str, cut: Cut) -> None:
        """Mill a cheek into the side: down one wall, along its leaning face and back along the other wall."""
        corners = cut.corners.reshape(2, 2, 2, 3)  # by wall; on the face or outside; at the thin end or the thick
        thin_rail, thick_rail = corners[[0, 0, 1, 1], [1, 0, 0, 1]].transpose(1, 0, 2)
        _, left, up, _ = self.surroundings[cut]
        thick_on_top = (thick_rail[0] - thin_rail[0]) @ up > 0
        rails = (thick_rail, thin_rail) if thick_on_top else (thin_rail, thick_rail)
        self._add_ruled(name, TOP, rails, waste="left" if cut.faces[FLOOR].normal @ left > 0 else "right")

    def add_hole(self, name: str, cut: Cut) -> None:
        """Drill a hole from above."""
        assert cut.axis is not None and cut.diameter is not None
        lower_end, upper_end = cut.axis
        down = unit(lower_end - upper_end)
        if self.is_straight:
            frame = self.sides[TOP]
            plane = TOP
            depth = None
        else:
            # The box's top may be metres above the timber.
            x_axis = square_to(down)
            axes = np.array([x_axis, cross(x_axis, down), -down])
            frame = PartFrame(upper_end - self.member.width * down, axes, self.box.size)
            plane = self.add_plane(frame.origin, frame.axes)
            # A member that curves round may pass under the drill a second time.
            depth = float(norm(upper_end - lower_end)) + 2 * self.member.width
        direction = frame.axes @ down
        point = frame.local(upper_end)
        entry = point - direction * point[2] / direction[2]
        self.add("Drilling", name, plane, _drilling(entry, direction, cut.diameter, depth))

    def add_connections(self, first_number: int) -> int:
        """Cut the slots, dowel holes and bores for the steel. Returns the next cut's number."""
        number = first_number
        for steel_cuts in self.member.housings:
            for group in connection_processings(steel_cuts):
                plane = self.add_plane(group.origin, group.axes)
                for body in group.bodies:
                    name = processing_name(number, group.cut_kind, steel_cuts.at, steel_cuts.label)
                    self.add(group.processing, name, plane, body)
                    number += 1
        return number

    def _add_ruled(self, name: str, side: int, rails: Iterable[FloatArray], waste: str) -> None:
        """Mill the surface between two rails (n, 3), the nearer to `side` first. `waste` is to their left or right."""
        near_rail, far_rail = rails
        frame = self.sides[side]
        principal = tag("PrincipalContour", polyline(frame.local(near_rail)))
        associated = tag("AssociatedContour", polyline(frame.local(far_rail)))
        self.add("FreeContour", name, side, tag("DualContour", principal + associated), ToolPosition=waste)

    def _saw_runs_clear(self, cut: Cut) -> bool:
        """A saw cut goes on for ever, so it must not come back into a member that curves round."""
        face = cut.faces[0]
        axis = self.member.axis
        inward = -1 if cut.end else 1
        rest_of_axis = axis.points[(axis.stations - cut.station) * inward > _SAW_RUN]
        into_waste = (rest_of_axis - face.point) @ face.normal
        return bool((into_waste < -self.member.depth).all())

    def _rails(self, cut: Cut, edges: Iterable[tuple[Plane, Plane]]) -> FloatArray:
        """The points (2, edges, 3) where each pair of planes meets a plane just outside the right and the left face."""
        centre, left, _, sections = self.surroundings[cut]
        half_width = np.abs((sections[::2] - centre) @ left).max() + _PAST_FACE
        planes = np.array([(*first, *second, centre, left) for first, second in edges])
        points = planes[:, ::2]
        normals = planes[:, 1::2]
        to_either_side = np.array([[[0, 0, -half_width]], [[0, 0, half_width]]])
        distances = dot(points - centre, normals) + to_either_side
        return centre + dot(np.linalg.pinv(normals), distances[:, :, None])

    def _plane_clear_of(self, cut: Cut, normal: FloatArray) -> Plane:
        """The plane with this normal that lies just clear of the timber round a cut."""
        corners = self.surroundings[cut].sections.reshape(-1, 3)
        outermost = corners[(corners @ normal).argmax()]
        return Plane(outermost + _PAST_FACE * normal, normal)


def _is_square(notch: Cut, side: PartFrame) -> bool:
    """Whether a notch's floor is parallel to a reference side, and its walls are parallel and square to that."""
    first_wall, second_wall, floor = notch.faces
    floor_tilt = norm(floor.normal - side.axes[2])
    splay = norm(first_wall.normal + second_wall.normal)
    wall_lean = abs((side.axes @ first_wall.normal)[2])
    return bool(max(floor_tilt, splay, wall_lean) < _SQUARE_TOLERANCE)


def _drilling(entry: FloatArray, direction: FloatArray, diameter: float, depth: float | None) -> str:
    """A drilling's parameters, from metres in its reference plane's frame. With no depth, it goes right through."""
    in_plane = float(np.hypot(*direction[:2]))
    angle: float = 0
    if in_plane > _VERTICAL_SINE:
        angle = float(np.degrees(np.arctan2(direction[1], -direction[0])) % 360)
    inclination = float(np.degrees(np.arctan2(-direction[2], in_plane)))
    start_x, start_y, _ = (MM_PER_M * entry).tolist()
    body = parameters(StartX=start_x, StartY=start_y, Angle=angle, Inclination=inclination)
    if depth is None:
        body += parameters(DepthLimited="no")
    else:
        body += parameters(DepthLimited="yes", Depth=MM_PER_M * depth)
    return body + parameters(Diameter=MM_PER_M * diameter)
