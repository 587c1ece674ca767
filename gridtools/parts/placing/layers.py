"""The screws between the layers of layered members. Lengths are in metres.

They are driven down through each layer before the next covers it, and count as a connection with that member's id.
"""

from __future__ import annotations

import numpy as np

from ...findings import finding
from ...joints.components.layer_screws import LayerScrews
from ...joints.sizes import screw_length
from ...members.cuts.lap_screws import on_top
from ...members.cuts.layer_screws import ScrewRun, screw_runs
from ...members.values import Member
from ...units import MM, FloatArray
from ..job import Job
from ..values import Fastener, Placed
from .screws import head_diameter, pilot_hole

_COVER = 10 * MM  # of timber beyond a screw's point
_LEAST_THREAD = 6  # diameters in each layer, EN 1995-1-1 8.7.2(3)


def place(job: Job, placed: Placed) -> None:
    """Add them to those that are placed so far."""
    members = job.framing.members
    runs = screw_runs(job.framing)
    for run in runs:
        _place_run(run, members[run.lower], members[run.upper], placed)
    held = {members[run.upper].id for run in runs} | {member_id for member_id, _ in job.connections.ends}
    for member in members:
        is_loose = member.course and member.workable and member.id not in held
        if is_loose and not any(cut.kind in ("lap", "hole", "splice") for cut in member.cuts):
            message = "It has no room for a screw, and no lap or other joint, so it lies loose on the layer under it."
            placed.findings.append(finding("joint-not-placed", member.id, member.middle, message))


def _place_run(run: ScrewRun, lower: Member, upper: Member, placed: Placed) -> None:
    """Their spacing and their embedment strength are those of predrilled screws, so each gets a pilot hole."""
    screws = run.screws
    stations = np.repeat(run.on_upper, screws.number)
    offsets = np.tile(screws.offsets, len(run.on_upper))
    tops, ups = on_top(upper, stations, offsets)
    thicknesses = upper.depth + offsets * upper.bevels(stations)
    in_upper, lengths = _threads(screws, thicknesses, lower.depth)
    if in_upper.min() < _LEAST_THREAD * screws.diameter:
        message = "Its milled top leaves too little timber for the screws into the layer under it."
        placed.findings.append(finding("joint-not-placed", upper.id, tops[in_upper.argmin()], message))
        return
    sunk = thicknesses - in_upper
    for top, up, depth, thread, length in zip(tops, ups, sunk.tolist(), in_upper.tolist(), lengths.tolist()):
        screw = Fastener("screw", upper.id, (upper.id, lower.id), screws.diameter, length, top - depth * up, -up)
        placed.fasteners.append(screw._replace(outer=head_diameter(screws.diameter), grade="fully threaded"))
        placed.drillings.append((upper.id, pilot_hole(screw, -depth, thread)._replace(is_through=True)))
        placed.drillings.append((lower.id, pilot_hole(screw, thread, length)))


def _threads(screws: LayerScrews, thicknesses: FloatArray, lower_depth: float) -> tuple[FloatArray, FloatArray]:
    """How much of each screw lies in the upper layer, which has these `thicknesses`; and its length.

    Under a milled top, every screw keeps its penetration. On the high side its head is sunk. On the low side it goes
    deeper, or a shorter one is taken if its point would then come too near to the underside.
    """
    in_upper = np.minimum(thicknesses, screws.length - screws.penetration)
    deepest = max(lower_depth - _COVER, screws.penetration)
    is_too_long = screws.length - in_upper > deepest + 1e-9
    shorter = np.round(screw_length(in_upper + deepest), 6)
    lengths = np.where(is_too_long, shorter, screws.length)
    return np.minimum(in_upper, lengths - screws.penetration), lengths
