"""What is left of a member at a lap, and where its mate bears on it."""

from __future__ import annotations

from typing import NamedTuple

from ...settings import Settings
from ...units import MM
from .neck import NO_WEDGES, Neck, Wedges, lost_in_shear, neck_of
from .node_bolts import bolt_hole

_LEAST_WALL_DIVISOR = 20  # a wall counts as at least the depth over this
_LEAST_NOTCH = 1e-6  # m: less is the error of arithmetic
# A cheek that runs on past its notch takes from the wall one wedge at the floor, and two at the mouth.
_RUN_ON_WEDGES = 1.5


class Grip(NamedTuple):
    """One member between the two walls of the other's notch, seen in plan. In metres."""

    gripped_width: float
    wall_length: float


class LathTimber(NamedTuple):
    """A lath as it lies on a member that is bent, skew or cut short. In metres."""

    room: float  # from the farthest part of a wall to the lath's end, on the side that has less
    thinnest: float  # where its screws stand
    thickest: float
    washer_seat: float = 0.0  # the depth that a washer's seat takes of it


class Lap(NamedTuple):
    """A member where another crosses it. In metres."""

    width: float
    depth: float
    bottom: float  # of the timber that remains, over the member's underside
    top: float  # of that timber, likewise
    lath: float  # the thickness of one that is flush with the top; 0 for none
    length: float  # of the notch, along the member
    other_width: float  # of the member that crosses
    hole: float | None = None  # the bolt's, as it is drilled; None for the usual one
    washer_seat: float = 0.0  # the depth that a washer's seat takes of the timber that remains
    taper: float = 0.0  # the most that the top, the underside or the depth has changed where screws may stand
    narrowing: float = 0.0  # the most that the width has lost there
    lath_timber: LathTimber | None = None  # None for no lath, or for one on a square lap of a straight member
    wedges: Wedges = NO_WEDGES  # that cheeks take from the timber that remains
    shared_wedge: float = 0.0  # the less of its own widest wedge and its mate's
    is_glued: bool = False  # whether the member is a layer that is glued to others

    def hole_diameter(self, settings: Settings) -> float:
        """Of the bolt's hole; 0 for none."""
        if self.hole is not None:
            return self.hole
        return bolt_hole(min(self.width, self.other_width), False, settings)

    @property
    def least_width(self) -> float:
        """Where screws may stand."""
        return self.width - self.narrowing

    @property
    def net_depth(self) -> float:
        """The depth of the timber that remains, without any lath.

        A lap that is cut through keeps a sliver, so that it fails its checks and does not divide by zero.
        """
        return max(self.top - self.bottom, MM)

    @property
    def net_centroid(self) -> float:
        """The middle of the timber that remains, over the member's underside."""
        return self.bottom + self.net_depth / 2

    @property
    def wedge(self) -> float:
        """The most that a cheek takes of the width; 0 for none."""
        return max(map(max, self.wedges))

    def lost_at(self, face: int) -> float:
        """The width that cheeks take from the top (1) or the bottom (-1) of the timber that remains."""
        lost = sum(wedge.top if face > 0 else wedge.bottom for wedge in self.wedges)
        return min(lost, self.width - MM)

    def neck(self, hole: float = 0.0) -> Neck:
        """What cheeks leave of the timber that remains, with a hole of this diameter through it."""
        return neck_of(self.width, self.net_depth, self.wedges, hole)

    @property
    def shear_width(self) -> float:
        """Of the rectangle that stands for the timber that remains, in shear and torsion."""
        return max(self.width - lost_in_shear(self.wedges), MM)

    @property
    def upper_notch(self) -> float:
        """The depth of the notch in the top, with any lath's seat; 0 for none."""
        notch = self.depth - self.bottom - self.net_depth
        return notch if notch > _LEAST_NOTCH else 0.0

    @property
    def lower_notch(self) -> float:
        """The depth of the notch in the underside; 0 for none."""
        return self.bottom if self.bottom > _LEAST_NOTCH else 0.0

    @property
    def lath_lever(self) -> float:
        """From the middle of the timber that remains to that of the lath."""
        return self.depth - self.lath / 2 - self.net_centroid

    @property
    def wall_height(self) -> float:
        """The height over which one member's notch bears on the other's side."""
        mate_depth = self.depth - self.net_depth - self.lath
        return max(min(self.net_depth, mate_depth), self.depth / _LEAST_WALL_DIVISOR)

    @property
    def wall_length(self) -> float:
        """Of the shorter of the mate's two walls. Where both members have a cheek, the thinner cheek cuts a wall."""
        return max(self.other_width - _RUN_ON_WEDGES * self.shared_wedge, self.other_width / _LEAST_WALL_DIVISOR)

    @property
    def grips(self) -> tuple[Grip, Grip]:
        """How this member is gripped, then how its mate is."""
        mean_length = (self.other_width + self.wall_length) / 2
        return Grip(self.width, mean_length), Grip(self.other_width, self.width)
