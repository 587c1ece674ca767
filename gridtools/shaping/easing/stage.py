"""The grid stage with easing: the pattern laid on a surface that has moved as far as it must and may."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ...findings import Finding, finding
from ...grid import laying
from ...grid.values import Grid
from ...model import Easing, Model
from ...settings import Settings
from ...settings.implied import resolved
from ...units import MM_PER_M, FloatArray
from .region import Region, region_round
from .search import Eased, Search
from .trials import Trial, try_grid

_SUBJECT = "master surface"
_MOVED = 1e-3  # m: an edge or a support that moves less has stayed


def make_grid(model: Model, settings: Settings | None = None) -> Grid:
    """Lay the lines of `grid.pattern` on the model's master surface, and find their nodes.

    With `source.ease_mm`, the surface is first eased for the members and panels of these settings. A model with seams
    is repaired again, if it was read for beams of another width. `Grid.model` is the model that results.
    Raises InputError if the model lacks what the pattern needs, or if the grid would be too large or too dense.
    """
    settings = settings or Settings()
    grid = laying.make_grid(model, settings)
    surface = grid.model.surface
    if not settings.source.ease_mm or surface is None:
        return grid
    settings = resolved(settings)
    drawn = try_grid(grid, settings, {})
    if not drawn.faults:
        return grid
    if drawn.demands is None or not drawn.demands.excess[drawn.demands.is_faulty].any():
        return replace(grid, findings=(*grid.findings, _shortfall(drawn, None, settings)))

    region = region_round(surface, drawn.demands, _support_marks(grid.model, settings))
    search = Search(drawn, region, settings)
    least, hold = search.least()
    allowance = settings.source.ease_mm / MM_PER_M
    eased = least if least.greatest <= allowance else search.within(allowance, hold)
    findings = [_shortfall(eased.trial, least, settings)] if eased.trial.faults else []
    grid = eased.trial.grid
    if eased.greatest:
        moves = eased.field.distances(region.atlas.points)
        grid = replace(grid, model=replace(grid.model, easing=Easing(eased.greatest, moves)))
        findings.append(_account(eased, drawn, region, settings))
    return replace(grid, findings=(*grid.findings, *findings))


def _support_marks(model: Model, settings: Settings) -> FloatArray:
    """The points (n, 3) that the user has marked as held."""
    return np.concatenate([*model.supports, np.reshape(settings.structure.support_points_m, (-1, 3))])


def _account(eased: Eased, drawn: Trial, region: Region, settings: Settings) -> Finding:
    """How far the surface, its edge and its supports moved."""
    message = "It is moved by up to {value}, of the {limit} allowed."
    for name, points in (("Its edge", region.edge), ("A marked support", region.supports)):
        move = np.abs(eased.field.distances(points)).max(initial=0)
        if move > _MOVED:
            message += f" {name} had to move too, by up to {move * MM_PER_M:.0f} mm."
    message += f" Members and panels that fail: {_count(drawn)} before, {_count(eased.trial)} now."
    greatest_mm = eased.greatest * MM_PER_M
    return finding("surface-eased", _SUBJECT, eased.point, message, greatest_mm, settings.source.ease_mm, "mm")


def _count(trial: Trial) -> int:
    return len({fault.subject for fault in trial.faults})


def _shortfall(trial: Trial, least: Eased | None, settings: Settings) -> Finding:
    """That members or panels still fail, and the allowance with which none would."""
    first = trial.faults[0]
    others = f" and {_count(trial) - 1:,} more fail" if _count(trial) > 1 else " fails"
    message = f"With {{limit}} allowed, {first.subject}{others}."
    needed_mm = None
    if least is None or least.trial.faults:
        message += " No allowance was found that cures them all."
    else:
        needed_mm = math.ceil(least.greatest * MM_PER_M)
        message += f" source.ease_mm = {needed_mm} would do."
    return finding("easing-not-enough", _SUBJECT, first.point, message, needed_mm, settings.source.ease_mm, "mm")
