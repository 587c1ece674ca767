"""What the analysis and the design of the connections give. Metres and newtons, in world coordinates.

A build with no analysis loads this module too, so it imports the solvers only when they are needed.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from ..findings import Finding
from ..joints.values import Joint
from ..members.values import LapScrews
from ..settings import Settings
from ..units import FloatArray
from .names import EDGE_BEAM

if TYPE_CHECKING:
    from .actions.loads import Loading
    from .fem.frame import Frame
    from .fields import Fields
    from .model.idealisation import Idealisation
    from .response import Service, Ultimate
    from .support_account import SupportAccount


@dataclass(frozen=True, eq=False)
class Check:
    """The check that governs a member or a connection."""

    utilisation: float  # over 1 fails
    name: str
    clause: str
    combination: str
    point: FloatArray = field(repr=False)
    forces: FloatArray = field(repr=False)  # axial, shear y, shear z, torsion, major and minor; tension is positive


@dataclass(frozen=True, eq=False)
class Connection:
    """A place where members are joined to each other or to the edge, and the check that governs it."""

    id: str  # a node's or a splice's; at the edge, the member's with -start or -end; between layers, the upper's
    kind: str  # `node`, `splice`, `edge` or `layer`
    type: str  # as `half-lap` or `SP2`; empty where no layout fits
    members: tuple[str, ...]
    point: FloatArray = field(repr=False)
    check: Check | None  # None where no layout fits


@dataclass(frozen=True, eq=False)
class Connections:
    """All of a gridshell's connections, and the types of joint that they are made with."""

    connections: tuple[Connection, ...] = field(repr=False)
    types: dict[str, Joint] = field(repr=False)  # those that have steel or cuts of their own, by label
    ends: dict[tuple[str, int], str] = field(repr=False)  # the label at a member's start (0) or end (1)
    undrawn: tuple[str, ...] = field(repr=False)  # the labels at further ends, which have no room for their joint
    steel: float  # kg in them all
    findings: tuple[Finding, ...] = field(repr=False)
    lap_screws: tuple[LapScrews, ...] = field(default=(), repr=False)  # for each member at each reinforced lap

    @cached_property
    def counts(self) -> Counter[str]:
        """How many member ends have each type, by its label. Each side of a lap is an end."""
        at_laps = [screws.label for screws in self.lap_screws for _ in screws.walls]
        return Counter([*self.ends.values(), *self.undrawn, *at_laps])


class StrengthFactors(NamedTuple):
    """What making a member costs in strength."""

    k_r: float  # for bending its lamellas, EN 1995-1-1 (6.49)
    k_cut: float  # for sawing through their grain
    grain_angle: float  # the greatest between the grain and the member, rad


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """The frame behind the results, its loads and its response, for the writers and for further analyses."""

    idealisation: Idealisation
    frame: Frame  # the idealisation's, with `joints` in it
    joints: tuple[Joint | None, ...]  # at each of the idealisation's jointed ends; None is rigid
    strength_factors: Mapping[str, StrengthFactors]  # by member id
    loading: Loading
    settings: Settings  # that it was analysed with
    ultimate: Ultimate | None = None  # a mechanism has no response
    service: Service | None = None

    def with_joints(self, joints: Sequence[Joint | None]) -> Solution:
        """The same frame and loads with other joints, one for each jointed end. It has no response yet."""
        frame = self.idealisation.frame_with(joints)
        return replace(self, frame=frame, joints=tuple(joints), ultimate=None, service=None)


@dataclass(frozen=True, eq=False)
class Structure:
    """The results of the analysis.

    Of a mechanism only the loads are known: its other figures are None, and it has no checks.
    """

    permanent_load: float  # downward
    permanent_reaction: float | None  # upward
    buckling_factors: tuple[float, ...]  # under the combination that has the lowest; inf where nothing buckles
    frequencies: tuple[float, ...]  # Hz
    deflection: float | None  # the greatest, after creep
    deflection_limit: float | None
    members: dict[str, Check] = field(repr=False)  # by id
    edge_beam: Check | None = field(repr=False)
    edge_beam_mass: float = field(repr=False)  # kg
    connections: Connections = field(repr=False)
    findings: tuple[Finding, ...] = field(repr=False)  # the connections' are their own
    solution: Solution = field(repr=False)
    element_utilisations: FloatArray | None = field(default=None, repr=False)  # the greatest of each timber element
    # It has buckled, or its displacements are not small. Its utilisations and deflections then only say that it fails.
    is_past_validity: bool = False

    @cached_property
    def fields(self) -> Fields | None:
        """The results along the members, for pictures. None for a mechanism."""
        from .fields import member_fields

        solution = self.solution
        if self.element_utilisations is None or solution.service is None:
            return None
        return member_fields(solution.idealisation, solution.service, self.element_utilisations)

    @cached_property
    def supports(self) -> SupportAccount:
        """Where the roof is held, and what share of its load is held in the air."""
        from .support_account import account_of_supports

        solution = self.solution
        return account_of_supports(solution.idealisation, solution.service, solution.settings)

    @cached_property
    def governing(self) -> tuple[str, Check] | None:
        """The id of the member or connection with the greatest utilisation, and its check. None for a mechanism."""
        if not self.members:
            return None
        checks = list(self.members.items())
        if self.edge_beam is not None:
            checks.append((EDGE_BEAM, self.edge_beam))
        for connection in self.connections.connections:
            if connection.check is not None:
                checks.append((connection.id, connection.check))
        return max(checks, key=lambda pair: pair[1].utilisation)
