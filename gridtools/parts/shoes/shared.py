"""Arms that cross are one shoe. Their plates are cut where they meet, and welded on again. Lengths are in metres."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ...geometry.indexing import components
from ...geometry.vectors import dot
from ...members.cuts.boxes import Boxes, overlap
from ...units import MM, FloatArray
from ..shapes import Piece, SteelShape, Weld
from ..solids import piece_manifold
from .arms import Arm
from .cleats import Blank, SizedArm, corners_of

_ROOT_GAP = 0.5 * MM
_LEAST_PIECE = 15 * MM  # a narrower offcut is left to the weld
_FULL_STRENGTH = 0.6  # of a plate's thickness: the throat of two fillets that are as strong as it


def crossing_groups(arms: Sequence[Arm], overrun: float, margins: tuple[float, float]) -> list[list[Arm]]:
    """The arms, in groups that come near to each other.

    Each runs `overrun` past its bolts or to where it is held, and has `margins` at its sides and its top and bottom.
    """
    origins = np.array([arm.origin for arm in arms])
    axes = np.array([arm.axes for arm in arms])
    to_landings = dot(np.array([arm.landing for arm in arms]) - origins, axes[:, 0])
    lengths = np.maximum(to_landings, [arm.bolts_end + overrun for arm in arms])
    sections = np.array([(arm.cleat_y(0.0), arm.plates.depth / 2) for arm in arms]) + margins
    boxes = Boxes(origins + lengths[:, None] / 2 * axes[:, 0], axes, np.column_stack([lengths / 2, sections]))
    radius = 2 * np.linalg.norm(boxes.half_sizes, axis=1).max()
    first, second = cKDTree(boxes.centres).query_pairs(radius, output_type="ndarray").T
    meet = overlap(Boxes(*(column[first] for column in boxes)), Boxes(*(column[second] for column in boxes)))
    # The cleats of one line's layers or flanges spread toward their base, and meet there.
    lines = np.array([arm.member.line for arm in arms])
    places = np.array([arm.stack[0] for arm in arms])
    same_way = dot(axes[first, 0], axes[second, 0]) > 0
    meet |= (lines[first] == lines[second]) & (places[first] != places[second]) & same_way
    labels = components(len(arms), first[meet], second[meet]).tolist()
    groups: dict[int, list[Arm]] = {}
    for label, arm in zip(labels, arms):
        groups.setdefault(label, []).append(arm)
    return list(groups.values())


def shoe_shape(sized: Sequence[SizedArm], others: Sequence[Blank], obstacles: Sequence[Blank] = ()) -> SteelShape:
    """All the arms' plates and some `others`, in the frame of the first arm.

    Cleats run through, and webs give way. Both are cut round the `obstacles`, which belong to another part.
    """
    frame = sized[0].arm
    queue = [(number, _piece(blank, frame)) for number, each in enumerate(sized) for blank in each.blanks]
    queue.sort(key=lambda entry: entry[1].name == "web")
    welds = [weld for each in sized for weld in each.welds]
    pieces: list[tuple[int, Piece]] = []
    for number, piece in queue:
        in_the_way = [earlier for owner, earlier in pieces if owner != number]
        in_the_way += [_piece(blank, frame) for blank in obstacles]
        pieces += [(number, part) for part in _cut_round(piece, in_the_way, welds)]
    return SteelShape((*(piece for _, piece in pieces), *(_piece(blank, frame) for blank in others)), tuple(welds))


def _piece(blank: Blank, frame: Arm) -> Piece:
    def local(vector: FloatArray, decimals: int) -> Any:
        return tuple((np.round(frame.axes @ vector, decimals) + 0.0).tolist())

    origin = local(blank.origin - frame.origin, 5)
    return Piece(blank.name, blank.plate, origin, local(blank.axes[0], 7), local(blank.axes[1], 7))


def _cut_round(piece: Piece, others: Sequence[Piece], welds: list[Weld]) -> list[Piece]:
    """What is left of a plate beside others that pass through it. The welds at its cuts are added to `welds`."""
    if not others:
        return [piece]
    from manifold3d import Manifold, OpType

    plate: Any = piece.stock
    common = piece_manifold(piece) ^ Manifold.batch_boolean(list(map(piece_manifold, others)), OpType.Add)
    if common.is_empty():
        return [piece]
    in_plane = common.transform(np.column_stack([piece.axes, -piece.axes @ piece.origin]))
    shadows = [shapely.Polygon(outline).buffer(0) for outline in in_plane.project().to_polygons()]
    shadow = shapely.union_all(shadows).buffer(_ROOT_GAP, join_style="mitre")
    left = shapely.difference(shapely.Polygon(plate.outline), shadow)
    throat = max(float(np.ceil(_FULL_STRENGTH * plate.thickness / MM)), 3) * MM
    parts = []
    for outline in shapely.get_parts(left):
        if outline.buffer(-_LEAST_PIECE / 2).is_empty:
            continue
        holes = tuple(hole for hole in plate.holes if outline.contains(shapely.Point(hole[:2])))
        parts.append(piece._replace(stock=plate._replace(outline=corners_of(outline), holes=holes)))
        cut = shapely.intersection(outline.exterior, shadow.buffer(_ROOT_GAP / 5))
        welds.append(Weld(f"{piece.name} to the plate that crosses it", "double fillet", throat, round(cut.length, 3)))
    return parts
