"""Notices for the build machine's own shared libraries, from its package manager."""

import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

from notices.document import Notice
from notices.texts import COMMON_LICENCES, read

DEBIAN_DOCS = Path("/usr/share/doc")


def query(*command: str) -> str:
    """A package manager's answer, or nothing if it is not installed or does not know."""
    if not shutil.which(command[0]):
        return ""
    answer = subprocess.run(command, capture_output=True, text=True)
    return "" if answer.returncode else answer.stdout.strip()


def debian_package(path: Path) -> str:
    """The package that installed a file. dpkg may know a file in /usr/lib only by its older place in /lib."""
    for name in (str(path), str(path).removeprefix("/usr")):
        for line in query("dpkg-query", "--search", name).splitlines():
            if not line.startswith(("diversion ", "local diversion ")):
                return line.partition(": ")[0].partition(",")[0]
    return ""


def common_licence(name: str) -> str:
    """A text that Debian's packages share. Some of them write GPL-2.0 for the file GPL-2."""
    path = COMMON_LICENCES / name
    return read(path if path.exists() else COMMON_LICENCES / name.removesuffix(".0"))


def debian_notice(package: str) -> Notice:
    """The package's copyright file, with the common licences to which that only points."""
    fields = "${Package} ${Version} ${source:Package} ${source:Version}"
    name, version, source, source_version = query("dpkg-query", "--show", f"--showformat={fields}", package).split()
    terms = read(DEBIAN_DOCS / name / "copyright")
    cited = sorted(set(re.findall(r"common-licenses/([\w.-]*\w)", terms)))
    return Notice(
        f"{name} {version} (system package)",
        "see its copyright file",
        [f"Source: on the system that built this, apt-get source {source}={source_version}"],
        {"copyright": terms} | {f"common-licenses/{each}": common_licence(each) for each in cited},
    )


def rpm_notice(package: str) -> Notice:
    """The package's licence tag and licence files."""
    licence, source = query("rpm", "--query", "--queryformat=%{LICENSE}\n%{SOURCERPM}", package).splitlines()
    paths = map(Path, query("rpm", "--query", "--licensefiles", package).splitlines())
    texts = {path.name: read(path) for path in paths if path.is_file()}
    gap = "" if texts else "The package installs no licence text; its source package has it."
    return Notice(f"{package} (system package)", licence, [f"Source: {source}"], texts, gap)


def system_notices(files: list[Path]) -> list[Notice]:
    """A notice for each system package that the files come from, and one for the files of no known package."""
    names: dict[tuple[str, str], list[str]] = {}
    untraced = []
    for path in files:
        if package := debian_package(path):
            names.setdefault((package, "dpkg"), []).append(path.name)
        elif package := query("rpm", "--query", "--file", str(path)).partition("\n")[0]:
            names.setdefault((package, "rpm"), []).append(path.name)
        else:
            untraced.append(path.name)
    notices = []
    for (package, manager), bundled in sorted(names.items()):
        notice = debian_notice(package) if manager == "dpkg" else rpm_notice(package)
        notices.append(replace(notice, paragraphs=[f"Files: {', '.join(bundled)}", *notice.paragraphs]))
    if untraced:
        gap = f"The build machine has no record of where these come from: {', '.join(untraced)}"
        notices.append(Notice("Other files of the build machine", "not known", gap=gap))
    return notices
