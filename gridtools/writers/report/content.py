"""What the report's script draws: members, panels and edges, in metres from the model's middle."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...fabrication.values import Blank
from ...findings import Finding
from ...grid.panels import Panel
from ...gridshell import Gridshell
from ...members.assembly.values import Step
from ...members.values import Member
from ...units import MM_PER_M, FloatArray
from ..sheets.marks import PENS
from ..sheets.overview import plan_axis, plan_edges
from ..tables.failing import FAILS
from .easing_map import easing_maps
from .errors import error_maps, errors_of
from .packing import SHEET_STEPS
from .scales import colour_maps
from .structure_maps import structure_content

# How far a line in the plan may stray from the true one, in metres.
_AXIS_TOLERANCE = 0.01
_RING_TOLERANCE = 0.02

_STRAIGHT_DOWN = -0.9999  # a direction's z is below this

# The 3D view draws a member in pieces of about this length (m) and turn (rad) at most.
_PIECE_LENGTH = 2
_PIECE_TURN = 0.06
_MOST_PIECES = 40  # between two joints


def content(shell: Gridshell) -> dict[str, Any]:
    """All the script's data but the members' sheets, as plain values for JSON."""
    centre = _centre(shell)
    members = [_member_entry(shell, blank, centre) for blank in shell.blanks.blanks]
    splices = [{"id": splice.id, "at": _from_centre(splice.point[:2], centre)} for splice in shell.framing.splices]
    return {
        "members": members,
        "maps": error_maps(shell) + colour_maps(members, shell.cladding.panels) + easing_maps(shell.model, centre),
        "errors": [_error_entry(error, centre) for error in errors_of(shell)],
        "panels": [_panel_entry(panel, centre) for panel in shell.cladding.panels],
        "edges": [_from_centre(edge, centre) for edge in plan_edges(shell, coarse=True)],
        "zones": [_ring_in_plan(ring, centre) for ring in shell.model.no_splice_zones],
        "splices": splices,
        "supports": _supports(shell, centre),
        "pens": _pens(),
        "structure": structure_content(shell),
        "sheetSteps": SHEET_STEPS,
    }


def _centre(shell: Gridshell) -> FloatArray:
    """The middle of the grid's bounding box."""
    if shell.grid.lines:
        points = np.concatenate([line.curve.points for line in shell.grid.lines])
    else:
        points = shell.grid.origin[None]
    return (points.min(axis=0) + points.max(axis=0)) / 2


def _from_centre(points: FloatArray, centre: FloatArray) -> list[float]:
    """Points (..., 2) or (..., 3) as one flat list of coordinates, to the millimetre."""
    offsets = points - centre[: points.shape[-1]]
    return list(np.round(offsets, 3).ravel().tolist())


def _supports(shell: Gridshell, centre: FloatArray) -> list[dict[str, Any]]:
    if shell.structure is None:
        return []
    supports = shell.structure.supports
    return [
        {"id": name, "at": _from_centre(point, centre), "inAir": bool(in_air)}
        for name, point, in_air in zip(supports.names, supports.points, supports.in_air)
    ]


def _ring_in_plan(ring: FloatArray, centre: FloatArray) -> list[float]:
    closed = np.vstack([ring, ring[:1]])
    return _from_centre(plan_axis(closed, _RING_TOLERANCE), centre)


def _error_entry(error: Finding, centre: FloatArray) -> dict[str, Any]:
    return {"at": _from_centre(np.array(error.point), centre), "text": f"{error.subject}: {error.message}"}


def _panel_entry(panel: Panel, centre: FloatArray) -> dict[str, Any]:
    return {
        "id": panel.id,
        "warp": round(panel.warp * MM_PER_M, 1),
        "rings": [_ring_in_plan(ring, centre) for ring in (panel.outline, *panel.holes)],
    }


def _member_entry(shell: Gridshell, blank: Blank, centre: FloatArray) -> dict[str, Any]:
    """Lengths are in metres, but `lamella` and `deviation` in millimetres; `weight` is in kg."""
    member = blank.member
    layup = blank.layup
    pressing = shell.pressing_of[member.id]
    step_number = shell.step_of[member.id]
    step = shell.assembly.steps[step_number - 1]
    return {
        "id": member.id,
        "type": blank.shape.type,
        "length": round(member.length, 2),
        "radius": round(layup.radius, 2) if math.isfinite(layup.radius) else None,
        "lamella": layup.thickness and round(layup.thickness * MM_PER_M, 2),
        "kr": blank.k_r and round(blank.k_r, 3),
        "method": pressing.method,
        "deviation": None if pressing.clamps is None else round(MM_PER_M * (pressing.deviation or 0), 2),
        "weight": round(shell.masses[member.id]),
        "utilisation": _utilisation(shell, member.id),
        "step": step_number,
        "state": _state(shell, member.id),
        "fingerprint": shell.fingerprints[member.id],
        "part": shell.type_of[member.id].id,
        "way": _way_in(step),
        "meets": step.rests_on,
        "notes": _notes(shell, member.id),
        "plan": _from_centre(plan_axis(member.surface_points, _AXIS_TOLERANCE), centre),
        "sections": _from_centre(member.sections(_view_stations(member)), centre),
    }


def _utilisation(shell: Gridshell, member: str) -> float | str | None:
    structure = shell.structure
    if structure is None or not structure.members:
        return None
    return FAILS if structure.is_past_validity else round(structure.members[member].utilisation, 3)


def _state(shell: Gridshell, member: str) -> str:
    if member in shell.faulty:
        return "error"
    if member in shell.withheld:
        return "withheld"
    return "warning" if shell.findings_of[member] else "ok"


def _way_in(step: Step) -> str:
    if step.direction is None:
        return "cannot slide home"
    return "straight down" if step.direction[2] < _STRAIGHT_DOWN else "slid in at a slant"


def _notes(shell: Gridshell, member: str) -> list[str]:
    """The findings of a member and of its joints, a line each."""
    notes = []
    for finding in shell.findings_of[member]:
        place = "" if finding.subject == member else f" at {finding.subject}"
        notes.append(f"{finding.severity}{place}: {finding.message}")
    return notes


def _view_stations(member: Member) -> FloatArray:
    """Stations that part a member from joint to joint, so that the pieces can be painted from back to front."""
    cut_stations = [cut.station for cut in member.cuts]
    joints = np.unique(np.round([*cut_stations, *member.knots[1:-1]], 2))
    if len(joints) < 2:
        joints = np.array([0, member.length])
    bays = len(joints) - 1
    turn = float(np.linalg.norm(np.diff(member.axis.tangents, axis=0), axis=1).sum())
    pieces = max(member.length / _PIECE_LENGTH, turn / _PIECE_TURN)
    pieces_per_bay = int(np.clip(np.ceil(pieces / bays), 1, _MOST_PIECES))
    places = np.arange(bays * pieces_per_bay + 1) / pieces_per_bay
    return np.interp(places, np.arange(len(joints)), joints)


def _pens() -> dict[str, list[Any]]:
    """For each layer of the sheets: its width, colour and dashes, in the packed sheets' steps."""
    pens = {}
    for layer, pen in PENS.items():
        dashes = [dash * SHEET_STEPS for dash in pen.dashes]
        pens[layer] = [pen.width * SHEET_STEPS, f"rgb{pen.colour}", dashes]
    return pens
