"""The patterns that `grid.pattern` offers, and what the rest of the package needs to know of each.

To add a pattern, add a row here and a module to `grid/patterns/` with this function:

    def lay(model: Model, origin: FloatArray, settings: Settings) -> LaidPattern

`origin` is the point (3,) that the grid starts from, at z = 0. The settings read this table, so it imports nothing
of the package and no library.
"""

from __future__ import annotations

from typing import NamedTuple


class PatternType(NamedTuple):
    """One choice of `grid.pattern`."""

    module: str  # in grid/patterns/
    families: tuple[str, ...] = ("A", "B")  # those that a spacing applies to
    drawn: bool = False  # the lines are the user's curves: they need no surface, and may miss each other a little
    reads_section: bool = True  # laying it, or finding its nodes, depends on the beams' width or depth
    has_rows_and_columns: bool = False  # a node's two `Line.track` numbers are its row and column in plan
    staggered_families: tuple[str, ...] = ()  # shifted by half a spacing, so that they miss the others' crossings
    nodes_per_cell: int = 1  # in an area of A's spacing by B's, to estimate the grid's size before it is laid
    laid_in_plan: bool = False  # its lines are plane sections, which `grid.projection` may tilt


PATTERNS: dict[str, PatternType] = {
    "quad": PatternType("parallel", reads_section=False, has_rows_and_columns=True, laid_in_plan=True),
    "triangular": PatternType("parallel", families=("A", "B", "C"), reads_section=False, laid_in_plan=True),
    "kagome": PatternType(
        "parallel",
        families=("A", "B", "C"),
        reads_section=False,
        staggered_families=("C",),
        nodes_per_cell=3,
        laid_in_plan=True,
    ),
    "radial": PatternType("radial", laid_in_plan=True),
    "geodesic": PatternType("geodesic"),
    "chebyshev": PatternType("chebyshev"),
    "isocurves": PatternType("isocurves"),
    "curves": PatternType("drawn", families=(), drawn=True),
    "diagrid": PatternType("diagrid", families=("A", "B", "C")),
}
