import itertools
import math

import numpy as np
import pytest

import gridtools
from gridtools.members.splicing.paths import Problem, Row
from gridtools.members.splicing.solver import solve
from tests.members.splice_checker import broken_rules
from tests.shapes import box, circle, codes, dome, grid_of, hypar, settings, shell_of, vault


def stations(shell, line):
    return [own.station for own in shell.framing.splices if own.line == line]


def test_the_valley_roof_keeps_every_rule_with_the_fewest_splices(valley_roof):
    framing = valley_roof.framing
    assert broken_rules(valley_roof) == []
    assert framing.splices_optimal
    assert (
        sum(math.ceil(line.length / 20.2) - 1 for line in valley_roof.grid.lines)
        <= framing.least_splices
        <= len(framing.splices)
    )
    for line in valley_roof.grid.lines:
        own = [member for member in framing.members if member.line == line.id]
        assert [0, *(member.end for member in own)] == pytest.approx([*(member.start for member in own), line.length])


def test_a_line_of_just_two_lengths_takes_one_splice():
    shell = shell_of(hypar(39.98, 1), grid__origin_m=[0.8, 0])
    assert stations(shell, "A01") == pytest.approx([19.99], abs=0.011)


def test_neighbours_that_cannot_both_have_the_least_take_one_more_in_turn():
    shell = shell_of(hypar(39.9, 7), grid__origin_m=[0.8, 0])
    assert [len(stations(shell, f"A0{k}")) for k in range(1, 6)] == [1, 2, 1, 2, 1]
    assert (shell.framing.least_splices, shell.framing.splices_optimal, broken_rules(shell)) == (5, True, [])


def test_no_member_is_needlessly_short():
    assert min(own.length for own in shell_of(hypar(21, 7)).members if own.family == "A") > 8


@pytest.mark.parametrize(
    "values", [{}, {"transport__height_m": 9, "press__bed_width_m": 2}, {"transport__length_m": 7}]
)
def test_a_curved_blank_s_box_must_fit_the_truck_and_the_press(values):
    shell = shell_of(vault(8, 58, 5), **values)
    assert shell.framing.splices
    assert broken_rules(shell) == []
    assert not codes(shell) & {"exceeds-truck", "exceeds-press"}
    assert not shell_of(vault(8, 58, 5), transport__height_m=9).framing.splices


def test_a_blank_that_cannot_fit_at_all_is_a_finding_and_is_not_chopped_up():
    shell = shell_of(hypar(5, 5), transport__height_m=0.3, transport__width_m=0.3)
    assert (codes(shell), shell.framing.splices) == ({"exceeds-truck"}, ())


def test_zones_are_kept_free():
    shell = shell_of(hypar(30, 7), no_splice=[box(-3, -9, 3, 9)])
    assert (len(shell.framing.splices), broken_rules(shell)) == (5, [])


def test_a_zone_longer_than_a_member_is_broken_as_little_as_possible():
    shell = shell_of(hypar(30, 4), no_splice=[box(-11, -9, 11, 9)])
    found = [own.subject for own in shell.findings if own.code == "splice-in-zone"]
    assert [("zone", name) for name in found] == broken_rules(shell)
    assert len(found) == 3
    assert shell.faulty == {own.id for own in shell.members if own.family == "A"}


def test_fixed_and_forbidden_splices():
    shell = shell_of(
        hypar(30, 4), members__fixed_splices=["a01@4.8", "B03@1.2"], members__forbidden_splices=["A03@8..19"]
    )
    assert 4.8 in stations(shell, "A01")
    assert stations(shell, "B03") == [1.2]
    assert all(not 8 <= station <= 19 for station in stations(shell, "A03"))
    assert (codes(shell), broken_rules(shell)) == (set(), [])


def test_a_fixed_splice_that_breaks_a_rule_is_made_and_reported():
    shell = shell_of(hypar(10, 4), members__fixed_splices=["A01@5.25", "A02@5.8"])
    assert codes(shell) == {"splice-near-node", "splice-not-staggered"}


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ("A09@3", "no line A09"),
        ("A01@3,5", "point for decimals"),
        ("A01@99", "past the end"),
        ("A01@0.1", "cannot be spliced"),
    ],
)
def test_a_wrong_fixed_splice_is_refused(entry, words):
    with pytest.raises(gridtools.InputError, match=words):
        shell_of(hypar(10, 4), members__fixed_splices=[entry])


def test_a_cost_moves_splices_but_adds_none():
    chosen = settings(members__stagger=False)
    grid = grid_of(hypar(30, 4))
    framing = gridtools.make_members(grid, chosen, {"A02": ([0, 12.6, 30], [5, 0, 9]), "A03": ([0, 30], [0, 1])})
    # The first site, of those a quarter of a metre apart, that is over 0.45 m from the lap at 10.2 m.
    assert [own.station for own in framing.splices][1:] == pytest.approx([12.6, 10.2 + 0.3 + 0.25], abs=0.15)


def test_room_for_plates_comes_before_a_cost_but_after_the_count():
    grid = grid_of(hypar(30, 1), grid__origin_m=[0, 0])
    (splice,) = gridtools.make_members(grid, settings(), {"A01": ([0, 15.3, 30], [1, 0, 1])}).splices
    assert 0.075 + 0.45 <= splice.station - 15 < 0.8
    # Only 19.9 to 20 m will do for one splice, and the lap at 19.65 m leaves little room there.
    assert stations(shell_of(hypar(39.9, 1), grid__origin_m=[-0.3, 0]), "A01") == pytest.approx([20], abs=0.001)


def test_a_ring_is_spliced_all_the_way_round():
    shell = shell_of(
        dome(30, 30), curves=[circle(12)], grid__pattern="curves", transport__height_m=5, members__max_length_m=16
    )
    assert len(shell.members) == len(shell.framing.splices) == 5
    assert sum(own.end - own.start for own in shell.members) == pytest.approx(24 * math.pi, abs=1e-3)


def test_a_small_grid_against_brute_force():
    """Lines of 9 m with sites in the middles of their bays; only those at least 0.74 m from a node are free."""
    for limit, zone in itertools.product((3.1, 4.6, 6.1), ([], [box(-1.5, -9, 0, 0.5)])):
        shell = shell_of(
            hypar(9, 4),
            no_splice=zone,
            grid__spacing_m=1.5,
            members__max_length_m=limit,
            members__node_clearance_mm=740,
        )
        options = []
        for y in (-1.5, 0, 1.5):
            free = [x for x in np.arange(0.75, 9, 1.5) if not (zone and 3 < x < 4.5 and y < 0.5)]
            subsets = (own for count in range(7) for own in itertools.combinations(free, count))
            options.append([set(own) for own in subsets if np.diff([0, *own, 9]).max() <= limit])
        best = min((len(a & b) + len(b & c), len(a) + len(b) + len(c)) for a, b, c in itertools.product(*options))
        own = {splice.id for splice in shell.framing.splices if splice.line[0] == "A"}
        assert (sum(name in own for _, name in broken_rules(shell)), len(own)) <= best


@pytest.mark.parametrize("seed", range(25))
def test_the_solver_against_brute_force(seed):
    random = np.random.default_rng(seed)
    rows = []
    for _ in range(3):
        positions = np.append(0, np.cumsum(random.uniform(0.8, 1.2, 7)))
        furthest = np.searchsorted(positions, positions + random.uniform(2.5, 5), "right") - 1
        rows.append(
            Row(positions, furthest, (random.random(8) < 0.25).astype(int), random.random(8), np.zeros(8), 1.3, False)
        )

    def clashes(first, own, second, other):
        return np.abs(rows[first].positions[own, None] - rows[second].positions[other]) < 0.9

    def score(layout):
        pairs = sum(clashes(k, layout[k], k + 1, layout[k + 1]).sum() for k in range(2))
        short = sum((np.diff(row.positions[[0, *own, 7]]) < 1.3).sum() for row, own in zip(rows, layout))
        broken = sum(row.broken[own].sum() for row, own in zip(rows, layout))
        return (
            pairs + broken,
            broken,
            sum(map(len, layout)),
            short,
            sum(row.cost[own].sum() for row, own in zip(rows, layout)),
        )

    options = []
    for row in rows:
        subsets = (own for count in range(5) for own in itertools.combinations(range(1, 7), count))
        options.append([np.array(own, dtype=int) for own in subsets if (row.furthest[[0, *own]] >= [*own, 7]).all()])
    solution = solve(Problem(rows, [[1], [0, 2], [1]], clashes))
    assert solution.optimal
    assert score(solution.chosen) == pytest.approx(min(map(score, itertools.product(*options))), abs=2e-3)
