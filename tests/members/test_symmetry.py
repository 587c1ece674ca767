"""Symmetrical splices. The counts of types follow from each roof's symmetry."""

from collections import Counter

import pytest
from pytest import approx

from tests.members.splice_checker import broken_rules
from tests.shapes import box, codes, dome, freeform, hypar, moved, shell_of, shift, turn, vault

SMALL = {"beam__width_mm": 120, "beam__depth_mm": 240, "grid__spacing_m": 1.5}


@pytest.fixture
def both(monkeypatch):
    """A roof with and without symmetry, once it is shown that this cost no splice and broke no rule."""

    def build(surface, **values):
        shell = shell_of(surface, **SMALL | values)
        with monkeypatch.context() as patch:
            patch.setattr("gridtools.members.splicing.placement.with_symmetry", lambda *given: given[-1])
            plain = shell_of(surface, **SMALL | values)
        assert len(shell.framing.splices) <= len(plain.framing.splices)
        faults = [Counter(own.code for own in roof.findings if "splice" in own.code) for roof in (shell, plain)]
        assert not faults[0] - faults[1]
        return shell, plain

    return build


def stations(shell):
    return [splice.station for splice in shell.framing.splices]


def counts(shell, family):
    return sorted(len(own.members) for own in shell.member_types if own.members[0].startswith(family))


def test_a_half_turn_pairs_all_the_lines_of_a_sail_vault_but_its_middle_one(both):
    shell, plain = both(dome(20, 40), boundary=[box(-5.2, -5.2, 5.2, 5.2)], members__max_length_m=8.4)
    assert counts(shell, "A") == counts(shell, "B") == [1, 1] + [2] * 6
    assert len(plain.member_types) > len(shell.member_types)
    assert broken_rules(shell) == []


def test_every_second_arch_of_a_barrel_is_turned_round_wherever_it_lies(both):
    shell, plain = both(vault(10, 40, 8), members__max_length_m=11.5)
    assert (counts(shell, "A"), len(counts(plain, "A")), broken_rules(shell)) == ([5, 5], 4, [])
    far = moved(moved(vault(10, 40, 8), turn(31)), shift(4000, -700, 12))
    elsewhere = shell_of(far, members__max_length_m=11.5, grid__angle_deg=31, **SMALL)
    assert stations(elsewhere) == approx(stations(shell), abs=1e-4)


def test_the_pieces_of_a_ring_are_alike(both):
    values = {"grid__pattern": "radial", "grid__ribs": 12, "grid__spacing_m": 2.6, "members__stagger": False}
    shell, plain = both(dome(20, 20), members__max_length_m=9.1, **values)
    for ring in ("B01", "B02"):
        pieces = [member for member in shell.members if member.line == ring]
        assert 12 % len(pieces) == 0
        assert len({shell.type_of[piece.id].id for piece in pieces}) == 1
    assert len(counts(plain, "B")) > 2


@pytest.mark.parametrize(
    "rule",
    [{"members__fixed_splices": ["A03@3.1"]}, {"no_splice": [box(-3.2, -0.3, 3.2, 0.3)]}],
    ids=["fixed", "zone"],
)
def test_a_rule_on_one_arch_leaves_the_others_alike(both, rule):
    shell, plain = both(vault(10, 40, 11), members__max_length_m=11.5, **rule)
    assert broken_rules(shell) == []
    # Two pieces for the arch with the rule, and two for all the others, turned round or not.
    assert len(counts(shell, "A")) <= min(4, len(counts(plain, "A")))
    assert ("no_splice" in rule) or approx(3.1) in stations(shell)


def test_layers_stay_staggered(both):
    values = {"members__layers": 2, "members__max_length_m": 8.6, "grid__origin_m": [0.75, 0.75]}
    shell, _ = both(dome(14, 40), boundary=[box(-5, -1.4, 5, 1.4)], **values)
    assert "layer-splices-in-one-bay" not in codes(shell)
    assert set(counts(shell, "A")) == {2}


@pytest.mark.parametrize(("surface", "longest"), [(freeform(), 12), (hypar(16, 4, c=30), 9)], ids=["free", "tight"])
def test_splices_stay_where_symmetry_gains_nothing(both, surface, longest):
    shell, plain = both(surface, members__max_length_m=longest)
    assert stations(shell) == stations(plain) != []
