"""The kinds of finding about the model as it was drawn and repaired, and about the grid."""

from .kind import LEFT_OUT, REPAIRED, Kind

MODEL_KINDS = {
    "duplicate-object": Kind(
        "warning",
        "An object repeats another and is left out",
        "Delete the copy in Rhino, where SelDup finds it.",
        LEFT_OUT,
    ),
    "object-not-used": Kind(
        "warning",
        "An object is drawn but not used",
        "If it should count, put it on the layer for its role, or name it in source.object or its layer in "
        "source.layer. Otherwise move it to a layer that gridtools does not read.",
        LEFT_OUT,
    ),
    "hidden-object-used": Kind(
        "warning",
        "An object that Rhino does not show is used",
        "If it is meant, show it and switch its layer on in Rhino. If not, name the right one in source.object or "
        "source.layer.",
    ),
    "layers-combined": Kind(
        "warning",
        "Several layers with one name are used together",
        "If they are design options, switch all but one off in Rhino, or give the full path of one in source.layer, "
        "source.boundary_layer or the like.",
    ),
    "skin-left-out": Kind(
        "warning",
        "The master surface has a second skin, a rim or a floor, which gets no grid",
        "Check in model.3dm that the grid lies on the skin that you meant. To choose another, extract its faces in "
        "Rhino and name them in source.object.",
        LEFT_OUT,
    ),
    "seam-healed": Kind(
        "warning",
        "Edges that did not meet were joined",
        "Check the grid there in model.3dm. To leave nothing to repair, match and join the edges in Rhino.",
        REPAIRED,
    ),
    "seam-open": Kind(
        "error",
        "Two edges run side by side, too far apart to be joined",
        "Match and join the edges in Rhino. If the slit is meant, close it too, and draw it as a closed curve on the "
        "layer that source.boundary_layer names.",
        stops_roof="its surface has an open seam",
    ),
    "hole-filled": Kind(
        "warning",
        "A pinhole or a missing facet was filled",
        "If the opening is meant, draw it as a closed curve on the layer that source.boundary_layer names.",
        REPAIRED,
    ),
    "facets-smoothed": Kind(
        "warning",
        "Small kinks were read as a bend",
        "If they are meant as folds, lower source.crease_angle_deg and source.mesh_crease_angle_deg.",
        REPAIRED,
    ),
    "kink-not-counted": Kind(
        "warning",
        "Members run over a small kink that their radius does not allow for",
        "Match the faces' tangents in Rhino, or lower source.crease_angle_deg so that members end there.",
    ),
    "curves-projected": Kind(
        "warning",
        "Curves that are nearly level were taken as a plan, and projected",
        "To build them as they are drawn, set grid.project_curves to false.",
        REPAIRED,
    ),
    "mesh-deviation": Kind(
        "warning",
        "The smoothed mesh is outside the tolerance",
        "Repair or refine the mesh there, lower source.mesh_crease_angle_deg, or raise source.mesh_tolerance_mm.",
    ),
    "curve-misses-surface": Kind(
        "warning",
        "A curve is not on the surface",
        "Move the curve onto the surface, or within its outline in plan. Set grid.project_curves to true to project "
        "the curves, or to false to build them where they are.",
    ),
    "curves-off-surface": Kind(
        "error",
        "The grid is drawn far from its master surface",
        "Move the curves, or set grid.project_curves: true to project them all, false to build them where they are.",
        stops_roof="its grid lies off its surface",
    ),
    "loose-end": Kind(
        "warning",
        "A line stops in mid-roof",
        "Extend its curve to another line or to the edge, or trim it back to its last node. If it only just misses a "
        "line, raise grid.node_tolerance_mm.",
    ),
    "setting-ignored": Kind(
        "warning",
        "A setting has no effect on this roof",
        "Leave the setting out, or change what keeps it from applying, such as grid.pattern or members.system.",
    ),
    "primary-near-node": Kind(
        "warning",
        "A primary arch passes close by a node, which leaves its joints little timber",
        "Draw it through the nodes or further from them, or move the grid with grid.origin_m.",
    ),
    "primary-moved": Kind(
        "warning",
        "A primary arch is not quite where it was drawn",
        "Draw it level or on the surface; and along a whole grid line, or well clear of it.",
        REPAIRED,
    ),
    "primary-in-line": Kind(
        "error",
        "A primary arch runs partly within another line",
        "Draw it along that line all the way, or across it. Or move the grid with grid.origin_m or grid.angle_deg.",
    ),
    "primary-notched": Kind(
        "warning",
        "Primary arches cross, and are notched there",
        "For arches with no notch, choose ones that do not cross: name them in members.primaries, or draw them on "
        "the layer that source.primary_layer names. Otherwise the analysis checks these laps as it does the others.",
    ),
    "no-members": Kind(
        "error",
        "The grid makes no member",
        "Check that source.units gives the roof its real size. Then lower grid.spacing_m or members.min_length_m, or "
        "move grid.origin_m onto the roof.",
        stops_roof="its grid makes no member",
    ),
    "not-covered": Kind(
        "warning",
        "The pattern leaves part of the surface bare",
        "Move grid.origin_m, turn grid.angle_deg, or choose another grid.pattern.",
    ),
    "rings-not-level": Kind(
        "warning",
        "The surface has no level rings",
        "Move grid.origin_m to the top of the dome or the bottom of the bowl, or set grid.projection to `vertical`.",
    ),
    "crossing-angle": Kind(
        "error",
        "Lines cross at too flat an angle",
        "Set grid.projection to `central`, turn grid.angle_deg, trim the steep sides, or set grid.pattern to "
        "`geodesic`, `chebyshev` or `isocurves`. "
        "Lower grid.min_crossing_angle_deg only if the maker can cut such a joint.",
    ),
    "crossing-gap": Kind(
        "warning",
        "Lines meet in a node with a gap",
        "Redraw the curves so that they intersect. If they are not meant to meet, lower grid.node_tolerance_mm.",
    ),
    "crossing-missed": Kind(
        "error",
        "Lines pass within a beam of each other but make no node",
        "Redraw or extend the curves so that they meet, or raise grid.node_tolerance_mm.",
        stops_roof="its lines miss each other",
    ),
    "panel-warp": Kind(
        "warning",
        "A panel is too warped for glass",
        "It matters only for glass; set panels.glazed to true for a finding on each panel, and then source.ease_mm to "
        "let the surface move. Or lower grid.spacing_m, set grid.pattern to `triangular`, or turn grid.angle_deg "
        "toward the lines of curvature. panels.warp_ratio is the glass maker's limit.",
    ),
    "surface-eased": Kind(
        "warning",
        "The master surface is eased, so the roof is not quite as drawn",
        "Look at the report's map of the change, and draw what meets the roof to the layer `eased` of model.3dm. Set "
        "source.ease_mm to 0 to keep the surface as drawn.",
    ),
    "easing-not-enough": Kind(
        "warning",
        "Easing the surface has not cured every member and panel",
        "Raise source.ease_mm if a figure is named. Otherwise turn grid.angle_deg, lower beam.depth_mm, or redraw the "
        "surface there; for glass, lower grid.spacing_m or set grid.pattern to `triangular`.",
    ),
    "crease": Kind(
        "warning",
        "A line meets a crease; members end where it kinks",
        "Design a joint there, or smooth the crease out of the model. If it is only a slight kink, raise "
        "source.crease_angle_deg, or source.mesh_crease_angle_deg for a mesh.",
    ),
    "short-piece": Kind(
        "warning",
        "A piece of line is too short for a member",
        "Move grid.origin_m or lower members.min_length_m; or leave the piece out, and let the edge carry the roofing "
        "there.",
    ),
    "lone-line": Kind(
        "warning",
        "A line meets no other",
        "Move grid.origin_m or lower grid.spacing_m so that another line crosses it. Otherwise fix it to the edge, or "
        "leave it out by raising members.min_length_m over its length.",
    ),
}
