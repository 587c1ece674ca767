"""A shoe under each support of the steel edge tube, and the forces that it puts on the concrete."""

from __future__ import annotations

from functools import cache

import numpy as np

from ...findings import finding
from ...geometry.vectors import norm
from ...members.edge_tube import tube_size
from ...members.solids import Solid, undrilled_solid
from ...structure.results import Check
from ...units import FloatArray
from ..feet.choice import FootShoe, Site, choose_shoe
from ..feet.seats import seats_under
from ..feet.strength import ANCHORS, forces_at
from ..feet.surroundings import Surroundings, surroundings
from ..feet.values import Foot
from ..job import Job
from ..solids import enclosing_solid, steel_solid
from ..tube_lines import centre_lines
from ..values import BEFORE_MEMBERS, Anchorage, Placed, SteelPart

_REACH = 0.25  # m, and three diameters: as far from its support as any shoe goes
_PART_SIZE = 1.0  # m from a cleat's or a plate's origin to its furthest corner, at most


def place(job: Job, placed: Placed) -> None:
    """Add them to those that are placed so far. A roof that has buckled has no forces to size them for."""
    tubes = [part for part in placed.steel if part.kind == "tube"]
    ultimate = job.structure.solution.ultimate if job.structure else None
    if job.structure is None or ultimate is None or ultimate.unstable.any() or not tubes:
        return
    from ..feet.loads import tube_feet

    size = tube_size(job.framing.grid.model, job.settings)
    feet = tube_feet(job.structure.solution, ultimate, size[0])
    neighbours = _Neighbours(job, placed, _REACH + 3 * size[0])
    made: list[FootShoe] = []
    shoes = {}
    # The most loaded come first, so that the others can take their types.
    for foot in sorted(feet, key=lambda foot: -round(float(norm(foot.forces[:, :3]).max()), -1)):
        line = neighbours.line_through(foot.point)
        seats = seats_under(line, foot.point, size[0])
        shoe = choose_shoe(Site(foot, seats, neighbours.around(foot.point), size, job.settings), made)
        shoes[foot.name] = shoe
        if shoe is not None and all(shoe.shape != earlier.shape for earlier in made):
            made.append(shoe)

    combinations = tuple(combination.name for combination in ultimate.combinations)
    for foot in feet:
        _add(foot, shoes[foot.name], neighbours, combinations, placed)


class _Neighbours:
    """The tube, the timber and the other steel, as the shoes look them up."""

    def __init__(self, job: Job, placed: Placed, reach: float) -> None:
        self.reach = reach
        self.members = job.framing.members
        self.tubes = [part for part in placed.steel if part.kind == "tube"]
        self.lines = centre_lines(self.tubes)
        self.steel = [part for part in placed.steel if part.kind != "tube"]
        self.origins = np.array([part.origin for part in self.steel]).reshape(-1, 3)
        self.timber = cache(lambda index: undrilled_solid(self.members[index]))

    def tube_distances(self, point: FloatArray) -> FloatArray:
        return np.array([norm(line - point).min() for line in self.lines])

    def line_through(self, point: FloatArray) -> FloatArray:
        """The centre line (n, 3) of the nearest length of tube, with those of the lengths before and after it."""
        line = self.lines[self.tube_distances(point).argmin()]
        before = min(self.lines, key=lambda other: float(norm(other[-1] - line[0])))
        after = min(self.lines, key=lambda other: float(norm(other[0] - line[-1])))
        return np.vstack([before[:-1], line, after[1:]])

    def around(self, point: FloatArray) -> Surroundings:
        near = 2 * self.reach
        tubes = [enclosing_solid(self.tubes[index]) for index in np.flatnonzero(self.tube_distances(point) < near)]
        steel = np.flatnonzero(norm(self.origins - point) < self.reach + _PART_SIZE)
        others: list[Solid] = [steel_solid(self.steel[index]) for index in steel]
        for index, member in enumerate(self.members):
            if norm(member.axis.points - point).min() < near:
                others.append(self.timber(index))
        return surroundings(point, self.reach, tubes, others)


def _add(
    foot: Foot, shoe: FootShoe | None, neighbours: _Neighbours, combinations: tuple[str, ...], placed: Placed
) -> None:
    if shoe is None:
        message = "No shoe can stand under the tube here: the tube is too steep, or turns too sharply."
        placed.findings.append(finding("joint-not-placed", foot.name, foot.point, message))
        return
    seat = shoe.seat
    check = _check(foot, shoe, combinations)
    saddles = [seat.origin + side * seat.depth / 2 * seat.axes[0] for side in (-1, 1)]
    over_it = sorted({int(neighbours.tube_distances(saddle).argmin()) for saddle in saddles})
    part = SteelPart(
        id=f"{foot.name}-shoe",
        kind="foot-shoe",
        connection=foot.name,
        members=(),
        shape=shoe.shape,
        origin=seat.origin - shoe.drop * seat.axes[2],
        axes=seat.axes,
        fitted=BEFORE_MEMBERS,
        welded_to=tuple(neighbours.tubes[index].id for index in over_it),
        check=check,
    )
    placed.steel.append(part)
    if check.utilisation > 1:
        message = f"Its shoe's utilisation is {{value}} in {check.name} ({check.clause}), under {check.combination}."
        placed.findings.append(finding("steel-overloaded", foot.name, foot.point, message, check.utilisation, 1))

    # Of a combination's rows, the one with the greatest resultant.
    rows = forces_at(foot, seat, shoe.drop).reshape(-1, len(combinations), 6)
    forces = rows[norm(rows[..., :3]).argmax(axis=0), np.arange(len(combinations))]
    anchorage = Anchorage(part.id, part.origin, part.axes, ANCHORS, shoe.sizes.anchors.hole, combinations, forces)
    placed.anchorages.append(anchorage)


def _check(foot: Foot, shoe: FootShoe, combinations: tuple[str, ...]) -> Check:
    """The one that governs. Its forces are those of an upright member: x is up, and z is along the shoe's web."""
    mode = max(shoe.utilisations, key=lambda mode: shoe.utilisations[mode].max())
    row = int(shoe.utilisations[mode].argmax())
    forces = forces_at(foot, shoe.seat, shoe.drop)[row]
    upright = forces[[2, 1, 0, 5, 4, 3]] * np.array([1, -1, 1, 1, -1, 1])
    combination = combinations[row % len(combinations)]
    return Check(shoe.utilisation, mode.name, mode.clause, combination, foot.point, upright)
