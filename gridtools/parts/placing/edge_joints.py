"""The edge joints: side plates with their screws and bolts, and the shoes that those are bolted to."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...findings import finding
from ...geometry.vectors import norm
from ...joints.types.edge_joint import plates_of
from ...joints.values import Plate
from ...members.cuts.end_frames import EndFrames
from ...members.edge_tube import tube_size
from ...members.values import START, Member
from ...structure.results import Check, Structure
from ...units import MM, FloatArray
from ..glulam.fixings import bolt_parts
from ..glulam.grid_shoes import Landing, glulam_base, landings_by_shoe
from ..job import Job
from ..shoes.arms import Arm, side_plate_parts
from ..shoes.base_plates import PLATE_BENDS, base_plate, concrete_face, forces_on_concrete
from ..shoes.bases import Base, TubeBase
from ..shoes.cleats import Blank, SizedArm, sized_arm
from ..shoes.shared import crossing_groups, shoe_shape
from ..tube_lines import centre_lines
from ..values import AFTER_MEMBERS, BEFORE_MEMBERS, IN_WORKSHOP, Anchorage, Placed, SteelPart

# Beside an arm, and over and under it: for thick cleats, and on concrete for the base plate too.
_MARGINS_ON_TUBE = (25 * MM, 25 * MM)
_MARGINS_ON_CONCRETE = (35 * MM, 80 * MM)
_BASE_PLATE_ROOM = 80 * MM
_NEAR_CORNER = 1.5  # m
_IN_PLANE = 1e-3  # the sine of the angle between a member's way in and its plates
_LEAST_COSINE = 0.5  # between that way and its end face


def place(job: Job, placed: Placed) -> None:
    """Add them to those that are placed so far, which include the tube."""
    if job.structure is None or job.structure.solution.ultimate is None:
        return
    arms = _arms(job, job.structure, placed)
    if not arms:
        return
    if job.settings.edge_beam.is_glulam:
        for landings in landings_by_shoe(crossing_groups(arms, 0.0, _MARGINS_ON_TUBE), job.framing.members):
            _add_shoe_on_glulam(job, job.structure, landings, placed)
        return
    tube = _tube(job, placed)
    if tube is None:
        groups = crossing_groups(arms, _BASE_PLATE_ROOM, _MARGINS_ON_CONCRETE)
    else:
        groups = crossing_groups(arms, 0.0, _MARGINS_ON_TUBE)
    for group in groups:
        _add_shoe(job.structure, group, tube, placed)


def _arms(job: Job, structure: Structure, placed: Placed) -> list[Arm]:
    """Of the ends that are cut for their edge joints. Any other that has such a joint gets an error."""
    from ...structure.design.checks import Checker

    solution = structure.solution
    assert solution.ultimate is not None
    idealisation = solution.idealisation
    numbers = [
        number
        for number, end in enumerate(idealisation.jointed_ends)
        if end.role == "edge" and idealisation.member_end_at(end) in job.connections.ends
    ]
    if not numbers:
        return []
    ends = [idealisation.jointed_ends[number] for number in numbers]
    member_ends = [idealisation.member_end_at(end) for end in ends]
    frames = EndFrames(job.framing, member_ends)
    forces = Checker(solution).joint_forces(solution.ultimate.forces.values, np.array(numbers))
    ways_in = {step.member: step.direction for step in job.assembly.steps}
    stacks = _stacks(frames.members)
    arms = []
    for row, (end, member) in enumerate(zip(ends, frames.members)):
        edge_end = member.edge_ends[end.member_end or 0]
        if edge_end is None or frames.cuts[row].kind != "square":
            message = f"{member.id} ends against another member here, which leaves no room for side plates."
            placed.findings.append(finding("joint-not-placed", end.at, frames.origins[row], message))
            continue
        label = job.connections.ends[member_ends[row]]
        plates = plates_of(job.connections.types[label])
        inward, left, up = frames.axes[row]
        axes = np.array([-inward, np.cross(inward, up), up])
        way_in = ways_in[member.id]
        slides_home = way_in is not None and abs(way_in @ left) < _IN_PLANE
        drift = 0.0 if way_in is None else max(way_in @ inward, 0.0) / max(abs(way_in @ up), _LEAST_COSINE)
        # An end that rises toward the edge could not come down past cleats that stand before its face.
        rises = slides_home and drift * end.depth * job.framing.courses > plates.travel
        arms.append(
            Arm(
                connection=end.at,
                label=label,
                member=member,
                plates=plates,
                origin=frames.origins[row],
                axes=axes,
                sides=tuple(side * int(np.sign(left @ axes[1])) for side in plates.sides),
                landing=edge_end.landing - member.under_surface * up,
                is_outside=bool(rises or job.settings.edge_joint.offset_mm),
                slides_home=bool(slides_home),
                drift=float(drift),
                forces=_on_shoe(forces[:, row], end.member_end or 0),
                is_covered=member.course < job.framing.courses - 1,
                stack=stacks[member.id],
            )
        )
    return arms


def _stacks(members: Sequence[Member]) -> dict[str, tuple[int, int]]:
    """By id, as `Arm.stack`."""
    layers = defaultdict(set)
    for member in members:
        layers[member.line].add(member.layer)
    return {
        member.id: (sorted(layers[member.line]).index(member.layer), len(layers[member.line])) for member in members
    }


def _on_shoe(section_forces: FloatArray, end: int) -> FloatArray:
    """(row, 6) in the arm's frame, whose u and y run against the member's x and y at its start."""
    return section_forces * np.tile([-1, -1, 1], 2) if end == START else -section_forces


def _tube(job: Job, placed: Placed) -> TubeBase | None:
    lengths = [part for part in placed.steel if part.kind == "tube"]
    if not lengths:
        return None
    size = tube_size(job.framing.grid.model, job.settings)
    return TubeBase(centre_lines(lengths), [part.id for part in lengths], *size)


def _add_shoe(structure: Structure, arms: list[Arm], tube: TubeBase | None, placed: Placed) -> None:
    """One shoe for arms that cross, on the tube or else on concrete, and then each arm's plates and fasteners."""
    face = concrete_face(arms)
    base: Base = tube or face
    tube_use = structure.edge_beam.utilisation if structure.edge_beam else 0.0
    found = [sized_arm(arm, base, tube_use) for arm in arms]
    sized = [each for each in found if each is not None]
    for arm, each in zip(arms, found):
        if each is None:
            message = f"The cleats of {arm.member.id} do not land on the {base.name} clear of their bolts."
            placed.findings.append(finding("joint-not-placed", arm.connection, arm.origin, message))
    if not sized:
        return

    if tube is None:
        plate = base_plate(face, sized)
        check = _check(structure, sized[plate.arm].arm, plate.utilisation, PLATE_BENDS, plate.row)
        shoe = _shoe(structure, sized, [plate.blank], [check])
        placed.anchorages.append(_anchorage(structure, shoe.id, plate.blank, sized))
        ways_in = [sign * plate.blank.axes[1] for sign in (-1, 1)]
    else:
        lengths = tuple(dict.fromkeys(tube.length_at(each.arm.landing) for each in sized))
        division_plates = _division_plates([part for part in placed.steel if part.kind == "tube"], sized[0].arm)
        shoe = replace(_shoe(structure, sized, [], [], division_plates), welded_to=lengths)
        along_tube = tube.direction_at(sized[0].arm.landing)
        ways_in = [along_tube, -along_tube] if len({arm.member.line for arm in arms}) == 1 else []
    if ways_in and _is_in_the_way(arms):
        shoe = replace(shoe, fitted=AFTER_MEMBERS, ways_in=tuple(ways_in))
        sized = [each._replace(arm=each.arm._replace(slides_home=False)) for each in sized]
    placed.steel.append(shoe)
    _add_side_plates(shoe, sized, placed)


def _division_plates(lengths: list[SteelPart], arm: Arm) -> list[Blank]:
    """Those at the tube's corners that are near to an arm. Their square edges stand a little proud of the tube."""
    found = []
    for part in lengths:
        for piece in part.shape.pieces:
            if not isinstance(piece.stock, Plate):
                continue
            origin = part.origin + np.array(piece.origin) @ part.axes
            if norm(origin - arm.landing) < _NEAR_CORNER:
                found.append(Blank(piece.name, piece.stock, origin, piece.axes @ part.axes))
    return found


def _is_in_the_way(arms: list[Arm]) -> bool:
    """Whether a member that comes home askew to its plates would strike the shoe, which must then follow it."""
    heights = [float(arm.origin @ arms[0].axes[2]) for arm in arms]
    passed = max(heights) - min(heights) + arms[0].plates.end.depth
    return any(not arm.slides_home and arm.drift * passed > arm.plates.travel for arm in arms)


def _add_shoe_on_glulam(job: Job, structure: Structure, landings: list[Landing], placed: Placed) -> None:
    """One shoe with a bolted plate for each of the landings, which goes up with its member of the edge beam."""
    beams = sorted({landing.seat.member.id for landing in landings})
    found = [glulam_base(landing, job) for landing in landings]
    problems = [base for base in found if isinstance(base, str)]
    if len(beams) > 1:
        problems.append(f"Its shoe would lie across the joint of {' and '.join(beams)}.")
    if problems:
        for arm in (arm for landing in landings for arm in landing.arms):
            placed.findings.append(finding("joint-not-placed", arm.connection, arm.origin, problems[0]))
        return

    bases = [base for base in found if not isinstance(base, str)]
    sized = [each for base in bases for each in base.sized]
    checks = [_check(structure, arms[0].arm, fixing.utilisation, fixing.mode, fixing.row) for arms, fixing in bases]
    shoe = _shoe(structure, sized, [base.fixing.blank for base in bases], checks)
    placed.steel.append(replace(shoe, members=(*beams, *shoe.members), fitted=IN_WORKSHOP))
    for base in bases:
        placed.extend(bolt_parts(base.fixing, shoe.connection, sized[0].arm.label, job))
    _add_side_plates(shoe, sized, placed)


def _shoe(
    structure: Structure,
    sized: list[SizedArm],
    bases: list[Blank],
    base_checks: list[Check],
    obstacles: Sequence[Blank] = (),
) -> SteelPart:
    first = sized[0].arm
    checks = [_check(structure, each.arm, each.utilisation, each.mode, each.row) for each in sized]
    return SteelPart(
        id=f"{first.connection}-shoe",
        kind="shoe",
        connection=first.connection,
        members=tuple(each.arm.member.id for each in sized),
        shape=shoe_shape(sized, bases, obstacles),
        origin=first.origin,
        axes=first.axes,
        fitted=BEFORE_MEMBERS,
        check=max(checks + base_checks, key=lambda check: check.utilisation),
    )


def _add_side_plates(shoe: SteelPart, sized: list[SizedArm], placed: Placed) -> None:
    """Each arm's plates and fasteners, and an error for each if their shoe is overloaded."""
    check = shoe.check
    assert check is not None
    for each in sized:
        # Beside the shorter cleat the base stands closer, so its bolts go in first, from between the plates.
        sides = [side for _, side in sorted(zip(each.roots, each.arm.sides))]
        placed.extend(side_plate_parts(each.arm, each.thickness, sides, shoe))
        if check.utilisation > 1:
            message = f"Its shoe has a utilisation of {{value}} in: {check.name} ({check.clause})."
            placed.findings.append(
                finding("steel-overloaded", each.arm.connection, each.arm.origin, message, check.utilisation, 1.0)
            )


def _combination_names(structure: Structure) -> list[str]:
    ultimate = structure.solution.ultimate
    assert ultimate is not None
    return [combination.name for combination in ultimate.forces.combinations]


def _check(structure: Structure, arm: Arm, utilisation: float, mode: tuple[str, str], row: int) -> Check:
    at_start = arm.connection.endswith("-start")
    forces = _on_shoe(arm.forces[row], int(not at_start))  # the same signs turn them back
    return Check(utilisation, *mode, _combination_names(structure)[row], arm.origin, forces)


def _anchorage(structure: Structure, shoe_id: str, plate: Blank, sized: Sequence[SizedArm]) -> Anchorage:
    """With the combinations that give the greatest and the least of each force."""
    point, axes, forces = forces_on_concrete(plate, [each.arm for each in sized])
    rows = np.unique([forces.argmax(axis=0), forces.argmin(axis=0)])
    names = _combination_names(structure)
    holes = plate.plate.holes
    return Anchorage(shoe_id, point, axes, len(holes), holes[0][2], tuple(names[row] for row in rows), forces[rows])
