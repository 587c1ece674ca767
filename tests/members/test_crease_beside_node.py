"""A mitre that lies just outside a lap leans into the member that crosses there."""

import numpy as np

from tests.shapes import codes, nurbs, shell_of


def test_a_mitre_just_beside_a_lap_is_cut_back_to_the_crossing_member():
    # The crease is at x = 0, and the crossing member's side 10 mm from it. The mitre leans 50 mm over the depth.
    roof = nurbs([[(x, y, z) for y in (-2, 2)] for x, z in ((-3, -0.5), (0, 0), (3, 0.2))])
    shell = shell_of(roof, grid__spacing_m=1.6, grid__origin_m=[0.085, 0], structure__enabled=False)
    assert "members-collide" not in codes(shell)
    before = [member for member in shell.members if member.family == "A" and member.middle[0] < 0]
    assert len(before) == 3
    for member in before:
        assert np.max(shell.solids[member.id].vertices[:, 0]) < 0.010 + 1e-4
