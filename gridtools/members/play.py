"""How loosely members fit each other."""

from __future__ import annotations

from ..settings import Settings
from ..units import MM_PER_M

_GIVE = 2e-4  # m that timber gives way, on top of the clearance
USED_SLACK = 0.97  # of the angle by which the play lets a face lean into its mate; the rest is for rounding


def play_of(settings: Settings) -> float:
    """How far a member can shift at each of its faces, in metres."""
    return settings.joints.clearance_mm / MM_PER_M + _GIVE
