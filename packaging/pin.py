"""Remake constraints.txt from the newest wheels that fit pyproject.toml. Run it with .venv's Python."""

import json
import re
import subprocess
import sys
import sysconfig
import tomllib

from bootstrap import CONSTRAINTS, ROOT


def newest_versions() -> dict[str, str]:
    """What pip would install for the project and all its extras, in an empty environment of this Python."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = [each for extra in project["optional-dependencies"].values() for each in extra]
    options = ["--quiet", "--dry-run", "--ignore-installed", "--only-binary=:all:", "--report=-"]
    command = [sys.executable, "-m", "pip", "install", *options, *project["dependencies"], *extras]
    answer = subprocess.run(command, stdout=subprocess.PIPE)
    if answer.returncode:
        sys.exit("The dependencies could not be resolved to wheels. pip's message above says why.")
    found = [each["metadata"] for each in json.loads(answer.stdout)["install"]]
    return {re.sub(r"[-_.]+", "-", each["name"]).lower(): each["version"] for each in found}


def main() -> None:
    """Write the pins, under a line that says where they were resolved."""
    pins = [f"{name}=={version}" for name, version in sorted(newest_versions().items())]
    origin = f"Python {sysconfig.get_python_version()}, {sysconfig.get_platform()}"
    header = f"# The versions that the bootstrap and CI install. Made by packaging/pin.py on {origin}."
    CONSTRAINTS.write_text("\n".join([header, *pins, ""]), "utf-8")
    print(f"Wrote {len(pins)} pins to {CONSTRAINTS}")


if __name__ == "__main__":
    main()
