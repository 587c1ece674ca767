"""What each component does. A function returns its component's outputs in order, and has a row in `dispatch`."""

from __future__ import annotations

import math
from dataclasses import replace
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from ..errors import InputError
from ..fabrication.values import Blank
from ..geometry.curves.curve import Curve
from ..geometry.indexing import runs
from ..grid.registry import PATTERNS
from ..grid.values import ARCH_FAMILY
from ..gridshell import Gridshell, run_stages
from ..members.primaries import with_primaries
from ..members.solids import fitting_solid
from ..members.values import Framing
from ..parts.solids import steel_solid
from ..settings import FAMILIES, Settings
from ..settings.assignments import with_assignments
from ..settings.text import settings_text
from ..timber.lamellas import stock
from ..units import MM_PER_M
from ..writers.colours import Colour
from ..writers.readable import by_cause
from . import adapter
from .canvas import Call, Design, MissingInput, Outputs, by_line, by_member, in_words, listed
from .samples import sail

GREEN = (0, 140, 80)
PALE_GREEN = (170, 215, 120)
AMBER = (240, 170, 0)
RED = (205, 30, 30)
_METHOD_COLOURS = {"straight": GREEN, "press": GREEN, "none": RED}  # the other methods are amber
_SAMPLE_SPAN = 20  # m
_SAVED_HEADING = "Saved from Grasshopper by gridtools."
_axes_made: WeakKeyDictionary[Framing, dict[str, Any]] = WeakKeyDictionary()  # four components show the same axes


def master_surface(call: Call) -> Outputs:
    """Start a design from a surface, and show that surface's edges as they were read."""
    design = _from_surface(call)
    model = design.stages.model
    call.report_source(model)
    edges = []
    if model.surface is not None:
        for loop in runs(model.surface.edges.loop):
            ring = model.surface.edges.points[loop]
            edges.append(call.curve(Curve.polyline(np.vstack([ring, ring[:1]]))))
    return design, edges, call.length(model.mesh_deviation)


def _from_surface(call: Call) -> Design:
    call.needed("surface", "Connect surface to a Brep, mesh or SubD. Sample Surface gives one to try.")
    roles = {role: call.archived(role) for role in ("surface", "boundary", "no_splice")}
    return call.new_design(call.handle("settings", Settings) or Settings(), None, **roles)


def settings(call: Call) -> Outputs:
    """Settings from a design, a file or the defaults, with changes; saved to a file if that is asked for."""
    design = call.handle("design", Design)
    file = call.inputs["file"]
    if design is not None and file:
        raise InputError("Connect file or design, not both.")
    if design is not None:
        chosen = design.settings
    elif file:
        chosen = Settings.load(call.path(file))
    else:
        chosen = Settings()
    changes = []
    for panel_text in call.inputs["changes"]:
        changes += [line for line in panel_text.splitlines() if line.strip()]
    chosen = with_assignments(chosen, changes)
    text = settings_text(chosen, _SAVED_HEADING, explained=False)
    if call.inputs["save"]:
        path = call.path(call.needed("save_as", "Give save_as the name of a .toml file."))
        _save_settings(path, text)
        call.say("remark", f"Saved {path}")
    return chosen, text


def _save_settings(path: Path, text: str) -> None:
    """Replaces only a file that starts with our heading."""
    try:
        if path.exists() and _SAVED_HEADING.encode() not in path.read_bytes()[:200]:
            raise InputError(f"{path} was not saved by this component, so it is not replaced. Choose another name.")
        path.write_bytes(text.encode("utf-8", "replace"))
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None


def sample_surface(call: Call) -> Outputs:
    """A vault to try the components on."""
    span = _SAMPLE_SPAN / call.metres if call.inputs["span"] is None else call.inputs["span"]
    if not 0 < span < math.inf:
        raise InputError(f"span must be more than zero, not {span}.")
    return (adapter.native(sail(span)),)


def grid(call: Call) -> Outputs:
    """Lay a pattern on the master surface."""
    design = call.design()
    if PATTERNS[design.settings.grid.pattern].drawn and not design.stages.model.curves:
        raise InputError("For your own curves, use the Grid from Curves component.")
    laid = design.stages.grid(design.settings)
    if laid.model is not design.stages.model:  # it was repaired again, for beams of another width
        call.report_source(laid.model, design.stages.model, laid)
    return _grid_outputs(call, design)


def grid_from_curves(call: Call) -> Outputs:
    """Take the user's curves as the grid."""
    call.needed("curves", "Connect curves to the curves of your grid.")
    before = call.handle("design", Design)
    chosen = before.settings if before else (call.handle("settings", Settings) or Settings())
    chosen = chosen.updated({"grid.pattern": "curves"})
    design = call.new_design(chosen, before.archives if before else None, curves=call.archived("curves"))
    laid = design.stages.grid(design.settings)
    call.report_source(laid.model, before.stages.model if before else None, laid)
    return _grid_outputs(call, design)


def _grid_outputs(call: Call, design: Design) -> Outputs:
    laid = design.stages.grid(design.settings)
    call.report(laid.findings)
    curves = []
    ids = []
    for family in (*FAMILIES, ARCH_FAMILY):
        lines = [line for line in laid.lines if line.family == family]
        if lines or family in FAMILIES[:2]:  # only some grids have the others
            curves.append([call.curve(line.curve) for line in lines])
            ids.append([line.id for line in lines])
    return (
        design,
        listed(curves),
        listed(ids),
        call.points(node.point for node in laid.nodes),
        [math.degrees(node.crossing_angle) for node in laid.nodes],
    )


def planarity(call: Call) -> Outputs:
    """The panels, coloured by whether glass can take their warp."""
    design = call.design()
    cladding = design.stages.cladding(design.settings)
    call.report(cladding.findings)
    green = adapter.colour(*GREEN)
    red = adapter.colour(*RED)
    return (
        design,
        [call.mesh(*panel.triangulated()) for panel in cladding.panels],
        [green if panel.glazable else red for panel in cladding.panels],
        [call.length(panel.warp) for panel in cladding.panels],
        float(cladding.glazable_share),
    )


def beam_section(call: Call) -> Outputs:
    """Only changes settings."""
    return (call.design(),)


def section_zones(call: Call) -> Outputs:
    """Give the members inside each closed curve a width or a depth of their own."""
    design = call.design()
    count = len(call.needed("zones", "Connect zones to closed curves in plan."))
    sizes = {name: call.inputs[f"{name}s"] for name in ("width", "depth") if call.inputs[f"{name}s"]}
    if not sizes:
        raise MissingInput("Connect widths or depths, or both.")
    for name, values in sizes.items():
        if len(values) not in (1, count):
            raise InputError(f"{name}s has {len(values)} values for {count} zones. Give one, or one for each zone.")
    sections = []
    for zone in range(count):
        parts = []
        for name, values in sizes.items():
            size_mm = values[zone % len(values)] * call.metres * MM_PER_M
            parts.append(f"{name} {size_mm:.3f}")
        sections.append(f"zone {zone + 1}: {', '.join(parts)}")
    chosen = design.settings.updated({"beam.zone_sections_mm": sections})
    zoned = call.new_design(chosen, design.archives, zones=call.archived("zones"))
    call.report_source(zoned.stages.model, design.stages.model)
    return (zoned,)


def primaries(call: Call) -> Outputs:
    """Take the progressive system, with the arches that are drawn or named."""
    before = call.design()
    design = replace(before, settings=before.settings.updated({"members.system": "progressive"}))
    if call.inputs["curves"]:
        design = call.new_design(design.settings, design.archives, primaries=call.archived("curves"))
    laid = design.stages.grid(design.settings)
    call.report(laid.findings)
    arches = [line for line in with_primaries(laid, design.settings).lines if line.is_primary]
    return design, [call.curve(line.curve) for line in arches], [line.id for line in arches]


def members(call: Call) -> Outputs:
    """Splice the lines into members."""
    design = call.design()
    framing = design.stages.framing(design.settings)
    call.report(framing.findings)
    lengths = by_line(design, lambda member: call.length(member.length))
    return design, _axes(call, design), _ids(design), lengths, call.points(splice.point for splice in framing.splices)


def _axes(call: Call, design: Design) -> Any:
    framing = design.stages.framing(design.settings)
    if framing not in _axes_made:
        _axes_made[framing] = {member.id: call.curve(member.axis) for member in framing.members}
    return by_line(design, lambda member: _axes_made[framing][member.id])


def _ids(design: Design) -> Any:
    return by_line(design, lambda member: member.id)


def _blanks(design: Design) -> dict[str, Blank]:
    return {blank.member.id: blank for blank in design.stages.blanks(design.settings).blanks}


def _finished(call: Call, design: Design, shell: Gridshell) -> Any:
    return by_line(
        design, lambda member: call.mesh(shell.solids[member.id].vertices, shell.solids[member.id].triangles)
    )


def solids(call: Call) -> Outputs:
    """The finished members, their blanks, the fittings and the steel parts, as meshes."""
    design = call.design()
    shell = run_stages(design.stages, design.settings, press=False)
    call.report(shell.assembly.findings)
    blanks = {name: blank.solid for name, blank in shell.blank_of.items()}
    fittings = (fitting_solid(fitting, shell.framing.by_id[fitting.members[0]]) for fitting in shell.framing.fittings)
    return (
        _finished(call, design, shell),
        by_line(design, lambda member: call.mesh(blanks[member.id].vertices, blanks[member.id].triangles)),
        _ids(design),
        by_line(design, lambda member: float(shell.masses[member.id])),
        by_line(design, lambda member: shell.step_of[member.id]),
        [call.mesh(solid.vertices, solid.triangles) for solid in fittings if solid is not None],
        [call.mesh(solid.vertices, solid.triangles) for solid in map(steel_solid, shell.parts.steel)],
        by_line(design, lambda member: shell.type_of[member.id].id),
    )


def blank_types(call: Call) -> Outputs:
    """The members, coloured by how their blanks bend and twist."""
    design = call.design()
    blanks = _blanks(design)
    colours = {name: _shape_colour(blank) for name, blank in blanks.items()}
    return (
        design,
        _axes(call, design),
        _coloured(design, colours),
        by_line(design, lambda member: blanks[member.id].shape.type),
    )


def _shape_colour(blank: Blank) -> Colour:
    if blank.shape.type.startswith("double"):
        return RED
    return AMBER if blank.shape.twists else GREEN


def _coloured(design: Design, colours: dict[str, Colour]) -> Any:
    return by_line(design, lambda member: adapter.colour(*colours[member.id]))


def lamination(call: Call) -> Outputs:
    """Each blank's inner radius, lamellas and k_r."""
    design = call.design()
    call.report(design.stages.blanks(design.settings).findings)
    blanks = _blanks(design)
    thickest = stock(design.settings.lamination)[0]
    colours = {name: _lamination_colour(blank, thickest) for name, blank in blanks.items()}
    return (
        design,
        _axes(call, design),
        _coloured(design, colours),
        by_line(design, lambda member: call.length(blanks[member.id].layup.radius)),
        by_line(design, lambda member: call.length(blanks[member.id].layup.thickness)),
        by_line(design, lambda member: blanks[member.id].layup.count),
        by_line(design, lambda member: blanks[member.id].k_r),
    )


def _lamination_colour(blank: Blank, thickest: float) -> Colour:
    """Red if no lamella bends so far, amber if bending costs strength, and pale if it takes thinner lamellas."""
    if blank.k_r is None:
        return RED
    if blank.k_r < 1:
        return AMBER
    return GREEN if blank.layup.thickness == thickest else PALE_GREEN


def press_bed(call: Call) -> Outputs:
    """How each blank is made, and where its clamps stand."""
    design = call.design()
    plan = design.stages.press(design.settings)
    call.report(plan.findings)
    if design.stages.fails_whole(design.settings):
        call.say("error", f"{run_stages(design.stages, design.settings).verdict.stamp} No clamps are given.")
    pressings = {pressing.member: pressing for pressing in plan.pressings}
    colours = {}
    clamps = {}
    for name, pressing in pressings.items():
        colours[name] = _METHOD_COLOURS.get(pressing.method, AMBER)
        clamps[name] = [] if pressing.clamps is None else call.points(pressing.clamps.points)
    return (
        design,
        _axes(call, design),
        _coloured(design, colours),
        by_line(design, lambda member: pressings[member.id].method),
        by_line(design, lambda member: call.length(pressings[member.id].deviation)),
        by_member(design, lambda member: clamps[member.id]),
    )


def findings(call: Call) -> Outputs:
    """The verdict, and every stage's findings, in a branch for each cause."""
    design = call.design()
    shell = run_stages(design.stages, design.settings)
    call.report(shell.findings)
    points = []
    colours = []
    messages = []
    cures = []
    for group in by_cause(shell.findings).values():
        points.append(call.points(finding.point for finding in group))
        colours.append([adapter.colour(*(RED if finding.severity == "error" else AMBER)) for finding in group])
        messages.append([f"{one.severity} {one.code}, {one.subject}: {one.message}" for one in group])
        cures.append([group[0].cure])
    return in_words(shell), listed(points), listed(colours), listed(messages), listed(cures)


def export(call: Call) -> Outputs:
    """Write the files, once `write` is true."""
    design = call.design()
    if not call.inputs["write"]:
        call.say("remark", "Nothing is written until write is true.")
        return (None,)
    from ..writers.output import write

    folder = call.path(call.needed("folder", "Give folder the place to write to."))
    kinds = [kind for text in call.inputs["kinds"] for kind in text.replace(",", " ").split()]
    shell = run_stages(design.stages, design.settings)
    write(shell, folder, kinds or None, jobs=1)
    if not shell.verdict.can_be_made:
        call.say("warning", f"It {shell.verdict}")
    return (str(folder),)


def gridshell(call: Call) -> Outputs:
    """From a surface to finished members in one step."""
    design = _from_surface(call)
    shell = run_stages(design.stages, design.settings)
    call.report(shell.findings)
    colours = {member.id: RED if member.id in shell.withheld else GREEN for member in shell.members}
    return design, _finished(call, design, shell), _coloured(design, colours), _ids(design), in_words(shell)


def self_check(call: Call) -> Outputs:
    """Test the installation in this Rhino."""
    from .self_check import check_installation

    report = check_installation(call)
    if not report.passed:
        call.say("error", "A check failed. See the report.")
    return report.lines, report.passed, report.meshes
