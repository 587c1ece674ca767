"""Layered members against annex B, Newmark's solution and the solid section. Newtons and metres."""

import math
from dataclasses import replace

import numpy as np
import pytest

import gridtools
from gridtools.joints.components.lap_shape import Lap
from gridtools.joints.types.half_lap import lap_joint
from gridtools.structure.design.checks import Checker
from gridtools.structure.fem.modes import buckling
from gridtools.structure.fem.solver import Loads, State, System
from gridtools.structure.model.idealisation import idealise
from gridtools.structure.robustness.damage import damaged, damages
from gridtools.structure.robustness.woodbury import Updater
from tests.frame_peers import OpenSeesFrame, exported
from tests.peers import has_opensees
from tests.shapes import circle, gable, hypar, polyline, settings
from tests.structure.helpers import analysed

E = 11500e6  # GL24h
G = 650e6
WIDTH = 0.16
LAYER = 0.16
AREA = WIDTH * LAYER
OWN = E * WIDTH * LAYER**3 / 12
PITCH = 0.18  # of rows of two screws of 12 mm
K_SER = 420**1.5 * 12 / 23 * 1e3  # table 7.1
SLIP = 2 * K_SER / PITCH
# By the number of layers. Of three, the upper joint has one row fewer than the closed form, since it is staggered.
WITHIN = {2: 0.005, 3: 0.02}

BEAM = {"grid__pattern": "curves", "beam__grade": "GL24h", "beam__width_mm": 160}


def idealised(model, chosen):
    grid = gridtools.make_grid(model, chosen)
    return idealise(gridtools.make_members(grid, chosen), gridtools.make_panels(grid, chosen), chosen)


def beam(curve, layers, supports=(), **values):
    values = {
        **BEAM,
        "beam__depth_mm": 160 * layers,
        "members__layers": layers,
        "members__max_length_m": 20,
        "structure__enabled": True,
        "structure__supports": "marked" if supports else "edge",
        "structure__second_order": False,
    } | values
    chosen = settings(**values)
    return gridtools.build(gridtools.make_model(None, chosen, curves=[curve], supports=supports), chosen, press=False)


def straight(length, layers, supports=(), **values):
    return beam(polyline((0, 0), (length, 0)), layers, supports, **values)


class SimplySupported:
    """A beam on a pin and a roller, which are half a pitch outside its outermost screws. Its overhangs are idle."""

    def __init__(self, layers, joint="screwed", shear_modulus=1e4 * G):
        overhang = 0.0 if joint == "glued" else 0.49
        self.span = 41 * PITCH
        length = self.span + 2 * overhang
        marks = [(overhang, 0, 0), (length - overhang, 0, 0)]
        shell = straight(length, layers, marks, joints__layer_joint=joint, structure__divisions=6)
        solution = shell.structure.solution
        frame = solution.frame
        kinds = frame.elements.kinds
        self.masses = solution.loading.masses
        self.timber = np.flatnonzero(kinds == 0)
        x = frame.points[:, 0]
        self.x = frame.elements.tips[..., 0] - overhang
        heights = frame.elements.tips[:, 0, 2]
        self.lowest = self.timber[heights[self.timber] < heights[self.timber].min() + 1e-6]
        self.ties = np.flatnonzero((kinds != 0) & (heights < heights[self.lowest[0]] + LAYER))  # the lowest joint's
        self.top = self.timber[heights[self.timber] > heights[self.timber].max() - 1e-6]
        nodes = np.unique(frame.elements.ends[self.lowest])
        self.pin, self.roller = (nodes[np.abs(x[nodes] - mark[0]).argmin()] for mark in marks)
        self.middle = nodes[np.abs(x[nodes] - length / 2).argmin()]
        self.at = x[self.middle] - overhang
        fixed = np.zeros_like(frame.fixed)
        fixed[:, [1, 3, 5]] = True
        # Annex B has all the layers deflect alike, so each is held up.
        fixed[(np.abs(x - x[self.pin]) < 1e-3) | (np.abs(x - x[self.roller]) < 1e-3), 2] = True
        fixed[self.pin, 0] = True
        moduli = frame.elements.moduli.copy()
        moduli[self.timber, 1] = shear_modulus
        joint_of = np.where((kinds == 0)[:, None], -1, frame.joint_of)
        self.frame = replace(frame, fixed=fixed, elements=frame.elements._replace(moduli=moduli), joint_of=joint_of)

    def solve(self, load, state=State("initial"), frame=None):  # noqa: B008
        """The deflection at the middle and the section forces, under a load in N/m that is a function of x."""
        frame = frame or self.frame
        x = self.x.mean(axis=1)
        lines = np.zeros((len(x), 3, 1))
        lines[self.top, 2, 0] = -(load(x) * (x > 0) * (x < self.span))[self.top]
        loads = Loads(lines, np.zeros((len(frame.points), 3, 1)))
        system = System(frame, self.masses, state)
        displacements = system.displacements(loads)
        return -displacements[6 * self.middle + 2, 0], system.forces(displacements, loads)[0]

    def sine(self, x):
        return 1e3 * np.sin(np.pi * x / self.span)

    def rigidity(self, deflection):
        """That which gives this deflection under the sine load."""
        return self.sine(self.at) * (self.span / np.pi) ** 4 / deflection


def annex_b(layers, span, slip, modulus=E):
    """(EI)_ef, and the axial force in an outer layer for a unit of moment: (B.1) and (B.4) to (B.7)."""
    gamma = 1 / (1 + math.pi**2 * modulus * AREA / (slip * span**2))
    if layers == 2:
        a_2 = gamma * LAYER / (gamma + 1)
        a_1 = LAYER - a_2
        parallel_axes = gamma * a_1**2 + a_2**2
    else:
        a_1 = LAYER
        parallel_axes = 2 * gamma * a_1**2
    rigidity = layers * OWN * modulus / E + modulus * AREA * parallel_axes
    return rigidity, gamma * modulus * AREA * a_1 / rigidity


@pytest.fixture(scope="module")
def two():
    return SimplySupported(2)


@pytest.fixture(scope="module")
def three():
    return SimplySupported(3)


@pytest.mark.parametrize("layers", [2, 3])
@pytest.mark.parametrize(
    ("state", "slip", "modulus"),
    [
        (State("initial"), SLIP, E),
        (State("ultimate"), SLIP * 2 / 3, E),
        (State("final", 1 / 1.6), SLIP / 2.2, E / 1.6),  # k_def is 0.6, and twice that in the joint
    ],
)
def test_a_sine_load_gives_annex_b(two, three, layers, state, slip, modulus):
    member = two if layers == 2 else three
    rigidity, axial_per_moment = annex_b(layers, member.span, slip, modulus)
    deflection, forces = member.solve(member.sine, state)
    axial = axial_per_moment * 1e3 * (member.span / np.pi) ** 2
    assert member.rigidity(deflection) == pytest.approx(rigidity, rel=WITHIN[layers])
    assert forces[member.lowest, :, 0].max() == pytest.approx(axial, rel=WITHIN[layers])
    assert forces[member.top, :, 0].min() == pytest.approx(-axial, rel=WITHIN[layers])
    on_a_row = axial * np.pi / member.span * PITCH  # (B.10)
    assert np.abs(forces[member.ties, 0, 2]).max() == pytest.approx(on_a_row, rel=2 * WITHIN[layers])


def test_a_uniform_load_gives_newmarks_solution(two):
    span = two.span
    apart = 2 * OWN
    whole = 8 * OWN
    alpha = math.sqrt(SLIP * (2 / (E * AREA) + LAYER**2 / apart))
    lag = (1 - 1 / math.cosh(alpha * span / 2)) / alpha**2
    deflection, forces = two.solve(lambda x: 1e3 + 0 * x)
    expected = 1e3 * (5 * span**4 / 384 + (whole / apart - 1) * (span**2 / 8 - lag) / alpha**2) / whole
    share = (1 - apart / whole) / LAYER
    assert deflection == pytest.approx(expected, rel=0.005)
    assert forces[two.lowest, :, 0].max() == pytest.approx(1e3 * share * (span**2 / 8 - lag), rel=0.005)
    end_flow = 1e3 * share * (span / 2 - math.tanh(alpha * span / 2) / alpha)
    assert np.abs(forces[two.ties, 0, 2]).max() == pytest.approx(end_flow * PITCH, rel=0.02)


def test_layers_that_slip_freely_bend_each_by_itself(two):
    def slipping(joint):
        return replace(joint, springs=joint.springs._replace(initial=joint.springs.initial * [1, 1, 1e-6, 1, 1, 1]))

    deflection, _ = two.solve(two.sine, frame=replace(two.frame, joints=tuple(map(slipping, two.frame.joints))))
    assert two.rigidity(deflection) == pytest.approx(2 * OWN, rel=0.005)


@pytest.mark.parametrize("layers", [2, 3])
def test_a_column_buckles_at_annex_bs_rigidity(two, three, layers):
    member = two if layers == 2 else three
    x = member.x.mean(axis=1)
    axial = np.zeros(len(x))
    axial[member.timber] = -1e5 / layers * ((x > 0) & (x < member.span))[member.timber]
    factor = buckling(System(member.frame, member.masses, State("ultimate")), axial).values[0]
    rigidity, _ = annex_b(layers, member.span, SLIP * 2 / 3)
    assert 1e5 * factor == pytest.approx(math.pi**2 * rigidity / member.span**2, rel=WITHIN[layers])


@pytest.mark.parametrize("layers", [2, 3])
def test_glued_layers_bend_like_one_piece(layers):
    member = SimplySupported(layers, "glued", G)
    deflection, forces = member.solve(member.sine)
    wave = member.span / np.pi
    in_shear = 1.2 * wave**2 / (G * layers * AREA)
    assert deflection == pytest.approx(member.sine(member.at) * (wave**4 / (layers**3 * OWN) + in_shear), rel=0.01)
    stress = 1e3 * wave**2 * 6 / (WIDTH * (layers * LAYER) ** 2)
    in_lowest = forces[member.lowest, :, 0] / AREA + np.abs(forces[member.lowest, :, 4]) * 6 / (AREA * LAYER)
    assert in_lowest.max() == pytest.approx(stress, rel=0.015)


RIGID_END = {
    "structure__clamped": True,
    "edge_joint__springs__translation_kn_m": [1e12] * 3,
    "edge_joint__springs__rotation_knm_rad": [1e12] * 3,
}


@pytest.mark.parametrize(("layers", "beta"), [(2, 0.229), (3, 0.263)])
def test_glued_layers_twist_like_one_piece(layers, beta):
    solution = straight(12, layers, [(0, 0, 0)], joints__layer_joint="glued", **RIGID_END).structure.solution
    system = System(solution.frame, solution.loading.masses, State("initial"))
    x = solution.frame.points[:, 0]
    torques = np.zeros((len(x), 6))
    torques[x > 11.99, 3] = 1e3 / layers
    turns = system.solve(torques.reshape(-1, 1)).reshape(-1, 6)[:, 3]
    inner = (x > 3) & (x < 9)
    twist = np.polyfit(x[inner], turns[inner], 1)[0]
    assert 1e3 / twist == pytest.approx(G * beta * layers * LAYER * WIDTH**3, rel=0.05)  # Saint-Venant's β


def test_a_cantilevers_screws_are_counted_where_they_are_placed_and_checked():
    """Newmark's equation, with no joint from the root to the first screw, nor beyond the last."""
    load = 2e3
    shell = straight(4, 2, [(0, 0, 0)], loads__imposed_points=[3.5, 0, 0, 0, 0, -load / 1e3], **RIGID_END)
    screws = [part for part in shell.parts.fasteners if part.connection == "A01L2-01"]
    assert {(part.diameter, part.length) for part in screws} == {(0.012, 0.29)}
    rows = np.unique(np.round([part.start[0] for part in screws], 6))
    assert len(screws) == 2 * len(rows)
    assert np.diff(rows) == pytest.approx(PITCH)
    first, last = rows[0] - PITCH / 2, rows[-1] + PITCH / 2
    root = min(member.axis.points[0, 0] for member in shell.members)

    flexibility = 2 / (E * AREA) + LAYER**2 / (2 * OWN)
    alpha = math.sqrt(SLIP * flexibility)
    share = LAYER / (2 * OWN) / flexibility
    # N = share M + a cosh + b sinh, from the first screw. It is 0 at the last, and the slip at the root is 0.
    bare = first - root
    a, _ = np.linalg.solve(
        [[math.cosh(alpha * (last - first)), math.sinh(alpha * (last - first))], [alpha**2 * bare, -alpha]],
        [-share * load * (3.5 - last), share * load * (alpha**2 * bare**2 / 2 - 1)],
    )
    solution = shell.structure.solution
    case = [case.name for case in solution.loading.cases].index("imposed")
    assert -solution.service.case_forces[case, 0, 0, 0] == pytest.approx(share * load * (3.5 - first) + a, rel=0.03)

    (joint,) = [connection for connection in shell.connections.connections if connection.kind == "layer"]
    assert (joint.id, joint.members) == ("A01L2-01", ("A01L1-01", "A01L2-01"))
    assert joint.check.name == "screws between the layers"
    # Mode (f) of (8.6), with the M_y of ETA-11/0030; n_ef of (8.34); k_mod for a medium term.
    one = 1.15 * math.sqrt(2 * 0.15 * 600 * 12**2.6 * 0.082 * 0.88 * 385 * 12)
    effective = len(rows) ** -0.1 * (15 / 13) ** 0.25
    ties = np.count_nonzero(solution.frame.elements.kinds != 0)
    expected = abs(joint.check.forces[2]) * ties / len(screws) / (one * effective * 0.8 / 1.3)
    assert expected <= joint.check.utilisation <= 1.05 * expected


def test_a_glue_line_has_the_shear_stress_of_a_solid_beam():
    values = {"joints__layer_joint": "glued", "loads__imposed_points": [6, 0, 0, 0, 0, -5]}
    shell = straight(6, 2, [(0, 0, 0)], **values, **RIGID_END)
    solution = shell.structure.solution
    checker = Checker(solution)
    case = [case.name for case in solution.loading.cases].index("imposed")
    forces = checker.joint_forces(solution.service.case_forces[case][None])
    found = []
    for joint, ends in checker.by_joint():
        if joint.kind == "layers-glued":
            x = solution.frame.elements.tips[solution.idealisation.places[ends, 0], 0, 0]
            found += joint.utilisations(forces[0, ends], np.array(1.0), True)[abs(x - 3) < 1, 0].tolist()
    assert found
    assert found == pytest.approx([1.5 * 5e3 / (0.67 * 2 * AREA) / 3.5e6] * len(found), rel=0.025)
    assert "gluing on site" in " ".join(shell.verdict.assumptions)


@pytest.mark.parametrize("layers", [2, 3, 6])
def test_a_glued_layers_notch_reads_no_less_than_the_same_notch_in_a_solid_beam(layers):
    """(6.60) and (6.62) for a moment alone, which the necks share as one plane section."""
    lap = Lap(WIDTH, LAYER, 0.0, LAYER / 2, 0.0, WIDTH, WIDTH, is_glued=True)
    joint = lap_joint(lap, settings(beam__grade="GL24h"))
    levels = LAYER * (np.arange(layers) - (layers - 1) / 2)
    own = WIDTH * (LAYER / 2) ** 3 / 12
    inertia = layers * own + AREA / 2 * levels @ levels
    forces = 1e3 * np.array([AREA / 2 * levels[-1], 0, 0, 0, own, 0]) / inertia
    corner = [mode.name for mode in joint.modes].index("shear at the notch's corner")
    depth = 160 * layers
    alpha = 1 - 0.5 / layers
    resistance = 0.67 * 160 * alpha * depth * 3.5 / 1.5 * 6.5 * depth**0.5 / (0.8 * math.sqrt(1 / alpha - alpha**2))
    assert 1 < joint.utilisations(forces, np.array(1.0), True)[corner] / (1e6 / resistance) < 3


def test_a_moment_that_straightens_an_arch_pulls_its_layers_apart():
    """(6.54): 1.5 M / (h r) for each metre."""
    angles = np.linspace(-0.5, 0.5, 41)
    arch = polyline(*np.column_stack([6 * np.sin(angles), 0 * angles, 6 * np.cos(angles)]))
    start = (6 * math.sin(-0.5), 0, 6 * math.cos(0.5))
    solution = beam(arch, 2, [start], joints__layer_joint="glued", **RIGID_END).structure.solution
    frame = solution.frame
    system = System(frame, solution.loading.masses, State("initial"))
    moments = np.zeros((len(frame.points), 6))
    moments[np.argsort(frame.points[:, 0])[-1], 4] = -1e3
    forces = system.forces(system.solve(moments.reshape(-1, 1)), None)[0]
    ties = np.flatnonzero((frame.elements.kinds != 0) & (np.abs(frame.elements.tips[:, 0, 0]) < 1))
    faces = frame.elements.tips[ties, 0]
    spacing = np.linalg.norm(np.diff(faces, axis=0), axis=1).mean()
    radius = np.linalg.norm(faces, axis=1).mean()
    assert forces[ties, 0, 0].mean() / spacing == pytest.approx(1.5e3 / (0.32 * radius), rel=0.03)


@pytest.mark.parametrize("joint", ["screwed", "glued"])
def test_a_layer_buckles_between_nodes_with_no_more_help_than_annex_b_gives(joint):
    sections = Checker(straight(8, 3, joints__layer_joint=joint).structure.solution).sections
    rigidity = 3 * OWN * sections.gyration_ratio**2
    if joint == "glued":
        assert rigidity == pytest.approx(27 * OWN)
    else:
        # Screws stand along 7 m of the 8.
        least, most = (annex_b(3, sections.length[0], share * SLIP * 2 / 3)[0] for share in (0.7, 0.8))
        assert np.all((least < rigidity) & (rigidity < most))


def test_only_the_lowest_layer_bears_on_a_support_and_the_weight_counts_once():
    structure = straight(8, 3, [(1, 0, 0), (7, 0, 0)]).structure
    lowest = structure.solution.frame.points[:, 2].min()
    assert structure.supports.points == pytest.approx(np.array([[1, 0, lowest], [7, 0, lowest]]), abs=0.052)
    assert structure.permanent_load == pytest.approx(420 * 9.81 * 3 * AREA * 8, rel=1e-3)


RING_SPLICES = ["A01L1@2", "A01L1@10", "A01L1@18", "A01L2@6", "A01L2@14", "A01L2@22"]


@pytest.mark.parametrize("joint", ["screwed", "glued"])
def test_a_closed_ring_is_tied_all_round(joint):
    chosen = settings(
        **BEAM,
        beam__depth_mm=320,
        members__layers=2,
        joints__layer_joint=joint,
        members__max_length_m=20,
        members__fixed_splices=RING_SPLICES,
    )
    model = gridtools.make_model(None, chosen, curves=[circle(4)], supports=[(4, 0, 0), (-4, 0, 0), (0, 4, 0)])
    idealisation = idealised(model, chosen)
    frame = idealisation.frame
    faces = frame.elements.tips[frame.elements.kinds != 0, 0]
    angles = np.sort(np.arctan2(faces[:, 1], faces[:, 0]))
    gaps = 4 * np.diff(angles, append=angles[0] + 2 * math.pi)
    assert np.count_nonzero(gaps > 0.5) <= len(idealisation.framing.splices)
    # At a splice, 0.4 m or more is bare on each side, and the ties stand at the middles of their lengths.
    assert np.all((gaps < 0.5) | ((gaps > 1.0) & (gaps < 1.75)))
    assert gaps.min() > 0.1
    assert np.ptp(frame.points[frame.elements.ends[frame.elements.kinds != 0]][..., :2], axis=1).max() < 0.06


ROOF = {
    "members__layers": 2,
    "beam__width_mm": 140,
    "beam__depth_mm": 280,
    "grid__spacing_m": 2.0,
    "loads__wind_kn_m2": 0,
    "structure__second_order": False,
}


@pytest.fixture(scope="module")
def shell():
    values = {"robustness__enabled": True, "members__max_length_m": 4.5, "structure__bracing_kn_m": 500}
    return analysed(hypar(5.4, 5.4, 12), **ROOF, **values)


@pytest.mark.skipif(not has_opensees(), reason="needs OpenSeesPy")
def test_opensees_moves_the_written_frame_alike(shell):
    theirs = OpenSeesFrame(exported(shell.structure)).prepare().solve({"permanent": 1})
    ours = shell.structure.solution.service.cases[:, :3, 0]
    assert np.abs(ours - theirs).max() < 0.005 * np.abs(theirs).max()


def test_a_removal_equals_the_damaged_frame_solved_afresh(shell):
    solution = shell.structure.solution
    loading = solution.loading
    system = System(solution.frame, loading.masses, State("ultimate"))
    updater = Updater(system, loading.loads)
    cases = damages(solution.idealisation)[::9]
    assert {damage.kind for damage in cases} >= {"member", "support"}
    for damage, flexibility in zip(cases, updater.flexibilities(cases, lambda *_: None)):
        frame, loads, kept = damaged(solution.frame, loading.loads, damage)
        fresh = System(frame, loading.masses, State("ultimate"))
        expected = fresh.forces(fresh.displacements(loads), loads)
        found = system.forces(updater.displacements + updater.update(damage, flexibility).displacements, loading.loads)
        assert np.abs(found[:, kept] - expected).max() < 1e-4 * np.abs(expected).max(), damage.name


def test_a_roof_bears_on_the_top_layer_and_loses_all_layers_of_a_bay_together(shell):
    solution = shell.structure.solution
    idealisation = solution.idealisation
    is_top = np.array(["L2" in name for name in idealisation.member_names])
    assert set(np.flatnonzero(solution.loading.areas)) <= set(np.flatnonzero(is_top))
    elements = solution.frame.elements
    assert set(elements.ends[elements.kinds == 3].ravel()) <= set(elements.ends[: len(is_top)][is_top].ravel())
    assert shell.framing.splices
    for damage in damages(idealisation):
        lost = damage.elements[damage.elements < len(is_top)]
        lengths = idealisation.timber.lengths[lost]
        assert lengths[is_top[lost]].sum() == pytest.approx(lengths[~is_top[lost]].sum(), rel=0.02)
    assert all(np.isfinite(removal.utilisation) for removal in shell.robustness.removals)
    laps = {end.lap.net_depth for end in idealisation.jointed_ends if end.lap}
    assert list(laps) == pytest.approx([0.07] * len(laps), abs=0.004)


def test_layers_meet_their_like_at_a_crease():
    chosen = settings(**ROOF, grid__angle_deg=30)
    idealisation = idealised(gridtools.make_model(gable(6, 2, 5), chosen), chosen)
    courses = {}
    for end in idealisation.jointed_ends:
        if end.role == "hub":
            courses.setdefault(idealisation.node_at(end), []).append(idealisation.framing.members[end.member].course)
    assert {tuple(set(found)) for found in courses.values()} == {(0,), (1,)}
