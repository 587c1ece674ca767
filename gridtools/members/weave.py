"""How a woven roof's flanges are stacked: the lower one of each family in turn, and then the upper ones."""

from __future__ import annotations

from ..errors import InputError
from ..grid.values import Grid
from ..settings import FAMILIES, Settings, section_of
from .orientation import Section

_SUFFIXES = ("L", "U")  # of a line's lower and upper flange


def family_count(grid: Grid) -> int:
    """Two or three. It is also the layer of the lowest upper flange, and half of the number of layers."""
    return 3 if any(line.family == "C" for line in grid.lines) else 2


def flange_sections(family: str, families: int, width: float, depth: float, under_surface: float) -> list[Section]:
    """A line's lower and upper flange. `depth` is the whole weave's, whose middle is `under_surface`. In metres."""
    layers = len(_SUFFIXES) * families
    flanges = []
    for flange, suffix in enumerate(_SUFFIXES):
        layer = FAMILIES.index(family) + flange * families
        under_middle = ((layers - 1) / 2 - layer) * depth / layers
        flanges.append(Section(width, depth / layers, under_surface + under_middle, layer, suffix))
    return flanges


def check_weave(grid: Grid, settings: Settings) -> None:
    """Raise InputError unless every flange has a layer to itself wherever it crosses another."""
    family_of = {line.id: line.family for line in grid.lines}
    for node in grid.nodes:
        families = [family_of[line] for line in node.lines]
        if len(set(families)) < len(families):
            raise InputError(
                f"The woven system needs two or three families of lines, and no line may cross its own family. At "
                f"{node.id}, {' and '.join(node.lines)} meet. Put drawn curves on the sublayers A, B and C, or choose "
                "another grid.pattern or members.system."
            )
    depths = {section_of(settings, family)[1] for family in FAMILIES[: family_count(grid)]}
    if len(depths) > 1:
        raise InputError("The woven system stacks equal flanges, so all families need the same depth.")
