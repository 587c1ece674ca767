"""Plane beams whose planes are not vertical."""

import math

import numpy as np
import pytest

from gridtools.writers.summary import summary
from tests.shapes import codes, ellipsoid, shell_of

SECTION = {"beam__width_mm": 120, "beam__depth_mm": 260, "grid__spacing_m": 2}
EGG = ellipsoid((7.5, 6, 6), 92)


def errors(shell):
    return {finding.code for finding in shell.findings if finding.severity == "error"}


def test_the_cure_for_a_cross_slope_works():
    vertical = shell_of(EGG, grid__origin_m=[0, 1.5], **SECTION)
    assert "cross-slope" in errors(vertical)
    assert "grid.projection to `central`" in next(f.cure for f in vertical.findings if f.code == "cross-slope")
    assert not errors(shell_of(EGG, grid__origin_m=[0, 1.5], grid__projection="central", **SECTION))


@pytest.mark.parametrize("system", ["overlapping", "zollinger", "mixed", "segmented"])
def test_every_blank_is_single_curved_and_its_sides_are_parallel_to_a_plane_through_the_point(system):
    shell = shell_of(EGG, grid__projection="central", members__system=system, **SECTION)
    assert not errors(shell)
    assert {blank.shape.type for blank in shell.blanks.blanks} <= {"straight", "single-curved", "single-curved-arc"}
    figures = summary(shell)
    point = np.array(figures["projection_point_m"])
    sines = []
    for member in shell.members:
        first, *_, last = member.axis.points - point
        side = np.cross(first, last) / np.linalg.norm(np.cross(first, last))
        corners = member.sections(member.axis.stations)
        assert np.abs((corners - point) @ side) == pytest.approx(0.06, abs=3e-4)
        normals = member.surface_points / np.square((7.5, 6, 6))
        sines.append(np.abs(normals @ side / np.linalg.norm(normals, axis=1)).max())
    assert figures["max_cross_slope_deg"] == pytest.approx(math.degrees(math.asin(max(sines))), abs=0.05)


def test_a_hub_between_tilted_beams_points_at_the_point():
    shell = shell_of(EGG, grid__projection="central", members__system="segmented", **SECTION)
    hubs = [fitting for fitting in shell.framing.fittings if fitting.kind == "steel-node"]
    rays = np.array([hub.base - shell.grid.projection_point for hub in hubs])
    assert np.cross(rays, [hub.axes[1] for hub in hubs]) == pytest.approx(0, abs=1e-3)


def test_a_level_ring_is_a_plane_beam_only_where_the_roof_is_steeper_than_45_degrees():
    values = {"grid__pattern": "radial", "grid__ribs": 12, "members__system": "segmented", **SECTION}
    shell = shell_of(ellipsoid((9, 9, 9), 90), grid__projection="central", **values)
    rings = [member for member in shell.members if member.family == "B"]
    for member in rings:
        slope = math.degrees(math.acos(member.surface_points[0, 2] / 9))
        assert member.orientation == ("planar-milled" if slope > 45 else "surface-normal")
        if slope > 45:
            assert np.abs(member.axis.normals[:, 2]).max() < 1e-9
            assert np.degrees(np.arctan(np.abs(member.cross_slopes))) == pytest.approx(90 - slope, abs=0.01)
    assert len({member.orientation for member in rings}) == 2
    assert "ring-not-plane" in codes(shell)
    assert not errors(shell)
