"""An arm's cleats and web, cut to their base and sized for the arm's forces. Lengths are in metres."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely

from ...joints.en1993 import steel
from ...joints.en1993.steel import LEAST_THROAT, WELD_CORRELATION
from ...joints.sizes import PLATE_THICKNESSES, ROUNDING
from ...joints.values import Plate
from ...units import MM, MPA, FloatArray
from ..shapes import Weld
from .arms import Arm
from .bases import Base, TubeBase

_THINNEST = 5 * MM
_BARE_LENGTH = 60 * MM  # of cleat beyond the bolts: with more, a web joins the two
_LEAST_WEB = 15 * MM  # its mean length
_WEB_SWEEP = 0.7  # of the depth: how far an end rises to clear a web, which may slope
_WEB_CLEARANCE = 5 * MM  # from the side plates' ends
_BETWEEN_ROOTS = 10 * MM  # of the cleats of two layers, for their welds
_OUTLINE_TOLERANCE = 0.2 * MM

_CLEAT_YIELDS = ("cleat yields or buckles", "EN 1993-1-1 6.2.1, 6.3.1")
_WELD_BREAKS = ("cleat's weld", "EN 1993-1-8 4.5.3.3")
_WALL_YIELDS = ("tube's wall under the cleat", "EN 1993-1-8 table 7.2")
_WALL_PUNCHES = ("cleat punches the tube", "EN 1993-1-8 table 7.2")


class Blank(NamedTuple):
    """A plate of a shoe, in world coordinates. Its outline lies in the plane of the first two axes."""

    name: str
    plate: Plate
    origin: FloatArray
    axes: FloatArray  # (3, 3), as rows; right-handed


class Root(NamedTuple):
    """Where a cleat is welded to its base, in the cleat's plane."""

    lever: float  # from the member's end to the furthest of it
    bottom: float
    top: float
    length: float  # of the weld


class SizedArm(NamedTuple):
    """An arm's steel, and the check that governs it."""

    arm: Arm
    thickness: float
    blanks: list[Blank]  # the cleats first
    roots: list[Root]  # one for each cleat
    welds: list[Weld]
    utilisation: float
    mode: tuple[str, str]  # its name and clause
    row: int  # of the forces


def sized_arm(arm: Arm, base: Base, tube_utilisation: float = 0.0) -> SizedArm | None:
    """With the thinnest cleats that pass, else the thickest that fit. None if a cleat does not land on the base.

    They are at least as thick as the side plates, whose checks of bearing and net section then hold for them.
    """
    least = max(float(arm.plates.layout.thickness), min(_THINNEST, arm.plates.width / 20))
    most = max(least, np.inf if arm.is_outside else arm.plates.width / 5)
    stock = [size for size in PLATE_THICKNESSES if least - ROUNDING <= size <= most] or [least]
    cleats = _cleats(arm, base, stock[0])
    if cleats is None:
        return None
    # The outlines hardly change with the thickness.
    roots = [root for _, root in cleats]
    has_web = _web(arm, base, roots, stock[0]) is not None
    thickness = next((size for size in stock if _cleat_use(arm, roots, size, has_web).max() <= 1), stock[-1])
    cleats = cleats if thickness == stock[0] else _cleats(arm, base, thickness)
    return None if cleats is None else _checked(arm, base, cleats, tube_utilisation)


def _checked(arm: Arm, base: Base, cleats: list[tuple[Blank, Root]], tube_utilisation: float) -> SizedArm:
    blanks = [blank for blank, _ in cleats]
    roots = [root for _, root in cleats]
    thickness = blanks[0].plate.thickness
    web = _web(arm, base, roots, thickness)
    has_web = web is not None
    throat, weld_use = _welds(arm, roots, thickness, has_web)
    uses = {_CLEAT_YIELDS: _cleat_use(arm, roots, thickness, has_web), _WELD_BREAKS: weld_use}
    if isinstance(base, TubeBase):
        uses |= _tube_uses(arm, roots, base, tube_utilisation)
    mode = max(uses, key=lambda mode: uses[mode].max())
    welds = [Weld(f"cleat to {base.name}", "double fillet", throat, round(root.length, 3)) for root in roots]
    if web is not None:
        blanks.append(web[0])
        welds.append(web[1])
    blanks += _packers(arm, thickness, welds)
    return SizedArm(arm, thickness, blanks, roots, welds, float(uses[mode].max()), mode, int(uses[mode].argmax()))


def _cleat_axes(arm: Arm) -> FloatArray:
    outward, leftward, up = arm.axes
    return np.array([outward, up, -leftward])


def _cleats(arm: Arm, base: Base, thickness: float) -> list[tuple[Blank, Root]] | None:
    height = arm.plates.depth
    axes = _cleat_axes(arm)
    bolted = shapely.box(arm.cleat_start, -height / 2, arm.bolts_end, height / 2)
    cleats = []
    for side in arm.sides:
        origin = arm.origin + side * arm.cleat_y(thickness) * arm.axes[1]
        root = _root(arm, base, origin, axes)
        if root is None:
            return None
        shadow = base.shadow(origin, axes, thickness)
        tapering = shapely.convex_hull(
            shapely.multipoints([(arm.bolts_end, -height / 2), (arm.bolts_end, height / 2), *root])
        )
        whole = shapely.union(bolted, tapering)
        outline = _largest(shapely.difference(whole, shadow))
        if shadow.intersects(bolted) or not shadow.intersects(whole):
            return None
        contact = shapely.intersection(shadow.boundary, whole)
        _, bottom, lever, top = contact.bounds
        blank = Blank("cleat", Plate(thickness, corners_of(outline), _bolt_holes(arm)), origin, axes)
        cleats.append((blank, Root(lever, bottom, top, contact.length)))
    return cleats


def _root(arm: Arm, base: Base, origin: FloatArray, axes: FloatArray) -> FloatArray | None:
    """As `Base.root`. A line's layers or flanges share out the height that a tube offers, and each has its own."""
    place, layers = arm.stack
    if layers == 1 or not isinstance(base, TubeBase):
        return base.root(origin, axes, arm.plates.depth)
    whole = base.root(origin, axes, layers * arm.member.depth)
    if whole is None:
        return None
    step = (whole[1] - whole[0]) / layers
    middle = whole[0] + (place + 0.5) * step
    half_height = (step[1] - min(_BETWEEN_ROOTS, step[1] / 5)) / 2
    return np.asarray(middle + np.array([[0, -half_height], [0, half_height]]))


def _bolt_holes(arm: Arm) -> tuple[tuple[float, float, float], ...]:
    return tuple((round(u, 5), round(z, 5), round(float(arm.plates.bolt_hole), 5)) for u, z in arm.bolt_points())


def _largest(area: shapely.Geometry) -> shapely.Polygon:
    return max(shapely.get_parts(area), key=lambda part: part.area, default=shapely.Polygon())


def corners_of(outline: shapely.Polygon) -> tuple[tuple[float, float], ...]:
    """An outline's corners, to a tenth of a millimetre, in an order that equal outlines share."""
    rounded = shapely.transform(outline.simplify(_OUTLINE_TOLERANCE), lambda points: np.round(points, 4) + 0.0)
    return tuple(rounded.normalize().exterior.coords[:0:-1])


def _web(arm: Arm, base: Base, roots: list[Root], thickness: float) -> tuple[Blank, Weld] | None:
    """Between the cleats, along their middles. None if they are short, or the base leaves no room."""
    if len(roots) < 2 or max(root.lever for root in roots) < arm.bolts_end + _BARE_LENGTH:
        return None
    outward, leftward, up = arm.axes
    # The end face passes the web as the member comes home, and so do side plates that lie between the cleats.
    sweep = _WEB_SWEEP * arm.drift * arm.plates.end.depth
    start = (arm.bolts_end + sweep if arm.is_outside else max(arm.bolts_end, sweep)) + _WEB_CLEARANCE
    run = np.mean([root.lever for root in roots]) - start
    rise = np.mean([root.bottom + root.top for root in roots]) / 2
    along = (run * outward + rise * up) / np.hypot(run, rise)
    axes = np.array([along, leftward, np.cross(along, leftward)])
    origin = arm.origin + start * outward
    half_width = arm.cleat_y(thickness) - thickness / 2
    longest = max(root.lever for root in roots) - start + thickness
    shadow = base.shadow(origin, axes, thickness)
    parts = shapely.get_parts(shapely.difference(shapely.box(0, -half_width, longest, half_width), shadow))
    outline = min(parts, key=lambda part: part.bounds[0], default=shapely.Polygon())
    if outline.is_empty or outline.bounds[0] > 0 or outline.area < _LEAST_WEB * 2 * half_width:
        return None
    # Its welds carry only shear, for which this throat is as strong as the plate.
    throat = max(LEAST_THROAT, np.ceil(0.4 * thickness / MM) * MM)
    welded = round(outline.length - 2 * half_width, 3)
    weld = Weld(f"web to cleats and {base.name}", "double fillet", float(throat), welded)
    return Blank("web", Plate(thickness, corners_of(outline), ()), origin, axes), weld


def _packers(arm: Arm, thickness: float, welds: list[Weld]) -> list[Blank]:
    if not arm.packing:
        return []
    height = arm.plates.depth
    plate = Plate(arm.packing, steel.rectangle(arm.cleat_start, arm.bolts_end, height), _bolt_holes(arm))
    offset = arm.cleat_y(thickness) - (thickness + arm.packing) / 2
    welds += [Weld("packer to cleat", "fillet", LEAST_THROAT, height)] * len(arm.sides)
    return [Blank("packer", plate, arm.origin + side * offset * arm.axes[1], _cleat_axes(arm)) for side in arm.sides]


def _cleat_forces(
    arm: Arm, roots: list[Root], root: Root, has_web: bool
) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    """For each row, at one cleat's root and without their signs: axial force, shear, and major and minor moment."""
    axial, sideways, vertical, torsion, major, minor = np.abs(arm.forces).T
    plates = arm.plates
    count = len(roots)
    if count == 1:
        # With no partner, it bends about its weak axis. Twisting counts as bending of its two halves.
        shear = vertical
        minor = minor + axial * plates.offset + sideways * root.lever + torsion + vertical * plates.offset
    else:
        spacing = 2 * arm.cleat_y(float(plates.layout.thickness))
        bare = plates.span + plates.length_on_cleat - plates.first_bolt if has_web else root.lever
        axial = axial / 2 + (minor + sideways * root.lever) / spacing
        shear = vertical / 2 + torsion / spacing
        lap_offset = arm.packing + (plates.offset if arm.packing else 0.0)
        minor = sideways * bare / 4 + axial * lap_offset / 2
    eccentricity = abs(root.bottom + root.top) / 2
    return axial, shear, major / count + shear * root.lever + axial * eccentricity, minor


def _cleat_use(arm: Arm, roots: list[Root], thickness: float, has_web: bool) -> FloatArray:
    """(row,): von Mises at the roots, elastic in the cleat's plane and plastic out of it."""
    settings = arm.plates.settings
    f_y = settings.steel.yield_mpa * MPA
    uses = []
    for root in roots:
        axial, shear, major, minor = _cleat_forces(arm, roots, root, has_web)
        height = min(root.top - root.bottom, arm.plates.depth)
        # Beside a web each half is an outstand, which buckles like a strut of its own depth; else it may sway.
        free_length = arm.bolts_end + float(arm.plates.first_screw)
        free_length = max(free_length, arm.plates.depth) if has_web else free_length + root.lever
        chi = steel.plate_buckling(free_length * 2 / len(roots), thickness, f_y)
        normal = (axial + 6 * major / height) / chi + 4 * minor / thickness
        uses.append(np.hypot(normal, 3**0.5 * shear) / (height * thickness * f_y))
    return np.asarray(np.max(uses, axis=0) * settings.factors.gamma_steel)


def _welds(arm: Arm, roots: list[Root], thickness: float, has_web: bool) -> tuple[float, FloatArray]:
    """The throat of the two fillets at each root, and their utilisation (row,), by the simplified method."""
    settings = arm.plates.settings
    strength = settings.steel.ultimate_mpa * MPA / (3**0.5 * WELD_CORRELATION * settings.factors.gamma_bolt)
    flows = []
    for root in roots:
        axial, shear, major, minor = _cleat_forces(arm, roots, root, has_web)
        height = root.top - root.bottom
        flows.append(np.hypot(axial / 2 + 3 * major / height + minor / thickness, shear / 2) / height)
    needed = np.max(flows, axis=0) / strength
    throat = np.clip(np.ceil(needed.max() / MM) * MM, LEAST_THROAT, max(thickness, LEAST_THROAT))
    return round(float(throat), 6), needed / throat


def _tube_uses(arm: Arm, roots: list[Root], tube: TubeBase, tube_use: float) -> dict[tuple[str, str], FloatArray]:
    """(row,) for each way in which the wall fails, as under a transverse plate that takes all the force square on."""
    f_y = arm.plates.settings.steel.yield_mpa * MPA
    stress_ratio = min(tube_use, 1.0)
    k_p = 1 - 0.3 * stress_ratio * (1 + stress_ratio)
    _, layers = arm.stack
    yielding = []
    punching = []
    for root in roots:
        axial, _, major, _ = _cleat_forces(arm, roots, root, has_web=True)
        height = min(root.top - root.bottom, tube.diameter)
        # The cleats of a line's layers bend the wall together, as one plate would.
        beta = min(layers * height / tube.diameter, 1.0)
        resistance = k_p * f_y * tube.wall**2 * (4 + 20 * beta**2) / layers
        yielding.append(axial / resistance + major / (0.5 * height * resistance))
        punching.append((axial + 6 * major / height) / height / (2 * tube.wall * f_y / 3**0.5))
    return {_WALL_YIELDS: np.max(yielding, axis=0), _WALL_PUNCHES: np.max(punching, axis=0)}
