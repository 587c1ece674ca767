"""Skewed laps and turned splices as they are written: the neck that is counted on, and the fasteners beside it."""

from dataclasses import replace

import numpy as np
import pytest
from manifold3d import CrossSection

import gridtools
from gridtools.joints.components.neck import NO_WEDGES
from gridtools.joints.types.half_lap import LapChecks
from tests import shapes
from tests.parts.checker import check, read_build
from tests.parts.checker.files import read_table

ANALYSED = {
    "structure__enabled": True,
    "structure__supports": "edge",
    "structure__second_order": False,
    "loads__snow_kn_m2": 5,
    "loads__wind_directions_deg": [0],
    "beam__width_mm": 140,
    "beam__depth_mm": 300,
}
FANNED = {"beam__orientation": "surface-normal", "grid__spacing_m": 1.7, "grid__angle_deg": 20}
ROOFS = {
    "lath": {"joints__lap": "lath", "joints__lath_length_mm": 1000},
    "three-way": {"grid__pattern": "triangular", "grid__spacing_m": 2.1},
}


def paraboloid(rise):
    """Over a square of 7 m. A negative rise makes a bowl."""
    controls = ((-3.5, -0.5), (0, 0.5), (3.5, -0.5))
    return shapes.nurbs([[(x, y, rise * (at_x + at_y)) for y, at_y in controls] for x, at_x in controls], (2, 2))


def written(shell, folder):
    gridtools.write(shell, folder, only=["tables", "model"])
    return read_build(folder)


def faults_at(build, connections):
    """Of the fasteners of these connections alone, which is quicker, but leaves the others' holes empty."""
    fasteners = [fastener for fastener in build.fasteners if fastener.connection in connections]
    faults = check(replace(build, fasteners=fasteners))
    return [str(fault) for fault in faults if fault.connection in connections and fault.kind != "empty-hole"]


def counted_necks(lap):
    """In millimetres about the member's axis, as it is and mirrored: a joint does not know its left from its right."""
    right, left = lap.wedges
    half = lap.width / 2
    ys = np.array([right.bottom - half, half - left.bottom, half - left.top, right.top - half])
    zs = np.array([lap.bottom, lap.bottom, lap.top, lap.top]) - lap.depth / 2
    seat = (3 * lap.hole, lap.depth)  # the bolt and its washers, which the checks take off by themselves
    bolt = CrossSection.square(1000 * np.array(seat), center=True)
    return [CrossSection.hull_points(1000 * np.column_stack([side * ys, zs])) - bolt for side in (1, -1)]


@pytest.mark.parametrize("roof", ROOFS)
def test_the_neck_that_is_counted_on_is_in_the_solid_and_its_fasteners_fit(roof, tmp_path):
    shell = shapes.shell_of(paraboloid(1.4), **ANALYSED, **FANNED | ROOFS[roof])
    build = written(shell, tmp_path)
    node = read_table(tmp_path / "nodes.csv")[0]
    origin = 1000 * np.array([float(node[f"{axis}_m"]) for axis in "xyz"]) - build.places[node["id"]]
    solids = {body.id: body.manifold for body in build.bodies}
    solution = shell.structure.solution
    narrowed = set()
    for end, joint in zip(solution.idealisation.jointed_ends, solution.joints):
        if end.lap is None or end.side:
            continue
        assert isinstance(joint.utilisations, LapChecks) and joint.utilisations.lap == end.lap
        member = shell.members[end.member]
        station = next(cut.station for cut in member.cuts if cut.at == end.at and cut.kind == "lap")
        frame = member.axis.at([station])
        axes = np.array([frame.sides[0], frame.normals[0], frame.tangents[0]])
        to_section = np.column_stack([axes, axes @ (origin - 1000 * frame.points[0])])
        section = solids[member.id].transform(to_section).slice(0)
        # A millimetre of slack, for the steps' tolerance and the mesh.
        assert min((neck - section.offset(1)).area() for neck in counted_necks(end.lap)) < 1, (member.id, end.at)
        if end.lap.wedge:
            narrowed.add(end.at)
            assert (counted_necks(end.lap._replace(wedges=NO_WEDGES))[0] - section).area() > 5
    assert len(narrowed) >= 6
    assert not shell.parts.findings
    assert not faults_at(build, narrowed)


def test_a_bolt_of_your_own_that_is_too_near_a_cheek_is_an_error():
    shell = shapes.shell_of(paraboloid(1.4), joints__bolt_hole_mm=21, beam__width_mm=140, beam__depth_mm=300, **FANNED)
    wedges = {cut.at: 1000 * max(cut.wedges) for member in shell.members for cut in member.cuts if cut.kind == "cheek"}
    found = {finding.subject for finding in shell.findings if finding.code == "fastener-too-near"}
    # An M20 needs 60 mm of the 70.
    assert {node for node, wedge in wedges.items() if wedge > 12} <= found <= set(wedges)
    assert found


def test_dowels_keep_their_distance_from_a_turned_face(tmp_path):
    values = FANNED | {"grid__spacing_m": 2, "members__max_length_m": 4.5}
    shell = shapes.shell_of(paraboloid(-1.4), beam__width_mm=140, beam__depth_mm=300, **values)
    turned = {cuts.at for member in shell.members for cuts in member.housings if max(map(abs, cuts.face)) > 0.05}
    assert len(turned) >= 2
    assert not shell.parts.findings
    assert not faults_at(written(shell, tmp_path), turned)


def test_screws_keep_clear_of_the_washer_on_a_steep_lap(tmp_path):
    slope = shapes.nurbs([[(x, y, x) for y in (-2.5, 2.5)] for x in (-2, 2)])
    values = ANALYSED | {"beam__width_mm": 120, "beam__depth_mm": 360, "loads__wind_kn_m2": 8}
    shell = shapes.shell_of(slope, grid__spacing_m=1.5, **values)
    screwed = {screws.at for member in shell.members for screws in member.screws}
    assert screwed
    assert not [found for found in shell.parts.findings if found.subject in screwed]
    assert not faults_at(written(shell, tmp_path), screwed)
