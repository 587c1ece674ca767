"""The bolts of a woven roof: through its nodes, and through its shear blocks. Lengths are in metres."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ...findings import finding
from ...geometry.vectors import cross, dot
from ...joints.components.node_bolts import HOLE_CLEARANCE, seat_diameter
from ...joints.types.woven import block_bolts, block_fit
from ...members.bundle import MemberBundle
from ...members.drillings import Drilling
from ...members.values import Fitting, indices_by_id
from ...members.washer_faces import WasherFaces, face_levels
from ...units import FloatArray
from ..job import Job
from ..stock import bolt_grade
from ..values import Fastener, Placed
from .node_bolts import place_bolt, place_node_bolts

_LOWER, _UPPER = range(2)


def place(job: Job, placed: Placed) -> None:
    """Add them to those that are placed so far."""
    framing = job.framing
    if framing.system != "woven" or not framing.members:
        return
    place_node_bolts(framing, "lateral", job.settings, placed)
    if job.settings.joints.bolt_hole_mm == 0:
        for connection in job.connections.connections:
            if connection.type == "woven-bolt":
                message = "The analysis counts on a bolt here, but joints.bolt_hole_mm is 0."
                placed.findings.append(finding("joint-not-placed", connection.id, connection.point, message))
    bundle = MemberBundle(framing.members)
    alike = defaultdict(list)
    for block in framing.fittings:
        if block.kind == "shear-block":
            _, width, depth = block.size
            alike[width, block_fit(depth, block.stray, block.gap).side_allowance].append(block)
    for (_, side_allowance), blocks in sorted(alike.items()):
        _place_block_bolts(blocks, side_allowance, bundle, job, placed)


def _place_block_bolts(
    blocks: Sequence[Fitting], side_allowance: float, bundle: MemberBundle, job: Job, placed: Placed
) -> None:
    """The bolts of blocks that are alike, driven from the top, with their holes in both flanges and in the block."""
    length, width, _ = blocks[0].size
    diameter, pattern = block_bolts(width, length, job.settings, side_allowance)
    offsets = np.array(pattern.points(-pattern.length / 2))
    along, up = np.array([block.axes for block in blocks]).swapaxes(0, 1)
    bases = np.array([block.base for block in blocks])
    points = (bases[:, None] + offsets @ np.stack([along, cross(up, along)], axis=1)).reshape(-1, 3)
    owners = [block for block in blocks for _ in offsets]
    down = np.repeat(-up, len(offsets), axis=0)

    flanges = [_Flanges(bundle, owners, flange, points, down) for flange in (_UPPER, _LOWER)]
    seats = [flange.outer.seats(seat_diameter(diameter) / 2) for flange in flanges]
    labels = {connection.id: connection.type for connection in job.connections.connections}
    grade = bolt_grade(job.settings.steel.bolt_mpa)
    hole = diameter + HOLE_CLEARANCE
    for row, block in enumerate(owners):
        lower, upper = block.members
        label = labels.get(block.id, "")
        bolt = Fastener("bolt", block.id, (upper, block.id, lower), diameter, 0.0, points[row], down[row], grade=grade)
        place_bolt(bolt, [(upper, seats[0][row]), (lower, seats[1][row])], placed, label)
        spans = (flanges[0].spans[row], (-block.size[2], 0.0), flanges[1].spans[row])
        for name, (enters, leaves) in zip(bolt.members, spans):
            entry = points[row] + enters * down[row]
            drilling = Drilling("bolt-hole", block.id, label, entry, down[row], leaves - enters, hole, is_through=True)
            placed.drillings.append((name, drilling))


class _Flanges:
    """The upper or the lower flange at each bolt through `points` (n, 3), in the block `owners` (n,).

    `outer` has the faces that the washers lie on, and `spans` how far down from its point each bolt enters and leaves.
    """

    def __init__(
        self, bundle: MemberBundle, owners: Sequence[Fitting], flange: int, points: FloatArray, down: FloatArray
    ) -> None:
        indices = indices_by_id(bundle.members)
        which = np.array([indices[block.members[flange]] for block in owners])
        near = {}
        for block, index in dict(zip(owners, which.tolist())).items():
            axis = bundle.members[index].axis
            from_block = axis.points - block.base
            near[block] = axis.stations[dot(from_block, from_block).argmin()]
        stations = np.array([near[block] for block in owners])
        self.outer = WasherFaces(bundle, which, stations, points, down if flange == _UPPER else -down)
        enters = face_levels(bundle, which, stations, points, down)
        leaves = -face_levels(bundle, which, stations, points, -down)
        self.spans = list(zip(enters.tolist(), leaves.tolist()))
