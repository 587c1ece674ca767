"""The heights at which the horizontal forces carry the shell's weight: the force density method, for z alone."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ...errors import InputError
from ...geometry.vectors import norm
from ...units import FloatArray
from .network import Network
from .thrusts import Thrusts

_CONVERGED = 1e-5  # m
_MOST_ROUNDS = 200
_MOST_AREA_RATIO = 4.0  # of the shell to its plan; a hemisphere has 2


class Heights(NamedTuple):
    """The nodes' heights are `weightless + load × lift`."""

    weightless: FloatArray  # (node,): m
    lift: FloatArray  # (node,): m², and 0 at the supports
    load: float  # 1/m: the weight on a square metre of shell, over the horizontal force on a metre
    weights: FloatArray  # (node,): m² of shell whose weight each node carries


def force_density_matrix(network: Network, thrusts: Thrusts) -> sparse.csr_matrix:
    """D = Cᵀ Q C. A triangle's membrane force is the same as three force densities in its sides."""
    gradients = network.gradients
    blocks = network.areas[:, None, None] * (gradients @ thrusts.membrane @ gradients.transpose(0, 2, 1))
    densities = thrusts.bars / norm(np.diff(network.points[network.bars], axis=1)[:, 0])
    bar_blocks = densities[:, None, None] * np.array([[1, -1], [-1, 1]])
    values = np.concatenate([blocks.ravel(), bar_blocks.ravel()])
    rows = np.concatenate([np.repeat(network.triangles, 3), np.repeat(network.bars, 2)])
    columns = np.concatenate([np.tile(network.triangles, 3).ravel(), np.tile(network.bars, 2).ravel()])
    return sparse.csr_matrix((values, (rows, columns)), shape=(len(network.points),) * 2)


def heights_for(network: Network, thrusts: Thrusts, heaviness: FloatArray, top: float) -> Heights:
    """The shell whose highest node is at `top`, under a weight that follows its sloping area.

    `heaviness` (triangle,) is the weight of a square metre, over the plain shell's.
    """
    is_free = ~network.held
    rows = force_density_matrix(network, thrusts)[is_free]
    factors = splu(rows[:, is_free].tocsc())
    weightless = network.heights.copy()
    weightless[is_free] = factors.solve(-(rows[:, network.held] @ network.heights[network.held]))
    lift = np.zeros(len(weightless))
    heights = weightless
    for _ in range(_MOST_ROUNDS):
        slopes = np.einsum("tc,tcx->tx", heights[network.triangles], network.gradients)
        areas = network.areas * np.hypot(1, norm(slopes))
        weights = network.lumped(heaviness * areas)
        lift[is_free] = factors.solve(weights[is_free])
        load = load_for(weightless, lift, top)
        change = weightless + load * lift - heights
        heights = heights + change
        if np.abs(change).max() < _CONVERGED:
            break
    ratio = areas.sum() / network.areas.sum()
    if ratio > _MOST_AREA_RATIO:
        raise InputError(
            f"This boundary cannot give that rise: the shell would be a tower, with {ratio:.1f} times the area of its "
            f"plan, and {_MOST_AREA_RATIO:g} is the most. Lower form.rise_m, which is in metres."
        )
    if np.abs(change).max() >= _CONVERGED:
        raise InputError("This boundary cannot give that rise: the shell finds no equilibrium. Lower form.rise_m.")
    return Heights(weightless, lift, load, weights)


def load_for(weightless: FloatArray, lift: FloatArray, top: float) -> float:
    """The load at which the first of these points comes up to `top`."""
    rises = lift > 1e-6 * lift.max()
    return float(((top - weightless[rises]) / lift[rises]).min())
