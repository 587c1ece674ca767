"""Form-finding's time on a roof of the valley roof's size, and what it saves in bending.

python -m tests.benchmarks.form_finding [KEY=VALUE ...]
"""

import math
import sys
import tempfile
from pathlib import Path

import numpy as np

import gridtools
from samples.make_samples import surface_through
from tests.benchmarks.timing import timed
from tests.shapes import dome, vault
from tests.shaping.bending import permanent_bending
from tests.shaping.plans import circle, find, point, polygon, polyline, rectangle, save, two_domes

SPAN = 20
RISE = 6
RADIUS = (SPAN**2 / 4 + RISE**2) / (2 * RISE)
HALF_ANGLE = math.degrees(math.asin(SPAN / 2 / RADIUS))
SPRINGING = (0, 0, RISE - RADIUS)


def pairs():
    """For each roof: its plan, and a surface of the same rise with the shift that sets it on that plan."""
    walls = [polyline([(x, -4), (x, 4)]) for x in (-SPAN / 2, SPAN / 2)]
    barrel = {"boundary": [polygon(*rectangle(SPAN, 8))], "supports": walls}
    yield "barrel vault, circular arc", barrel, vault(RADIUS, HALF_ANGLE, 8), SPRINGING
    square = {"boundary": [polygon(*rectangle(SPAN, SPAN))]}
    cosines = surface_through(
        lambda u, v: (10 * u, 10 * v, RISE * np.cos(np.pi * u / 2) * np.cos(np.pi * v / 2)), (20, 20)
    )
    yield "square, cosines", square, cosines, (0, 0, 0)
    parabolas = surface_through(lambda u, v: (10 * u, 10 * v, RISE * (1 - u**2) * (1 - v**2)), (20, 20))
    yield "square, parabolas", square, parabolas, (0, 0, 0)
    yield "circle, sphere", {"boundary": [circle(SPAN / 2)]}, dome(RADIUS, HALF_ANGLE), SPRINGING


def report_times(folder):
    settings = gridtools.Settings().updated({"form.rise_m": 18})
    columns = [point(x, y) for x in (-30, 30) for y in (-12, 12)]
    for name, layers in (("two domes", two_domes()), ("with four funnels", two_domes() | {"supports": columns})):
        plan = save(folder / "plan.3dm", layers)
        seconds, form = timed(lambda plan=plan: gridtools.formfind(plan, folder / "roof.3dm", settings))
        print(f"{name}, {form.plan_area:,.0f} m²: {seconds:.2f} s, from file to file (the target is 2 s)", flush=True)


def report_bending(folder, changes):
    for name, plan, surface, shift in pairs():
        found = find(folder, plan, RISE)
        drawn = save(folder / "drawn.3dm", {"master": [surface]}, shift=shift)
        for kind, path in (("found", found.path), ("drawn", drawn)):
            greatest, mean, compression = permanent_bending(path, folder / "out", **changes)
            print(f"{name}: {kind} {greatest:.2f} kNm at most, {mean:.2f} rms, {compression:.1f} kN", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        report_times(Path(name))
        report_bending(Path(name), dict(pair.split("=") for pair in sys.argv[1:]))
