"""What the components of the panel Structure do, called as those in `operations`."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Callable

import numpy as np

from ..errors import InputError, did_you_mean
from ..geometry.vectors import norm
from ..gridshell import run_stages
from ..members.sections import ACROSS, UPWARD
from ..structure.results import Check, Connection, Structure
from ..writers.colours import FAILS, Colour, utilisation_colour
from ..writers.rhino import geometry as rhino_geometry
from . import adapter
from .canvas import Call, Design, MissingInput, Outputs, by_line, in_words, listed

_SHAPES = ("deflection", "buckling", "vibration")
_DRAWN_DISPLACEMENT = 1.0  # m: the greatest, unless the user gives a size
_LEAST_DISPLACEMENT = 1e-12  # m, to divide by

# An element is drawn as four sides, of two triangles each, between the four corners at either end.
_CORNERS = 8
_SIDE_TRIANGLES = np.array([[0, 1, 5], [0, 5, 4], [1, 2, 6], [1, 6, 5], [2, 3, 7], [2, 7, 6], [3, 0, 4], [3, 4, 7]])


def supports(call: Call) -> Outputs:
    """Add the user's points and curves of support to the model."""
    design = call.design()
    drawn = [*map(adapter.place_of, call.inputs["points"]), *call.archived("curves")]
    if not drawn:
        return (design,)
    supported = call.new_design(design.settings, design.archives, supports=drawn)
    call.report_source(supported.stages.model, design.stages.model)
    return (supported,)


def loads(call: Call) -> Outputs:
    """Set the loads, with any weights (kN, downward) that hang at points."""
    design = call.design()
    points = call.inputs["points"]
    weights = call.inputs["weights"]
    allowed_counts = (1, len(points)) if points else (0,)
    if len(weights) not in allowed_counts:
        raise InputError(
            f"weights has {len(weights)} values for {len(points)} points. Give one, or one for each point."
        )
    point_loads = []
    for point, weight in zip(points, weights * len(points)):
        place = [coordinate * call.metres for coordinate in adapter.place_of(point)]
        point_loads.append([*place, 0, 0, -weight])
    changes = {"loads.wind_coefficients": call.inputs["coefficients"], "loads.permanent_points": point_loads}
    wired = {key: value for key, value in changes.items() if value}
    return (replace(design, settings=design.settings.updated(wired)),)


def _analysed(design: Design) -> Structure:
    structure = design.stages.structure(design.settings)
    if structure is None:
        raise MissingInput("Connect design to the design output of Analysis, on a grid that has members.")
    return structure


def analysis(call: Call) -> Outputs:
    """Switch the analysis on, and show the members' utilisation. A mechanism shows only its supports.

    An analysis that is past its validity gives no utilisation or deflection, and each member's check is `fails`.
    """
    design = call.design()
    design = replace(design, settings=design.settings.updated({"structure.enabled": True}))
    structure = _analysed(design)
    call.report((*structure.findings, *structure.connections.findings))
    checks = structure.members
    held = call.points(structure.supports.points)
    in_air = call.points(structure.supports.points[structure.supports.in_air])
    words = in_words(run_stages(design.stages, design.settings))
    if structure.fields is None:
        return design, None, None, None, held, None, None, None, words, in_air
    if structure.is_past_validity:
        unknown = by_line(design, lambda member: None)
        failing = by_line(design, lambda member: "fails")
        mesh = _coloured_members(call, structure)
        return (
            design,
            mesh,
            unknown,
            failing,
            held,
            structure.buckling_factors[0],
            structure.frequencies[0],
            None,
            words,
            in_air,
        )
    return (
        design,
        _coloured_members(call, structure),
        by_line(design, lambda member: checks[member.id].utilisation),
        by_line(design, lambda member: _check_text(checks[member.id])),
        held,
        structure.buckling_factors[0],
        structure.frequencies[0],
        call.length(structure.deflection),
        words,
        in_air,
    )


def _check_text(check: Check) -> str:
    return f"{check.name}, {check.clause}, {check.combination}"


def _coloured_members(call: Call, structure: Structure) -> Any:
    """One mesh with colours of its own, which Rhino draws far faster than a curve for each element."""
    fields = structure.fields
    assert fields is not None
    solution = structure.solution
    timber = solution.idealisation.timber
    count = len(fields.member)
    axes = solution.frame.elements.end_axes[:count, :, None]
    across = (timber.width[..., None] * ACROSS)[..., None] * axes[..., 1, :]
    upward = (timber.depth[..., None] * UPWARD)[..., None] * axes[..., 2, :]
    corners = fields.tips[:, :, None] + across + upward  # (element, end, corner, 3)
    triangles = _CORNERS * np.arange(count)[:, None, None] + _SIDE_TRIANGLES
    mesh = rhino_geometry.mesh(corners.reshape(-1, 3) / call.metres, triangles.reshape(-1, 3))
    for utilisation in np.repeat(fields.utilisation, _CORNERS).tolist():
        mesh.VertexColors.Add(*(FAILS if structure.is_past_validity else utilisation_colour(utilisation)))
    return adapter.native(mesh)


def deformation(call: Call) -> Outputs:
    """The members' axes as they deflect, buckle or vibrate, and that deflection, buckling factor or frequency."""
    design = call.design()
    kind = (call.inputs["kind"] or _SHAPES[0]).strip().casefold()
    structure = _analysed(design)
    mode = 1 if call.inputs["mode"] is None else call.inputs["mode"]
    if kind not in _SHAPES:
        raise InputError(f'kind must be one of {", ".join(_SHAPES)}, not "{kind}".{did_you_mean(kind, _SHAPES)}')
    fields = structure.fields
    if fields is None:
        raise InputError("The frame is a mechanism, so it has no shapes. Analysis says where.")
    if not 1 <= mode <= len(structure.frequencies):
        raise InputError(
            f"mode must be from 1 to {len(structure.frequencies)}. The setting structure.modes finds more."
        )
    displacements, value = {
        "deflection": (fields.deflection, call.length(float(norm(fields.deflection).max()))),
        "buckling": (fields.buckling[mode - 1], structure.buckling_factors[mode - 1]),
        "vibration": (fields.vibration[mode - 1], structure.frequencies[mode - 1]),
    }[kind]
    if kind == "deflection" and structure.is_past_validity:
        call.say("warning", "The roof fails, so its deflection has no size. This is the way that it starts to move.")
        value = None
    size = _DRAWN_DISPLACEMENT if call.inputs["size"] is None else call.inputs["size"] * call.metres
    enlargement = size / max(float(norm(displacements).max()), _LEAST_DISPLACEMENT)
    axes = dict(zip(structure.members, fields.along_members(fields.tips + enlargement * displacements)))
    curves = by_line(design, lambda member: adapter.native(rhino_geometry.polyline(axes[member.id] / call.metres)))
    return curves, value


def connections(call: Call) -> Outputs:
    """The connections with their types and utilisations, in a branch each for nodes, splices and edge joints."""
    design = call.design()
    designed = design.stages.connections(design.settings)
    call.report(designed.findings)
    fails = _is_past_validity(design)

    def utilisation(connection: Connection) -> float | None:
        return None if connection.check is None or fails else connection.check.utilisation

    def by_kind(value: Callable[[Connection], Any]) -> Any:
        branches: dict[str, list[Any]] = {"node": [], "splice": [], "edge": []}
        for connection in designed.connections:
            branches.setdefault(connection.kind, []).append(value(connection))
        return listed(list(branches.values()))

    return (
        design,
        by_kind(lambda connection: call.points([connection.point])[0]),
        by_kind(lambda connection: adapter.colour(*_colour_of(utilisation(connection)))),
        by_kind(lambda connection: connection.id),
        by_kind(lambda connection: connection.type),
        by_kind(utilisation),
        [f"{label}: {joint.description}" for label, joint in designed.types.items()],
    )


def _is_past_validity(design: Design) -> bool:
    structure = design.stages.structure(design.settings)
    return structure is not None and structure.is_past_validity


def _colour_of(utilisation: float | None) -> Colour:
    """A part with no utilisation fails."""
    return FAILS if utilisation is None else utilisation_colour(utilisation)


def robustness(call: Call) -> Outputs:
    """Each part that was removed in turn, with the greatest utilisation in the roof without it."""
    design = call.design()
    found = design.stages.robustness(design.settings)
    if found is None:
        call.say("remark", "Nothing is removed until enabled is true, and the whole frame stands.")
        return (design,)
    call.report(found.findings)
    removals = found.removals
    fails = _is_past_validity(design)
    colours = [FAILS if removal.is_key or fails else utilisation_colour(removal.utilisation) for removal in removals]
    return (
        design,
        call.points(removal.point for removal in removals),
        [adapter.colour(*colour) for colour in colours],
        [removal.removed for removal in removals],
        [None if fails else removal.utilisation for removal in removals],
        [removal.is_key for removal in removals],
    )


def carbon(call: Call) -> Outputs:
    """The embodied and the stored carbon, in kg CO2e, and where the embodied comes from."""
    design = call.design()
    account = run_stages(design.stages, design.settings, press=False).carbon
    items = [f"{entry.item}: {entry.carbon:,.0f} kg" for entry in account.emitted if entry.mass]
    return design, float(account.embodied), float(account.stored.carbon), items
