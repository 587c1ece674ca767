"""A plan's file, written again with its form-found surface."""

from __future__ import annotations

import base64
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import rhino3dm
from scipy.spatial import cKDTree

from ..errors import InputError
from ..geometry.curves.curve import SAME_POINT
from ..readers.document import Document, read_document
from ..readers.items import Item
from ..readers.layer_names import SEPARATOR, folded, lineage
from ..readers.roles import MASTER_LAYER
from ..settings import Settings
from ..shaping.form.reading import DrawnPlan, read_plan, shown_on
from ..shaping.form.stage import find_form
from ..shaping.form.values import Form
from ..units import MM_PER_M
from .rhino import geometry

REPLACED_LAYER = "replaced by formfind"
_SPARE_PARENT = "formfind"  # of a layer whose name a switched-off one has taken
_BLACK = (0, 0, 0, 255)


def formfind(plan: str | os.PathLike[str], output: str | os.PathLike[str], settings: Settings) -> Form:
    """Find the compression shell over the boundary in the `.3dm` file `plan`, with the rise `form.rise_m`.

    Writes `output`: the plan's file with the shell as its master surface, ready for `build`. Raises InputError, and
    writes nothing, if there is no such shell.
    """
    target = Path(os.path.realpath(output))  # or new/../plan.3dm would become the plan once its folder is made
    if target.suffix.lower() != ".3dm" or os.path.isdir(target):
        raise InputError(f"The roof is written as one Rhino file, and {target} is none. Name one, such as roof.3dm.")
    document = read_document(plan)
    if os.path.exists(target) and target.samefile(plan):
        raise InputError(f"The roof would replace its own plan, {plan}. Choose another name for it.")
    try:
        drawn = read_plan(document, settings)
        form = find_form(drawn.plan, settings)
        _add_form(document, drawn, form, settings)
    except InputError as error:
        raise InputError(f"{document.path}: {error}") from None
    _save(document.file, target)
    return form


def readable_form(form: Form) -> str:
    """A found form's figures and notes, for a terminal."""
    x, y, z = form.top
    count_u, count_v = form.surface.weights.shape
    lines = [
        f"Rise      {form.rise:.3f} m, with the top at ({x:.2f}, {y:.2f}, {z:.3f}) m",
        f"Plan      {form.plan_area:,.1f} m²",
        f"Thrust    {form.thrust:.1f} kN/m in the shell for each kN/m² of its weight",
        f"Surface   {count_u} × {count_v} control points, within {form.support_gap * MM_PER_M:.1f} mm of the supports "
        f"and {form.deviation * MM_PER_M:.0f} mm of the network of forces",
    ]
    return "\n".join([*lines, "", *form.notes])


def _add_form(document: Document, drawn: DrawnPlan, form: Form, settings: Settings) -> None:
    """Add the surface, and the curves that bound and hold it. What they stand in for is set aside."""
    source = settings.source
    footprint = form.footprint
    master_layer = source.layer or MASTER_LAYER
    replaced = [item for item in shown_on(document, master_layer) if item.is_surface]
    edges = footprint.funnels
    if footprint.edge_shift:
        replaced += drawn.boundary
        edges = form.boundary
    column_rings = footprint.funnels[len(footprint.funnels) - len(footprint.columns) :]
    column_marks, feet = _column_marks(drawn, form)

    units = 1 / drawn.scale
    surface = rhino3dm.Brep.CreateFromSurface(geometry.nurbs_surface(form.surface, units))
    boundary = [geometry.nurbs_curve(edge, units) for edge in edges]
    marks = [geometry.nurbs_curve(curve, units) for curve in (*footprint.unmarked, *column_rings)]
    marks += [geometry.point(foot * units) for foot in feet]
    if marks and not source.supports_layer:
        raise InputError("source.supports_layer is empty, so the roof's supports cannot be written. Name a layer.")
    _add(document, [surface], master_layer, [], source.object or "form-found shell")
    _add(document, boundary, source.boundary_layer, drawn.boundary, "form-found edge")
    _add(document, marks, source.supports_layer, drawn.supports, "form-found support")
    _set_aside(document.file, [*replaced, *column_marks])


def _column_marks(drawn: DrawnPlan, form: Form) -> tuple[list[Item], list[Any]]:
    """The marks that now lie in a funnel's foot, and those points of theirs that do not, as a cloud may have."""
    columns = cKDTree(form.footprint.columns)
    marks = []
    others = []
    for item in drawn.supports:
        points = np.zeros((0, 3)) if item.kind == "curve" else item.points(drawn.scale)
        is_column = columns.query(points)[0] < SAME_POINT
        if is_column.any():
            marks.append(item)
            others += list(points[~is_column])
    return marks, others


def _add(document: Document, objects: Sequence[Any], layer: str, beside: Sequence[Item], name: str) -> None:
    """Add objects on the layer of this name that holds the items `beside`, or else on one that Rhino shows."""
    if not objects:
        return
    if not all(item.visible for item in beside):
        raise InputError(f'Form-finding must add to the layer "{layer}", whose objects are hidden. Show them.')
    attributes = rhino3dm.ObjectAttributes()
    attributes.Name = name
    paths = [item.layers[0] for item in beside if len(item.layers) == 1]
    attributes.LayerIndex = _layer(document.file, paths[0] if paths else _shown_path(document.file, layer))
    for made in objects:
        document.file.Objects.Add(made, attributes)


def _shown_path(file: Any, path: str) -> str:
    """This path, unless a layer on it is switched off."""
    off = {folded(layer.FullPath) for layer in file.Layers if not layer.Visible}
    return path if off.isdisjoint(map(folded, lineage(path))) else _SPARE_PARENT + SEPARATOR + path


def _layer(file: Any, path: str, visible: bool = True) -> int:
    """The index of the layer with this full path, which is added if need be."""
    for layer in file.Layers:
        if folded(layer.FullPath) == folded(path):
            return int(layer.Index)
    parent, _, name = path.rpartition(SEPARATOR)
    layer = rhino3dm.Layer()
    layer.Name = name
    layer.Color = _BLACK
    layer.Visible = visible
    if parent:
        layer.ParentLayerId = file.Layers.FindIndex(_layer(file, parent)).Id
    return int(file.Layers.Add(layer))


def _set_aside(file: Any, items: Sequence[Item]) -> None:
    """Move objects to a layer that is switched off, and that no stage reads."""
    for item in items:
        if len(item.ids) > 1:
            raise InputError(
                f"Form-finding must replace the {item.kind} {item.label}, which is in a block. Explode it."
            )
    ids = {item.ids[0] for item in items}
    if not ids:
        return
    index = _layer(file, REPLACED_LAYER, visible=False)
    for stored in file.Objects:
        if str(stored.Attributes.Id) in ids:
            stored.Attributes.LayerIndex = index


def _save(file: Any, path: Path) -> None:
    """Write the file whole or not at all. Python writes the bytes, because it opens any name on any system."""
    data = base64.b64decode(file.Encode())
    staged = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            staged.write_bytes(data)
            os.replace(staged, path)
        finally:
            staged.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. If it is open in Rhino, close it.") from None
