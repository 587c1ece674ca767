"""What the layers of a line have in common in the frame: their supports, their boarding and their bays."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ...geometry.indexing import runs
from ...members.cuts.layer_screws import bay_bounds
from ...members.values import Framing
from ...units import IndexArray, Mask
from .meshing import Timber
from .node_table import NodeTable
from .supports import Supports

_SAME_SUPPORT = 0.513  # m on the master surface: a mark may find a different node in each layer


def element_courses(framing: Framing, timber: Timber) -> IndexArray:
    """(timber element,): its layer, from 0 for the lowest. A glulam edge beam's is 0."""
    return np.array([member.course for member in framing.members])[timber.member]


def is_on_top(framing: Framing, timber: Timber) -> Mask:
    """(timber element,): whether no other layer lies on it."""
    top = framing.courses - 1
    return np.array([member.course == top or member.is_edge_beam for member in framing.members])[timber.member]


def covered_nodes(framing: Framing, timber: Timber, ends: IndexArray) -> IndexArray:
    """The nodes that only lower layers have. `ends` (element, 2) has the frame's, with the timber first."""
    on_top = is_on_top(framing, timber)
    timber_ends = ends[: len(on_top)]
    return np.setdiff1d(timber_ends[~on_top], timber_ends[on_top])


def on_lowest_layer(
    footing: Supports, framing: Framing, timber: Timber, ends: IndexArray, nodes: NodeTable
) -> Supports:
    """With only the lowest layer held where a member runs over a support. Two pins, one over the other, would clamp it.

    On the edge each layer has a joint of its own, and stays held.
    """
    lowest = np.unique(ends[: len(timber.member)][element_courses(framing, timber) == 0])
    is_upper = footing.held & ~nodes.on_edge
    is_upper[lowest] = False
    held = footing.held & ~is_upper
    in_air = footing.in_air & held
    _, nearest = cKDTree(nodes.surface[lowest]).query(nodes.surface[is_upper])
    for upper, under in zip(np.flatnonzero(is_upper).tolist(), lowest[nearest].tolist()):
        distances = np.linalg.norm(nodes.surface[held] - nodes.surface[upper], axis=1)
        if not np.any(distances < _SAME_SUPPORT):
            held[under] = True
            in_air[under] = footing.in_air[upper]
    return footing._replace(held=held, in_air=in_air)


def line_bays(framing: Framing, timber: Timber) -> IndexArray:
    """(timber element,): a label that all the layers of a line share from one node to the next."""
    bounds = bay_bounds(framing.grid)
    lines = {line.id: (number, line) for number, line in enumerate(framing.grid.lines)}
    keys = np.zeros((len(timber.member), 2), dtype=int)
    for member, run in zip(framing.members, runs(timber.member)):
        number, line = lines[member.line]
        stations = np.interp(timber.stations[run].mean(axis=1), member.axis.stations, member.line_stations)
        if line.curve.closed:
            first = bounds[line.id][0]
            stations = first + (stations - first) % line.length
        keys[run, 0] = number
        keys[run, 1] = np.searchsorted(bounds[line.id], stations)
    return np.unique(keys, axis=0, return_inverse=True)[1].ravel()
