"""A build's files, written to its folder. `registry.py` lists the kinds of output, and `kinds/` has their writers."""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Collection, Iterator, Sequence
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar

from ..errors import InputError
from ..gridshell import Gridshell
from ..members.solids import member_solids
from ..processes import MOST_WORKERS
from ..progress import Progress, no_progress
from ..settings.text import settings_text
from ..version import __version__
from . import pieces
from .folder import ALWAYS, replacing
from .kinds.member_tasks import MemberTasks, do_member_tasks
from .kinds.writer import Build, Writer
from .registry import OUTPUT_KINDS, Need, OutputKind, checked_kinds
from .workers import working

_Result = TypeVar("_Result")
_MEMBERS_PER_WORKER = 50  # fewer do not repay starting a process


def write(
    shell: Gridshell,
    folder: str | os.PathLike[str],
    only: Collection[str] | None = None,
    *,
    jobs: int = 1,
    progress: Progress = no_progress,
) -> None:
    """Write a gridshell's files; `only` limits them to some kinds. If this fails, the folder stays as it was.

    With `jobs` over 1 processes are started, so a script needs its `if __name__ == "__main__":` guard.
    """
    names = checked_kinds(only)
    kinds = [kind for kind in OUTPUT_KINDS if kind.name in names]
    needs = Need.NOTHING
    claimed = ["summary.json", "settings.toml"]
    for kind in kinds:
        needs |= kind.needs
        claimed += kind.claims
    if shell.press is None and Need.PRESS in needs:
        raise InputError(
            "Drawings, press tables, CNC data and the report need the press. Build the gridshell with press=True."
        )
    settings = settings_text(shell.settings, f"Every setting that this build used (gridtools {__version__}).", False)
    jobs = min(jobs, len(shell.members) // _MEMBERS_PER_WORKER, MOST_WORKERS)
    # The workers stop before the staged files are swapped in or cleared away.
    with replacing(Path(folder), _design_digest(shell, settings)) as output, working(jobs) as workers:
        output.refuse_foreign(claimed)
        output.stage_text("settings.toml", ALWAYS, settings)
        _stage_files(Build(shell, output, workers, progress), kinds, needs)


def _stage_files(build: Build, kinds: Sequence[OutputKind], needs: Need) -> None:
    """The workers cut the solids, then do each member's tasks. Meanwhile we take the writers through their steps."""
    shell = build.shell
    build.progress("Cutting the solids", 0, 1)
    solids = None
    if build.workers.many:
        cut_solids = partial(member_solids, drilled=Need.DRILLED_SOLIDS in needs)
        solids = build.workers.start(cut_solids, shell.members)
    writers = [_load_writer(kind, build) for kind in kinds]
    build.folder.stage_text(pieces.FILE, ALWAYS, pieces.pieces_text(shell))
    for writer in writers:
        writer.write_without_solids()
    if solids is not None:
        # These are worked out here, or the workers would wait for them.
        _ = shell.setups
        if Need.CUT_DIMENSIONS in needs:
            _ = build.cuts
        shell.keep_solids(_with_progress(solids, "Cutting the solids", build))
    orders = _member_tasks(build, writers) if Need.MEMBER_BRIEFS in needs else []
    member_results = build.workers.start(do_member_tasks, orders)

    build.progress("Writing the tables", 0, 1)
    build.folder.stage_text("summary.json", ALWAYS, json.dumps(build.summary, indent=2) + "\n")
    for writer in writers:
        writer.write()
    _collect_members(build, writers, member_results)
    while writers:
        writers.pop().finish()


def _load_writer(kind: OutputKind, build: Build) -> Writer:
    module = import_module(f".kinds.{kind.module}", __package__)
    writer_class: type[Writer] = getattr(module, kind.writer)
    return writer_class(build, kind.name)


def _member_tasks(build: Build, writers: Sequence[Writer]) -> list[MemberTasks]:
    orders = []
    for brief in build.briefs.values():
        tasks = [writer.member_task(brief) for writer in writers]
        orders.append(MemberTasks(brief, tasks))
    return orders


def _collect_members(build: Build, writers: Sequence[Writer], member_results: Iterator[list[Any]]) -> None:
    """Wait for each member's tasks, and hand what they return to their writers."""
    arriving = _with_progress(member_results, "Writing the members' files", build)
    for blank, results in zip(build.shell.blanks.blanks, arriving):
        for writer, result in zip(writers, results):
            writer.add_member(blank.member, result)


def _with_progress(results: Iterator[_Result], task: str, build: Build) -> Iterator[_Result]:
    """A result for each member, with a word of progress as it comes."""
    for done, result in enumerate(results):
        build.progress(task, done, len(build.shell.members))
        yield result


def _design_digest(shell: Gridshell, settings: str) -> str:
    """A digest that is the same only for the same results. `settings` is the text of `settings.toml`."""
    model = shell.model
    heading = f"{model.name}{model.unit}{shell.press is None}{settings}{shell.verdict.stamp}"
    digest = hashlib.sha256(heading.encode("utf-8", "replace"))
    for member in shell.members:
        digest.update(member.axis.points.tobytes())
        digest.update(member.axis.normals.tobytes())
        digest.update(member.cross_slopes.tobytes())
    drawn = [*model.no_splice_zones, *model.supports]
    for zone in model.zones:
        drawn.extend(zone.rings)
    zone_names = [zone.name for zone in model.zones]
    drawn_bytes = [points.tobytes() for points in drawn]
    digest.update(repr((shell.findings, zone_names, drawn_bytes)).encode("utf-8", "replace"))
    return digest.hexdigest()
