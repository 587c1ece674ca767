"""What form-finding decided or assumed, in sentences for the designer."""

from __future__ import annotations

from ...readers.items import counted
from ...settings import Settings
from .values import Footprint, Plan

_NOTABLY_UNBALANCED = 0.02  # of the supports' thrust


def notes_on(plan: Plan, footprint: Footprint, unbalanced: float, settings: Settings) -> tuple[str, ...]:
    """All that the designer should know of a found form, beside its figures."""
    notes = [_on_outline(footprint)]
    if footprint.edge_lift:
        notes.append(f"The supports have their marks' heights, up to {footprint.edge_lift:.2f} m from the boundary's.")
    holes = footprint.rings[1 : len(footprint.rings) - len(footprint.funnels)]
    openings = sum(all(edge.thrust is not None for edge in edges) for edges in holes)
    if openings:
        notes.append(f"Free, as no mark is on the rim: {counted(openings, 'hole')}.")
    if len(holes) > openings:
        advice = "" if len(footprint.unmarked) < 2 else " For a skylight, mark the outline and not the hole."
        notes.append(f"Held at the rim: {counted(len(holes) - openings, 'hole')}.{advice}")
    if footprint.funnels:
        points = " A point became a ring, wide enough for the grid to meet it." if len(footprint.columns) else ""
        notes.append(f"The roof comes down in {counted(len(footprint.funnels), 'funnel')}.{points}")
    if footprint.walls:
        notes.append(f"Held inside the roof: {counted(len(footprint.walls), 'curve')}.")
    if plan.valleys:
        notes.append(f"More force runs along {counted(len(plan.valleys), 'valley')}, whose beams must be the stronger.")
    if plan.ridges:
        notes.append(
            f"A ridge is in pure compression only if it carries the extra weight of {settings.form.ridge_weight_m:g} m "
            "of roof. Without that load it bends, as a pointed arch does."
        )
    if any(edge.thrust for edges in footprint.rings for edge in edges) and not settings.edge_beam.enabled:
        notes.append("A free edge is an arch, and needs a beam: analyse the roof with edge_beam.enabled = true.")
    if unbalanced > _NOTABLY_UNBALANCED:
        notes.append(
            f"Compression alone does not balance this plan: {unbalanced:.0%} of the thrust is left to tension or "
            "bending. Rounder holes, and straighter valleys that end on supports, leave less."
        )
    return tuple(notes)


def _on_outline(footprint: Footprint) -> str:
    arches = sum(edge.thrust is not None for edge in footprint.rings[0])
    if not arches:
        return "The whole outline is held."
    if footprint.span_direction is not None:
        return "The roof is a barrel vault between its two held edges."
    where = f"up to {footprint.edge_shift:.2f} m inside what was drawn" if footprint.edge_shift else "as drawn"
    return f"The outline is free in {counted(arches, 'arch')}, in plan {where}."
