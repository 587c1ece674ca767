"""Buckling and second-order forces under the ultimate combinations, with the final stiffness."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from ..geometry.indexing import runs
from ..joints.types.layer_joint import GLUED, SCREWED
from ..settings import Settings
from ..units import AXIAL, MAJOR, FloatArray, IndexArray, Mask
from .actions.combinations import Combination, factor_table
from .actions.loads import PERMANENT, Loading
from .creep import design_state, lasting_shares
from .fem.frame import Frame, element_batches
from .fem.imperfections import MODES_OF_A_CASE, Imperfections, bowed, choose_imperfections, shared_shapes
from .fem.modes import Modes, buckling, buckling_factors, first_modes, shapes_of
from .fem.second_order import SecondOrder, solve_second_order
from .fem.solver import System
from .fem.threads import MOST_THREADS, side_by_side
from .response import Forces, Ultimate, about_joints

_VALUES_AT_ONCE = 350_000  # elements times combinations: larger arrays cost more to allocate than they save
_LEAST_TO_SHARE = 100_000  # of those, between threads
_LEAST_BATCH = 8  # combinations
# The joints whose checks compression relieves.
_HELD_SHUT = ("butt-plate", "basic-contact", "woven-bolt", "shear-block", SCREWED, GLUED)


def ultimate_response(early: System, loading: Loading, chosen: list[Combination], settings: Settings) -> Ultimate:
    """Buckling and section forces under these combinations; of the second order if the settings say so.

    `early` is the frame with its design stiffness before creep, which gives the first-order forces and reactions.
    """
    frame = early.frame
    factors = factor_table(chosen)
    by_case = early.displacements(loading.loads)
    case_forces = early.forces(by_case, loading.loads)
    rows = chosen * (2 if settings.structure.second_order else 1)
    response = Ultimate(
        combinations=chosen,
        forces=Forces(np.tensordot(factor_table(rows).T, case_forces, 1), tuple(rows)),
        first_modes=Modes(np.empty(len(chosen)), np.empty((early.dof_count, len(chosen)))),
        unstable=np.zeros(len(chosen), dtype=bool),
        reactions=early.reactions(by_case, loading.loads) @ factors,
        lasting_shares=lasting_shares(frame, loading, chosen, settings),
    )

    shared = None
    # The heaviest loads have the least lasting share, and are the likeliest to buckle it.
    for share in np.unique(response.lasting_shares).tolist():
        crept = _CreptFrame(frame, loading, share, settings)
        if shared is None and settings.structure.second_order:
            shared = shared_shapes(crept.system, crept.case_axial[:, PERMANENT])
        batches = _batches(np.flatnonzero(response.lasting_shares == share), len(frame.lengths))
        # Once the roof has buckled, no force holds, so the second order is spared.
        side_by_side(partial(crept.respond, response, None if response.unstable.any() else shared), batches)
        del crept  # so that only one factorisation is in memory
    return response._replace(shared_shapes=shared)


def weakest_modes(frame: Frame, loading: Loading, ultimate: Ultimate, settings: Settings) -> Modes:
    """The lowest few modes under the combination that buckles first.

    Its first factor is then known twice, and both are upper bounds. The lower is kept, here and in `ultimate`.
    """
    weakest = ultimate.weakest
    first_factors = ultimate.first_modes.values
    system = System(frame, loading.masses, design_state(settings, ultimate.lasting_shares[weakest]))
    axial = system.combined_axial_forces(loading.loads, ultimate.combinations[weakest].factors)
    modes = buckling(system, axial, settings.structure.modes)
    lowest = min(modes.values[0], first_factors[weakest])
    modes.values[0] = lowest
    first_factors[weakest] = lowest
    return modes


def _batches(numbers: IndexArray, element_count: int) -> list[IndexArray]:
    """They do not depend on the number of cores, so no last digit does."""
    size = max(_VALUES_AT_ONCE // element_count, _LEAST_BATCH)
    count = math.ceil(len(numbers) / size)
    if len(numbers) * element_count > _LEAST_TO_SHARE:
        count = min(MOST_THREADS * math.ceil(count / MOST_THREADS), len(numbers))
    return np.array_split(numbers, count)


class _CreptFrame:
    """The frame after creep under one lasting share, and its first-order response to each load case."""

    def __init__(self, frame: Frame, loading: Loading, lasting_share: float, settings: Settings) -> None:
        self.system = System(frame, loading.masses, design_state(settings, lasting_share))
        self.loads = loading.loads
        self.ratio = settings.structure.imperfection_ratio
        self.case_coordinates = self.system.coordinates(self.system.load_vectors(loading.loads))
        self.case_axial = self.system.axial_forces(self.system.factors.backward(self.case_coordinates), self.loads)

    def respond(self, response: Ultimate, shared: FloatArray | None, batch: IndexArray) -> None:
        """Enter the results of the combinations in `batch`. With no `shared` shapes, only their buckling."""
        system = self.system
        factors = factor_table(response.combinations)[:, batch]
        axial = self.case_axial @ factors
        lowest = first_modes(system, axial, MODES_OF_A_CASE)
        response.first_modes.values[batch] = buckling_factors(lowest.values[:, 0])
        response.first_modes.shapes[:, batch] = shapes_of(system, lowest.vectors[:, 0])
        buckles = lowest.values[:, 0] >= 1
        response.unstable[batch] = buckles
        if shared is None or buckles.any():
            return

        equilibrium = solve_second_order(system, self.case_coordinates @ factors, axial)
        imperfections = choose_imperfections(system, axial, lowest, shared)
        perfect = self._perfect_forces(equilibrium, factors)
        added, is_stable = self._imperfections_forces(equilibrium.axial, imperfections)
        is_stable &= equilibrium.stable
        response.unstable[batch] = ~is_stable
        for case in np.flatnonzero(is_stable):
            rows = response.forces.values[batch[case] :: len(response.combinations)]
            widen(rows, perfect[case], added[case], system.frame)

    def _perfect_forces(self, equilibrium: SecondOrder, factors: FloatArray) -> FloatArray:
        """(case, element, end, 6): of the perfect frame in second order, about the joints' own centres."""
        system = self.system
        forces = system.forces(equilibrium.displacements, self.loads.combined(factors))
        for batch in element_batches(system.frame, len(forces)):
            axial = equilibrium.axial[batch].T[..., None, None]
            forces[:, batch] += axial * system.sway_forces(equilibrium.displacements, batch)
        return about_joints(forces, system.frame.eccentricities)

    def _imperfections_forces(self, axial: FloatArray, imperfections: Imperfections) -> tuple[FloatArray, Mask]:
        """The most that an imperfection adds to each of those forces, and the cases in which no bow grows for ever.

        `axial` is (element, case).
        """
        system = self.system
        frame = system.frame
        added = np.zeros((axial.shape[1], len(frame.lengths), 2, 6))
        is_stable = np.ones(len(added), dtype=bool)
        if not len(imperfections.pairs):
            return added, is_stable
        cases, shapes = imperfections.pairs[np.argsort(imperfections.pairs[:, 0], kind="stable")].T
        used, bow_of_pair = np.unique(shapes, return_inverse=True)
        bows = bowed(system, imperfections.shapes.take(used, axis=1), self.ratio)
        inverses = (-axial.T @ system.sway.squared_slopes(bows) / system.strain_energies(bows))[cases, bow_of_pair]
        is_stable[cases[inverses >= 1]] = False
        growths = 1 / np.where(inverses < 1, 1 - inverses, np.inf)

        for batch in element_batches(frame, len(used)):
            elastic = about_joints(system.elastic_forces(bows, batch), frame.eccentricities[batch])
            sway = about_joints(system.sway_forces(bows, batch), frame.eccentricities[batch])
            forces = elastic[bow_of_pair] * (inverses * growths)[:, None, None, None]
            forces += sway[bow_of_pair] * (axial[batch, cases] * growths).T[..., None, None]
            np.abs(forces, out=forces)
            for pairs in runs(cases):
                added[cases[pairs][0], batch] = forces[pairs].max(axis=0)
        return added, is_stable


def widen(rows: FloatArray, perfect: FloatArray, added: FloatArray, frame: Frame) -> None:
    """Turn a combination's two `rows`, which hold its first-order forces before creep, into its envelope.

    The first gets the greatest major moment, and the second the least. Every other force is at its largest in both,
    as no check depends on its sign; but where the axial force may be of either sign, the second has the other.
    A joint that compression holds shut gets the largest moment in both, and each extreme of the axial force in one.
    """
    eccentricities = frame.eccentricities
    is_held_shut = np.array([*(joint.kind in _HELD_SHUT for joint in frame.joints), False])[frame.joint_of]
    early = about_joints(rows[0], eccentricities)
    greatest = np.maximum(perfect + added, early)
    least = np.minimum(perfect - added, early)
    rows[:] = np.where(greatest > -least, greatest, least)
    moments = np.stack([greatest[..., MAJOR], least[..., MAJOR]])
    rows[..., MAJOR] = np.where(is_held_shut, np.copysign(rows[..., MAJOR], moments), moments)
    changes_sign = greatest[..., AXIAL] * least[..., AXIAL] < 0
    other_axial = greatest[..., AXIAL] + least[..., AXIAL] - rows[0, ..., AXIAL]
    rows[1, ..., AXIAL] = np.where(changes_sign | is_held_shut, other_axial, rows[0, ..., AXIAL])
    about_joints(rows, -eccentricities)
