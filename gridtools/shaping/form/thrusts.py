"""The horizontal forces in the shell, which are in equilibrium in plan whatever its heights.

This is the first half of thrust network analysis. Compression is positive, and the plain shell's is 1 in every
direction: the rise sets the scale later.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu
from scipy.spatial import cKDTree

from ...errors import InputError
from ...geometry.vectors import norm, unit
from ...model import Outline
from ...units import FloatArray
from .network import Network

_BAND_SHARE = 0.04  # of the square root of the plan's area: the standard deviation of a crease's band,
_NARROWEST_BAND = 1.0  # m, but at least this, so that timber can be bent over it
_BAND_SAMPLES = 20  # along a crease, in each standard deviation
_LEAST_SHARE = 0.3  # of the plain shell's compression, or of a bar's first force, that is left anywhere
_BALANCED = 2e-3  # of the supports' thrust
_MOST_ROUNDS = 40
_SHEAR = np.sqrt(2)  # Mandel's notation, in which a tensor's norm is its vector's


class Thrusts(NamedTuple):
    """Horizontal forces, over the plain shell's on a metre."""

    membrane: FloatArray  # (triangle, 2, 2)
    bars: FloatArray  # (bar,), in m
    unbalanced: float  # the sum of what is left at the free nodes, over that at the supports


def band_along(network: Network, crease: Outline) -> tuple[FloatArray, FloatArray, float]:
    """A bell-shaped band that spreads a line over the triangles.

    Returns its density (triangle,) in 1/m, its direction (triangle, 2), and the line's length in the roof in plan.
    """
    width = max(_BAND_SHARE * np.sqrt(network.areas.sum()), _NARROWEST_BAND)
    samples = crease.curve.subdivided(width / _BAND_SAMPLES)
    distances, nearest = cKDTree(samples.points[:, :2]).query(network.centres)
    directions = unit(samples.tangents[nearest, :2])
    if distances.min() > network.spacing or not directions.any():
        raise InputError(f"The valley or ridge {crease.label} does not run over the roof in plan. Move it.")
    density = np.exp(-((distances / width) ** 2) / 2) / (width * np.sqrt(2 * np.pi))
    return density, directions, float(density @ network.areas)


def thrusts_in(network: Network, direction: FloatArray | None, valleys: Sequence[Outline], force: float) -> Thrusts:
    """The shell's horizontal forces. With a `direction` it thrusts only that way.

    Each valley has the force of a strip of shell that is `force` times as wide as the valley is long.
    """
    plain = np.eye(2) if direction is None else np.outer(direction, direction)
    membrane: FloatArray = np.ones((len(network.triangles), 1, 1)) * plain
    if direction is not None:
        return Thrusts(membrane, network.bar_thrusts, 0.0)
    for valley in valleys:
        density, along, length = band_along(network, valley)
        membrane += (force * length * density)[:, None, None] * along[:, :, None] * along[:, None]
    return _balanced(network, membrane)


def _balanced(network: Network, membrane: FloatArray) -> Thrusts:
    """The nearest forces that are in equilibrium and in compression, by projecting onto each in turn."""
    strains = _strain_matrix(network)
    lengths = norm(np.diff(network.points[network.bars], axis=1)[:, 0])
    sizes = np.concatenate([np.repeat(network.areas, 3), lengths])
    equilibrium = (strains.T @ sparse.diags(sizes)).tocsr()
    is_free = np.repeat(~network.held, 2)
    count = 3 * len(membrane)
    components = np.column_stack([membrane[:, 0, 0], membrane[:, 1, 1], _SHEAR * membrane[:, 0, 1]])
    forces = np.concatenate([components.ravel(), network.bar_thrusts])

    def unbalanced() -> float:
        at_nodes = norm((equilibrium @ forces).reshape(-1, 2))
        return float(at_nodes[~network.held].sum() / at_nodes[network.held].sum())

    if unbalanced() > _BALANCED:
        stiffnesses = np.concatenate([np.ones(count), network.bar_thrusts])
        response = sparse.diags(stiffnesses) @ strains[:, is_free]
        matrix = (equilibrium[is_free] @ response).tocsc()
        matrix += 1e-9 * sparse.identity(matrix.shape[0])  # a node that only bars reach may be a mechanism
        factors = splu(matrix, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
        for _ in range(_MOST_ROUNDS):
            forces -= response @ factors.solve((equilibrium @ forces)[is_free])
            forces[:count] = _in_compression(forces[:count].reshape(-1, 3)).ravel()
            forces[count:] = np.maximum(forces[count:], _LEAST_SHARE * network.bar_thrusts)
            if unbalanced() < _BALANCED:
                break
    xx, yy, shear = forces[:count].reshape(-1, 3).T
    tensors = np.column_stack([xx, shear / _SHEAR, shear / _SHEAR, yy]).reshape(-1, 2, 2)
    return Thrusts(tensors, forces[count:], unbalanced())


def _in_compression(components: FloatArray) -> FloatArray:
    """Membrane forces (n, 3) with neither principal force under the least, by Mohr's circle."""
    xx, yy, shear = components.T
    centre = (xx + yy) / 2
    radius = np.hypot((xx - yy) / 2, shear / _SHEAR)
    major = np.maximum(centre + radius, _LEAST_SHARE)
    minor = np.maximum(centre - radius, _LEAST_SHARE)
    shrink = (major - minor) / 2 / np.maximum(radius, 1e-12)
    new_centre = (major + minor) / 2
    return np.column_stack([new_centre + shrink * (xx - centre), new_centre + shrink * (yy - centre), shrink * shear])


def _strain_matrix(network: Network) -> sparse.csc_matrix:
    """From the nodes' x and y displacements to each triangle's three strains, and then each bar's one."""
    by_x = network.gradients[..., 0]
    by_y = network.gradients[..., 1]
    x = 2 * network.triangles
    row = np.broadcast_to(3 * np.arange(len(x))[:, None], x.shape)
    entries = [(by_x, row, x), (by_y, row + 1, x + 1), (by_y / _SHEAR, row + 2, x), (by_x / _SHEAR, row + 2, x + 1)]
    chords = np.diff(network.points[network.bars], axis=1)[:, 0]
    stretch = chords / norm(chords)[:, None] ** 2
    bar_row = np.broadcast_to(3 * len(x) + np.arange(len(chords))[:, None], chords.shape)
    for end, sign in enumerate((-1, 1)):
        entries.append((sign * stretch, bar_row, 2 * network.bars[:, end, None] + np.arange(2)))
    values, rows, columns = (np.concatenate([part.ravel() for part in parts]) for parts in zip(*entries))
    return sparse.csc_matrix((values, (rows, columns)), shape=(3 * len(x) + len(chords), 2 * len(network.points)))
