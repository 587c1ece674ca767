"""Every section and joint of a frame, checked for a set of forces.

A row is one set of forces on the whole frame. The timber's sections are both ends of each element in turn, so section
s is at side s % 2 of element s // 2.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...geometry.indexing import least_of_each, runs
from ...geometry.vectors import norm
from ...joints.values import Joint
from ...members.edge_tube import tube_size
from ...settings import Settings
from ...timber import strength
from ...timber.grades import grade_of
from ...units import MPA, FloatArray, IndexArray, Mask
from ..fem.frame import AREA, INERTIA_Y, RIGID, SHEAR_AREA_Y, TORSION_CONSTANT, Frame, tube_section
from ..model.meshing import Timber
from ..response import Forces, about_joints
from ..results import Check, Solution
from .composite_action import gyration_ratios

TUBE_CHECK = ("yield of the tube", "EN 1993-1-1 6.2.1")
_LEAST_CURVATURE = 1 / 500  # 1/m: timber that is straighter adds nothing to the volume in tension across the grain
_MOST_CURVED_SHARE = 2 / 3  # of a member's volume, EN 1995-1-1 6.4.3(6)
_VALUES_IN_CACHE = 200_000  # about as many forces as fit the processor's cache


class Worst(NamedTuple):
    """For each of some places: the greatest utilisation, and the row of the forces and the check that give it."""

    utilisations: FloatArray
    rows: IndexArray
    modes: IndexArray


def worst_of(utilisations: FloatArray) -> Worst:
    """The worst at each place, from utilisations (row, place, mode)."""
    rows = utilisations.max(axis=2).argmax(axis=0)
    in_worst_row = utilisations[rows, np.arange(len(rows))]
    return Worst(in_worst_row.max(axis=1), rows, in_worst_row.argmax(axis=1))


def section_batches(forces: FloatArray) -> list[IndexArray]:
    """The sections of `forces` (row, section, 6), in batches that are small enough to check quickly."""
    section_count = forces.shape[1]
    batch_count = min(forces.size // _VALUES_IN_CACHE + 1, section_count)
    return np.array_split(np.arange(section_count), batch_count)


class Checker:
    """The resistances of a solution's timber, joints and edge beam. It is cheap to make, and uses no response."""

    def __init__(self, solution: Solution) -> None:
        self.idealisation = solution.idealisation
        self.frame = solution.frame
        self.joints = solution.joints
        self.settings = solution.settings
        self._factors = [solution.strength_factors[member.id] for member in self.idealisation.framing.members]

    @cached_property
    def sections(self) -> strength.Sections:
        """What the timber's checks need to know of each section."""
        timber = self.idealisation.timber
        k_r, k_cut, grain_angle = np.array(self._factors)[timber.member].T
        # At this the inner face has no radius. A tighter kink has its own error, and would give an absurd k_l.
        tightest = 2 / np.column_stack([timber.depth.max(axis=1), timber.width.max(axis=1)])
        curvature_up, curvature_left = np.clip(timber.curvature, -tightest, tightest).T
        lengths = _buckling_lengths(timber, self.frame)
        return strength.Sections(
            timber.width.ravel(),
            timber.depth.ravel(),
            length=np.repeat(lengths, 2),
            curvature_up=np.repeat(curvature_up, 2),
            curvature_left=np.repeat(curvature_left, 2),
            curved_volume=np.repeat(_curved_volumes(timber), 2),
            k_r=np.repeat(k_r, 2),
            k_cut=np.repeat(k_cut, 2),
            grain_angle=np.repeat(grain_angle, 2),
            gyration_ratio=np.repeat(gyration_ratios(self.idealisation, self.frame, lengths), 2),
        )

    @cached_property
    def _tube_size(self) -> tuple[float, float]:
        return tube_size(self.idealisation.framing.grid.model, self.settings)

    @cached_property
    def _gross_over_net(self) -> FloatArray:
        """(section,): what the holes and seats of flanges or layers multiply its stresses by, EN 1995-1-1 5.2(2)."""
        nodes = self.frame.elements.ends
        drilled = np.zeros(nodes.max() + 1)
        left = np.ones(nodes.max() + 1)
        for end in self.idealisation.jointed_ends:
            drilled[nodes[end.element]] = np.maximum(drilled[nodes[end.element]], end.hole)
            left[nodes[end.element]] = np.minimum(left[nodes[end.element]], end.seat_share)
        widths = self.idealisation.timber.width
        # A seat takes nothing at the bolt, and is deepest at its walls, so the two do not add up.
        return np.ravel(np.maximum(widths / (widths - drilled[nodes[: len(widths)]]), left[nodes[: len(widths)]] ** -2))

    def timber_forces(self, forces: FloatArray) -> FloatArray:
        """(row, section, 6), from the whole frame's forces (row, element, end, 6)."""
        count = len(self.idealisation.timber.member)
        return forces[:, :count].reshape(len(forces), -1, 6)

    def timber_utilisations(
        self, forces: FloatArray, batch: IndexArray, k_mod: FloatArray, accidental: bool
    ) -> FloatArray:
        """(row, section, check) for the sections in `batch`, from every section's forces (row, section, 6).

        The checks are `strength.CHECKS`. `k_mod` is (row, 1), or one for all.
        """
        factors = self.settings.factors
        gamma_m = 1.0 if accidental else factors.gamma_glulam
        sections = strength.Sections._make(np.take(column, batch) for column in self.sections)
        grade = grade_of(self.settings)
        in_batch = forces[:, batch]
        if self.idealisation.framing.system == "woven" or self.idealisation.framing.courses > 1:
            in_batch = in_batch * self._gross_over_net[batch, None]
        by_check = strength.utilisations(in_batch, k_mod / gamma_m, sections, grade, factors.k_cr)
        return np.stack(by_check, axis=-1)

    def worst_in_timber(self, forces: Forces) -> Worst:
        """The worst at each section."""
        section_forces = self.timber_forces(forces.values)
        k_mod = forces.k_mod[:, None]
        by_batch = []
        for batch in section_batches(section_forces):
            by_batch.append(worst_of(self.timber_utilisations(section_forces, batch, k_mod, accidental=False)))
        return Worst._make(np.concatenate(column) for column in zip(*by_batch))

    def member_checks(self, forces: Forces, worst: Worst) -> dict[str, Check]:
        """The check that governs each member, by its id. `worst` is from `worst_in_timber` for these forces."""
        member_of_section = np.repeat(self.idealisation.timber.member, 2)
        governing = least_of_each(member_of_section, -worst.utilisations)
        checks = {}
        for member, section in zip(self.idealisation.framing.members, governing.tolist()):
            element, side = divmod(section, 2)
            mode = strength.CHECKS[worst.modes[section]]
            utilisation = worst.utilisations[section]
            row = worst.rows[section]
            checks[member.id] = self._check(forces, row, element, side, utilisation, mode)
        return checks

    def joint_forces(self, forces: FloatArray, ends: Mask | IndexArray | slice = slice(None)) -> FloatArray:
        """(row, jointed end, 6) about each joint's own centre, from the whole frame's (row, element, end, 6)."""
        elements, sides = self.idealisation.places[ends].T
        at_joints = forces.reshape(len(forces), -1, 6).take(2 * elements + sides, axis=1)
        return about_joints(at_joints, self.frame.eccentricities[elements, sides])

    def by_joint(self) -> Iterator[tuple[Joint, IndexArray]]:
        """Each distinct joint that has checks, and the jointed ends that have it."""
        elements, sides = self.idealisation.places.T
        indices = self.frame.joint_of[elements, sides]
        order = np.argsort(indices, kind="stable")
        for run in runs(indices[order]):
            ends = order[run]
            index = indices[ends[0]]
            if index != RIGID and self.frame.joints[index].modes:
                yield self.frame.joints[index], ends

    def joint_utilisations(
        self, joint: Joint, ends: IndexArray, forces: FloatArray, k_mod: FloatArray, accidental: bool
    ) -> FloatArray:
        """(row, end, mode) for these `ends`, from every jointed end's forces. `k_mod` is (row, 1), or one for all.

        A failure of the member's net section takes that member's k_r and k_cut.
        """
        own = forces.take(ends, axis=1)
        if joint.paired_utilisations is None:
            utilisations = joint.utilisations(own, k_mod, accidental)
        else:
            opposite = forces.take(self.idealisation.opposites[ends], axis=1)
            utilisations = joint.paired_utilisations(own, opposite, k_mod, accidental)
        in_lamellas = [index for index, mode in enumerate(joint.modes) if mode.in_lamellas]
        utilisations[..., in_lamellas] /= self._net_section_factors[ends, None]
        return utilisations

    def worst_in_joints(self, forces: Forces, wanted: Mask | None = None) -> Worst:
        """The worst at each jointed end; 0 where it has no joint, or is not `wanted`."""
        joint_forces = self.joint_forces(forces.values)
        k_mod = forces.k_mod[:, None]
        count = len(self.joints)
        worst = Worst(
            utilisations=np.zeros(count),
            rows=np.zeros(count, dtype=int),
            modes=np.zeros(count, dtype=int),
        )
        for joint, ends in self.by_joint():
            if wanted is not None and not wanted[ends[0]]:
                continue
            found = worst_of(self.joint_utilisations(joint, ends, joint_forces, k_mod, accidental=False))
            worst.utilisations[ends] = found.utilisations
            worst.rows[ends] = found.rows
            worst.modes[ends] = found.modes
        return worst

    def edge_beam_utilisations(self, forces: FloatArray, accidental: bool) -> FloatArray:
        """(row, steel element, end), from the whole frame's forces (row, element, end, 6)."""
        utilisations = _tube_utilisations(forces[:, self.frame.steel], *self._tube_size, self.settings)
        if accidental:
            return utilisations / self.settings.factors.gamma_steel
        return utilisations

    def edge_beam_check(self, forces: Forces) -> Check | None:
        """The check that governs the edge beam, or None if there is no edge beam."""
        steel = self.frame.steel
        if not len(steel):
            return None
        utilisations = self.edge_beam_utilisations(forces.values, accidental=False)
        row, index, side = map(int, np.unravel_index(utilisations.argmax(), utilisations.shape))
        return self._check(forces, row, steel[index], side, float(utilisations.max()), TUBE_CHECK)

    @cached_property
    def _net_section_factors(self) -> FloatArray:
        """(jointed end,): its member's k_r k_cut."""
        by_member = [factors.k_r * factors.k_cut for factors in self._factors]
        return np.array([by_member[end.member] for end in self.idealisation.jointed_ends])

    def _check(
        self, forces: Forces, row: int, element: int, side: int, utilisation: float, mode: Sequence[str]
    ) -> Check:
        name, clause = mode
        return Check(
            utilisation=float(utilisation),
            name=name,
            clause=clause,
            combination=forces.combinations[row].name,
            point=self.frame.elements.tips[element, side],
            forces=forces.values[row, element, side].copy(),
        )


def _buckling_lengths(timber: Timber, frame: Frame) -> FloatArray:
    """(element,): the length of its bay, or twice that in a cantilever."""
    ends = frame.elements.ends
    is_free_end = (np.bincount(ends.ravel()) == 1) & ~frame.held
    has_free_end = is_free_end[ends[: len(timber.member)]].any(axis=1)
    is_cantilever = np.bincount(timber.bay, has_free_end) > 0
    return (timber.bay_lengths * np.where(is_cantilever, 2, 1))[timber.bay]


def _curved_volumes(timber: Timber) -> FloatArray:
    """(element,): the volume of its member that bending stresses across the grain, m³."""
    volumes = timber.lengths * timber.width.mean(axis=1) * timber.depth.mean(axis=1)
    is_curved = norm(timber.curvature) > _LEAST_CURVATURE
    curved = np.bincount(timber.member, volumes * is_curved)
    whole = np.bincount(timber.member, volumes)
    return np.minimum(curved, _MOST_CURVED_SHARE * whole)[timber.member]


def _tube_utilisations(forces: FloatArray, diameter: float, wall: float, settings: Settings) -> FloatArray:
    """The elastic yield criterion, EN 1993-1-1 (6.1), with the greatest normal and shear stresses taken together."""
    section = tube_section(diameter, wall)
    axial, shear_y, shear_z, torsion, major, minor = np.moveaxis(forces, -1, 0)
    axial_stress = np.abs(axial) / section[AREA]
    bending_stress = np.hypot(major, minor) * diameter / 2 / section[INERTIA_Y]
    shear_stress = np.hypot(shear_y, shear_z) / section[SHEAR_AREA_Y]
    torsion_stress = np.abs(torsion) * diameter / 2 / section[TORSION_CONSTANT]
    sigma = axial_stress + bending_stress
    tau = shear_stress + torsion_stress
    von_mises = np.sqrt(sigma**2 + 3 * tau**2)
    return von_mises * settings.factors.gamma_steel / (settings.steel.yield_mpa * MPA)
