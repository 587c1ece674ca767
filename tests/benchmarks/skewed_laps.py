"""What skewed laps cost: python -m tests.benchmarks.skewed_laps MODEL.3dm [KEY=VALUE ...]

For each kind of fanned grid: the splices with and without the limit on the wedge, and from the solids the void in the
laps and the greatest overlap.
"""

import sys
from pathlib import Path
from unittest import mock

import numpy as np

import gridtools
from gridtools.members.splicing.wedge_limit import WedgeLimit
from tests.members.test_skewed_laps import voids
from tests.solids import CM3, manifolds, worst_overlap

GRIDS = ({"beam.orientation": "surface-normal"}, {"grid.pattern": "geodesic"}, {"grid.pattern": "chebyshev"})


def measure(path, settings):
    shell = gridtools.build(path, settings, press=False)
    with mock.patch.object(WedgeLimit, "furthest_ends", lambda _, runs, starts: np.full(len(runs), np.inf)):
        unlimited = gridtools.make_members(shell.grid, settings)
    tight = settings.updated({"joints.clearance_mm": 0, "joints.bolt_hole_mm": 0})
    void = np.array(list(voids(gridtools.build(path, tight, press=False)).values())) / CM3
    wedge = max(max(cut.wedges) for member in shell.members for cut in member.cuts)
    return (
        f"{shell.verdict.errors} errors; {len(shell.framing.splices)} splices, {len(unlimited.splices)} with no limit; "
        f"widest wedge {1000 * wedge:.0f} mm; void in {len(void)} laps: median {np.median(void):.0f}, most "
        f"{void.max():.0f} cm³; greatest overlap {worst_overlap(manifolds(shell.solids))[0] / CM3:.1f} cm³"
    )


if __name__ == "__main__":
    model = Path(sys.argv[1])
    beside = model.with_suffix(".toml")
    base = gridtools.Settings.load(beside) if beside.exists() else gridtools.Settings()
    base = base.updated({"structure.enabled": False, **dict(pair.split("=") for pair in sys.argv[2:])})
    for values in GRIDS:
        print(*values.values(), measure(model, base.updated(values)), sep=": ", flush=True)
