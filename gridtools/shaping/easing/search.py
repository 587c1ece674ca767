"""The search for the least movement: linear steps, each followed by the real checks."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...geometry.curves.curve import Curve
from ...geometry.surfaces.displacements import displace
from ...geometry.vectors import reject, unit
from ...grid.laying import make_grid
from ...grid.values import required_surface
from ...model import DrawnCurve, Model
from ...settings import Settings
from ...units import FloatArray
from .field import EasingField
from .region import Region, greatest_move
from .steps import Hold, Step, Stepper
from .trials import Trial, try_grid

_MOST_ROUNDS = 12
_MOST_CAPPED_ROUNDS = 4
_MOST_SETBACKS = 3  # rounds that are no better than the best so far
_WORTH_A_ROUND = 0.96  # a surface that passes is tried again for this share of its movement, or less
_EACH_FAULT = 0.05  # counts as this much of a miss
_SMALL_MISS = 0.5  # a step to a surface that misses by less is never taken back
_NEARLY = 0.3  # of the miss of the surface as drawn
_GROWING_CAUTION = 4.0
_MET = 0.02  # a step that expects no more excess meets the demands
_HOLDING_FACTOR = 3.0  # what is held is the trouble if it multiplies the movement by more
_SLIGHT = 0.05  # m: but not if the movement is no more than this
_LARGEST_SHARE = 0.15  # of the roof's size: a greater movement makes another roof
_WITHIN = 0.9995  # of the allowance, for the error of measuring the greatest movement
_ON_SURFACE = 0.1  # m: a drawn curve that stays this near to the surface moves with it


class Eased(NamedTuple):
    """A surface that was tried."""

    field: EasingField
    trial: Trial
    greatest: float  # m of movement
    point: FloatArray  # where that is

    @property
    def rank(self) -> tuple[bool, float]:
        """The best has the least: of those that pass the one that moves least, and else the nearest to passing."""
        trial = self.trial
        return (True, trial.miss + _EACH_FAULT * len(trial.faults)) if trial.faults else (False, self.greatest)


class Search:
    """The easing of one model, whose surface as drawn has failed its trial."""

    def __init__(self, drawn: Trial, region: Region, settings: Settings) -> None:
        self._model = drawn.grid.model
        self._region = region
        self._settings = settings
        self._stepper = Stepper(region)
        self._largest = _LARGEST_SHARE * required_surface(self._model, settings).size
        self.unmoved = Eased(region.field, drawn, 0.0, np.array(drawn.faults[0].point))

    def least(self) -> tuple[Eased, Hold]:
        """The least movement that passes, or else the nearest to passing; and what is held in it.

        The allowance plays no part, so the movement that is named as enough is found again when it is allowed.
        """
        holds = [Hold.EDGE] if len(self._region.edge) else []
        holds += [Hold.SUPPORTS] if len(self._region.supports) else []
        tried = []
        for hold in holds:
            held = self._step(self.unmoved, hold, None)
            if self._can_hold(held):
                tried.append((self._iterated(held, hold, None), hold))
                if not tried[-1][0].trial.faults:
                    return tried[-1]
        tried.append((self._iterated(self._free_step, Hold.NOTHING, None), Hold.NOTHING))
        return min(tried, key=lambda pair: (len(pair[0].trial.faults), pair[1] is Hold.NOTHING))

    @cached_property
    def _free_step(self) -> Step:
        return self._step(self.unmoved, Hold.NOTHING, None)

    def _can_hold(self, held: Step) -> bool:
        """Whether a first step that holds the edge or the supports does nearly as well as one that does not."""
        if held.excess <= _MET and held.greatest <= _SLIGHT:
            return True
        free = self._free_step
        return held.excess <= free.excess / _WORTH_A_ROUND + _MET and held.greatest <= _HOLDING_FACTOR * free.greatest

    def within(self, allowance: float, hold: Hold) -> Eased:
        """The surface that comes nearest to passing, and moves by `allowance` metres at most."""
        return self._iterated(self._step(self.unmoved, hold, allowance), hold, allowance)

    def _step(self, start: Eased, hold: Hold, cap: float | None, caution: float = 1.0) -> Step:
        assert start.trial.demands is not None
        return self._stepper.step(start.field, start.trial.demands, hold, cap, caution)

    def _iterated(self, step: Step, hold: Hold, cap: float | None) -> Eased:
        best = self.unmoved
        latest = self.unmoved
        heights = step.heights
        setbacks = 0
        caution = 1.0
        for _ in range(_MOST_ROUNDS if cap is None else _MOST_CAPPED_ROUNDS):
            tried = self._tried(heights, latest.trial, self._largest if cap is None else min(cap, self._largest))
            if tried is None or (tried.trial.faults and tried.trial.miss > _WORTH_A_ROUND * best.trial.miss):
                setbacks += 1
            if (
                tried is not None
                and tried.rank < best.rank
                and len(tried.trial.faults) <= len(self.unmoved.trial.faults)
            ):
                best = tried
            if setbacks > _MOST_SETBACKS:
                break
            if tried is None or tried.trial.miss > max(latest.trial.miss, _SMALL_MISS):
                heights = (heights + latest.field.heights) / 2  # the step went further than it is linear
                continue
            latest = tried
            if tried.trial.demands is None or (not tried.trial.faults and tried.trial.demands.is_tight):
                break
            if tried.trial.miss < _NEARLY * self.unmoved.trial.miss:
                caution *= _GROWING_CAUTION  # what is left is mostly the error of the last step
            step = self._step(tried, hold, cap, caution)
            heights = step.heights
            if not best.trial.faults and step.greatest > _WORTH_A_ROUND * self._stepper.greatest(best.field.heights):
                break
            if step.excess > max(_WORTH_A_ROUND * float(tried.trial.demands.excess.sum()), _MET):
                break
        return best

    def _tried(self, heights: FloatArray, before: Trial, cap: float) -> Eased | None:
        """The surface with bumps of these heights, scaled down to `cap`. None if it takes no grid."""
        field = self._region.field._replace(heights=heights)
        greatest, point = greatest_move(self._region.atlas, field)
        if greatest > _WITHIN * cap:
            field = field._replace(heights=heights * _WITHIN * cap / greatest)
            greatest = _WITHIN * cap
        try:
            trial = try_grid(make_grid(self._moved(field), self._settings), self._settings, before.radii)
        except InputError:
            return None
        return Eased(field, trial, greatest, point)

    def _moved(self, field: EasingField) -> Model:
        model = self._model
        atlas = self._region.atlas
        moved = displace(atlas, np.zeros(len(atlas.triangles), dtype=int), {0: field})
        return replace(
            model,
            surface=replace(required_surface(model, self._settings), atlas=moved),
            curves=tuple(self._carried(drawn, field) for drawn in model.curves),
            primaries=tuple(self._carried(drawn, field) for drawn in model.primaries),
        )

    def _carried(self, drawn: DrawnCurve, field: EasingField) -> DrawnCurve:
        """A curve that was drawn on the surface goes with it. One that was drawn in plan stays."""
        if self._region.atlas.nearest(drawn.curve.points).distance.max() > _ON_SURFACE:
            return drawn
        curve = drawn.curve.subdivided(float(field.bumps.radii.min()) / 10)
        points, deformation = field.mapped(curve.points)
        tangents = unit(np.einsum("nij,nj->ni", deformation, curve.tangents))
        normals = unit(reject(curve.normals, tangents))
        return drawn._replace(curve=Curve.through(points, tangents, normals, curve.closed))
