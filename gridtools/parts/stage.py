"""The parts stage: every connection's steel and fasteners placed, the timber drilled for them, and their fit proved."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

from ..members.drillings import Drilling
from ..members.values import Framing
from .fit.proof import prove_fit
from .glulam import feet as glulam_feet
from .job import Job
from .numbering import with_types
from .placing import butts, edge_joints, feet, hubs, laps, layers, splices, tubes, woven
from .values import PartList, Placed

# The shoes come after the tube that they are welded to.
_PLACERS = (splices, hubs, butts, laps, layers, woven, tubes, edge_joints, feet, glulam_feet)


def make_parts(job: Job) -> tuple[Framing, PartList]:
    """The framing with the fasteners' drillings, and the list of parts."""
    placed = Placed()
    for placer in _PLACERS:
        placer.place(job, placed)
    framing = _drilled(job.framing, placed.drillings)
    parts = PartList(tuple(with_types(placed.steel)), tuple(placed.fasteners), tuple(placed.anchorages), ())
    findings = (*placed.findings, *prove_fit(framing, parts, job.assembly, job.settings))
    return framing, replace(parts, findings=findings)


def _drilled(framing: Framing, drillings: list[tuple[str, Drilling]]) -> Framing:
    by_id = defaultdict(list)
    for name, drilling in drillings:
        by_id[name].append(drilling)
    members = [replace(member, drillings=tuple(by_id[member.id])) for member in framing.members]
    fittings = [replace(fitting, drillings=tuple(by_id[fitting.id])) for fitting in framing.fittings]
    return replace(framing, members=tuple(members), fittings=tuple(fittings))
