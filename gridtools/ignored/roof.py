"""What a roof has and lacks, as far as that decides whether a setting applies to it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from ..grid.registry import PATTERNS, PatternType
from ..members.system_rules import LAPPED_SYSTEMS
from ..members.values import Framing, Member
from ..settings import Settings
from ..structure.results import Structure


@dataclass(frozen=True, eq=False)
class Roof:
    """A roof with members. Its facts are worked out only when a rule asks for them."""

    settings: Settings  # with those that others imply
    framing: Framing
    structure: Structure | None

    @property
    def pattern(self) -> PatternType:
        """The row of `grid.pattern` in the registry."""
        return PATTERNS[self.settings.grid.pattern]

    @cached_property
    def members(self) -> list[Member]:
        """Those of the grid, without a glulam edge beam's."""
        return [member for member in self.framing.members if not member.is_edge_beam]

    @cached_property
    def families(self) -> set[str]:
        """Those that have a line. A laid pattern has all of its own, since a spacing may be why one has none."""
        return {*self.pattern.families, *(line.family for line in self.framing.grid.lines)}

    @property
    def has_upstands(self) -> bool:
        """Whether any member is `planar`, as a glulam edge beam's may be too."""
        return any(member.orientation == "planar" for member in self.framing.members)

    def families_have_own(self, name: str) -> bool:
        """Whether each family of the grid overrules the common `spacing_m`, `width_mm` or `depth_mm`."""
        tables = [getattr(self.settings.family, member.family, None) for member in self.members]
        tables += [getattr(self.settings.family, family) for family in self.pattern.families]
        return all(getattr(table, name, None) is not None for table in tables)

    @property
    def sizes_others(self) -> bool:
        """Whether a tube or a seam takes its size from the sections of all families, with lines or not."""
        has_tube = self.settings.edge_beam.is_tube and self.settings.edge_beam.diameter_mm is None
        return (has_tube and self.is_analysed) or self.framing.grid.model.seam_limit is not None

    @property
    def has_chosen_primaries(self) -> bool:
        """Whether primaries are named or drawn."""
        return bool(self.settings.members.primaries or self.framing.grid.model.primaries)

    @property
    def has_drawn_lines(self) -> bool:
        """Whether the user's own curves are in use, as the grid or as its primaries."""
        has_primaries = self.framing.system == "progressive" and bool(self.framing.grid.model.primaries)
        return self.pattern.drawn or has_primaries

    @cached_property
    def has_laps(self) -> bool:
        """Whether members are lapped, or a system with laps keeps its splices clear of where they could be."""
        if self.framing.system not in LAPPED_SYSTEMS:
            return False
        return bool(self.framing.splices) or any(cut.kind == "lap" for member in self.members for cut in member.cuts)

    @property
    def has_laths(self) -> bool:
        """Whether its laps have laths."""
        return self.has_laps and self.settings.joints.lap != "plain"

    @property
    def is_woven(self) -> bool:
        """Whether its lines are pairs of flanges."""
        return self.framing.system == "woven"

    @property
    def has_edge_ends(self) -> bool:
        """Whether any member ends on the surface's edge."""
        return any("edge" in member.ends for member in self.members)

    @property
    def is_analysed(self) -> bool:
        """Whether the analysis is on."""
        return self.structure is not None

    @cached_property
    def joint_roles(self) -> set[str]:
        """The roles of the jointed ends in the analysis, such as `lap`, `butt`, `hub` and `edge`."""
        if self.structure is None:
            return set()
        return {end.role for end in self.structure.solution.idealisation.jointed_ends}

    @cached_property
    def joint_kinds(self) -> set[str]:
        """The values of `joints.node` that the analysis gives to its nodes."""
        from ..structure.model.node_joints import kind_by_role

        kinds = kind_by_role(self.settings.joints.node, self.framing.system)
        return {kind for role, kind in kinds.items() if role in self.joint_roles}
