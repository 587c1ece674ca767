"""A design's summary in words."""

from __future__ import annotations

import textwrap
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from ..findings import KINDS, Finding
from ..gridshell import Gridshell
from ..verdict import counted
from .source import source_rows
from .text import printable

_LINE_WIDTH = 110  # characters
_KG_PER_TONNE = 1000


def by_cause(findings: Iterable[Finding]) -> dict[str, list[Finding]]:
    """The findings of each code, the furthest from its limit first; of repairs, the largest first."""
    groups = defaultdict(list)
    for finding in findings:
        groups[finding.code].append(finding)
    return {code: sorted(group, key=lambda finding: -_from_limit(finding)) for code, group in groups.items()}


def _from_limit(finding: Finding) -> float:
    limit = None if KINDS[finding.code].effect else finding.limit
    return abs((finding.value or 0) - (limit or 0))


def readable_summary(shell: Gridshell, figures: dict[str, Any]) -> str:
    """The verdict, the key `figures` from `summary`, and the worst finding of each cause, as text for a terminal."""
    rows = source_rows(figures["source"]) | _grid_rows(figures, shell.settings.grid.projection == "central")
    rows |= _timber_rows(figures) | _making_rows(figures)
    if figures["steel_parts"] or figures["fasteners"]:
        steel = f"{counted(figures['steel_parts'], 'part')} of {counted(figures['steel_part_types'], 'type')}"
        rows["Steel"] = f"{steel}, {counted(figures['fasteners'], 'fastener')}"
    rows["Carbon"] = (
        f"{_tonnes(figures['embodied_carbon_kg'])} CO2e embodied, "
        f"with {_tonnes(figures['steel_kg'])} of steel; {_tonnes(figures['stored_carbon_kg'])} stored"
    )
    rows |= _structural_rows(figures["structure"], figures["robustness"])
    lines = [f"{figures['model']} {shell.verdict}", ""]
    for title, text in rows.items():
        if text:
            lines.append(_wrapped(text.lstrip("; "), f"  {title:10}"))
    for code, findings in by_cause(shell.findings).items():
        kind = KINDS[code]
        worst = findings[0]
        lines += [
            "",
            f"{kind.severity} {code} ({len(findings):,}): {kind.title}",
            _wrapped(printable(f"{worst.subject}: {worst.message}"), "  "),
            _wrapped(f"Cure: {worst.cure}", "  "),
        ]
    return "\n".join(lines)


def _grid_rows(figures: dict[str, Any], is_central: bool) -> dict[str, str]:
    rows = {}
    if figures["mesh_deviation_mm"] is not None:
        rows["Mesh"] = f"smoothed; vertices moved by {figures['mesh_deviation_mm']:.1f} mm at most"
    if figures.get("eased_mm"):
        rows["Eased"] = f"the surface is moved by {figures['eased_mm']:.1f} mm at most"
    lines = counted(figures["lines"], "line")
    nodes = counted(figures["nodes"], "node")
    rows["Grid"] = f"{figures['pattern']}, {lines}, {figures['length_m']:,.1f} m, {nodes}"
    if figures["projection_point_m"] is not None:
        rows["Planes"] = "through ({:,.2f}, {:,.2f}, {:,.2f}) m".format(*figures["projection_point_m"])
    elif is_central and figures["pattern"] in ("quad", "triangular", "kagome"):
        rows["Planes"] = "vertical, since no point does better"
    if is_central and figures["max_cross_slope_deg"] is not None:
        slope = f"the greatest cross slope is {figures['max_cross_slope_deg']:.1f}°"
        rows["Planes"] = f"{rows.get('Planes', '')}; {slope}"
    if figures["panels"]:
        rows["Panels"] = "{panels:,}, {area_m2:,.1f} m², {glazable_share:.0%} of it glazable".format(**figures)
    return rows


def _timber_rows(figures: dict[str, Any]) -> dict[str, str]:
    system = "{system} in {layers} layers" if figures["layers"] > 1 else "{system}"
    rows = {"Members": ("{members:,}, " + system + ", the longest {longest_member_m:.2f} m").format(**figures)}
    if figures["member_types"] < figures["members"]:
        rows["Members"] += f"; {counted(figures['member_types'], 'type')}"
    if figures["primaries"]:
        rows["Primaries"] = ", ".join(figures["primaries"])
    if figures["splices"]:
        proof = "the fewest possible" if figures["splices_optimal"] else "the fewest found"
        bound = figures["splices_lower_bound"]
        rows["Splices"] = f"{figures['splices']:,}, {proof}; the lines on their own need {bound:,}"
    rows["Blanks"] = _counts(figures["blank_types"])
    rows["Lamellas"] = ", ".join(f"{count:,} with {size} mm" for size, count in figures["lamellas_mm"].items())
    if figures["min_radius_m"] is not None:
        rows["Lamellas"] += f"; tightest inner radius {figures['min_radius_m']:,.2f} m"
    rows["Timber"] = "{blank_volume_m3:,.1f} m³ of blanks, {waste_share:.0%} of it waste".format(**figures)
    return rows


def _making_rows(figures: dict[str, Any]) -> dict[str, str]:
    """None if the press was left out, and only the methods if the design was not priced."""
    if "methods" not in figures:
        return {}
    rows = {"Making": _counts(figures["methods"])}
    if "cost" not in figures:
        return rows
    if figures["press_setups"]:
        rows["Press"] = (
            f"released within {figures['press_deviation_mm']:.2f} mm, each on its own form; or within "
            f"{figures['setup_deviation_mm']:.2f} mm, left to milling, in "
            f"{counted(figures['press_setups'], 'set-up')}"
        )
    rows["Delivery"] = f"{_tonnes(figures['weight_kg'])} on {counted(figures['truck_loads'], 'truck')}"
    return rows


def _structural_rows(structure: dict[str, Any] | None, robustness: dict[str, Any] | None) -> dict[str, str]:
    if structure is None or structure["mechanism"]:
        return {}
    factor = structure["buckling_factor"]
    buckling = "no buckling" if factor is None else f"buckling factor {factor:.2f}"
    patterns = {
        "Loads": "{permanent_load_kn:,.1f} kN permanent; {supports:,} {supported} supports take "
        "{permanent_reaction_kn:,.1f} kN",
        "Strength": "utilisation {max_utilisation:.2f} at {governing}, in {check} ({clause}), under {combination}",
        "Stiffness": "{buckling}; {frequency_hz:.2f} Hz; "
        "moves {deflection_mm:.1f} mm of {deflection_limit_mm:.0f} allowed",
    }
    if structure["past_validity"]:
        patterns["Strength"] = "fails; the analysis is past its validity, and gives no utilisation"
        patterns["Stiffness"] = "fails; {buckling}; {frequency_hz:.2f} Hz"
    rows = {title: pattern.format(buckling=buckling, **structure) for title, pattern in patterns.items()}
    if robustness is not None and structure["past_validity"]:
        rows["Removal"] = "fails with nothing removed"
    elif robustness is not None:
        rows["Removal"] = (
            "{key_elements:,} of {removals:,} parts are key elements; "
            "utilisation {max_utilisation:.2f} without {worst_removal}"
        ).format(**robustness)
    return rows


def _counts(counts: dict[str, int]) -> str:
    return ", ".join(f"{count:,} {name}" for name, count in counts.items())


def _tonnes(kilograms: float) -> str:
    return f"{kilograms / _KG_PER_TONNE:,.1f} t"


def _wrapped(text: str, lead: str) -> str:
    indent = " " * len(lead)
    return textwrap.fill(text, _LINE_WIDTH, initial_indent=lead, subsequent_indent=indent, break_on_hyphens=False)
