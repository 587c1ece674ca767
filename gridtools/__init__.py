"""From a freeform surface to the members, blanks and drawings of a rigid glulam gridshell."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .version import __version__

if TYPE_CHECKING:
    from .errors import InputError
    from .exchange import to_compas
    from .fabrication.blanks import make_blanks
    from .fabrication.member_types import MemberType
    from .fabrication.press import press_blanks
    from .fabrication.pressings import Pressing, PressPlan
    from .fabrication.values import Blank, Blanks
    from .findings import Finding
    from .grid.panels import Cladding, Panel, make_panels
    from .grid.values import Grid, Line, Node
    from .gridshell import Gridshell, build
    from .members.assembly.sequence import plan_assembly
    from .members.assembly.values import Assembly
    from .members.framing import make_members
    from .members.values import Cut, Framing, Member, Splice
    from .model import Model
    from .readers.models import make_model, read_model
    from .settings import Settings
    from .shaping.easing.stage import make_grid
    from .shaping.form.values import Form
    from .structure.analysis import analyse
    from .structure.results import Check, Connection, Connections, Structure
    from .structure.robustness.removals import Removal, Robustness, check_robustness
    from .verdict import Verdict
    from .writers.found_roof import formfind
    from .writers.output import write

# Each name is imported when it is first used, so that `gridtools --help` does not wait for scipy.
_HOMES = {
    "errors": ("InputError",),
    "exchange": ("to_compas",),
    "fabrication.blanks": ("make_blanks",),
    "fabrication.member_types": ("MemberType",),
    "fabrication.press": ("press_blanks",),
    "fabrication.pressings": ("Pressing", "PressPlan"),
    "fabrication.values": ("Blank", "Blanks"),
    "findings": ("Finding",),
    "grid.panels": ("Cladding", "Panel", "make_panels"),
    "grid.values": ("Grid", "Line", "Node"),
    "gridshell": ("Gridshell", "build"),
    "members.assembly.sequence": ("plan_assembly",),
    "members.assembly.values": ("Assembly",),
    "members.framing": ("make_members",),
    "members.values": ("Cut", "Framing", "Member", "Splice"),
    "model": ("Model",),
    "readers.models": ("make_model", "read_model"),
    "settings": ("Settings",),
    "shaping.form.values": ("Form",),
    "shaping.easing.stage": ("make_grid",),
    "structure.analysis": ("analyse",),
    "structure.robustness.removals": ("Removal", "Robustness", "check_robustness"),
    "structure.results": ("Check", "Connection", "Connections", "Structure"),
    "verdict": ("Verdict",),
    "writers.found_roof": ("formfind",),
    "writers.output": ("write",),
}

__all__ = [
    "Assembly",
    "Blank",
    "Blanks",
    "Check",
    "Cladding",
    "Connection",
    "Connections",
    "Cut",
    "Finding",
    "Form",
    "Framing",
    "Grid",
    "Gridshell",
    "InputError",
    "Line",
    "Member",
    "MemberType",
    "Model",
    "Node",
    "Panel",
    "PressPlan",
    "Pressing",
    "Removal",
    "Robustness",
    "Settings",
    "Splice",
    "Structure",
    "Verdict",
    "__version__",
    "analyse",
    "build",
    "check_robustness",
    "formfind",
    "make_blanks",
    "make_grid",
    "make_members",
    "make_model",
    "make_panels",
    "plan_assembly",
    "press_blanks",
    "read_model",
    "to_compas",
    "write",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
