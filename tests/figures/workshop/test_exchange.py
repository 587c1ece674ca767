"""The figures in the BTLx files, in model.3dm and in the report."""

import json
import math
import re
from xml.etree import ElementTree

import numpy as np
import pytest
import rhino3dm
from pytest import approx

from tests.figures.workshop.beams import nodes_of
from tests.figures.workshop.choices import DENSITY
from tests.figures.workshop.roofs import SLOPE
from tests.figures.workshop.setting_out import splice_layout
from tests.figures.workshop.sheets import numbers_in
from tests.figures.workshop.written import assert_row, assert_rows, parsed, point_of

LAPPED = ["slope", "vault"]


def btlx(written, name):
    return ElementTree.parse(written.folder / "cnc" / f"{name}.btlx")


def box_of(element):
    return [float(element.get(name)) for name in ("Length", "Height", "Width")]


def position_of(element):
    """Its point, x and y."""
    return [np.array([float(vector.get(axis)) for axis in "XYZ"]) for vector in element.find(".//{*}Position")]


@pytest.mark.parametrize("roof", LAPPED, indirect=True)
def test_the_raw_part_is_the_blank_s_box_and_the_part_lies_in_it_and_in_the_world(roof):
    for number, blank in enumerate(roof.blanks, 1):
        member = blank.member
        document = btlx(roof.written, member.id)
        raw_part = document.find(".//{*}Rawpart")
        part = document.find(".//{*}Part")
        assert box_of(raw_part) == approx(1000 * np.array(blank.box), abs=0.3)

        sections = [member.line.section(station) for station in np.linspace(*blank.timber(), 201)]
        corners = blank.millimetres(np.vstack(sections))
        assert box_of(part) == approx(np.ptp(corners, axis=0), abs=0.3)
        assert position_of(raw_part.find("{*}PartRefs"))[0] == approx(corners.min(axis=0), abs=0.3)
        origin, x, y = position_of(part.find("{*}Transformations"))
        assert origin == approx(1000 * blank.datum + corners.min(axis=0) @ blank.axes, abs=0.3)
        assert np.array([x, y]) == approx(blank.axes[:2], abs=1e-5)

        assert float(part.get("Weight")) == approx(member.weight, abs=0.15)
        for element in (raw_part, part):
            labels = [element.get(name) for name in ("SingleMemberNumber", "Count", "Annotation", "TimberGrade")]
            assert labels == [str(number), "1", member.id, "GL30h"]


@pytest.mark.parametrize(
    ("roof", "name"), [("vault", "A02-01"), ("vault", "B01-01"), ("ring", "A01-01")], indirect=["roof"]
)
def test_the_lamellas_in_btlx(roof, name):
    row = roof.written.row("members", id=name)
    columns = ("blank_type", "fingerprint", "lamella_mm", "lamellas", "stacked_across", "lay_up")
    expected = {column: row[column] for column in columns}
    if math.isfinite(row["min_radius_m"]):
        expected["inner_radius_mm"] = 1000 * row["min_radius_m"]
    if row["cross_lamellas"]:
        expected |= {column: row[column] for column in ("cross_lamella_mm", "cross_lamellas")}
        expected |= {"cross_stacked_across": "depth", "cross_inner_radius_mm": 1000 * row["cross_radius_m"]}
    for tag in ("Rawpart", "Part"):
        attributes = btlx(roof.written, name).find(f".//{{*}}{tag}/{{*}}UserAttributes")
        assert_row({element.get("Name"): parsed(element.get("Value")) for element in attributes}, expected)


def parameter(processing, name):
    return float(processing.find(f"{{*}}{name}").text)


def test_btlx_drills_and_slots_where_the_table_of_cuts_says(vault):
    """In a bent blank each has a reference plane of its own, and runs square to it."""
    document = btlx(vault.written, "A02-01")
    offset = position_of(document.find(".//{*}PartRefs"))[0]
    planes = {element.get("ID"): position_of(element) for element in document.iterfind(".//{*}UserReferencePlane")}
    processings = document.findall(".//{*}Drilling") + document.findall(".//{*}Slot")
    layout = splice_layout(vault.written)
    assert len(processings) == 2 + len(layout.dowels()) + layout.plates  # with the lap's bolt hole and washer seat
    for processing in processings:
        row = vault.written.row("cuts", member="A02-01", cut=int(processing.get("Name").split()[0]))
        origin, x, y = planes[processing.get("ReferencePlaneID")]
        along, across, over = np.array([x, y, np.cross(x, y)]) @ (point_of(row, "mm") - offset - origin)
        assert across == approx(parameter(processing, "StartY"), abs=0.01)
        assert parameter(processing, "Inclination") == 90
        if row["kind"] == "slot":
            assert parameter(processing, "Thickness") == approx(row["size_mm"])
            assert parameter(processing, "Depth") == approx(-over, abs=0.01)
            assert parameter(processing, "StartX") < along - 190
            assert parameter(processing, "StartX") + parameter(processing, "Length") > along + 190
        elif row["kind"] == "washer-seat":
            assert parameter(processing, "Diameter") == approx(row["size_mm"])
            assert along == approx(parameter(processing, "StartX"), abs=0.01)
            assert over < 0
            assert parameter(processing, "Depth") == approx(row["depth_mm"] - over, abs=0.01)
        else:
            assert parameter(processing, "Diameter") == approx(row["size_mm"])
            assert along == approx(parameter(processing, "StartX"), abs=0.01)
            half_way_through = 190 if row["kind"] == "hole" else 70
            assert half_way_through < -over < parameter(processing, "Depth") - half_way_through


def test_laths_in_btlx(with_laths):
    length, thickness = SLOPE.lath
    parts = btlx(with_laths.written, "fittings").findall(".//{*}Part")
    assert [part.get("SingleMemberNumber") for part in parts] == ["5", "6", "7", "8"]
    for part, node in zip(parts, nodes_of(SLOPE.lines)):
        assert box_of(part) == approx([1000 * length, 1000 * thickness, 140], abs=0.01)
        origin, x, y = position_of(part)
        assert np.array([x, y]) == approx(np.array([node.lines[0].direction, SLOPE.normal]), abs=1e-6)
        middle_of_underside = origin + 500 * length * x + 70 * np.cross(x, y)
        assert middle_of_underside == approx(1000 * (node.point - [0, 0, thickness / SLOPE.normal[2]]), abs=0.01)


def objects_on(written, layer):
    model = rhino3dm.File3dm.Read(str(written.folder / "model.3dm"))
    found = [item for item in model.Objects if model.Layers[item.Attributes.LayerIndex].Name == layer]
    return model, found


@pytest.mark.parametrize(
    ("layer", "table"),
    [("blanks", "members"), *((name, name) for name in ("lines", "members", "steel", "panels", "splices"))],
)
def test_each_object_in_the_model_has_its_row_as_user_text(vault, layer, table):
    assert_objects(vault.written, layer, table)


def test_a_lath_is_a_fitting_in_the_model_but_a_splice_s_plate_is_steel(with_laths, vault):
    assert_objects(with_laths.written, "fittings", "fittings")
    assert objects_on(vault.written, "fittings")[1] == []
    on_steel = {item.Attributes.Name for item in objects_on(vault.written, "steel")[1]}
    assert on_steel == set(vault.written.column("fittings", "id"))


def assert_objects(written, layer, table):
    _model, found = objects_on(written, layer)
    rows = written.table(table)
    assert [item.Attributes.Name for item in found] == [row["id"] for row in rows]
    for item, row in zip(found, rows):
        texts = {column: parsed(text) for column, text in item.Attributes.GetUserStrings()}
        assert dict.fromkeys(row) | texts == row


def volume_of(mesh):
    points = np.array([(point.X, point.Y, point.Z) for point in mesh.Vertices.ToPoint3dArray()])
    triangles = points[[mesh.Faces[index][:3] for index in range(len(mesh.Faces))]]
    return np.linalg.det(triangles - points[0]).sum() / 6


def test_the_model_s_meshes_belong_to_their_names(vault):
    _model, blanks = objects_on(vault.written, "blanks")
    volumes = [blank.volume for blank in vault.blanks]
    assert [volume_of(item.Geometry) for item in blanks] == approx(volumes, rel=2e-4)
    _model, members = objects_on(vault.written, "members")
    # Slots and dowel holes take a little more.
    weights = [member.weight for member in vault.members]
    assert [DENSITY * volume_of(item.Geometry) for item in members] == approx(weights, rel=0.015)


def report_of(written):
    return (written.folder / "report.html").read_text(encoding="utf-8")


def figures_in(html):
    return numbers_in(re.sub(r"<[^>]*>", " ", html).replace(",", "").replace("GL30h", ""))


def test_the_report_s_key_figures(vault):
    summary = vault.written.summary
    key_figures = re.search(r'<dl id="figures".*?</dl>', report_of(vault.written), re.DOTALL)[0]
    assert [figures_in(item) for item in re.findall(r"<div>.*?</div>", key_figures)] == [
        [round(summary["area_m2"]), round(100 * summary["glazable_share"])],
        [round(summary["length_m"])],
        [summary["members"], summary["member_types"], summary["splices"]],
        [round(summary["blank_volume_m3"], 1), round(100 * summary["waste_share"])],
        [round(summary["weight_kg"] / 1000, 1), summary["truck_loads"]],
        [round(summary["min_radius_m"], 2)],
        [round(summary["cost"], -1)],
        [round(summary["embodied_carbon_kg"] / 1000, 1)],
    ]


def test_the_report_s_carbon(vault):
    section = re.search(r'<section id="carbon">.*?</section>', report_of(vault.written), re.DOTALL)[0]
    *emitted, stored = vault.written.table("carbon")
    expected = []
    for row in emitted:
        expected += [row["mass_kg"] / 1000, row["factor"], row["embodied_kg"] / 1000] if row["mass_kg"] else []
    expected.append(sum(row["embodied_kg"] for row in emitted) / 1000)
    cells = re.findall(r'<td class="number">(.*?)</td>', section)
    assert list(map(float, cells)) == approx(expected, abs=0.0052)
    assert float(re.search(r"stores ([\d.]+) t", section)[1]) == round(stored["stored_kg"] / 1000, 1)


def test_the_report_s_members(vault):
    script = re.search(r'<script id="data" type="application/json">(.*?)</script>', report_of(vault.written), re.DOTALL)
    expected = []
    for row in vault.written.table("members"):
        step = vault.written.row("assembly", member=row["id"])
        bent = math.isfinite(row["min_radius_m"])
        cells = {
            "id": row["id"],
            "length": round(row["length_m"], 2),
            "radius": round(row["min_radius_m"], 2) if bent else None,
            "lamella": row["lamella_mm"],
            "kr": row["k_r"],
            "deviation": approx(row["press_deviation_mm"], abs=0.006) if bent else None,
            "weight": approx(step["weight_kg"], abs=0.55),
            "step": step["step"],
            "utilisation": None,
        }
        expected.append(cells)
    no_figures = ["type", "method", "state", "fingerprint", "part", "way", "meets", "notes", "plan", "sections"]
    assert_rows(json.loads(script[1])["members"], expected, but=no_figures)
