"""Notices for Python distributions, from their metadata."""

import sysconfig
from importlib.metadata import Distribution, distributions
from pathlib import Path

from notices.document import Notice, NoticeError
from notices.texts import is_licence_file, read

Owned = dict[Distribution, list[Path]]


def installed_distributions() -> list[Distribution]:
    """Those of this environment, without the copies that some of them vendor."""
    return list(
        distributions(path=list({str(Path(sysconfig.get_path(key)).resolve()) for key in ("purelib", "platlib")}))
    )


def sort_by_owner(files: list[Path], candidates: list[Distribution]) -> tuple[Owned, list[Path]]:
    """The files under the distribution that installed each, in order of name, and the files that none did."""
    owned: Owned = {}
    rest = set(files)
    for candidate in sorted(candidates, key=lambda each: each.name.lower()):
        if own := rest & {Path(path.locate()).resolve() for path in candidate.files or []}:
            owned[candidate] = sorted(own)
            rest -= own
    return owned, sorted(rest)


def licence_name(distribution: Distribution) -> str:
    """The licence as the metadata names it. The free-form field often holds a whole text, and is then no name."""
    metadata = distribution.metadata
    if expression := metadata.get("License-Expression"):
        return expression
    stated = metadata.get("License", "").strip()
    if 0 < len(stated) <= 200 and "\n" not in stated and stated != "UNKNOWN":
        return stated
    classes = [each.split(" :: ")[-1] for each in metadata.get_all("Classifier", []) if each.startswith("License ::")]
    return "; ".join(classes) or "see its text"


def licence_texts(distribution: Distribution) -> dict[str, str]:
    """Every licence file that the distribution installs, by path, or else the text in its metadata."""
    texts = {}
    for path in distribution.files or []:
        declared = path.parts[0].endswith(".dist-info") and path.parts[1] == "licenses"
        # A font's licence goes with the font, and only if that is bundled.
        if declared or (is_licence_file(path) and "fonts" not in path.parts):
            texts[str(path)] = read(Path(path.locate()))
    stated = distribution.metadata.get("License", "").strip()
    if not texts and stated.count("\n") > 3:
        texts["The License field of its metadata"] = stated
    return texts


def distribution_notice(distribution: Distribution) -> Notice:
    """The version, licence, home and licence texts of a bundled distribution."""
    title, metadata = f"{distribution.name} {distribution.version}", distribution.metadata
    texts = licence_texts(distribution)
    if not any(text.strip() for text in texts.values()):
        raise NoticeError(
            f"{title} is bundled but installs no licence text. Pin one that does, or exclude it in debrisgui.spec."
        )
    links = [each.partition(",") for each in metadata.get_all("Project-URL", [])]
    homes = [url.strip() for label, _, url in links if label.lower().startswith(("source", "repo", "code", "home"))]
    home = homes[0] if homes else metadata.get("Home-page")
    return Notice(title, licence_name(distribution), [f"Project: {home}"] if home else [], texts)
