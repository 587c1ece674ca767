"""The models, and settings that differ from their defaults and from each other, so that two swapped factors show."""

import math

import numpy as np
import rhino3dm

import gridtools
from tests import shapes
from tests.figures.strength.written import Written

BASIS = {
    "structure.enabled": True,
    "structure.supports": "edge",
    "structure.second_order": False,
    "structure.bracing_kn_m": 2200,
    "structure.modes": 4,
    "structure.deflection_ratio": 260,
    "beam.grade": "GL30c",
    "lamination.service_class": 2,
    "factors.gamma_permanent": 1.27,
    "factors.gamma_variable": 1.62,
    "factors.gamma_glulam": 1.18,
    "factors.gamma_connection": 1.41,
    "factors.gamma_steel": 1.07,
    "factors.gamma_bolt": 1.33,
    "factors.psi_snow": [0.65, 0.35, 0.15],
    "factors.psi_wind": [0.55, 0.25, 0.05],
    "factors.psi_imposed": [0.85, 0.6, 0.4],
    "factors.k_cr": 0.74,
    "loads.roof_kn_m2": 0.7,
    "loads.snow_kn_m2": 1.9,
    "loads.snow_shape": 0.9,
    "loads.snow_duration": "medium-term",
    "loads.wind_kn_m2": 1.15,
    "loads.wind_directions_deg": [30],
    "loads.wind_coefficients": [[0.5, -1.4, -0.6]],
    "loads.wind_duration": "instantaneous",
    "loads.imposed_duration": "long-term",
    "steel.yield_mpa": 275,
    "steel.ultimate_mpa": 430,
    "steel.dowel_mpa": 520,
    "steel.bolt_mpa": 640,
    "steel.screw_withdrawal_mpa": 10.4,
    "joints.clearance_mm": 0.8,
    "joints.bolt_hole_mm": 17,
    "joints.steel_node_radius_mm": 130,
    "joints.lath_thickness_mm": 32,
    "joints.lath_length_mm": 900,
    "joints.shear_block_length_mm": 340,
    "edge_joint.bolt_mpa": 900,
    "edge_joint.slip_factor": 0.4,
    "edge_joint.travel_mm": 7,
    "node.basic_contact.dowel_mm": 14,
    "node.basic_contact.dowels": 3,
    "node.basic_contact.tie_kn": 3.5,
    "node.reinforced.rod_mm": 16,
    "node.reinforced.rod_spacing_mm": 140,
    "node.reinforced.plate_mm": 8,
    "node.reinforced.dowel_mm": 7,
    "node.reinforced.rows": 3,
    "node.reinforced.columns": 5,
    "node.slotted_plate.plates": 1,
    "node.slotted_plate.plate_mm": 10,
    "node.slotted_plate.dowel_mm": 12,
    "node.slotted_plate.rows": 4,
    "node.slotted_plate.row_spacing_mm": 55,
    "node.slotted_plate.columns": 3,
    "node.butt_plate.screw_mm": 7,
    "node.butt_plate.screw_length_mm": 190,
    "node.butt_plate.rows": 5,
    "node.butt_plate.columns": 2,
    "node.half_lap.screw_mm": 8,
    "node.half_lap.screws": 6,
    "node.shear_block.bolt_mm": 10,
    "node.shear_block.bolts": 3,
}
GRID = {
    "grid.spacing_m": 1.8,
    "grid.origin_m": [0.15, -0.1],
    "family.B.spacing_m": 2.1,
    "beam.orientation": "surface-normal",
    "beam.width_mm": 160,
    "beam.depth_mm": 360,
    "family.B.width_mm": 130,
    "family.B.depth_mm": 288,
}


def settings_of(*changes):
    values = dict(BASIS)
    for change in changes:
        values.update(change)
    return gridtools.Settings().updated(values)


class Slope:
    """A plane that rises along X."""

    length = 6.6
    width = 5.6

    def __init__(self, rise=0.3):
        self.rise = rise
        self.area = self.length * self.width * math.hypot(1, rise)

    def surface(self):
        xs = (-self.length / 2, self.length / 2)
        return shapes.nurbs([[self.over(x, y) for y in (-self.width / 2, self.width / 2)] for x in xs])

    def over(self, x, y):
        return [x, y, self.rise * x]

    def area_between(self, first, second):
        """Of the panel that has these opposite corners."""
        return abs(second[0] - first[0]) * abs(second[1] - first[1]) * math.hypot(1, self.rise)

    def normal(self, _point):
        return np.array([-self.rise, 0, 1]) / math.hypot(1, self.rise)

    def under(self, point, depth):
        """The point that is `depth` under the surface, on the normal through this one."""
        normal = self.normal(point)
        return point - (normal @ point + depth) * normal


class Vault:
    """A circular barrel along Y."""

    radius = 7.0
    half_angle = 28
    width = 5.6
    length = 2 * radius * math.sin(math.radians(half_angle))  # in plan
    area = 2 * math.radians(half_angle) * radius * width

    def surface(self):
        return shapes.vault(self.radius, self.half_angle, self.width)

    def over(self, x, y):
        return [x, y, math.sqrt(self.radius**2 - x**2)]

    def area_between(self, first, second):
        angle = math.atan2(second[0], second[2]) - math.atan2(first[0], first[2])
        return self.radius * abs(angle) * abs(second[1] - first[1])

    def normal(self, point):
        return np.array([point[0], 0, point[2]]) / math.hypot(point[0], point[2])

    def under(self, point, depth):
        return (self.radius - depth) * self.normal(point) + [0, point[1], 0]


def _corners(shape):
    return [shape.over(x * shape.length / 2, y * shape.width / 2) for x in (-1, 1) for y in (-1, 1)]


# They sag so far that, over their true span, every figure would only read "fails".
_WOVEN = {"members.system": "woven", "family.B.depth_mm": 360, "structure.span_m": 9}
ROOFS = {
    "lapped vault": {
        "members.max_length_m": 5,
        "lamination.stock_mm": [33],
        "robustness.enabled": True,
        "robustness.dynamic_factor": 2.6,
        "robustness.duration": "long-term",
        "robustness.buckling_cases": 3,
        "structure.span_m": 90,
        "structure.min_buckling_factor": 40,
    },
    "laths": {
        "joints.lap": "lath",
        "node.half_lap.model": "embedment",
        "structure.clamped": True,
        "edge_joint.plates": 1,
        "members.max_length_m": 5,
        "splice.plates": 2,
    },
    "edge beam": {
        "members.system": "zollinger",
        "edge_beam.enabled": True,
        "edge_beam.diameter_mm": 193.7,
        "edge_beam.wall_mm": 5,
        "edge_joint.offset_mm": 12,
        "structure.supports": "marked",
        "structure.min_frequency_hz": 14,
        "structure.deflection_ratio": 900,
    },
    "contact": {"members.system": "zollinger", "joints.node": "basic-contact", "structure.clamped": True},
    "slotted plates": {"members.system": "segmented", "edge_joint.plates": 1, "edge_joint.offset_mm": 9},
    "butt plates": {"members.system": "segmented", "joints.node": "butt-plate", "lamination.service_class": 3},
    "woven": _WOVEN,
    "thin woven": {
        **_WOVEN,
        "beam.width_mm": 100,
        "family.B.width_mm": 85,
        "timber.f_c90_mpa": 9,
        "joints.shear_block_length_mm": 560,
        "node.shear_block.bolts": 8,
        "loads.imposed_points": [[*Slope().over(1.2, -0.1), 0, 40, 0]],
    },
    "soft woven": {
        **_WOVEN,
        "timber.f_c90_mpa": 0.6,
        "timber.density_k_kg_m3": 1100,
        "loads.imposed_points": [[*Slope().over(-0.9, -0.1), 3, 0, -14], [*Slope().over(2.25, 1.7), 0, 0, 60]],
        "joints.bolt_hole_mm": 31,
        "joints.shear_block_length_mm": 580,
        "node.shear_block.bolt_mm": 30,
        "node.shear_block.bolts": 2,
    },
}


def write_roof(folder, name, changes=(), shape=None):
    shape = shape or (Vault() if name == "lapped vault" else Slope())
    points = {
        "loads.permanent_points": [[*shape.over(1.0, 1.7), 4, -7, -5]],
        "loads.imposed_points": [[*shape.over(-1.95, -0.9), -13, 6, -9]],
    }
    settings = settings_of(GRID, points, ROOFS[name], dict(changes))
    supports = _corners(shape) if settings.structure.supports == "marked" else []
    model = gridtools.make_model(shape.surface(), settings, supports=supports)
    only = ("tables", "report") if name == "lapped vault" and not changes else ("tables",)
    return Written(folder, model, settings, shape, only)


DRAWN = {
    "grid.pattern": "curves",
    "structure.supports": "marked",
    "structure.clamped": True,
    "beam.width_mm": 140,
    "beam.depth_mm": 400,
    "loads.roof_kn_m2": 0,
    "loads.snow_kn_m2": 0,
    "loads.wind_kn_m2": 0,
}
# The joints are compared on every section, so their parts must fit a shallow one too.
SHALLOW_PARTS = {
    "node.basic_contact.dowels": 2,
    "node.reinforced.rod_spacing_mm": 70,
    "node.reinforced.rows": 2,
    "node.slotted_plate.rows": 2,
    "node.butt_plate.rows": 3,
}
RIGID_ENDS = {"edge_joint.springs.translation_kn_m": [1e12] * 3, "edge_joint.springs.rotation_knm_rad": [1e12] * 3}


def arc(start, middle, end):
    return rhino3dm.Arc(*(rhino3dm.Point3d(*point) for point in (start, middle, end))).ToNurbsCurve()


def write_drawn(folder, curves, supports, *changes, zones=None):
    """Beams that are drawn as curves, with no surface."""
    settings = settings_of(DRAWN, *changes)
    model = gridtools.make_model(None, settings, curves=curves, supports=supports, zones=zones)
    return Written(folder, model, settings)
