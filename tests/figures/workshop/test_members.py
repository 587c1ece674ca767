"""lines, nodes, splices, members, lamellas, fittings, upstands and assembly, on a slope and a vault."""

import math

import numpy as np
import pytest
from pytest import approx

from tests.figures.workshop.beams import ArcLine, Plane, angle_between, centroid, nodes_of
from tests.figures.workshop.blanks import NOT_HERE
from tests.figures.workshop.roofs import SLOPE
from tests.figures.workshop.setting_out import splice_layout
from tests.figures.workshop.written import assert_cells, assert_row, assert_rows, xyz

LAPPED = ["slope", "vault"]
EVERY_ROOF = [*LAPPED, "with_laths", "segmented", "butted"]


@pytest.mark.parametrize("roof", [*LAPPED, "mixed"], indirect=True)
def test_lines(roof):
    expected = [
        {
            "id": line.id,
            "family": line.id[0],
            "length_m": line.length,
            "blank_type": "single-curved-arc" if isinstance(line, ArcLine) else "straight",
            "closed": False,
            "primary": False,
            "nodes": 2,
            "members": sum(member.line is line for member in roof.members),
        }
        for line in roof.shape.lines
    ]
    assert_rows(roof.written.table("lines"), expected)


@pytest.mark.parametrize("roof", LAPPED, indirect=True)
def test_nodes(roof):
    nodes = nodes_of(roof.shape.lines)
    rows = roof.written.table("nodes")
    assert len(rows) == len(nodes)
    for row, node in zip(rows, nodes):
        tangents = [line.tangent(station) for line, station in zip(node.lines, node.stations)]
        angle = math.degrees(angle_between(*tangents))
        expected = {
            "id": node.id,
            "lines": " ".join(line.id for line in node.lines),
            "stations_m": approx(node.stations, abs=1e-4),
            "crossing_angle_deg": min(angle, 180 - angle),
        }
        row["stations_m"] = tuple(map(float, row["stations_m"].split()))
        assert_row(row, expected | xyz("{}_m", node.point))


@pytest.mark.parametrize("roof", LAPPED, indirect=True)
def test_splices(roof):
    before, after = (member for member in roof.members if "S01" in (end.at for end in member.ends))
    expected = {
        "id": "S01",
        "line": before.line.id,
        "station_m": roof.shape.splice,
        "member_before": before.id,
        "member_after": after.id,
    }
    point = before.line.surface(roof.shape.splice)
    assert_rows(roof.written.table("splices"), [expected | xyz("{}_m", point)])


@pytest.mark.parametrize("roof", EVERY_ROOF, indirect=True)
def test_members(roof):
    assert_rows(roof.written.table("members"), [blank.row() for blank in roof.blanks], but=NOT_HERE)


@pytest.mark.parametrize("roof", LAPPED, indirect=True)
def test_lamellas_are_rounded_up_to_a_millimetre(roof):
    expected = [
        {
            "member": blank.member.id,
            "layer": layer,
            "pieces": 1,
            "thickness_mm": 1000 * blank.lamella,
            "width_mm": 1000 * blank.width,
            "length_mm": approx(1000 * length + 0.5, abs=0.7),
            "strength_class": "T21",
        }
        for blank in roof.blanks
        for layer, length in enumerate(blank.lamella_lengths(), 1)
    ]
    assert_rows(roof.written.table("lamellas"), expected)


@pytest.mark.parametrize("roof", [*EVERY_ROOF, "mixed"], indirect=True)
def test_weights_and_centres_of_gravity(roof):
    for member in roof.members:
        centre = xyz("centre_{}_m", centroid(member.solid()))
        expected = {column: approx(value, abs=5e-4) for column, value in centre.items()}
        assert_cells(roof.written.row("assembly", member=member.id), expected | {"weight_kg": member.weight})


def test_the_order_of_assembly_and_the_trucks(slope):
    """The lower layer goes up first, from the ground. The truck takes the halves of A01 end to end, or both of B."""
    steps = (
        ("A02-01", 1, None),
        ("A01-01", 2, None),
        ("A01-02", 2, "A01-01"),
        ("B01-01", 3, "A01-01 A02-01"),
        ("B02-01", 3, "A01-02 A02-01"),
    )
    expected = [
        {"step": step, "member": member, "truck": truck, "meets": meets} | xyz("direction_{}", (0, 0, -1))
        for step, (member, truck, meets) in enumerate(steps, 1)
    ]
    tested_above = ("weight_kg", "centre_x_m", "centre_y_m", "centre_z_m")
    assert_rows(slope.written.table("assembly"), expected, but=tested_above)


def test_a_member_whose_laps_stand_on_the_normal_slides_home_against_it(tmp_path):
    written = SLOPE.write(tmp_path, {"beam.orientation": "surface-normal", "joints.clearance_mm": 0})
    expected = {column: approx(value, abs=0.005) for column, value in xyz("direction_{}", -SLOPE.normal).items()}
    for member in ("B01-01", "B02-01"):
        assert_cells(written.row("assembly", member=member), expected)


def fitting(name, kind, at, size, members):
    sizes = dict(zip(("length_mm", "width_mm", "thickness_mm"), 1000.0 * np.array(size)))
    return {"id": name, "kind": kind, "at": at, "members": " ".join(members)} | sizes


@pytest.mark.parametrize("roof", LAPPED, indirect=True)
def test_splice_plates(roof):
    layout = splice_layout(roof.written)
    size = 2 * layout.plate_length + 0.0008, layout.plate_height, layout.thickness
    members = [member.id for member in roof.members if "S01" in (end.at for end in member.ends)]
    expected = [fitting(f"S01-plate-{number}", "splice-plate", "S01", size, members) for number in (1, 2)]
    assert_rows(roof.written.table("fittings"), expected)


def test_laths(with_laths):
    length, thickness = SLOPE.lath
    expected = [
        fitting(f"{node.id}-lath", "lath", node.id, (length, 0.14, thickness), [f"{node.lines[0].id}-01"])
        for node in nodes_of(SLOPE.lines)
    ]
    assert_rows(with_laths.written.table("fittings"), expected)


def test_a_hub_is_as_tall_as_the_end_faces_round_it(segmented):
    expected = []
    for node in nodes_of(SLOPE.lines):
        ends = [(member, end) for member in segmented.members for end in (0, 1) if member.ends[end].at == node.id]
        heights = [member.corners()[4 * end : 4 * end + 4, 2] for member, end in ends]
        size = 2 * SLOPE.hub_radius, 2 * SLOPE.hub_radius, np.ptp(heights)
        row = fitting(f"{node.id}-hub", "steel-node", node.id, size, [member.id for member, _ in ends])
        expected.append(row | {"thickness_mm": approx(row["thickness_mm"], abs=0.5)})
    assert_rows(segmented.written.table("fittings"), expected)


def test_woven_flanges_and_their_shear_blocks(tmp_path):
    values = {"members.system": "woven", "family.B.depth_mm": 380, "joints.shear_block_length_mm": 260}
    written = SLOPE.write(tmp_path, values)
    expected = []
    for line in SLOPE.lines:
        flanges = [f"{line.id}L-01", f"{line.id}U-01"]
        expected.append(fitting(f"{line.id}-block-01", "shear-block", line.id, (0.26, line.width, 0.095), flanges))
        for flange in flanges:
            sizes = {"width_mm": 1000 * line.width, "depth_mm": 95.0, "length_m": line.length}
            assert_cells(written.row("members", id=flange), sizes)
    assert_rows(written.table("fittings"), expected)


def test_upstands_reach_from_a_square_top_to_a_skin_that_clears_every_corner(tmp_path):
    written = SLOPE.write(tmp_path, {"beam.orientation": "planar", "beam.upstand_spacing_mm": 1100})
    lift = max(abs(line.left @ SLOPE.normal) * line.width / 2 for line in SLOPE.lines)
    skin = Plane(SLOPE.at(20, -9) + lift * SLOPE.normal, SLOPE.normal)
    expected = []
    for line in SLOPE.lines:
        count = math.ceil(line.length / 1.1)
        for station in (np.arange(count) + 0.5) * line.length / count:
            row = {"member": f"{line.id}-01", "station_m": station}
            for column, across in (("left_mm", line.width / 2), ("height_mm", 0), ("right_mm", -line.width / 2)):
                gap = (skin.point - line.point(station, across)) @ skin.normal
                row[column] = 1000 * gap / (line.up(station) @ skin.normal)
            row["bevel_deg"] = math.degrees(math.atan2(row["left_mm"] - row["right_mm"], 1000 * line.width))
            expected.append(row)
    assert_rows(written.table("upstands"), expected)
    assert written.summary["skin_lift_mm"] == approx(1000 * lift, abs=0.01)
