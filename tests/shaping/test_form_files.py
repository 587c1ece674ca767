"""What formfind writes, keeps and refuses."""

import numpy as np
import pytest
import rhino3dm
import shapely
from click.testing import CliRunner

import gridtools
from gridtools.cli.commands import gridtools as command
from tests.shaping.plans import Roof, along, circle, find, point, polygon, polyline, rectangle, save

CORNERS = rectangle(20, 20)
SQUARE = polygon(*CORNERS)
FEET = [point(*corner) for corner in CORNERS]
SIDES = [polyline([CORNERS[index - 1], CORNERS[index]][:: 1 - 2 * (index % 2)]) for index in range(4)]
ELL = [(0, 0), (24, 0), (24, 10), (10, 10), (10, 22), (0, 22)]
SLOPING_ELL = polygon(*[(x, y, 0.1 * x) for x, y in ELL])
ON_ELL = [point(x, y, 0.1 * x) for x, y in ELL if (x, y) != (10, 10)]
RISE = gridtools.Settings().updated({"form.rise_m": 5})


@pytest.mark.parametrize(
    "layers",
    [
        {"boundary": [SLOPING_ELL, circle(1.5, 5, 5, 0.5)]},
        {"boundary": [polygon(*ELL)], "supports": ON_ELL},
        {"boundary": [*SIDES, SIDES[0]], "supports": [polyline(CORNERS[:2]), *FEET[2:]]},
        {"boundary": [polygon((0, 0), (24, 0), (24, 7, 3), (24, 14), (0, 14), (0, 7, 3))]},
        {"boundary": [SQUARE], "supports": [polygon(*[(x, y, 1 + x / 10) for x, y in CORNERS])]},
        {"boundary": [polygon(*rectangle(30, 16))], "supports": [polyline([(0, -8), (0, 8)])]},
    ],
)
def test_the_written_surface_has_the_rise_and_stands_on_the_written_supports(tmp_path, layers):
    roof = find(tmp_path, layers, 5)
    assert roof.top() == pytest.approx(5, abs=1e-3)
    assert max(roof.surface.Points.CountU, roof.surface.Points.CountV) <= 80
    for mark in roof.on("supports"):
        is_point = isinstance(mark, rhino3dm.Point)
        points = np.array([[mark.Location.X, mark.Location.Y, mark.Location.Z]]) if is_point else along(mark)
        assert roof.heights(points) == pytest.approx(points[:, 2], abs=0.025)
    model = gridtools.read_model(roof.path)
    assert {found.code for found in model.findings} <= {"duplicate-object"}
    assert model.supports


def test_a_millimetre_file_at_survey_coordinates_gives_the_same_roof(tmp_path):
    layers = {"boundary": [SLOPING_ELL], "supports": [*ON_ELL, point(6, 6, 1)]}
    near = find(tmp_path, layers, 5)
    shift = np.array([2_600_000, 1_200_000, 540])
    far = find(tmp_path, layers, 5, unit="Millimeters", scale=1000, shift=shift)
    assert far.file.Settings.ModelUnitSystem == rhino3dm.UnitSystem.Millimeters
    assert far.top() == pytest.approx(545_000, abs=1)
    assert far.area().area == pytest.approx(near.area().area * 1e6, rel=1e-4)
    places = np.array([(4, 4), (15, 4), (4, 14)])
    assert far.heights((places + shift[:2]) * 1000) / 1000 - 540 == pytest.approx(near.heights(places), abs=0.003)
    assert gridtools.read_model(far.path).surface.atlas.points[:, 2].max() == pytest.approx(545, abs=0.005)


def test_the_analysis_holds_a_high_edge_and_a_funnel(tmp_path):
    roof = find(tmp_path, {"boundary": [circle(7, z=1)], "supports": [point(0, 0)]}, 1.5, {"grid.spacing_m": 3})
    settings = gridtools.Settings().updated({"structure.enabled": True, "grid.spacing_m": 3})
    shell = gridtools.build(roof.path, settings, press=False)
    ends = np.concatenate([line.curve.points[[0, -1]] for line in shell.grid.lines])
    assert len(shell.structure.supports.points) == len(ends)
    assert set(np.round(ends[:, 2], 2)) == {0, 1}


def test_free_edges_stay_on_the_site_and_a_drawn_arch_is_kept(tmp_path):
    roof = find(tmp_path, {"boundary": [polygon(*ELL)], "supports": ON_ELL}, 5)
    assert shapely.Polygon(ELL).buffer(1e-3).covers(roof.area())
    again = Roof(tmp_path / "again.3dm", gridtools.formfind(roof.path, tmp_path / "again.3dm", RISE))
    assert "as drawn" in again.form.notes[0]
    assert again.heights([(5, 5), (15, 4)]) == pytest.approx(roof.heights([(5, 5), (15, 4)]), abs=0.005)
    assert len(again.on("replaced by formfind")) == 2


def test_a_ridge_is_sharper_than_the_plain_crown(tmp_path):
    hall = {"boundary": [polygon(*rectangle(40, 16))]}
    plain = find(tmp_path, hall, 5).heights([(0, 4)])
    ridged = find(tmp_path, hall | {"ridges": [polyline([(-20, 0), (20, 0)])]}, 5)
    assert ridged.heights([(0, 4)]) < plain - 0.5
    assert any("extra weight" in note for note in ridged.form.notes)


def test_a_square_skylight_is_said_to_need_more_than_compression(tmp_path):
    def notes(hole):
        return " ".join(find(tmp_path, {"boundary": [SQUARE, hole], "supports": [SQUARE]}, 5).form.notes)

    assert "Compression alone" in notes(polygon(*rectangle(5, 5)))
    assert "Compression alone" not in notes(circle(3))


def test_all_else_in_the_plan_is_kept(tmp_path):
    layers = {"boundary": [SQUARE], "supports": [*FEET, point(0, 0)], "no-splice": [circle(1, 3, 3)], "site": []}
    file = rhino3dm.File3dm.Read(str(save(tmp_path / "plan.3dm", layers)))
    attributes = rhino3dm.ObjectAttributes()
    attributes.LayerIndex = 3
    attributes.Name = "pond"
    attributes.SetUserString("depth", "2 m")
    file.Objects.AddSphere(rhino3dm.Sphere(rhino3dm.Point3d(40, 0, 0), 3), attributes)
    file.Strings["client"] = "Zoë"
    file.Write(str(tmp_path / "plan.3dm"), 7)
    before = (tmp_path / "plan.3dm").read_bytes()
    output = tmp_path / "new" / "tøj 屋根.3dm"
    gridtools.formfind(tmp_path / "plan.3dm", output, RISE)

    assert (tmp_path / "plan.3dm").read_bytes() == before
    assert list(output.parent.iterdir()) == [output]
    written = rhino3dm.File3dm.FromByteArray(output.read_bytes())
    assert written.Strings["client"] == "Zoë"
    assert [(layer.Id, layer.Color) for layer in written.Layers][:4] == [(one.Id, one.Color) for one in file.Layers]
    moved = 0
    for stored in file.Objects:
        kept = written.Objects.FindId(stored.Attributes.Id)
        assert kept.Geometry.Encode() == stored.Geometry.Encode()
        assert kept.Attributes.Name == stored.Attributes.Name
        assert kept.Attributes.GetUserStrings() == stored.Attributes.GetUserStrings()
        moved += kept.Attributes.LayerIndex != stored.Attributes.LayerIndex
    assert moved == 2  # the square, and the column's point
    assert len(gridtools.read_model(output).no_splice_zones) == 1


def test_supports_are_written_where_build_sees_them_if_their_layer_is_off(tmp_path):
    file = rhino3dm.File3dm.Read(
        str(save(tmp_path / "plan.3dm", {"boundary": [SQUARE], "supports": FEET, "master": []}))
    )
    for index in (1, 2):
        file.Layers[index].Visible = False
    file.Write(str(tmp_path / "plan.3dm"), 8)
    gridtools.formfind(tmp_path / "plan.3dm", tmp_path / "roof.3dm", RISE)
    (mark,) = gridtools.read_model(tmp_path / "roof.3dm").supports
    assert len(mark) > 100


@pytest.mark.parametrize(
    ("layers", "rise", "reason"),
    [
        ({"boundary": SIDES[:3]}, 5, "is open: .* 20 m apart"),
        (
            {"boundary": [polygon(*[CORNERS[index] for index in (0, 2, 1, 3)])]},
            5,
            r"crosses itself in plan, at \(-?0.00",
        ),
        ({"boundary": [SQUARE, circle(3, 10)]}, 5, "crosses or touches another"),
        ({"boundary": [SQUARE, circle(3, 30)]}, 5, "second roof"),
        ({"boundary": [circle(5), circle(5, z=3)]}, 5, "not in height"),
        ({"boundary": [polygon((0, 0), (9, 0), (9, 0, 5))]}, 5, "encloses no area"),
        ({"boundary": [circle(5000)]}, 5, "source.units"),
        ({"Default": [SQUARE]}, 5, "source.boundary_layer"),
        ({"boundary": [SQUARE]}, None, "form.rise_m"),
        ({"boundary": [SLOPING_ELL]}, 2, "already 2.40 m over the lowest"),
        ({"boundary": [SQUARE]}, 100, "would be a tower"),
        (
            {"boundary": [polygon((0, 0), (10, 0), (10, 0, 3), (20, 0, 3), (20, 20), (0, 20))]},
            5,
            "would miss the support",
        ),
        ({"boundary": [SQUARE], "supports": FEET[::2]}, 5, "only 2 feet"),
        ({"boundary": [SQUARE], "supports": SIDES[:1]}, 5, "Mark more feet"),
        ({"boundary": [SQUARE], "supports": [point(30, 0)]}, 5, "outside the roof"),
        ({"boundary": [SQUARE], "supports": [point(9.5, 0)]}, 5, "meets an edge"),
        ({"boundary": [SQUARE, circle(1, 8)], "supports": FEET}, 5, "cut the hole"),
        ({"boundary": [SQUARE], "valleys": [polyline([(30, 0), (40, 0)])]}, 5, "does not run over the roof"),
    ],
)
def test_refusals_give_the_reason_and_write_nothing(tmp_path, layers, rise, reason):
    with pytest.raises(gridtools.InputError, match=reason):
        find(tmp_path, layers, rise)
    assert [path.name for path in tmp_path.iterdir()] == ["plan.3dm"]


def test_the_command_reads_settings_and_never_replaces_its_plan(tmp_path):
    plan = save(tmp_path / "plan.3dm", {"edge": [circle(5)]})
    (tmp_path / "plan.toml").write_text('[source]\nboundary_layer = "edge"\n[form]\nrise_m = 1\n')
    before = plan.read_bytes()

    def run(output):
        return CliRunner().invoke(command, ["formfind", str(plan), "-o", str(output), "--set", "form.rise_m=2"])

    done = run(tmp_path / "roof.3dm")
    assert done.exit_code == 0
    assert "2.000 m" in done.output
    for output in (plan, tmp_path / "x" / ".." / "plan.3dm", tmp_path):
        assert run(output).exit_code == 2
    assert plan.read_bytes() == before
