"""The two ways to a model: from a file, and from objects in memory."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
import rhino3dm

from ..errors import InputError
from ..model import Drawing, Model, Unit
from ..repair.stage import repair
from ..settings import Settings
from .assembly import assemble
from .choice import choose
from .document import UNITS, Document, read_document
from .flat_surfaces import is_flat
from .items import Item
from .layer_names import name_under
from .options import refuse_mixed_options
from .passed_over import choice_findings
from .rhino_geometry import SURFACE_KINDS
from .roles import BOUNDARY, CURVES, MARK_KINDS, MASTER, NO_SPLICE, OUTLINE_ROLES, PRIMARY, SUPPORTS, ZONES, Roles

# For the parts that are not played by outlines: the kinds of object that serve, and what a message calls them.
_EXPECTED: dict[str, tuple[Sequence[str], str]] = {
    "surface": (SURFACE_KINDS, "surface, Brep, mesh or SubD"),
    SUPPORTS: (MARK_KINDS, "point or curve"),
    CURVES: (("curve",), "curve"),
    "primaries": (("curve",), "curve"),
}
_EXPECTED_OUTLINE = (("curve",), "curve, or a surface that is flat and not upright")


def read_model(path: str | os.PathLike[str], settings: Settings | None = None) -> Model:
    """The master surface, boundary, zones, supports and curves of a `.3dm` file, chosen by the `source` settings."""
    return model_from(read_document(path), settings or Settings())


def model_from(document: Document, settings: Settings) -> Model:
    """The model in a document that has been read. A refusal starts with the file's path."""
    try:
        return repair(drawing_from(document, settings), settings)
    except InputError as error:
        raise InputError(f"{document.path}: {error}") from None


def drawing_from(document: Document, settings: Settings) -> Drawing:
    """The objects that the settings choose from a document, with findings on those that are passed over."""
    roles = Roles(document, settings.source)
    choice = choose(roles, settings)
    if roles.unit is None:
        raise InputError("The file has no unit. Say what it was drawn in: set source.units (mm, cm, m, in or ft).")
    chosen = choice.items
    drawing = assemble(
        document.path.stem,
        roles.unit,
        settings,
        surface=chosen[MASTER],
        boundary=chosen[BOUNDARY],
        no_splice=chosen[NO_SPLICE],
        curves=chosen[CURVES],
        supports=chosen[SUPPORTS],
        zones=[(name_under(item, settings.source.zones_layer), item) for item in chosen[ZONES]],
        primaries=chosen[PRIMARY],
    )
    refuse_mixed_options(roles, chosen, drawing.surface)
    return replace(drawing, findings=(*choice_findings(roles, choice), *drawing.findings))


def make_model(
    surface: Any = None,
    settings: Settings | None = None,
    *,
    boundary: Sequence[Any] = (),
    no_splice: Sequence[Any] = (),
    curves: Sequence[Any] = (),
    supports: Sequence[Any] = (),
    zones: Mapping[str, Any] | None = None,
    name: str = "model",
    primaries: Sequence[Any] = (),
) -> Model:
    """A model from COMPAS or rhino3dm objects, in metres unless `source.units` says otherwise.

    `surface` is one object or a list of them; the other geometry comes as lists of curves. `supports` may also hold
    points, as objects or as (x, y, z). `zones` maps each zone's name to its curve or curves. In `boundary`,
    `no_splice` and `zones`, a flat surface or mesh serves as its outline. `primaries` are the arches of the
    `progressive` system, in plan or on the surface.
    """
    settings = settings or Settings()
    given = {"surface": surface, "boundary": boundary, "no_splice": no_splice, "curves": curves, "supports": supports}
    return model_of(
        given | {"zones": zones, "primaries": primaries}, UNITS[settings.source.units or "m"], settings, name
    )


def model_of(given: Mapping[str, Any], unit: Unit, settings: Settings, name: str) -> Model:
    """`given` has the objects for surface, boundary, no_splice and curves; perhaps supports, primaries, named zones."""
    items = {role: _items(objects, role, role, unit) for role, objects in given.items() if role != "zones"}
    if not items["surface"] and not items["curves"]:
        raise InputError("A model needs a surface, or curves.")
    named = given.get("zones") or {}
    if not isinstance(named, Mapping):
        raise InputError('Zones need names. Give them as a mapping, such as {"valley": curve}.')
    zones = []
    for key, outlines in named.items():
        zones += [(str(key), item) for item in _items(outlines, "zones", f"zones[{key!r}]", unit)]
    return repair(assemble(name, unit, settings, zones=zones, **items), settings)


def _items(objects: Any, role: str, label: str, unit: Unit) -> list[Item]:
    """One object, a list of them or None, as items that can play this part."""
    objects = _with_points(objects) if role == "supports" else objects
    if objects is None:
        return []
    listed = objects if isinstance(objects, (list, tuple)) else [objects]
    items = [Item.of(geometry, f"{label}[{index}]") for index, geometry in enumerate(listed)]
    kinds, expected = _EXPECTED.get(role, _EXPECTED_OUTLINE)
    for item in items:
        is_outline = role in OUTLINE_ROLES and is_flat(item, unit.metres)
        if item.kind not in kinds and not is_outline:
            raise InputError(f"{item.label} is a {type(item.geometry).__name__}. Give a COMPAS or rhino3dm {expected}.")
    return items


def _with_points(given: Any) -> Any:
    """With each plain (x, y, z) as a point."""
    if not isinstance(given, (list, tuple, np.ndarray)):
        return given
    if len(given) == 3 and all(isinstance(value, Real) for value in given):
        return rhino3dm.Point3d(*map(float, given))
    return [_with_points(entry) for entry in given]
