"""The sheet of one type of joint, assembled: a real connection's timber, steel and fasteners."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ...joints.types.layer_joint import GLUED
from ...members.cuts.layer_screws import joint_room
from ...parts.bills import FastenerSize, fasteners_by_size
from ...parts.values import RINGS, SteelPart
from ...units import MM_PER_M, FloatArray
from ..part_names import fastener_name, stock_name
from ..sheets.lettering import figure, shortened
from ..sheets.marks import Dimension, Mark, Sheet
from ..sheets.text_tables import TextTable
from .bodies import Frame, part_bodies, shape_bodies
from .distances import Distances, least_distances
from .fastener_lines import fastener_marks
from .furniture import DRAWING_ZONE, Caption, Listing, sheets_with_tables
from .joint_examples import JointExample
from .stubs import Stub, fitting_stub, timber_stub, tube_stubs
from .views import FROM_MINUS_Y, FROM_X, FROM_Z, OBLIQUE, View, arranged
from .wireframe import Body, Wireframe

_VIEWS = {"FROM ITS RIGHT": FROM_MINUS_Y, "FROM ABOVE": FROM_Z, "FROM ITS END": FROM_X, "OBLIQUE": OBLIQUE}
_DESCRIPTION_WIDTH = 80  # mm of paper
_NAME_WIDTH = 42
_IN_VIEW_COSINE = 0.98  # a distance that lies this near to a view's x or y is dimensioned there
_DIMENSION_PITCH = 6.0  # mm of paper
_MOST_DIMENSIONS = 3  # lines beside a view, and under it

_Measured = dict[tuple[str, FastenerSize], Distances]  # by the timber's id, and the size


def joint_sheets(joint: JointExample, caption: Caption) -> list[Sheet]:
    """The views are square to the joint's first member."""
    fittings = [stub for stub in (fitting_stub(*held) for held in joint.fittings) if stub]
    corners = [*(_steel_points(part) for part in joint.steel), *(stub.solid.vertices for stub in fittings)]
    points = np.concatenate([*corners, *([fastener.start, fastener.end] for fastener in joint.fasteners)])
    stubs = [stub for stub in (timber_stub(member, points) for member in joint.members) if stub] + fittings
    if not stubs:
        return []
    measured = {}
    for stub in stubs:
        piercing = [fastener for fastener in joint.fasteners if stub.id in fastener.members]
        for size, alike in fasteners_by_size([fastener for fastener in piercing if fastener.kind not in RINGS]).items():
            measured[stub.id, size] = least_distances(stub, alike)
    marks, views = _views(joint, stubs, points)
    marks += _dimensions([distances for (name, _), distances in measured.items() if name == stubs[0].id], views[:-1])
    return sheets_with_tables(marks, views[0].scale, caption, [_parts_list(joint, stubs), _distance_list(measured)])


def _steel_points(part: SteelPart) -> FloatArray:
    """Its corners (n, 3), in world coordinates."""
    vertices = np.concatenate([body.vertices for body in shape_bodies(part.shape)])
    return part.origin + vertices / MM_PER_M @ part.axes


def _steel_bodies(joint: JointExample, frame: Frame) -> tuple[list[Body], list[str]]:
    """Of its parts and of the tubes that they are welded to; and for the first of each type, its label."""
    typed = [(part.type, body) for part in joint.steel for body in part_bodies(part, frame)]
    for host in joint.hosts:
        points = np.concatenate([_steel_points(part) for part in joint.steel if host.id in part.welded_to])
        typed += [(host.type, body) for body in tube_stubs(host, points, frame)]
    types = [label for label, _ in typed]
    tags = [label if types.index(label) == index else "" for index, label in enumerate(types)]
    return [body for _, body in typed], tags


def _views(joint: JointExample, stubs: Sequence[Stub], points: FloatArray) -> tuple[list[Mark], list[View]]:
    """Steel and fasteners show through the timber. The `points` (n, 3) reach as far as they do."""
    frame = stubs[0].frame
    timber = Wireframe([Body(frame.local(stub.solid.vertices), stub.solid.triangles) for stub in stubs])
    bodies, tags = _steel_bodies(joint, frame)
    steel = Wireframe(bodies) if bodies else None
    all_points = np.concatenate([timber.vertices, frame.local(points), *(body.vertices for body in bodies)])
    views = arranged(all_points, _VIEWS, DRAWING_ZONE)
    marks: list[Mark] = []
    for view in views:
        lines = timber.lines(view.axes)
        marks += [view.heading(), *view.paths(lines, "TIMBER"), *fastener_marks(joint.fasteners, frame, view)]
        marks += view.body_tags(lines, [stub.id for stub in stubs]) if view.axes is OBLIQUE else []
        if steel is not None:
            lines = steel.lines(view.axes)
            marks += view.paths(lines, "STEEL", with_hidden=False)
            marks += view.body_tags(lines, tags) if view.axes is FROM_Z else []
    return marks, views


def _dimensions(measured: Sequence[Distances], views: Sequence[View]) -> list[Mark]:
    """Each size's distances, in the view that shows most of them true and has room."""
    used: Counter[tuple[str, str]] = Counter()
    marks: list[Mark] = []
    for distances in measured:
        known = [distance for distance in distances if distance is not None]
        ways = np.reshape([distance.direction for distance in known], (-1, 3))
        view = max(views, key=lambda view: int((np.abs(ways @ view.axes[:2].T) > _IN_VIEW_COSINE).sum()))
        for distance, way in zip(known, ways @ view.axes[:2].T):
            axis = int(np.abs(way).argmax())
            kind = "xy"[axis]
            if abs(way[axis]) < _IN_VIEW_COSINE or used[view.title, kind] == _MOST_DIMENSIONS:
                continue
            start = view.on_paper(distance.start)
            end = start + np.sign(way[axis]) * distance.length / view.scale * np.eye(2)[axis]
            offset = 3 + _DIMENSION_PITCH * used[view.title, kind]
            used[view.title, kind] += 1
            at = (view.high[0] + offset, end[1]) if axis else (end[0], view.low[1] - offset)
            marks.append(Dimension(kind, tuple(start), tuple(end), at, view.scale))
    return marks


def _parts_list(joint: JointExample, stubs: Sequence[Stub]) -> Listing:
    rows = []
    for stub in stubs:
        labels = [label for label, members in joint.labels.items() if stub.id in members]
        rows.append([stub.id, ", ".join([stub.description, *labels]), "1", ""])
    by_type = {part.type: part for part in joint.steel}
    for label, count in Counter(part.type for part in joint.steel).items():
        part = by_type[label]
        pieces = part.shape.pieces
        size = stock_name(pieces[0].stock) if len(pieces) == 1 else f"of {len(pieces)} pieces"
        rows.append([label, f"{part.kind.replace('-', ' ')} {size}", str(count), figure(count * part.shape.mass, 2)])
    for fastener_size, alike in fasteners_by_size(joint.fasteners).items():
        name = shortened(fastener_name(fastener_size), _DESCRIPTION_WIDTH)
        rows.append(["", name, str(len(alike)), figure(sum(fastener.mass for fastener in alike), 2)])
    return Listing("PARTS", TextTable(["mark", "part", "off", "kg in all"], rows, word_columns=2), _gluing_notes(joint))


def _gluing_notes(joint: JointExample) -> tuple[str, ...]:
    if GLUED not in joint.labels:
        return ()
    dry = figure(joint_room(joint.members[0].depth) * MM_PER_M, 0)
    return (f"Glue all along, but leave {dry} dry on each side of a splice in either layer.",)


def _distance_list(measured: _Measured) -> Listing:
    rows = []
    for (member, size), distances in measured.items():
        name = shortened(fastener_name(size._replace(grade="")), _NAME_WIDTH)
        if any(distances):
            rows.append([member, name, *(figure(distance.length) if distance else "" for distance in distances)])
    notes = (
        "From the fasteners' axes, in this connection. End: along the grain, to an end or a notch.",
        "Edge: across the grain. Then the spacing within a row, and between rows.",
    )
    heading = ["in", "fastener", "end", "edge", "in a row", "rows"]
    return Listing("LEAST DISTANCES", TextTable(heading, rows, word_columns=2), notes)
