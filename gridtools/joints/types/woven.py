"""Flanges that are bolted face to face: at a woven node, and through a shear block.

Here x runs along the bolts and z along a flange, and the forces are those midway between the two flanges.
"""

from __future__ import annotations

from math import ceil, cos, pi, sin, sqrt
from typing import NamedTuple

from ...settings import Settings
from ...timber.grades import grade_of
from ...units import MM, FloatArray
from ..components.bolted_faces import BOLTS_SHEAR, Clamping, Faces, bolt_shank, clamping
from ..components.node_bolts import HOLE_CLEARANCE, bolt_hole, thread_in
from ..en1993 import steel
from ..en1995 import fasteners
from ..en1995.timber_failure import at_an_angle, clause, splitting
from ..fastener_groups import Pattern
from ..resistance_checks import SHEAR_Y, SHEAR_Z, TORSION, Checks, ResistanceCheck
from ..sizes import (
    DOWEL_DIAMETERS,
    ROUNDING,
    count_that_fit,
    even_spacing,
    mm_text,
    require_timber,
    setting_or,
    spacing_cautions,
    stock_at_most,
    whole_mm_down,
)
from ..springs import joint_springs, series, stiffness_factors
from ..values import Joint, Parts, Quantity, Springs

CLOSING_GAP = 1 * MM  # a narrower one closes as the bolts are tightened
_LARGEST_BLOCK_BOLT = 12 * MM
_LEAST_BLOCK_PITCH = 60 * MM
_BLOCK_SIDE_ALLOWANCE = 2 * MM  # on the edge distances: the bolts are parallel, but the flanges bend and twist
_ROLLING_SHEAR_RATIO = 10  # the shear modulus along the grain over that in rolling shear


class BlockFit(NamedTuple):
    """How a shear block lies between its flanges. In metres, and in steps, so that like blocks are one joint."""

    depth: float
    side_allowance: float = _BLOCK_SIDE_ALLOWANCE
    gap: float = 0.0  # between its flat faces and the flanges, at the bolts


def block_fit(depth: float, stray: float, gap: float) -> BlockFit:
    """From a block's measured figures."""
    steps = max(ceil(stray / _BLOCK_SIDE_ALLOWANCE), 1)
    return BlockFit(depth, steps * _BLOCK_SIDE_ALLOWANCE, ceil(gap / MM) * MM if gap > CLOSING_GAP else 0.0)


class Stacking(NamedTuple):
    """How two flanges that are next to each other on a node's bolt lie."""

    flanges: int = 2  # on the whole bolt
    lower: int = 0  # the place among those of the lower of the two
    angle: float = pi / 2  # between them, in radians
    packing: float = 0.0  # the thickness in metres of the block between them; 0 where they touch
    gapes: bool = False  # as in `Faces`

    def bearing_lengths(self, flange_depth: float) -> tuple[float, float]:
        """In the lower and the upper flange. One that lies between two others has half of its depth for each."""
        lower = flange_depth if self.lower == 0 else flange_depth / 2
        upper = flange_depth if self.lower + 2 == self.flanges else flange_depth / 2
        return lower, upper


def woven_bolt(
    width: float, flange_depth: float, settings: Settings, hole: float | None = None, stacking: Stacking | None = None
) -> Joint:
    """The whole connection between two flanges that cross, each `width` by `flange_depth` in metres.

    `hole` is the diameter that is drilled, if not the usual one. Nothing limits the rotation about the bolt.
    """
    stacking = stacking or Stacking()
    if hole is None:
        hole = bolt_hole(width, True, settings)
    diameter = thread_in(hole) or stock_at_most(width / 8, DOWEL_DIAMETERS)
    require_timber("joints.bolt_hole_mm", width, flange_depth, width - hole)

    shank = bolt_shank(diameter, width, settings)
    faces = Faces(width, length=width, flange_depth=flange_depth, block_depth=stacking.packing, gapes=stacking.gapes)
    clamped = clamping(faces, Pattern(columns=1, rows=1, pitch=0.0, gauge=0.0), shank, settings)
    checks = Checks([*clamped.checks, *_node_shear_checks(faces, stacking, shank, settings)], settings)

    slip = fasteners.slip_modulus(diameter, grade_of(settings).density_mean) * stiffness_factors(settings).on_timber
    along = across = slip
    if stacking.packing:
        slip = slip / 2
        along, across = _through_block(faces, slip, settings)
    springs = joint_springs(
        settings,
        axial=clamped.axial_spring,
        shear_y=across,
        shear_z=along,
        torsion=slip * diameter**2 / 4,
        major=clamped.major_spring,
        minor=clamped.minor_spring,
    )
    least_edge = fasteners.bolt_spacings(diameter).edge
    cautions = spacing_cautions(clause("table 8.4"), ("The bolt's edge distance", width / 2, least_edge))
    if not hole:
        cautions += (
            f"joints.bolt_hole_mm is 0, but the flanges need a bolt. These figures are for Ø{mm_text(diameter)}.",
        )
    if hole - diameter > HOLE_CLEARANCE + ROUNDING:
        cautions += (f"The hole is over 1 mm wider than its Ø{mm_text(diameter)} bolt, against {clause('10.4.3')}.",)
    through = ", through a packing block" if stacking.packing else ""
    # The bolt passes all the flanges, and so one joint fewer.
    bolt_share = flange_depth * stacking.flanges / (stacking.flanges - 1) + stacking.packing
    return Joint(
        kind="woven-bolt",
        description=f"bolt Ø{mm_text(diameter)} between crossing flanges{through}",
        springs=springs,
        modes=checks.modes,
        utilisations=checks,
        parts=Parts(steel=float(steel.bar_mass(diameter, bolt_share))),
        cautions=cautions,
    )


def _node_shear_checks(
    faces: Faces, stacking: Stacking, shank: fasteners.Shank, settings: Settings
) -> list[ResistanceCheck]:
    """The bolt between crossing flanges fails in shear, or splits one of them. z runs along the lower one."""
    lower, upper = stacking.bearing_lengths(faces.flange_depth)
    if stacking.packing:
        # The block's two faces push the bolt opposite ways, so each has half of it. Its grain is the lower flange's.
        half_block = stacking.packing / 2
        # The bolt's pull already keeps the block from rolling over, and has no rope effect to spare.
        shank = shank._replace(rope=0.0)
        under = _weakest_direction(shank, lower, half_block, 0.0, settings)
        over = _weakest_direction(shank, half_block, upper, stacking.angle, settings)
        capacity = min(under, over)
    else:
        capacity = _weakest_direction(shank, lower, upper, stacking.angle, settings)
    across_upper = SHEAR_Z * sin(stacking.angle) + SHEAR_Y * cos(stacking.angle)
    return [
        ResistanceCheck(BOLTS_SHEAR, "connection", squared=(SHEAR_Y / capacity, SHEAR_Z / capacity)),
        splitting(
            "splitting under shear y", SHEAR_Y, min(lower, stacking.packing / 2 or lower), faces.width, faces.width / 2
        ),
        splitting("splitting under shear z", across_upper, upper, faces.width, faces.width / 2),
    ]


def _weakest_direction(shank: fasteners.Shank, first: float, second: float, angle: float, settings: Settings) -> float:
    """The least capacity in N between timbers of these thicknesses, whose grains cross at `angle`.

    The force is tried across each of them, and midway between those two directions.
    """
    density = grade_of(settings).density_k
    capacities = []
    for off_across in (0.0, angle / 2, angle):
        f_h1 = fasteners.embedment(shank.diameter, density, fasteners.ACROSS - off_across)
        f_h2 = fasteners.embedment(shank.diameter, density, fasteners.ACROSS - angle + off_across)
        capacities.append(fasteners.timber_to_timber(shank, f_h1, f_h2, first, second))
    return float(fasteners.least(capacities))


def shear_block(
    width: float, flange_depth: float, length: float, settings: Settings, fit: BlockFit | None = None
) -> Joint:
    """The whole connection between a line's two flanges, through a block. Sizes are in metres.

    Unless `fit` is given, the flanges are straight and the block is as thick as one.
    """
    fit = fit or BlockFit(flange_depth)
    diameter, bolts = block_bolts(width, length, settings, fit.side_allowance)
    least = fasteners.bolt_spacings(diameter)
    require_timber("node.shear_block", width, flange_depth, width - diameter, bolts.pitch - diameter)

    shank = bolt_shank(diameter, width, settings)
    faces = Faces(width, length, flange_depth, fit.depth, gapes=fit.gap > 0)
    clamped = clamping(faces, bolts, shank, settings)
    checks = Checks([*clamped.checks, *_block_shear_checks(faces, bolts, shank, fit.gap, settings)], settings)
    cautions = spacing_cautions(
        clause("table 8.4"),
        ("The bolts' spacing along the block", bolts.pitch if bolts.columns > 1 else least.pitch, least.pitch),
        ("The bolts' end distance", (length - bolts.length) / 2, least.end),
        ("The bolts' edge distance", (width - bolts.height) / 2, least.edge),
    )
    count = int(bolts.total)
    return Joint(
        kind="shear-block",
        description=f"block {mm_text(length)} mm long with {bolts.columns} × {bolts.rows} bolts Ø{mm_text(diameter)}",
        springs=_block_springs(faces, bolts, diameter, clamped, settings),
        modes=checks.modes,
        utilisations=checks,
        parts=Parts(fasteners=count, steel=float(count * steel.bar_mass(diameter, 2 * flange_depth + fit.depth))),
        cautions=cautions,
    )


def block_bolts(
    width: float, length: float, settings: Settings, side_allowance: float = _BLOCK_SIDE_ALLOWANCE
) -> tuple[float, Pattern]:
    """A block's bolts' diameter, and as many as fit, unless the user sets how many stand in a row. In metres."""
    clear_width = width - 2 * side_allowance
    usual_diameter = stock_at_most(min(clear_width / 8, length / 19, _LARGEST_BLOCK_BOLT), DOWEL_DIAMETERS)
    diameter = setting_or(settings.node.shear_block.bolt_mm, usual_diameter)
    least = fasteners.bolt_spacings(diameter)
    free_length = length - 2 * least.end
    most_columns = max(count_that_fit(free_length, max(float(least.pitch), _LEAST_BLOCK_PITCH)), 1)
    columns = settings.node.shear_block.bolts or most_columns
    rows = max(count_that_fit(clear_width - 2 * least.edge, least.gauge), 1)
    if columns > 1 and free_length >= (columns - 1) * least.pitch:
        pitch = float(free_length / (columns - 1))
    else:
        pitch = even_spacing(length, columns, least.end)
    gauge = even_spacing(clear_width, rows, least.edge)
    return diameter, Pattern(columns, rows, whole_mm_down(pitch), whole_mm_down(gauge))


def _block_shear_checks(
    faces: Faces, bolts: Pattern, shank: fasteners.Shank, gap: float, settings: Settings
) -> list[ResistanceCheck]:
    """The corner bolt of a block fails in shear, or the bolts split a flange."""
    density = grade_of(settings).density_k
    f_h0 = fasteners.embedment(shank.diameter, density)
    f_h90 = fasteners.embedment(shank.diameter, density, fasteners.ACROSS)
    # The two faces push a bolt opposite ways, so each has half of the block.
    half_block = faces.block_depth / 2
    if bolts.total > 1:
        along, across = bolts.corner_force(SHEAR_Z, SHEAR_Y, TORSION)
    else:
        along = SHEAR_Z
        across = SHEAR_Y
    terms = at_an_angle(
        along,
        across,
        capacity_along=_across_gap(shank, f_h0, faces.flange_depth, half_block, gap),
        capacity_across=_across_gap(shank, f_h90, faces.flange_depth, half_block, gap),
        effective_share=fasteners.effective_number(bolts.columns, bolts.pitch, shank.diameter) / bolts.columns,
    )
    return [
        ResistanceCheck(BOLTS_SHEAR, "connection", squared=terms),
        splitting("splitting", SHEAR_Y, faces.flange_depth, faces.width, (faces.width + bolts.height) / 2),
    ]


def _across_gap(shank: fasteners.Shank, f_h: Quantity, first: float, second: float, gap: float) -> Quantity:
    """The capacity in N between timbers of these thicknesses, whose faces are `gap` apart.

    Johansen's equilibrium with the longer lever leaves these shares of modes (f) and (c). The less is taken for all.
    """
    in_hinges = gap / (sqrt(8) * float(shank.hinge_length(f_h)))
    in_thickness = gap / min(first, second)
    with_hinges = sqrt(1 + in_hinges**2) - in_hinges
    straight = (sqrt(1 + (1 + in_thickness) ** 2) - 1 - in_thickness) / (sqrt(2) - 1)
    return min(with_hinges, straight) * fasteners.timber_to_timber(shank, f_h, f_h, first, second)


def _block_springs(faces: Faces, bolts: Pattern, diameter: float, clamped: Clamping, settings: Settings) -> Springs:
    """A bolt slips at both of the block's faces."""
    slip = fasteners.slip_modulus(diameter, grade_of(settings).density_mean) / 2 * stiffness_factors(settings).on_timber
    along, across = _through_block(faces, slip * bolts.total, settings)
    return joint_springs(
        settings,
        axial=clamped.axial_spring,
        shear_y=across,
        shear_z=along,
        torsion=slip * max(float(bolts.polar), diameter**2 / 4),
        major=clamped.major_spring,
        minor=clamped.minor_spring,
    )


def _through_block(faces: Faces, slip: FloatArray, settings: Settings) -> tuple[FloatArray, FloatArray]:
    """The springs in shear along a block's grain and across it: the bolts' `slip` in series with the block itself."""
    area = faces.width * faces.length
    block = grade_of(settings).g_mean * area / faces.block_depth * stiffness_factors(settings).timber
    return series(slip, block), series(slip, block / _ROLLING_SHEAR_RATIO)
