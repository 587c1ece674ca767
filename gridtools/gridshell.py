"""The stages run in order, and their results held together."""

from __future__ import annotations

import math
import os
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from .fabrication.carbon import Carbon, carbon_account
from .fabrication.fingerprints import Signature, fingerprint, signatures
from .fabrication.member_types import MemberType, member_types
from .fabrication.orders import CostItem, TruckLoad, cost_items, truck_loads
from .fabrication.pressings import Pressing, PressPlan
from .fabrication.setups import Setup, plan_setups
from .fabrication.values import Blank, Blanks
from .findings import Finding
from .grid.panels import Cladding
from .grid.values import Grid
from .ignored.findings import ignored_findings
from .ignored.roof import Roof
from .members.assembly.values import Assembly
from .members.solids import Solid, drilled_solid, undrilled_solid
from .members.splicing.constraints import SpliceCost
from .members.values import Framing, Member
from .model import Model
from .parts.bills import SteelMass, steel_mass
from .parts.values import PartList
from .progress import Progress, no_progress
from .readers.models import read_model
from .settings import Settings
from .settings.implied import resolved
from .stages import Stages, faulty_members, joints_of, part_ids
from .structure.assumptions import assumptions
from .structure.results import Connections, Structure
from .timber.grades import grade_of
from .verdict import Verdict, failure_of_roof, judge

if TYPE_CHECKING:
    from .structure.comparison import Trial
    from .structure.robustness.removals import Robustness

_STEPS = 8  # that `progress` is told of


@dataclass(frozen=True, eq=False)
class Gridshell:
    """Every stage's result. Solids, set-ups and truck loads are worked out when they are first asked for."""

    settings: Settings = field(repr=False)
    model: Model = field(repr=False)
    grid: Grid
    cladding: Cladding
    framing: Framing
    assembly: Assembly
    blanks: Blanks
    press: PressPlan | None  # None if the press was left out
    connections: Connections
    structure: Structure | None  # None with the analysis off
    robustness: Robustness | None
    # A roof that fails as a whole has no clamps in `press`. Its set-ups and cost come from this plan, which is never
    # written, so that it does not look cheaper than a design that passes.
    priced_press: PressPlan | None = field(default=None, repr=False)
    parts: PartList = field(default=PartList((), (), (), ()), repr=False)  # the steel and the fasteners
    ignored: tuple[Finding, ...] = field(default=(), repr=False)  # on the settings that have no effect on it

    @property
    def members(self) -> tuple[Member, ...]:
        """Every piece of glulam in the grid, line by line."""
        return self.framing.members

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        """The findings of every stage: the errors that fail the roof as a whole, the other errors, the warnings."""
        made = self.model, self.grid, self.framing, self.blanks, self.press, self.assembly
        stages = *made, self.structure, self.connections, self.parts, self.robustness, self.cladding
        found = [finding for stage in stages if stage is not None for finding in stage.findings]
        found += self.ignored
        parts = part_ids(self.framing, self.connections.connections)
        return tuple(sorted(found, key=lambda finding: (finding.severity, not failure_of_roof(finding, parts))))

    @cached_property
    def verdict(self) -> Verdict:
        """Whether the roof can be made, what stops it, and what is only assumed."""
        return judge(
            self.findings,
            part_ids(self.framing, self.connections.connections),
            assumptions(self.structure, self.findings) if self.structure else (),
            is_analysed=self.structure is not None,
            is_pressed=self.press is not None,
        )

    @cached_property
    def faulty(self) -> frozenset[str]:
        """The members that an error finding concerns."""
        return faulty_members(self.framing, self.findings, self.connections.connections)

    @cached_property
    def withheld(self) -> frozenset[str]:
        """The members that get no press or CNC data: the faulty, or all if the roof fails as a whole."""
        return frozenset(self.framing.by_id) if self.verdict.fails_whole else self.faulty

    @cached_property
    def findings_of(self) -> dict[str, list[Finding]]:
        """For each member: its own, and those of its nodes, splices, edge joints and fittings."""
        subjects = {member.id: {member.id, *(cut.at for cut in member.cuts)} for member in self.members}
        for joint in joints_of(self.framing, self.connections.connections):
            for name in joint.members:
                subjects[name].add(joint.id)
        about = defaultdict(list)
        for number, finding in enumerate(self.findings):
            about[finding.subject].append(number)
        found = {}
        for name, concerned in subjects.items():
            numbers = sorted(number for subject in concerned for number in about[subject])
            found[name] = [self.findings[number] for number in numbers]
        return found

    @cached_property
    def blank_of(self) -> dict[str, Blank]:
        """Each member's blank, by the member's id."""
        return {blank.member.id: blank for blank in self.blanks.blanks}

    @cached_property
    def pressing_of(self) -> dict[str, Pressing]:
        """How each member's blank is pressed, by the member's id. Empty if the press was left out."""
        return {} if self.press is None else {pressing.member: pressing for pressing in self.press.pressings}

    @cached_property
    def solids(self) -> dict[str, Solid]:
        """The finished members as closed meshes, by id."""
        return {member.id: drilled_solid(member, self.undrilled[member.id]) for member in self.members}

    @cached_property
    def undrilled(self) -> dict[str, Solid]:
        """Without the connections' slots and holes, which take long to cut and weigh next to nothing."""
        return {member.id: undrilled_solid(member) for member in self.members}

    def keep_solids(self, cut: Iterable[tuple[Solid, Solid | None]]) -> None:
        """Take the members' undrilled and finished solids from the processes that cut them."""
        pairs = dict(zip((member.id for member in self.members), cut))
        vars(self)["undrilled"] = {name: undrilled for name, (undrilled, _) in pairs.items()}
        if all(finished for _, finished in pairs.values()):
            vars(self)["solids"] = {name: finished for name, (_, finished) in pairs.items()}

    @cached_property
    def masses(self) -> dict[str, float]:
        """The finished members' masses in kg by id, at the grade's mean density."""
        density = grade_of(self.settings).density_mean
        return {name: solid.volume * density for name, solid in self.undrilled.items()}

    @cached_property
    def signatures(self) -> dict[str, list[Signature]]:
        """For each member's id, the figures of its make and shape, once from each end."""
        return {name: signatures(blank, grade_of(self.settings).name) for name, blank in self.blank_of.items()}

    @cached_property
    def fingerprints(self) -> dict[str, str]:
        """For each member's id, a short code that equal pieces share wherever they are."""
        return {name: fingerprint(candidates) for name, candidates in self.signatures.items()}

    @cached_property
    def member_types(self) -> tuple[MemberType, ...]:
        """The members, grouped so that those of one type can stand in for each other."""
        return member_types(self.blanks.blanks, self.withheld)

    @cached_property
    def type_of(self) -> dict[str, MemberType]:
        """Each member's type, by the member's id."""
        return {name: member_type for member_type in self.member_types for name in member_type.members}

    @cached_property
    def setups(self) -> list[Setup]:
        """The press's set-ups, in the order of pressing."""
        if self.press is None:
            return []
        plan = self.priced_press or self.press
        return plan_setups(self.blanks.blanks, plan.pressings, self.settings)

    @cached_property
    def truck_loads(self) -> list[TruckLoad]:
        """The members on each truck, in the order of assembly."""
        return truck_loads([self.blank_of[step.member] for step in self.assembly.steps], self.masses, self.settings)

    @cached_property
    def step_of(self) -> dict[str, int]:
        """Each member's place in the order of assembly, from 1."""
        return {step.member: number for number, step in enumerate(self.assembly.steps, 1)}

    @cached_property
    def truck_of(self) -> dict[str, int]:
        """The truck that carries each member, numbered from 1."""
        return {name: number for number, load in enumerate(self.truck_loads, 1) for name in load.members}

    @cached_property
    def _steel_mass(self) -> SteelMass:
        return steel_mass(self.parts, self.connections, self.structure)

    @property
    def steel(self) -> float:
        """The mass of the steel in the connections and the edge beam, in kg."""
        return sum(self._steel_mass)

    @cached_property
    def costs(self) -> list[CostItem]:
        """The bill: each item's quantity and rate."""
        return cost_items(
            self.framing, self.blanks.blanks, self.steel, len(self.setups), len(self.truck_loads), self.settings
        )

    @cached_property
    def carbon(self) -> Carbon:
        """The embodied and stored carbon of the timber and the steel."""
        fittings_volume = sum(math.prod(fitting.size) for fitting in self.framing.fittings if fitting.is_timber)
        finished_volume = sum(member.net_volume for member in self.members) + fittings_volume
        blanks_volume = sum(blank.volume for blank in self.blanks.blanks) + fittings_volume
        steel = self._steel_mass
        return carbon_account(finished_volume, blanks_volume, steel.connections, steel.tube, self.settings)

    @cached_property
    def joint_trials(self) -> list[Trial]:
        """The gridshell analysed again with each kind of node joint."""
        if self.structure is None:
            return []
        from .structure.comparison import compare_joints

        return compare_joints(self.structure)


def build(
    model: Model | str | os.PathLike[str],
    settings: Settings | None = None,
    *,
    press: bool = True,
    splice_cost: SpliceCost | None = None,
    progress: Progress = no_progress,
) -> Gridshell:
    """Run every stage on a model, or on the path of a `.3dm` file. Writes nothing."""
    settings = settings or Settings()
    if not isinstance(model, Model):
        progress("Reading the model", 0, _STEPS)
        model = read_model(model, settings)
    return run_stages(Stages(model, splice_cost), settings, press, progress)


def run_stages(stages: Stages, settings: Settings, press: bool = True, progress: Progress = no_progress) -> Gridshell:
    """Run, in order, the stages that these settings need and that `stages` does not remember."""
    given = settings
    settings = resolved(settings)
    progress("Laying the grid", 1, _STEPS)
    grid = stages.grid(settings)
    progress("Finding the panels", 2, _STEPS)
    cladding = stages.cladding(settings)
    progress("Splicing and cutting members", 3, _STEPS)
    stages.framing(settings)
    progress("Ordering the assembly", 4, _STEPS)
    assembly = stages.assembly(settings)
    progress("Sizing the blanks", 5, _STEPS)
    stages.blanks(settings)
    progress("Analysing the structure" if settings.structure.enabled else "Sizing the splices", 6, _STEPS)
    connections = stages.connections(settings)
    structure = stages.structure(settings)
    robustness = stages.robustness(settings, progress)
    framing, blanks, parts = stages.detailed(settings)
    if press:
        progress("Setting the press", 7, _STEPS)
    plan = stages.press(settings) if press else None
    priced = stages.priced_press(settings) if press else None
    made = grid.model, grid, cladding, framing, assembly, blanks
    ignored = ignored_findings(given, Roof(settings, framing, structure))
    return Gridshell(settings, *made, plan, connections, structure, robustness, priced, parts, ignored)
