"""Ends that are set back for their joints, and their shoes, against statics and plane geometry."""

import math

import numpy as np
import pytest

from gridtools.parts.placing import edge_joints
from gridtools.parts.shoes import cleats
from gridtools.parts.shoes.cleats import sized_arm
from gridtools.parts.solids import steel_solid
from tests.shapes import codes, hypar, shell_of
from tests.structure.helpers import analysed
from tests.structure.test_single_beams import WEIGHT, drawn

FIT_ERRORS = {"joint-not-placed", "parts-collide", "fastener-too-near", "part-blocked", "steel-overloaded"}
LIGHT = {"loads__wind_directions_deg": [0], "beam__width_mm": 120, "beam__depth_mm": 280}


def shoes(shell):
    return [part for part in shell.parts.steel if part.kind == "shoe"]


@pytest.fixture(scope="module")
def beam():
    return drawn([(0, 0), (4, 0)], loads__permanent_points=[1, 0, 0, 0, 0, -40])


def test_the_anchors_of_a_beam_carry_its_reactions_at_their_lever(beam):
    own_weight = WEIGHT * 0.15 * 0.45 * 4 / 2
    assert len(beam.parts.anchorages) == 2
    for anchorage, end, share in zip(beam.parts.anchorages, (0, 4), (0.75, 0.25)):
        forces = anchorage.forces[:, :3] @ anchorage.axes
        row = forces[:, 2].argmin()
        shear = 1.35 * (40e3 * share + own_weight)
        assert forces[row] == pytest.approx([0, 0, -shear], abs=0.003 * shear)
        # The hinge is at the timber's end, and the base plate lies outside that.
        lever = end - anchorage.point[0]
        assert 0.08 < abs(lever) < 0.25 and anchorage.axes[2] == pytest.approx([np.sign(lever), 0, 0])
        assert anchorage.forces[row, 3:] @ anchorage.axes == pytest.approx([0, shear * lever, 0], abs=0.003 * shear)


def test_a_cleat_and_its_welds_carry_half_the_shear_at_their_lever(beam):
    shoe = shoes(beam)[0]
    cleat = next(piece.stock for piece in shoe.shape.pieces if piece.name == "cleat")
    lever, height = 1000 * np.max(cleat.outline, axis=0) * [1, 2]
    shear = 1.35 * (30e3 + WEIGHT * 0.15 * 0.45 * 2) / 2
    assert math.hypot(6 * shear * lever / height, 3**0.5 * shear) / (height * 1000 * cleat.thickness) < 355
    throat = 1000 * next(weld.throat for weld in shoe.shape.welds if weld.joins == "cleat to base plate")
    weld_stress = math.hypot(3 * shear * lever / height**2, shear / (2 * height)) / throat
    assert throat >= 3 and weld_stress / (490 / (3**0.5 * 0.9 * 1.25)) <= shoe.check.utilisation <= 1


def test_a_weld_s_throat_is_that_of_the_simplified_method(monkeypatch):
    """EN 1993-1-8 4.5.3.3: each of two cleats has half the shear, on two fillets."""
    given = []
    monkeypatch.setattr(edge_joints, "sized_arm", lambda *arguments: given.append(arguments) or sized_arm(*arguments))
    drawn([(0, 0), (4, 0)])
    arm, base, _ = given[0]
    sized = sized_arm(arm._replace(forces=np.array([[0, 0, 1.5e6, 0, 0, 0]])), base)
    lever, height = 1000 * np.max(sized.blanks[0].plate.outline, axis=0) * [1, 2]
    shear = 1.5e6 / 2
    flow = math.hypot(3 * shear * lever / height**2, shear / (2 * height))
    needed = math.ceil(flow / (490 / (3**0.5 * 0.9 * 1.25)))
    assert needed > 3 and 1000 * sized.welds[0].throat == pytest.approx(needed)


def test_ends_stop_clear_of_a_tube_and_their_cleats_reach_it():
    tube = {"edge_beam__enabled": True, "edge_beam__diameter_mm": 219.1, "edge_beam__wall_mm": 8}
    shell = analysed(hypar(5, 5), grid__spacing_m=2.3, grid__angle_deg=30, **tube, **LIGHT)
    assert not FIT_ERRORS & codes(shell)

    def to_centre_line(points):
        return np.hypot(2.5 - np.abs(points[:, :2]).max(axis=1), points[:, 2] + 0.14)

    assert all(to_centre_line(solid.vertices).min() > 0.1096 for solid in shell.undrilled.values())
    assert all(0.1095 < to_centre_line(steel_solid(shoe).vertices).min() < 0.112 for shoe in shoes(shell))
    held = sorted(member for shoe in shoes(shell) for member in shoe.members)
    assert len(held) == sum(connection.kind == "edge" for connection in shell.connections.connections) > 8


def test_two_ends_with_a_node_close_behind_them_share_a_shoe_and_have_no_lap():
    # The diagonals cross 0.2 m inside the middle of each side.
    shell = analysed(hypar(6, 6), grid__spacing_m=2.8 / 2**0.5, grid__angle_deg=45, **LIGHT)
    near_edge = {node.id for node in shell.grid.nodes if np.abs(node.point[:2]).max() > 2.7}
    assert len(near_edge) >= 4
    assert not near_edge & {cut.at for member in shell.members for cut in member.cuts}
    shared = [shoe for shoe in shoes(shell) if len(shoe.members) == 2]
    assert len(shared) >= 4 and not FIT_ERRORS & codes(shell)
    for shoe in shared:
        # No plate is counted twice where the arms cross.
        assert steel_solid(shoe).volume * 7850 == pytest.approx(shoe.shape.mass, rel=0.003)


def test_a_line_beside_the_edge_is_left_out_and_said_to_be():
    shell = analysed(hypar(6.3, 5), grid__spacing_m=1.5, **LIGHT)
    beside = {line.id for line in shell.grid.lines if np.abs(line.curve.points[:, 0]).min() > 2.9}
    assert {finding.subject for finding in shell.findings if finding.code == "line-left-out"} == beside != set()
    assert not beside & {member.line for member in shell.members}
    assert not FIT_ERRORS & codes(shell)
    assert shell.structure.permanent_reaction == pytest.approx(shell.structure.permanent_load)


def test_plates_on_one_side_and_packed_out_plates_fit_too():
    for values in ({"edge_joint__plates": 1}, {"edge_joint__offset_mm": 25}):
        shell = drawn([(0, 0), (3, 0)], **values)
        assert len(shoes(shell)) == 2 and not FIT_ERRORS & codes(shell)
    packers = [piece.stock for piece in shoes(shell)[0].shape.pieces if piece.name == "packer"]
    plate = next(part for part in shell.parts.steel if part.kind == "side-plate").shape.pieces[0].stock
    assert [packer.thickness + plate.thickness for packer in packers] == pytest.approx([0.025] * 2)


def test_the_two_flanges_of_a_woven_line_share_one_shoe_and_the_tubes_wall(monkeypatch):
    """Their cleats land in one plane, so neither may count on the whole of the wall's resistance."""
    roots = {}

    def recorded(arm, base, tube_use):
        origin = arm.origin + arm.sides[0] * arm.cleat_y(0.01) * arm.axes[1]
        heights = cleats._root(arm, base, origin, arm.axes[[0, 2, 1]])[:, 1] + origin @ arm.axes[2]
        roots.setdefault((arm.member.line, arm.connection.rpartition("-")[2]), []).append(heights)
        return sized_arm(arm, base, tube_use)

    monkeypatch.setattr(edge_joints, "sized_arm", recorded)
    values = {"members__system": "woven", "edge_beam__enabled": True, "loads__wind_directions_deg": [0]}
    shell = shell_of(hypar(5, 5), grid__spacing_m=3, structure__enabled=True, **values)
    assert {len(shoe.members) for shoe in shoes(shell)} == {2}
    for flanges in roots.values():
        lower, upper = sorted(flanges, key=min)
        assert lower.max() < upper.min()
