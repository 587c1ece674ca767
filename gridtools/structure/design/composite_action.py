"""How much the layers of a member help each other against buckling between nodes, EN 1995-1-1 C.2 and annex B."""

from __future__ import annotations

import numpy as np

from ...geometry.indexing import components
from ...units import SHEAR_Z, FloatArray, IndexArray
from ..fem.frame import AREA, E_MODULUS, Frame
from ..model.idealisation import Idealisation
from ..model.stacks import element_courses


def gyration_ratios(idealisation: Idealisation, frame: Frame, lengths: FloatArray) -> FloatArray:
    """(timber element,): the effective radius of gyration of the layers that are tied in its bay, over that of one.

    `lengths` (timber element,) are the buckling lengths in m. The softest of the bay's joints stands for all.
    """
    timber = idealisation.timber
    ends = [end for end in idealisation.jointed_ends if end.tie is not None]
    if not ends:
        return np.ones(len(lengths))
    ties = np.array([end.element for end in ends])
    element_at = np.zeros(len(frame.points), dtype=int)
    element_at[frame.elements.ends[: len(lengths)]] = np.arange(len(lengths))[:, None]
    lower, upper = timber.bay[element_at[frame.elements.ends[ties]]].T
    stack_of = components(len(timber.bay_lengths), lower, upper)

    # A joint goes by the bay of its lower layer.
    joints, joint_of = np.unique(lower, return_inverse=True)
    springs = np.bincount(joint_of, frame.springs("ultimate")[ties, 0, SHEAR_Z])
    tied_lengths = np.bincount(joint_of, [end.tie.length for end in ends if end.tie])
    # At worst they are all in the middle of the bay, where a sine wave slips least.
    shares = np.minimum(tied_lengths / timber.bay_lengths[joints], 1)
    slip_moduli = np.full(len(stack_of), np.inf)
    np.minimum.at(slip_moduli, stack_of[joints], springs / tied_lengths * (shares - np.sin(np.pi * shares) / np.pi))

    stacks = stack_of[timber.bay]
    courses = np.unique(np.column_stack([stacks, element_courses(idealisation.framing, timber)]), axis=0)
    counts = np.bincount(courses[:, 0])[stacks]
    rigidities = (frame.elements.moduli[:, E_MODULUS] * frame.elements.sections[:, AREA])[: len(lengths)]
    return np.sqrt(inertia_ratio(counts, np.pi**2 * rigidities / (slip_moduli[stacks] * lengths**2)))


def inertia_ratio(counts: IndexArray, softness: FloatArray) -> FloatArray:
    """(EI)_ef of (B.1) for so many equal layers, over the sum of their own. `softness` is π² E A s / (K l²) of (B.5).

    The form is that of Kreuzinger's shear analogy, which equals annex B for two and three layers.
    """
    return np.asarray(1 + (counts**2 - 1) / (1 + softness * counts * (counts + 1) / 12))
