"""What the frame loses with a member, a splice or a support, and the frame that is left."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...geometry.indexing import components, pairs_of_equals, runs
from ...geometry.vectors import norm
from ...units import FloatArray, IndexArray
from ..fem.frame import BRACE, TIE, Frame
from ..fem.solver import Loads
from ..model.idealisation import Idealisation
from ..model.stacks import line_bays

_EMPTY = np.zeros(0, dtype=int)
_EQUALLY_NEAR = 1e-6  # as a share of the distance, so that rounding does not choose between two nodes


class Damage(NamedTuple):
    """The loss of one part of the roof."""

    name: str  # of the part
    kind: str  # member, splice or support
    point: FloatArray
    elements: IndexArray = _EMPTY  # that are lost
    dead_nodes: IndexArray = _EMPTY  # that lose all their beams
    boundary: IndexArray = _EMPTY  # the lost elements' other nodes
    support: int = -1  # the node that is let go


def damages(idealisation: Idealisation) -> list[Damage]:
    """The loss of each member, then of each splice, then of each support.

    Timber is lost from node to node, as a stub that is left carries nothing. Members that butt against a lost one lose
    their last bay too. A layer takes with it the layers over and under it.
    """
    topology = _Topology(idealisation)
    found = []
    for member, run in zip(idealisation.framing.members, runs(idealisation.timber.member)):
        elements = [*range(run.start, run.stop), *topology.resting_on(run)]
        found.append(topology.without(elements, member.id, "member", member.middle))
    element_at = {end.at: end.element for end in idealisation.jointed_ends if end.role == "splice"}
    for splice in idealisation.framing.splices:
        found.append(topology.without([element_at[splice.id]], splice.id, "splice", splice.point))
    for node, name in idealisation.supports.items():
        found.append(Damage(name, "support", idealisation.surface[node], support=node))
    return found


def _through_all_layers(idealisation: Idealisation, bay_of: IndexArray) -> IndexArray:
    """(timber element,): its bay, where the layers of a line share theirs. A glulam edge beam keeps those `bay_of`."""
    framing = idealisation.framing
    is_edge_beam = np.array([member.is_edge_beam for member in framing.members])[idealisation.timber.member]
    return np.where(is_edge_beam, -1 - bay_of, line_bays(framing, idealisation.timber))


class _Topology:
    """Which elements hang on which."""

    def __init__(self, idealisation: Idealisation) -> None:
        frame = idealisation.frame
        self.ends = frame.elements.ends
        # Braces and ties only go from beam to beam.
        self.braces = np.flatnonzero(np.isin(frame.elements.kinds, (BRACE, TIE)))
        beam_ends = np.delete(self.ends, self.braces, axis=0)
        self.beam_counts = np.bincount(beam_ends.ravel(), minlength=len(frame.points))

        # A bay runs on through every node that has two elements and no support.
        timber_count = len(idealisation.timber.member)
        timber_nodes = self.ends[:timber_count].ravel()
        inner_ends = np.flatnonzero(frame.runs_through[timber_nodes])
        first, second = pairs_of_equals(timber_nodes[inner_ends])
        self.bay_of = components(timber_count, inner_ends[first] // 2, inner_ends[second] // 2)
        if idealisation.framing.courses > 1:
            self.bay_of = _through_all_layers(idealisation, self.bay_of)

        self.butting: dict[int, list[int]] = defaultdict(list)
        for end in idealisation.jointed_ends:
            if end.role == "butt":
                self.butting[idealisation.node_at(end)].append(end.element)

    def resting_on(self, run: slice) -> list[int]:
        """The elements that butt against a member, whose own are `run`, where no other member passes."""
        resting = []
        inner_nodes = self.ends[run, 0][1:]
        for node in inner_nodes.tolist():
            butting = self.butting.get(node, [])
            if self.beam_counts[node] == len(butting) + 2:
                resting += butting
        return resting

    def without(self, elements: list[int], name: str, kind: str, point: FloatArray) -> Damage:
        """The loss of the bays that these timber elements are in, and of the braces that are left with a loose end."""
        lost = np.flatnonzero(np.isin(self.bay_of, self.bay_of[elements]))
        nodes, lost_counts = np.unique(self.ends[lost], return_counts=True)
        dead_nodes = nodes[lost_counts == self.beam_counts[nodes]]
        is_loose = np.isin(self.ends[self.braces], dead_nodes).any(axis=1)
        lost = np.append(lost, self.braces[is_loose])
        boundary = np.setdiff1d(self.ends[lost], dead_nodes)
        return Damage(name, kind, point, lost, dead_nodes, boundary)


def transferred_loads(frame: Frame, loads: Loads, damage: Damage) -> FloatArray:
    """(boundary node, 3, case): the loads that lay on the lost parts, N.

    The roof stays up, so each goes to the two nearest nodes that are left, the more to the nearer.
    """
    lost = damage.elements
    nodes, node_of_end = np.unique(frame.elements.ends[lost], return_inverse=True)
    is_dead = np.isin(nodes, damage.dead_nodes)
    lumped = loads.points[nodes] * is_dead[:, None, None]
    halves = loads.lines[lost] * frame.lengths[lost, None, None] / 2
    np.add.at(lumped, node_of_end.reshape(-1, 2), halves[:, None])

    offsets = frame.points[nodes, None] - frame.points[damage.boundary]
    distances = norm(offsets) + 1e-9
    two_nearest = np.sort(distances, axis=1)[:, :2]
    furthest = two_nearest.max(axis=1, keepdims=True, initial=0) * (1 + _EQUALLY_NEAR)
    weights = (distances <= furthest) / distances
    shares = weights / weights.sum(axis=1, keepdims=True)
    return np.tensordot(shares.T, lumped, 1)


def damaged(frame: Frame, loads: Loads, damage: Damage) -> tuple[Frame, Loads, IndexArray]:
    """The frame that is left, its loads, and which elements it keeps. Its nodes keep their numbers."""
    kept = np.delete(np.arange(len(frame.lengths)), damage.elements)
    fixed = frame.fixed.copy()
    fixed[damage.dead_nodes] = True
    point_loads = loads.points.copy()
    point_loads[damage.dead_nodes] = 0
    if damage.kind == "support":
        fixed[damage.support] = False
    else:
        point_loads[damage.boundary] += transferred_loads(frame, loads, damage)
    left = replace(frame, fixed=fixed, elements=frame.elements.selected(kept), joint_of=frame.joint_of[kept])
    return left, Loads(loads.lines[kept], point_loads), kept
