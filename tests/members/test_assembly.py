import numpy as np
import pytest

from tests.shapes import freeform, hypar, moved, shell_of, shift, vault
from tests.solids import CM3, manifolds


def assert_every_member_slides_home(shell):
    """Draw each solid back along its direction, past the solids that are already up."""
    shapes = manifolds(shell.solids)
    up = []
    boxes = np.zeros((0, 6))
    for step in shell.assembly.steps:
        for distance in (0.01, 0.1, 0.25, 0.6) if step.direction is not None else ():
            moving = shapes[step.member].translate(-distance * step.direction)
            box = np.array(moving.bounding_box())
            for index in np.flatnonzero((boxes[:, :3] < box[3:]).all(axis=1) & (boxes[:, 3:] > box[:3]).all(axis=1)):
                assert (moving ^ shapes[up[index]]).volume() < 10 * CM3, (step.member, up[index], distance)
        up.append(step.member)
        boxes = np.vstack([boxes, shapes[step.member].bounding_box()])
    assert sorted(up) == sorted(shapes)


@pytest.mark.parametrize(
    "values",
    [
        {"members__max_length_m": 7},
        {"grid__pattern": "triangular", "members__max_length_m": 9},
        {"members__system": "zollinger"},
        {"members__system": "mixed"},
        {"members__system": "progressive", "members__primary_every": 2},
        {"members__system": "woven", "members__max_length_m": 9},
        {"beam__orientation": "faceted"},
    ],
)
def test_the_order_can_be_followed(values):
    shell = shell_of(freeform(), grid__spacing_m=2.6, grid__angle_deg=25, **values)
    assert not shell.assembly.findings
    assert_every_member_slides_home(shell)


def test_plane_beams_are_lowered_straight_down_with_the_first_layer_first(valley_roof):
    steps = valley_roof.assembly.steps
    assert all(step.direction.tolist() == [0, 0, -1] for step in steps)
    assert [step.member[0] for step in steps] == sorted(step.member[0] for step in steps)


def test_a_member_whose_laps_fan_out_too_far_to_be_skewed_is_reported_with_its_joints():
    values = {"grid__angle_deg": 90, "grid__origin_m": [0.08, 0], "family__A__spacing_m": 0.16, "beam__width_mm": 60}
    shell = shell_of(
        vault(0.6, 20, 1), beam__orientation="surface-normal", beam__surface_at="bottom", press=True, **values
    )
    finding = next(finding for finding in shell.assembly.findings if finding.subject == "B01-01")
    laps = [cut.at for cut in shell.framing.by_id["B01-01"].cuts if cut.kind == "lap"]
    assert len(laps) == 2
    assert all(node in finding.message for node in laps)
    assert shell.pressing_of["B01-01"].method == "none"
    assert_every_member_slides_home(shell)


def test_a_purlin_that_follows_the_normal_slides_in_along_it():
    shell = shell_of(vault(10, 35), beam__orientation="surface-normal", grid__spacing_m=2.5)
    for step in (step for step in shell.assembly.steps if step.member[0] == "B"):
        point = shell.framing.by_id[step.member].axis.points[0] * [1, 0, 1]
        assert step.direction == pytest.approx(-point / np.linalg.norm(point), abs=1e-6)


def test_a_lower_sheet_goes_up_before_the_one_over_it():
    shell = shell_of([moved(hypar(5, 5), shift(0, 0, 3)), hypar(5, 5)], grid__spacing_m=2)
    heights = [round(shell.framing.by_id[step.member].axis.points[0, 2]) for step in shell.assembly.steps]
    assert heights == sorted(heights)
