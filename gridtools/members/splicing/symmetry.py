"""Splices moved so that like runs are parted alike, wherever that gives fewer types of member and nothing gets worse.

Like runs are tied into one row, and the smaller problem is solved afresh. Neighbours cannot be spliced in one bay, so
of a dome's ribs every second is tied, or failing that every third. Then each tie is tried by itself against its
neighbours as they stand, which also serves where a zone or a fixed splice leaves only a part of the roof symmetrical.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from ...geometry.indexing import components
from ...grid.values import Grid
from ...units import IndexArray
from ..systems import Run
from .congruence import Kind, kinds_of_run
from .merits import Chosen, faults, type_count
from .paths import CLASH, Problem, best_path, clash_counts
from .sites import Sites
from .solver import solve
from .ties import Placing, Tie, folded_tie, perimeter, ring_tie, tied_clashes, tied_problem, whole_tie

_NO_SITES = np.zeros(0, dtype=int)
_STRIDES = (2, 3, 4, 6)  # every so many of a row of like neighbours are tied
_TRIES_AGAINST_ITSELF = 6  # for a tie that holds neighbours
_MOST_PHASES = 5  # places in a ring's bay at which all its splices are tried


def with_symmetry(
    grid: Grid, runs: Sequence[Run], sites: Sequence[Sites], problem: Problem, solved: list[IndexArray]
) -> list[IndexArray]:
    """Each row's sites: those `solved`, unless others give fewer types for no more splices or broken rules."""
    chosen = {index: own for index, own in enumerate(solved) if len(own)}
    for kinds in _groups(problem, kinds_of_run(grid, runs, list(chosen))):
        if any(len(motions) > 1 or len(kind) > 1 for kind in kinds for motions in kind.values()):
            search = _Search(problem, sites, kinds, chosen)
            search.tie_all()
            search.tie_each()
            chosen = search.chosen
    return [chosen.get(index, own) for index, own in enumerate(solved)]


def _groups(problem: Problem, kinds: Sequence[Kind]) -> list[list[Kind]]:
    """The kinds, in groups that are not staggered against each other."""
    kind_of = {index: number for number, kind in enumerate(kinds) for index in kind}
    pairs = [(kind_of[index], kind_of.get(other, -1)) for index in kind_of for other in problem.neighbours[index]]
    links = np.array([pair for pair in pairs if pair[1] >= 0], dtype=int).reshape(-1, 2)
    groups = defaultdict(list)
    for label, kind in zip(components(len(kinds), *links.T).tolist() if kinds else (), kinds):
        groups[label].append(kind)
    return list(groups.values())


class _Search:
    """The best layout so far of one group of runs. The cost may rise a little once, not at each step."""

    def __init__(self, problem: Problem, sites: Sequence[Sites], kinds: Sequence[Kind], solved: Chosen) -> None:
        self.problem = problem
        self.rows = problem.rows
        self.sites = sites
        self.kinds = kinds
        self.solved = solved
        self.chosen = dict(solved)

    def tie_all(self) -> None:
        """Solve the whole group again with its like runs tied, at the least stride that gains."""
        tried = []
        for stride in _STRIDES:
            sets = [(kind, placings) for kind in self.kinds for placings in self._sets_apart(kind, stride)]
            if sets in tried:
                continue
            tried.append(sets)
            gains = [self._solve(ties) for ties in self._plans(sets)]
            if any(gains):
                return

    def _plans(self, sets: Sequence[tuple[Kind, list[Placing]]]) -> Iterator[list[Tie]]:
        """Ties for all the group's runs: whole, and then folded wherever a run can repeat in itself."""
        whole = [self._sound_ties(placings) for _, placings in sets]
        if any(len(tie.sites) > 1 for ties in whole for tie in ties):
            yield [tie for ties in whole for tie in ties]
        folds = [self._best_fold(kind, placings) for kind, placings in sets]
        if any(folds):
            yield [tie for fold, ties in zip(folds, whole) for tie in ([fold] if fold else ties)]

    def tie_each(self) -> None:
        """Move a few runs at a time, with the rest as they stand."""
        for kind in self.kinds:
            if type_count(self.rows, self.chosen, [kind]) == 1:
                continue
            sets = self._sets_apart(kind, _STRIDES[0])
            if len(sets) > 1:
                # Neighbours can be the same pieces if every second is turned round, or on a ring turned on.
                placings = [(index, kind[index][-(number % 2)]) for number, own in enumerate(sets) for index, _ in own]
                self._try(whole_tie(self.rows, placings))
            for placings in sets:
                if len(placings) > 1:
                    for tie in self._sound_ties(placings):
                        self._try(tie)
                for tie in self._folds(kind, placings):
                    self._try(tie)

    def _sets_apart(self, kind: Kind, stride: int) -> list[list[Placing]]:
        """The runs of a kind in sets that hold no neighbours: one set if it can be, or else `stride` sets or more."""
        neighbours = self.problem.neighbours
        has_neighbours = any(other in kind for index in kind for other in neighbours[index])
        set_of: dict[int, int] = {}
        sets = defaultdict(list)
        for rank, index in enumerate(kind):
            taken = {set_of.get(other) for other in neighbours[index]}
            preferred = rank % stride if has_neighbours else 0
            set_of[index] = next(number for number in (preferred, *range(len(kind))) if number not in taken)
            sets[set_of[index]].append((index, kind[index][0]))
        return list(sets.values())

    def _sound_ties(self, placings: Sequence[Placing]) -> list[Tie]:
        """One tie for all. Where that cannot do, one for those with the same rules, and failing that one for each."""
        if len(placings) == 1:
            index, _ = placings[0]
            return [Tie(self.rows[index], {index: np.arange(self.rows[index].size)[None]})]
        tie = whole_tie(self.rows, placings)
        if tie is not None and self._alone(tie) is not None:
            return [tie]
        by_rules = defaultdict(list)
        for index, motion in placings:
            own = self.sites[index]
            by_rules[own.in_zone.sum(), own.fixed.sum()].append((index, motion))
        parts = by_rules.values() if len(by_rules) > 1 else [[placing] for placing in placings]
        return [tie for part in parts for tie in self._sound_ties(part)]

    def _folds(self, kind: Kind, placings: Sequence[Placing]) -> Iterator[Tie]:
        """The ties in which the parts of each run are alike too."""
        first, _ = placings[0]
        row = self.rows[first]
        count = len(self.solved[first])
        turns = sum(motion.sense == 1 for motion in kind[first])
        ties = []
        if not row.is_ring and len(kind[first]) > 1:
            both_ways = [(index, motion) for index, _ in placings for motion in kind[index]]
            ties.append(folded_tie(self.rows, both_ways, has_middle_splice=count % 2 == 1))
        elif turns > 1:
            repeats = [number for number in range(count, 1, -1) if count % number == 0 and turns % number == 0]
            ties += [ring_tie(self.rows, placings, number) for number in repeats]
            pitch = perimeter(row) / turns
            ties += [ring_tie(self.rows, placings, 1, (phase, pitch)) for phase in self._phases(placings[0], pitch)]
        return filter(None, ties)

    def _phases(self, placing: Placing, pitch: float) -> list[float]:
        """The cheapest positions in one bay of a ring, away from where its line starts."""
        index, motion = placing
        row = self.rows[index]
        from_start = row.positions - row.positions[0]
        in_bay = np.flatnonzero((from_start >= pitch / 2) & (from_start < 3 * pitch / 2))
        cheapest = in_bay[np.argsort(row.prices[in_bay], kind="stable")[:_MOST_PHASES]]
        return [float(position) for position in motion.sense * (row.positions[cheapest] - motion.shift)]

    def _best_fold(self, kind: Kind, placings: Sequence[Placing]) -> Tie | None:
        """The fold with the fewest types, were there no neighbours."""
        counted = []
        for tie in self._folds(kind, placings):
            layout = self._alone(tie)
            if layout is not None:
                counted.append((type_count(self.rows, layout, [{index: kind[index] for index in layout}]), tie))
        return min(counted, key=lambda entry: entry[0])[1] if counted else None

    def _alone(self, tie: Tie) -> Chosen | None:
        """The tie's best layout with no neighbours; None if even that is worse than its runs were solved."""
        layout = tie.spread(best_path(tie.row, np.zeros(tie.row.size)))
        before = {index: self.solved[index] for index in layout}
        return layout if faults(self.problem, layout, layout).are_within(faults(self.problem, before, layout)) else None

    def _solve(self, ties: Sequence[Tie]) -> bool:
        solution = solve(tied_problem(self.problem, ties), may_be_exact=False)
        layout: dict[int, IndexArray] = {}
        for tie, sites in zip(ties, solution.chosen):
            layout |= tie.spread(sites)
        return self._take(layout)

    def _try(self, tie: Tie | None) -> None:
        """The tie's best answer to its neighbours. Sites that clash with each other get dearer until none do."""
        if tie is None:
            return
        surcharges = np.zeros(tie.row.size)
        within = np.zeros((tie.row.size, tie.row.size), dtype=bool)
        for index, sites in tie.sites.items():
            for other in self.problem.neighbours[index]:
                if other in tie.sites:
                    within |= tied_clashes(self.problem, tie, index, tie, other)
                elif other in self.chosen:
                    clashing = self.problem.clashes(index, sites.ravel(), other, self.chosen[other])
                    surcharges += CLASH * clashing.reshape(*sites.shape, -1).sum(axis=(0, 2))
        if within.diagonal().all():
            return
        surcharges += CLASH * within.diagonal()
        for attempt in range(_TRIES_AGAINST_ITSELF):
            sites = best_path(tie.row, surcharges)
            clashing_sites = sites[within[sites][:, sites].any(axis=1)]
            if not len(clashing_sites):
                layout = tie.spread(sites)
                if not self._take(layout):
                    self._take(self._with_room_made(layout))
                return
            kept = clashing_sites[attempt % len(clashing_sites)]
            surcharges += CLASH / 2 * within[kept]

    def _with_room_made(self, layout: Chosen) -> Chosen:
        """The layout, and new sites for each neighbour that clashes with it."""
        moved = dict(layout)
        trial = [moved.get(index, self.chosen.get(index, _NO_SITES)) for index in range(len(self.rows))]
        neighbours = {other for index in layout for other in self.problem.neighbours[index]}
        for other in sorted(neighbours.difference(layout).intersection(self.chosen)):
            counts = clash_counts(self.problem, trial, other)
            if counts[trial[other]].any():
                moved[other] = trial[other] = best_path(self.rows[other], CLASH * counts, len(trial[other]))
        return moved

    def _take(self, layout: Chosen) -> bool:
        """Keep these runs' new sites if they give fewer types, and are no worse."""
        kinds = [kind for kind in self.kinds if not kind.keys().isdisjoint(layout)]
        trial = self.chosen | dict(layout)
        if type_count(self.rows, trial, kinds) >= type_count(self.rows, self.chosen, kinds):
            return False
        solved = faults(self.problem, self.solved, layout)
        limits = faults(self.problem, self.chosen, layout)
        limits = limits._replace(mean_cost=solved.mean_cost, greatest_cost=solved.greatest_cost)
        if not faults(self.problem, trial, layout).are_within(limits):
            return False
        self.chosen = trial
        return True
