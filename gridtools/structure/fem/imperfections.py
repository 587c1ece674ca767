"""The shapes in which a frame is taken to be out of true, and the forces that they add (EN 1995-1-1, 5.4.4).

Each is a buckling mode, so the axial forces only enlarge it: by 1 / (1 - 1 / α), where α is its own buckling factor.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...units import FloatArray, IndexArray, Mask
from .eigenvalues import Eigenpairs
from .elements import ABOUT_Y, ABOUT_Z, ALONG_Y, ALONG_Z, END
from .frame import BRACE, TIE, element_batches
from .global_modes import Chords
from .modes import buckling_factors, first_modes
from .solver import System

MODES_OF_A_CASE = 3  # that are looked for under each combination
_SHARED_MODES = 6  # of the roof under its permanent load, which a symmetrical roof has in pairs
_CLOSE_RIVAL = 1.25  # a mode counts as well if its factor is within this many times the first's
_LEAST_COSINE_OF_ALIKE = 0.998
_LEAST_CHORD_SHARE = 0.5  # of the axial forces' work: a mode with less is local
_MOST_SLOPE_OVER_CHORD = 1.6  # a half sine wave is π / 2 times as steep at its ends as the chord to its crest
_LEAST_SLOPE = 1e-3  # for each metre of movement: a mode that bows no beam is not enlarged without limit


class Imperfections(NamedTuple):
    """The shapes that some cases are checked with, each both ways."""

    shapes: FloatArray  # (row, shape): as `Sway` has them, to any scale
    pairs: IndexArray  # (n, 2): a case, and one of its shapes


def shared_shapes(system: System, axial: FloatArray) -> FloatArray:
    """(dof, shape): the lowest global modes under the permanent load's axial forces (element,)."""
    found = Chords(system).lowest_modes(axial, _SHARED_MODES)
    buckles = np.isfinite(buckling_factors(found.values))
    return _with_bowed_bays(system, axial[:, None], found.vectors[buckles])[: system.dof_count]


def choose_imperfections(system: System, axial: FloatArray, lowest: Eigenpairs, shared: FloatArray) -> Imperfections:
    """For each case: its first mode, its first global mode if the first is local, and the close rivals of both.

    `axial` is (element, case), `lowest` has their `first_modes`, and `shared` is from `shared_shapes`.
    """
    cases, coordinates = _close_modes(lowest)
    shapes = [displaced(system, coordinates)]
    owners = [cases]

    chords = Chords(system)
    global_inverses = lowest.values[:, 0].copy()
    buckling, firsts = np.unique(cases, return_index=True)
    local = buckling[chords.shares(axial[:, buckling], shapes[0][:, firsts]) < _LEAST_CHORD_SHARE]
    if len(local):
        of_chords = chords.first_modes(axial[:, local], MODES_OF_A_CASE)
        global_inverses[local] = of_chords.values[:, 0]
        cases, coordinates = _close_modes(of_chords)
        shapes.append(_with_bowed_bays(system, axial[:, local[cases]], coordinates))
        owners.append(local[cases])

    owner = np.concatenate(owners)
    pairs = np.column_stack([owner, np.arange(len(owner))])
    shared = system.sway.padded(shared)
    if shared.size:
        inverses = -axial.T @ system.sway.squared_slopes(shared) / system.strain_energies(shared)
        is_rival = _is_close(inverses, global_inverses[:, None])
        # Its own mode is truer than the shared one that looks like it.
        for case, is_alike in zip(owner, _are_alike(system, np.hstack(shapes), shared)):
            is_rival[case] &= ~is_alike
        pairs = np.vstack([pairs, np.argwhere(is_rival) + np.array([0, len(owner)])])
    return Imperfections(np.hstack([*shapes, shared]), pairs)


def imperfections_of(system: System, axial: FloatArray, shared: FloatArray | None) -> FloatArray:
    """(row, shape), to any scale: what `choose_imperfections` gives for one case's axial forces (element,)."""
    if shared is None:
        shared = np.zeros((system.dof_count, 0))
    lowest = first_modes(system, axial[:, None], MODES_OF_A_CASE)
    chosen = choose_imperfections(system, axial[:, None], lowest, shared)
    return chosen.shapes[:, chosen.pairs[:, 1]]


def steepest_slopes(system: System, shapes: FloatArray) -> FloatArray:
    """(shape,): the greatest slope of any beam in each shape (row, shape), rad."""
    batches = element_batches(system.frame, shapes.shape[1])
    return np.sqrt(np.max([_greatest_squared_slopes(system, shapes, batch) for batch in batches], axis=0))


def _greatest_squared_slopes(system: System, shapes: FloatArray, batch: slice) -> FloatArray:
    frame = system.frame
    local = system.sway.local_displacements(shapes, batch)
    sway_y = local[:, END + ALONG_Y] - local[:, ALONG_Y]
    sway_z = local[:, END + ALONG_Z] - local[:, ALONG_Z]
    chords = (sway_y**2 + sway_z**2) / frame.lengths[batch, None] ** 2
    # With few elements a chord misses the steepest place, and the mean of the end rotations is further from it.
    starts = local[:, ABOUT_Y] ** 2 + local[:, ABOUT_Z] ** 2
    ends = local[:, END + ABOUT_Y] ** 2 + local[:, END + ABOUT_Z] ** 2
    squares = np.clip(np.maximum(starts, ends), chords, _MOST_SLOPE_OVER_CHORD**2 * chords)
    kinds = frame.elements.kinds[batch]
    return np.asarray(squares[(kinds != BRACE) & (kinds != TIE)].max(axis=0, initial=0))


def bowed(system: System, shapes: FloatArray, ratio: float) -> FloatArray:
    """Modes (row, shape), scaled so that the bow of each is its length / `ratio`.

    A sine wave with that bow leans by π / ratio at most, whatever its length, so the steepest element sets the scale.
    """
    slopes = np.maximum(steepest_slopes(system, shapes), _LEAST_SLOPE * np.abs(shapes[: system.dof_count]).max(axis=0))
    return shapes * (np.pi / ratio / slopes)


def _close_modes(found: Eigenpairs) -> tuple[IndexArray, FloatArray]:
    """The case and the coordinates (mode, row) of each case's first mode, if it has one, and of those close to it."""
    cases, modes = np.nonzero(_is_close(found.values, found.values[:, :1]))
    return cases, found.vectors[cases, modes]


def _are_alike(system: System, shapes: FloatArray, others: FloatArray) -> Mask:
    """(shape, other): whether the nodes move in the same way in both, to any scale."""
    shapes = shapes[: system.dof_count]
    others = others[: system.dof_count]
    lengths = np.outer(np.linalg.norm(shapes, axis=0), np.linalg.norm(others, axis=0))
    return np.asarray(np.abs(shapes.T @ others) > _LEAST_COSINE_OF_ALIKE * lengths)


def _is_close(inverses: FloatArray, first_inverses: FloatArray) -> Mask:
    return np.isfinite(buckling_factors(inverses)) & (_CLOSE_RIVAL * inverses >= first_inverses)


def displaced(system: System, coordinates: FloatArray) -> FloatArray:
    """Shapes (row, mode) from the factors' coordinates (mode, row)."""
    return system.factors.backward(coordinates.T.astype(float))


def _with_bowed_bays(system: System, axial: FloatArray, coordinates: FloatArray) -> FloatArray:
    """(row, mode) from global modes (mode, row), after one step in which the axial forces also bow each bay."""
    if len(coordinates):
        coordinates = system.amplified(axial, coordinates.T).T
    return displaced(system, coordinates)
