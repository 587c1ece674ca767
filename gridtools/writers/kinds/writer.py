"""The steps in which every kind of output is written, and the results that the kinds share."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Callable

if TYPE_CHECKING:
    from ...gridshell import Gridshell
    from ...members.values import Member
    from ...progress import Progress
    from ..cut_dimensions import CutDimensions
    from ..folder import OutputFolder
    from ..part_sheets.drawings import Drawn
    from ..sheets.brief import Brief
    from ..tables.table import Table
    from ..workers import Workers
    from .member_tasks import MemberSource


class Build:
    """One writing of a gridshell's files. What several kinds need is worked out once, when it is first asked for."""

    def __init__(self, shell: Gridshell, folder: OutputFolder, workers: Workers, progress: Progress) -> None:
        self.shell = shell
        self.folder = folder
        self.workers = workers
        self.progress = progress
        self._drawing: Iterator[Drawn] | None = None

    @cached_property
    def cuts(self) -> dict[str, list[CutDimensions]]:
        """The dimensions of each member's cuts, by its id."""
        from ..cut_dimensions import cuts_by_member

        return cuts_by_member(self.shell.blanks)

    @cached_property
    def briefs(self) -> dict[str, Brief]:
        """What each member's files need, by its id. They need the solids and the press."""
        from ..briefs import briefs

        return {brief.blank.member.id: brief for brief in briefs(self.shell, self.cuts)}

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The key figures, as in `summary.json`. They need the solids."""
        from ..summary import summary

        return summary(self.shell)

    @cached_property
    def tables(self) -> dict[str, Table]:
        """The tables, by the name of their CSV file. They need the solids."""
        from ..tables.catalogue import csv_tables

        return csv_tables(self.shell, self.cuts)

    def start_part_drawings(self) -> None:
        """Queue the sheets of the joints and the steel parts behind the members' tasks, unless that is done."""
        from ..part_sheets.drawings import draw, part_drawings

        if self._drawing is None:
            self._drawing = self.workers.start(draw, part_drawings(self.shell))

    @cached_property
    def part_drawings(self) -> list[Drawn]:
        """Wait for those that `start_part_drawings` queued."""
        self.progress("Drawing the joints and the steel", 0, 1)
        return [drawn for drawn in self._drawing or () if drawn.pages]


class Writer:
    """Writes one kind of output. A subclass fills in the steps that it needs, which are called in the order below.

    One file from the whole gridshell needs only `write`; a file for each member needs only `member_task`.
    """

    def __init__(self, build: Build, kind: str) -> None:
        self.build = build
        self.shell = build.shell
        self.kind = kind

    def write_without_solids(self) -> None:
        """Runs while the workers cut the solids. To ask for a solid or a mass here would cut them all twice."""

    def member_task(self, brief: Brief) -> Callable[[MemberSource], Any] | None:
        """What a worker is to do for one member, if anything: a module's function, or a `partial` of one.

        Only a kind that needs `MEMBER_BRIEFS` may have tasks, and a brief needs the press.
        """
        return None

    def write(self) -> None:
        """Runs while the workers do the members' tasks."""

    def add_member(self, member: Member, result: Any) -> None:
        """Take what this writer's task returned for a member, in the order of the members."""

    def finish(self) -> None:
        """Runs when every member is done."""

    def stage(self, name: str) -> Path:
        """Where to write a file of this kind. `name` is its path in the output folder, with forward slashes."""
        return self.build.folder.stage(name, self.kind)

    def stage_text(self, name: str, text: str) -> None:
        """Write a text file of this kind."""
        self.build.folder.stage_text(name, self.kind, text)
