"""The room that a member's end has for a connection, which is designed for straight timber. Lengths are in metres."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice

import numpy as np

from ...units import FloatArray
from ..values import END, ROOM_MARGIN, Framing, Member
from .end_frames import EndFrames, MemberEnd, end_cut

_NEAREST_CUTS = 6  # cuts are in the order of their stations, so only this many from an end can be the nearest
_LEAST_ARC = 1e-3  # m, over which a curvature is taken
# Shares of the depth.
_NEGLIGIBLE_LOSS = 0.0213  # not a round number, so that no usual section lies on the edge of a step
_LOSS_STEP = 0.1
_GREATEST_LOSS = 0.6


def room_at(member: Member, end: int) -> float:
    """The length of whole timber behind the middle of the face at a member's start (0) or end (1).

    It runs to a notch, a hole, a butting member or half way along, less `ROOM_MARGIN`.
    """
    face_station = end_cut(member, end).station
    inward = -1 if end == END else 1
    obstacles = [station for span in member.abutments for station in span]
    notches_and_holes = (cut for cut in member.cuts[::inward] if cut.end is None and cut.kind != "seat")
    for cut in islice(notches_and_holes, _NEAREST_CUTS):
        if cut.diameter:
            radius = cut.diameter / 2
            obstacles += [cut.station - radius, cut.station + radius]
        else:
            obstacles += cut.edge_stations.ravel().tolist()
    distances = [inward * (station - face_station) for station in obstacles]
    distance = min([member.cut_length / 2, *distances])

    # On the inside of a bend there is less timber than along the axis.
    curvature = _mean_curvature(member, end, face_station + inward * distance)
    greatest_lift = 0.0 if member.taper is None else float(np.abs(member.taper.sizes.lift).max())
    outermost_fibre = member.depth / 2 + greatest_lift
    inside_share = max(1 - curvature * outermost_fibre, 0.0)
    return max(distance * inside_share - ROOM_MARGIN, 0.0)


def _mean_curvature(member: Member, end: int, station: float) -> float:
    """Of the axis, in 1/m, from one of its ends to the sample at a station, or to the next sample at least."""
    axis = member.axis
    last = len(axis.stations) - 1
    sample = int(axis.stations.searchsorted(station))
    if end == END:
        tip = last
        sample = min(sample, last - 1)
    else:
        tip = 0
        sample = min(max(sample, 1), last)
    turn = axis.tangents[sample] - axis.tangents[tip]
    arc = abs(float(axis.stations[sample] - axis.stations[tip]))
    return float(turn @ turn) ** 0.5 / max(arc, _LEAST_ARC)


def clear_shares(framing: Framing, ends: Sequence[MemberEnd], lengths: FloatArray) -> FloatArray:
    """The share of each end's depth, about its middle, that is left for straight parts of these lengths.

    A bend, a milled top and a taper take the rest. The share goes in a few steps, so that connections can share a type.
    """
    frames = EndFrames(framing, ends)
    clear = frames.clear_section(np.asarray(lengths, dtype=float))
    clear_depths = 2 * np.minimum(clear.top, -clear.bottom)
    losses = 1 - clear_depths / frames.depths()
    steps = np.ceil((losses - _NEGLIGIBLE_LOSS) / _LOSS_STEP)
    return 1 - np.clip(steps * _LOSS_STEP, 0, _GREATEST_LOSS)
