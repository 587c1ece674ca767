"""Print the table of docs/performance.md: python run.py benchmark [names]"""

import compileall
import shutil
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

import numpy as np

import gridtools
from gridtools.grid.patterns.parallel import parallel_lines
from gridtools.members.solids import drilled_solid, undrilled_solid
from gridtools.members.splicing.placement import place_splices
from gridtools.members.systems import divide
from samples import make_samples
from tests import peers
from tests.benchmarks.analysis import analysis, pynite, robustness
from tests.benchmarks.first_release import first_release
from tests.benchmarks.line_by_line import line_by_line
from tests.benchmarks.timing import timed, whole_process
from tests.shapes import mesh, quads
from tests.writers.browser import browser, opened


@cache
def opencascade(shell):
    """How many plane sections the grid has, and the seconds that OpenCASCADE takes for them alone."""
    face, _ = peers.occ_face(make_samples.valley_roof()["master"][0])
    planes = {(line.family, line.track): line for line in shell.grid.lines}.values()
    work = [(own.curve.points[0], own.plane_normal) for own in planes]
    return len(planes), timed(lambda: [peers.occ_section_length(face, *own) for own in work], 1)[0]


def sections(shell, folder):
    model, (count, theirs) = folder / "valley_roof.3dm", opencascade(shell)
    ours, _ = timed(lambda: parallel_lines(gridtools.read_model(model).surface, shell.grid.origin, shell.settings))
    yield (
        "Grid lines, from reading the file",
        f"{ours:.2f} s",
        f"OpenCASCADE, {count} sections: {theirs:.1f} s, {theirs / ours:.0f} times as long",
    )


def splices(shell, folder):
    runs, _ = divide(shell.grid, shell.settings)
    seconds, placement = timed(lambda: place_splices(shell.grid, runs, shell.settings, None))
    count, proof = sum(map(len, placement.by_run)), "proved optimal" if placement.optimal else "not proved"
    greedy, broken = line_by_line(shell.grid, runs, shell.settings)
    yield (
        "Splices",
        f"{seconds:.2f} s; {count}, {proof}",
        f"lower bound {placement.lower_bound}; line by line {greedy}, breaking {broken} rules",
    )


def easing(shell, folder):
    """With no lamella under 33 mm in stock, the valley is too tight."""
    chosen = shell.settings.updated({"lamination.stock_mm": [45, 33], "source.ease_mm": 100})
    seconds, grid = timed(lambda: gridtools.make_grid(shell.model, chosen))
    (account,) = (found.message for found in grid.findings if found.code == "surface-eased")
    yield "The grid, eased for 33 mm lamellas", f"{seconds:.1f} s; the aim is under 5 s", account


def solids(shell, folder):
    seconds, _ = timed(
        lambda: (
            [drilled_solid(own, undrilled_solid(own)) for own in shell.members]
            + [type(own).solid.func(own) for own in shell.blanks.blanks]
        ),
        1,
    )
    yield f"Solids of {len(shell.members)} members and their blanks", f"{seconds:.1f} s", ""


def press(shell, folder):
    seconds, plan = timed(lambda: gridtools.press_blanks(shell.blanks, shell.settings))
    tables = [own.clamps.points[:, :2] @ [1, 1j] for own in plan.pressings if own.clamps]
    theirs, _ = timed(lambda: [peers.opensees_lamella(own) for own in tables[::25]], 1)
    each, theirs = seconds / len(tables), theirs / len(tables[::25])
    yield (
        f"Press: {len(tables)} blanks adjusted, and simulated twice",
        f"{seconds:.2f} s, {each * 1000:.1f} ms each",
        f"OpenSeesPy, one simulation: {theirs * 1000:.0f} ms, {theirs / each:.0f} times as long",
    )


@cache
def check_and_build(model, repeats):
    return whole_process("check", model, repeats=repeats), whole_process(
        "build", model, "-o", model.parent / f"{model.stem}-out"
    )


def commands(shell, folder):
    model, (_, theirs) = folder / "valley_roof.3dm", opencascade(shell)
    check, build = check_and_build(model, 3)
    yield "`gridtools --help`", whole_process("--help", repeats=3), ""
    yield "`gridtools check`", check, f"OpenCASCADE's sections alone take {theirs / check[0]:.1f} times as long"
    yield (
        "Its stages, in a warm process",
        f"{timed(lambda: gridtools.build(model, shell.settings))[0]:.2f} s",
        "",
    )
    yield "`gridtools build`, every output", build, f"{build[0] / theirs:.1f} times OpenCASCADE's sections"
    yield (
        "`gridtools build` of the pavilion, analysis on",
        whole_process("build", folder / "pavilion.3dm", "-o", folder / "out"),
        "",
    )


def parts(shell, folder):
    """In turn, so that both feel the same drift of the machine's speed."""
    arguments = "build", folder / "valley_roof.3dm", "-o", folder / "parts"
    pairs = [
        (whole_process(*arguments), whole_process(*arguments, module="tests.benchmarks.without_parts"))
        for _ in range(2)
    ]
    placed, bare = map(min, zip(*pairs))
    title = f"`gridtools build`, with its {len(shell.parts.fasteners):,} fasteners placed, proved, drilled and drawn"
    yield title, placed, f"without them: {bare}. They add {placed[0] / bare[0] - 1:.0%}."


def scaling(shell, folder):
    large = make_samples.write(folder / "large.3dm", make_samples.valley_roof(10**0.5))
    shutil.copy(folder / "valley_roof.toml", folder / "large.toml")
    for name, small, big in zip(
        ("check", "build"), check_and_build(folder / "valley_roof.3dm", 3), check_and_build(large, 1)
    ):
        ratios = f"{big[0] / small[0]:.1f} times the time, {big[1] / small[1]:.1f} times the memory"
        yield f"`gridtools {name}`, ten times the length of line", big, ratios


def report(shell, folder):
    gridtools.write(shell, folder / "report", only=["report"])
    path = folder / "report" / "report.html"
    with browser() as launched:
        seconds, _ = timed(lambda: opened(launched, path), 1)
    yield (
        "`report.html`, opened and painted",
        f"{seconds:.1f} s, {path.stat().st_size / 1e6:.1f} MB",
        "Chromium, no GPU",
    )


def explore(shell, folder):
    varied = "--vary", "grid.angle_deg=0:80:10", "--vary", "grid.origin_m=[0:0.8:0.8,0:0.8:0.8]"
    measured = whole_process("explore", folder / "valley_roof.3dm", *varied, "-o", folder / "designs")
    yield "`gridtools explore`, 36 designs", measured, ""


def batch(shell, folder):
    models = folder / "models"
    models.mkdir()
    for number in range(8):
        shutil.copy(folder / "pavilion.3dm", models / f"{number}.3dm")
        (models / f"{number}.toml").write_text(f"grid.angle_deg = {10 + 5 * number}")
    one, two = (
        min(whole_process("batch", models, "-o", folder / f"batch{jobs}{run}", "--jobs", jobs)[0] for run in "ab")
        for jobs in (1, 2)
    )
    yield "`gridtools batch`, 8 pavilions", f"{two:.1f} s", f"on one core: {one:.1f} s, {one / two:.2f} times as long"


def slider(shell, folder):
    code = "from tests.benchmarks.slider import main; main()"
    yield (
        "Grasshopper: a change of the pavilion's spacing, through to lamination",
        subprocess.check_output([sys.executable, "-c", code], text=True).strip(),
        "on the stand-in for Rhino",
    )


def large_mesh(shell, folder):
    x, y = np.meshgrid(np.linspace(-45, 45, 548), np.linspace(-30, 30, 367), indexing="ij")
    z = 14 - x**2 / 260 - y**2 / 150 + 1.5 * np.cos(x / 8)
    path = make_samples.write(folder / "mesh.3dm", {"master": [mesh(*quads(np.stack([x, y, z], axis=-1)))]})
    yield "`gridtools check` of a 90 × 60 m mesh of 200,000 quads", whole_process("check", path), ""


def main(names):
    every = (
        sections,
        splices,
        easing,
        solids,
        press,
        commands,
        parts,
        scaling,
        report,
        explore,
        batch,
        slider,
        large_mesh,
        analysis,
        pynite,
        robustness,
        first_release,
    )
    benchmarks = {own.__name__: own for own in every}
    if not set(names) <= set(benchmarks):
        sys.exit(f"The benchmarks are: {', '.join(benchmarks)}")
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        make_samples.main(folder)
        compileall.compile_dir(Path(gridtools.__file__).parent, quiet=1)  # as pip does when it installs
        shell = gridtools.build(folder / "valley_roof.3dm", gridtools.Settings.load(folder / "valley_roof.toml"))
        print("\n| Work | gridtools | In the same run |\n|---|---|---|")
        for name in names or benchmarks:
            for row in benchmarks[name](shell, folder):
                print(f"| {' | '.join(map(str, row))} |", flush=True)


main(sys.argv[1:])
