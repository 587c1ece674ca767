"""The components of the panel Structure."""

from __future__ import annotations

from .ports import DESIGN, DESIGN_IN, Component, Port, setting

_PANEL = "5 Structure"
_COLOURS = Port("colours", "From light green to dark violet as the utilisation rises to 1; orange over it.")

STRUCTURAL_COMPONENTS = (
    Component(
        "supports",
        "Supports",
        _PANEL,
        "Say where the gridshell is held. With no marks it stands on its feet.",
        (
            DESIGN_IN,
            Port("points", "Points on the grid, or under it in plan.", "point", True),
            Port("curves", "Curves along which it is held.", "curve", True),
            setting("rule", "structure.supports"),
            setting("clamped", "structure.clamped"),
            setting("edge_beam", "edge_beam.enabled"),
            setting("diameter", "edge_beam.diameter_mm"),
            setting("wall", "edge_beam.wall_mm"),
        ),
        (DESIGN,),
    ),
    Component(
        "loads",
        "Loads",
        _PANEL,
        "Set the loads, in kN and m². The defaults are a case study's, not your site's.",
        (
            DESIGN_IN,
            setting("roof", "loads.roof_kn_m2"),
            setting("snow", "loads.snow_kn_m2"),
            setting("wind", "loads.wind_kn_m2"),
            setting("directions", "loads.wind_directions_deg"),
            Port(
                "coefficients", "Net wind pressure coefficients, from the windward to the leeward edge.", "number", True
            ),
            Port("points", "Where weights hang for good.", "point", True),
            Port("weights", "In kN, downward: one for all the points, or one for each.", "number", True),
            setting("enclosure", "loads.enclosure"),
        ),
        (DESIGN,),
    ),
    Component(
        "analysis",
        "Analysis",
        _PANEL,
        "Analyse the gridshell and check it to Eurocode 5, for preliminary design. Its forces may move the splices.",
        (
            DESIGN_IN,
            setting("joint", "joints.node"),
            setting("bracing", "structure.bracing_kn_m"),
            setting("second_order", "structure.second_order"),
        ),
        (
            DESIGN,
            Port("mesh", "The members, with four faces for each element of the frame, coloured by utilisation."),
            Port("utilisations", "Each member's greatest, in a branch for each line."),
            Port("checks", "The check, clause and combination that give it."),
            Port("supports", "The points that are held."),
            Port("buckling", "The lowest buckling factor."),
            Port("frequency", "The first natural frequency, in Hz."),
            Port("deflection", "The greatest movement after creep."),
            Port("summary", "The verdict and the key figures, as text."),
            Port("in_air", "The supports that are above the roof's feet, and so need a column or a wall."),
        ),
    ),
    Component(
        "deformation",
        "Deformation",
        _PANEL,
        "Show the deflected shape, a buckling mode or a vibration.",
        (
            Port("design", "From Analysis."),
            Port("kind", "One of deflection, buckling, vibration. Default: deflection.", "text"),
            Port("mode", "Which mode, from 1. Default: 1.", "whole"),
            Port("size", "The greatest movement as it is drawn, in the document's unit. Default: 1 m.", "number"),
        ),
        (
            Port("axes", "The moved axes, in a branch for each line."),
            Port("value", "The greatest deflection, the buckling factor, or the frequency in Hz."),
        ),
    ),
    Component(
        "connections",
        "Connections",
        _PANEL,
        "The splices, and after Analysis the nodes and edge joints too, each with its type and utilisation.",
        (DESIGN_IN, setting("share", "splice.capacity_share")),
        (
            DESIGN,
            Port(
                "points",
                "Where each is, in a branch each for nodes, splices, edge joints and any joints between layers.",
            ),
            _COLOURS,
            Port("ids", "Their ids."),
            Port("types", "Their types."),
            Port("utilisations", "Null where no layout fits."),
            Port("legend", "The make-up of each type."),
        ),
    ),
    Component(
        "robustness",
        "Robustness",
        _PANEL,
        "Remove each member, splice and support in turn. A large roof takes minutes.",
        (DESIGN_IN, setting("enabled", "robustness.enabled"), setting("dynamic", "robustness.dynamic_factor")),
        (
            DESIGN,
            Port("points", "Where each removed part is."),
            _COLOURS,
            Port("ids", "Their ids."),
            Port("utilisations", "The greatest in the roof without that part."),
            Port("key", "True for a key element."),
        ),
    ),
    Component(
        "carbon",
        "Carbon",
        _PANEL,
        "The embodied carbon of the blanks and the steel.",
        (DESIGN_IN, setting("glulam", "carbon.glulam_kg_per_kg"), setting("steel", "carbon.steel_kg_per_kg")),
        (
            DESIGN,
            Port("embodied", "In kg CO₂e."),
            Port("stored", "In the finished timber, in kg CO₂."),
            Port("items", "What the embodied carbon comes from, as text."),
        ),
    ),
)
