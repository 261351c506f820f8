"""Set up everything that debrisgui needs, then run it, test it or build it. It needs only Python 3.11+.

python3 packaging/bootstrap.py [run] [ARGS...]   the window, or any debrisgui command
python3 packaging/bootstrap.py test [ARGS...]    the tests; ARGS go to pytest
python3 packaging/bootstrap.py lint              ruff, mypy and import-linter
python3 packaging/bootstrap.py bench [NAME...]   the benchmarks
python3 packaging/bootstrap.py build             a self-contained application, in dist/
"""

import ctypes.util
import hashlib
import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
EXTRAS = {"run": "", "test": "test", "lint": "test", "bench": "test,peers", "build": "build"}
HEADLESS_COMMANDS = {"assess", "plan", "screen", "study", "fetch", "--help", "--version"}

# Each shared library that Qt and VTK load, with its package for apt-get and for dnf.
LIBRARIES = {
    "GL": ("libgl1", "mesa-libGL"),
    "EGL": ("libegl1", "mesa-libEGL"),
    "GLX_mesa": ("libgl1-mesa-dri libglx-mesa0", "mesa-dri-drivers"),
    "dbus-1": ("libdbus-1-3", "dbus-libs"),
    "fontconfig": ("libfontconfig1 fonts-dejavu-core", "fontconfig dejavu-sans-fonts"),
    "glib-2.0": ("libglib2.0-0", "glib2"),
    "xkbcommon-x11": ("libxkbcommon-x11-0", "libxkbcommon-x11"),
    "xcb-cursor": ("libxcb-cursor0", "xcb-util-cursor"),
    "xcb-icccm": ("libxcb-icccm4", "xcb-util-wm"),
    "xcb-keysyms": ("libxcb-keysyms1", "xcb-util-keysyms"),
    "xcb-shape": ("libxcb-shape0", "libxcb"),
    "xcb-image": ("libxcb-image0", "xcb-util-image"),
    "xcb-render-util": ("libxcb-render-util0", "xcb-util-renderutil"),
    "xcb-xinerama": ("libxcb-xinerama0", "libxcb"),
}


def call(*command: object) -> None:
    """Run a step of the set-up, keeping standard output free for the program's own."""
    if subprocess.run(list(map(str, command)), cwd=ROOT, stdout=sys.stderr).returncode:
        sys.exit(f"This failed: {' '.join(map(str, command))}")


def missing_packages(window: bool, task: str) -> list[tuple[str, str]]:
    missing = [names for library, names in LIBRARIES.items() if window and not ctypes.util.find_library(library)]
    if task in ("test", "bench") and not shutil.which("Xvfb"):
        missing.append(("xvfb", "xorg-x11-server-Xvfb"))
    if task == "build" and not shutil.which("objdump"):
        missing.append(("binutils", "binutils"))
    if not PYTHON.exists() and not importlib.util.find_spec("ensurepip"):
        missing.append((f"python3.{sys.version_info.minor}-venv", "python3-pip"))
    return missing


def install_system_packages(missing: list[tuple[str, str]]) -> None:
    apt, dnf = (sorted({name for names in missing for name in names[column].split()}) for column in (0, 1))
    if shutil.which("apt-get"):
        steps = [["apt-get", "update"], ["apt-get", "install", "-y", *apt]]
    elif shutil.which("dnf"):
        steps = [["dnf", "install", "-y", *dnf]]
    else:
        print(f"Install your system's equivalents of these Debian packages: {' '.join(apt)}", file=sys.stderr)
        return
    sudo = [] if os.geteuid() == 0 else ["sudo", "-n"]
    if sudo and (not shutil.which("sudo") or subprocess.run([*sudo, "true"], capture_output=True).returncode):
        line = " && ".join(" ".join(["sudo", *step]) for step in steps)
        sys.exit(f"Some system packages are missing. Run this line, then try again:\n\n    {line}\n")
    for step in steps:
        call(*sudo, "env", "DEBIAN_FRONTEND=noninteractive", *step)


def install_project(extras: str) -> None:
    """Skipped while the project's place and its dependencies are as they were."""
    stamp = ENVIRONMENT / f"installed-{extras or 'base'}"
    state = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    if not PYTHON.exists():
        call(sys.executable, "-m", "venv", "--clear", ENVIRONMENT)
    if not stamp.exists() or stamp.read_text() != state:
        print("Installing the Python packages; the first time takes a few minutes.", file=sys.stderr)
        call(
            PYTHON,
            "-m",
            "pip",
            "install",
            "--quiet",
            "--only-binary=:all:",
            "--editable",
            f".[{extras}]" if extras else ".",
        )
        stamp.write_text(state)


def main(words: list[str]) -> int:
    task = words.pop(0) if words and words[0] in EXTRAS else "run"
    window = task != "lint" and not (task == "run" and HEADLESS_COMMANDS & set(words[:1]))
    if sys.platform == "linux" and (missing := missing_packages(window, task)):
        install_system_packages(missing)
    install_project(EXTRAS[task])
    if task == "run":
        return subprocess.run([PYTHON, "-m", "debrisgui", *words]).returncode
    commands = {
        "test": [[PYTHON, "-m", "pytest", "--numprocesses=2", *words]],
        "bench": [[PYTHON, "-m", "tests.benchmarks", *words]],
        "build": [[PYTHON, ROOT / "packaging" / "build.py"]],
        "lint": [
            [PYTHON, "-m", "ruff", "check", "."],
            [PYTHON, "-m", "ruff", "format", "--check", "."],
            [PYTHON, "-m", "mypy"],
            [PYTHON.with_name("lint-imports")],
        ],
    }
    return max(abs(subprocess.run(command, cwd=ROOT).returncode) for command in commands[task])


if __name__ == "__main__":
    if sys.hexversion < 0x030B0000:
        sys.exit("debrisgui needs Python 3.11 or later.")
    sys.exit(main(sys.argv[1:]))
