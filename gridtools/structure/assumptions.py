"""What an analysis counts on that is only a number: no part is made for it, and nothing checks it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from ..findings import Finding
from ..members.cuts.layer_screws import joint_room
from ..members.values import Framing
from ..settings import Settings
from .actions.account import weather_assumptions
from .results import Structure


def assumptions(structure: Structure, findings: Iterable[Finding]) -> list[str]:
    """Noun phrases for the verdict line, which puts them after "Assumed:". `findings` are the whole roof's."""
    settings = structure.solution.settings
    of_loads = [*weather_assumptions(structure.solution.loading, settings), *_of_loads(settings)]
    return [*_of_supports(structure), *_of_boarding(settings), *_of_joints(structure, findings), *of_loads]


def _of_supports(structure: Structure) -> list[str]:
    is_clamped = structure.solution.settings.structure.clamped
    fixity = (
        "concrete and anchors that neither move nor turn" if is_clamped else "concrete and anchors that do not move"
    )
    return [*structure.supports.assumptions, fixity]


def _of_boarding(settings: Settings) -> list[str]:
    stiffness_kn_m = settings.structure.bracing_kn_m
    return [f"boarding that braces with {stiffness_kn_m:,.0f} kN/m"] if stiffness_kn_m else []


def _of_joints(structure: Structure, findings: Iterable[Finding]) -> list[str]:
    settings = structure.solution.settings
    codes = Counter(finding.code for finding in findings)
    assumed = []
    if codes["joint-not-as-cut"]:
        assumed.append(f"{settings.joints.node} joints, which are not those that are cut")
    elif settings.joints.node == "rigid":
        assumed.append("rigid nodes")
    if any(joint.kind == "basic-contact" for joint in structure.connections.types.values()):
        assumed.append("straps on the contact joints")
    if settings.members.layers > 1 and settings.joints.layer_joint == "glued":
        assumed.append(_site_gluing(structure.solution.idealisation.framing))
    own_springs = settings.node.springs, settings.splice.springs, settings.edge_joint.springs
    if any(springs.translation_kn_m or springs.rotation_knm_rad for springs in own_springs):
        assumed.append("your own springs for joints")
    has_shoes = any(connection.kind == "edge" for connection in structure.connections.connections)
    if settings.robustness.enabled and (has_shoes or settings.members.system == "segmented"):
        assumed.append("shoes and hubs that outlast a removal")
    if settings.edge_beam.is_glulam:
        assumed.append("shoes that do not slip on the edge beam")
    if codes["shoe-packed"]:
        assumed.append(f"packing behind {codes['shoe-packed']:,} of the plates on the edge beam")
    if codes["support-not-checked"]:
        assumed.append("seats where timber bears on a support")
    return assumed


def _site_gluing(framing: Framing) -> str:
    phrase = "gluing on site that makes the layers' joints as strong as the timber"
    spliced = [member for member in framing.members if "splice" in member.ends and not member.is_edge_beam]
    if not spliced:
        return phrase
    return f"{phrase}, and leaves {joint_room(spliced[0].depth):.2f} m dry on each side of a splice"


def _of_loads(settings: Settings) -> list[str]:
    loads = settings.loads
    defaults = Settings().loads
    is_default = {
        "snow": loads.snow_kn_m2 == defaults.snow_kn_m2,
        "wind": loads.wind_kn_m2 == defaults.wind_kn_m2,
    }
    names = [name for name in is_default if is_default[name]]
    return [f"the default {' and '.join(names)}, not your site's"] if names else []
