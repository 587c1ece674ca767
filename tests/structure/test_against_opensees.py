import numpy as np
import pytest

import gridtools
from gridtools.structure.creep import design_state
from gridtools.structure.fem.second_order import solve_second_order
from gridtools.structure.fem.solver import System
from tests.frame_peers import OpenSeesFrame, exported
from tests.peers import has_opensees
from tests.shapes import freeform, settings

pytestmark = pytest.mark.skipif(not has_opensees(), reason="needs OpenSeesPy")

DESIGNS = {
    "laps and splices": {"members__max_length_m": 9, "loads__permanent_points": [[2, 1, 2.9, 3, 0, -8]]},
    "edge beam": {"members__system": "zollinger", "beam__orientation": "surface-normal", "edge_beam__enabled": True},
    "woven": {"members__system": "woven", "grid__spacing_m": 3.1, "beam__depth_mm": 400, "structure__clamped": True},
    "three-way weave": {
        "members__system": "woven",
        "grid__pattern": "kagome",
        "grid__spacing_m": 5.3,
        "beam__depth_mm": 600,
        "structure__clamped": True,
        "structure__second_order": False,
        "loads__wind_directions_deg": [0],
    },
}


@pytest.fixture(scope="module", params=DESIGNS)
def shell(request):
    common = {"grid__spacing_m": 2.3, "grid__angle_deg": 20, "beam__width_mm": 110, "beam__depth_mm": 240}
    chosen = settings(structure__enabled=True, **(common | DESIGNS[request.param]))
    feet = [(x * 9 + 0.5, y * 6, 0) for x in (-1, 1) for y in (-1, 1)] if chosen.edge_beam.enabled else []
    chosen = chosen.updated({"structure.supports": "marked" if feet else "edge"})
    return gridtools.build(gridtools.make_model(freeform(), chosen, supports=feet), chosen, press=False)


def test_displacements_and_forces_within_half_a_percent(shell):
    tables = exported(shell.structure)
    solution = shell.structure.solution
    peer = OpenSeesFrame(tables).prepare()
    axes = solution.frame.elements.end_axes
    for number, case in enumerate(solution.loading.cases):
        theirs = peer.solve({case.name: 1})
        ours = np.zeros_like(theirs)
        for row in tables["displacements"]:
            if row["case"] == case.name:
                ours[int(row["node"]) - 1] = row["ux_mm"], row["uy_mm"], row["uz_mm"]
        assert np.abs(ours / 1000 - theirs).max() < 0.005 * np.abs(theirs).max()
        world = (
            np.array([peer.end_forces(element + 1) for element in range(len(axes))]) * np.array([-1, 1])[:, None, None]
        )
        forces = np.einsum("neij,nekj->neki", axes, world).reshape(-1, 6)
        errors = np.abs(solution.service.case_forces[number].reshape(-1, 6) / 1000 - forces).max(axis=0)
        assert (errors < 0.005 * np.abs(forces).max(axis=0)).all()


def test_frequencies_within_two_percent(shell):
    assert shell.structure.frequencies == pytest.approx(
        OpenSeesFrame(exported(shell.structure)).frequencies(3), rel=0.02
    )


def test_second_order_displacements_within_two_percent(shell):
    solution = shell.structure.solution
    loading = solution.loading
    ultimate = solution.ultimate
    # At half of the critical load, or more for the stiff laps, the second order is far more than the tolerance.
    share = 0.7 if shell.framing.system == "overlapping" and not shell.settings.edge_beam.enabled else 0.5
    factors = np.array(ultimate.combinations[ultimate.weakest].factors) * share * shell.structure.buckling_factors[0]
    state = design_state(shell.settings, ultimate.lasting_shares[ultimate.weakest])
    system = System(solution.frame, loading.masses, state)
    forces = system.load_vectors(loading.loads) @ factors[:, None]
    first = system.solve(forces)
    axial = system.combined_axial_forces(loading.loads, factors)
    second = solve_second_order(system, system.coordinates(forces), axial[:, None]).displacements
    ours = second[: len(first)].reshape(-1, 6)[:, :3]
    linear = first.reshape(-1, 6)[:, :3]
    peer = OpenSeesFrame(exported(shell.structure), *state, second_order=True).prepare(algorithm=("Newton",))
    theirs = peer.solve({case.name: factor for case, factor in zip(loading.cases, factors)})
    assert np.abs(ours - theirs).max() < 0.02 * np.abs(theirs).max() < np.abs(linear - theirs).max() / 3
