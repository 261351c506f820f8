"""Build a self-contained application in dist/debrisgui. Run it as `python3 packaging/bootstrap.py build`."""

import shutil
import sys
from pathlib import Path

import PyInstaller.__main__
from PySide6.QtCore import QSize
from PySide6.QtGui import QImageReader

import notices
from notices.document import NoticeError
from notices.texts import gnu_texts

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
BUILD, DIST = ROOT / "build", ROOT / "dist"


def draw_icon(path: Path) -> None:
    reader = QImageReader(str(ROOT / "resources" / "icons" / "debrisgui.svg"))
    reader.setScaledSize(QSize(256, 256))
    if not reader.read().save(str(path)):
        sys.exit(f"The icon could not be drawn: {reader.errorString()}")


def main() -> None:
    BUILD.mkdir(exist_ok=True)
    draw_icon(BUILD / "debrisgui.png")
    options = ["--noconfirm", f"--distpath={DIST}", f"--workpath={BUILD}", "--log-level=WARN"]
    try:
        gnu_texts("LGPL-3")  # Qt always needs these, so their lack is told before minutes of analysis
        PyInstaller.__main__.run([str(HERE / "debrisgui.spec"), *options])
    except NoticeError as error:
        sys.exit(f"The third-party notices could not be made. {error}")
    # PyInstaller puts every data file in _internal, where nobody would look.
    shutil.copy(BUILD / notices.FILE_NAME, DIST / "debrisgui")
    if sys.platform == "linux":
        for path in (BUILD / "debrisgui.png", HERE / "debrisgui.desktop", HERE / "install-desktop-entry.sh"):
            shutil.copy(path, DIST / "debrisgui")
    print(f"Built {DIST / 'debrisgui'}")


if __name__ == "__main__":
    main()
