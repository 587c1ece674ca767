"""The commands. Each imports what it needs as it runs, so that help comes at once."""

from __future__ import annotations

import gc
import json
import os
import signal
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from ..errors import InputError
from ..processes import keep_to_one_core
from ..version import __version__
from . import options, streams, studies

_EXIT_REFUSED = 2
_EXIT_INTERRUPTED = 130  # as a shell gives for Ctrl+C


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        """Run a command, and turn a refusal or an interruption into a line of text and an exit status."""
        try:
            return super().invoke(ctx)
        except InputError as error:
            click.echo(f"Error: {error}", err=True)
            ctx.exit(_EXIT_REFUSED)
        except KeyboardInterrupt:
            click.echo("Interrupted. No output is left half written.", err=True)
            ctx.exit(_EXIT_INTERRUPTED)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="gridtools")
def gridtools() -> None:
    """From a surface in a Rhino file to the members, blanks and drawings of a glulam gridshell.

    Settings come from the defaults, then MODEL.toml beside the model, then each --set.
    """


for command in (studies.batch, studies.explore, studies.diff):
    gridtools.add_command(command)


@gridtools.command()
@options.model_and_settings
def inspect(model: Path, config: Path | None, changes: Sequence[str]) -> None:
    """Show what a file holds, and what of it would be used, left out and repaired."""
    from .inspection import inspection

    click.echo(inspection(model, config, changes))


@gridtools.command()
@click.argument("model", type=options.PATH)
@click.option("--set", "changes", multiple=True, metavar="KEY=VALUE", help="A value to write into the file.")
@click.option("--force", is_flag=True, help="Replace a MODEL.toml that is already there.")
def init(model: Path, changes: Sequence[str], force: bool) -> None:
    """Write MODEL.toml, with every setting explained."""
    from .configuration import write_settings_file

    click.echo(f"Wrote {write_settings_file(model, changes, force)}. Remove the # before a setting to change it.")


@gridtools.command()
@options.model_and_settings
@click.option("--json", "as_json", is_flag=True, help="Print the summary, with every finding, as JSON.")
@options.strict
def check(model: Path, config: Path | None, changes: Sequence[str], as_json: bool, strict: bool) -> None:
    """Run every stage, and find every error that build does. Writes no file."""
    from .configuration import settings_for

    settings = settings_for(model, config, changes)
    from ..gridshell import build
    from ..writers.readable import readable_summary
    from ..writers.summary import summary
    from ..writers.tables.findings import findings_table
    from .console import progress_display

    with progress_display() as progress:
        shell = build(model, settings, progress=progress)
    figures = summary(shell, priced=False)
    if as_json:
        findings = findings_table(shell).records()
        click.echo(json.dumps(figures | {"finding_list": findings}, indent=2))
    else:
        click.echo(readable_summary(shell, figures))
    sys.exit(int(strict and not shell.verdict.can_be_made))


@gridtools.command("build")
@options.model_and_settings
@options.output
@options.only
@options.jobs
@options.strict
def build_command(
    model: Path,
    config: Path | None,
    changes: Sequence[str],
    output: Path,
    only: str | None,
    jobs: int | None,
    strict: bool,
) -> None:
    """Run every stage, and write tables, 3D model, drawings, press tables, CNC data and report."""
    from .configuration import settings_for

    settings = settings_for(model, config, changes)
    from ..gridshell import build
    from ..processes import usable_cores
    from ..writers.output import write
    from ..writers.readable import readable_summary
    from ..writers.registry import checked_kinds
    from ..writers.summary import summary
    from .console import progress_display

    kinds = checked_kinds(None if only is None else only.split(","))
    written_model = output / "model.3dm"
    if os.path.exists(model) and os.path.exists(written_model) and model.samefile(written_model):
        raise InputError(f"The build would replace its own input, {model}. Choose another output folder.")
    with progress_display() as progress:
        shell = build(model, settings, progress=progress)
        write(shell, output, kinds, jobs=jobs or usable_cores(), progress=progress)
    figures = summary(shell)
    click.echo(f"{readable_summary(shell, figures)}\n\nWrote {output}")
    sys.exit(int(strict and not shell.verdict.can_be_made))


@gridtools.command("formfind")
@options.model_and_settings
@click.option("-o", "--output", type=options.PATH, required=True, metavar="ROOF.3dm", help="The file to write.")
def formfind_command(model: Path, config: Path | None, changes: Sequence[str], output: Path) -> None:
    """Find a compression shell over a plan's boundary, with the rise form.rise_m, and write it for build."""
    from .configuration import settings_for

    settings = settings_for(model, config, changes)
    from ..writers.found_roof import formfind, readable_form

    click.echo(f"{readable_form(formfind(model, output, settings))}\n\nWrote {output}")


@gridtools.group()
def grasshopper() -> None:
    """Install, remove or pack the Grasshopper components."""


_rhino = click.option(
    "--rhino", type=click.IntRange(8, 99), default=8, metavar="N", help="Rhino's version. Default: 8."
)


@grasshopper.command()
@_rhino
def install(rhino: int) -> None:
    """Copy the components, the examples and this package to Rhino's folders."""
    from ..grasshopper import installer

    click.echo("\n".join(installer.install(installer.rhino_folders(rhino))))


@grasshopper.command()
@_rhino
def uninstall(rhino: int) -> None:
    """Remove what install copied, and nothing else."""
    from ..grasshopper import installer

    click.echo("\n".join(installer.uninstall(installer.rhino_folders(rhino))))


@grasshopper.command()
@options.output
def pack(output: Path) -> None:
    """Write the components, their scripts, the examples and a .yak package to a folder."""
    from ..grasshopper.distribution import write_distribution

    click.echo(f"Wrote {write_distribution(output)}, and the files in it, to {output}")


def main() -> None:
    """The program `gridtools`."""
    streams.spell_out_what_cannot_be_encoded()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    keep_to_one_core()
    gc.set_threshold(200_000)  # by default it would walk through scipy hundreds of times as that loads
    try:
        gridtools(prog_name="gridtools", windows_expand_args=False)
    finally:
        gc.freeze()  # or all the results would be walked through once more, only to exit
