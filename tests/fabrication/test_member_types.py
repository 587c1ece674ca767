"""Member types, checked by laying the written solids on each other with nothing of the code that grouped them."""

import re
from dataclasses import replace
from itertools import combinations

import numpy as np
import pypdf
import pytest
from pytest import approx

import gridtools
from gridtools.fabrication.member_types import member_types
from tests.figures.workshop.sheets import lines_of, pdf_pages
from tests.parts.checker.files import _meshes, read_table
from tests.shapes import box, dome, hypar, polyline, shell_of
from tests.solids import manifold

SAME = 2e-4  # of a member's volume; a mirror image of its laps takes twenty times that


@pytest.fixture(scope="module")
def fanned():
    """Skewed laps on a sail vault, which a half turn lays on itself."""
    return shell_of(
        dome(12, 40),
        boundary=[box(-3.6, -3.6, 3.6, 3.6)],
        press=True,
        grid__spacing_m=1.6,
        grid__origin_m=[0.8, 0.8],
        beam__orientation="surface-normal",
        beam__width_mm=120,
        beam__depth_mm=240,
        members__max_length_m=5.6,
    )


@pytest.fixture(scope="module")
def folder(fanned, tmp_path_factory):
    folder = tmp_path_factory.mktemp("types")
    gridtools.write(fanned, folder, ["tables", "model", "pdf"])
    return folder


@pytest.fixture(scope="module")
def solids(folder):
    return {text["id"]: (vertices, triangles) for text, vertices, triangles in _meshes(folder / "model.3dm")["members"]}


def principal_frame(vertices, triangles):
    """A solid's centroid, and its principal axes as the columns of a rotation."""
    corners = vertices[triangles] - vertices[0]
    volumes = np.linalg.det(corners) / 6
    sums = corners.sum(axis=1)
    centroid = volumes @ sums / 4 / volumes.sum()
    moments = np.einsum("t,tki,tkj->ij", volumes, corners, corners) + np.einsum("t,ti,tj->ij", volumes, sums, sums)
    axes = np.linalg.eigh(moments / 20 / volumes.sum() - np.outer(centroid, centroid))[1]
    return vertices[0] + centroid, axes * np.linalg.det(axes)


def laid_on(solid, target):
    """The least share of the volume that two solids do not have in common, and the motion that gives it."""
    centre, axes = principal_frame(*solid)
    target_centre, target_axes = principal_frame(*target)
    fixed = manifold(*target)
    tries = []
    for signs in ([1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]):
        rotation = axes * signs @ target_axes.T
        shift = target_centre - centre @ rotation
        moved = manifold(solid[0] @ rotation + shift, solid[1])
        apart = moved.volume() + fixed.volume() - 2 * (moved ^ fixed).volume()
        tries.append((apart / fixed.volume(), rotation, shift))
    return min(tries, key=lambda found: found[0])


def test_the_solids_of_one_type_coincide_and_those_of_two_do_not(folder, solids):
    types = read_table(folder / "member_types.csv")
    members = {row["id"]: row for row in read_table(folder / "members.csv")}
    assert [row["count"] for row in types] == ["2"] * 8
    assert sorted(name for row in types for name in row["members"].split()) == sorted(solids)
    for row in types:
        first, second = row["members"].split()
        assert laid_on(solids[first], solids[second])[0] < SAME
        assert row["turned"] == second  # a half turn reverses every line
        for name, turned in ((first, "false"), (second, "true")):
            member = members[name]
            assert (member["member_type"], member["type_count"]) == (row["member_type"], "2")
            assert member["turned"].lower() == turned
            assert all(member[column] == row[column] for column in ("length_m", "width_mm", "depth_mm", "blank_type"))
    firsts = [row["members"].split()[0] for row in types]
    as_long = [pair for pair in combinations(firsts, 2) if len({members[name]["length_m"] for name in pair}) == 1]
    assert as_long
    assert all(laid_on(solids[one], solids[other])[0] > 5 * SAME for one, other in as_long)


def test_the_pdf_tells_where_each_cut_of_a_type_goes_on_each_member(folder, solids):
    rows = read_table(folder / "nodes.csv") + read_table(folder / "splices.csv")
    points = {row["id"]: 1000 * np.array([float(row[f"{axis}_m"]) for axis in "xyz"]) for row in rows}
    cuts = read_table(folder / "cuts.csv")
    drawn = {row["member_type"]: row["members"].split()[0] for row in read_table(folder / "member_types.csv")}
    text = " ".join(" ".join(word.words for word in line) for line in lines_of(pdf_pages(folder / "drawings.pdf")[3]))
    listed = re.findall(r"(M\d\d) (\w+-\d\d) (\d+) (\S+) ([NS]\d+) (\w+-\d\d)", text)
    motions = {member: laid_on(solids[drawn[name]], solids[member])[1:] for name, member in {row[:2] for row in listed}}
    assert set(motions) == set(solids)
    for name, member, number, kind, at, mate in listed:
        on_sheet = next(cut for cut in cuts if (cut["member"], cut["cut"]) == (drawn[name], number))
        rotation, shift = motions[member]
        assert points[on_sheet["at"]] @ rotation + shift == approx(points[at], abs=5)
        assert any((cut["member"], cut["kind"], cut["at"], cut["meets"]) == (member, kind, at, mate) for cut in cuts)


def test_each_member_s_bookmark_leads_to_the_one_sheet_of_its_type(folder):
    book = pypdf.PdfReader(folder / "drawings.pdf")
    texts = [page.extract_text() for page in book.pages]
    marks = [mark for entry in book.outline for mark in (entry if isinstance(entry, list) else [entry])]
    pages = {mark.title: book.get_destination_page_number(mark) for mark in marks}
    steps = {row["member"]: row["step"] for row in read_table(folder / "assembly.csv")}
    assert sum("KEY PLAN" in text for text in texts) == 8
    for row in read_table(folder / "members.csv"):
        sheet = " ".join(texts[pages[row["id"]]].split())
        stations = [f"{float(row[column]):.3f}" for column in ("start_m", "end_m")]
        way = ["turned", *stations[::-1]] if row["turned"].lower() == "true" else ["as drawn", *stations]
        assert f"{row['member_type']} 2 off" in sheet
        assert " ".join([row["id"], *way, steps[row["id"]]]) in sheet.replace(" yes ", " ")
        assert not re.search(r"\b[NS]\d\d", sheet), "it names a node or a splice of only one member"
        assert pages[f"Line {row['line']}"] == pages[f"{row['line']}-01"]


def test_workers_write_the_same_pdf(fanned, folder, tmp_path, monkeypatch):
    monkeypatch.setattr("gridtools.writers.output._MEMBERS_PER_WORKER", 1)
    gridtools.write(fanned, tmp_path, ["pdf"], jobs=2)
    assert (tmp_path / "drawings.pdf").read_bytes() == (folder / "drawings.pdf").read_bytes()


def beams(*lengths):
    curves = [polyline((-length / 2, y), (length / 2, y)) for y, length in enumerate(lengths)]
    return shell_of(hypar(10, 10), curves=curves, grid__pattern="curves")


def test_lengths_on_either_side_of_a_fingerprint_s_rounding_are_one_type():
    shell = beams(4.00067, 4.00069, 4.0014)
    assert shell.fingerprints["A01-01"] != shell.fingerprints["A02-01"]
    assert [member_type.members for member_type in shell.member_types] == [("A01-01", "A02-01"), ("A03-01",)]


def test_a_mirror_image_is_another_type():
    def types(skew):
        curves = [polyline((-3, y), (3, y)) for y in (-2, 2)]
        curves += [polyline((0.7, -3), (1.3, -1)), polyline((1 - skew, 1), (1 + skew, 3))]
        shell = shell_of(hypar(10, 10), curves=curves, grid__pattern="curves")
        return {shell.type_of[member.id].id for member in shell.members if member.length > 5}

    assert (len(types(0.3)), len(types(-0.3))) == (1, 2)


def with_cut(member, kind, change):
    first = next(cut for cut in member.cuts if cut.kind == kind)
    return replace(member, cuts=tuple(change(cut) if cut is first else cut for cut in member.cuts))


def leaning(cut):
    face, *others = cut.faces
    normal = face.normal + 0.005 * np.cross(face.normal, [0.6, 0.48, 0.64])
    return replace(cut, faces=(face._replace(normal=normal / np.linalg.norm(normal)), *others))


@pytest.mark.parametrize(
    "change",
    [
        lambda member: with_cut(member, "hole", lambda cut: replace(cut, axis=cut.axis + np.array([0, 0.001, 0]))),
        lambda member: with_cut(member, "hole", lambda cut: replace(cut, diameter=cut.diameter + 0.001)),
        lambda member: with_cut(member, "cheek", leaning),
        lambda member: with_cut(member, "cheek", lambda cut: replace(cut, corners=cut.corners + 0.001)),
        lambda member: with_cut(member, "lap", leaning),
        lambda member: with_cut(member, "splice", leaning),
        lambda member: replace(
            member, housings=tuple(own._replace(origin=own.origin + 0.001) for own in member.housings)
        ),
    ],
)
def test_a_millimetre_in_any_cut_makes_another_type(fanned, change):
    blank = next(
        blank for blank in fanned.blanks.blanks if {"hole", "cheek"} <= {cut.kind for cut in blank.member.cuts}
    )
    same = replace(blank, member=replace(blank.member, id="same"))
    changed = replace(blank, member=replace(change(blank.member), id="changed"))
    assert [len(found.members) for found in member_types([blank, same, changed], set())] == [2, 1]


def test_another_blank_or_an_error_makes_another_type(fanned):
    blank = fanned.blanks.blanks[0]
    same = replace(blank, member=replace(blank.member, id="same"))
    longer = replace(same, span=(blank.span[0], blank.span[1] + 0.01))
    assert len(member_types([blank, longer], set())) == len(member_types([blank, same], {"same"})) == 2
