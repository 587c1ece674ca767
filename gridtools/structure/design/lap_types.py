"""The reinforced laps of an analysed frame as a list of parts, and what to do about a lap that still cracks."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from ...joints.components import cheeks, notch_corners
from ...joints.components.lap_shape import Lap
from ...joints.components.notch_screws import enters_from_top, row_description, row_parts
from ...joints.values import Joint, ScrewRow, Springs
from ...members.values import LapScrews
from ..model.idealisation import Idealisation

LAP_SCREWS = "lap-screws"  # the kind of their types
_LABEL_PREFIX = "LS"

_TOO_WEAK = " No row of screws that fits holds this corner. Raise beam.width_mm, which makes room for more."
_TOO_NARROW = " Lower joints.max_wedge_share, which needs more splices, or raise beam.width_mm."
# What to add to the finding of an overloaded connection, by the name of the check that governs it.
LAP_CURES = {
    notch_corners.CORNER_CRACKS.name: (
        " No screws fit beside it. Raise beam.width_mm. Beside an end or another lap, move grid.origin_m; beside a "
        "splice, raise members.node_clearance_mm."
    ),
    notch_corners.SCREWS_PULL_OUT.name: _TOO_WEAK,
    notch_corners.SCREWS_BREAK.name: _TOO_WEAK,
    notch_corners.CRACK_SLIDES.name: " More screws do not stop this crack. Raise beam.width_mm or beam.depth_mm.",
    notch_corners.SEAT_CRACKS.name: (
        " Screws have no hold in so shallow a notch. Lower joints.lath_thickness_mm, or raise beam.depth_mm."
    ),
    cheeks.CHEEK_CRACKS.name: _TOO_NARROW,
    cheeks.FLOOR_BEARS.name: _TOO_NARROW,
    cheeks.WASHER_BEARS.name: _TOO_NARROW,
}


def lap_screws(
    idealisation: Idealisation, joints: Sequence[Joint | None]
) -> tuple[dict[str, Joint], tuple[LapScrews, ...]]:
    """The types of row by their labels, the commonest first, and the screws of each member at each lap.

    A type is the screws alone, so that laps of any shape share it. A lap that only stands in for the joint that is cut
    gets none.
    """
    walls = defaultdict(list)
    for end, joint in zip(idealisation.jointed_ends, joints):
        if joint is not None and joint.parts.screws is not None and end.lap is not None:
            # The element that ends at the node lies behind the first wall.
            walls[end.member, end.at, end.lap, joint.parts.screws].append(1 - end.side)
    uses = Counter(row for *_, row in walls)
    labels = {row: f"{_LABEL_PREFIX}{number}" for number, (row, _) in enumerate(uses.most_common(), 1)}
    members = idealisation.framing.members
    screws = tuple(
        LapScrews(members[member].id, at, labels[row], row, tuple(sorted(sides)), _entry_face(lap))
        for (member, at, lap, row), sides in walls.items()
    )
    return {label: _type_of(row) for row, label in labels.items()}, screws


def _entry_face(lap: Lap) -> str:
    if lap.lath:
        return "seat"
    return "top" if enters_from_top(lap) else "bottom"


def _type_of(row: ScrewRow) -> Joint:
    """It adds no flexibility, and its checks are those of the laps that have it."""
    rigid = np.full(6, np.inf)
    springs = Springs(rigid, rigid, rigid)
    return Joint(LAP_SCREWS, row_description(row), springs, (), lambda forces, *_: forces[..., :0], row_parts(row))
