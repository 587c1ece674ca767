"""The one direction in which each member lifts off all of the members that it laps over."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...geometry.cones import Cones
from ...geometry.curves.frames import Frames
from ...geometry.indexing import expand
from ...geometry.vectors import dot, unit
from ...settings import Settings
from ...units import FloatArray, IndexArray, Mask
from ..bundle import MemberBundle
from ..play import play_of
from ..wedges import LapSides, stand_upright, wedge_rules
from .meeting_ends import meeting_ends
from .stacks import Stacks
from .values import MemberCut

_LEAST_HEIGHT = 1e-3  # m that the members of a lap are taken to share
_GREATEST_SHARE = 0.4  # of the width: the walls of a notch with a wider wedge would meet within the timber
_HALVINGS = 11


class _HalfSpaces(NamedTuple):
    """Directions d suit a row if `(fixed + share * per_share) @ d >= 0`, for wedges within a share of the width."""

    members: IndexArray
    fixed: FloatArray  # (n, 3)
    per_share: FloatArray


def lap_directions(
    bundle: MemberBundle, all_stacks: Sequence[Stacks], at_ends: Sequence[MemberCut], settings: Settings
) -> FloatArray:
    """For each member (n, 3), the unit vector that makes its widest wedge least, and frees its ends.

    It is zero for a member that lies over no other, or that no direction suits; and for all if every side is vertical.
    """
    directions: FloatArray = np.zeros((len(bundle.members), 3))
    if all(stand_upright(stacks.frames.sides) for stacks in all_stacks):
        return directions
    parts = []
    axis_sums = np.zeros_like(directions)
    for stacks in all_stacks:
        for lower, upper in combinations(range(stacks.count), 2):
            parts.append(_lap_half_spaces(stacks, lower, upper, settings))
            np.add.at(axis_sums, stacks.which[:, upper], stacks.axes)
    mean_axes = unit(axis_sums)
    laps = _together(*parts)
    lapped = np.unique(laps.members)
    if not len(lapped):
        return directions

    firm_ends, yielding_ends = _end_half_spaces(bundle, at_ends, mean_axes, settings)
    directions[lapped], shares = _least_wedges(_together(laps, firm_ends, yielding_ends), lapped, mean_axes[lapped])
    hindered = np.intersect1d(lapped[shares > settings.joints.max_wedge_share], yielding_ends.members)
    if len(hindered):
        directions[hindered], _ = _least_wedges(_together(laps, firm_ends), hindered, mean_axes[hindered])
    return directions


def _together(*parts: _HalfSpaces) -> _HalfSpaces:
    return _HalfSpaces(*map(np.concatenate, zip(*parts)))


def _lap_half_spaces(stacks: Stacks, lower: int, upper: int, settings: Settings) -> _HalfSpaces:
    """Of the laps between two places of each stack."""
    bundle = stacks.bundle
    places = [lower, upper]
    which = stacks.which[:, places]
    stations = stacks.stations[:, places]
    frames = Frames(*(part[:, places] for part in stacks.frames))
    shared = stacks.tops.min(axis=1) - stacks.bottoms.max(axis=1)
    members = bundle.members
    laps = LapSides(
        frames=frames,
        widths=bundle.sizes(which, stations).width,
        surface_normals=stacks.normals,
        depths=np.maximum(shared * dot(stacks.axes, frames.normals[:, 1]), _LEAST_HEIGHT),
        floor_shares=np.full(len(which), upper / stacks.count),
        upper_is_plane=np.array([members[index].orientation != "surface-normal" for index in which[:, 1].tolist()]),
    )
    rules = wedge_rules(laps, settings)
    is_cut = np.array([member.workable for member in members])[which].all(axis=1)
    owners = np.repeat(which[is_cut, 1], rules.fixed.shape[1])
    return _HalfSpaces(owners, rules.fixed[is_cut].reshape(-1, 3), rules.per_share[is_cut].reshape(-1, 3))


def _end_half_spaces(
    bundle: MemberBundle, at_ends: Sequence[MemberCut], mean_axes: FloatArray, settings: Settings
) -> tuple[_HalfSpaces, _HalfSpaces]:
    """Of the end faces that a member meets as it comes in: those that it must suit, and those that can give way.

    An end that is not joined can be cut back. A shoe, or a member that ends against this one, can come after it.
    """
    ends = meeting_ends(bundle.members, at_ends)
    half_slacks = play_of(settings) / bundle.depths[ends.members, None] / 2
    layers = np.array([member.layer for member in bundle.members])

    def half_spaces(later: IndexArray, away: FloatArray, binds: Mask) -> _HalfSpaces:
        fixed = (away + half_slacks * mean_axes[later])[binds]
        return _HalfSpaces(later[binds], fixed, np.zeros_like(fixed))

    joined = half_spaces(ends.members, -ends.normals, ends.is_later & ends.is_joined)
    unjoined = half_spaces(ends.members, -ends.normals, ends.is_later & ~ends.is_joined)
    of_mates = half_spaces(ends.mates, ends.normals, layers[ends.members] < layers[ends.mates])
    return joined, _together(unjoined, of_mates, _before_shoes(bundle, at_ends))


def _before_shoes(bundle: MemberBundle, at_ends: Sequence[MemberCut]) -> _HalfSpaces:
    shod = [end for end in at_ends if bundle.members[end.member].faces_shoe(end.cut)]
    inward = -np.reshape([end.cut.faces[0].normal for end in shod], (-1, 3))
    return _HalfSpaces(np.array([end.member for end in shod], dtype=int), inward, np.zeros_like(inward))


def _least_wedges(rules: _HalfSpaces, members: IndexArray, mean_axes: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The direction of each of the rising `members`, and the share of the width that it needs, found by halving."""
    fixed, per_share = _by_member(rules, members, mean_axes)
    too_small = np.zeros(len(members))
    enough = np.full(len(members), _GREATEST_SHARE)
    directions, is_found = _middles(mean_axes, fixed + _GREATEST_SHARE * per_share)
    for _ in range(_HALVINGS):
        shares = (too_small + enough) / 2
        middles, suits = _middles(mean_axes, fixed + shares[:, None, None] * per_share)
        directions[suits] = middles[suits]
        enough = np.where(suits, shares, enough)
        too_small = np.where(suits, too_small, shares)
    return directions * is_found[:, None], enough


def _by_member(rules: _HalfSpaces, members: IndexArray, mean_axes: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The rules as (member, rule, 3), filled up with one that every direction suits."""
    rows = np.flatnonzero(np.isin(rules.members, members))
    rows = rows[np.argsort(rules.members[rows], kind="stable")]
    counts = np.bincount(np.searchsorted(members, rules.members[rows]))
    owners, places = expand(counts)
    fixed = np.repeat(mean_axes[:, None], counts.max(), axis=1)
    per_share = np.zeros_like(fixed)
    fixed[owners, places] = rules.fixed[rows]
    per_share[owners, places] = rules.per_share[rows]
    return fixed, per_share


def _middles(mean_axes: FloatArray, normals: FloatArray) -> tuple[FloatArray, Mask]:
    """The middle of the directions that suit all of each member's half-spaces (member, n, 3), and if there are any."""
    cones = Cones.around(mean_axes)
    for place in range(normals.shape[1]):
        cones = cones.clipped(normals[:, place])
    return cones.middles(), cones.counts > 0
