"""Nodes, where lines cross, with their stations and crossing angles."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..findings import Finding, finding
from ..geometry.curves.crossings import find_crossings
from ..geometry.curves.curve import CurveBundle
from ..geometry.indexing import clusters, least_of_each, runs, sum_by
from ..geometry.vectors import angle_between, unit
from ..settings import FAMILIES, Settings, section_of
from ..units import MM_PER_M, FloatArray, IndexArray, Mask
from .registry import PATTERNS
from .values import Line, Node, numbered

_NOTICEABLE_GAP = 0.002  # m; drawn lines that miss each other by more get a finding
_SIDE_BY_SIDE_ANGLE = np.radians(10)  # lines at less than this to each other are not meant to cross
_TOUCHING_IN_BEAMS = 1.27  # times the larger section: a line that passes this near over another rests on it
_MOST_LINES_NAMED = 6  # in one message
_SAME_PASS = 0.1  # m; stations of one line at one node that are nearer than this are one pass
_SEAM_TOLERANCE = 1e-6  # m; a station this near to a closed line's end is at its start
_ANGLE_TOLERANCE_DEG = 1e-6  # so that a grid laid at exactly the least angle passes


class _Approaches(NamedTuple):
    """Places where two lines come closest to each other."""

    lines: IndexArray  # (n, 2)
    stations: FloatArray  # (n, 2), m
    gaps: FloatArray  # (n,), m
    angles: FloatArray  # (n,), rad, from 0 to π/2
    midpoints: FloatArray  # (n, 3), m
    normal_sums: FloatArray  # (n, 3), of both lines' normals

    def where(self, chosen: Mask) -> _Approaches:
        """Only the chosen approaches."""
        return _Approaches(
            self.lines[chosen],
            self.stations[chosen],
            self.gaps[chosen],
            self.angles[chosen],
            self.midpoints[chosen],
            self.normal_sums[chosen],
        )


def find_nodes(lines: Sequence[Line], tolerance: float, settings: Settings) -> tuple[list[Node], list[Finding]]:
    """The nodes where lines come within `tolerance` metres of each other, and findings for poor or missed crossings."""
    if not lines:
        return [], []
    bundle = CurveBundle([line.curve for line in lines])
    if PATTERNS[settings.grid.pattern].drawn:
        beam_sizes = np.array([max(section_of(settings, line.family)) for line in lines])
        approaches = _approaches(bundle, max(_TOUCHING_IN_BEAMS * beam_sizes.max(), tolerance), None)
        findings = _missed_crossings(lines, approaches, beam_sizes, tolerance)
    else:
        approaches = _approaches(bundle, tolerance, _kin(lines))
        findings = []
    crossings = approaches.where(approaches.gaps <= tolerance)
    if not len(crossings.gaps):
        return [], findings

    labels = _in_line_order(clusters(crossings.midpoints, 2 * tolerance), crossings)
    nodes = _merged_nodes(lines, bundle, crossings, labels)
    widest_gaps = crossings.gaps[least_of_each(labels, -crossings.gaps)]
    return nodes, findings + _node_findings(nodes, widest_gaps, tolerance, settings)


def _kin(lines: Sequence[Line]) -> IndexArray:
    """A label for each line, which those share that cannot cross: a pattern's family. Drawn arches may cross any."""
    labels = [FAMILIES.index(line.family) if line.family in FAMILIES else len(FAMILIES) + line.track for line in lines]
    return np.array(labels)


def _approaches(bundle: CurveBundle, max_gap: float, families: IndexArray | None) -> _Approaches:
    """Every closest approach within `max_gap` metres. If families are given, lines of one are known not to cross."""
    lines, stations, gaps = find_crossings(bundle, max_gap, families)
    points, tangents, normals = bundle.at(lines, stations)
    angles = angle_between(tangents[:, 0], tangents[:, 1])
    acute_angles = np.minimum(angles, np.pi - angles)
    return _Approaches(lines, stations, gaps, acute_angles, points.mean(axis=1), normals.sum(axis=1))


def _missed_crossings(
    lines: Sequence[Line], approaches: _Approaches, beam_sizes: FloatArray, tolerance: float
) -> list[Finding]:
    """Findings where drawn lines pass too far apart for a node, but near enough for their beams to touch.

    If they make no node anywhere, as when one layer rests on another, one finding stands for all.
    """
    too_far = approaches.gaps > tolerance
    # Lines that run side by side have a closest point too, but it is no crossing.
    crossing = approaches.angles > _SIDE_BY_SIDE_ANGLE
    missed = approaches.where(too_far & _beams_meet(lines, approaches, beam_sizes) & crossing)

    findings = []
    limit_mm = tolerance * MM_PER_M
    for (first, second), point, gap in zip(missed.lines, missed.midpoints, missed.gaps):
        message = f"{lines[first].id} and {lines[second].id} pass {{value}} apart; a node needs {{limit}} or less."
        findings.append(finding("crossing-missed", lines[first].id, point, message, gap * MM_PER_M, limit_mm, "mm"))
    if len(findings) > 1 and too_far.all():
        first_found = findings[0]
        message = f"Nothing is joined: the lines miss each other at {len(findings)} crossings. {first_found.message}"
        return [replace(first_found, message=message)]
    return findings


def _beams_meet(lines: Sequence[Line], approaches: _Approaches, beam_sizes: FloatArray) -> Mask:
    """The approaches at which two beams run into each other, or one passes just over the other."""
    sizes = beam_sizes[approaches.lines]
    collide = approaches.gaps < sizes.mean(axis=1)
    lengths = np.array([line.length for line in lines])[approaches.lines]
    passes_over = ((approaches.stations > 0) & (approaches.stations < lengths)).all(axis=1)
    touch = passes_over & (approaches.gaps < _TOUCHING_IN_BEAMS * sizes.max(axis=1))
    return collide | touch


def _in_line_order(labels: IndexArray, crossings: _Approaches) -> IndexArray:
    """The crossings' node labels, renumbered along the first line, then the second, and so on."""
    stride = crossings.stations.max() + 1
    crossing_keys = (crossings.lines * stride + crossings.stations).min(axis=1)
    node_keys = crossing_keys[least_of_each(labels, crossing_keys)]
    ranks = np.argsort(np.argsort(node_keys))
    return ranks[labels]


def _merged_nodes(lines: Sequence[Line], bundle: CurveBundle, crossings: _Approaches, labels: IndexArray) -> list[Node]:
    """A node for each label, at the mean of the crossings that have it."""
    count = int(labels.max()) + 1
    centres = sum_by(labels, crossings.midpoints, count) / np.bincount(labels)[:, None]
    normals = unit(sum_by(labels, crossings.normal_sums, count))
    least_angles = crossings.angles[least_of_each(labels, crossings.angles)].tolist()
    passes = _passes(bundle, crossings, labels)
    nodes = []
    for index, node_id in enumerate(numbered("N", count)):
        line_indices, stations = passes[index]
        line_ids = tuple(lines[line].id for line in line_indices)
        nodes.append(Node(node_id, centres[index], normals[index], line_ids, stations, least_angles[index]))
    return nodes


def _passes(
    bundle: CurveBundle, crossings: _Approaches, labels: IndexArray
) -> list[tuple[list[int], tuple[float, ...]]]:
    """For each node, the lines through it and their stations. A line counts twice only if it crosses itself."""
    nodes = np.repeat(labels, 2)
    lines = crossings.lines.ravel()
    stations = crossings.stations.ravel()
    on_seam = bundle.closed[lines] & (stations > bundle.lengths[lines] - _SEAM_TOLERANCE)
    stations = np.where(on_seam, 0.0, stations)

    order = np.lexsort((stations, lines, nodes))
    nodes = nodes[order]
    lines = lines[order]
    stations = stations[order]

    steps = np.diff(stations, prepend=0)
    round_seam = bundle.closed[lines] & (steps > bundle.lengths[lines] - _SAME_PASS)
    new_node = np.diff(nodes, prepend=-1) != 0
    new_line = np.diff(lines, prepend=-1) != 0
    new_pass = new_node | new_line | ((steps > _SAME_PASS) & ~round_seam)
    pass_lines = lines[new_pass].tolist()
    pass_stations = stations[new_pass].tolist()
    return [(pass_lines[run], tuple(pass_stations[run])) for run in runs(nodes[new_pass])]


def _node_findings(nodes: list[Node], widest_gaps: FloatArray, tolerance: float, settings: Settings) -> list[Finding]:
    """Findings for nodes whose lines cross at too small an angle, or are drawn with a gap between them."""
    drawn = PATTERNS[settings.grid.pattern].drawn
    least_deg = settings.grid.min_crossing_angle_deg
    tolerance_mm = tolerance * MM_PER_M
    findings = []
    for node, gap in zip(nodes, widest_gaps.tolist()):
        angle_deg = np.degrees(node.crossing_angle)
        if angle_deg < least_deg - _ANGLE_TOLERANCE_DEG:
            message = _named(node.lines) + " cross at {value}; the least is {limit}."
            findings.append(finding("crossing-angle", node.id, node.point, message, angle_deg, least_deg, "°"))
        if drawn and gap > _NOTICEABLE_GAP:
            message = _named(node.lines) + " miss each other by {value}. The node lies between them."
            findings.append(finding("crossing-gap", node.id, node.point, message, gap * MM_PER_M, tolerance_mm, "mm"))
    return findings


def _named(line_ids: Sequence[str]) -> str:
    """The lines at a node, for a message. Of many, as at a pole, the first few stand for the rest."""
    if len(line_ids) <= _MOST_LINES_NAMED:
        return " and ".join(line_ids)
    named = line_ids[: _MOST_LINES_NAMED - 1]
    return f"{', '.join(named)} and {len(line_ids) - len(named)} more lines"
