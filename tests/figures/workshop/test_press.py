"""press/*.csv and setups.csv, and the rows of members.csv and lamellas.csv for blanks that are bent in space."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import cumulative_trapezoid
from scipy.interpolate import make_interp_spline

from tests import shapes
from tests.figures.workshop.blanks import NOT_HERE, ArchBlank
from tests.figures.workshop.choices import (
    ALLOWANCE,
    CLAMP_SPACING,
    CURVES,
    MODULUS,
    cut_grain_factor,
    kept_curvature,
)
from tests.figures.workshop.curves import (
    CENTRED,
    Stack,
    curve_through,
    lone_arch,
    plane_curve,
    rippled_arch,
    write_ring,
)
from tests.figures.workshop.roofs import LIGHT_LOADS
from tests.figures.workshop.written import assert_cells, assert_row, assert_rows, write, xyz

PRESS = ("tables", "press")


def loose_stiffness(lamellas, thickness, width):
    return lamellas * MODULUS * width * thickness**3 / 12


def arch_clamps(blank):
    """The form is a circle, but for its outer bays, in which the curvature falls evenly to nothing."""
    form_length = blank.length - blank.depth / 2 * blank.angle / kept_curvature(blank.lamellas)
    spacing = form_length / blank.bays
    curvature = 1 / blank.pressed_radius
    stations = np.linspace(0, form_length, 100 * blank.bays + 1)
    curvatures = np.interp(stations, [0, spacing, form_length - spacing, form_length], [0, curvature, curvature, 0])
    angles = -cumulative_trapezoid(curvatures, stations, initial=0)
    angles -= angles[-1] / 2
    points = cumulative_trapezoid(np.exp(1j * angles), stations, initial=0)
    # At each end a pair of clamps gives the moment E I κ. A positive force pushes toward +y.
    couple = loose_stiffness(blank.lamellas, blank.lamella, blank.width) * curvature / spacing / 1000
    forces = [-couple, couple, *[0] * (blank.bays - 3), couple, -couple]
    return [
        {
            "clamp": number,
            "x_mm": approx(1000 * point.real, abs=0.1),
            "y_mm": approx(1000 * point.imag, abs=0.1),
            "angle_deg": approx(math.degrees(angle), abs=0.02),
            "force_kn": approx(force, abs=0.01 * couple),
        }
        for number, (point, angle, force) in enumerate(zip(points[::100], angles[::100], forces), 1)
    ]


def test_the_clamps_of_arches(vault):
    arches = [blank for blank in vault.blanks if isinstance(blank, ArchBlank)]
    assert sorted(path.stem for path in vault.written.folder.glob("press/*")) == [arch.member.id for arch in arches]
    for arch in arches:
        assert_rows(vault.written.table(f"press/{arch.member.id}"), arch_clamps(arch))


def clothoid_curvature(stations):
    return 1 / 14 + 0.016 * stations


def clothoid(start, end, offset):
    """Part of one spiral that hogs more and more, drawn from `start` to `end`."""
    stations = np.linspace(start, end, 1001)
    turns = np.abs(cumulative_trapezoid(clothoid_curvature(stations), stations, initial=0))
    return curve_through(plane_curve(np.abs(stations - start), 0.2 - turns, offset)[::25])


@pytest.fixture(scope="module")
def spirals(tmp_path_factory):
    """The second is the first's stretch from 5.1 m back to 2.3 m, and the third that from 1.1 m to 3.9 m."""
    curves = [clothoid(0, 6, offset=0), clothoid(5.1, 2.3, offset=8), clothoid(1.1, 3.9, offset=16)]
    return write(tmp_path_factory.mktemp("spirals"), None, CURVES | CENTRED, PRESS, curves=curves)


def spiral_clamp_stations(start, end, bays):
    """On the axis. The form face lies 197 mm inside it, and has the same overlength at both ends."""
    stations = np.linspace(start - 1, end + 1, 2001)
    stretch = 1 - (0.19 + ALLOWANCE) * clothoid_curvature(np.clip(stations, start, end))
    form = cumulative_trapezoid(stretch, stations, initial=0)
    first = np.interp(bays * CLAMP_SPACING, (form[::-1] - form)[:1000][::-1], form[:1000][::-1])
    return np.interp(first + CLAMP_SPACING * np.arange(bays + 1), form, stations)


def test_clamps_run_from_the_member_s_start_and_follow_its_curvature(spirals):
    stack = Stack(0.38, -clothoid_curvature(6))
    points = spirals.column("press/A01-01", "x_mm") + 1j * spirals.column("press/A01-01", "y_mm")
    chords = np.diff(points) / 1000
    stations = spiral_clamp_stations(0, 6, len(chords))
    middle_radii = 1 / clothoid_curvature(stations[1:-1]) + stack.middle
    form_radii = middle_radii * kept_curvature(stack.count) - stack.size / 2
    turns = -np.diff(np.angle(chords))
    assert np.abs(chords) == approx(CLAMP_SPACING, rel=1e-3)
    assert turns[2:-2] == approx(CLAMP_SPACING / form_radii[2:-2], rel=3e-3)


@pytest.mark.parametrize(("name", "stretch", "turned"), [("A02-01", (2.3, 5.1), True), ("A03-01", (1.1, 3.9), False)])
def test_a_blank_that_is_part_of_another_is_laid_at_the_right_clamp(spirals, name, stretch, turned):
    form_bays = len(spirals.table("press/A01-01")) - 1
    part_bays = len(spirals.table(f"press/{name}")) - 1
    form_stations = spiral_clamp_stations(0, 6, form_bays)
    first_station = spiral_clamp_stations(*stretch, part_bays)[-1 if turned else 0]
    first_clamp = 1 + int(np.abs(form_stations - first_station).argmin())
    expected = {"setup": "U01", "form": "A01-01", "first_clamp": first_clamp, "turned": turned, "clamp_travel_m": 0.0}
    assert_cells(spirals.row("setups", member=name), expected)


def test_set_ups_of_arches(tmp_path):
    """A02 is flatter than A01 by little enough to be milled from its form. A03 is not."""
    sizes = (9.0, 5.0), (9.3, 3.2), (6.0, 4.0)
    members, curves = zip(*(lone_arch(*size, number) for number, size in enumerate(sizes, 1)))
    written = write(tmp_path, None, CURVES, PRESS, curves=list(curves))
    form, sharer, other = map(ArchBlank, members)
    misfit = 1000 * (1 / form.middle_radius - 1 / sharer.middle_radius) * sharer.member.length**2 / 12
    form_heights = np.array([row["y_mm"].expected for row in arch_clamps(form)]) / 1000
    other_heights = np.array([row["y_mm"].expected for row in arch_clamps(other)]) / 1000
    # Each is in the middle of the bed, and the clamps that it does not use stand on the base line.
    unused = form.bays - other.bays
    other_heights = np.pad(other_heights, (unused // 2, unused - unused // 2))
    assert other_heights.sum() < form_heights.sum()
    leader = {"first_clamp": 1, "turned": False, "deviation_mm": approx(0, abs=0.02)}
    first = {"setup": "U01", "form": "A03-01", "member": "A03-01"}
    first["clamp_travel_m"] = approx(other_heights.sum(), rel=3e-3)
    second = {"setup": "U02", "form": "A01-01", "member": "A01-01"}
    second["clamp_travel_m"] = approx(np.abs(form_heights - other_heights).sum(), rel=3e-3)
    third = {"setup": "U02", "form": "A01-01", "member": "A02-01", "clamp_travel_m": 0.0}
    third["deviation_mm"] = approx(misfit, rel=0.1)
    rows = written.table("setups")
    assert_rows(rows[:2], [leader | first, leader | second])
    # Any stretch of a circle will do, either way round.
    assert_rows(rows[2:], [third], but=["first_clamp", "turned"])
    assert_cells(written.summary, {"press_setups": 2, "setup_deviation_mm": third["deviation_mm"]})


def test_the_surplus_of_whole_lamellas_tightens_a_reverse_bend(tmp_path):
    """Eleven lamellas of 39 mm are 35 mm too many. They go on top, which is the inside of the slightly wider sag."""
    stations = np.linspace(0, 9, 1801)
    change = np.clip((stations - 2) / 5, 0, 1)
    sagging = change**3 * (10 - 15 * change + 6 * change**2)
    curvatures = sagging / 10.005 - (1 - sagging) / 10
    curve = curve_through(plane_curve(stations, 0.2 + cumulative_trapezoid(curvatures, stations, initial=0), 0)[::20])
    written = write(tmp_path, None, CURVES | CENTRED | {"lamination.stock_mm": [39]}, curves=[curve])
    inner_radius = 10.005 - 0.19 - ALLOWANCE - 0.035
    half_stack = 11 * 0.039 / 2
    pressed_radius = (inner_radius + half_stack) * kept_curvature(11) - half_stack
    expected = {"min_radius_m": approx(inner_radius, rel=5e-4), "pressed_radius_m": approx(pressed_radius, rel=1e-3)}
    assert_cells(written.row("members", id="A01-01"), expected)


@pytest.mark.parametrize(
    ("section", "faces", "depth"), [("depth 440", 1, 0.44), ("width 220", 1, 0.38), ("width 220, depth 440", 2, 0.44)]
)
def test_a_taper_cuts_the_grain_of_a_pressed_blank(tmp_path, section, faces, depth):
    """Each of the faces at a corner slopes by 1 in 25 along the top, and the bottom of an arch is shorter."""
    member, curve = lone_arch(9.0, 5.0)
    x, y, _ = member.line.surface(0)
    values = CURVES | {"beam.zone_sections_mm": [f"foot: {section}"], "beam.taper_ratio": 25}
    written = write(tmp_path, None, values, curves=[curve], zones={"foot": shapes.box(x - 1, y - 1, x + 1, y + 1)})
    angle = math.atan(math.sqrt(faces) * 9 / (9 - depth) / 25)
    expected = {
        "grain_angle_deg": approx(math.degrees(angle), abs=0.02),
        "k_cut": approx(cut_grain_factor(angle), abs=2e-3),
    }
    assert_cells(written.row("members", id="A01-01"), expected)


def test_a_bevel_that_changes_cuts_the_grain_of_a_pressed_blank(tmp_path):
    """Over an arch in y = 0, the surface rises to the left by x / 9. The top's edges leave the lamellas most steeply
    at the crown, by half the width times 1 / 9. At the ends the bevel is steepest, and needs the most timber."""
    profile = (-2, -0.1), (0, 0.1), (2, -0.1)  # z = -x² / 40
    surface = shapes.nurbs([[(x, y, z + x * y / 9) for y in (-1, 1)] for x, z in profile], (2, 1))
    values = CURVES | {"lamination.stock_mm": [6]}
    written = write(tmp_path, surface, values, curves=[shapes.polyline((-2, 0), (2, 0))])
    angle = math.atan(0.07 / 9 * 20 / (20 - 0.19))  # along the axis, which is shorter than the top
    bevel = 2 / 9 / math.hypot(1, 0.1)
    expected = {
        "blank_form": "plane",
        "cross_slope_deg": approx(math.degrees(math.atan(bevel)), abs=0.02),
        "lamellas": math.ceil((0.38 + 0.07 * bevel + 2 * ALLOWANCE) / 0.006),
        "grain_angle_deg": approx(math.degrees(angle), abs=0.02),
        "k_cut": approx(cut_grain_factor(angle), abs=3e-4),
    }
    assert_cells(written.row("members", id="A01-01"), expected)


def test_ripples_that_the_press_misses_are_left_to_milling(tmp_path):
    written = write(tmp_path, None, CURVES | CENTRED | {"press.clamp_spacing_mm": 900}, curves=[rippled_arch()])
    row = written.row("members", id="A01-01")
    expected = {
        "method": "press-and-mill",
        "press_deviation_mm": approx(2, rel=0.05),
        "grain_angle_deg": approx(math.degrees(0.002 * 2 * math.pi / 0.9), rel=0.04),
        "k_cut": approx(cut_grain_factor(math.radians(row["grain_angle_deg"])), abs=1e-4),
    }
    assert_cells(row, expected)
    assert written.summary["press_deviation_mm"] == approx(row["press_deviation_mm"], abs=1e-3)


def test_the_analysis_counts_the_grain_that_is_cut_in_milling_ripples(tmp_path):
    values = CURVES | CENTRED | LIGHT_LOADS | {"press.clamp_spacing_mm": 900, "structure.clamped": True}
    written = write(tmp_path, None, values, curves=[rippled_arch()])
    angle = math.radians(written.row("members", id="A01-01")["grain_angle_deg"])
    assert angle == approx(0.002 * 2 * math.pi / 0.9, rel=0.04)
    assert_cells(written.row("member_checks"), {"k_r": 1.0, "k_cut": approx(cut_grain_factor(angle), abs=1e-4)})


def test_the_analysis_takes_a_blank_that_cannot_be_bent_as_bent_to_the_limit(tmp_path):
    """That is a radius of 150 lamellas in EN 1995-1-1 (6.49)."""
    _, curve = lone_arch(1.9, 1.5)
    written = write(tmp_path, None, CURVES | LIGHT_LOADS | {"structure.clamped": True}, curves=[curve])
    assert written.rows("findings", code="radius-too-tight")
    assert_cells(written.row("member_checks"), {"k_r": 0.76 + 0.001 * 150})


@pytest.mark.parametrize(
    ("manual_spacing", "code", "value", "limit"),
    [(220, "manual-press", 220.0, 900.0), (900, "not-pressable", approx(2, rel=0.05), 1.3)],
)
def test_ripples_that_milling_cannot_take_up(tmp_path, manual_spacing, code, value, limit):
    values = {"press.clamp_spacing_mm": 900, "press.manual_spacing_mm": manual_spacing, "blank.allowance_mm": 1.3}
    written = write(tmp_path, None, CURVES | CENTRED | values, curves=[rippled_arch()])
    assert_cells(written.row("findings", code=code), {"value": value, "limit": limit, "unit": "mm"})


def space_clamps(blank):
    rows = []
    for number, (point, direction, stacking) in enumerate(zip(*blank.clamps()), 1):
        unrolled = np.cross([0, 0, 1], direction)
        roll = math.atan2(np.cross(unrolled, stacking) @ direction, unrolled @ stacking)
        row = {
            "clamp": number,
            "angle_deg": approx(math.degrees(math.atan2(direction[1], direction[0])), abs=0.01),
            "roll_deg": approx(math.degrees(roll), abs=0.02),
            # These clamps hold moments, and even strains need no more.
            "force_kn": approx(0, abs=0.02),
        }
        row |= {column: approx(value, abs=0.3) for column, value in xyz("{}_mm", 1000 * point).items()}
        row |= {column: approx(value, abs=3e-4) for column, value in xyz("direction_{}", direction).items()}
        rows.append(row)
    return rows


@pytest.mark.parametrize("roof", ["helix", "ring"], indirect=True)
def test_the_clamps_of_blanks_in_space(roof):
    assert_rows(roof.written.table("press/A01-01"), space_clamps(roof.blank))
    points, _, _ = roof.blank.clamps()
    travel = np.abs(points[:, 1:]).sum()
    assert roof.written.row("setups")["clamp_travel_m"] == approx(travel, abs=2e-3)


def test_the_clamps_of_a_twisted_blank_push_as_its_curvature_changes(tmp_path):
    """A beam's load is E I κ″, and each clamp carries one bay of it."""

    def height(x):
        return -0.01 * x**2 - 0.001 * x**4

    xs = np.linspace(-3, 3, 5)
    knots = np.repeat([-3.0, 3.0], 5)
    rows = [make_interp_spline(xs, [(x, y, height(x) + 0.01 * x * y) for x in xs], 4, knots).c for y in (-1, 1)]
    surface = shapes.nurbs(np.stack(rows, axis=1), (4, 1))
    values = CURVES | CENTRED | {"beam.orientation": "surface-normal"}
    written = write(tmp_path, surface, values, PRESS, curves=[shapes.polyline((-3, 0), (3, 0))])
    member = written.row("members", id="A01-01")
    assert (member["blank_form"], member["twist_source"]) == ("space", "surface")

    xs = np.linspace(-3, 3, 601)
    slopes = -0.02 * xs - 0.004 * xs**3
    stations = cumulative_trapezoid(np.hypot(1, slopes), xs, initial=0)
    stations -= stations[-1] / 2
    curvatures = (0.02 + 0.012 * xs**2) / np.hypot(1, slopes) ** 3
    stack = Stack(0.38, -curvatures.max())
    forces = written.column("press/A01-01", "force_kn")
    clamps = member["blank_length_m"] * np.linspace(-0.5, 0.5, len(forces))
    spacing = clamps[1] - clamps[0]
    loads = np.gradient(np.gradient(curvatures, stations), stations) / kept_curvature(stack.count)
    stiffness = loose_stiffness(stack.count, stack.lamella, 0.14 + 2 * ALLOWANCE)
    expected = stiffness * np.interp(clamps, stations, loads) * spacing / 1000
    inner = np.abs(clamps) < 2
    assert forces[inner] == approx(expected[inner], rel=0.03)


def space_row(blank):
    """What the helix and the ring have in common."""
    tighter = blank.sideways if blank.sideways_is_tighter else blank.upward
    pressed_curvature = blank.pressed_strains()[int(blank.sideways_is_tighter)]
    pressed_radius = 1 / abs(pressed_curvature) - tighter.size / 2
    box = [approx(size, abs=1.2e-3) for size in blank.box()]  # the overlength is an arc, not quite this rod
    return {
        "id": "A01-01",
        "line": "A01",
        "type_count": 1,
        "turned": False,
        "family": "A",
        "orientation": "surface-normal",
        "width_mm": 140.0,
        "depth_mm": 380.0,
        "start_m": 0.0,
        "end_m": blank.member_length,
        "length_m": blank.member_length,
        "bends_major": True,
        "twist_deg": math.degrees(abs(blank.strains[2]) * blank.member_length),
        "cross_slope_deg": 0.0,
        "min_radius_m": approx(tighter.inner_radius, rel=1e-3),
        "lamella_mm": 1000 * tighter.lamella,
        "lamellas": tighter.count,
        "k_r": 1.0,
        "lay_up": f"{tighter.count} T21",
        "layer": None,
        "primary": False,
        "blank_form": "space",
        "blank_length_m": approx(blank.length, abs=2e-4),
        "blank_width_mm": 1000 * blank.sideways.size,
        "blank_depth_mm": 1000 * blank.upward.size,
        "blank_volume_m3": blank.volume,
        "waste_share": approx(1 - 0.14 * 0.38 * blank.member_length / blank.volume, abs=1e-4),
        "method": "press",
        "press_deviation_mm": approx(0, abs=0.05),
        "pressed_radius_m": approx(pressed_radius, rel=2e-3),
        "bending_stress_mpa": approx(MODULUS * tighter.lamella / (2 * pressed_radius) / 1e6, rel=2e-3),
        "grain_angle_deg": approx(0, abs=0.01),
        "k_cut": approx(1, abs=1e-4),
    } | dict(zip(("box_length_m", "box_rise_m", "box_thickness_m"), box))


def test_a_helix_in_members(helix):
    expected = {
        "blank_type": "double-curved-twisted",
        "bends_minor": False,
        "twists": True,
        "twist_source": "curve",
        "stacked_across": "depth",
        "cross_radius_m": None,
        "cross_lamella_mm": None,
        "cross_lamellas": None,
    }
    row = helix.written.row("members", id="A01-01")
    assert_row(row, space_row(helix.blank) | expected, but=[*NOT_HERE, "unadjusted_deviation_mm"])


def test_a_ring_in_members(ring):
    blank = ring.blank
    kept = np.array([kept_curvature(blank.upward.count), kept_curvature(blank.sideways.count)])
    lost_curvature = np.linalg.norm(blank.strains[:2] * (1 - kept))
    expected = {
        "blank_type": "double-curved",
        "bends_minor": True,
        "twists": False,
        "twist_source": None,
        "stacked_across": "width",
        "cross_radius_m": approx(blank.upward.inner_radius, rel=1e-3),
        "cross_lamella_mm": 27.0,
        "cross_lamellas": 15,
        "unadjusted_deviation_mm": approx(1000 * lost_curvature * blank.member_length**2 / 12, rel=0.1),
    }
    assert_row(ring.written.row("members", id="A01-01"), space_row(blank) | expected, but=NOT_HERE)


def test_k_r_is_that_of_the_tighter_of_two_bends(ring, tmp_path):
    written = write_ring(tmp_path, {"lamination.stock_mm": [27]})
    k_r = 0.76 + 0.001 * ring.blank.sideways.inner_radius / 0.027
    assert_cells(written.row("members", id="A01-01"), {"k_r": approx(k_r, abs=2e-4)})


def test_the_lamellas_of_a_ring_are_split_both_ways(ring):
    """Each layer is as long as its top edge on the side away from the form."""
    blank = ring.blank
    top = blank.upward.form_face + blank.upward.size
    expected = []
    for layer in range(1, blank.sideways.count + 1):
        length = blank.axis_length * blank.stretch(top, blank.sideways.form_face - layer * 0.019)
        row = {"member": "A01-01", "layer": layer, "pieces": 15, "thickness_mm": 19.0, "width_mm": 27.0}
        row["strength_class"] = "T21"
        expected.append(row | {"length_mm": approx(1000 * length + 0.5, abs=0.8)})
    assert_rows(ring.written.table("lamellas"), expected)


def test_the_clamps_of_a_long_blank_in_space_are_one_spacing_apart(tmp_path):
    slant = math.radians(25)
    stations = np.linspace(-4.2, 4.2, 60)
    angles = stations * math.cos(slant) / 5
    points = np.column_stack([5 * np.sin(angles), stations * math.sin(slant), 5 * np.cos(angles)])
    values = CURVES | CENTRED | {"beam.orientation": "surface-normal"}
    written = write(tmp_path, shapes.vault(5, 50, 5), values, PRESS, curves=[curve_through(points)])
    clamps = np.column_stack([written.column("press/A01-01", f"{axis}_mm") for axis in "xyz"])
    assert np.linalg.norm(np.diff(clamps, axis=0), axis=1) == approx(1000 * CLAMP_SPACING, abs=1)
