"""The narrowed neck of a skewed lap, against closed forms, fibres and Prandtl's membrane. Lengths are in mm."""

import numpy as np
import pytest
from pytest import approx
from scipy import sparse
from scipy.sparse.linalg import spsolve

from gridtools.joints.components.embedment import dry_joint
from gridtools.joints.components.lap_shape import Lap
from gridtools.joints.components.neck import Wedge, neck_of
from gridtools.joints.components.notch_screws import stock_rows
from gridtools.joints.types.half_lap import lap_joint, reinforced_lap
from gridtools.settings import Settings
from gridtools.timber.rectangles import torsion_constant, torsion_modulus
from tests import shapes

PLAIN = Settings()
DESIGN = 0.6 / 1.25  # k_mod / γ_M
AXIAL, SHEAR_Y, SHEAR_Z, TORSION, MAJOR, MINOR = 1000 * np.eye(6)  # 1 kN or 1 kNm
ONE_SIDE = ((0, 0), (0, 40))
BOTH_SIDES = ((27, 13), (13, 27))  # the middle one of three


def wedges_of(sides):
    return tuple(Wedge(bottom / 1000, top / 1000) for bottom, top in sides)


def lap_of(sides, depth=160, **values):
    """160 wide, in the lower of two members."""
    return Lap(0.16, depth / 500, 0, depth / 1000, 0, 0.16, 0.16, hole=0.013, wedges=wedges_of(sides))._replace(
        **values
    )


def used(joint, name, forces):
    return joint.utilisations(forces, np.array(0.6), False)[[mode.name for mode in joint.modes].index(name)]


def fibres(sides, depth, cell):
    """The y and z of a grid about the rectangle's middle, and which of its points lie in the neck."""
    y, z = np.meshgrid(np.arange(cell / 2, 160, cell) - 80, np.arange(cell / 2, depth, cell) - depth / 2)
    right, left = (np.interp(z, [-depth / 2, depth / 2], side) for side in sides)
    return y, z, (y > right - 80) & (y < 80 - left)


def test_a_trapezoid_has_the_properties_of_the_tables():
    wide, narrow, depth = 160, 120, 200
    area = depth * (wide + narrow) / 2
    rise = depth * (wide + 2 * narrow) / (3 * (wide + narrow)) - depth / 2
    major = depth**3 * (wide**2 + 4 * wide * narrow + narrow**2) / (36 * (wide + narrow))
    minor = depth * (wide + narrow) * (wide**2 + narrow**2) / 48
    even = neck_of(0.16, 0.2, wedges_of(((0, 20), (0, 20))))
    assert (even.area, 1000 * even.rise, even.offset) == approx((area / (wide * depth), rise, 0))
    assert even.major_inertia == approx(major / (wide * depth**3 / 12))
    assert even.minor_inertia == approx(minor / (depth * wide**3 / 12))
    assert even.major_modulus == approx(major / (depth / 2 - rise) / (wide * depth**2 / 6))
    one_sided = neck_of(0.16, 0.2, wedges_of(ONE_SIDE))
    from_square_side = (wide**2 + wide * narrow + narrow**2) / (3 * (wide + narrow))
    assert 1000 * one_sided.offset == approx(wide / 2 - from_square_side)


@pytest.mark.parametrize(("sides", "seat"), [(ONE_SIDE, 0), (ONE_SIDE, 16), (BOTH_SIDES, 0)])
def test_the_net_section_has_the_stresses_of_its_fibres(sides, seat):
    y, z, inside = fibres(sides, 160, 0.25)
    inside &= (np.abs(y) > 6.5) & ((np.abs(y) > 19) | (z > seat - 80))
    strains = np.array([np.ones(inside.sum()), z[inside], y[inside]])
    rigidity = strains @ strains.T * 0.25**2
    axial, major, minor = np.linalg.solve(rigidity, np.diag([1e3, 1e6, 1e6])).T @ strains
    joint = lap_joint(lap_of(sides, washer_seat=seat / 1000), shapes.settings(beam__grade="GL24h"))
    for name, forces, stresses in (("major", MAJOR, major), ("minor", MINOR, minor)):
        found = used(joint, f"net section, {name} bending", forces) * DESIGN * 24
        assert 0.99 < found / np.abs(stresses).max() < (1.12 if seat else 1.01)
    # A pull on the member's axis misses the centroid. The rule takes 0.7 of the bending about one axis.
    even = 1e3 / rigidity[0, 0]
    expected = even / 19.2 + (axial.max() - even) / 24
    found = max(used(joint, f"net section, {name} bending", AXIAL) for name in ("major", "minor")) * DESIGN
    assert 0.96 < found / expected < 1.15


def prandtl(inside):
    """The torsion constant, and the section modulus, of these cells of 1 mm."""
    steps = [sparse.diags([1, 1], [-1, 1], shape=(count, count), dtype=float) for count in inside.shape]
    kept = np.flatnonzero(inside)
    neighbours = sparse.kronsum(steps[1], steps[0]).tocsr()[kept][:, kept]
    # The membrane is held half a cell outside the last one.
    diagonal = 8 - np.asarray(neighbours.sum(axis=1)).ravel()
    membrane = np.zeros(inside.shape)
    membrane[inside] = spsolve((sparse.diags(diagonal) - neighbours).tocsc(), np.full(len(kept), 2.0))
    return 2 * membrane.sum(), membrane


@pytest.mark.parametrize("depth", [80, 240])
def test_the_rectangle_for_shear_and_torsion_is_no_stronger_than_the_trapezoid(depth):
    _, z, inside = fibres(ONE_SIDE, depth, 1)
    width = 1000 * lap_of(ONE_SIDE, depth).shear_width
    constant, membrane = prandtl(inside)
    assert 0.88 < torsion_constant(width, depth) / constant < 1
    # The slope is read on the three straight sides; the staircase of the fourth has none.
    slope = 2 * max(membrane[0].max(), membrane[-1].max(), membrane[:, 0].max()) + 0.5
    k_shape = min(1 + 0.05 * max(width, depth) / min(width, depth), 1.3)
    assert 0.85 < torsion_modulus(width, depth) / k_shape / (constant / slope) < 1.005
    widths = inside.sum(axis=1)
    heights = z[:, 0] - np.average(z[:, 0], weights=widths)
    jourawski = (np.abs(np.cumsum(widths * heights)) / widths).max() / (widths @ heights**2)
    assert 1 < 1.5 / (width * depth) / jourawski < 1.06


def test_a_crack_starts_from_the_narrow_floor():
    whole = lap_joint(lap_of(((0, 0), (0, 0))), PLAIN)
    narrowed = lap_joint(lap_of(ONE_SIDE), PLAIN)
    corner = "shear at the notch's corner"
    assert used(narrowed, corner, MAJOR + SHEAR_Z) == approx(used(whole, corner, MAJOR + SHEAR_Z) * 160 / 120)
    # The centroid lies 3.81 mm under the middle, so a pull there opens the notch.
    assert used(narrowed, corner, 100 * AXIAL) == approx(used(narrowed, corner, 0.381 * MAJOR), rel=1e-3)
    assert used(narrowed, corner, -100 * AXIAL) == 0
    (row, *_) = stock_rows(lap_of(ONE_SIDE))
    sliding = [
        used(reinforced_lap(joint, row, PLAIN), "sliding at the screwed corner", MAJOR) for joint in (whole, narrowed)
    ]
    assert sliding[1] == approx(sliding[0] * 160 / 120)
    assert not [mode for mode in whole.modes if "cheek" in mode.name or "skewed" in mode.name]


def test_the_cheek_the_floor_and_the_washer_by_hand():
    joint = lap_joint(lap_of(ONE_SIDE, shared_wedge=0.02), PLAIN)
    alpha = 140 / 160
    resistance = 2 / 3 * 0.67 * 160 * 140 * 3.5 * DESIGN * 6.5 / 160**0.5
    expected = 0.8 * 1e6 / 160 * (1 / alpha - alpha**2) ** 0.5 / resistance
    assert used(joint, "shear at the cheek's corner", -MINOR) == approx(expected)
    floor = 120 * (140 + 60) - np.pi * 6.5**2
    assert used(joint, "bearing of the skewed lap's floor", SHEAR_Z) == approx(2000 / (1.5 * 2.5 * DESIGN * floor))
    assert used(joint, "bearing of the notch's walls", SHEAR_Y) == approx(2000 / (1.5 * 2.5 * DESIGN * 190 * 160))
    lift = np.tan(np.arctan(40 / 160) - np.arctan(0.2))
    washer = 3 * 2.5 * np.pi / 4 * (36**2 - 13**2) * 0.6 / 1.3
    assert used(joint, "washer of the skewed lap's bolt", SHEAR_Y) == approx(2 * 2000 * lift / washer)


def test_a_steep_cheek_with_no_bolt_has_a_caution():
    assert "push the two members apart" in lap_joint(lap_of(ONE_SIDE, hole=0.0), PLAIN).cautions[0]
    assert not lap_joint(lap_of(((0, 0), (0, 27)), hole=0.0), PLAIN).cautions


@pytest.mark.parametrize("kind", ["plain", "lath", "inclined-lath", "glued-lath"])
def test_a_cheek_softens_every_spring_and_gives_a_lath_more_to_carry(kind):
    settings = shapes.settings(joints__lap=kind, joints__lath_length_mm=1200)
    values = {} if kind == "plain" else {"lath": 0.045, "top": 0.115}
    laps = [lap_of(sides, **values) for sides in (((0, 0), (0, 0)), ONE_SIDE)]
    whole, narrowed = (lap_joint(lap, settings) for lap in laps)
    shares = narrowed.springs.initial / whole.springs.initial
    assert (shares < 1).all() and (shares > 0.7).all()
    assert dry_joint(laps[1], settings).member_moment < 0.8 * dry_joint(laps[0], settings).member_moment
    if values:
        assert used(narrowed, "lath", MAJOR) > used(whole, "lath", MAJOR)


def test_a_neck_that_cheeks_cut_through_fails():
    joint = lap_joint(lap_of(((90, 90), (90, 90))), PLAIN)
    assert np.isfinite(joint.springs.initial).all() and (joint.springs.initial > 0).all()
    for forces in (AXIAL, SHEAR_Z, MAJOR):
        assert 1 < joint.utilisations(10 * forces, np.array(0.6), False).max() < np.inf
