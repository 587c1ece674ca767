"""The key figures of a design."""

from __future__ import annotations

import math
from collections import Counter
from typing import TYPE_CHECKING, Any

from ..fabrication.pressings import PressPlan
from ..gridshell import Gridshell
from ..members.details import upstands
from ..members.values import PLANAR_ORIENTATIONS
from ..structure.results import Structure
from ..units import KN, MM_PER_M
from ..verdict import Verdict
from ..version import __version__
from .source import source_account
from .tables.cells import finite, in_mm, scaled
from .tables.failing import is_response
from .text import printable

if TYPE_CHECKING:
    from ..structure.robustness.removals import Robustness

_DECIMALS = 4


def summary(shell: Gridshell, priced: bool = True) -> dict[str, Any]:
    """Plain numbers and text, as in `summary.json`. What needs the press is there only if the press was run.

    Each key ends in its figure's unit. A figure that is not known, or not finite, is None. Unless `priced`, the
    set-ups, weight, trucks and cost are left out, since they take long and can raise no finding.
    """
    blanks = shell.blanks.blanks
    tightest = min((blank.layup for blank in blanks), key=lambda layup: layup.radius, default=None)
    framing = shell.framing
    verdict = shell.verdict
    volume = sum(blank.volume for blank in blanks)
    waste = sum(blank.waste * blank.volume for blank in blanks)
    skin_lift, _ = upstands(framing, shell.settings)
    figures: dict[str, Any] = {
        "gridtools": __version__,
        "model": printable(shell.model.name),
        "pattern": shell.grid.pattern,
        "system": framing.system,
        "lines": len(shell.grid.lines),
        "length_m": shell.grid.length,
        "nodes": len(shell.grid.nodes),
        "members": len(blanks),
        "longest_member_m": max((member.length for member in shell.members), default=0.0),
        "splices": len(framing.splices),
        "splices_lower_bound": framing.least_splices,
        "splices_optimal": framing.splices_optimal,
        "panels": len(shell.cladding.panels),
        "area_m2": shell.cladding.area,
        "glazable_share": shell.cladding.glazable_share,
        "min_radius_m": tightest and finite(tightest.inner_radius),
        "blank_volume_m3": volume,
        "waste_share": waste / volume if blanks else 0.0,
        "mesh_deviation_mm": in_mm(shell.model.mesh_deviation),
        "skin_lift_mm": skin_lift * MM_PER_M,
        "origin_m": [round(value, 6) for value in shell.grid.origin[:2].tolist()],
        "blank_types": dict(Counter(blank.shape.type for blank in blanks).most_common()),
        "lamellas_mm": _lamella_counts(shell),
        "splice_types": sum(joint.kind == "splice" for joint in shell.connections.types.values()),
        "steel_kg": shell.steel,
        "steel_parts": len(shell.parts.steel),
        "steel_part_types": len({part.type for part in shell.parts.steel}),
        "fasteners": len(shell.parts.fasteners),
        "embodied_carbon_kg": shell.carbon.embodied,
        "stored_carbon_kg": shell.carbon.stored.carbon,
        "structure": _structure_figures(shell.structure) if shell.structure else None,
        "robustness": _robustness_figures(shell.robustness) if shell.robustness else None,
        "findings": {"error": verdict.errors, "warning": verdict.warnings},
        "finding_codes": dict(Counter(finding.code for finding in shell.findings)),
        "layers": framing.courses,
        "primaries": [line.id for line in framing.grid.lines if line.is_primary],
    }
    figures |= _plane_figures(shell)
    if shell.structure is not None and shell.structure.is_past_validity:
        for part in filter(None, (figures["structure"], figures["robustness"])):
            part.update({key: None for key in part if is_response(key)})
    if shell.press is not None:
        figures |= _press_figures(shell.press, shell.priced_press or shell.press)
        if priced:
            figures |= _pricing_figures(shell)
    figures["member_types"] = len(shell.member_types)
    figures["source"] = source_account(shell.model, shell.grid)
    figures["verdict"] = _verdict_figures(verdict)
    figures["eased_mm"] = shell.model.easing.greatest * MM_PER_M if shell.model.easing else 0.0
    return _rounded(figures)


def _plane_figures(shell: Gridshell) -> dict[str, Any]:
    """The point that the grid is projected from, and the greatest cross slope of any plane beam."""
    point = shell.grid.projection_point
    plane_beams = [member for member in shell.members if member.orientation in PLANAR_ORIENTATIONS]
    slopes = [math.degrees(math.atan(abs(member.cross_slopes).max())) for member in plane_beams]
    return {
        "projection_point_m": None if point is None else [round(value, _DECIMALS) + 0.0 for value in point.tolist()],
        "max_cross_slope_deg": max(slopes, default=None),
    }


def _verdict_figures(verdict: Verdict) -> dict[str, Any]:
    return {
        "text": str(verdict),
        "can_be_made": verdict.can_be_made,
        "fails_whole": verdict.fails_whole,
        "reason": verdict.reason,
        "analysed": verdict.is_analysed,
        "assumptions": list(verdict.assumptions),
    }


def _lamella_counts(shell: Gridshell) -> dict[str, int]:
    """How many blanks have each thickness of lamella, in mm, the thickest first."""
    counts = Counter(blank.layup.thickness for blank in shell.blanks.blanks if blank.layup.thickness)
    return {f"{thickness * MM_PER_M:g}": counts[thickness] for thickness in sorted(counts, reverse=True)}


def _press_figures(press: PressPlan, priced: PressPlan) -> dict[str, Any]:
    pressed = [pressing for pressing in priced.pressings if pressing.clamps is not None]
    deviations = [pressing.deviation or 0 for pressing in pressed]
    unadjusted_deviations = [pressing.unadjusted_deviation or 0 for pressing in pressed]
    return {
        "methods": dict(Counter(pressing.method for pressing in press.pressings).most_common()),
        "press_deviation_mm": MM_PER_M * max(deviations, default=0.0),
        "unadjusted_deviation_mm": MM_PER_M * max(unadjusted_deviations, default=0.0),
    }


def _pricing_figures(shell: Gridshell) -> dict[str, Any]:
    setup_deviations = [use.deviation for setup in shell.setups for use in setup.uses]
    return {
        "press_setups": len(shell.setups),
        "setup_deviation_mm": MM_PER_M * max(setup_deviations, default=0.0),
        "weight_kg": sum(shell.masses.values()),
        "truck_loads": len(shell.truck_loads),
        "cost": sum(item.quantity * item.rate for item in shell.costs),
        "currency": shell.settings.cost.currency,
    }


def _structure_figures(structure: Structure) -> dict[str, Any]:
    governing, check = structure.governing or (None, None)
    supports = structure.supports
    member_utilisations = [member.utilisation for member in structure.members.values()]
    return {
        "permanent_load_kn": structure.permanent_load / KN,
        "permanent_reaction_kn": scaled(structure.permanent_reaction, 1 / KN),
        "supports": len(supports.names),
        "supported": supports.rule,
        "buckling_factor": min(structure.buckling_factors, default=None),
        "frequency_hz": min(structure.frequencies, default=None),
        "deflection_mm": in_mm(structure.deflection),
        "deflection_limit_mm": in_mm(structure.deflection_limit),
        "max_utilisation": check.utilisation if check else None,
        "governing": governing,
        "check": check.name if check else None,
        "clause": check.clause if check else None,
        "combination": check.combination if check else None,
        "max_member_utilisation": max(member_utilisations, default=None),
        "mechanism": not structure.members,
        "past_validity": structure.is_past_validity,
        "supports_in_air": int(supports.in_air.sum()),
        "load_in_air_share": supports.share_in_air,
    }


def _robustness_figures(robustness: Robustness) -> dict[str, Any]:
    removals = robustness.removals
    worst = max(removals, key=lambda removal: removal.utilisation)
    buckling_factors = [removal.buckling_factor for removal in removals if removal.buckling_factor]
    return {
        "removals": len(removals),
        "key_elements": sum(removal.is_key for removal in removals),
        "max_utilisation": worst.utilisation,
        "worst_removal": worst.removed,
        "buckling_factor": min(buckling_factors, default=None),
        "tie_force_kn": robustness.tie_force / KN,
        "edge_thrust_kn": robustness.edge_thrust / KN,
    }


def _rounded(value: Any) -> Any:
    """A figure, or a dictionary of them, as JSON can hold it."""
    if isinstance(value, dict):
        return {key: _rounded(figure) for key, figure in value.items()}
    if not isinstance(value, float):
        return value
    return round(float(value), _DECIMALS) if math.isfinite(value) else None
