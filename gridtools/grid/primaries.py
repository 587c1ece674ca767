"""The curves that the user drew as primary arches: each picks the grid lines that it follows, or is a new line."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..findings import Finding, finding
from ..geometry.curves.curve import Curve
from ..geometry.curves.fitting import vertical_plane
from ..geometry.curves.following import Followed, Follower
from ..geometry.surfaces.master import MasterSurface
from ..geometry.tracing.geodesics import pull_onto
from ..geometry.tracing.sections import project
from ..geometry.vectors import IN_PLAN
from ..model import DrawnCurve, Model
from ..repair.curves import clean_lines
from ..settings import Settings, section_of
from ..units import MM_PER_M
from .plan_lines import sorted_along_guide
from .values import ARCH_FAMILY, Grid, Line, numbered

_LEVEL_TOLERANCE = 1e-3  # m; a curve whose heights differ by less is drawn in plan
_PICKING_SHARE = 0.47  # of a line or of a curve, whichever is shorter: if they run together for more, it is picked
_MOST_OF = 0.87  # of a length
_JOINT_ROOM = 1.53  # times the larger side of a section: about what the rods of a butt need, from the node
_LONGEST_GRAZE = 1.03  # m for which an arch may run within another line's timber, as at the ends of a flat crossing


class _Piece(NamedTuple):
    """A drawn primary where it lies on the roof."""

    name: str
    curve: Curve


def with_drawn_primaries(model: Model, lines: list[Line], settings: Settings) -> tuple[list[Line], list[Finding]]:
    """The lines with those that a drawn primary follows marked, and then the arches that follow none.

    Raises InputError for a curve that can be neither.
    """
    if not model.primaries or not lines:
        return lines, []
    if settings.members.system != "progressive":
        return lines, [_unused_finding(model, settings)]

    # Nearer to a line than this, an arch of its own would lie in that line's timber.
    reach = max(section_of(settings, line.family)[0] for line in lines)
    follower = Follower([line.curve for line in lines], max(reach, settings.grid.node_tolerance_mm / MM_PER_M))
    pieces, findings = _pieces(model, follower, settings)
    picks: dict[int, list[tuple[str, Followed]]] = {}
    arches = []
    for piece in pieces:
        in_plan = model.surface is None and _is_level(piece.curve)
        followed = follower.followed_by(piece.curve, in_plan)
        picked = [run for run in followed if _picks(run, piece.curve, lines[run.curve])]
        if model.surface is None and not picked:
            raise InputError(
                f"The primary {piece.name} follows no grid curve, and there is no master surface to lay it on. "
                "Draw it among the grid's curves too."
            )
        if model.surface is None or sum(run.length for run in picked) > _MOST_OF * piece.curve.length:
            for run in picked:
                picks.setdefault(run.curve, []).append((piece.name, run))
        else:
            arches.append((piece, followed))

    marked = [replace(line, is_primary=index in picks) for index, line in enumerate(lines)]
    for index, runs in picks.items():
        findings += _pick_findings(lines[index], runs, settings)
    for place, (line_id, (piece, followed)) in enumerate(zip(numbered(ARCH_FAMILY, len(arches)), arches)):
        marked.append(Line(line_id, ARCH_FAMILY, place, piece.curve, vertical_plane(piece.curve), is_primary=True))
        findings += _graze_findings(line_id, piece.name, followed, lines)
    if not picks and not arches:
        raise InputError(
            f'No curve on the layer "{settings.source.primary_layer}" lies over the master surface. Move them, or set '
            'source.primary_layer = "".'
        )
    return marked, findings


def near_node_findings(grid: Grid, settings: Settings) -> list[Finding]:
    """A finding for each arch of its own that a line meets so near to another node that the two joints crowd."""
    arches = {line.id for line in grid.lines if line.family == ARCH_FAMILY}
    if not arches:
        return []
    near: dict[str, dict[int, float]] = {arch: {} for arch in sorted(arches)}  # the distance, by the node's index
    for line in grid.lines:
        if line.is_primary:
            continue
        stations, nodes = grid.stops[line.id]
        gaps = np.diff(stations)
        for bay in np.flatnonzero(gaps < _JOINT_ROOM * max(section_of(settings, line.family))).tolist():
            for butt, other in permutations(nodes[bay : bay + 2].tolist()):
                for arch in arches.intersection(grid.nodes[butt].lines).difference(grid.nodes[other].lines):
                    near[arch][other] = min(gaps[bay], near[arch].get(other, np.inf))
    findings = []
    for arch, distances in near.items():
        if distances:
            nearest = min(distances, key=distances.__getitem__)
            node = grid.nodes[nearest]
            message = f"It passes {{value}} from {node.id}. Nodes that it passes too close by: {len(distances)}."
            distance_mm = distances[nearest] * MM_PER_M
            findings.append(finding("primary-near-node", arch, node.point, message, distance_mm, None, "mm"))
    return findings


def _unused_finding(model: Model, settings: Settings) -> Finding:
    message = f"The curves drawn as primaries are not used: members.system is {settings.members.system}."
    first = model.primaries[0]
    return finding("object-not-used", settings.source.primary_layer or first.name, first.curve.points[0], message)


def _is_level(curve: Curve) -> bool:
    return bool(np.ptp(curve.points[:, 2]) < _LEVEL_TOLERANCE)


def _picks(run: Followed, curve: Curve, line: Line) -> bool:
    return run.length > _PICKING_SHARE * min(curve.length, line.length)


def _pieces(model: Model, follower: Follower, settings: Settings) -> tuple[list[_Piece], list[Finding]]:
    """The drawn primaries, joined end to end and laid on the surface. One that lies on the grid's lines stays there."""
    drawn_lines, findings = clean_lines(model.primaries, settings)
    pieces = []
    for drawn in drawn_lines:
        on_lines = sum(run.length for run in follower.followed_by(drawn.curve))
        if model.surface is None or on_lines > _MOST_OF * drawn.curve.length:
            pieces.append(_Piece(drawn.name, drawn.curve))
            continue
        curves, laying_findings = _on_surface(model.surface, drawn, settings.grid.node_tolerance_mm / MM_PER_M)
        pieces += [_Piece(drawn.name, curve) for curve in curves]
        findings += laying_findings
    return pieces, findings


def _on_surface(surface: MasterSurface, drawn: DrawnCurve, tolerance: float) -> tuple[list[Curve], list[Finding]]:
    """The curve's pieces on the surface. It is projected wherever it can be, so that a plane arch stays plane."""
    curve = drawn.curve
    projected = sorted_along_guide(project(surface, [curve]).get(0, []), curve)
    offsets = np.linalg.norm(surface.atlas.closest(curve.points).points - curve.points, axis=1)
    if offsets.max() <= tolerance and surface.holds(curve.at([curve.length / 2]).points).all():
        # Under an overhang, the projection has pieces that were not drawn.
        as_drawn = Follower([curve], 2 * tolerance)
        near = [piece for piece in projected if _share_along(as_drawn, piece) > _MOST_OF]
        is_whole = len(near) == len(projected) > 0 or sum(piece.length for piece in near) > curve.length - tolerance
        return near if is_whole else pull_onto(surface, [curve]), []
    if not projected:
        message = "In plan, the primary lies wholly outside the surface, so it makes no arch."
        return [], [finding("curve-misses-surface", drawn.name, curve.points[0], message)]
    if _is_level(curve):
        return projected, []
    message = (
        "The primary is not level, and lies up to {value} from the surface. It is projected onto it from the plan."
    )
    point = curve.points[offsets.argmax()]
    return projected, [finding("primary-moved", drawn.name, point, message, offsets.max() * MM_PER_M, None, "mm")]


def _share_along(follower: Follower, curve: Curve) -> float:
    return sum(run.length for run in follower.followed_by(curve)) / curve.length


def _pick_findings(line: Line, runs: Sequence[tuple[str, Followed]], settings: Settings) -> list[Finding]:
    """Findings where the line that is picked is not quite what was drawn."""
    findings = []
    name, furthest = max(runs, key=lambda named: named[1].offset)
    offset_mm = furthest.offset * MM_PER_M
    tolerance_mm = settings.grid.node_tolerance_mm
    if offset_mm > tolerance_mm:
        message = f"The primary runs up to {{value}} beside {line.id}, so that line is the arch."
        findings.append(finding("primary-moved", name, furthest.point, message, offset_mm, tolerance_mm, "mm"))
    drawn_length = sum(run.length for _, run in runs)
    in_plan_length = np.linalg.norm(np.diff(line.curve.points * IN_PLAN, axis=0), axis=1).sum()
    if drawn_length < _MOST_OF * in_plan_length:
        message = f"The primary follows {line.id} for about {{value}}. All {{limit}} of that line are the arch."
        findings.append(finding("primary-moved", name, furthest.point, message, drawn_length, line.length, "m"))
    return findings


def _graze_findings(arch_id: str, name: str, followed: Sequence[Followed], lines: Sequence[Line]) -> list[Finding]:
    findings = []
    for run in followed:
        if run.length > _LONGEST_GRAZE:
            message = f"{name} runs within the timber of {lines[run.curve].id} for about {{value}}, and then leaves it."
            findings.append(finding("primary-in-line", arch_id, run.point, message, run.length, None, "m"))
    return findings
