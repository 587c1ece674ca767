"""What a framing is made of. Lengths are in metres, angles in radians, points in world coordinates.

A station is a distance along a curve from its start. A member has two scales: that of its grid line, which lies on the
master surface, and that of its axis, which starts at 0. Left and right are as seen along the axis, with its normal up.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..findings import Finding
from ..geometry.curves.curve import Curve
from ..geometry.vectors import dot
from ..grid.values import Grid
from ..joints.values import Plate, ScrewRow
from ..units import FloatArray
from .drillings import Drilling
from .sections import BOTTOM_CORNERS, TOP_CORNERS, frames_for_corners, section_corners
from .steel_cuts import SteelCuts
from .tapers import Sizes, Taper

START, END = range(2)  # a member's two ends
FIRST_WALL, SECOND_WALL, FLOOR = range(3)  # a notch's faces; the axis meets the first wall first
PLANAR_ORIENTATIONS = ("planar", "planar-milled")  # those whose sides are planes
EDGE_FAMILY = "E"  # of a glulam edge beam's lines and members
ROOM_MARGIN = 0.02  # m of timber between a connection's cuts and the next


class Plane(NamedTuple):
    """A face of a cut, as a point on it and its unit normal. Each is (3,), or (n, 3) for many planes at once."""

    point: FloatArray
    normal: FloatArray  # out of the timber, into the waste


class WasherSeat(NamedTuple):
    """Where one of the two washers of a node's bolt bears."""

    entry: FloatArray  # (3,): where the bolt's axis enters the timber
    inward: FloatArray  # (3,): the unit vector along it, into the timber
    depth: float  # from `entry` to the washer; 0 or less where the face is square to the bolt, and needs no seat
    section_loss: float  # the depth of a groove, as wide as the seat, that takes as much of the cross-section
    in_lath: bool  # whether it lies on the member's lath, and not on the member


@dataclass(frozen=True, eq=False)
class Cut:
    """Timber to remove from a member: the convex hull of `corners` (n, 3).

    A notch (`lap`, `lath-seat`, `seat`) has the faces (wall, wall, floor). An end (`edge`, `square`, `splice`, `butt`,
    `steel-node`, `mitre`) has one face. A `hole` has none; it follows `axis`. A `cheek` is a notch in the side of
    a skewed lap's neck, for the wedge that the mate keeps; its floor leans, and comes out of the side at one edge.
    """

    kind: str
    at: str  # the id of the node or splice, if any
    mates: tuple[str, ...]  # the ids of the members that it meets
    station: float  # on the member's axis
    faces: tuple[Plane, ...] = field(repr=False)
    edge_stations: FloatArray = field(repr=False)  # (face, 4): where each wall or end face meets the four long edges
    corners: FloatArray = field(repr=False)  # empty for a square end, where the member simply stops
    end: int | None = None  # 0 at the member's start, 1 at its end; None for a notch or a hole
    left: float | None = None  # a notch: the depth of timber that remains at mid-width
    axis: FloatArray | None = field(default=None, repr=False)  # a hole: its two ends (2, 3), the lower first
    diameter: float | None = None  # a hole
    splayed: bool = False  # a notch whose walls are not parallel: one is skewed, or they follow the mate's taper
    washers: tuple[WasherSeat, ...] = field(default=(), repr=False)  # a hole: those on this member or on its lath
    # The width that is lost on the right and on the left. A cheek: at its lap's floor. A lap: the most in its neck.
    wedges: tuple[float, float] = (0.0, 0.0)


class EdgeEnd(NamedTuple):
    """A square end, from which a shoe runs on to the edge."""

    station: float  # on the line
    landing: FloatArray  # (3,): the point on the master surface where the edge beam or the support takes it
    is_free: bool = False  # it has no room for a joint, and hangs on the member that crosses just behind it


class LapScrews(NamedTuple):
    """The screws that reinforce one member at one lap."""

    member: str
    at: str  # the node
    label: str  # of their type
    row: ScrewRow
    walls: tuple[int, ...]  # those that have a row behind them: `FIRST_WALL`, `SECOND_WALL` or both
    face: str  # that they enter: `top`, `bottom`, or the `seat` of a lath
    axes: FloatArray | None = None  # (screw, 2, 3): each one's head and point, once they are placed in the member

    @property
    def sides(self) -> str:
        """`both`, or the one side of the lap that has a row: that toward the member's `start` or its `end`."""
        return "both" if len(self.walls) > 1 else ("start", "end")[self.walls[0]]


@dataclass(frozen=True, eq=False)
class Member:
    """One piece of timber, with its cuts in the order of their stations.

    The axis runs through the middle of the section that the line has outside all zones, and its normals point up.
    `sizes` gives the section at any station.
    """

    id: str
    line: str
    family: str
    start: float  # stations on the line; on a closed line `end` may lie in the second time round
    end: float
    width: float  # the greatest
    depth: float  # the greatest
    orientation: str
    axis: Curve = field(repr=False)
    line_stations: FloatArray = field(repr=False)  # at the axis's samples
    cross_slopes: FloatArray = field(repr=False)  # the surface's rise toward the left over its run, at the same samples
    milled: bool  # whether the top follows the cross slope
    under_surface: float = field(repr=False)  # from the axis up to the master surface
    layer: int = field(repr=False)  # lower layers go up first, and lie underneath in a lap
    ends: tuple[str, str]  # why it ends: edge, free, crease, node or splice
    workable: bool = True  # False where the grid is too steep or too flat-angled: then it is square and uncut
    cuts: tuple[Cut, ...] = field(default=(), repr=False)
    # The stations of the axis that the timber lies between, out to the points of slanted ends.
    reach: tuple[float, float] = field(default=(0.0, 0.0), repr=False)
    # None if the section is constant, with its middle on the axis.
    taper: Taper | None = field(default=None, repr=False)
    # The stations between which other members butt against its sides, or a shear block is bolted to it.
    abutments: tuple[tuple[float, float], ...] = field(default=(), repr=False)
    # The slots and holes for its connections, which are cut as well as `cuts`.
    housings: tuple[SteelCuts, ...] = field(default=(), repr=False)
    # The screws that reinforce its laps, which drill their own holes.
    screws: tuple[LapScrews, ...] = field(default=(), repr=False)
    # The holes and seats for fasteners that are not among its `cuts` or its `housings`.
    drillings: tuple[Drilling, ...] = field(default=(), repr=False)
    # At its start and its end: None unless that is cut for an edge joint, or set back from the edge beam.
    edge_ends: tuple[EdgeEnd | None, EdgeEnd | None] = field(default=(None, None), repr=False)
    is_primary: bool = field(default=False, repr=False)  # a part of an arch of the progressive system
    # Which of a layered line's layers it is, from 0 for the lowest.
    course: int = field(default=0, repr=False)
    # The unit vector that its laps are shaped for it to lift off along; None if it needs none.
    lifts_along: FloatArray | None = field(default=None, repr=False)

    @property
    def is_edge_beam(self) -> bool:
        """Whether it is a part of a glulam edge beam. Such members come after the grid's."""
        return self.family == EDGE_FAMILY

    @cached_property
    def length(self) -> float:
        """The length of the axis, from `start` to `end`, in metres."""
        return self.axis.length

    @cached_property
    def cut_length(self) -> float:
        """The length along the axis between the end cuts, in metres; 0 if they cross."""
        start = max(cut.station for cut in self.cuts if cut.end == START)
        end = min(cut.station for cut in self.cuts if cut.end == END)
        return max(end - start, 0.0)

    @property
    def gross_volume(self) -> float:
        """The volume between the end cuts, with no notch or hole taken off, in m³."""
        if self.taper is None:
            return self.cut_length * self.width * self.depth
        start = max(cut.station for cut in self.cuts if cut.end == START)
        end = start + self.cut_length
        stations = np.concatenate([self.knots, self.axis.stations, [start, end]])
        stations = np.unique(np.clip(stations, start, end))

        # Simpson's rule is exact for the mean area of each step.
        sizes = self.sizes(stations)
        midway = self.sizes((stations[1:] + stations[:-1]) / 2)
        areas = sizes.width * sizes.depth
        end_area_sums = areas[1:] + areas[:-1]
        mean_areas = (end_area_sums + 4 * midway.width * midway.depth) / 6

        # A middle that lies toward the inside of a bend has a shorter way than the axis.
        frames = self.axis.at(stations)
        normal_sums = frames.normals[1:] + frames.normals[:-1]
        turns = dot(np.diff(frames.tangents, axis=0), normal_sums) / 2
        step_lengths = np.diff(stations) - midway.lift * turns
        return float(mean_areas @ step_lengths)

    @property
    def net_volume(self) -> float:
        """The gross volume less the notches, taken as boxes, in m³.

        It is within about 1 % of the solid's, which takes far longer to cut.
        """
        notch_volumes = {}
        for cut in self.cuts:
            holds_lath = cut.kind == "lath-seat" and not cut.mates
            if cut.kind != "lap" and not holds_lath:
                continue
            width, depth = self.section_at(cut.station)
            first_wall, second_wall = cut.edge_stations.tolist()
            notch_length = (sum(second_wall) - sum(first_wall)) / 4
            notch_depth = max(depth - (cut.left or 0), 0)
            # The walls meet the edges either side of the floor. One that is skewed opens toward the mouth.
            lengths = np.subtract(second_wall, first_wall)
            opening = abs(float(lengths[TOP_CORNERS].mean() - lengths[BOTTOM_CORNERS].mean())) / 4 if cut.splayed else 0
            cheeks = notch_length * sum(cut.wedges) * (cut.left or 0) / 2
            notch_volumes[cut.at, cut.kind] = (notch_length + opening) * width * notch_depth + cheeks
        return self.gross_volume - sum(notch_volumes.values())

    @property
    def knots(self) -> FloatArray:
        """The stations between which its sizes change evenly, its ends included. Empty if they do not change."""
        if self.taper is not None and self.taper.varies:
            return self.taper.knots
        return np.zeros(0)

    @cached_property
    def surface_points(self) -> FloatArray:
        """The points (n, 3) on the master surface over the axis's samples."""
        return self.axis.points + self.under_surface * self.axis.normals

    @property
    def middle(self) -> FloatArray:
        """The point (3,) half way along the axis."""
        point: FloatArray = self.axis.at([self.length / 2]).points[0]
        return point

    def sizes(self, stations: FloatArray | float) -> Sizes:
        """The width, depth and lift of the uncut section at stations of the axis, of any shape."""
        if self.taper is not None:
            return self.taper.at(stations)
        zeros = np.zeros(np.shape(stations))
        return Sizes(zeros + self.width, zeros + self.depth, zeros)

    def faces_shoe(self, cut: Cut) -> bool:
        """Whether one of its cuts is an end that a shoe stands before."""
        edge_end = None if cut.end is None else self.edge_ends[cut.end]
        return cut.kind == "square" and edge_end is not None and not edge_end.is_free

    def lap_of(self, cheek: Cut) -> Cut:
        """The notch that one of its cheeks belongs to."""
        return next(cut for cut in self.cuts if (cut.kind, cut.at, cut.mates) == ("lap", cheek.at, cheek.mates))

    def section_at(self, station: float) -> tuple[float, float]:
        """The width and depth of the uncut section at one station of the axis, in metres."""
        if self.taper is None:
            return self.width, self.depth
        sizes = self.taper.at(station)
        return float(sizes.width), float(sizes.depth)

    def bevels(self, stations: FloatArray) -> FloatArray:
        """The top face's rise toward the left over its run, at stations of the axis; 0 if the top is not milled."""
        cross_slopes = np.interp(stations, self.axis.stations, self.cross_slopes)
        return np.asarray(cross_slopes * self.milled)

    def sections(self, stations: FloatArray) -> FloatArray:
        """The corners (n, 4, 3) of the uncut section at stations (n,) of the axis.

        Their order is bottom right, bottom left, top left, top right.
        """
        frames = frames_for_corners(self.axis.at(stations))
        column = stations[:, None]
        return section_corners(frames, self.sizes(column), self.bevels(column))


@dataclass(frozen=True, eq=False)
class Splice:
    """Where two members of one line are joined end to end."""

    id: str
    line: str
    station: float  # on the line
    point: FloatArray  # on the master surface
    members: tuple[str, str]  # the one that ends here, and the one that starts here


@dataclass(frozen=True, eq=False)
class Fitting:
    """A small part: a `lath`, `shear-block`, `packing`, `steel-node` or `splice-plate`.

    Its body is the convex hull of `corners` (n, 3); a lath has only so much of that as lies within its member.
    """

    id: str
    kind: str
    at: str  # the id of a node, a splice or a line
    members: tuple[str, ...]
    size: tuple[float, float, float]  # length, width and thickness; or diameter, diameter and height
    corners: FloatArray = field(repr=False)
    base: FloatArray = field(repr=False)  # the middle of its underside
    axes: FloatArray = field(repr=False)  # (2, 3): along its length, and through its thickness
    plate: Plate | None = field(default=None, repr=False)  # a splice plate's outline and holes
    drillings: tuple[Drilling, ...] = field(default=(), repr=False)  # in a lath or a block
    # Of a shear block, where its bolts stand: the most that a flange's side lies inside its own, as the flanges bend
    # and twist; and the widest gap between a flange and its flat face.
    stray: float = field(default=0.0, repr=False)
    gap: float = field(default=0.0, repr=False)

    @property
    def is_timber(self) -> bool:
        """Whether it is of timber; the other kinds are of steel."""
        return self.kind in ("lath", "shear-block", "packing")


@dataclass(frozen=True, eq=False)
class Framing:
    """The result of the member stage: a grid's members with their cuts, and the splices and fittings between them."""

    grid: Grid = field(repr=False)  # with the lines of a glulam edge beam after its own
    system: str  # the value of members.system that it was made with
    members: tuple[Member, ...] = field(repr=False)
    splices: tuple[Splice, ...] = field(repr=False)
    fittings: tuple[Fitting, ...] = field(repr=False)
    least_splices: int  # the sum of the fewest that each line would need by itself
    splices_optimal: bool  # whether it is proved that no fewer will do
    findings: tuple[Finding, ...] = field(repr=False)

    @cached_property
    def by_id(self) -> dict[str, Member]:
        """The members by their ids."""
        return {member.id: member for member in self.members}

    @cached_property
    def courses(self) -> int:
        """The number of layers in each line of the grid."""
        return 1 + max((member.course for member in self.members), default=0)


def indices_by_id(members: Sequence[Member]) -> dict[str, int]:
    """Each member's place in the sequence, by its id."""
    return {member.id: index for index, member in enumerate(members)}
