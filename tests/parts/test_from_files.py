"""The written files, as the independent checker reads them. It finds planted faults, and the product hides none."""

import ast
import csv
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
import rhino3dm

import gridtools
from tests import shapes
from tests.parts import checker, survey
from tests.parts.checker.__main__ import main
from tests.parts.checker.eurocode import least_distances
from tests.parts.checker.files import read_table
from tests.parts.survey import Case

POINT = ("x_m", "y_m", "z_m")
DIRECTION = ("direction_x", "direction_y", "direction_z")
UP = np.array([0.0, 0.0, 1.0])


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    """A flat cross of two members 160 x 320, whose top is at z = 0: one lap, and one splice in the member along x."""
    folder = tmp_path_factory.mktemp("sound")
    shell = shapes.shell_of(
        shapes.hypar(6, 3),
        press=True,
        grid__spacing_m=8,
        grid__origin_m=[-1.5, 0],
        beam__width_mm=160,
        beam__depth_mm=320,
        members__max_length_m=4,
    )
    gridtools.write(shell, folder, ["tables", "model", "cnc"])
    return folder


class Files:
    """A copy of a build, to plant faults in."""

    def __init__(self, folder):
        self.folder = folder
        self.fasteners = read_table(folder / "fasteners.csv")
        self.steel = read_table(folder / "steel.csv")
        self.dowel, self.bolt, self.washer, self.nut = (
            next(row for row in self.fasteners if row["kind"] == kind) for kind in ("dowel", "bolt", "washer", "nut")
        )

    def move(self, row, millimetres):
        row.update(zip(POINT, vector(row, POINT) + np.asarray(millimetres) / 1000))

    def add_screw(self, millimetres, direction=-UP, **cells):
        """Ø8 x 200 in the member of the first dowel, at a place from the origin."""
        screw = dict(self.dowel, id=f"X{len(self.fasteners)}", kind="screw", diameter_mm=8, length_mm=200)
        screw.update(zip(POINT, np.divide(millimetres, 1000)), **cells)
        screw.update(zip(DIRECTION, direction))
        self.fasteners.append(screw)

    def edit_mesh(self, layer, name, edit):
        path = str(self.folder / "model.3dm")
        file = rhino3dm.File3dm.Read(path)
        layers = [own.Name for own in file.Layers]
        item = next(o for o in file.Objects if (layers[o.Attributes.LayerIndex], o.Attributes.Name) == (layer, name))
        edit(item.Geometry)
        assert file.Write(path, 7)

    def move_mesh(self, layer, name, millimetres):
        self.edit_mesh(layer, name, lambda mesh: mesh.Transform(shapes.shift(*np.divide(millimetres, 1000))))

    def edit_btlx(self, processing, edit):
        path = self.folder / "cnc" / f"{self.dowel['members']}.btlx"
        pattern = re.compile(f"<{processing} .*?</{processing}>", re.DOTALL)
        path.write_text(pattern.sub(lambda found: edit(found[0]), path.read_text("utf-8"), count=1), "utf-8")

    def faults(self):
        for name, rows in (("fasteners", self.fasteners), ("steel", self.steel)):
            with (self.folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
                writer = csv.DictWriter(file, list(rows[0]))
                writer.writeheader()
                writer.writerows(rows)
        return checker.check(checker.read_build(self.folder))


def vector(row, columns):
    return np.array([float(row[column]) for column in columns])


@pytest.fixture
def files(sound, tmp_path):
    return Files(shutil.copytree(sound, tmp_path / "copy"))


def test_the_checker_imports_nothing_of_the_product():
    for path in Path(checker.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, (ast.Import, ast.ImportFrom)):
                assert not re.search(r"gridtools|tests|samples|from \.\.", ast.unparse(node))


def test_a_sound_build_has_no_fault_and_every_hole_is_found(sound, capsys):
    assert main([str(sound)]) == 0
    assert "0 faults" in capsys.readouterr().out
    build = checker.read_build(sound)
    dowels = [fastener for fastener in build.fasteners if fastener.kind == "dowel"]
    plates = [body for body in build.bodies if not body.is_timber]
    assert len(build.btlx) == 3
    assert [len(plate.features.holes) for plate in plates] == [len(dowels)] * len(plates)
    assert sum(len(body.features.slots) for body in build.bodies) == 2 * len(plates) > 0


def _across_slot(files, millimetres):
    files.move_mesh("steel", files.steel[0]["id"], [0, millimetres, 0])


def _stretch_plate(files):
    files.edit_mesh("steel", files.steel[0]["id"], lambda mesh: mesh.Transform(shapes.scale(1.01)))


def _tear(mesh):
    mesh.Faces.SetFace(0, 0, 1, len(mesh.Vertices) - 1)


def _bolt_along(files, row, millimetres):
    files.move(row, millimetres * vector(files.bolt, DIRECTION))


PLANTED = {
    "a member sinks into its mate": ("overlap-timber-timber", lambda f: f.move_mesh("members", "B01-01", [2, 0, 0])),
    "a plate is beside its slot": ("overlap-timber-steel", lambda f: _across_slot(f, 2.5)),
    "a plate's holes are off": ("overlap-fastener-steel", lambda f: f.move_mesh("steel", f.steel[0]["id"], 2 * UP)),
    "a dowel is off its hole": ("overlap-fastener-timber", lambda f: f.move(f.dowel, UP)),
    "a washer is sunk": ("overlap-fastener-timber", lambda f: _bolt_along(f, f.washer, 1)),
    "a screw is in a strange member": ("overlap-fastener-timber", lambda f: f.add_screw([-1500, 900, 0])),
    "a screw meets a plate": (
        "overlap-fastener-steel",
        lambda f: f.add_screw(1000 * vector(f.dowel, POINT) + [20, 0, 20], vector(f.dowel, DIRECTION)),
    ),
    "a dowel is there twice": ("overlap-fasteners", lambda f: f.fasteners.append(dict(f.dowel, id="X"))),
    "a screw crosses a dowel": (
        "overlap-fasteners",
        lambda f: f.add_screw(1000 * vector(f.dowel, POINT) + 10 * vector(f.dowel, DIRECTION) + [5, 0, 100]),
    ),
    "a dowel is missing": ("empty-hole", lambda f: f.fasteners.remove(f.dowel)),
    "a dowel stands out": ("loose-end", lambda f: f.move(f.dowel, 10 * vector(f.dowel, DIRECTION))),
    "a nut is missing": ("loose-end", lambda f: f.fasteners.remove(f.nut)),
    "a screw comes out below": ("loose-end", lambda f: f.add_screw([-2500, 0, 0], length_mm=330)),
    "a screw starts in the air": ("loose-end", lambda f: f.add_screw([-2500, 0, 30])),
    "a screw is in the air": ("holds-nothing", lambda f: f.add_screw([-2500, 500, 0])),
    "a bolt is too short": ("loose-ring", lambda f: f.bolt.update(length_mm=320)),
    "a nut is not tight": ("not-seated", lambda f: _bolt_along(f, f.nut, 3)),
    "a length is odd": ("size", lambda f: f.dowel.update(length_mm=150.5)),
    "a diameter is odd": ("size", lambda f: f.add_screw([-2500, 0, 0], diameter_mm=7.3)),
    "a plate is odd": ("size", _stretch_plate),
    "a plate's mass is wrong": ("mass", lambda f: f.steel[0].update(mass_kg=1.2 * float(f.steel[0]["mass_kg"]))),
    "a plate has no mesh": ("missing-mesh", lambda f: f.steel.append(dict(f.steel[0], id="X"))),
    "a weld has nothing to hold": ("weld-gap", lambda f: f.steel[0].update(welded_to="B01-01")),
    "a mesh is torn": ("open-mesh", lambda f: f.edit_mesh("steel", f.steel[0]["id"], _tear)),
    "a hole is drilled twice": ("btlx", lambda f: f.edit_btlx("Drilling", lambda text: 2 * text)),
    "a hole is not drilled": ("btlx", lambda f: f.edit_btlx("Drilling", lambda text: "")),
    "a hole is too wide": ("btlx", lambda f: f.edit_btlx("Drilling", lambda t: t.replace("<Diameter>", "<Diameter>1"))),
    "a slot is astray": ("btlx", lambda f: f.edit_btlx("Slot", lambda t: t + t.replace("<Depth>", "<Depth>1"))),
    "a slot is cut twice": ("btlx", lambda f: f.edit_btlx("Slot", lambda text: 2 * text)),
}


@pytest.mark.parametrize("name", PLANTED)
def test_a_planted_fault_is_found(files, name):
    kind, plant = PLANTED[name]
    plant(files)
    assert kind in {fault.kind for fault in files.faults()}


def test_steel_in_steel_is_found(files):
    path = str(files.folder / "model.3dm")
    file = rhino3dm.File3dm.Read(path)
    plate = next(item for item in file.Objects if file.Layers[item.Attributes.LayerIndex].Name == "steel")
    file.Objects.AddMesh(plate.Geometry.Duplicate(), plate.Attributes)
    file.Write(path, 7)
    assert "overlap-steel-steel" in {fault.kind for fault in files.faults()}


def test_a_film_within_the_meshes_accuracy_is_no_overlap(files):
    for sign in (1, -2):
        files.move_mesh("members", "B01-01", 0.35 * sign * UP)
        assert files.faults() == []


# The member runs from x = -3000, between y = ±80; its lap's wall is at x = -1580.5.
@pytest.mark.parametrize(
    ("kind", "loading", "places", "step"),
    [
        ("end-distance", "lateral", [(-3000 + 80, 0)], (-1, 0)),  # 80 mm
        ("end-distance", "axial", [(-3000 + 80, 0)], (-1, 0)),  # 10 d
        ("end-distance", "none", [(-3000 + 32, 0)], (-1, 0)),  # 4 d
        ("edge-distance", "lateral", [(-2500, 80 - 32)], (0, 1)),  # 4 d
        ("edge-distance", "axial", [(-2500, 32 - 80)], (0, -1)),  # 4 d
        ("edge-distance", "none", [(-2500, 80 - 24)], (0, 1)),  # 3 d
        ("spacing", "lateral", [(-2500, 0), (-2500 + 40, 0)], (-1, 0)),  # 5 d
        ("spacing", "lateral", [(-2500, 0), (-2500, 32)], (0, -1)),  # 4 d
        ("spacing", "axial", [(-2500, 0), (-2500 + 56, 0)], (-1, 0)),  # 7 d
        ("spacing", "axial", [(-2500, 0), (-2500, 40)], (0, -1)),  # 5 d
    ],
)
def test_a_distance_holds_at_its_limit_and_fails_a_millimetre_under(files, kind, loading, places, step):
    for place in places:
        files.add_screw([*place, 0], loading=loading)
    assert files.faults() == []
    files.move(files.fasteners[-1], [*step, 0])
    assert [fault.kind for fault in files.faults()] == [kind]


def test_a_notchs_wall_is_an_end(files):
    files.add_screw([-1580.5 - 60, 0, 0], length_mm=310)
    (fault,) = files.faults()
    assert fault.kind == "end-distance"
    assert "has 60.0 mm" in fault.message


def test_a_bar_along_the_grain_needs_only_its_edge_distance(files):
    files.add_screw([-3000, 80 - 24, -160], (1, 0, 0))
    assert files.faults() == []
    files.move(files.fasteners[-1], [0, 1, 0])
    assert [fault.kind for fault in files.faults()] == ["edge-distance"]


def test_a_crossed_pair_needs_one_and_a_half_diameters(files):
    slope = np.sqrt(0.5)
    files.add_screw([-2570, 0, 0], (slope, 0, -slope), loading="axial")
    files.add_screw([-2430, 12, 0], (-slope, 0, -slope), loading="axial")
    assert files.faults() == []
    files.move(files.fasteners[-1], [0, -1, 0])
    assert [fault.kind for fault in files.faults()] == ["spacing"]


def test_thin_screws_take_the_nails_table():
    def least(diameter, is_predrilled=False, through_steel=False, density=390):
        conditions = {"is_predrilled": is_predrilled, "through_steel": through_steel, "density": density}
        return least_distances("screw", "lateral", diameter, **conditions)[:4]

    assert least(4) == (40, 20, 60, 28)
    assert least(6) == (72, 30, 90, 60)
    assert least(6, density=430) == (90, 42, 120, 72)
    assert least(6, is_predrilled=True, through_steel=True) == pytest.approx((21, 16.8, 72, 42))


CASES = [
    Case("shallow", "overlapping", "planar-milled", "steel"),
    Case("shallow", "segmented", "faceted", "none"),
    Case("shallow", "progressive", "planar", "glulam"),
    Case("steep", "zollinger", "planar-milled", "none"),
    Case("steep", "mixed", "surface-normal", "steel"),
    Case("steep", "woven", "surface-normal", "none"),
    Case("shallow", "woven", "planar-milled", "glulam"),
    Case("fea_hypar", "overlapping", "planar", "none"),
    Case("fea_example_shell", "overlapping", "surface-normal", "steel"),
    Case("singular_trimmed_holes", "mixed", "planar-milled", "none"),
]


@pytest.mark.parametrize("case", CASES, ids=str)
def test_the_product_gives_an_error_for_every_fault_and_most_connections_have_none(case, tmp_path, request):
    if case.is_real:
        request.getfixturevalue("test_data")
    survey.write_case(case, tmp_path)
    outcome = survey.examine(tmp_path)
    assert [str(fault) for fault in outcome.missed] == []
    troubled = outcome.refused | {fault.connection for fault in outcome.faults}
    assert len(outcome.connections) >= 10
    assert len(troubled) < len(outcome.connections) / 2
