"""Licence texts, read from the build machine."""

import os
import re
from pathlib import Path, PurePath

from notices.document import NoticeError

COMMON_LICENCES = Path("/usr/share/common-licenses")
SYSTEM_FOLDERS = [COMMON_LICENCES, Path("/usr/share/licenses")]
# Systems name these files differently, so each is known by how it begins and how it ends.
COMMON_TEXTS = {
    "Apache-2.0": ("Apache License Version 2.0,", "limitations under the License."),
    "GPL-2": ("GNU GENERAL PUBLIC LICENSE Version 2,", "Public License instead of this License."),
    "GPL-3": ("GNU GENERAL PUBLIC LICENSE Version 3,", "why-not-lgpl.html>."),
    "LGPL-2.1": ("GNU LESSER GENERAL PUBLIC LICENSE Version 2.1,", "That's all there is to it!"),
    "LGPL-3": ("GNU LESSER GENERAL PUBLIC LICENSE Version 3,", "that version for the Library."),
}


def read(path: Path) -> str:
    """A file's text. Old licence files are often in Latin-1."""
    try:
        return path.read_text("utf-8")
    except UnicodeDecodeError:
        return path.read_text("latin-1")
    except OSError as error:
        raise NoticeError(f"The licence text {path} cannot be read: {error.strerror}.") from None


def is_licence_file(path: PurePath) -> bool:
    """Whether the file is named as a licence or a notice is, and is not code."""
    named = re.search(r"licen[cs]e|copying|copyright|notice", path.name, re.IGNORECASE)
    return bool(named) and path.suffix not in (".py", ".pyc", ".pyi", ".so", ".pyd", ".h")


def common_text(name: str) -> str:
    """The whole of one of COMMON_TEXTS, from the folder in DEBRISGUI_LICENCES or from the system."""
    beginning, ending = COMMON_TEXTS[name]
    chosen = os.environ.get("DEBRISGUI_LICENCES")
    folders = [Path(chosen), *SYSTEM_FOLDERS] if chosen else SYSTEM_FOLDERS
    for folder in folders:
        for path in sorted(filter(Path.is_file, folder.rglob("*"))):
            words = " ".join(read(path).split())
            if words.startswith(beginning) and words.endswith(ending):
                return read(path)
    raise NoticeError(
        f"The full text of the {name} is needed, and is not in {' or '.join(map(str, folders))}. "
        "Save it from https://spdx.org/licenses/ as plain text, and set DEBRISGUI_LICENCES to its folder."
    )


def gnu_texts(name: str) -> dict[str, str]:
    """The texts that make up a GNU licence, by label. The LGPL-3 only adds permissions to the GPL-3."""
    names = [name, "GPL-3"] if name == "LGPL-3" else [name]
    return {f"GNU {each}": common_text(each) for each in names}
