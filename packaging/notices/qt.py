"""The notice for Qt and its Python bindings, whose wheels carry no licence text."""

import re
from importlib.metadata import Distribution

from PySide6.QtCore import qVersion

from notices.distributions import Owned
from notices.document import Notice
from notices.texts import gnu_texts


def is_qt(distribution: Distribution) -> bool:
    """Whether the distribution is a part of Qt for Python."""
    return distribution.name.lower().startswith(("pyside6", "shiboken6"))


def qt_notice(owned: Owned) -> Notice:
    """What of Qt is bundled, where its source is, and the user's right to replace it."""
    version, bindings = qVersion(), next(iter(owned)).version
    series = version.rpartition(".")[0]
    names = {path.name for paths in owned.values() for path in paths}
    libraries = sorted(name for name in names if re.match(r"(lib)?(Qt6|icu|pyside6|shiboken6)|Qt[A-Za-z]+$", name))
    return Notice(
        f"Qt {version}, with {' and '.join(f'{each.name} {each.version}' for each in owned)}",
        "LGPL-3.0",
        [
            "Qt and Qt for Python are copyright The Qt Company Ltd. and other contributors. This application uses "
            "them, unmodified, under the GNU Lesser General Public License, version 3.",
            f"Libraries, bundled with their plugins and translations: {', '.join(libraries)}",
            f"Source of Qt: https://download.qt.io/archive/qt/{series}/{version}/",
            "Source of the bindings: "
            f"https://download.qt.io/official_releases/QtForPython/pyside6/PySide6-{bindings}-src/",
            "They are shared libraries, loaded when the application starts. You may replace them with your own "
            "compatible builds, and reverse engineer the application to debug such changes. They are in the folders "
            "PySide6 and shiboken6, under _internal (in a macOS bundle, under Contents/Frameworks).",
            "Qt includes other projects' code, such as ICU. Its wheels carry no notices for that code. They are in "
            "Qt's source, and at https://doc.qt.io/qt-6/licenses-used-in-qt.html",
        ],
        gnu_texts("LGPL-3"),
    )
