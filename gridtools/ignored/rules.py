"""The table of when a setting has no effect on a roof, and why.

A limit that the roof keeps has had its effect, and is not listed. Nor are the tables that describe the workshop, such
as its press, stock and rates, which serve many roofs.
"""

from __future__ import annotations

from typing import Callable, NamedTuple

from ..members.values import PLANAR_ORIENTATIONS
from ..settings import FAMILIES
from .roof import Roof


class Rule(NamedTuple):
    """Settings that a roof ignores under one condition."""

    keys: str  # parted by spaces; * stands for any text
    applies: Callable[[Roof], bool]
    reason: str  # a clause, in which {roof} is the `Roof`


def _family_rule(family: str) -> Rule:
    def applies(roof: Roof) -> bool:
        return family not in roof.families and not (roof.pattern.drawn and roof.sizes_others)

    return Rule(f"family.{family}.*", applies, f"the grid has no family {family}")


def _common_size_rule(size: str) -> Rule:
    def applies(roof: Roof) -> bool:
        return roof.families_have_own(f"{size}_mm") and not roof.sizes_others

    return Rule(f"beam.{size}_mm", applies, f"every family has a {size} of its own")


def _node_joint_rule(kind: str) -> Rule:
    def applies(roof: Roof) -> bool:
        return roof.is_analysed and kind not in roof.joint_kinds

    reason = f"no node has the joint {kind}, so it counts only in the comparison of joints"
    return Rule(f"node.{kind.replace('-', '_')}.*", applies, reason)


_PATTERN = "grid.pattern is {roof.settings.grid.pattern}"
_SYSTEM = "members.system is {roof.framing.system}"

_GRID_RULES = (
    Rule("grid.spacing_m family.*.spacing_m", lambda roof: roof.pattern.drawn, "the lines are your own curves"),
    Rule("grid.spacing_m", lambda roof: roof.families_have_own("spacing_m"), "every family has a spacing of its own"),
    Rule(
        "grid.angle_deg",
        lambda roof: roof.pattern.drawn or roof.settings.grid.pattern == "isocurves",
        _PATTERN + ", whose lines do not turn. It only orders the panels' ids, and aims the wind at a round dome",
    ),
    Rule(
        "grid.origin_m",
        lambda roof: roof.pattern.drawn,
        "the lines are your own curves. It only orders the panels' ids",
    ),
    Rule(
        "grid.ribs",
        lambda roof: roof.settings.grid.pattern not in ("radial", "diagrid"),
        _PATTERN + ", which has no ribs",
    ),
    Rule("grid.projection", lambda roof: not roof.pattern.laid_in_plan, _PATTERN + ", which is not projected"),
    Rule("grid.project_curves", lambda roof: not roof.pattern.drawn, _PATTERN + ", not curves"),
    Rule("grid.node_tolerance_mm", lambda roof: not roof.has_drawn_lines, _PATTERN + ", whose lines meet exactly"),
    Rule("source.ease_mm", lambda roof: roof.framing.grid.model.surface is None, "the model has no master surface"),
    *map(_family_rule, FAMILIES),
)

_BEAM_RULES = (
    *map(_common_size_rule, ("width", "depth")),
    Rule("beam.taper_ratio", lambda roof: not roof.framing.grid.model.zones, "the model has no zone to taper from"),
    Rule(
        "beam.max_cross_slope_deg",
        lambda roof: (
            roof.settings.beam.orientation not in PLANAR_ORIENTATIONS and not roof.settings.edge_beam.is_glulam
        ),
        "the beams are {roof.settings.beam.orientation}, not plane",
    ),
    Rule("beam.upstand_spacing_mm", lambda roof: not roof.has_upstands, "only planar beams have upstands"),
)

_MEMBER_RULES = (
    Rule("members.primar*", lambda roof: roof.framing.system != "progressive", _SYSTEM + ", which has no primaries"),
    Rule("members.primary_every", lambda roof: roof.has_chosen_primaries, "the primaries are named or drawn"),
    Rule(
        "splice.* members.stagger members.node_clearance_mm members.forbidden_splices",
        lambda roof: not roof.framing.splices,
        "no member is spliced",
    ),
    Rule(
        "lamination.max_class_3_mm",
        lambda roof: roof.settings.lamination.service_class != 3,
        "lamination.service_class is not 3",
    ),
    Rule("joints.layer_joint", lambda roof: roof.settings.members.layers == 1, "members.layers is 1"),
)

_CUT_RULES = (
    Rule(
        "joints.lap joints.lath_* joints.min_lap_share joints.max_wedge_share node.half_lap.screw*",
        lambda roof: not roof.has_laps,
        "no members are lapped",
    ),
    Rule("joints.lath_* node.half_lap.screw*", lambda roof: not roof.has_laths, "joints.lap is plain, with no lath"),
    Rule("joints.bolt_hole_mm", lambda roof: not roof.has_laps and not roof.is_woven, "no members are lapped or woven"),
    Rule(
        "joints.steel_node_radius_mm",
        lambda roof: roof.framing.system != "segmented" and "slotted-plate" not in roof.joint_kinds,
        _SYSTEM + ", which has no steel nodes",
    ),
    Rule(
        "joints.shear_block_length_mm node.shear_block.*",
        lambda roof: not roof.is_woven,
        _SYSTEM + ", which has no shear blocks",
    ),
    Rule("joints.edge_cut", lambda roof: not roof.has_edge_ends, "no member ends on an edge of the surface"),
)

_EDGE_RULES = (
    Rule("edge_beam.*", lambda roof: not roof.settings.edge_beam.enabled, "edge_beam.enabled is false"),
    Rule(
        "edge_beam.diameter_mm edge_beam.wall_mm",
        lambda roof: roof.settings.edge_beam.is_glulam,
        "the edge beam is of glulam, not a tube",
    ),
    Rule(
        "edge_beam.width_mm edge_beam.depth_mm",
        lambda roof: roof.settings.edge_beam.is_tube,
        "the edge beam is a steel tube, as edge_beam.material says",
    ),
    Rule(
        "edge_beam.enabled edge_beam.diameter_mm edge_beam.wall_mm",
        lambda roof: roof.settings.edge_beam.is_tube and not roof.is_analysed,
        "a steel tube is made only with the analysis on, and structure.enabled is false",
    ),
)

_NOT_ANALYSED = "the analysis is off, as structure.enabled is false"
_ANALYSIS_RULES = (
    Rule("robustness.*", lambda roof: not roof.settings.robustness.enabled, "robustness.enabled is false"),
    Rule(
        "structure.* loads.* factors.psi_* factors.gamma_permanent factors.gamma_variable joints.node node.springs.* "
        "node.basic_contact.* node.reinforced.* node.slotted_plate.* node.butt_plate.* node.half_lap.model",
        lambda roof: not roof.is_analysed,
        _NOT_ANALYSED,
    ),
    # Members stop short of a glulam edge beam by what their bolts need, and splices are sized, with no analysis too.
    Rule("edge_joint.*", lambda roof: not roof.is_analysed and not roof.settings.edge_beam.is_glulam, _NOT_ANALYSED),
    Rule(
        "edge_joint.plate* edge_joint.screw_mm edge_joint.offset_mm edge_joint.bolt_mpa edge_joint.slip_factor "
        "edge_joint.type_penalty edge_joint.springs.*",
        lambda roof: not roof.is_analysed,
        _NOT_ANALYSED,
    ),
    Rule(
        "factors.*",
        lambda roof: not roof.is_analysed and not roof.framing.splices and not roof.has_laths,
        _NOT_ANALYSED + ", and no member is spliced",
    ),
    *map(_node_joint_rule, ("half-lap", "basic-contact", "reinforced", "slotted-plate", "butt-plate")),
    Rule(
        "node.springs.*",
        lambda roof: roof.is_woven and not roof.joint_kinds,
        "woven flanges are bolted at every node",
    ),
    Rule(
        "loads.snow_shape loads.snow_valley_shape loads.snow_duration factors.psi_snow",
        lambda roof: not roof.settings.loads.snow_kn_m2,
        "loads.snow_kn_m2 is 0",
    ),
    Rule(
        "loads.wind_coefficients loads.wind_duration loads.enclosure factors.psi_wind",
        lambda roof: not roof.settings.loads.wind_kn_m2,
        "loads.wind_kn_m2 is 0",
    ),
    Rule(
        "loads.imposed_duration factors.psi_imposed",
        lambda roof: not roof.settings.loads.imposed_points,
        "there are no loads.imposed_points",
    ),
)

# A setting gets the reason of the first rule that names it and applies.
RULES = (*_GRID_RULES, *_BEAM_RULES, *_MEMBER_RULES, *_CUT_RULES, *_EDGE_RULES, *_ANALYSIS_RULES)
