"""Each component, described once. Its script, files, icon and manual entry are all made from this.

Saved definitions depend on the keys, the ports' names and their order. Add ports at the end only.
"""

from __future__ import annotations

import uuid

from .ports import DESIGN, DESIGN_IN, Component, Port, setting
from .structural_catalogue import STRUCTURAL_COMPONENTS

_NAMESPACE = uuid.UUID("0b6e1f0a-7a53-4d0e-8f39-5a1c9d2e7b44")


def fixed_guid(*names: str) -> uuid.UUID:
    """A GUID that follows from some names, and so is the same in every release."""
    return uuid.uuid5(_NAMESPACE, "/".join(names))


_SETTINGS_IN = Port("settings", "From the Settings component. Inputs that you connect later change these.")
_SURFACE = (
    Port("surface", "Breps, extrusions, meshes or SubDs. Several that touch are used as one.", "geometry", True),
    Port("boundary", "Closed curves that cut the surface in plan. Inner ones are holes.", "curve", True),
    Port("no_splice", "Closed curves round the zones, in plan, that take no splice.", "curve", True),
)
_PATTERN = (
    setting("pattern", "grid.pattern"),
    setting("spacing", "grid.spacing_m"),
    setting("angle", "grid.angle_deg"),
)
_SECTION = setting("width", "beam.width_mm"), setting("depth", "beam.depth_mm")
_GRID = (
    DESIGN,
    Port("lines", "The grid's lines, in a branch for each family."),
    Port("ids", "Their ids."),
    Port("nodes", "The points where lines cross."),
    Port("angles", "The smallest crossing angle at each node, in degrees."),
)
_AXES = Port("axes", "The members' axes, in a branch for each line.")
_IDS = Port("ids", "The members' ids, in a branch for each line.")
_MEMBERS = Port("members", "The finished members as closed meshes, in a branch for each line.")
_SUMMARY = Port("summary", "The verdict and the key figures, as text.")

COMPONENTS = {
    component.key: component
    for component in (
        Component(
            "master_surface",
            "Master Surface",
            "1 Input",
            "Start a gridshell from a surface.",
            (
                *_SURFACE,
                _SETTINGS_IN,
                setting("mesh_tolerance", "source.mesh_tolerance_mm"),
                setting("ease", "source.ease_mm"),
            ),
            (
                DESIGN,
                Port("edges", "The outlines that the grid will end on."),
                Port("deviation", "How far smoothing moved a mesh's vertices."),
            ),
        ),
        Component(
            "settings",
            "Settings",
            "1 Input",
            "Read, change or save the settings file that the command line uses. Keys name their units.",
            (
                Port("file", "A TOML file to read.", "text"),
                Port("changes", "Lines of KEY=VALUE, such as joints.lap=lath.", "text", True),
                Port("design", "Start from this design's settings, in place of a file."),
                Port("save_as", "A TOML file to write.", "text"),
                Port("save", "The file is written only while this is true.", "flag"),
            ),
            (
                Port("settings", "For Master Surface, Grid from Curves or Gridshell."),
                Port("text", "Every setting, as TOML."),
            ),
        ),
        Component(
            "sample_surface",
            "Sample Surface",
            "1 Input",
            "A sail vault to try things on.",
            (Port("span", "Its length, in the document's unit. Default: 20 m.", "number"),),
            (Port("surface", "A Brep."),),
        ),
        Component(
            "grid",
            "Grid",
            "2 Grid",
            "Lay a pattern of lines on the master surface.",
            (DESIGN_IN, *_PATTERN, setting("origin", "grid.origin_m"), setting("projection", "grid.projection")),
            _GRID,
        ),
        Component(
            "grid_from_curves",
            "Grid from Curves",
            "2 Grid",
            "Use your own curves as the grid, with a master surface or without.",
            (
                Port("design", "From Master Surface. Leave it empty for curves in space with no surface."),
                Port("curves", "Curves in plan or in space. Loose segments are joined.", "curve", True),
                setting("project", "grid.project_curves"),
                setting("tolerance", "grid.node_tolerance_mm"),
                Port("settings", "From the Settings component, if there is no design."),
            ),
            _GRID,
        ),
        Component(
            "planarity",
            "Planarity",
            "2 Grid",
            "Find the panels between the lines, and whether glass can follow their warp.",
            (DESIGN_IN, setting("warp_ratio", "panels.warp_ratio"), setting("glazed", "panels.glazed")),
            (
                DESIGN,
                Port("panels", "A mesh for each panel."),
                Port("colours", "Green if it can be glazed, else red."),
                Port("warp", "Each panel's warp."),
                Port("glazable", "The share of the area that can be glazed, from 0 to 1."),
            ),
        ),
        Component(
            "beam_section",
            "Beam Section",
            "3 Members",
            "Choose the beams' size, grade and orientation.",
            (
                DESIGN_IN,
                *_SECTION,
                setting("grade", "beam.grade"),
                setting("orientation", "beam.orientation"),
                setting("surface_at", "beam.surface_at"),
            ),
            (DESIGN,),
        ),
        Component(
            "section_zones",
            "Section Zones",
            "3 Members",
            "Give parts of the plan their own section. The members taper outside them.",
            (
                DESIGN_IN,
                Port("zones", "Closed curves in plan.", "curve", True),
                Port("widths", "In the document's unit: one for all the zones, or one for each.", "number", True),
                Port("depths", "Likewise.", "number", True),
                setting("taper", "beam.taper_ratio"),
            ),
            (DESIGN,),
        ),
        Component(
            "primaries",
            "Primaries",
            "3 Members",
            "Choose the progressive system, and its primary arches. The other lines butt against them.",
            (
                DESIGN_IN,
                Port(
                    "curves",
                    "In plan or on the surface. Each picks the line it follows, or is a new one.",
                    "curve",
                    True,
                ),
                setting("lines", "members.primaries"),
                setting("every", "members.primary_every"),
                setting("width", "members.primary_width_mm"),
                setting("depth", "members.primary_depth_mm"),
            ),
            (DESIGN, Port("arches", "The primaries' lines."), Port("ids", "Their ids.")),
        ),
        Component(
            "members",
            "Members",
            "3 Members",
            "Divide the lines by a grid system, splice them and cut the joints.",
            (
                DESIGN_IN,
                setting("system", "members.system"),
                setting("max_length", "members.max_length_m"),
                setting("fixed", "members.fixed_splices"),
                setting("forbidden", "members.forbidden_splices"),
                setting("layers", "members.layers"),
                setting("layer_joint", "joints.layer_joint"),
            ),
            (
                DESIGN,
                _AXES,
                _IDS,
                Port("lengths", "Along the axes."),
                Port("splices", "The splices' points on the surface."),
            ),
        ),
        Component(
            "solids",
            "Solids",
            "3 Members",
            "The members with every cut, their blanks, and the order of assembly.",
            (DESIGN_IN,),
            (
                _MEMBERS,
                Port("blanks", "Their blanks as closed meshes."),
                _IDS,
                Port("weights", "In kg."),
                Port("steps", "Each member's place in the order of assembly, from 1."),
                Port("fittings", "Laths, shear blocks, steel nodes and splice plates."),
                Port("steel", "Plates, hubs, shoes and lengths of tube, in the order of steel.csv."),
                Port("types", "Each member's type. Members of one type are the same piece of timber."),
            ),
        ),
        Component(
            "blank_types",
            "Blank Types",
            "4 Fabrication",
            "Classify each member by how it bends and twists.",
            (DESIGN_IN, setting("tolerance", "blank.shape_tolerance_mm")),
            (
                DESIGN,
                _AXES,
                Port("colours", "Green if straight or bent in a plane, amber if also twisted, red if double-curved."),
                Port("types", "The blank types."),
            ),
        ),
        Component(
            "lamination",
            "Lamination",
            "4 Fabrication",
            "Choose each blank's lamellas from its inner radius.",
            (DESIGN_IN, setting("stock", "lamination.stock_mm"), setting("min_ratio", "lamination.min_ratio")),
            (
                DESIGN,
                _AXES,
                Port(
                    "colours",
                    "Green at full strength, paler with thin lamellas; amber if k_r < 1; red if none will do.",
                ),
                Port("radii", "The blanks' inner radii; null for a straight blank."),
                Port("thicknesses", "Of the lamellas; null if none will do."),
                Port("counts", "Of the lamellas."),
                Port("k_r", "The strength that bending leaves, from 0 to 1."),
            ),
        ),
        Component(
            "press_bed",
            "Press Bed",
            "4 Fabrication",
            "Set the clamps for each blank, and simulate it through spring-back.",
            (
                DESIGN_IN,
                setting("clamp_spacing", "press.clamp_spacing_mm"),
                setting("tolerance", "press.tolerance_mm"),
                setting("springback", "press.springback_factor"),
            ),
            (
                DESIGN,
                _AXES,
                Port(
                    "colours", "Green if straight or pressed; amber if milled or pressed by hand; red if not makeable."
                ),
                Port("methods", "How each member is made."),
                Port("deviations", "Of the released blanks from the design."),
                Port("clamps", "Points in the bed's coordinates, in a branch for each line and member."),
            ),
        ),
        *STRUCTURAL_COMPONENTS,
        Component(
            "findings",
            "Findings",
            "6 Results",
            "Every error and warning of every stage, with its place and its cure.",
            (DESIGN_IN,),
            (
                _SUMMARY,
                Port("points", "Where each is, in a branch for each cause."),
                Port("colours", "Red for an error, amber for a warning."),
                Port("messages", "Severity, code, subject and what is wrong."),
                Port("cures", "One for each cause."),
            ),
        ),
        Component(
            "export",
            "Export",
            "6 Results",
            "Write the tables, model, drawings, press tables and CNC data.",
            (
                DESIGN_IN,
                Port("folder", "Where to write. A relative path starts at the saved definition.", "text"),
                Port(
                    "kinds",
                    "Some of the kinds of output that the command line's --only takes. Default: all.",
                    "text",
                    True,
                ),
                Port("write", "Nothing is written unless this is true. Use a button.", "flag"),
            ),
            (Port("written", "The folder, once it is written."),),
        ),
        Component(
            "gridshell",
            "Gridshell",
            "6 Results",
            "Everything in one: from a surface to finished members.",
            (*_SURFACE, _SETTINGS_IN, *_PATTERN, *_SECTION),
            (DESIGN, _MEMBERS, Port("colours", "Red for a member with an error, else green."), _IDS, _SUMMARY),
        ),
        Component(
            "self_check",
            "Self Check",
            "6 Results",
            "Test the installation in this Rhino, on a vault with known answers.",
            (),
            (
                Port("report", "A line for each check."),
                Port("passed", "True if all of them passed."),
                Port("members", "The vault's members."),
            ),
        ),
    )
}
