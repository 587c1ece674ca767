"""`model.3dm`: the results where the model was, in its unit."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, Callable, NamedTuple, Optional

import numpy as np
import rhino3dm

from ...gridshell import Gridshell
from ...members.solids import Solid, fitting_solid
from ...model import Model, Unit
from ...parts.solids import steel_solid
from ...progress import Progress
from ...units import MM_PER_M
from ..colours import FAILS, Colour
from ..tables.csv_text import cell_text
from ..tables.table import Table
from .geometry import mesh, nurbs_curve, point, polyline
from .structure import structural_layers

_DARK_GREY = (60, 60, 60)
_WARNING = (230, 159, 0)
_EASED = (0, 158, 115)
_OPAQUE = 255
_TOLERANCE = 1e-4  # m
_RHINO_VERSION = 7

# For each row of a table: its rhino3dm geometry, if it has any, and its colour, if that is not its layer's.
_Shapes = Iterator[tuple[Any, Optional[Colour]]]


class _File:
    """A Rhino file whose layers are all under one, `gridtools`."""

    def __init__(self, unit: Unit) -> None:
        self.file = rhino3dm.File3dm()
        self.file.Settings.ModelUnitSystem = getattr(rhino3dm.UnitSystem, unit.name)
        self.file.Settings.ModelAbsoluteTolerance = _TOLERANCE / unit.metres
        self.file.ApplicationName = "gridtools"
        parent = rhino3dm.Layer()
        parent.Name = "gridtools"
        parent_index = self.file.Layers.Add(parent)
        self._parent_id = self.file.Layers[parent_index].Id

    def add_layer(self, name: str, colour: Colour, shown: bool) -> int:
        """Returns the new layer's index."""
        layer = rhino3dm.Layer()
        layer.Name = name
        layer.ParentLayerId = self._parent_id
        layer.Color = (*colour, _OPAQUE)
        layer.Visible = shown
        return int(self.file.Layers.Add(layer))

    def add(self, geometry: Any, layer: int, name: str, text: Iterable[tuple[str, Any]], colour: Colour | None) -> None:
        """Add an object, with cells by their columns as its user text."""
        attributes = rhino3dm.ObjectAttributes()
        attributes.LayerIndex = layer
        attributes.Name = cell_text(name)
        for column, cell in text:
            attributes.SetUserString(column, cell_text(cell))
        if colour:
            attributes.ColorSource = rhino3dm.ObjectColorSource.ColorFromObject
            attributes.ObjectColor = (*colour, _OPAQUE)
        self.file.Objects.Add(geometry, attributes)


def _solid_mesh(solid: Solid, scale: float) -> Any:
    return mesh(solid.vertices * scale, solid.triangles)


def _lines(shell: Gridshell, scale: float) -> _Shapes:
    for line in shell.grid.lines:
        yield nurbs_curve(line.curve, scale), None


def _members(shell: Gridshell, scale: float) -> _Shapes:
    for name, solid in shell.solids.items():
        yield _solid_mesh(solid, scale), FAILS if name in shell.faulty else None


def _fittings(shell: Gridshell, scale: float) -> _Shapes:
    """A splice plate or a steel node is left to the layer `steel` where that has the real part."""
    with_steel = {part.connection for part in shell.parts.steel}
    for fitting in shell.framing.fittings:
        is_doubled = not fitting.is_timber and fitting.at in with_steel
        solid = None if is_doubled else fitting_solid(fitting, shell.framing.by_id[fitting.members[0]])
        yield None if solid is None else _solid_mesh(solid, scale), None


def _steel(shell: Gridshell, scale: float) -> _Shapes:
    faulty = {finding.subject for finding in shell.findings if finding.severity == "error"}
    for part in shell.parts.steel:
        is_faulty = part.connection in faulty or part.id in faulty
        yield _solid_mesh(steel_solid(part), scale), FAILS if is_faulty else None


def _blanks(shell: Gridshell, scale: float) -> _Shapes:
    for blank in shell.blanks.blanks:
        yield _solid_mesh(blank.solid, scale), None


def _panels(shell: Gridshell, scale: float) -> _Shapes:
    for panel in shell.cladding.panels:
        vertices, triangles = panel.triangulated()
        geometry = mesh(vertices * scale, triangles) if len(triangles) else None
        yield geometry, None if panel.glazable else _WARNING


def _splices(shell: Gridshell, scale: float) -> _Shapes:
    for splice in shell.framing.splices:
        yield point(splice.point * scale), None


def _findings(shell: Gridshell, scale: float) -> _Shapes:
    for finding in shell.findings:
        colour = _WARNING if finding.severity == "warning" else None
        yield point(np.array(finding.point) * scale), colour


class _TableLayer(NamedTuple):
    """A layer with an object for each row of a table, which becomes the object's user text."""

    name: str
    table: str
    shapes: Callable[[Gridshell, float], _Shapes]  # from the gridshell, and the model's units in a metre
    colour: Colour
    shown: bool = True  # when the file is opened
    named_by: str = "id"  # the column that gives an object its name


_TABLE_LAYERS = (
    _TableLayer("lines", "lines", _lines, _DARK_GREY),
    _TableLayer("members", "members", _members, (214, 170, 110)),
    _TableLayer("fittings", "fittings", _fittings, (120, 130, 140)),
    _TableLayer("steel", "steel", _steel, (90, 105, 120)),
    _TableLayer("blanks", "members", _blanks, (160, 160, 160), shown=False),
    _TableLayer("panels", "panels", _panels, (86, 180, 233), shown=False),
    _TableLayer("splices", "splices", _splices, (0, 114, 178)),
    _TableLayer("findings", "findings", _findings, FAILS, named_by="subject"),
)


def model_file(shell: Gridshell, tables: dict[str, Table], progress: Progress) -> Any:
    """The results as a `rhino3dm.File3dm`. `tables` are those of `csv_tables`."""
    file = _File(shell.model.unit)
    for done, layer in enumerate(_TABLE_LAYERS):
        progress("Writing the 3D model", done, len(_TABLE_LAYERS))
        if layer.table in tables:
            _add_table_layer(file, layer, shell, tables[layer.table])
    _add_eased_surface(file, shell.model)
    _add_structural_layers(file, shell, tables)
    file.file.Strings["gridtools verdict"] = str(shell.verdict)
    return file.file


def _add_table_layer(file: _File, layer: _TableLayer, shell: Gridshell, table: Table) -> None:
    index = file.add_layer(layer.name, layer.colour, layer.shown)
    shapes = layer.shapes(shell, 1 / shell.model.unit.metres)
    for name, row, (geometry, colour) in zip(table.cells(layer.named_by), table.rows, shapes):
        if geometry is not None:
            file.add(geometry, index, name, zip(table.columns, row), colour)


def _add_eased_surface(file: _File, model: Model) -> None:
    """One mesh, whose vertices lie on the eased surface."""
    if model.easing is None or model.surface is None:
        return
    atlas = model.surface.atlas
    geometry = mesh(atlas.points / model.unit.metres, atlas.triangles)
    text = [("eased_mm", round(model.easing.greatest * MM_PER_M, 1))]
    file.add(geometry, file.add_layer("eased", _EASED, shown=True), "eased surface", text, None)


def _add_structural_layers(file: _File, shell: Gridshell, tables: dict[str, Table]) -> None:
    for layer in structural_layers(shell, tables):
        if not layer.objects:
            continue
        index = file.add_layer(layer.name, _DARK_GREY, layer.shown)
        for drawn in layer.objects:
            points = drawn.points / shell.model.unit.metres
            geometry = point(points[0]) if len(points) == 1 else polyline(points)
            file.add(geometry, index, drawn.name, drawn.text.items(), drawn.colour)


def save_model(file: Any, path: Path) -> None:
    """Write a `rhino3dm.File3dm` for Rhino 7 and later."""
    if not file.Write(str(path), _RHINO_VERSION):
        raise OSError(0, "rhino3dm could not write it", str(path))
