"""A member's second sheet: the connections at its ends, and its taper. Millimetres of paper."""

from __future__ import annotations

from ...members.values import Member
from .end_detail import end_detail
from .layout import frame, sheet_title
from .marks import Mark
from .taper_detail import taper_detail

_START_LEFT = 14  # of the start's detail
_END_OFFSET = 200  # from there to the end's
_BOTTOM = 20  # of both, on a sheet with no taper
_BOTTOM_OVER_TAPER = 124


def detail_marks(member: Member, name: str) -> list[Mark]:
    """The marks of the sheet, with `name` in its title. There are none for a member with one section and plain ends."""
    is_tapered = len(member.knots) > 0
    bottom = _BOTTOM_OVER_TAPER if is_tapered else _BOTTOM
    marks: list[Mark] = []
    for steel_cuts in member.housings:
        if steel_cuts.end is not None and steel_cuts.names():
            left = _START_LEFT + _END_OFFSET * steel_cuts.end
            marks += end_detail(member, steel_cuts, left, bottom)
    if is_tapered:
        marks += taper_detail(member)
    if not marks:
        return []
    return [frame(), sheet_title(f"{name}  DETAILS (mm)"), *marks]
