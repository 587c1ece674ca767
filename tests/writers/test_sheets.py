import io
import re
import zlib

import ezdxf
import numpy as np
import pypdf
import pytest
import shapely
from reportlab.pdfgen.canvas import Canvas

import gridtools
from gridtools.writers.briefs import briefs
from gridtools.writers.cut_dimensions import cuts_by_member
from gridtools.writers.sheets import dxf_template
from gridtools.writers.sheets.dxf import dxf_text
from gridtools.writers.sheets.list_sheets import assembly_sheets, member_list_sheets
from gridtools.writers.sheets.marks import PAPER, Label, Path, Sheet, flattened
from gridtools.writers.sheets.member_sheet import member_sheets
from gridtools.writers.sheets.overview import plan_in_place, plan_sheet
from gridtools.writers.sheets.pdf_binding import with_page_contents
from tests.shapes import hypar, moved, settings, shell_of, shift, sphere, vault


def collisions(sheet, framed=True):
    marks = list(flattened(sheet.marks))
    labels = [own for own in marks if isinstance(own, Label)]
    paths = [own for own in marks if isinstance(own, Path)]
    boxes = [shapely.polygons(own.box()) for own in labels]
    lines = [shapely.linestrings(np.vstack([own.points, own.points[: own.closed]])) for own in paths]
    names = [own.text for own in labels] + [own.layer for own in paths]
    found = [(names[a], names[b]) for a, b in shapely.STRtree(boxes + lines).query(boxes, "intersects").T if a != b]
    paper = shapely.box(9.9, 7.9, PAPER[0] - 7.9, PAPER[1] - 7.9)
    return found + [(name, "frame") for name, shape in zip(names, boxes + lines) if framed and not paper.covers(shape)]


def briefs_of(shell):
    return briefs(shell, cuts_by_member(shell.blanks))


def extremes(shell):
    own = briefs_of(shell)
    keys = (
        lambda b: b.blank.length,
        lambda b: b.blank.layup.radius,
        lambda b: b.blank.box[1],
        lambda b: len(b.blank.member.cuts),
    )
    return [pick(own, key=key) for key in keys for pick in (min, max)]


@pytest.mark.parametrize("sample", ["pavilion", "valley_roof", "blank_types"])
def test_no_text_lies_on_other_text_or_lines(sample, request):
    shell = request.getfixturevalue(sample)
    sheets = [
        sheet
        for brief in (extremes(shell) if sample == "valley_roof" else briefs_of(shell))
        for sheet in member_sheets(brief)
    ]
    for sheet in (*sheets, plan_sheet(shell), *assembly_sheets(shell), *member_list_sheets(shell)):
        assert collisions(sheet) == []
    plan = plan_in_place(shell)
    assert collisions(plan, framed=False) == []
    assert {own.id for own in shell.members} <= {own.text for own in plan.marks if isinstance(own, Label)}


@pytest.mark.parametrize(
    ("surface", "values"),
    [
        (
            hypar(21, 1),
            {"grid__spacing_m": 0.3, "grid__pattern": "triangular", "beam__width_mm": 40, "members__max_length_m": 22},
        ),
        (hypar(3, 3), {"grid__spacing_m": 0.6, "beam__depth_mm": 2000, "members__system": "segmented"}),
        (vault(12, 40, 2), {"press__clamp_spacing_mm": 100, "joints__lap": "lath"}),
        (sphere(3), {"members__system": "woven", "grid__spacing_m": 2.5}),
        (sphere(3), {"grid__spacing_m": 2.5}),
    ],
)
def test_nor_on_awkward_members(surface, values):
    for brief in extremes(shell_of(surface, press=True, **values)):
        for sheet in member_sheets(brief):
            assert collisions(sheet) == []


def test_a_dxf_is_sound_in_millimetres_and_its_dimensions_are_true(pavilion, pavilion_output):
    for blank in pavilion.blanks.blanks[::7]:
        document = ezdxf.readfile(pavilion_output / "dxf" / f"{blank.member.id}.dxf")
        audit = document.audit()
        assert (audit.errors, audit.fixes, document.units) == ([], [], ezdxf.units.MM)
        space = document.modelspace()
        outline = shapely.Polygon(space.query("LWPOLYLINE[layer=='BLANK']")[0].get_points("xy"))
        assert outline.area == pytest.approx(blank.length * blank.depth * 1e6, rel=1e-3)
        assert outline.bounds[:2] == pytest.approx((0, 0), abs=0.01)
        values = []
        for dimension in space.query("DIMENSION"):
            measured = dimension.get_measurement()
            values.append((measured.x if dimension.dimtype == 6 else measured) * dimension.override().get("dimlfac"))
            shown = next(own.dxf.text for own in dimension.virtual_entities() if own.dxftype() == "TEXT")
            assert float(shown.rpartition(" ")[2]) == pytest.approx(values[-1], abs=0.051)
        finished = shapely.Polygon(space.query("LWPOLYLINE[layer=='MEMBER']")[0].get_points("xy")).bounds
        assert pytest.approx(finished[2] - finished[0], abs=0.5) in values
        for size in (outline.bounds[2], 160, 320, 170):
            assert pytest.approx(size, abs=0.05) in values
        assert sum(own.dimtype == 6 for own in space.query("DIMENSION")) == sum(
            own.kind != "hole" for own in blank.member.cuts
        )


def test_the_plan_lies_on_the_model():
    shell = shell_of(moved(hypar(6, 4), shift(2_600_000, 500)))
    document = ezdxf.read(io.StringIO(dxf_text([plan_in_place(shell)])))
    assert not document.audit().errors
    (edge,) = document.modelspace().query("LWPOLYLINE[layer=='EDGE']")
    assert shapely.Polygon(edge.get_points("xy")).bounds == pytest.approx(
        (2.6e9 - 3000, 498_000, 2.6e9 + 3000, 502_000), abs=0.01
    )


def test_the_pdf_is_a3_with_bookmarks_and_true_scales(pavilion, pavilion_output):
    book = pypdf.PdfReader(pavilion_output / "drawings.pdf")
    spliced = {name for splice in pavilion.framing.splices for name in splice.members}
    *lines, joints, _, _, _ = book.outline
    assert [book.outline[-4].title, book.outline[-2].title] == ["Joints", "Steel parts"]
    pages = book.pages[: book.get_destination_page_number(joints)]
    further_tables = [page for page in pages if re.search(r"-\d\d  (CLAMPS|LAP SCREWS|DRILLINGS)", page.extract_text())]
    assert len(further_tables) < len(pavilion.members) / 4
    assert len(pages) == 3 + len(pavilion.members) + len(spliced) + len(further_tables)
    assert [float(size) * 25.4 / 72 for size in book.pages[0].mediabox[2:]] == pytest.approx([420, 297])
    assert [own.title for own in book.outline[:4]] == ["Plan", "Assembly order", "Member list", "Line A01"]
    bookmarks = [own for group in lines if isinstance(group, list) for own in group]
    assert [own.title for own in bookmarks] == [own.id for own in pavilion.members]
    page = book.pages[book.get_destination_page_number(bookmarks[9])]
    text, blank = page.extract_text(), pavilion.blanks.blanks[9]
    assert all(word in text for word in (blank.member.id, "GL28c", pavilion.fingerprints[blank.member.id], "KEY PLAN"))
    scale = float(text.partition("ELEVATION 1:")[2].split()[0])
    operations = page.get_contents().operations
    assert next(float(values[0]) for values, name in operations if name == b"cm" and values[0] != 1) == pytest.approx(
        72 / 25.4
    )
    brown = next(
        k for k, (values, name) in enumerate(operations) if name == b"RG" and abs(values[0] - 150 / 255) < 1e-3
    )
    drawn = operations[brown : next(k for k in range(brown, len(operations)) if operations[k][1] == b"h")]
    outline = shapely.Polygon([values for values, name in drawn if name in (b"m", b"l")])
    assert outline.area * scale**2 == pytest.approx(blank.length * blank.depth * 1e6, rel=2e-3)


@pytest.mark.parametrize("name", ["Dach %%c ^J \\U+0041 {x} (y) <b>&", "屋顶", "Крыша", "two\nlines"])
def test_the_user_s_text_stays_text(tmp_path, name):
    gridtools.write(gridtools.build(gridtools.make_model(hypar(2, 2), name=name), settings()), tmp_path, ["dxf", "pdf"])
    document = ezdxf.readfile(tmp_path / "dxf" / "A01-01.dxf")
    assert not document.audit().errors
    escaped = name.replace("\n", " ").replace("%%", "%%%%%%").replace("^", "^ ").replace("\\", "\\U+005C")
    assert escaped in [own.dxf.text for own in document.modelspace().query("TEXT")]
    assert name.replace("\n", " ") in pypdf.PdfReader(tmp_path / "drawings.pdf").pages[0].extract_text()


@pytest.fixture
def fresh_templates():
    dxf_template.template.cache_clear()
    yield
    dxf_template.template.cache_clear()


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("$HANDSEED\n  5\n", "$HANDSEED\n5\n", "0 places for the field `next_handle`"),
        ("TABLE\n  2\nBLOCK_RECORD", "TABLE\n2\nBLOCK_RECORD", "0 places for the field `records`"),
        ("  2\nBLOCKS\n", "2\nBLOCKS\n", "0 places for the field `blocks`"),
        ("  2\nENTITIES\n", "2\nENTITIES\n", "0 places for the field `entities`"),
        ("987654.0", "987654", "0 places for the field `height`"),
        ("876543.0", "876543.0\n 12\n876543.0", "2 places for the field `x`"),
        ("765432.0", "7.65432e5", "0 places for the field `y`"),
        (" @ ", " at ", "0 places for the date"),
    ],
)
def test_no_dxf_is_made_if_ezdxf_writes_its_text_otherwise(monkeypatch, fresh_templates, old, new, words):
    write = ezdxf.document.Drawing.write

    def write_otherwise(document, stream):
        usual = io.StringIO()
        write(document, usual)
        assert old in usual.getvalue()
        stream.write(usual.getvalue().replace(old, new))

    monkeypatch.setattr(ezdxf.document.Drawing, "write", write_otherwise)
    with pytest.raises(RuntimeError, match=words):
        dxf_text([Sheet([Label(0, 0, "A01")], 1)])


def numbered_pages(count):
    canvas = Canvas(None, invariant=1, initialFontName="Helvetica")
    canvas.setTitle("/Contents 1 0 R /Size 2 trailer startxref")
    for number in range(count):
        canvas.drawString(10, 10, f"page {number}")
        canvas.showPage()
    return canvas.getpdfdata()


def test_compressed_content_is_bound_into_its_own_page():
    contents = [zlib.compress(b"BT /F1 9 Tf 10 99 Td (sheet %d) Tj ET\n" % number) for number in range(12)]
    book = pypdf.PdfReader(io.BytesIO(with_page_contents(numbered_pages(12), contents)), strict=True)
    texts = [page.extract_text().split() for page in book.pages]
    assert texts == [["sheet", str(number), "page", str(number)] for number in range(12)]
    assert book.metadata.title == "/Contents 1 0 R /Size 2 trailer startxref"


@pytest.mark.parametrize(
    ("old", "new"),
    [(b"/Kids", b"/Kidz"), (b"\n/Contents", b"\n/Contentz"), (b"\nxref", b"\nXRef"), (b"\n2 0 obj", b"\n9 0 obj")],
)
def test_no_pdf_is_made_if_reportlab_builds_its_file_otherwise(old, new):
    pdf = numbered_pages(1)
    assert old in pdf
    with pytest.raises(RuntimeError, match="cannot add the drawings"):
        with_page_contents(pdf.replace(old, new), [zlib.compress(b"")])


def test_no_pdf_is_made_with_a_page_too_few():
    with pytest.raises(RuntimeError, match="2 pages, not 1"):
        with_page_contents(numbered_pages(2), [zlib.compress(b"")])
