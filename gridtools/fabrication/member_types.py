"""Member types: pieces that can stand in for each other, as they lie or turned end for end. A mirror image cannot.

Each member is laid on the first of a type and measured against it, so no rounding can part two that are equal.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from collections.abc import Set as AbstractSet
from functools import cached_property
from operator import ne
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..geometry.vectors import norm
from ..grid.values import numbered
from ..units import FloatArray, IndexArray
from .gauges import Gauges, from_other_end, gauges, outline
from .values import Blank

TOLERANCE = 0.000249  # m from the first of the type, so any two lie within 0.5 mm of each other


class Copy(NamedTuple):
    """One member of a type, and how the type's first member lies when it stands in for it."""

    member: str
    turned: bool  # end for end: the first member's start goes to this one's end
    cuts: tuple[int, ...]  # for each of the first member's cuts, its place among this one's
    places: dict[str, str]  # for the id of each node, splice and connection of the first member, this one's


class MemberType(NamedTuple):
    """Members that are the same piece of timber."""

    id: str
    copies: tuple[Copy, ...]  # in the order of the members; the first is the one that is drawn

    @property
    def members(self) -> tuple[str, ...]:
        """The ids of its members."""
        return tuple(copy.member for copy in self.copies)

    @property
    def turned(self) -> tuple[str, ...]:
        """The ids of those in whose place the first member goes turned end for end."""
        return tuple(copy.member for copy in self.copies if copy.turned)


class _Piece:
    """A member that is measured only once another is as long as it, which few are on a free form."""

    def __init__(self, blank: Blank) -> None:
        self.blank = blank
        self.member = blank.member

    @cached_property
    def outline(self) -> FloatArray:
        return outline(self.blank)

    @cached_property
    def gauges(self) -> Gauges:
        return gauges(self.member)

    @cached_property
    def spread(self) -> float:
        """The mean distance of its gauges from its middle, which tells most unlike pieces apart with no fitting."""
        middle = self.outline.reshape(-1, 3).mean(axis=0)
        return float(norm(self.gauges.pairs - middle).mean())

    @cached_property
    def tree(self) -> cKDTree:
        return cKDTree(_rows(self.gauges, self.gauges.pairs))


def member_types(blanks: Sequence[Blank], withheld: AbstractSet[str]) -> tuple[MemberType, ...]:
    """The types, numbered in the order of their first members. One that is `withheld` joins none that may be made."""
    firsts: list[_Piece] = []
    copies: list[list[Copy]] = []
    by_make: dict[Hashable, list[int]] = defaultdict(list)
    for blank in blanks:
        piece = _Piece(blank)
        alike = by_make[_make(blank), blank.member.id in withheld]
        for number in alike:
            copy = _as_copy(piece, firsts[number])
            if copy is not None:
                copies[number].append(copy)
                break
        else:
            alike.append(len(firsts))
            firsts.append(piece)
            copies.append([_as_first(blank)])
    return tuple(MemberType(name, tuple(found)) for name, found in zip(numbered("M", len(copies)), copies))


def _make(blank: Blank) -> Hashable:
    """What must be just the same. It has no length that is worked out, and so none that would have to be rounded."""
    member = blank.member
    layups = tuple((layup.across, layup.thickness, layup.count) for layup in blank.layups)
    counts = len(member.cuts), len(member.housings), len(member.drillings), len(member.screws)
    return blank.form, layups, blank.lamella_classes, counts


def _as_first(blank: Blank) -> Copy:
    member = blank.member
    places = [cut.at for cut in member.cuts] + [steel_cuts.at for steel_cuts in member.housings]
    places += [drilling.at for drilling in member.drillings] + [screws.at for screws in member.screws]
    return Copy(member.id, False, tuple(range(len(member.cuts))), dict(zip(places, places)))


def _as_copy(piece: _Piece, first: _Piece) -> Copy | None:
    """How `first` stands in for the piece, if it can."""
    if abs(piece.member.length - first.member.length) > 2 * TOLERANCE:
        return None
    if abs(piece.spread - first.spread) > 2 * TOLERANCE or piece.gauges.tags != first.gauges.tags:
        return None
    classes = piece.blank.lamella_classes
    can_turn = piece.blank.layup.across == "depth" or classes == classes[::-1]
    for turned in (False, True) if can_turn else (False,):
        corners = from_other_end(piece.outline) if turned else piece.outline
        rotation, shift = _best_fit(corners.reshape(-1, 3), first.outline.reshape(-1, 3))
        if norm(corners @ rotation + shift - first.outline).max() > TOLERANCE:
            continue
        matches = _matching_gauges(first, piece.gauges, piece.gauges.pairs @ rotation + shift)
        if matches is not None:
            return _copy(first, piece, turned, matches.tolist())
    return None


def _best_fit(points: FloatArray, targets: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The rotation, never a reflection, and the shift that lay points (n, 3) on their targets (Kabsch, 1976)."""
    centre = points.mean(axis=0)
    target_centre = targets.mean(axis=0)
    u, _, vt = np.linalg.svd((points - centre).T @ (targets - target_centre))
    u[:, -1] *= np.sign(np.linalg.det(u @ vt))
    rotation = u @ vt
    return rotation, target_centre - centre @ rotation


def _matching_gauges(first: _Piece, laid: Gauges, pairs: FloatArray) -> IndexArray | None:
    """For each gauge of `first`, the one of `laid` that lies on it, with its points at `pairs`; if all have one."""
    rows = _rows(laid, pairs)
    distances, to_first = first.tree.query(rows, distance_upper_bound=2 * TOLERANCE)
    if np.isinf(distances).any():
        return None
    _, to_laid = cKDTree(rows).query(first.tree.data)
    gaps = np.concatenate([rows[to_laid] - first.tree.data, rows - first.tree.data[to_first]])
    point_gaps = norm(gaps[:, :6].reshape(-1, 3))
    if max(point_gaps.max(), np.abs(gaps[:, 6:]).max()) > TOLERANCE:
        return None
    return np.asarray(to_laid)


def _rows(measured: Gauges, pairs: FloatArray) -> FloatArray:
    """Each gauge's two points, its size and the number of its tag, which sets unlike gauges a metre apart or more."""
    tags = measured.tags
    tag_numbers = np.cumsum([False, *map(ne, tags, tags[1:])])
    return np.column_stack([pairs.reshape(-1, 6), measured.sizes, tag_numbers])


def _copy(first: _Piece, piece: _Piece, turned: bool, matches: list[int]) -> Copy:
    cuts = dict(zip(first.gauges.cuts, (piece.gauges.cuts[match] for match in matches)))
    places = dict(zip(first.gauges.at, (piece.gauges.at[match] for match in matches)))
    return Copy(piece.member.id, turned, tuple(cuts[index] for index in range(len(first.member.cuts))), places)
