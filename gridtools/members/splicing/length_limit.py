"""How long a member can be, from wherever it starts. Positions are in metres along a run's axis."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...geometry.curves.curve import CurveBundle
from ...grid.values import Grid
from ...settings import Settings
from ...timber.lamellas import stock
from ...units import MM_PER_M, FloatArray, IndexArray, Mask
from ..envelope import curved_box, press_use, truck_use
from ..systems import Run
from ..tapers import TaperBundle
from .wedge_limit import WedgeLimit

_USUAL_CLAMP_SPACING_MM = 600  # the widest of them
_USUAL_LAMELLA = 0.045  # m, the thickest of them

_BOX_SAMPLES = 17
_BOX_SAFETY = 1.01  # on a box's height and width, since the top of the bend may lie between the samples
_BATCH_SIZE = 4096  # boxes measured at once, which bounds the memory
_CURVATURE_STEP = 0.02  # m over which the curvature at an end is measured
_GREATEST_CURVATURE = 0.5  # 1/m, of the overlength

# The search for the longest member whose blank fits.
_MOST_STEPS = 30
_TARGET_USE = 0.999
_GOOD_ENOUGH_USE = 0.997
_GOOD_ENOUGH_LENGTH = 0.02  # m
_LEAST_SHARE = 0.02  # of the bracket, at which a guess may lie
_GREATEST_SHARE = 0.98


def blank_margins(settings: Settings) -> tuple[float, float, float]:
    """The most that a blank adds to its member, in metres: allowance across it, a spare lamella, length at each end.

    The last two stay the same over the usual lamellas and clamps, so that trying those moves no splice.
    """
    allowance = 2 * settings.blank.allowance_mm / MM_PER_M
    spare_lamella = max(stock(settings.lamination)[0], _USUAL_LAMELLA)
    # A blank is a whole number of the press's bays long.
    half_bay_mm = max(settings.press.clamp_spacing_mm, _USUAL_CLAMP_SPACING_MM) / 2
    overlength = (settings.press.overlength_mm + half_bay_mm) / MM_PER_M
    return allowance, spare_lamella, overlength


class _Brackets(NamedTuple):
    """For the members still sought: an end at which the blank fits and one at which it does not, with their uses."""

    members: IndexArray
    near: FloatArray
    near_use: FloatArray
    far: FloatArray
    far_use: FloatArray

    def where(self, chosen: Mask) -> _Brackets:
        """Only the chosen members."""
        return _Brackets(
            self.members[chosen], self.near[chosen], self.near_use[chosen], self.far[chosen], self.far_use[chosen]
        )

    def guesses(self, step: int) -> FloatArray:
        """By false position, aimed just short. Every third step halves the bracket, in case that creeps."""
        if step % 3 == 2:
            return self.near + 0.5 * (self.far - self.near)
        shares = (_TARGET_USE - self.near_use) / (self.far_use - self.near_use)
        return self.near + np.clip(shares, _LEAST_SHARE, _GREATEST_SHARE) * (self.far - self.near)

    def narrowed(self, guesses: FloatArray, uses: FloatArray) -> _Brackets:
        """With each guess in place of the end on its side."""
        fits = uses <= 1
        return _Brackets(
            members=self.members,
            near=np.where(fits, guesses, self.near),
            near_use=np.where(fits, uses, self.near_use),
            far=np.where(fits, self.far, guesses),
            far_use=np.where(fits, self.far_use, uses),
        )


class LengthLimit:
    """How far a member may run before it is too long, its blank too large for the press or truck, or a wedge too wide.

    A blank's use is its size over what the press and the truck can take: it fits up to 1.
    """

    def __init__(self, grid: Grid, runs: Sequence[Run], settings: Settings) -> None:
        self.settings = settings
        self.wedges = WedgeLimit(grid, runs, settings)
        self.min_length = settings.members.min_length_m
        self.max_length = settings.members.max_length_m
        self.allowance, self.spare_lamella, self.overlength = blank_margins(settings)

        beams = [run.beam for run in runs]
        self.axes = CurveBundle([beam.axis for beam in beams])
        widths = np.array([beam.section.width for beam in beams])
        depths = np.array([beam.section.depth for beam in beams])
        self.tapers = TaperBundle(widths, depths, [beam.taper for beam in beams])
        slopes = [np.abs(beam.cross_slopes).max() * beam.is_milled for beam in beams]
        self.bevels = np.minimum(slopes, np.tan(np.radians(settings.beam.max_cross_slope_deg)))
        self.bent_sideways = np.array([beam.orientation == "surface-normal" for beam in beams])

        # A ring's member may run on into a second lap.
        self.run_ends = np.array([run.beam.axis_station(2 * run.end if run.is_ring else run.end) for run in runs])
        run_starts = np.array([run.beam.axis_station(run.start) for run in runs])
        is_ring = np.array([run.is_ring for run in runs])
        is_short_enough = self.run_ends - run_starts <= self.max_length
        blank_fits = self._uses(np.arange(len(runs)), run_starts, self.run_ends) <= 1
        slides_home = self.wedges.furthest_ends(np.arange(len(runs)), run_starts) >= self.run_ends
        # For each run, whether it needs no splice.
        self.in_one_piece = is_short_enough & ~is_ring & blank_fits & slides_home

    def furthest_ends(self, runs: IndexArray, starts: FloatArray) -> FloatArray:
        """For members that start at these positions of these runs, the furthest position that each can end at."""
        return np.minimum(self.ends_by_blank(runs, starts), self.wedges.furthest_ends(runs, starts))

    def ends_by_blank(self, runs: IndexArray, starts: FloatArray) -> FloatArray:
        """The furthest ends, were it not for the wedges."""
        ends = self._ends_by_length(runs, starts)
        uses = self._uses(runs, starts, ends)
        too_large = np.flatnonzero(uses > 1)
        stub_ends = starts[too_large] + 2 * self.min_length
        stub_uses = self._uses(runs[too_large], starts[too_large], stub_ends)
        brackets = _Brackets(too_large, stub_ends, stub_uses, ends[too_large], uses[too_large])
        # Where not even a stub fits, no splice helps; the blank's finding will say so.
        brackets = brackets.where(stub_uses <= 1)
        for step in range(_MOST_STEPS):
            members = brackets.members
            guesses = brackets.guesses(step)
            brackets = brackets.narrowed(guesses, self._uses(runs[members], starts[members], guesses))
            ends[members] = brackets.near
            is_open = (brackets.near_use < _GOOD_ENOUGH_USE) & (brackets.far - brackets.near > _GOOD_ENOUGH_LENGTH)
            brackets = brackets.where(is_open)
            if not len(brackets.members):
                break
        return ends

    def interpolated_ends(
        self, run: int, starts: FloatArray, known_starts: FloatArray, known_ends: FloatArray
    ) -> FloatArray:
        """`furthest_ends` for many starts on one run, estimated from `ends_by_blank` for some of them."""
        shortfalls = self._ends_by_length(run, known_starts) - known_ends
        by_blank = self._ends_by_length(run, starts) - np.interp(starts, known_starts, shortfalls)
        return np.minimum(by_blank, self.wedges.furthest_ends(np.full(len(starts), run), starts))

    def _ends_by_length(self, runs: IndexArray | int, starts: FloatArray) -> FloatArray:
        """The furthest ends, were it not for the press and the truck."""
        return np.minimum(starts + self.max_length, self.run_ends[runs])

    def _uses(self, runs: IndexArray, starts: FloatArray, ends: FloatArray) -> FloatArray:
        """The use of each member's blank: of the press or of the truck, whichever is greater."""
        uses = np.zeros(len(runs))
        for first in range(0, len(runs), _BATCH_SIZE):
            batch = slice(first, first + _BATCH_SIZE)
            boxes = self._boxes(runs[batch], starts[batch], ends[batch])
            uses[batch] = np.maximum(press_use(boxes, self.settings), truck_use(boxes, self.settings))
        return uses

    def _boxes(self, runs: IndexArray, starts: FloatArray, ends: FloatArray) -> FloatArray:
        """The sizes (n, 3) in metres of the box round each member's blank, the length first."""
        stations = np.linspace(starts, ends, _BOX_SAMPLES).T
        points, tangents, ups = self.axes.at(np.broadcast_to(runs[:, None], stations.shape), stations)
        # A blank has its member's greatest section all along.
        sizes = self.tapers.greatest(runs, starts, ends)
        points += sizes.lift[:, None, None] * ups
        widths = sizes.width + self.allowance + self.spare_lamella * self.bent_sideways[runs]
        depths = sizes.depth + self.allowance + self.spare_lamella + sizes.width * self.bevels[runs]

        overlengths = self.overlength + sizes.width  # a skew end stands out past its station
        tips = points[:, [0, -1]] + self._run_outs(runs, starts, ends, tangents[:, [0, -1]], overlengths)
        points = np.concatenate([tips[:, :1], points, tips[:, 1:]], axis=1)
        boxes = curved_box(points, ups[:, [0, *range(_BOX_SAMPLES), -1]], widths, depths)
        boxes[:, 1:] *= _BOX_SAFETY
        return boxes

    def _run_outs(
        self, runs: IndexArray, starts: FloatArray, ends: FloatArray, end_tangents: FloatArray, overlengths: FloatArray
    ) -> FloatArray:
        """From each member's two ends to its blank's (n, 2, 3). The overlength carries on as the member bends there."""
        just_inside = np.stack([starts + _CURVATURE_STEP, ends - _CURVATURE_STEP], axis=1)
        inner_tangents = self.axes.at(np.stack([runs, runs], axis=1), just_inside).tangents
        curvatures = (end_tangents - inner_tangents) / _CURVATURE_STEP
        curvatures = np.clip(curvatures, -_GREATEST_CURVATURE, _GREATEST_CURVATURE)
        lengths = overlengths[:, None, None]
        outward = np.array([[-1], [1]])
        return lengths * (end_tangents + curvatures * lengths / 2) * outward
