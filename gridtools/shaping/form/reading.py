"""The plan in a Rhino file."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...errors import InputError, did_you_mean
from ...model import Outline
from ...readers.assembly import assemble
from ...readers.choice import items_without_roof
from ...readers.document import Document
from ...readers.items import Item
from ...readers.layer_names import layers_named, lineage
from ...readers.roles import BOUNDARY, SUPPORTS, Roles
from ...settings import Settings
from .values import Plan


class DrawnPlan(NamedTuple):
    """A plan, with the objects that it was read from."""

    plan: Plan
    scale: float  # m in one of the file's units
    boundary: list[Item]
    supports: list[Item]


def read_plan(document: Document, settings: Settings) -> DrawnPlan:
    """The boundary and supports that `build` would use, and the valleys and ridges that Rhino shows."""
    structure = settings.structure
    if structure.support_points_m or structure.support_height_m is not None:
        raise InputError(
            "Form-finding reads its supports from the file alone. Draw them on the supports' layer, and leave out "
            "structure.support_points_m and structure.support_height_m."
        )
    roles = Roles(document, replace(settings.source, layer=None, object=None))  # there is no master surface yet
    if roles.unit is None:
        raise InputError("The file has no unit. Say what it was drawn in: set source.units (mm, cm, m, in or ft).")
    boundary = items_without_roof(roles, BOUNDARY)
    if not boundary:
        raise InputError(
            f'Rhino shows no curve on a layer "{settings.source.boundary_layer}". Draw the roof\'s edge there, switch '
            "it on, or name another layer with source.boundary_layer."
        )
    supports = items_without_roof(roles, SUPPORTS)
    drawing = assemble("", roles.unit, settings, surface=(), boundary=boundary, no_splice=(), curves=())
    points = [item.points(roles.scale) for item in supports if item.kind != "curve"]
    plan = Plan(
        boundary=drawing.boundary,
        support_points=np.concatenate([np.zeros((0, 3)), *points]),
        support_curves=_curves(supports, roles.scale),
        valleys=_curves(_creases(document, settings, "valleys_layer"), roles.scale),
        ridges=_curves(_creases(document, settings, "ridges_layer"), roles.scale),
    )
    return DrawnPlan(plan, roles.scale, boundary, supports)


def shown_on(document: Document, name: str) -> list[Item]:
    """The visible objects on the layers of this name, and on their sublayers."""
    named = layers_named(document.layers, name) if name else []
    layers = {layer for layer in document.layers if not set(named).isdisjoint(lineage(layer))}
    return [item for item in document.items if item.visible and not layers.isdisjoint(item.layers)]


def _creases(document: Document, settings: Settings, key: str) -> list[Item]:
    name = getattr(settings.form, key)
    items = [item for item in shown_on(document, name) if item.kind == "curve"]
    if not items and name not in ("", getattr(Settings().form, key)):
        hint = "" if layers_named(document.layers, name) else did_you_mean(name, document.layers)
        raise InputError(f'Rhino shows no curve on the layer "{name}" that form.{key} asks for.{hint}')
    return items


def _curves(items: list[Item], scale: float) -> tuple[Outline, ...]:
    return tuple(Outline(item.label, item.curve(scale)) for item in items if item.kind == "curve")
