"""Set up a private Python environment in this folder, then build a sample, test, or measure.

python run.py sample [pavilion | valley_roof | canopy | egg | wave | blank_types]
python run.py test [arguments for pytest]
python run.py benchmark [names]
"""

from __future__ import annotations

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
RHINO_STUBS = "rhino-stubs-typed", "grasshopper-stubs-typed"


def call(*arguments: str | Path) -> None:
    status = subprocess.call([str(argument) for argument in arguments], cwd=ROOT)
    if status:
        sys.exit(status)


def environment(extra: str) -> Path:
    """The environment's Python. Packages are installed again only after pyproject.toml has changed."""
    folder = ROOT / os.environ.get("GRIDTOOLS_VENV", ".venv")
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    stamp = folder / f"installed{extra}-{hashlib.sha256((ROOT / 'pyproject.toml').read_bytes()).hexdigest()[:12]}"
    if not (stamp.exists() and python.exists()):
        # Only the name: redirected output on Windows cannot hold every letter of a user's folder.
        print(f"Installing into {folder.name}. This takes a minute or two, once.", flush=True)
        venv.create(folder, with_pip=True, symlinks=os.name != "nt")
        install = "-m", "pip", "install", "--quiet", "--disable-pip-version-check"
        call(python, *install, "--editable", f".{extra}")
        if extra:  # apart from the rest, as COMPAS takes anything named Rhino for the real one
            call(python, *install, "--upgrade", "--target", folder / "rhino-stubs", *RHINO_STUBS)
        stamp.touch()
    return python


def sample(name: str = "pavilion") -> None:
    if not (ROOT / "samples" / f"{name}.toml").exists():
        sys.exit(__doc__)
    python = environment("")
    call(python, "samples/make_samples.py")
    call(python, "-m", "gridtools", "build", f"samples/{name}.3dm", "-o", f"out/{name}")


def test(*arguments: str) -> None:
    python = environment("[test]")
    call(python, "-m", "ruff", "check", ".")
    call(python, "-m", "ruff", "format", "--check", ".")
    call(python, "-m", "mypy")
    call(python, "-m", "pytest", "-q", "-n", "auto", "--dist", "worksteal", "-rs", *arguments)


def benchmark(*names: str) -> None:
    call(environment("[test,benchmark]"), "-m", "tests.benchmarks", *names)


if __name__ == "__main__":
    command, *rest = sys.argv[1:] or [""]
    if command == "sample":
        sample(*rest[:1])
    elif command == "test":
        test(*rest)
    elif command == "benchmark":
        benchmark(*rest)
    else:
        sys.exit(__doc__)
