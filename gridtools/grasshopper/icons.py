"""The components' icons, drawn as strokes on 24 × 24 pixels."""

from __future__ import annotations

import struct
import zlib

import numpy as np

from ..geometry.vectors import foot_on_segment, lerp, norm
from ..units import FloatArray

Stroke = tuple[tuple[int, int, int], float, FloatArray]  # colour, width, points with y upward
_INK = (45, 45, 45)
_WOOD = (205, 150, 80)
_BLUE = (0, 114, 178)
_GREEN = (0, 140, 80)
_RED = (205, 30, 30)

_SIZE = 24  # pixels
_ROUNDING = 0.4873  # not a half, on which many pixels would lie, to be rounded as each machine pleases


def _line(colour: tuple[int, int, int], width: float, *coordinates: float) -> Stroke:
    return colour, width, np.reshape(coordinates, (-1, 2))


def _arch(
    colour: tuple[int, int, int], width: float, base: float, rise: float, start: float = 2, end: float = 22
) -> Stroke:
    x = np.linspace(start, end, 13)
    return colour, width, np.stack([x, base + rise * (1 - ((x - 12) / 10) ** 2)], axis=1)


def _lattice(colour: tuple[int, int, int], width: float) -> list[Stroke]:
    posts = [_line(colour, width, x, 3 + lift, x, 15 + lift) for x, lift in ((3, 1), (9, 5.5), (15, 5.5), (21, 1))]
    return [*(_arch(colour, width, base, 6) for base in (3, 9, 15)), *posts]


_SHEET = [
    _arch(_INK, 1.3, 3, 6),
    _arch(_INK, 1.3, 14, 7),
    _line(_INK, 1.3, 2, 3, 2, 14),
    _line(_INK, 1.3, 22, 3, 22, 14),
]
_STROKES: dict[str, list[Stroke]] = {
    "master_surface": [_arch(_BLUE, 7, 9.5, 5.5, 5, 19), *_SHEET],
    "sample_surface": [*_SHEET, _line(_BLUE, 2, 9, 15, 15, 15), _line(_BLUE, 2, 12, 12, 12, 18)],
    "settings": [
        stroke
        for x, y in ((7, 5), (16, 12), (10, 19))
        for stroke in (_line(_INK, 1.5, 2, y, 22, y), _line(_BLUE, 5.5, x, y, x, y))
    ],
    "grid": _lattice(_INK, 1.4),
    "grid_from_curves": [
        _arch(_BLUE, 1.6, 4, 6),
        _arch(_BLUE, 1.6, 20, -5),
        _line(_INK, 1.6, 5, 2, 9, 12, 7, 22),
        _line(_INK, 1.6, 19, 2, 15, 12, 16, 22),
    ],
    "planarity": [
        *(
            _line(colour, 8, x, y, x, y)
            for colour, x, y in ((_GREEN, 7, 7), (_GREEN, 17, 7), (_GREEN, 7, 17), (_RED, 17, 17))
        ),
        _line(_INK, 1.2, 2, 2, 22, 2, 22, 22, 2, 22, 2, 2),
    ],
    "beam_section": [
        *(_line(_WOOD, 3, 9, y, 15, y) for y in (4, 8, 12, 16)),
        _line(_INK, 1.4, 7, 2, 17, 2, 17, 19, 7, 22, 7, 2),
    ],
    "primaries": [
        *(_line(_INK, 1.2, x, 4, x, 17) for x in (7, 12, 17)),
        *(_arch(_WOOD, 3.5, y, 5) for y in (4, 15)),
    ],
    "members": [_arch(_WOOD, 4, 6, 10, 3, 9), _arch(_WOOD, 4, 6, 10, 15, 21), _line(_BLUE, 2, 12, 9, 12, 22)],
    "solids": [
        _line(_WOOD, 4, 4, 8, 20, 8),
        *(_line(_WOOD, 4.5, x, 9, x, 14) for x in (5, 19)),
        _line(_INK, 1.3, 2, 5, 22, 5, 22, 17, 16, 17, 16, 11, 8, 11, 8, 17, 2, 17, 2, 5),
    ],
    "blank_types": [
        _line(_GREEN, 2.5, 2, 3, 22, 3),
        _arch(_GREEN, 2.5, 7, 5),
        _line(_RED, 2.5, 2, 15, 6, 19, 11, 19, 16, 17, 22, 22),
    ],
    "section_zones": [
        _line(_WOOD, 3, 3, 16, 21, 16),
        _line(_WOOD, 5, 8, 14, 12, 10, 16, 14),
        _line(_BLUE, 1.3, 8, 3, 8, 22),
        _line(_BLUE, 1.3, 16, 3, 16, 22),
    ],
    "supports": [
        _arch(_WOOD, 3, 11, 9, 4, 20),
        *(_line(_INK, 1.6, x, 12, x - 3.5, 4, x + 3.5, 4, x, 12) for x in (5, 19)),
    ],
    "loads": [
        _arch(_WOOD, 3, 2, 6),
        *(_line(_BLUE, 1.6, x, 22, x, 11, x - 2.5, 15, x + 2.5, 15, x, 11) for x in (5, 12, 19)),
    ],
    "analysis": [_arch(colour, 4.5, 4, 14, x, x + 6) for colour, x in ((_GREEN, 3), (_BLUE, 15), (_RED, 9))],
    "deformation": [_arch(_INK, 1, 4, 11), _line(_BLUE, 2.4, 2, 4, 4, 14, 8, 19, 12, 15, 16, 9, 22, 4)],
    "connections": [
        *(_line(_WOOD, 9, x, 12, x + 2, 12) for x in (5, 17)),
        _line(_INK, 1.2, 4, 7, 20, 7, 20, 17, 4, 17, 4, 7),
        *(_line(_INK, 2.4, x, y, x, y) for x in (7.5, 16.5) for y in (10, 14)),
    ],
    "robustness": [*_lattice(_INK, 1.2), _line(_RED, 2.6, 7, 9, 17, 19), _line(_RED, 2.6, 7, 19, 17, 9)],
    "carbon": [_line(_GREEN, 9, 10, 11, 15, 16), _line(_GREEN, 3, 15, 16, 21, 22), _line(_INK, 1.3, 3, 3, 16, 17)],
    "lamination": [_arch(_WOOD if k % 2 else _INK, 2.6 if k % 2 else 1, 3 + 2 * k, 7) for k in (1, 3, 5, 0, 2, 4, 6)],
    "press_bed": [
        _arch(_WOOD, 4, 9, 9, 3, 21),
        *(_line(_BLUE, 2, x, 3, x, top) for x, top in ((4, 9), (12, 15), (20, 9))),
        _line(_INK, 2, 2, 2, 22, 2),
    ],
    "findings": [
        _line(_RED, 2, 2, 3, 22, 3, 12, 22, 2, 3),
        _line(_INK, 2.2, 12, 10, 12, 15),
        _line(_INK, 2.4, 12, 6.5, 12, 6.5),
    ],
    "export": [
        _line(_INK, 1.6, 3, 9, 3, 3, 21, 3, 21, 9),
        _line(_BLUE, 2.4, 12, 22, 12, 8),
        _line(_BLUE, 2.4, 7, 13, 12, 8, 17, 13),
    ],
    "gridshell": [*_lattice(_INK, 3.2), *_lattice(_WOOD, 2)],
    "self_check": [_line(_GREEN, 3.5, 4, 12, 10, 5, 20, 20)],
}


def icon(key: str) -> bytes:
    """The icon of the component with this key, as a PNG."""
    return _png(_painted(_STROKES[key]))


def _painted(strokes: list[Stroke]) -> FloatArray:
    """Red, green, blue and opacity from 0 to 255, as (row, column, 4). Later strokes cover earlier ones."""
    centres = np.arange(_SIZE) + 0.5
    pixels = np.stack(np.meshgrid(centres, centres[::-1]), axis=-1)[:, :, None]
    paint = np.zeros((_SIZE, _SIZE, 3))
    alpha = np.zeros((_SIZE, _SIZE, 1))
    for colour, width, points in strokes:
        starts = points[:-1]
        ends = points[1:]
        nearest = lerp(starts, ends, np.clip(foot_on_segment(pixels, starts, ends), 0, 1))
        distances = norm(nearest - pixels).min(axis=-1)
        cover = np.clip(width / 2 + 0.5 - distances, 0, 1)[..., None]
        paint = paint * (1 - cover) + cover * colour
        alpha = alpha * (1 - cover) + cover
    return np.concatenate([paint / np.maximum(alpha, 1e-6), 255 * alpha], axis=-1) * (alpha > 0.01)


def _png(rgba: FloatArray) -> bytes:
    """It is not compressed, so that it has the same bytes whichever zlib is at hand."""
    pixels = np.floor(rgba + _ROUNDING).astype(np.uint8).reshape(_SIZE, -1)
    rows = np.insert(pixels, 0, 0, axis=1).tobytes()  # each starts with its filter: none
    block_header = b"\x78\x01\x01" + struct.pack("<2H", len(rows), len(rows) ^ 0xFFFF)
    stored = block_header + rows + struct.pack(">I", zlib.adler32(rows))
    header = struct.pack(">2I5B", _SIZE, _SIZE, 8, 6, 0, 0, 0)  # 8 bits to a channel, and colour with opacity
    return b"\x89PNG\r\n\x1a\n" + _png_chunk(b"IHDR", header) + _png_chunk(b"IDAT", stored) + _png_chunk(b"IEND", b"")


def _png_chunk(kind: bytes, data: bytes) -> bytes:
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
