"""Each cut as a workshop sets it out: a point, a size and angles, all from the corner of the blank's box.

The box's x runs along the member, its y up, and its z to the member's right.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..fabrication.values import Blank, Blanks, PartFrame
from ..geometry.vectors import cross, dot, unit
from ..members.drillings import Drilling
from ..members.steel_cuts import SteelCuts
from ..members.values import FLOOR, Cut, Fitting, Member, Plane
from ..units import MM_PER_M, FloatArray
from .drilling_dimensions import axes_at_drillings, drilling_dimensions, fitting_box

CONNECTION_CUTS = ("slot", "dowel-hole", "bore")
END_FACES = ("start", "end")  # by `Cut.end`

# The three planes that meet in a cut's point, by the direction that each fixes it in.
_ALONG, _UP, _ACROSS = range(3)


class CutDimensions(NamedTuple):
    """One row of a member's table of cuts, in millimetres and degrees. None where a figure does not apply."""

    number: int
    kind: str
    face: str  # `start`, `end`, `top`, `bottom`, `left`, `right` or `through`
    at: str  # the node or splice, if any
    meets: str  # the other members, or the connection's label
    x: float  # an end: the section's middle; a notch: the middle of its floor; a hole: at mid-depth
    y: float
    z: float
    size: float | None = None  # between a notch's walls, or a hole's diameter
    left: float | None = None  # the depth of timber that a notch leaves
    skew: float | None = None  # of an end's or a wall's normal: from +x toward +z
    lean: float | None = None  # and out of the level, toward +y
    tilt_x: float | None = None  # of a floor's normal or a hole's axis: from +y toward +x
    tilt_z: float | None = None  # and toward +z
    depth: float | None = None  # of a drilling, whose point is where it enters, and whose skew and lean point into it


class _SettingOut(NamedTuple):
    """What locates each of a member's cuts, in world coordinates."""

    points: FloatArray  # (n, 3), m
    plane_normals: FloatArray  # (n, 3, 3), of the three planes that meet in each point
    uprights: FloatArray  # (n, 3): a notch's floor's normal, a hole's axis, or else the section's normal
    tangents: FloatArray  # (n, 3), of the member's axis
    normals: FloatArray  # (n, 3)


def cuts_by_member(blanks: Blanks) -> dict[str, list[CutDimensions]]:
    """Every member's cuts, by its id."""
    return {blank.member.id: cut_dimensions(blank) for blank in blanks.blanks}


def cuts_by_fitting(fittings: Sequence[Fitting]) -> dict[str, list[CutDimensions]]:
    """The drillings of each lath and block that has any, by its id, from the corner of its own box."""
    rows = {}
    for fitting in fittings:
        if fitting.drillings:
            box = fitting_box(fitting)
            rows[fitting.id] = _drilling_rows(fitting.drillings, box, box.axes, 1)
    return rows


def cut_dimensions(blank: Blank) -> list[CutDimensions]:
    """The member's cuts, then its connections', the knots of its taper and its drillings, numbered from 1."""
    rows = _timber_cut_rows(blank)
    next_number = len(blank.member.cuts) + 1
    for steel_cuts in blank.member.housings:
        steel_rows = _steel_cut_rows(blank.part_frame, steel_cuts, next_number)
        rows += steel_rows
        next_number += len(steel_rows)
    member = blank.member
    rows += _taper_rows(blank, next_number)
    if member.drillings:
        next_number += len(member.knots)
        rows += _drilling_rows(member.drillings, blank.part_frame, axes_at_drillings(member), next_number)
    return rows


def _drilling_rows(
    drillings: Sequence[Drilling], box: PartFrame, timber_axes: FloatArray, first_number: int
) -> list[CutDimensions]:
    rows: list[CutDimensions] = []
    for drilling, (x, y, z), skew, lean, face in zip(drillings, *drilling_dimensions(drillings, box, timber_axes)):
        row = CutDimensions(first_number + len(rows), drilling.kind, face, drilling.at, drilling.label, x, y, z)
        size = MM_PER_M * float(drilling.diameter)
        rows.append(row._replace(size=size, skew=skew, lean=lean, depth=MM_PER_M * float(drilling.depth)))
    return rows


def _timber_cut_rows(blank: Blank) -> list[CutDimensions]:
    """Of `member.cuts`. A notch whose walls are splayed is followed by a `wall` for each, with the notch's number."""
    box = blank.part_frame
    setting_out = _setting_out(blank.member)
    points = (MM_PER_M * box.local(setting_out.points)).tolist()
    angles = _cut_angles(setting_out, box)
    opens_up = dot(setting_out.uprights, setting_out.normals) > 0
    rows = []
    for index, cut in enumerate(blank.member.cuts):
        skew, lean, tilt_x, tilt_z = angles[index]
        x, y, z = points[index]
        row = CutDimensions(index + 1, cut.kind, "through", cut.at, " ".join(cut.mates), x, y, z)
        if cut.end is not None:
            row = row._replace(face=END_FACES[cut.end], skew=skew, lean=lean)
        elif cut.kind == "cheek":
            rows += _cheek_rows(row, blank.member, setting_out, index, box)
            continue
        elif cut.left is not None:
            row = row._replace(
                face="top" if opens_up[index] else "bottom",
                size=MM_PER_M * _notch_length(cut, setting_out.points[index]),
                left=MM_PER_M * cut.left,
                skew=skew,
                lean=lean,
                tilt_x=tilt_x,
                tilt_z=tilt_z,
            )
        else:
            # As one of numpy's numbers, which the tables round in numpy's way.
            diameter = np.float64(cut.diameter)
            row = row._replace(size=MM_PER_M * diameter, tilt_x=tilt_x, tilt_z=tilt_z)
        rows.append(row)
        if cut.splayed:
            rows += [_wall_row(row, wall, setting_out, index, box) for wall in cut.faces[:2]]
    return rows


def _setting_out(member: Member) -> _SettingOut:
    """Every cut's point, as where three planes meet. The section's frame supplies the planes that a cut does not."""
    stations = np.array([cut.station for cut in member.cuts])
    frames = member.axis.at(stations)
    middles = frames.points + member.sizes(stations).lift[:, None] * frames.normals
    normals = np.stack([frames.tangents, frames.normals, frames.sides], axis=1)
    distances = np.zeros((len(member.cuts), 3))  # of each plane from the section's middle
    uprights = frames.normals.copy()
    for index, cut in enumerate(member.cuts):
        face_distances = [(face.point - middles[index]) @ face.normal for face in cut.faces]
        if len(cut.faces) == 1:
            normals[index, _ALONG] = cut.faces[0].normal
            distances[index, _ALONG] = face_distances[0]
        elif cut.faces:
            first_wall, second_wall, floor = cut.faces
            normals[index, _ALONG] = (first_wall.normal - second_wall.normal) / 2
            distances[index, _ALONG] = (face_distances[0] - face_distances[1]) / 2
            if cut.kind == "cheek":
                normals[index, _ACROSS] = floor.normal
                distances[index, _ACROSS] = face_distances[2]
                floor = member.lap_of(cut).faces[FLOOR]
            normals[index, _UP] = floor.normal
            distances[index, _UP] = (floor.point - middles[index]) @ floor.normal
            uprights[index] = floor.normal
        elif cut.axis is not None:
            # Two planes that meet in the hole's axis.
            uprights[index] = unit(cut.axis[1] - cut.axis[0])
            normals[index, _ACROSS] = unit(cross(uprights[index], frames.tangents[index]))
            normals[index, _ALONG] = cross(normals[index, _ACROSS], uprights[index])
            along_and_across = slice(_ALONG, None, 2)
            distances[index, along_and_across] = normals[index, along_and_across] @ (cut.axis[0] - middles[index])
    offsets = (np.linalg.pinv(normals) @ distances[..., None])[..., 0]
    return _SettingOut(middles + offsets, normals, uprights, frames.tangents, frames.normals)


def _cut_angles(setting_out: _SettingOut, box: PartFrame) -> list[list[float]]:
    """Each cut's skew, lean, tilt_x and tilt_z."""
    facing = _directed(setting_out.plane_normals[:, _ALONG], setting_out.tangents) @ box.axes.T
    rising = _directed(setting_out.uprights, setting_out.normals) @ box.axes.T
    angles = np.degrees([*_skew_and_lean(facing), *_tilts(rising)])
    return angles.T.tolist()


def _notch_length(notch: Cut, floor_middle: FloatArray) -> float:
    """The distance in metres between a notch's walls, at the middle of its floor."""
    return sum(float((floor_middle - wall.point) @ wall.normal) for wall in notch.faces[:2])


def _cheek_rows(
    row: CutDimensions, member: Member, setting_out: _SettingOut, index: int, box: PartFrame
) -> list[CutDimensions]:
    """The cheek at `index`, which lies between its lap's walls; and a `wall` where it runs on past one of them."""
    cheek = member.cuts[index]
    normal = cheek.faces[FLOOR].normal
    is_left = normal @ cross(setting_out.normals[index], setting_out.tangents[index]) > 0
    skew, lean = np.degrees(_skew_and_lean(normal @ box.axes.T)).tolist()
    row = row._replace(face="left" if is_left else "right", size=MM_PER_M * max(cheek.wedges), skew=skew, lean=lean)
    rows = [row]
    for wall, lap_wall in zip(cheek.faces[:FLOOR], member.lap_of(cheek).faces):
        if not np.array_equal(wall.point, lap_wall.point):
            rows.append(_wall_row(row, wall, setting_out, index, box))
    return rows


def _wall_row(notch: CutDimensions, wall: Plane, setting_out: _SettingOut, index: int, box: PartFrame) -> CutDimensions:
    """One wall of the splayed notch at `index`, at the point where it meets the middle line of the floor."""
    floor_middle = setting_out.points[index]
    plane_normals = setting_out.plane_normals[index]
    along_floor = unit(cross(plane_normals[_UP], plane_normals[_ACROSS]))
    to_wall = (wall.point - floor_middle) @ wall.normal
    foot = floor_middle + along_floor * to_wall / (along_floor @ wall.normal)
    x, y, z = (MM_PER_M * box.local(foot)).tolist()
    normal = _directed(wall.normal[None], setting_out.tangents[index])[0] @ box.axes.T
    skew, lean = np.degrees(_skew_and_lean(normal)).tolist()
    return CutDimensions(notch.number, "wall", notch.face, notch.at, notch.meets, x, y, z, skew=skew, lean=lean)


def _steel_cut_rows(box: PartFrame, steel_cuts: SteelCuts, first_number: int) -> list[CutDimensions]:
    """Skew and lean give the direction that a slot or a bore runs in, or a dowel hole's axis; tilt, a slot's walls."""
    toward_end = -1 if steel_cuts.end else 1
    along, right, up = (steel_cuts.axes * [[toward_end], [-1], [1]]) @ box.axes.T
    lengthwise = np.degrees(_skew_and_lean(along)).tolist()
    angles = {
        "slot": lengthwise + np.degrees(_tilts(up)).tolist(),
        "dowel-hole": np.degrees(_skew_and_lean(right)).tolist(),
        "bore": lengthwise,
    }
    face = "through" if steel_cuts.end is None else END_FACES[steel_cuts.end]
    points = MM_PER_M * box.local(steel_cuts.placed(steel_cuts.points()))
    rows: list[CutDimensions] = []
    for (kind, size), (x, y, z) in zip(steel_cuts.names(), points.tolist()):
        number = first_number + len(rows)
        size_mm = MM_PER_M * size
        rows.append(
            CutDimensions(number, kind, face, steel_cuts.at, steel_cuts.label, x, y, z, size_mm, None, *angles[kind])
        )
    return rows


def _taper_rows(blank: Blank, first_number: int) -> list[CutDimensions]:
    """The middle of the section at each knot, with its width as `size` and its depth as `left`."""
    member = blank.member
    if not len(member.knots):
        return []
    frames = member.axis.at(member.knots)
    sizes = member.sizes(member.knots)
    middles = blank.part_frame.local(frames.points + sizes.lift[:, None] * frames.normals)
    table = MM_PER_M * np.column_stack([middles, sizes.width, sizes.depth])
    rows = []
    for number, (x, y, z, width, depth) in enumerate(table.tolist(), first_number):
        rows.append(CutDimensions(number, "taper", "", "", "", x, y, z, size=width, left=depth))
    return rows


def _skew_and_lean(directions: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Of unit vectors (n, 3) or (3,) in the box's axes, in radians: from +x toward +z, and out of the level."""
    x, y, z = directions.T
    return np.arctan2(z, x), np.arcsin(np.clip(y, -1, 1))


def _tilts(directions: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Of vectors (n, 3) or (3,) in the box's axes, in radians: from +y toward +x, and from +y toward +z."""
    x, y, z = directions.T
    return np.arctan2(x, y), np.arctan2(z, y)


def _directed(vectors: FloatArray, along: FloatArray) -> FloatArray:
    """Unit vectors (n, 3), each reversed if it points against `along`."""
    signs = np.where(dot(vectors, along) < 0, -1, 1)
    return unit(vectors) * signs[:, None]
