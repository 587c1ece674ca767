"""The node joints side by side: on this section, and in this gridshell."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from typing import NamedTuple

from ..errors import InputError
from ..joints.nodes import node_joint
from ..joints.registry import NODE_JOINTS
from ..joints.values import Joint
from ..settings import Settings, section_of
from .actions.combinations import Combination, factor_table
from .creep import design_state
from .design.lap_reinforcement import as_reinforced
from .design.validity import greatest_valid_deflection
from .fem.frame import TRANSLATIONS, Frame, vector_lengths
from .fem.modes import MECHANISM_HZ, buckling, vibrations
from .fem.solver import System
from .fem.threads import on_one_thread
from .model.node_joints import node_joints
from .response import MEAN_STATE, Ultimate
from .results import Solution, Structure


class Trial(NamedTuple):
    """The gridshell with one kind of joint at its nodes, and rigid splices, as not every system has those.

    Its figures are None if that makes it a mechanism.
    """

    kind: str
    joint: Joint | None  # on family A's section; None if rigid
    buckling_factor: float | None  # under the combination that governs the design
    frequency: float | None  # the lowest, Hz
    deflection: float | None  # the greatest before creep, m
    is_past_validity: bool = False  # it buckles or sags so far that its deflection only says that it fails


@on_one_thread
def compare_joints(structure: Structure) -> list[Trial]:
    """A trial with rigid nodes, then one with each node joint. A mechanism, a weave and layered members have none.

    A joint whose parts do not fit the section has none either. It is not this roof's, so that is no error.
    """
    solution = structure.solution
    ultimate = solution.ultimate
    service = solution.service
    framing = solution.idealisation.framing
    if ultimate is None or service is None or framing.system == "woven" or framing.courses > 1:
        return []
    trials = []
    for kind in ("rigid", *NODE_JOINTS):
        with contextlib.suppress(InputError):
            trials.append(_trial(solution, kind, ultimate, service.combinations))
    return trials


def _trial(solution: Solution, kind: str, ultimate: Ultimate, characteristic: Sequence[Combination]) -> Trial:
    loading = solution.loading
    frame = _frame_with(solution, kind)
    sample = _sample_joint(kind, solution.settings)
    joint = sample and as_reinforced(sample, solution.joints, solution.settings)

    system = System(frame, loading.masses, MEAN_STATE)
    frequency = float(vibrations(system, 1).values[0])
    if frequency < MECHANISM_HZ:
        return Trial(kind, joint, None, None, None)
    displacements = system.displacements(loading.loads) @ factor_table(characteristic)
    deflection = float(vector_lengths(system.by_node(displacements)[:, TRANSLATIONS]).max())

    system = System(frame, loading.masses, design_state(solution.settings, ultimate.lasting_shares[ultimate.weakest]))
    axial = system.combined_axial_forces(loading.loads, ultimate.combinations[ultimate.weakest].factors)
    buckling_factor = float(buckling(system, axial).values[0])
    is_past_validity = buckling_factor <= 1 or deflection > greatest_valid_deflection(solution)
    return Trial(kind, joint, buckling_factor, frequency, deflection, is_past_validity)


def _frame_with(solution: Solution, kind: str) -> Frame:
    """With this kind of joint at the nodes, rigid splices, and the edge joints as they were designed."""
    idealisation = solution.idealisation
    joints = node_joints(idealisation.jointed_ends, kind, idealisation.framing.system, solution.settings)
    for number, end in enumerate(idealisation.jointed_ends):
        if end.role == "edge":
            joints[number] = solution.joints[number]
    return idealisation.frame_with(joints)


def _sample_joint(kind: str, settings: Settings) -> Joint | None:
    """On a member of family A that meets one of family B."""
    if kind == "rigid":
        return None
    width, depth = section_of(settings, "A")
    other_width, _ = section_of(settings, "B")
    return node_joint(kind, width, depth, other_width, settings)
