"""What a workshop does with a blank that the press cannot form: thinner lamellas, or else a straight blank."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ..settings import Settings
from ..timber.springback import kept_curvature
from .blank_sizes import size_blanks
from .lamination import STACK_DIRECTIONS
from .press import press_blanks
from .values import Blank, Blanks

# The most that clamps bend a lamella past the curvature that is wanted of them. At the end of an arc it is 1.27.
_GREATEST_OVERSHOOT = 1.5


def with_second_choices(blanks: Sequence[Blank], settings: Settings) -> list[Blank]:
    """The blanks, with another for each one that cannot be made, where there is one that can."""
    by_id = {blank.member.id: blank for blank in blanks}
    unbendable = [blank for blank in blanks if blank.k_r is None]
    at_risk = [blank for blank in blanks if is_near_limit(blank, settings)]
    thinned, unpressable = _with_thinner_lamellas(at_risk, settings)
    for blank in thinned + _sawn_straight(unbendable + unpressable, settings):
        by_id[blank.member.id] = blank
    return list(by_id.values())


def is_near_limit(blank: Blank, settings: Settings) -> bool:
    """Whether the press may bend its lamellas too far. Only these are tried, as the press is slow beside the rest."""
    if blank.form == "straight" or blank.k_r is None:
        return False
    safe_ratio = _GREATEST_OVERSHOOT * settings.lamination.min_ratio
    for layup in blank.layups:
        kept = kept_curvature(layup.count, settings.press.springback_factor)
        pressed_radius = (layup.radius + layup.size / 2) * kept - layup.size / 2
        if pressed_radius < safe_ratio * (layup.thickness or 0):
            return True
    return False


def _with_thinner_lamellas(blanks: Sequence[Blank], settings: Settings) -> tuple[list[Blank], list[Blank]]:
    """Try the blanks in the press, and go down the stock in each stack that is bent too far.

    Returns the last try of every blank, and those of them that still cannot be pressed.
    """
    tried = {}
    unpressable = []
    too_thick = {blank.member.id: [math.inf, math.inf] for blank in blanks}
    waiting = list(blanks)
    while waiting:
        tried.update({blank.member.id: blank for blank in waiting})
        plan = press_blanks(Blanks(tuple(waiting), ()), settings)
        faults = {finding.subject: finding.code for finding in plan.findings if finding.severity == "error"}
        overbent = []
        for blank, pressing in zip(waiting, plan.pressings):
            name = blank.member.id
            if faults.get(name) == "press-overbent":
                (layup,) = (layup for layup in blank.layups if layup.across == pressing.stressed_stack)
                too_thick[name][STACK_DIRECTIONS.index(layup.across)] = layup.thickness or 0.0
                overbent.append(blank)
            elif name in faults:
                unpressable.append(blank)

        members = [blank.member for blank in overbent]
        thinner = size_blanks(members, settings, [too_thick[member.id] for member in members]).blanks
        unpressable += [blank for blank, other in zip(overbent, thinner) if other.k_r is None]
        waiting = [blank for blank in thinner if blank.k_r is not None]
    return list(tried.values()), unpressable


def _sawn_straight(blanks: Sequence[Blank], settings: Settings) -> list[Blank]:
    """Straight blanks for those of these members whose grain is then cut no more steeply than makers accept."""
    if settings.blank.min_cut_grain_factor >= 1:
        return []
    straight = size_blanks([blank.member for blank in blanks], settings, all_straight=True).blanks
    steepest = math.radians(settings.press.max_grain_angle_deg)
    return [blank for blank in straight if blank.grain_angle <= steepest]
