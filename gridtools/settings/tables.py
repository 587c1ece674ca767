"""Every setting: its name, default, meaning and range."""

from __future__ import annotations

from dataclasses import dataclass

from ..grid.registry import PATTERNS
from ..joints.registry import NODE_JOINTS
from .options import choice, flag, number, numbers, text, texts, whole


@dataclass(frozen=True)
class SourceSettings:
    """`[source]`: which objects of the model are used, and how they are read."""

    object: str | None = text(
        None, "Name, id or first 8 characters of the id of the master surface. Namesakes are one.", "roof"
    )
    layer: str | None = text(
        None,
        "Layer whose surfaces are the master surface. With no object and no layer: the layer `master`, else the only "
        "visible candidate.",
        "master",
    )
    units: str | None = choice(None, "What one unit of the model is. Unset: the file's.", "m", "mm", "cm", "in", "ft")
    boundary_layer: str = text("boundary", "Layer of closed curves that bound the grid in plan. Inner ones are holes.")
    no_splice_layer: str = text("no-splice", "Layer of closed curves round the zones, in plan, that take no splice.")
    zones_layer: str = text(
        "zones",
        "Layer of closed curves round the zones, in plan, that have their own section. Name each, or its sublayer.",
    )
    supports_layer: str = text("supports", "Layer of points and curves that mark where the structure is held.")
    curves_layer: str = text("grid", "Layer of your own grid curves, for the pattern `curves`.")
    mesh_tolerance_mm: float = number(10.0, "How far smoothing may move a mesh's or a polyline's vertices.", 0.1, 500)
    crease_angle_deg: float = number(
        2.0, "Faces, or parts of a curve, that meet at more than this form a crease.", 0.1, 30
    )
    mesh_crease_angle_deg: float = number(
        40.0,
        "Facets that meet at more than this form a crease. So does a fold far sharper than those beside it.",
        1,
        120,
    )
    primary_layer: str = text("primary", "Layer of curves that are the primary arches of the `progressive` system.")
    ease_mm: float = number(
        0.0,
        "How far the master surface may be moved, so that every line can be laminated from stock and, if "
        "`panels.glazed`, every panel glazed. It moves only as far as helps.",
        0,
        100_000,
    )


@dataclass(frozen=True)
class FormSettings:
    """`[form]`: the shell that `gridtools formfind` finds. No other command reads these."""

    rise_m: float | None = number(
        None, "Height of the form-found surface's top over its lowest support.", 0.05, 500, 5.0
    )
    valleys_layer: str = text("valleys", "Layer of curves, in plan, along which more force makes a valley.")
    valley_force: float = number(
        1.0, "A valley has the thrust of a strip of shell this many times as wide as the valley is long.", 0.01, 20
    )
    ridges_layer: str = text("ridges", "Layer of curves, in plan, along which more weight makes a ridge.")
    ridge_weight_m: float = number(10.0, "A ridge carries the extra weight of a strip of roof this wide.", 0.1, 500)


@dataclass(frozen=True)
class GridSettings:
    """`[grid]`: the pattern and where it lies."""

    pattern: str = choice("quad", "How the lines are laid.", *PATTERNS)
    spacing_m: float = number(1.6, "Distance between neighbouring lines of a family.", 0.05, 100)
    angle_deg: float = number(0.0, "Direction of family A, anticlockwise from +X.", -3600, 3600)
    origin_m: tuple[float, float] | None = numbers(
        None, "World x and y that the grid starts from. Unset: the middle of the surface's box in plan.", -1e8, 1e8, 2
    )
    ribs: int | None = whole(
        None, "Ribs of a radial grid, or a diagrid's pairs. Unset: one bay apart at 2/3 of the radius.", 3, 2000, 24
    )
    project_curves: bool | None = flag(
        None, "Project your own curves onto the surface from the plan. Unset: only if they are level, or nearly so."
    )
    node_tolerance_mm: float = number(20.0, "Your own curves meet, and are joined, if they come this near.", 0.1, 500)
    min_crossing_angle_deg: float = number(20.0, "Lines that cross at less than this are an error.", 1, 89)
    projection: str = choice(
        "vertical",
        "How a quad, triangular or kagome grid is cast onto the surface. `central` tilts the beams' planes toward one "
        "point, for steep shells, and gives a radial grid level rings.",
        *("vertical", "central"),
    )


@dataclass(frozen=True)
class FamilySettings:
    """`[family.A]`: what one family of lines has of its own."""

    spacing_m: float | None = number(None, "This family's spacing. Unset: `grid.spacing_m`.", 0.05, 100, 1.6)
    width_mm: float | None = number(None, "This family's width. Unset: `beam.width_mm`.", 10, 2000, 150.0)
    depth_mm: float | None = number(None, "This family's depth. Unset: `beam.depth_mm`.", 10, 5000, 450.0)


@dataclass(frozen=True)
class Families:
    """`[family]`: a table for each family of lines."""

    A: FamilySettings = FamilySettings()
    B: FamilySettings = FamilySettings()
    C: FamilySettings = FamilySettings()


@dataclass(frozen=True)
class PanelSettings:
    """`[panels]`: when a panel can be glazed."""

    warp_ratio: float = number(100.0, "A panel can be glazed while its warp is under its diagonal / this.", 10, 10_000)
    glazed: bool | None = flag(
        None,
        "The roof is glazed, so each warped panel gets a finding. Otherwise one finding counts them. "
        "Unset: only if you changed `warp_ratio`.",
    )


@dataclass(frozen=True)
class BeamSettings:
    """`[beam]`: the section, its grade and how it stands on the surface."""

    width_mm: float = number(150.0, "Finished width.", 10, 2000)
    depth_mm: float = number(450.0, "Finished depth, at mid-width and square to the tangent.", 10, 5000)
    grade: str = choice(
        "GL28c", "Glulam grade.", *("GL24h", "GL28h", "GL30h", "GL32h", "GL24c", "GL28c", "GL30c", "GL32c")
    )
    orientation: str = choice(
        "planar-milled", "How the section stands.", *("planar-milled", "planar", "surface-normal", "faceted")
    )
    surface_at: str = choice("top", "Where the master surface passes through the section.", "top", "centre", "bottom")
    zone_sections_mm: tuple[str, ...] = texts(
        'The section in each drawn zone: "valley: depth 600", "rim: width 200, depth 600".'
    )
    taper_ratio: float = number(20.0, "Outside a zone, a face tapers to the next section at 1 in this.", 5, 1000)
    max_cross_slope_deg: float = number(60.0, "A plane beam under a steeper cross slope is an error.", 1, 85)
    upstand_spacing_mm: float = number(800.0, "Greatest distance between the upstands on a `planar` beam.", 100, 10_000)


@dataclass(frozen=True)
class MemberSettings:
    """`[members]`: how lines are divided into members, and where they may be spliced."""

    system: str = choice(
        "overlapping",
        "How lines are divided into members. The orientation `faceted` turns the default into `segmented`.",
        *("overlapping", "zollinger", "segmented", "mixed", "progressive", "woven"),
    )
    primary_every: int = whole(
        4, "In the `progressive` system, every n-th line is a primary arch, unless you name or draw them.", 2, 100
    )
    max_length_m: float = number(20.0, "Longest member, along its axis.", 0.5, 1000)
    min_length_m: float = number(0.3, "A shorter piece of line makes no member.", 0.01, 10)
    node_clearance_mm: float = number(300.0, "Least distance from a splice to a node.", 0, 5000)
    stagger: bool = flag(True, "Keep the splices of neighbouring lines out of the same bay.")
    fixed_splices: tuple[str, ...] = texts(
        'Splices that must be made, as line and station in m: "A12@14.5", or in a layer "A12L2@14.5".'
    )
    forbidden_splices: tuple[str, ...] = texts('Lines, or stretches of them, that take no splice: "A12", "B07@3..9.5".')
    primaries: tuple[str, ...] = texts('The lines that are primary arches in the `progressive` system: "A03", "A09".')
    primary_width_mm: float | None = number(None, "The primaries' width. Unset: their family's.", 10, 2000, 200.0)
    primary_depth_mm: float | None = number(None, "The primaries' depth. Unset: their family's.", 10, 5000, 630.0)
    layers: int = whole(
        1, "Layers that share each line's depth. Each is a member, and laps with its like in the crossing lines.", 1, 6
    )


@dataclass(frozen=True)
class JointSettings:
    """`[joints]`: the joint at a node, and its cuts."""

    node: str | None = choice(
        None,
        "The joint at a node. Unset: `half-lap` where members pass each other, `reinforced` where one butts against "
        "another, and `slotted-plate` at a steel node.",
        *NODE_JOINTS,
        "rigid",
    )
    clearance_mm: float = number(0.5, "Gap at a lap's walls and between end faces. A lap's floors touch.", 0, 20)
    lap: str = choice(
        "plain",
        "A plain half lap, or a deeper one with a lath let in over it: fixed by screws in shear (`lath`), by inclined "
        "screws, or by glue.",
        "plain",
        "lath",
        "inclined-lath",
        "glued-lath",
    )
    lath_thickness_mm: float = number(45.0, "Thickness of a lath at its node.", 5, 500)
    lath_length_mm: float = number(800.0, "Length of a lath.", 100, 5000)
    min_lap_share: float = number(0.2, "A lap that leaves less of a member's depth is an error.", 0.01, 0.5)
    bolt_hole_mm: float | None = number(
        None, "Diameter of the hole through a lap or a woven node. 0 for none. Unset: to suit the timber.", 0, 100, 21
    )
    steel_node_radius_mm: float = number(100.0, "Least distance from a steel node's axis to its members.", 0, 2000)
    shear_block_length_mm: float = number(300.0, "Length of the blocks between woven flanges.", 50, 5000)
    edge_cut: str = choice(
        "skew", "Cut an end at the boundary along the edge (up to 60°), or square.", "skew", "square"
    )
    layer_joint: str = choice(
        "screwed", "What joins the layers of `members.layers`: screws, or glue that screws press.", "screwed", "glued"
    )
    max_wedge_share: float = number(
        0.25, "Where laps fan out, a neck may lose this share of its width. Less needs more splices.", 0.02, 0.33
    )


@dataclass(frozen=True)
class BlankSettings:
    """`[blank]`: allowances, and the tolerances that decide a blank's type."""

    allowance_mm: float = number(5.0, "Milling allowance on each face.", 0, 100)
    shape_tolerance_mm: float = number(3.0, "An axis this near to a line, arc or plane counts as one.", 0.1, 100)
    twist_tolerance_deg: float = number(1.0, "A member that twists by no more counts as untwisted.", 0.01, 45)
    min_cut_grain_factor: float = number(
        0.95, "Cut a shallow member from a straight blank while this share of its strength remains.", 0.1, 1
    )


@dataclass(frozen=True)
class LaminationSettings:
    """`[lamination]`: the lamellas in stock, and how tightly they may bend."""

    stock_mm: tuple[float, ...] = numbers(
        (45.0, 40.0, 33.0, 25.0, 20.0, 12.0, 10.0, 8.0), "Lamella thicknesses in stock.", 0.5, 100
    )
    full_strength_ratio: float = number(240.0, "The r/t that the choice of lamella aims for.", 50, 1000)
    warning_ratio: float = number(200.0, "Warn below this r/t, where most makers stop.", 50, 1000)
    min_ratio: float = number(150.0, "Below this r/t a blank cannot be made.", 50, 1000)
    max_width_mm: float = number(300.0, "Warn of a lamella wider than this, which takes several boards.", 10, 5000)
    service_class: int = whole(1, "Service class to EN 1995-1-1. It also sets k_mod and k_def in the analysis.", 1, 3)
    max_class_3_mm: float = number(35.0, "Thickest lamella in service class 3.", 0.5, 100)


@dataclass(frozen=True)
class PressSettings:
    """`[press]`: the press bed and its clamps."""

    bed_length_m: float = number(30.0, "Length of the press bed.", 1, 1000)
    bed_width_m: float = number(6.0, "Width of the press bed, which a blank's rise must fit.", 0.2, 1000)
    clamp_spacing_mm: float = number(500.0, "Distance between clamps, along the form face.", 50, 3000)
    manual_spacing_mm: float = number(250.0, "The closer spacing of a press that is set by hand.", 20, 3000)
    overlength_mm: float = number(500.0, "Least extra length at each end of a pressed blank.", 0, 5000)
    tolerance_mm: float = number(1.0, "A released blank this near to the design needs no milling to shape.", 0.01, 100)
    max_grain_angle_deg: float = number(5.0, "Greatest angle at which milling may cut the grain.", 0.1, 45)
    springback_factor: float = number(
        1.0, "Times the elastic spring-back of 1/n², to suit the maker's experience.", 0, 3.5
    )


@dataclass(frozen=True)
class TransportSettings:
    """`[transport]`: what one truck can carry."""

    length_m: float = number(22.0, "Longest load. The default leaves 2 m of a 24 m vehicle for its cab.", 1, 1000)
    width_m: float = number(2.5, "Widest load.", 0.2, 1000)
    height_m: float = number(3.0, "Tallest load.", 0.2, 1000)
    payload_kg: float = number(24_000.0, "Heaviest load.", 100, 1e6)


@dataclass(frozen=True)
class CostSettings:
    """`[cost]`: the maker's rates."""

    currency: str = text("EUR", "Label for the rates, which are placeholders until you enter your maker's.")
    straight_per_m3: float = number(900.0, "A straight blank.", 0, 1e9)
    single_curved_per_m3: float = number(1200.0, "A blank that is bent in one plane.", 0, 1e9)
    double_curved_per_m3: float = number(18_000.0, "A blank that is bent two ways or twisted.", 0, 1e9)
    glue_line_per_m2: float = number(4.0, "Each glue line, so thin lamellas cost more.", 0, 1e9)
    cut_each: float = number(12.0, "A lap, hole or end cut.", 0, 1e9)
    splice_each: float = number(150.0, "Slotting, drilling and fitting a splice.", 0, 1e9)
    steel_node_each: float = number(400.0, "A steel node's core.", 0, 1e9)
    steel_per_kg: float = number(5.0, "Plates, fasteners and the edge beam.", 0, 1e9)
    setup_each: float = number(150.0, "A press set-up.", 0, 1e9)
    truck_each: float = number(1200.0, "A truck load.", 0, 1e9)
