"""The kinds of finding about the members, their cuts and their blanks."""

from .kind import Kind

MAKING_KINDS = {
    "connection-outside": Kind(
        "error",
        "A connection's cuts break out of the timber, or run into another cut",
        "Raise beam.width_mm or beam.depth_mm, or grid.spacing_m to part the cuts. Move a splice with "
        "members.forbidden_splices.",
    ),
    "hole-near-face": Kind(
        "warning",
        "A bend, bevel or taper takes much of a hole's edge distance",
        "Check the connection with that distance, raise beam.depth_mm, or move the splice with "
        "members.forbidden_splices.",
    ),
    "zone-not-used": Kind(
        "warning",
        "A zone's section is nowhere made",
        "Move or enlarge the zone's curve, or cut it out of the zone round it. If it is not needed, take it out of "
        "beam.zone_sections_mm.",
    ),
    "cross-slope": Kind(
        "error",
        "The surface is too steep across a plane beam",
        "Set grid.projection to `central`, with a quad, triangular or kagome grid.pattern. If the roof is still too "
        "steep, turn grid.angle_deg so that the lines run up the slope, or set beam.orientation to `surface-normal`.",
    ),
    "ring-not-plane": Kind(
        "warning",
        "A level ring follows the surface's normal",
        "Accept their dearer blanks, or cut the flat crown away with a boundary curve. With grid.pattern set to "
        "`quad`, every beam is plane.",
    ),
    "facet-deviation": Kind(
        "warning",
        "A straight member strays from its line",
        "Lower grid.spacing_m, or set beam.orientation to `planar-milled` or `surface-normal`, whose members are "
        "curved.",
    ),
    "splice-in-zone": Kind(
        "error",
        "A splice lies where none is allowed",
        "Narrow the no-splice zone or members.forbidden_splices, or let a member span it: raise members.max_length_m, "
        "and transport.length_m and press.bed_length_m if they limit it. Over laps that fan out, wider or shallower "
        "beams reach further, as does a higher joints.max_wedge_share.",
    ),
    "splice-near-node": Kind(
        "error",
        "A splice is too near a node",
        "Raise grid.spacing_m, or lower members.node_clearance_mm. If you fixed the splice, move it in "
        "members.fixed_splices.",
    ),
    "splice-not-staggered": Kind(
        "warning",
        "Neighbouring lines are spliced in one bay",
        "Raise members.max_length_m, or narrow the no-splice zones. If the engineer accepts splices side by side, set "
        "members.stagger to false. Over laps that fan out, wider or shallower beams need fewer splices.",
    ),
    "layer-splices-in-one-bay": Kind(
        "warning",
        "Two layers of a line are spliced in one bay",
        "Raise members.max_length_m, narrow the no-splice zones, or lower members.layers or grid.spacing_m, so that "
        "each layer has a bay of its own.",
    ),
    "member-too-long": Kind(
        "error",
        "A member is over the length limit",
        "Lower grid.spacing_m, or raise members.max_length_m.",
    ),
    "lap-too-thin": Kind(
        "error",
        "A lap leaves too little timber",
        "On a steep roof, set grid.projection to `central`. Otherwise raise beam.depth_mm, flatten the surface there, "
        "set beam.orientation to `surface-normal`, or choose a members.system with no laps, such as `segmented`.",
    ),
    "wedge-too-wide": Kind(
        "warning",
        "A skewed lap takes too much of a neck's width",
        "Raise beam.width_mm or members.layers, or lower beam.depth_mm or members.max_length_m. The analysis checks "
        "the neck as it is cut.",
    ),
    "cuts-collide": Kind(
        "error",
        "Cuts run into each other",
        "Raise grid.spacing_m, lower beam.width_mm, or move grid.origin_m so that the node lies further from the edge "
        "or the next node.",
    ),
    "hole-too-large": Kind(
        "error",
        "A bolt hole leaves too little timber",
        "Lower joints.bolt_hole_mm, or raise beam.width_mm.",
    ),
    "lap-at-end": Kind(
        "warning",
        "A lap leaves a fragile nib at a member's end",
        "Cut the nib off in the workshop, or move grid.origin_m so that the node lies further from the edge.",
    ),
    "no-bolt": Kind(
        "warning",
        "A lap or a woven node has no room for a bolt",
        "Move grid.origin_m so that the node lies further from the edge, and unset joints.bolt_hole_mm. Under a lath, "
        "raise joints.lath_thickness_mm.",
    ),
    "no-shear-block": Kind(
        "warning",
        "Bays have no room for a shear block",
        "Raise grid.spacing_m, or lower joints.shear_block_length_mm. A splice needs most of its bay.",
    ),
    "members-collide": Kind(
        "error",
        "Members share space away from any joint",
        "Move the lines apart, with grid.spacing_m or in your own curves, or lower beam.width_mm or beam.depth_mm.",
    ),
    "joint-gap": Kind(
        "warning",
        "A flat cut cannot follow the twisted or bent face that it meets",
        "Shim or scribe the joint, or set beam.orientation to `planar-milled` or `planar`, whose sides are flat.",
    ),
    "assembly-blocked": Kind(
        "error",
        "A member cannot slide home",
        "Give it a splice with members.fixed_splices, or move the node from its end with grid.origin_m. Wider or "
        "shallower beams have more room to skew their laps. members.system `woven` has none.",
    ),
    "exceeds-press": Kind(
        "error",
        "A blank does not fit the press",
        "Lower members.max_length_m; or, if the maker's press is larger, raise press.bed_length_m or "
        "press.bed_width_m.",
    ),
    "exceeds-truck": Kind(
        "error",
        "A blank does not fit the truck",
        "Lower members.max_length_m; or, for a larger truck, raise transport.length_m, transport.width_m, "
        "transport.height_m or transport.payload_kg.",
    ),
    "radius-too-tight": Kind(
        "error",
        "No lamella in stock bends this tightly",
        "Set source.ease_mm to let the surface be flattened there, lower beam.depth_mm, or add a thinner lamella to "
        "lamination.stock_mm.",
    ),
    "not-pressable": Kind(
        "error",
        "The press cannot form a blank",
        "Flatten the surface there. Or, if the maker agrees, lower press.manual_spacing_mm, or raise "
        "blank.allowance_mm or press.max_grain_angle_deg.",
    ),
    "press-overbent": Kind(
        "error",
        "The press would bend the lamellas past their limit",
        "Add a thinner lamella to lamination.stock_mm, which is taken where the thicker ones are bent too far. Or "
        "flatten the surface there. A thin blank springs back further, so with members.layers, lower that.",
    ),
    "grain-angle": Kind(
        "warning",
        "Milling cuts steeply across the grain",
        "Flatten the surface there, or raise blank.min_cut_grain_factor so that a straight blank is bent instead. Or "
        "accept the weaker timber, which the analysis (structure.enabled) allows for.",
    ),
    "sawn-straight": Kind(
        "warning",
        "A member that cannot be pressed to shape is cut from a straight blank",
        "Flatten the surface there. Or accept the weaker timber, which the analysis (structure.enabled) allows for.",
    ),
    "manual-press": Kind(
        "warning",
        "A blank needs closer clamps than the press has",
        "Ask the maker to set the clamps by hand, and lower press.clamp_spacing_mm if the press can do it. Or flatten "
        "the surface there.",
    ),
    "reduced-strength": Kind(
        "warning",
        "No lamella in stock keeps full strength",
        "Flatten the surface there, or add a thinner lamella to lamination.stock_mm. Or accept the weaker timber, "
        "which the analysis (structure.enabled) allows for.",
    ),
    "wide-lamella": Kind(
        "warning",
        "Lamellas are wider than one board",
        "Agree edge gluing or block gluing with the maker, and raise lamination.max_width_mm. Or lower beam.width_mm "
        "or beam.depth_mm, whichever the lamellas span.",
    ),
    "tight-lamella": Kind(
        "warning",
        "Lamellas bend more tightly than most makers accept",
        "Add a thinner lamella to lamination.stock_mm; or ask the maker, and lower lamination.warning_ratio to what "
        "they accept.",
    ),
}
