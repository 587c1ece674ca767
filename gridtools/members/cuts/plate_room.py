"""The boxes that flat plates and straight fasteners have behind members' ends. Lengths are in metres."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...joints.components.dowelled_room import PlateRoom, rounded_up, stock_dowel
from ...units import MM, FloatArray
from ..sections import ACROSS, UPWARD
from ..values import END
from .end_frames import EndFrames

_SECTIONS = 33  # that are looked at behind each end
_LONGEST_IN_DEPTHS = 4  # no joint is longer than this, or than the next
_LONGEST = 1.0
_NEGLIGIBLE = 0.04 * MM
_DEPTH_STEPS = (0.0, 0.05, 0.1, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.8, 1.0)  # shares of the depth that are lost
_TAPER_STEP = 0.05
_SLOPE_STEP = 0.1
_SQUARE = 0.00137  # a face that slopes less is not turned
_WIDTH_STEPS = (0.0, 0.06, 0.12, 0.25, 0.4, 0.6, 1.0)


def plate_rooms(
    frames: EndFrames, sections: FloatArray, lengths: FloatArray, sharing: int = 1
) -> list[list[PlateRoom]]:
    """For each joint, its boxes from the shortest to the longest. Each gives up some depth or width for its length.

    A joint is `sharing` consecutive rows of the frames, and its boxes hold in all of them. `sections` (joint, 2) are
    the widths and the depths, and `lengths` the whole timber behind the end faces.
    """
    widths, depths = sections.T[:, :, None]
    longest = np.minimum(lengths, np.maximum(_LONGEST_IN_DEPTHS * depths[:, 0], _LONGEST))
    distances = np.linspace(0, longest, _SECTIONS, axis=1)
    measures = _losses(frames, np.repeat(sections, sharing, axis=0), np.repeat(distances, sharing, axis=0))
    losses = measures.reshape(len(measures), len(sections), sharing, _SECTIONS).max(axis=2)
    depth_loss, width_loss, depth_change = np.maximum.accumulate(losses - _NEGLIGIBLE, axis=2)

    clear_depths = depths - rounded_up(depths * stepped_up(depth_loss / depths, _DEPTH_STEPS))
    clear_widths = widths * (1 - stepped_up(width_loss / widths, _WIDTH_STEPS))
    changes = rounded_up(depths * rounded_up(np.maximum(depth_change, 0) / depths, _TAPER_STEP))
    boxes = np.round(np.stack([distances, clear_depths, clear_widths, changes], axis=2), 6)
    is_longest = np.ones(distances.shape, dtype=bool)
    is_longest[:, :-1] = np.diff(boxes[..., 1:], axis=1).any(axis=2)
    slopes = _turned_slopes(frames).reshape(len(sections), sharing, 2).max(axis=1).tolist()
    return [
        [_room(*box)._replace(lean=lean, skew=skew) for box in rows[kept].tolist()]
        for rows, kept, (skew, lean) in zip(boxes, is_longest, slopes)
    ]


def _turned_slopes(frames: EndFrames) -> FloatArray:
    """(end, 2): the skew and the lean of a splice's face, as in `PlateRoom`; 0 at any other end."""
    is_splice = np.array([cut.kind == "splice" for cut in frames.cuts])
    slopes = np.maximum(np.abs(frames.face_slopes()) - _SQUARE, 0) * is_splice[:, None]
    return np.abs(rounded_up(slopes, _SLOPE_STEP))


def stepped_up(values: FloatArray, steps: Sequence[float]) -> FloatArray:
    """The next of the steps, or the last. Unless all are on the first, none is: it is not worth a type of its own."""
    indices = np.minimum(np.searchsorted(steps, values), len(steps) - 1)
    return np.array(steps)[np.maximum(indices, int(indices.any()))]


def _losses(frames: EndFrames, sections: FloatArray, distances: FloatArray) -> FloatArray:
    """(3, end, section): what is lost of the depth and of the width about the frame's x, and the change in depth."""
    members = np.array([frames.index_of[member.id] for member in frames.members])
    inward = np.array([-1 if cut.end == END else 1 for cut in frames.cuts])
    stations = np.array([cut.station for cut in frames.cuts])[:, None] + inward[:, None] * distances
    which = np.broadcast_to(members[:, None], stations.shape)
    offsets = frames.bundle.corners(which, stations) - frames.origins[:, None, None]
    _, y, z = np.moveaxis(offsets @ frames.axes.transpose(0, 2, 1)[:, None], -1, 0)
    sizes = frames.bundle.sizes(which, stations)
    widths, depths = sections.T[:, :, None]
    # A section is given to a millimetre, so half of one is no taper.
    depth_change = np.abs(sizes.depth - depths) - MM / 2
    clear_depths = 2 * (z * np.sign(UPWARD)).min(axis=2)
    clear_widths = 2 * (y * np.sign(ACROSS)).min(axis=2)
    return np.stack([depths - clear_depths, widths - clear_widths, depth_change])


def _room(length: float, depth: float, width: float, depth_change: float) -> PlateRoom:
    return PlateRoom(length, depth, stock_dowel(width), depth_change)
