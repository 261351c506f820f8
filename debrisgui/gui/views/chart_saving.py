"""Save or copy a chart at any size, on white or dark. The choices are remembered, and hold for every chart."""

from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QInputDialog, QMenu

from debrisgui.common.errors import InputError
from debrisgui.common.progress import as_work
from debrisgui.domain import typed
from debrisgui.gui.app_context import AppContext
from debrisgui.report.charts.chart import Chart

_KINDS = {".png": "PNG image", ".svg": "SVG drawing", ".pdf": "PDF document", ".csv": "Data as CSV"}
_SIZES = ("1500 × 760", "1200 × 1200", "1920 × 1080", "3840 × 2160")
_SIZE_KEY, _DARK_KEY = "chart_size", "chart_on_dark"


def _size_px(text: str) -> tuple[int, int]:
    with typed.about("The size", text):
        return typed.picture_size(text)


def _content(chart: Chart, suffix: str, size_px: tuple[int, int], is_dark: bool) -> str | bytes:
    # These take a second to import, which the window's start is spared.
    from debrisgui.report.charts.drawing import sized_chart_bytes
    from debrisgui.report.exports import chart_exports

    if suffix == ".csv":
        return chart_exports([chart])[chart.key + suffix]()
    return sized_chart_bytes(chart, suffix[1:], size_px, is_dark)


class ChartSaver:
    """Draws a chart for a file or the clipboard, in the queue of exports."""

    def __init__(self, context: AppContext) -> None:
        self._context = context

    def _look(self) -> tuple[tuple[int, int], bool]:
        preferences = self._context.main_window.preferences
        try:
            size_px = _size_px(str(preferences.value(_SIZE_KEY, "")))
        except InputError:
            size_px = _size_px(_SIZES[0])
        return size_px, preferences.value(_DARK_KEY, False, bool) is True

    def add_choices(self, menu: QMenu) -> None:
        """Add the size and the background to a chart's menu."""
        (width, height), is_dark = self._look()
        menu.addAction(f"Picture size: {width} × {height}…").triggered.connect(self._ask_size)
        on_dark = menu.addAction("Picture on dark")
        on_dark.setCheckable(True)
        on_dark.setChecked(is_dark)
        on_dark.toggled.connect(lambda is_on: self._context.main_window.preferences.setValue(_DARK_KEY, is_on))

    def _ask_size(self) -> None:
        window, ((width, height), _) = self._context.main_window, self._look()
        sizes = list(dict.fromkeys([f"{width} × {height}", *_SIZES]))
        text, is_accepted = QInputDialog.getItem(window, "Picture size", "Width × height, in pixels", sizes)
        if is_accepted:
            try:
                _size_px(text)
            except InputError as error:
                self._context.report(error)
            else:
                window.preferences.setValue(_SIZE_KEY, text)

    def save(self, chart: Chart) -> None:
        """Ask where, and write a picture or the data."""
        look = self._look()
        self._context.save_file(chart.key, _KINDS, lambda suffix: _content(chart, suffix, *look))

    def copy(self, chart: Chart) -> None:
        """Put a picture on the clipboard."""
        context, look = self._context, self._look()

        def done(png: str | bytes) -> None:
            assert isinstance(png, bytes)
            QApplication.clipboard().setImage(QImage.fromData(png))
            context.say("Copied the plot.")

        context.exports.add("Copying the plot", lambda: as_work(lambda: _content(chart, ".png", *look)), done)
