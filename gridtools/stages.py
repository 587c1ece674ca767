"""The stages of one model, each run again only when a setting that it reads has changed."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Callable, TypeVar

from .collecting import collector_paused
from .fabrication.blanks import make_blanks
from .fabrication.press import press_blanks
from .fabrication.pressings import PressPlan
from .fabrication.values import Blanks
from .findings import Finding
from .grid.laying import check_room
from .grid.panels import Cladding, make_panels
from .grid.registry import PATTERNS
from .grid.values import Grid
from .members.assembly.sequence import plan_assembly
from .members.assembly.values import Assembly
from .members.cuts.connections import with_connections
from .members.cuts.lap_screws import with_lap_screws
from .members.framing import clear_of_edge_beam, frame_members
from .members.splicing.constraints import SpliceCost
from .members.splicing.length_limit import blank_margins
from .members.values import Fitting, Framing, Splice
from .model import Model
from .parts.job import Job
from .parts.stage import make_parts
from .parts.values import PartList
from .progress import Progress, no_progress
from .repair.limits import seam_limit
from .settings import FAMILIES, Settings, section_of, spacing_of
from .settings.implied import resolved
from .shaping.easing.stage import make_grid
from .structure.design.connections import nominal_connections
from .structure.results import Connection, Connections, Structure
from .timber.lamellas import stock
from .verdict import failure_of_roof

if TYPE_CHECKING:
    from .structure.robustness.removals import Robustness

Result = TypeVar("Result")
_KEPT = 3  # results of each stage: a Grasshopper definition may branch


class Stages:
    """One model's stages. Each method runs those before it that it needs, and remembers its last few results."""

    def __init__(self, model: Model, splice_cost: SpliceCost | None = None) -> None:
        self.model = model
        self._splice_cost = splice_cost
        self._results: dict[str, dict[Hashable, Any]] = {}

    def _remembered(self, stage: str, key: Hashable, work: Callable[[], Result]) -> Result:
        """The stage's result for this key, which holds all that the stage reads. The oldest is forgotten first."""
        results = self._results.setdefault(stage, {})
        with collector_paused():
            result: Result = results.pop(key) if key in results else work()
        results[key] = result
        if len(results) > _KEPT:
            del results[next(iter(results))]
        return result

    def grid(self, settings: Settings) -> Grid:
        """The lines and their nodes, on the surface as it is eased."""
        by_size = PATTERNS[settings.grid.pattern].reads_section or bool(self.model.primaries)
        by_size |= settings.grid.projection == "central"
        families = tuple((spacing_of(settings, name), by_size and section_of(settings, name)) for name in FAMILIES)
        seams = None if self.model.seam_limit is None else seam_limit(settings)
        system = settings.members.system if self.model.primaries else None
        key = settings.source, settings.grid, families, seams, system, _read_by_easing(settings)
        grid = self._remembered("grid", key, lambda: make_grid(self.model, settings))
        check_room(settings)
        return grid

    def cladding(self, settings: Settings) -> Cladding:
        """The panels between the lines."""
        grid = self.grid(settings)
        return self._remembered("cladding", (grid, settings.panels), lambda: make_panels(grid, settings))

    def framing(self, settings: Settings) -> Framing:
        """The members, spliced and cut.

        With the analysis on, a first framing shows which ends need room for an edge joint. It is also analysed with
        rigid joints, to steer the splices of the second.
        """
        grid = self.grid(settings)
        settings = resolved(settings)
        key: Hashable = grid, _read_by_framing(settings)
        first = self._remembered("framing", key, lambda: frame_members(grid, settings, self._splice_cost, {}))
        if not settings.structure.enabled or not first.members:
            key = first, settings.edge_joint
            return self._remembered(
                "cleared", key, lambda: clear_of_edge_beam(grid, first, settings, self._splice_cost)
            )
        return self._remembered("steered", (first, _structural(settings)), lambda: self._reframed(first, settings))

    def _reframed(self, first: Framing, settings: Settings) -> Framing:
        from .structure.model.taken_ends import taken_ends
        from .structure.splice_costs import splice_costs

        cladding = self.cladding(settings)
        edge_ends, findings = taken_ends(first, cladding, settings)
        costs = self._splice_cost
        if costs is None and first.splices:
            costs = splice_costs(first, cladding, settings)
        framing = frame_members(self.grid(settings), settings, costs, edge_ends)
        return replace(framing, findings=(*framing.findings, *findings))

    def assembly(self, settings: Settings) -> Assembly:
        """The order in which the members go up."""
        framing = self.framing(settings)
        return self._remembered("assembly", framing, lambda: plan_assembly(framing, settings))

    def blanks(self, settings: Settings) -> Blanks:
        """Each member's blank and its lamellas."""
        framing = self.framing(settings)
        key = framing, _read_by_blanks(settings)
        return self._remembered("blanks", key, lambda: make_blanks(framing, settings))

    def _press(
        self, settings: Settings, later: tuple[Finding, ...] = (), joined: tuple[Connection, ...] = ()
    ) -> PressPlan:
        """The press plan without the members that have an error so far, or among the `later` findings."""
        framing = self.framing(settings)
        blanks = self.blanks(settings)
        findings = (*framing.findings, *self.assembly(settings).findings, *blanks.findings, *later)
        faulty = faulty_members(framing, findings, joined)
        return self._remembered(
            "press", (blanks, settings.press, faulty), lambda: press_blanks(blanks, settings, faulty)
        )

    def structure(self, settings: Settings) -> Structure | None:
        """The analysis. None with it off, or with no member to analyse."""
        settings = resolved(settings)
        if not settings.structure.enabled or not self.framing(settings).members:
            return None
        from .structure.analysis import analyse

        given = self.framing(settings), self.cladding(settings), self.blanks(settings), self._press(settings)
        return self._remembered("structure", (given, _structural(settings)), lambda: analyse(*given, settings))

    def robustness(self, settings: Settings, progress: Progress = no_progress) -> Robustness | None:
        """The notional removals. None unless they and the analysis are on."""
        structure = self.structure(settings)
        if structure is None or not settings.robustness.enabled:
            return None
        from .structure.robustness.removals import check_robustness

        return self._remembered(
            "robustness", (structure, settings.robustness), lambda: check_robustness(structure, settings, progress)
        )

    def connections(self, settings: Settings) -> Connections:
        """The connections as the analysis sized them; with it off, the splices for their nominal forces."""
        structure = self.structure(settings)
        framing = self.framing(settings)
        if structure is not None:
            return structure.connections
        timber = settings.beam.grade, settings.timber, settings.lamination.service_class
        key = framing, timber, settings.factors, settings.steel, settings.splice
        return self._remembered("connections", key, lambda: nominal_connections(framing, settings))

    def detailed(self, settings: Settings) -> tuple[Framing, Blanks, PartList]:
        """The framing and the blanks, with the connections' slots and holes in the members; and the other parts."""
        framing = self.framing(settings)
        blanks = self.blanks(settings)
        joined = self.connections(settings)

        def work() -> tuple[Framing, Blanks, PartList]:
            parts_at_ends = {end: (label, joined.types[label].parts) for end, label in joined.ends.items()}
            cut = with_connections(framing, parts_at_ends)
            cut = with_lap_screws(cut, joined.lap_screws)
            job = Job(cut, joined, self.structure(settings), resolved(settings), self.assembly(settings))
            drilled, parts = make_parts(job)
            return drilled, blanks.rebound(drilled), parts

        return self._remembered("detailed", (blanks, joined, settings.node, settings.steel), work)

    def press(self, settings: Settings) -> PressPlan:
        """The press plan, without the members that the analysis fails, or whose nodes or connections have an error.

        A roof that fails as a whole has no clamps in it, but it keeps the figures and findings of the press.
        """
        priced = self.priced_press(settings)
        if priced is not None:
            pressings = tuple(replace(pressing, method="none", clamps=None) for pressing in priced.pressings)
            return PressPlan(pressings, priced.findings)
        structure = self.structure(settings)
        plan = self._press(settings, self._findings_before_press(settings), self.connections(settings).connections)
        # The analysis has pressed them all, and what that found still holds.
        return plan if structure is None else replace(plan, findings=self._press(settings).findings)

    def priced_press(self, settings: Settings) -> PressPlan | None:
        """For a roof that fails as a whole, the plan that it would have if it stood. None for any other roof."""
        return self._press(settings) if self.fails_whole(settings) else None

    def fails_whole(self, settings: Settings) -> bool:
        """Whether the roof fails as a whole. The panels, the press and the removals cannot change that."""
        parts = part_ids(self.framing(settings), self.connections(settings).connections)
        return any(failure_of_roof(finding, parts) for finding in self._findings_before_press(settings))

    def _findings_before_press(self, settings: Settings) -> tuple[Finding, ...]:
        grid = self.grid(settings)
        framing, blanks, parts = self.detailed(settings)
        made = grid.model, grid, framing, blanks, self.assembly(settings), parts
        stages = *made, self.structure(settings), self.connections(settings)
        return tuple(finding for stage in stages if stage is not None for finding in stage.findings)


def _read_by_framing(settings: Settings) -> Hashable:
    """The settings that dividing and cutting the members reads. Those that it does not are blanked out."""
    beam = replace(settings.beam, grade="", upstand_spacing_mm=0)
    joints = replace(settings.joints, node=None)
    bed = settings.press.bed_length_m, settings.press.bed_width_m
    truck = replace(settings.transport, payload_kg=0)
    edge_beam = (settings.edge_beam, stock(settings.lamination)[0]) if settings.edge_beam.is_glulam else None
    return settings.family, beam, settings.members, joints, blank_margins(settings), bed, truck, edge_beam


def _read_by_blanks(settings: Settings) -> Hashable:
    return settings.beam.grade, settings.timber, settings.blank, settings.lamination, settings.transport, settings.press


def _read_by_easing(settings: Settings) -> Hashable:
    """Easing tries its surfaces with the real members, blanks and panels, and holds the supports."""
    if not settings.source.ease_mm:
        return None
    settings = resolved(settings)
    members = _read_by_framing(settings), settings.edge_joint
    return members, _read_by_blanks(settings), settings.panels, settings.structure.support_points_m


def _structural(settings: Settings) -> Settings:
    """With the tables that no force or connection depends on at their defaults."""
    plain = Settings()
    return replace(settings, panels=plain.panels, cost=plain.cost, carbon=plain.carbon, robustness=plain.robustness)


def joints_of(framing: Framing, joined: tuple[Connection, ...]) -> tuple[Splice | Fitting | Connection, ...]:
    """All that has an id, and members that share its errors."""
    return *framing.splices, *framing.fittings, *joined


def part_ids(framing: Framing, joined: tuple[Connection, ...]) -> frozenset[str]:
    """The ids of the members, nodes, fittings and connections: the subjects that `faulty_members` follows up."""
    groups = framing.members, framing.grid.nodes, joints_of(framing, joined)
    return frozenset(part.id for group in groups for part in group)


def faulty_members(
    framing: Framing, findings: tuple[Finding, ...], joined: tuple[Connection, ...] = ()
) -> frozenset[str]:
    """The ids of the members that an error concerns, or one of whose nodes, splices or connections."""
    subjects = {finding.subject for finding in findings if finding.severity == "error"}
    joints = joints_of(framing, joined)
    at_faulty_joints = {name for joint in joints if joint.id in subjects for name in joint.members}
    faulty = {member.id for member in framing.members if member.id in subjects or not member.workable}
    at_faulty_nodes = {member.id for member in framing.members if any(cut.at in subjects for cut in member.cuts)}
    return frozenset(faulty | at_faulty_joints | at_faulty_nodes)
