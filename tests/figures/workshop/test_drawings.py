"""The figures on the sheets, against closed forms or against the tables that the other files here test."""

import base64
import json
import math
import re
import zlib
from collections import Counter

import numpy as np
import pytest
from pytest import approx

from tests.figures.workshop.choices import CLEARANCE
from tests.figures.workshop.roofs import SLOPE
from tests.figures.workshop.setting_out import splice_layout
from tests.figures.workshop.sheets import Drawing, lines_of, numbers_in, pdf_pages
from tests.figures.workshop.written import assert_row, assert_rows, parsed

CUT_HEADINGS = {
    "x": "x_mm",
    "y": "y_mm",
    "z": "z_mm",
    "skew": "skew_deg",
    "lean": "lean_deg",
    "tilt x": "tilt_x_deg",
    "tilt z": "tilt_z_deg",
}
SHEETS = [("slope", "A01-02"), ("slope", "B01-01"), ("vault", "A02-01"), ("helix", "A01-01"), ("ring", "A01-01")]


def shown(value, decimals=1):
    """As it is printed with so many decimals."""
    return None if value is None else approx(value, abs=0.52 * 10**-decimals)


def drawing_of(written, name):
    return Drawing(written.folder / "dxf" / f"{name}.dxf")


def listed_cuts(written, name):
    """Slots and dowel holes are left to the details, and drillings to their own table."""
    return [
        row
        for row in written.rows("cuts", member=name, depth_mm=None)
        if row["kind"] not in ("slot", "dowel-hole", "taper")
    ]


def assert_table_of_cuts(written, name):
    expected = []
    for row in listed_cuts(written, name):
        cells = {heading: shown(row[column]) for heading, column in CUT_HEADINGS.items()}
        cells |= {"no.": row["cut"], "cut": row["kind"], "at": row["at"], "meets": row["meets"]}
        cells["face"] = None if row["face"] == "through" else row["face"]
        cells["left"] = shown(row["left_mm"], 0)
        cells["size"] = {"hole": "Ø17.0", "splice": "SP1"}.get(row["kind"], shown(row["size_mm"]))
        expected.append(cells)
    assert_rows(drawing_of(written, name).table(["no.", "cut"]), expected)


@pytest.mark.parametrize(("roof", "name"), SHEETS[:3], indirect=["roof"])
def test_the_table_of_cuts(roof, name):
    assert_table_of_cuts(roof.written, name)


def test_the_table_of_cuts_with_splayed_walls(tapered):
    assert_table_of_cuts(tapered, "B01-01")


@pytest.mark.parametrize(("roof", "name"), SHEETS[2:], indirect=["roof"])
def test_the_table_of_clamps_and_the_form_face(roof, name):
    drawing = drawing_of(roof.written, name)
    clamps = roof.written.table(f"press/{name}")
    expected = []
    for row in clamps:
        cells = {
            "no.": row["clamp"],
            "x": shown(row["x_mm"]),
            "y": shown(row["y_mm"]),
            "angle": shown(row["angle_deg"]),
        }
        if "z_mm" in row:
            lift = math.degrees(math.asin(row["direction_z"]))
            cells |= {"z": shown(row["z_mm"]), "lift": shown(lift), "roll": shown(row["roll_deg"])}
        expected.append(cells)
    assert_rows(drawing.table(["no.", "x", "y", "angle"]), expected)
    ticks = np.array([points[0] for points in drawing.polylines("FORM") if len(points) == 2])
    assert ticks - ticks[0] == approx(np.array([(row["x_mm"], row["y_mm"]) for row in clamps]), abs=0.02)


@pytest.mark.parametrize(
    ("roof", "face"), [("vault", "bottom"), ("helix", "bottom"), ("ring", "left")], indirect=["roof"]
)
def test_the_face_that_lies_on_the_form(roof, face):
    (title,) = drawing_of(roof.written, "A01-01").starting("FORM FACE")
    assert f"{face} face" in title.words


@pytest.mark.parametrize(("roof", "name"), SHEETS, indirect=["roof"])
def test_the_title_block(roof, name):
    row = roof.written.row("members", id=name)
    step = roof.written.row("assembly", member=name)
    block = drawing_of(roof.written, name).title_block()
    assert block.pop("Fingerprint") == row["fingerprint"]
    assert block["Line"].startswith(row["line"])
    assert block["Lamellas"].endswith(row["stacked_across"])
    figures = {heading: numbers_in(re.sub(r"\b[A-Z]\d[\d-]*", "", words)) for heading, words in block.items()}
    radii = [radius for radius in (row["min_radius_m"], row["cross_radius_m"]) if radius and math.isfinite(radius)]
    expected = {
        "Grade": [30, 14080, 2],
        "Section": [row["width_mm"], row["depth_mm"]],
        "Length": [shown(1000 * row["length_m"], 0)],
        "Weight": [approx(step["weight_kg"], abs=0.55)],
        "Line": [shown(row["start_m"], 3), shown(row["end_m"], 3)],
        "Assembly": [step["step"]],
        "Findings": [],
        "Type": [],
        "Blank": [row["blank_width_mm"], row["blank_depth_mm"], shown(1000 * row["blank_length_m"], 0)],
        "Lamellas": [row["lamellas"], row["lamella_mm"]],
        "Inner radius": [shown(radius, 2) for radius in radii],
        "k_r, k_cut": [shown(row["k_r"], 3), shown(row["k_cut"], 3)],
        "Method": [] if row["method"] == "straight" else [approx(row["press_deviation_mm"], abs=0.006)],
        "Set-up": [],
    }
    if row["cross_lamellas"]:
        expected["and"] = [row["cross_lamellas"], row["cross_lamella_mm"]]
        assert block["and"].endswith("all T21")
    else:
        expected["Lay-up"] = []
        assert block["Lay-up"] == "all T21"
    for setup in roof.written.rows("setups", member=name):
        assert setup["setup"] in block["Set-up"]
        expected["Set-up"] = [] if setup["form"] == name else [shown(setup["deviation_mm"])]
    assert_row(figures, expected)


def test_a_tapered_member_s_title_block_table_and_detail(tapered):
    drawing = drawing_of(tapered, "A01-01")
    block = drawing.title_block()
    assert block["Section"].startswith("140–200 × 380–440 mm")
    assert numbers_in(block["k_r, k_cut"]) == [1, shown(tapered.row("members", id="A01-01")["k_cut"], 3)]
    knots = tapered.rows("cuts", member="A01-01", kind="taper")
    columns = {"no.": "cut", "x": "x_mm", "y": "y_mm", "z": "z_mm", "width": "size_mm", "depth": "left_mm"}
    expected = [{heading: shown(row[column]) for heading, column in columns.items()} for row in knots]
    assert_rows(drawing.table(["no.", "x", "y", "z", "width"]), expected)
    labels = [numbers_in(text.words) for text in sorted(drawing.texts) if text.angle and "×" in text.words]
    start = knots[0]["x_mm"]
    assert labels == [[shown(row["x_mm"] - start, 0), row["size_mm"], row["left_mm"]] for row in knots]


@pytest.mark.parametrize(("roof", "name"), SHEETS[:3], indirect=["roof"])
def test_every_dimension(roof, name):
    """In the order of the views: elevation, top view, form face, three sections, and the detail of a splice."""
    blank = next(blank for blank in roof.blanks if blank.member.id == name)
    line = blank.member.line
    length, rise, width = 1000 * np.array(blank.box)
    timber = np.ptp([blank.millimetres(corner)[0] for corner in blank.member.corners()])
    expected = [("x", length), ("y", rise), ("y", width), ("x", timber)]
    if name.startswith("A") and roof.shape is not SLOPE:
        expected.append(("x", roof.written.table(f"press/{name}")[-1]["x_mm"]))
    expected += [("y", 1000 * blank.depth), ("x", 1000 * line.width), ("y", 1000 * line.depth)] * 3
    if any(end.kind == "splice" for end in blank.member.ends):
        expected += [("y", 1000 * line.depth), ("x", 1000 * line.width)]
    found = [one for one in drawing_of(roof.written, name).dimensions() if one.direction != "ordinate"]
    wanted = [(direction, approx(size, abs=0.3)) for direction, size in expected]
    assert [(one.direction, float(one.words)) for one in found] == wanted
    assert [(one.direction, one.measured) for one in found] == wanted


@pytest.mark.parametrize(("roof", "name"), SHEETS[:3], indirect=["roof"])
def test_ordinates_point_at_the_cuts_from_the_datum(roof, name):
    cuts = [row for row in listed_cuts(roof.written, name) if row["kind"] != "hole"]
    found = [one for one in drawing_of(roof.written, name).dimensions() if one.direction == "ordinate"]
    assert [numbers_in(one.words) for one in found] == [[row["cut"], shown(row["x_mm"])] for row in cuts]
    places = [(row["x_mm"], row["x_mm"], row["y_mm"]) for row in cuts]
    assert np.array([(one.measured, one.x, one.y) for one in found]) == approx(np.array(places), abs=0.01)


@pytest.mark.parametrize(("roof", "name"), [*SHEETS[:3], ("vault", "B01-01")], indirect=["roof"])
def test_the_sections_give_their_place_their_bevel_and_both_sides(roof, name):
    blank = next(blank for blank in roof.blanks if blank.member.id == name)
    line = blank.member.line
    drawing = drawing_of(roof.written, name)
    bevel = abs(math.degrees(math.atan(line.cross_slope)))
    places = [
        blank.millimetres(line.axis(station))[0] for station in np.linspace(blank.member.start, blank.member.end, 3)
    ]
    assert [numbers_in(text.words) for text in drawing.starting("x ")] == [[shown(x, 0), shown(bevel)] for x in places]
    sides = [shown(1000 * (line.depth + side * line.cross_slope * line.width / 2)) for side in (1, -1)]
    assert [numbers_in(text.words) for text in drawing.starting("left ")] == [sides] * 3


@pytest.mark.parametrize(("roof", "name"), [SHEETS[0], SHEETS[2]], indirect=["roof"])
def test_the_detail_of_a_splice(roof, name):
    layout = splice_layout(roof.written)
    drawing = drawing_of(roof.written, name)
    slot_length = 1000 * (layout.plate_length + 2 * CLEARANCE)
    (make_up,) = drawing.starting("2 × slot")
    parts = [2, 1000 * layout.slot_width, slot_length, len(layout.dowels()), 8]
    assert numbers_in(make_up.words) == approx(parts, abs=0.051)

    running = [text for text in drawing.texts if text.layer == "DIMENSIONS"]
    heights = [float(text.words) for text in sorted(running, key=lambda text: text.y) if not text.angle]
    assert heights == approx(sorted({0, *(round(1000 * z, 6) for _, z in layout.dowels())}), abs=0.051)
    along = sorted({0, slot_length, *(1000 * x for x, _ in layout.dowels())}, reverse=name.endswith("01"))
    across = [35, 0, -35]  # seen from the start, so that the member's left is on the left
    assert [float(text.words) for text in sorted(running) if text.angle] == approx(along + across, abs=0.051)


def test_the_plan_lies_on_the_model_and_gives_its_size(slope):
    drawing = drawing_of(slope.written, "plan")
    lines = [1000.0 * np.array([start, end]) for _, start, end in SLOPE.plan]
    assert np.array(drawing.polylines("LINES")) == approx(np.array(lines), abs=0.02)
    sizes = [(one.direction, float(one.words), one.measured) for one in drawing.dimensions()]
    assert sizes == [("x", 7000, approx(7000)), ("y", 5000, approx(5000))]
    (tick,) = drawing.polylines("SPLICES")
    assert np.mean(tick, axis=0) == approx(1000 * SLOPE.lines[0].surface(SLOPE.splice)[:2], abs=0.02)


@pytest.fixture(scope="module")
def pages(vault):
    return pdf_pages(vault.written.folder / "drawings.pdf")


def table_on(page, first_heading):
    lines = [[parsed(text.words) for text in line] for line in lines_of(page)]
    start = next(index for index, line in enumerate(lines) if line[0] == first_heading)
    return lines[start], lines[start + 1 : -1]


def test_the_order_of_assembly_in_the_pdf(vault, pages):
    headings, rows = table_on(pages[1], "step")
    assert headings == ["step", "member", "slides home", "truck", "kg", "centre x, m", "y", "z"]
    expected = []
    for row in vault.written.table("assembly"):
        centre = [shown(row[f"centre_{axis}_m"], 2) for axis in "xyz"]
        weight = approx(row["weight_kg"], abs=0.55)
        expected.append([row["step"], row["member"], "straight down", row["truck"], weight, *centre])
    assert rows == expected


def test_the_list_of_members_in_the_pdf(vault, pages):
    headings, rows = table_on(pages[2], "member")
    assert headings[4:] == ["length, mm", "section", "radius, m", "lamellas", "k_r", "kg", "type"]
    expected = []
    for row in vault.written.table("members"):
        cells = [row["id"], row["blank_type"], row["method"], row["fingerprint"], shown(1000 * row["length_m"], 0)]
        cells.append(f"{row['width_mm']:g} × {row['depth_mm']:g}")
        if math.isfinite(row["min_radius_m"]):
            cells.append(shown(row["min_radius_m"], 2))
        weight = approx(vault.written.row("assembly", member=row["id"])["weight_kg"], abs=0.55)
        cells += [f"{row['lamellas']:g} × {row['lamella_mm']:g}", row["k_r"], weight]
        expected.append([*cells, row["member_type"]])
    assert rows == expected


def test_the_pdf_and_the_report_show_a_member_s_sheets_as_its_dxf_does(vault, pages):
    drawing = drawing_of(vault.written, "A02-01")
    words = Counter([text.words for text in drawing.texts] + [one.words for one in drawing.dimensions()])
    sheet, details = pages[4:6]
    assert Counter(text.words for text in sheet + details if not text.words.startswith("page")) == words

    pdf_lines = [" ".join(text.words for text in line) for line in lines_of(sheet)]
    frame_right = max(x for x, _ in drawing.polylines("FRAME")[0])
    table_top = drawing.starting("CUTS")[0].y
    for line in lines_of(text for text in drawing.texts if text.x < frame_right and text.y < table_top):
        assert any(" ".join(text.words for text in line) in pdf_line for pdf_line in pdf_lines)

    html = (vault.written.folder / "report.html").read_text(encoding="utf-8")
    data = json.loads(re.search(r'<script id="data" type="application/json">(.*?)</script>', html, re.DOTALL)[1])
    packed = json.loads(zlib.decompress(base64.b64decode(data["sheets"][1])))
    assert Counter(text[-1] for _, texts in packed for text in texts) == words
