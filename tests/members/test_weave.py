"""Woven roofs of three families, and the flat seats where flanges cross."""

import math
from collections import Counter, defaultdict

import numpy as np
import pytest
from pytest import approx

from gridtools import InputError, Settings
from gridtools.joints.types.woven import BlockFit, Stacking, shear_block, woven_bolt
from tests import shapes
from tests.parts import survey

WOVEN = {"members__system": "woven", "beam__width_mm": 160, "beam__depth_mm": 540}
LAYERS = ["AL", "BL", "CL", "AU", "BU", "CU"]


def flat(pattern, **values):
    return shapes.shell_of(shapes.hypar(6, 6), grid__pattern=pattern, grid__spacing_m=2.1, **WOVEN, **values)


def drawn(*lines):
    curves = [shapes.polyline((*start, 0), (*end, 0)) for start, end in lines]
    return shapes.shell_of(None, curves=curves, grid__pattern="curves", **WOVEN)


def of_kind(shell, kind):
    return [fitting for fitting in shell.framing.fittings if fitting.kind == kind]


def heights(fitting):
    return fitting.corners[:, 2].min(), fitting.corners[:, 2].max()


@pytest.mark.parametrize("pattern", ["triangular", "kagome"])
def test_six_layers_with_a_block_two_layers_thick_between_a_lines_flanges(pattern):
    shell = flat(pattern)
    for member in shell.framing.members:
        assert member.depth == approx(0.09)
        assert member.middle[2] == approx(-0.495 + 0.09 * LAYERS.index(member.id[0] + member.id[3]))
    blocks = of_kind(shell, "shear-block")
    assert {block.at[0] for block in blocks} == set("ABC")
    for block in blocks:
        bottom = -0.45 + 0.09 * "ABC".index(block.at[0])
        assert heights(block) == approx((bottom, bottom + 0.18))
    turns = {step.member: turn for turn, step in enumerate(shell.assembly.steps)}
    for member in shell.framing.members:
        mates = [shell.framing.by_id[mate] for cut in member.cuts if cut.kind == "hole" for mate in cut.mates]
        assert all((turns[mate.id] < turns[member.id]) == (mate.layer < member.layer) for mate in mates)
    assert not [finding for finding in shell.findings if finding.severity == "error"]


def test_a_kagome_node_has_a_packing_block_in_each_empty_layer_and_its_bolt_passes_them():
    shell = flat("kagome")
    packings = defaultdict(list)
    for packing in of_kind(shell, "packing"):
        packings[packing.at].append(packing)
        # 160 mm flanges at 60° cover (160 + 80) / sin 60° = 277 mm of each other.
        assert packing.size == approx((0.28, 0.16, 0.09))
        assert [(drilling.kind, drilling.diameter) for drilling in packing.drillings] == [("bolt-hole", approx(0.017))]
    bolts = {bolt.connection: bolt for bolt in shell.parts.fasteners if bolt.kind == "bolt"}
    empty = {"AB": ["CL"], "BC": ["AU"], "AC": ["BL", "BU"]}
    seen = Counter()
    for node in (node for node in shell.grid.nodes if node.id in bolts):
        families = "".join(sorted(line[0] for line in node.lines))
        seen[families] += 1
        bottoms = [-0.54 + 0.09 * LAYERS.index(layer) for layer in empty[families]]
        assert [heights(packing)[0] for packing in packings[node.id]] == approx(bottoms)
        assert len(bolts[node.id].members) == 4 + len(bottoms)
    assert set(seen) == set(empty)
    assert not of_kind(flat("triangular", grid__origin_m=[0.1, 0.1]), "packing")


def test_drawn_curves_weave_in_three_families_and_a_fourth_is_refused():
    triangle = [((-2, 0), (4, 0)), ((-1, -1.7), (2, 3.4)), ((3, -1.7), (0, 3.4))]
    shell = drawn(*triangle)
    assert sorted(member.layer for member in shell.framing.members) == list(range(6))
    assert len(of_kind(shell, "packing")) == 4
    assert "members-collide" not in shapes.codes(shell)
    with pytest.raises(InputError, match="its own family"):
        drawn(*triangle, ((0.6, -2), (0.6, 4)))


def test_a_line_that_just_misses_a_node_runs_into_its_packing_block():
    shell = drawn(((-2, 0), (2, 0)), ((-1, -1.7), (1, 1.7)), ((1.15, -1.7), (-0.85, 1.7)))
    messages = [finding.message for finding in shell.findings if finding.code == "members-collide"]
    assert any("packing" in message for message in messages)


def test_on_a_dome_the_upper_flange_is_milled_by_its_sag_over_the_seat():
    """At the top of a sphere, a seat of half-length a is a² / 2 r deep. The lower flange curves away, and has none."""
    values = {"members__system": "woven", "beam__width_mm": 200, "beam__depth_mm": 400, "grid__spacing_m": 5}
    shell = shapes.shell_of(shapes.dome(4, 30), **values)
    seats = {member.layer: cut for member in shell.framing.members for cut in member.cuts if cut.kind == "seat"}
    assert sorted(seats) == [1, 2, 3]
    for layer, seat in seats.items():
        assert 0.1 - seat.left == approx(0.105**2 / 2 / (3.6 + 0.1 * layer), abs=2e-5)
    assert not [cut for member in flat("kagome").framing.members for cut in member.cuts if cut.kind == "seat"]


def test_the_files_of_a_steep_kagome_weave_have_no_fault(tmp_path):
    case = survey.Case("steep", "woven", "surface-normal", "none")
    values = {"grid__pattern": "kagome", "grid__spacing_m": 3.2, "beam__depth_mm": 540, "structure__enabled": False}
    survey.write_case(case, tmp_path, **values, members__max_length_m=12)
    build = survey.read_build(tmp_path)
    assert [str(fault) for fault in survey.check(build)] == []
    assert sum("packing" in name for name in build.btlx) > 5


def shear_resistance(joint):
    """The characteristic one in N along the lower flange, with k_mod = 1."""
    names = [mode.name for mode in joint.modes]
    used = joint.utilisations(np.array([[0, 0, 1000.0, 0, 0, 0]]), np.ones(1), False)
    return 1300 / np.ravel(used)[names.index("bolts in shear")]


def test_a_bolt_through_a_packing_block_slips_at_both_faces_and_bears_on_half_of_it():
    """GL28c: densities of 390 and 420 kg/m³, and G = 650 MPa."""
    joint = woven_bolt(0.16, 0.1, Settings(), stacking=Stacking(4, 1, math.pi / 3, 0.1))
    face = 420**1.5 * 16 / 23 * 1e3  # EN 1995-1-1 table 7.1
    block = 650e6 * 0.16**2 / 0.1
    expected = [300e6 * 0.16**2 / 0.2, 1 / (2 / face + 10 / block), 1 / (2 / face + 1 / block)]
    assert joint.springs.initial[:3] == approx(expected)
    # Mode (c) of (8.6) in two equal timbers 50 mm thick, across their grain by (8.31) to (8.33).
    f_h90 = 0.082 * (1 - 0.16) * 390 / (1.35 + 0.015 * 16)
    assert shear_resistance(joint) == approx((math.sqrt(2) - 1) * f_h90 * 50 * 16)


def test_a_gap_at_a_shear_block_lengthens_the_lever_of_its_bolts():
    """With hinges at b each side of a gap g, R (g + b) = 2 M and R = f d b."""
    tight, open_ = (shear_block(0.15, 0.1, 0.3, Settings(), BlockFit(0.2, gap=gap)) for gap in (0, 0.005))
    line_load = 0.082 * (1 - 0.12) * 390 * 12
    moment = 0.3 * Settings().steel.bolt_mpa * 12**2.6
    with_gap, without = (np.roots([1, gap, -2 * moment / line_load]).max() for gap in (5, 0))
    assert shear_resistance(open_) / shear_resistance(tight) == approx(with_gap / without)
    slip = 420**1.5 * 12 / 23 * 1e3
    assert tight.springs.initial[2] == approx(1 / (2 / (6 * slip) + 0.2 / (650e6 * 0.15 * 0.3)))
