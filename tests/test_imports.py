"""Imports point one way: between the layers, between sub-packages and between modules."""

import ast
import subprocess
import sys
from collections import defaultdict
from graphlib import TopologicalSorter
from pathlib import Path

import gridtools

ROOT = Path(gridtools.__file__).parent
LAYERS = (
    ("errors", "version", "units", "processes", "progress", "collecting"),
    ("findings", "settings"),
    ("geometry", "timber"),
    ("model",),
    ("repair",),
    ("readers", "grid", "joints"),
    ("members",),
    ("fabrication",),
    ("structure", "shaping"),
    ("parts",),
    ("verdict", "ignored"),
    ("stages",),
    ("gridshell",),
    ("writers",),
    ("exchange", "grasshopper", "studies"),
    ("cli",),
    ("__init__", "__main__"),
)
# Plain tables that the settings take their choices from. They import nothing of ours, so they stand below every layer.
REGISTRIES = {("grid", "registry"), ("joints", "registry")}


def imports():
    """Pairs of a module and one that it imports, each as the parts of its path. Lazy and typing imports count too."""
    modules = {path.relative_to(ROOT).with_suffix("").parts: path for path in ROOT.rglob("*.py")}
    for module, path in modules.items():
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if not isinstance(node, ast.ImportFrom) or not node.level:
                continue
            source = (*module[: len(module) - node.level], *(node.module.split(".") if node.module else ()))
            for name in node.names:
                candidates = (*source, name.name), (*source, name.name, "__init__"), source, (*source, "__init__")
                yield module, next(candidate for candidate in candidates if candidate in modules)


def test_imports_point_down_the_layers():
    level = {name: number for number, names in enumerate(LAYERS) for name in names}
    for module, target in imports():
        assert module not in REGISTRIES, f"{module} imports {target}"
        if target not in REGISTRIES and target[0] != module[0]:
            assert level[target[0]] < level[module[0]], f"{module} imports {target}"


def test_no_modules_or_sub_packages_import_each_other_in_a_circle():
    """Within each folder, its modules and its sub-packages, each taken whole, can be put in one order."""
    needs = defaultdict(set)
    for module, target in imports():
        if target not in REGISTRIES:
            depth = next(depth for depth in range(1, 9) if module[:depth] != target[:depth])
            needs[module[:depth]].add(target[:depth])
    assert len(list(TopologicalSorter(needs).static_order())) > 200  # a circle raises CycleError, which names it


def test_the_command_line_s_help_loads_no_numerical_library():
    code = "import sys, gridtools.cli, gridtools.settings; print(sorted({'numpy', 'scipy'} & set(sys.modules)))"
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT.parent, text=True)
    assert printed.strip() == "[]"
