"""The value and the limit of the findings of joints that lack room, come too near a face, or do not close."""

import math

import numpy as np
import pytest
from pytest import approx

import gridtools
from tests import shapes
from tests.connections import connected, dowelled
from tests.figures.workshop import joinery
from tests.figures.workshop.beams import StraightLine
from tests.figures.workshop.choices import CLEARANCE, CURVES, SECTIONS
from tests.figures.workshop.curves import CENTRED, curve_through, lone_arch
from tests.figures.workshop.roofs import LIGHT_LOADS, SLOPE
from tests.figures.workshop.setting_out import dowelled_layout, face_station
from tests.figures.workshop.written import Written, assert_cells, point_of, write, xyz

MARGIN = 0.02  # m of timber that a connection keeps from the next cut


def figures(rows):
    return np.array(sorted((row["value"], row["limit"]) for row in rows))


def write_segmented(folder, plates):
    values = LIGHT_LOADS | SLOPE.segmented_with(plates)
    return SLOPE.write(folder, values), joinery.on_steel_nodes(SLOPE.lines, SLOPE.hub_radius)


def test_node_plates_that_are_longer_than_half_of_their_member(tmp_path):
    plates = SLOPE.node_plates._replace(columns=12)
    written, members = write_segmented(tmp_path, plates)
    expected = []
    for member in members:
        start, end = (face_station(member.line, end) for end in member.ends)
        room = (end - start) / 2 - MARGIN
        # These lack room even behind a square face.
        if 7 * plates.dowel + 11 * plates.pitch + plates.edge > room + MARGIN:
            expected += [room for end in member.ends if end.at]
    assert 0 < len(expected) < 16
    rows = [row for row in written.rows("findings", code="joint-not-placed", unit="mm") if row["message"][:2] == "NJ"]
    rooms = [row["limit"] for row in rows]
    assert all(rooms.count(approx(1000 * room, abs=0.06)) for room in expected)
    for row in rows:
        layout = dowelled_layout(written, row["message"].split()[0])
        assert row["value"] == approx(1000 * (layout.plate_length + layout.overrun + 2 * CLEARANCE), abs=0.06)
        assert row["value"] > row["limit"] + 1000 * MARGIN


def test_side_plates_that_would_cover_a_lap_are_set_back_past_it(tmp_path):
    """B01 crosses 230 mm from the start of A01. Both ends then stop behind the node, by 1.6 m at most."""
    plan = [SLOPE.plan[0], ("B01", (20.23, -9), (20.23, -4))]
    written = SLOPE.write(tmp_path, LIGHT_LOADS | {"edge_joint.screw_mm": 8}, plan=plan)
    line, mate = (StraightLine(name, SLOPE.at(*start), SLOPE.at(*end), SLOPE.normal) for name, start, end in plan)
    assert [row["subject"] for row in written.table("findings")] == ["joints.bolt_hole_mm"]  # ignored, with no lap
    assert written.rows("cuts", kind="lap") == []
    crossing = line.station_in(mate.middle_plane), mate.station_in(line.middle_plane)
    for own, station in zip((line, mate), crossing):
        assert station < written.row("members", line=own.id)["start_m"] <= 1.6


def test_a_splice_in_an_arch_has_the_room_of_half_its_member_s_underside(tmp_path):
    member, curve = lone_arch(6.0, 3.0)
    values = CURVES | {"members.fixed_splices": ["A01@0.35"], "splice.capacity_share": 1}
    written = write(tmp_path, None, values, curves=[curve])
    _, depth = SECTIONS["A"]
    underside = (0.35 / 6 - CLEARANCE / 2 / (6 - depth / 2)) * (6 - depth)
    expected = {"value": approx(1000 * (underside / 2 - MARGIN), abs=0.02), "limit": None, "unit": "mm"}
    assert_cells(written.row("findings", code="splice-undersized"), expected | xyz("{}_m", member.line.surface(0.35)))


def test_a_milled_top_takes_from_the_edge_distance_of_a_node_s_dowels(tmp_path):
    """The top rows are 40 mm under the middle of family B's top, and 85 mm under family A's."""
    written, members = write_segmented(tmp_path, SLOPE.node_plates._replace(gauge=0.105))
    expected = []
    for member in members:
        line = member.line
        if line.id.startswith("B"):
            under_low_corner = 40 - 1000 * abs(line.cross_slope) * line.width / 2
            expected += [(under_low_corner, 40) for end in member.ends if end.at]
    rows = written.rows("findings", code="hole-near-face", unit="mm")
    assert figures(rows) == approx(np.array(sorted(expected)), abs=0.02)


def with_splice_parts(folder, curve, station, parts):
    """A build lays its connections out within their room, so these parts are put on it afterward."""
    settings = shapes.settings(**CURVES | CENTRED | {"members.fixed_splices": [f"A01@{station}"]})
    shell = gridtools.build(gridtools.make_model(None, settings, curves=[curve]), settings)
    gridtools.write(connected(shell, parts), folder, only=["tables"])
    return Written(folder)


def test_an_arch_falls_away_from_the_top_row_of_a_splice(tmp_path):
    """Its top is 3.19 m from its centre, and is taken 0.3 m along the axis, where the last dowels are."""
    _, curve = lone_arch(3.0, 2.4)
    written = with_splice_parts(tmp_path, curve, 1.2, dowelled(xs=(0.1, 0.3), zs=(-0.1, 0.145), length=0.33))
    under_top = 1000 * (3.19 * math.cos(0.3 / 3) - 3 - 0.145)
    rows = written.rows("findings", code="hole-near-face", unit="mm")
    assert figures(rows) == approx(np.array([(under_top, 45)] * 2), abs=0.1)


def test_slots_that_are_longer_than_half_of_their_member(tmp_path):
    written = with_splice_parts(tmp_path, shapes.polyline((0, 0), (5, 0)), 1.3, dowelled(length=0.71))
    room = (1.3 - CLEARANCE / 2) / 2 - MARGIN
    expected = {"subject": "A01-01", "value": 710.0, "limit": approx(1000 * room, abs=0.02), "unit": "mm"}
    row = written.row("findings", code="connection-outside")
    assert_cells(row, expected | xyz("{}_m", (1.3 - CLEARANCE / 2, 0, 0)))


@pytest.mark.parametrize(("height", "breaks_out"), [(0.177, False), (0.179, True)])
def test_a_dowel_breaks_out_within_its_diameter_of_a_face(tmp_path, height, breaks_out):
    written = with_splice_parts(tmp_path, shapes.polyline((0, 0), (5, 0)), 2, dowelled(zs=(-height, 0.1)))
    rows = written.rows("findings", code="connection-outside")
    assert [(row["value"], row["limit"]) for row in rows] == [(None, None)] * 2 * breaks_out


def test_a_butt_against_a_twisted_side_stands_off_by_the_side_s_warp(tmp_path):
    """Where z = x y / c, a side twists by 1 / c a metre, so its corners over b by h are ± b h / 4c off a plane."""
    values = CURVES | CENTRED | {"members.system": "mixed", "beam.orientation": "surface-normal"}
    curves = [shapes.polyline((-2, 0), (2, 0)), shapes.polyline((0, -2), (0, 2))]
    written = write(tmp_path, shapes.hypar(4, 4, 7), values, curves=curves)
    gap = SECTIONS["B"][0] * SECTIONS["A"][1] / (2 * 7)
    rows = written.rows("findings", code="joint-gap", unit="mm")
    assert [row["subject"] for row in rows] == ["B01-01", "B01-02"]
    assert figures(rows) == approx(np.array([(1000 * gap, 1)] * 2), rel=0.01)


def test_a_lap_over_a_bent_side_stands_off_by_its_sagitta(tmp_path):
    """A01 is straight and 300 mm wide, and B01 crosses it on a level circle of 5 m."""
    angles = np.linspace(-0.3, 0.3, 30)
    circle = np.column_stack([5 * np.cos(angles), 5 * np.sin(angles), 0 * angles])
    values = CURVES | {"family.A.width_mm": 300}
    written = write(tmp_path, None, values, curves=[shapes.polyline((3, 0), (7, 0)), curve_through(circle)])
    row = written.row("findings", code="joint-gap")
    sagitta = 5 - math.sqrt(5**2 - 0.15**2)
    assert_cells(row, {"subject": "A01-01", "value": approx(1000 * sagitta, rel=0.02), "limit": 1.0, "unit": "mm"})
    assert point_of(row, "m")[:2] == approx([5, 0], abs=0.005)
