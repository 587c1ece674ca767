"""The samples that stand for built roofs pass, and are what they are said to be."""

import pytest

import gridtools


def built(samples, name):
    shell = gridtools.build(samples / f"{name}.3dm", gridtools.Settings.load(samples / f"{name}.toml"))
    assert [str(finding) for finding in shell.findings if finding.severity == "error"] == []
    assert shell.verdict.can_be_made
    assert shell.verdict.is_analysed
    assert "setting-ignored" not in {finding.code for finding in shell.findings}
    return shell


def test_the_sample_canopy_is_a_weave_of_three_families(samples):
    shell = built(samples, "canopy")
    assert {member.layer for member in shell.members} == set(range(6))


@pytest.mark.parametrize(("name", "orientation"), [("egg", "planar-milled"), ("wave", "surface-normal")])
def test_the_sample_of_skewed_laps(samples, name, orientation):
    shell = built(samples, name)
    assert {member.orientation for member in shell.members} == {orientation}
    assert any(cut.kind == "cheek" for member in shell.members for cut in member.cuts)
    assert any("twisted" in blank.shape.type for blank in shell.blanks.blanks) == (name == "wave")


def test_the_pavilion_passes_as_a_lapped_chebyshev_net(samples):
    """Some of its short lines lie in a vertical plane only once they are set back, and must still follow the normal."""
    chosen = gridtools.Settings.load(samples / "pavilion.toml").updated({"grid.pattern": "chebyshev"})
    shell = gridtools.build(samples / "pavilion.3dm", chosen)
    assert shell.verdict.can_be_made
    assert shell.framing.by_id["B02-01"].orientation == "surface-normal"
