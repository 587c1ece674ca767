"""What was used of the model, what was left out, and what was repaired."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

from ..findings import KINDS, LEFT_OUT, REPAIRED, Finding
from ..grid.values import Grid
from ..model import Model, UsedObjects
from ..readers.items import counted
from .text import printable

_ROLE_TITLES = {
    "master": "master surface",
    "boundary": "boundary",
    "no_splice": "no-splice zones",
    "zones": "zones",
    "supports": "supports",
    "curves": "grid curves",
    "primary": "primaries",
}
EFFECT_TITLES = {"left_out": "Left out", "repaired": "Repaired"}

_MOST_NAMES = 10  # of the objects of one kind on one layer
_MOST_CASES = 20  # findings of one cause
_MOST_IN_A_LINE = 3  # layers or subjects
_DECIMALS = 4


def source_account(model: Model, grid: Grid | None = None) -> dict[str, Any]:
    """Plain numbers and text, as under `source` in `summary.json`.

    `used` has an entry for each role, layer and kind of object. `left_out` and `repaired` have one for each code
    among the model's and the grid's findings whose kind has that effect.
    """
    used = model.drawing.used if model.drawing else ()
    findings = (*model.findings, *(grid.findings if grid else ()))
    return {
        "used": [_used_entry(objects) for objects in used],
        "left_out": _causes(findings, LEFT_OUT),
        "repaired": _causes(findings, REPAIRED),
    }


def source_rows(account: dict[str, Any]) -> dict[str, str]:
    """An account in short: a line of text under each title that has something to tell. A clean model has one."""
    by_role: dict[str, list[dict[str, Any]]] = {}
    for entry in account["used"]:
        by_role.setdefault(entry["role"], []).append(entry)
    rows = {"Used": "; ".join(_role_in_words(role, entries) for role, entries in by_role.items())}
    for key, title in EFFECT_TITLES.items():
        rows[title] = "; ".join(map(_cause_in_words, account[key]))
    return {title: text for title, text in rows.items() if text}


def millimetres(value: float) -> str:
    """A length in mm with its unit, to three significant digits or the whole millimetre."""
    return f"{value:,.0f} mm" if abs(value) >= 100 else f"{value:.3g} mm"


def _used_entry(objects: UsedObjects) -> dict[str, Any]:
    names = list(dict.fromkeys(objects.labels))
    return {
        "role": objects.role,
        "layer": printable(objects.layer) or None,
        "kind": objects.kind,
        "count": len(objects.labels),
        "names": [printable(name) for name in names[:_MOST_NAMES]],
    }


def _causes(findings: Sequence[Finding], effect: str) -> list[dict[str, Any]]:
    """An entry for each code with this effect. Its cases come largest first."""
    by_code: dict[str, list[Finding]] = {}
    for finding in findings:
        if KINDS[finding.code].effect == effect:
            by_code.setdefault(finding.code, []).append(finding)
    causes = []
    for code, group in by_code.items():
        group.sort(key=lambda finding: -(_size_mm(finding) or 0))
        cause = {"code": code, "title": KINDS[code].title, "count": len(group), "largest_mm": _size_mm(group[0])}
        causes.append(cause | {"cases": [_case(finding) for finding in group[:_MOST_CASES]]})
    return causes


def _case(finding: Finding) -> dict[str, Any]:
    return {
        "subject": printable(finding.subject),
        "message": printable(finding.message),
        "size_mm": _size_mm(finding),
        "point_m": [round(coordinate, _DECIMALS) + 0.0 for coordinate in finding.point],
    }


def _size_mm(finding: Finding) -> float | None:
    if finding.value is None or finding.unit != "mm":
        return None
    return round(abs(finding.value), _DECIMALS)


def _role_in_words(role: str, entries: Sequence[dict[str, Any]]) -> str:
    """Such as: 2 curves on "edge" as boundary. The role is left out where the layers' names tell it."""
    counts: Counter[str] = Counter()
    for entry in entries:
        counts[entry["kind"]] += entry["count"]
    text = " and ".join(counted(count, kind) for kind, count in counts.items())
    layers = [entry["layer"] for entry in entries if entry["layer"]]
    if layers:
        text += " on " + _listed([f'"{layer}"' for layer in layers])
    usual_name = _ROLE_TITLES[role].split()[0]
    is_evident = layers and all(usual_name in layer.casefold().split("::") for layer in layers)
    return text if is_evident else f"{text} as {_ROLE_TITLES[role]}"


def _cause_in_words(cause: dict[str, Any]) -> str:
    title = cause["title"][0].lower() + cause["title"][1:]
    details = _listed([case["subject"] for case in cause["cases"]], has_more=cause["count"] > len(cause["cases"]))
    if cause["count"] > 1:
        details = f"{cause['count']:,} times: {details}"
    if cause["largest_mm"] is not None:
        details += f"; up to {millimetres(cause['largest_mm'])}"
    return f"{title} ({details})"


def _listed(names: Sequence[str], has_more: bool = False) -> str:
    distinct = list(dict.fromkeys(names))
    ending = " and more" if has_more or len(distinct) > _MOST_IN_A_LINE else ""
    return ", ".join(distinct[:_MOST_IN_A_LINE]) + ending
