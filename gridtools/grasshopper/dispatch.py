"""The function that does each component's work, by the component's key."""

from __future__ import annotations

from typing import Callable

from . import operations, structural_operations
from .canvas import Call, Outputs

OPERATIONS: dict[str, Callable[[Call], Outputs]] = {
    "master_surface": operations.master_surface,
    "settings": operations.settings,
    "sample_surface": operations.sample_surface,
    "grid": operations.grid,
    "grid_from_curves": operations.grid_from_curves,
    "planarity": operations.planarity,
    "beam_section": operations.beam_section,
    "section_zones": operations.section_zones,
    "primaries": operations.primaries,
    "members": operations.members,
    "solids": operations.solids,
    "blank_types": operations.blank_types,
    "lamination": operations.lamination,
    "press_bed": operations.press_bed,
    "findings": operations.findings,
    "export": operations.export,
    "gridshell": operations.gridshell,
    "self_check": operations.self_check,
    "supports": structural_operations.supports,
    "loads": structural_operations.loads,
    "analysis": structural_operations.analysis,
    "deformation": structural_operations.deformation,
    "connections": structural_operations.connections,
    "robustness": structural_operations.robustness,
    "carbon": structural_operations.carbon,
}
