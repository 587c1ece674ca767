"""The user's own curves made into lines: what is drawn twice counts once, and the rest is joined end to end."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..findings import Finding, finding
from ..geometry.curves.curve import STEP
from ..geometry.curves.joining import find_duplicates, join
from ..geometry.curves.overlaps import Overlaps, Stretches, find_overlaps
from ..geometry.curves.splines import smooth_polylines
from ..geometry.indexing import components, first_of_each, runs
from ..model import DrawnCurve
from ..settings import FAMILIES, Settings
from ..units import MM_PER_M, FloatArray, IndexArray, Mask
from .limits import seam_limit

_SHORTEST_CURVE = 1e-5  # m
_DUPLICATE_TOLERANCE = 1e-3  # m; a curve that stays this near to another from end to end is its copy
_LENGTH_DECIMALS = 4  # curves whose lengths in metres agree this far are equally long


class _Repeat(NamedTuple):
    """A curve, or a part of one of its edges, that lies on another and is left out."""

    name: str
    point: FloatArray
    length: float  # m


def clean_lines(curves: Sequence[DrawnCurve], settings: Settings) -> tuple[list[DrawnCurve], list[Finding]]:
    """The smooth lines that the curves stand for, each named after its first curve, and findings for what is left out.

    Raises InputError if no curve has a length.
    """
    with_length, findings = _with_length(curves)
    tolerance = min(settings.grid.node_tolerance_mm / MM_PER_M, seam_limit(settings))
    distinct, copies = _without_copies(with_length)
    segments, overlaps = _without_overlaps(distinct, tolerance)
    lines = _joined(segments, settings)
    if len(lines) < len(segments):
        # Chords lie on the curve that they stand for only once they are joined and smoothed.
        remaining, smoothed_overlaps = _without_overlaps(lines, tolerance)
        if smoothed_overlaps:
            lines = _joined(remaining, settings)
            overlaps += smoothed_overlaps
    return lines, findings + _repeat_findings(copies + overlaps)


def _with_length(curves: Sequence[DrawnCurve]) -> tuple[list[DrawnCurve], list[Finding]]:
    """The curves that have a length, and a finding for each of the rest."""
    with_length = []
    findings = []
    for drawn in curves:
        if drawn.curve.length > _SHORTEST_CURVE:
            with_length.append(drawn)
        else:
            findings.append(finding("short-piece", drawn.name, drawn.curve.points[0], "The curve has no length."))
    if not curves:
        raise InputError("grid.pattern is `curves`, but the model has none. Read it with that pattern set.")
    if not with_length:
        raise InputError(f"The curve {curves[0].name} has no length, and nor has any other that is drawn with it.")
    return with_length, findings


def _without_copies(curves: list[DrawnCurve]) -> tuple[list[DrawnCurve], list[_Repeat]]:
    """The curves that are no copy of an earlier one, and the copies. Those that name a family count as earlier."""
    order = np.argsort([drawn.family is None for drawn in curves], kind="stable")
    is_copy = np.zeros(len(curves), dtype=bool)
    is_copy[order] = find_duplicates([curves[index].curve for index in order], _DUPLICATE_TOLERANCE)
    distinct = []
    copies = []
    for drawn, repeats in zip(curves, is_copy):
        if repeats:
            copies.append(_Repeat(drawn.name, drawn.curve.points[0], drawn.curve.length))
        else:
            distinct.append(drawn)
    return distinct, copies


def _without_overlaps(curves: list[DrawnCurve], tolerance: float) -> tuple[list[DrawnCurve], list[_Repeat]]:
    """The curves less the stretches that lie within `tolerance` metres of another, and those stretches.

    Closed outlines that share an edge are taken apart, so that their edges can join the next cell's.
    """
    overlaps = find_overlaps([drawn.curve for drawn in curves], tolerance)
    if overlaps is None:
        return curves, []
    stretches = overlaps.stretches
    is_closed = np.array([drawn.curve.closed for drawn in curves])
    lengths = np.round([drawn.curve.length for drawn in curves], _LENGTH_DECIMALS)
    is_covered = _covered_by_one(overlaps, _ranks(-lengths))

    # Of the rest, an open curve goes before an outline, and a long one before a short one.
    ranks = _ranks(-lengths, is_closed)
    guest = stretches.curve[overlaps.stretch]
    host = overlaps.host_curve
    both_stay = ~is_covered[guest] & ~is_covered[host]
    retraces = (guest == host) & (overlaps.host_edge < stretches.edge[overlaps.stretch])
    gives_way = both_stay & ((ranks[host] < ranks[guest]) | retraces)
    is_repeat = is_covered[stretches.curve]
    is_repeat[overlaps.stretch[gives_way]] = True

    is_outline = is_closed & np.isin(np.arange(len(curves)), [guest[gives_way], host[gives_way]])
    families = _shared_families(curves, guest, host, is_outline, ranks)
    in_families = [drawn._replace(family=family) for drawn, family in zip(curves, families)]
    return _remainders(in_families, stretches, is_repeat, is_outline), _repeats(curves, stretches, is_repeat)


def _ranks(*keys: FloatArray | Mask) -> IndexArray:
    """Each item's place when they are sorted by the last key, then by the one before, and then as they come."""
    return np.argsort(np.lexsort(keys))


def _covered_by_one(overlaps: Overlaps, ranks: IndexArray) -> Mask:
    """Which curves lie from end to end on a single curve of a lower rank."""
    stretches = overlaps.stretches
    lies_on = np.unique(np.stack([overlaps.stretch, overlaps.host_curve], axis=1), axis=0)
    curve_pairs = np.stack([stretches.curve[lies_on[:, 0]], lies_on[:, 1]], axis=1)
    pairs, shared_counts = np.unique(curve_pairs, axis=0, return_counts=True)
    guest, host = pairs.T
    wholly = (shared_counts == np.bincount(stretches.curve)[guest]) & (ranks[host] < ranks[guest])
    return np.isin(np.arange(len(ranks)), guest[wholly])


def _shared_families(
    curves: list[DrawnCurve], guest: IndexArray, host: IndexArray, is_outline: Mask, ranks: IndexArray
) -> list[str | None]:
    """Each curve's family, such that those which overlap can be joined.

    Pieces of one line take the family of the first in rank that has one. Outlines that disagree have none.
    """
    alike = is_outline[guest] == is_outline[host]
    groups = components(len(curves), guest[alike], host[alike]).tolist()
    group_families: dict[int, list[str | None]] = {group: [] for group in groups}
    for index in np.argsort(ranks).tolist():
        if curves[index].family not in group_families[groups[index]]:
            group_families[groups[index]].append(curves[index].family)
    families = []
    for group, outline in zip(groups, is_outline):
        drawn_in = group_families[group]
        disagree = outline and len(drawn_in) > 1
        families.append(None if disagree else next(filter(None, drawn_in), None))
    return families


def _remainders(curves: list[DrawnCurve], stretches: Stretches, is_repeat: Mask, is_outline: Mask) -> list[DrawnCurve]:
    """The pieces that are left of all the curves."""
    pieces = []
    for run in runs(stretches.curve):
        index = stretches.curve[run.start]
        curve_stretches = Stretches._make(column[run] for column in stretches)
        pieces += _remainder(curves[index], curve_stretches, is_repeat[run], is_outline[index])
    return pieces


def _remainder(drawn: DrawnCurve, stretches: Stretches, is_repeat: Mask, at_corners: bool) -> list[DrawnCurve]:
    """The pieces that are left of one curve without its repeated stretches, also parted at its corners if asked."""
    if not at_corners and not is_repeat.any():
        return [drawn]
    labels = stretches.edge if at_corners else np.zeros_like(stretches.edge)
    pieces = []
    for run in runs(np.where(is_repeat, -1, labels)):
        if not is_repeat[run.start]:
            piece = drawn.curve.between(stretches.start[run.start], stretches.end[run.stop - 1])
            pieces.append(drawn._replace(curve=piece))
    return pieces


def _repeats(curves: list[DrawnCurve], stretches: Stretches, is_repeat: Mask) -> list[_Repeat]:
    """One for each edge of which something is left out."""
    rows = np.flatnonzero(is_repeat)
    edge_lengths = np.bincount(stretches.edge[rows], (stretches.end - stretches.start)[rows])
    repeats = []
    for row in rows[first_of_each(stretches.edge[rows])]:
        drawn = curves[stretches.curve[row]]
        middle = (stretches.start[row] + stretches.end[row]) / 2
        repeats.append(_Repeat(drawn.name, drawn.curve.at([middle]).points[0], edge_lengths[stretches.edge[row]]))
    return repeats


def _repeat_findings(repeats: list[_Repeat]) -> list[Finding]:
    """One finding for them all, at the first, whose value is their count."""
    if not repeats:
        return []
    first = repeats[0]
    length = sum(repeat.length for repeat in repeats)
    if len(repeats) == 1:
        message = f"It lies on another curve for {length:.2f} m, which are built once."
    else:
        message = f"{{value}} curves or edges lie on others, for {length:.2f} m in all. Each stretch is built once."
    return [finding("duplicate-object", first.name, first.point, message, len(repeats))]


def _joined(segments: list[DrawnCurve], settings: Settings) -> list[DrawnCurve]:
    """The segments of each sublayer joined into smooth lines, each named after its first segment."""
    tolerance = settings.grid.node_tolerance_mm / MM_PER_M
    facet_angle = np.radians(settings.source.mesh_crease_angle_deg)
    smoothing_tolerance = settings.source.mesh_tolerance_mm / MM_PER_M
    lines = []
    for family in (*FAMILIES, None):
        family_segments = [segment for segment in segments if segment.family == family]
        if not family_segments:
            continue
        curves = [segment.curve for segment in family_segments]
        for first, curve in join(curves, tolerance, facet_angle):
            smooth = smooth_polylines(curve, smoothing_tolerance, facet_angle)
            lines.append(family_segments[first]._replace(curve=smooth.subdivided(step=STEP)))
    return lines
