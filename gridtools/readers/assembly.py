"""Chosen objects put together as a drawing, in metres."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from ..errors import InputError
from ..model import Drawing, DrawnCurve, Outline, Unit, UsedObjects
from ..settings import FAMILIES, Settings
from ..units import FloatArray
from .extents import LARGEST_MODEL, check_size
from .flat_surfaces import plan_outlines
from .items import Item
from .surface_parts import surface_parts

_LONGEST_CURVE = 10 * LARGEST_MODEL  # m
_MARK_STEP = 0.1  # m between the points that stand for a support curve
_MARK_CORNER = 0.01  # rad: a support curve that kinks by more gets a point there
_ROUNDING = 1e-6  # of a step, so that a span of whole steps gets no further one


def assemble(
    name: str,
    unit: Unit,
    settings: Settings,
    *,
    surface: Sequence[Item],
    boundary: Sequence[Item],
    no_splice: Sequence[Item],
    curves: Sequence[Item],
    supports: Sequence[Item] = (),
    zones: Sequence[tuple[str, Item]] = (),
    primaries: Sequence[Item] = (),
) -> Drawing:
    """A drawing from the objects that play each part. They are drawn in `unit`; zones come with their name."""
    drawn = tuple(DrawnCurve(item.curve(unit.metres), item.label, _family(item)) for item in curves)
    parts, findings = surface_parts(surface, unit) if surface else ([], [])
    if drawn and not surface:
        check_size(np.concatenate([line.curve.points for line in drawn]), unit, "The grid of curves")
    by_role = {
        "master": surface,
        "boundary": boundary,
        "no_splice": no_splice,
        "zones": [item for _, item in zones],
        "supports": supports,
        "curves": curves,
        "primary": primaries,
    }
    return Drawing(
        name=name,
        unit=unit,
        source=settings.source,
        surface=tuple(parts),
        boundary=tuple(outline for item in boundary for outline in _outlines(item, unit)),
        no_splice=tuple(outline for item in no_splice for outline in _outlines(item, unit, may_nest=False)),
        zones=tuple((zone, outline) for zone, item in zones for outline in _outlines(item, unit)),
        curves=drawn,
        supports=tuple(mark for item in supports for mark in _support_marks(item, unit)),
        findings=tuple(findings),
        used=_used_objects(by_role),
        primaries=tuple(_primary(item, unit) for item in primaries),
    )


def _primary(item: Item, unit: Unit) -> DrawnCurve:
    curve = item.curve(unit.metres)
    if curve.length > _LONGEST_CURVE:
        raise InputError(f"The primary {item.label} is {curve.length / 1000:,.4g} km long. Check source.units.")
    return DrawnCurve(curve, item.label, None)


def _used_objects(by_role: Mapping[str, Sequence[Item]]) -> tuple[UsedObjects, ...]:
    labels: dict[tuple[str, str, str], list[str]] = {}
    for role, items in by_role.items():
        for item in items:
            labels.setdefault((role, item.layers[0], item.kind), []).append(item.label)
    return tuple(UsedObjects(*key, tuple(group)) for key, group in labels.items())


def _outlines(item: Item, unit: Unit, may_nest: bool = True) -> list[Outline]:
    """A curve itself, or a flat surface's edges. `may_nest` is whether an outline inside another is read as a hole."""
    curves = plan_outlines(item, unit.metres, may_nest) if item.is_surface else [item.curve(unit.metres)]
    return [Outline(item.label, curve) for curve in curves]


def _support_marks(item: Item, unit: Unit) -> list[FloatArray]:
    """An array (1, 3) for each of an object's points, or one (point, 3) along its curve."""
    if item.kind != "curve":
        return list(item.points(unit.metres)[:, None])
    curve = item.curve(unit.metres)
    if curve.length > _LONGEST_CURVE:
        raise InputError(f"The support curve {item.label} is {curve.length / 1000:,.4g} km long. Check source.units.")
    # Span by span, so that a polyline's corners are among the points.
    corners = np.unique([0.0, *curve.kinks(_MARK_CORNER), curve.length])
    stations = [np.zeros(1)]
    for start, end in zip(corners, corners[1:]):
        steps = int(np.ceil((end - start) / _MARK_STEP - _ROUNDING))
        stations.append(np.linspace(start, end, steps + 1)[1:])
    return [curve.at(np.concatenate(stations)).points]


def _family(item: Item) -> str | None:
    """The family that a grid curve's sublayer names, if any."""
    for layer in item.layers:
        name = layer.rpartition("::")[2].strip().upper()
        if name in FAMILIES:
            return name
    return None
