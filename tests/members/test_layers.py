"""Layered members as timber and parts: their sections, laps, splices, screws, blanks and order."""

import math
from collections import Counter, defaultdict

import numpy as np
import pytest
from pytest import approx

import gridtools
from gridtools.members.cuts.layer_screws import screw_runs
from tests.figures.workshop.written import Written
from tests.members.test_assembly import assert_every_member_slides_home
from tests.parts import checker
from tests.shapes import box, codes, dome, hypar, nurbs, polyline, shell_of, vault

# Two members that cross at the origin, where one of them has a bay on each side.
CROSS = {"grid__spacing_m": 8, "grid__origin_m": [0, 0]}


def errors(shell):
    return [finding for finding in shell.findings if finding.severity == "error"]


def test_the_layers_of_a_flat_cross_fill_its_depth_and_interleave(tmp_path):
    shell = shell_of(hypar(3, 3), members__layers=3, **CROSS)
    gridtools.write(shell, tmp_path, ["tables"])
    written = Written(tmp_path)
    order = [f"{line}L{layer}-01" for layer in (1, 2, 3) for line in ("A01", "B01")]
    assert [step.member for step in shell.assembly.steps] == order
    assert written.summary["layers"] == 3
    for place, name in enumerate(order):
        row = written.row("members", id=name)
        assert (row["layer"], row["depth_mm"]) == (place // 2 + 1, 150)
        heights = shell.solids[name].vertices[:, 2]
        assert (heights.min(), heights.max()) == approx((0.15 * (place // 2) - 0.45, 0.15 * (place // 2) - 0.3))
        lap = written.row("cuts", member=name, kind="lap")
        assert (lap["meets"], lap["left_mm"], lap["face"]) == (order[place ^ 1], 75, ("top", "bottom")[place % 2])
    assert not written.rows("cuts", kind="seat")
    bolt = written.row("fasteners", kind="bolt")
    assert bolt["members"].split() == order[::-1]
    assert bolt["length_mm"] > 450


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"members__system": "zollinger"}, "zollinger"),
        ({"members__system": "woven"}, "woven"),
        ({"beam__orientation": "faceted"}, "Faceted"),
        ({"joints__lap": "lath"}, "lath"),
        ({"family__B__depth_mm": 300}, "one depth"),
        ({"beam__depth_mm": 60}, "No screw fits"),
        ({"beam__zone_sections_mm": ["rim: depth 600"], "zones": {"rim": box(1, -2, 2, 2)}}, "zones"),
        ({"members__fixed_splices": ["A01@1"]}, "A01L1@1"),
        ({"members__fixed_splices": ["A01L3@1"]}, "no line A01L3"),
    ],
)
def test_what_cannot_be_layered_is_refused(values, words):
    with pytest.raises(gridtools.InputError, match=words):
        shell_of(hypar(3, 3), members__layers=2, **CROSS, **values)


@pytest.mark.parametrize("stagger", [True, False])
def test_the_layers_of_a_line_are_spliced_in_different_bays(stagger):
    values = {"grid__spacing_m": 1.5, "members__max_length_m": 8, "members__stagger": stagger}
    shell = shell_of(hypar(11, 2), members__layers=3, **values)
    bays = defaultdict(list)
    for splice in shell.framing.splices:
        bays[splice.line].append(int(np.searchsorted(shell.grid.stops[splice.line].stations, splice.station)))
    assert bays
    assert all(len(set(on_line)) == len(on_line) == 3 for on_line in bays.values())
    assert not codes(shell)


def test_layers_that_are_spliced_in_one_bay_are_reported():
    shell = shell_of(hypar(6, 3), members__layers=2, members__fixed_splices=["A01L1@1.2", "a01l2@1.8"], **CROSS)
    assert [splice.members for splice in shell.framing.splices] == [("A01L1-01", "A01L1-02"), ("A01L2-01", "A01L2-02")]
    assert codes(shell) == {"layer-splices-in-one-bay"}


def test_the_inner_layer_bends_as_tightly_as_the_whole_section_and_springs_back_further():
    """A stack of m lamellas keeps 1 - 1 / m² of the curvature that its middle is pressed to."""
    arch = {"grid__spacing_m": 8, "grid__origin_m": [4, 0], "press": True}
    (whole,) = shell_of(vault(12, 15, 2), **arch).blanks.blanks
    shell = shell_of(vault(12, 15, 2), members__layers=3, **arch)
    assert (whole.layup.radius, whole.layup.count) == (approx(11.545, abs=1e-3), 11)
    for blank, radius in zip(shell.blanks.blanks, (11.545, 11.695, 11.845)):
        assert (blank.layup.radius, blank.layup.count) == (approx(radius, abs=1e-3), 4)
        pressed = (radius + 0.09) * (1 - 1 / 16) - 0.09
        assert shell.pressing_of[blank.member.id].radius == approx(pressed, rel=2e-3)


def test_only_the_top_layer_is_milled_or_has_upstands(tmp_path):
    slope = nurbs([[(x, y, y / 2) for y in (-1, 1)] for x in (-2, 2)], (1, 1))
    drawn = {"curves": [polyline((-2, 0, 0), (2, 0, 0))], "grid__pattern": "curves", "members__layers": 2}
    shell = shell_of(slope, **drawn)
    assert [member.milled for member in shell.members] == [False, True]
    # The joint lies at z = -225 mm, and the top at z = y / 2.
    screws = shell.parts.fasteners
    counted = screw_runs(shell.framing)[0].screws.penetration
    assert all(-0.44 - 1e-6 <= screw.end[2] <= -0.225 - counted + 1e-6 for screw in screws)
    assert all(screw.start[2] <= screw.start[1] / 2 + 1e-6 for screw in screws)
    gridtools.write(shell_of(slope, beam__orientation="planar", **drawn), tmp_path, ["tables"])
    assert {row["member"] for row in Written(tmp_path).table("upstands")} == {"A01L2-01"}


def test_a_seat_weakens_the_lap_beside_it():
    """Both rise at 1 in 4 from the node, so each one's faces tilt by 1 in √17 across it. A seat takes that wedge."""
    plane = nurbs([[(x, y, (x + y) / 4) for y in (-1.5, 1.5)] for x in (-1.5, 1.5)], (1, 1))
    shell = shell_of(plane, members__layers=2, **CROSS)
    wedge = 0.075 / math.sqrt(17)
    left = {member.id: cut.left for member in shell.members for cut in member.cuts if cut.kind == "lap"}
    assert left == approx(
        {
            "A01L1-01": 0.1125,
            "B01L1-01": 0.1125 - wedge / 4,
            "A01L2-01": 0.1125 - wedge / 4,
            "B01L2-01": 0.1125,
        },
        abs=2e-4,
    )


@pytest.mark.parametrize(
    ("surface", "values"),
    [
        (dome(5, 28), {"members__layers": 2, "members__max_length_m": 4.2}),
        (hypar(3, 3, 6), {"members__layers": 3, "beam__orientation": "surface-normal"}),
        (dome(8, 14), {"members__layers": 2, "grid__pattern": "triangular"}),
    ],
    ids=["steep", "twisted", "three-way"],
)
def test_a_layered_roof_fits_and_can_be_put_up(tmp_path, surface, values):
    section = {"beam__width_mm": 120, "beam__depth_mm": 300, "grid__spacing_m": 1.5, "grid__angle_deg": 12}
    shell = shell_of(surface, **section, **values)
    assert not errors(shell)
    gridtools.write(shell, tmp_path, ["tables", "model"])
    assert [str(fault) for fault in checker.check(checker.read_build(tmp_path))] == []
    assert_every_member_slides_home(shell)

    members = shell.framing.members
    counted = Counter()
    for run in screw_runs(shell.framing):
        counted[members[run.upper].id, members[run.lower].id] += run.screws.number * len(run.on_upper)
    assert counted
    assert Counter(screw.members for screw in shell.parts.fasteners if screw.kind == "screw") == counted
