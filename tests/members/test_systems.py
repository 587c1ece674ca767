"""The thesis's benchmark: five lines each way, here 2 m apart on a square of 10 m."""

import math
from collections import Counter

import numpy as np
import pytest

from gridtools import InputError
from gridtools.members.details import node_angles, upstands
from tests.shapes import dome, hypar, polyline, shell_of, vault
from tests.solids import CM3, manifolds, worst_overlap


def benchmark(system, c=math.inf, **values):
    """The benchmark in one grid system; flat, unless the hypar's `c` is given."""
    if system == "progressive":
        values["members__primary_every"] = 2
    return shell_of(hypar(10, 10, c), grid__spacing_m=2, members__system=system, **values)


@pytest.mark.parametrize(
    ("system", "lengths", "cuts"),
    [
        ("overlapping", {10: 10}, {"lap": 50, "hole": 50}),
        ("zollinger", {1: 10, 3: 10, 4: 15}, {"butt": 50}),
        ("segmented", {1: 20, 2: 40}, {"steel-node": 100}),
        ("mixed", {10: 5, 1: 10, 2: 20}, {"butt": 50}),
        ("progressive", {10: 6, 1: 8, 4: 8}, {"lap": 26, "hole": 26, "butt": 24}),
        ("woven", {10: 20}, {"hole": 100}),
    ],
)
def test_members_and_joints(system, lengths, cuts):
    shell = benchmark(system)
    assert Counter(round(member.length) for member in shell.members) == lengths
    assert Counter(cut.kind for member in shell.members for cut in member.cuts if cut.kind != "edge") == cuts
    assert [finding.code for finding in shell.findings] == ["primary-notched"] * (system == "progressive")
    assert worst_overlap(manifolds(shell.solids))[0] < CM3


def test_in_a_zollinger_node_one_member_passes_and_two_end_against_it():
    shell = benchmark("zollinger")
    for node in shell.grid.nodes:
        ending = [(member, cut) for member in shell.members for cut in member.cuts if cut.at == node.id]
        (passing,) = {cut.mates for _, cut in ending}
        assert len(ending) == 2
        assert ending[0][0].line == ending[1][0].line != shell.framing.by_id[passing[0]].line


def test_progressive_primaries_go_up_first_and_fields_fill_from_large_to_small():
    shell = benchmark("progressive")
    assert [round(shell.framing.by_id[step.member].length) for step in shell.assembly.steps] == [10] * 6 + (
        [4] * 4 + [1] * 4
    ) * 2


def test_woven_flanges_alternate_with_a_block_in_every_bay():
    shell = benchmark("woven")
    heights = {(member.id[0], member.id[3]): round(member.axis.points[0, 2] / 0.1125, 6) for member in shell.members}
    assert heights == {("A", "L"): -3.5, ("B", "L"): -2.5, ("A", "U"): -1.5, ("B", "U"): -0.5}
    assert [fitting.size for fitting in shell.framing.fittings] == [(0.3, 0.15, 0.1125)] * 40


@pytest.mark.parametrize(
    ("system", "values", "reason"),
    [
        ("zollinger", {"grid__pattern": "triangular"}, "two families"),
        ("woven", {"grid__pattern": "kagome", "family__C__depth_mm": 300}, "same depth"),
        ("progressive", {"grid__pattern": "triangular", "joints__lap": "lath"}, "three cross"),
        ("mixed", {"grid__pattern": "kagome"}, "family A through every node"),
        ("zollinger", {"grid__pattern": "radial", "grid__ribs": 7}, "even number"),
        ("mixed", {"beam__orientation": "faceted"}, "straight from node to node"),
        ("overlapping", {"grid__pattern": "triangular", "joints__lap": "lath"}, "three cross"),
    ],
)
def test_a_system_that_does_not_suit_is_refused_with_the_reason(system, values, reason):
    with pytest.raises(InputError, match=reason):
        benchmark(system, **values)


def test_a_short_piece_is_listed_but_makes_no_member():
    shell = shell_of(hypar(4, 4), grid__angle_deg=45, grid__spacing_m=2.75)
    assert (len(shell.grid.lines), len(shell.members)) == (6, 2)
    assert [finding.value for finding in shell.findings] == pytest.approx([2 * (math.sqrt(8) - 2.75)] * 4)


def test_a_system_without_splices_reports_a_member_that_is_too_long():
    shell = benchmark("zollinger", members__max_length_m=3.5)
    assert [finding.code for finding in shell.findings] == ["member-too-long"] * 15


def test_upstands_carry_a_skin_that_clears_every_corner():
    shell = shell_of(vault(10, 35), beam__orientation="planar", grid__spacing_m=2.5)
    lift, blocks = upstands(shell.framing, shell.settings)
    assert lift == pytest.approx(0.075 * 0.5)  # the outer purlins lie where the slope's sine is 0.5
    for block in blocks:
        member = shell.framing.by_id[block.member]
        corners = member.sections(np.array([block.station]))[0]
        tops = corners[2:] + np.outer([block.left, block.right], member.axis.at([block.station]).normals[0])
        middle = corners[2:].mean(axis=0) * [1, 0, 1]
        assert tops @ middle / 10 == pytest.approx(10 + lift, abs=1e-5)
        assert min(block.left, block.right) > -1e-9


def test_node_angles_of_facets_on_a_sphere():
    shell = shell_of(dome(20, 30), beam__orientation="faceted")
    angles = node_angles(shell.framing)
    for end in angles:
        assert end.vertical == pytest.approx(-math.asin(shell.framing.by_id[end.member].length / 40), abs=1e-5)
        assert end.twist == pytest.approx(0, abs=1e-5)
    top = max(shell.grid.nodes, key=lambda node: node.point[2])
    assert sorted(math.degrees(end.horizontal) for end in angles if end.node == top.id) == pytest.approx(
        [0, 90, 180, 270], abs=1e-4
    )


def test_a_line_that_meets_no_other_is_named():
    curves = [polyline((0, 1, 0), (4, 1, 0)), polyline((2, 0, 0), (2, 3, 0)), polyline((6, 0, 0), (6, 3, 0))]
    shell = shell_of(None, curves=curves, grid__pattern="curves")
    assert [finding.point[0] for finding in shell.findings if finding.code == "lone-line"] == pytest.approx([6])
