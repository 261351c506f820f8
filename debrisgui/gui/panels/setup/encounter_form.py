"""The form of an invented encounter. It takes the left-hand panel's place, and the scene follows each edit."""

from collections.abc import Callable
from functools import partial

from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QLayout, QLineEdit, QWidget

from debrisgui.app.inventing import overrides_of, satellite_from_text
from debrisgui.common.errors import InputError
from debrisgui.domain import typed
from debrisgui.domain.design import ORBITS, Design, OtherObject, Satellite
from debrisgui.domain.setting_words import in_field, title_of
from debrisgui.domain.settings import NOISE_KEYS, SETTINGS, hint
from debrisgui.gui import widgets
from debrisgui.gui.actions.inventing import Inventing
from debrisgui.gui.actions.opening import PasteDialog
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.panels.setup.settings_form import in_form_terms

_ELEMENTS, _TLE = "Elements", "From a TLE…"
_Q_TIP = "The paper's noise variance, in km²/s² and km²/s⁴, held over steps of 0.01 s. It sets both SI values below."
_THRUST_TIP = "The most that the thruster gives. You may also type it as 0.05 km/s², or as a thrust such as 20 N."
_PAPER_VALUES = "The paper has 50 m/s², a warning of 10 s, Q and ε of 0.05, and radii that add up to 100 m."
_WARNING_TIME = "Warning time"


class Field(QLineEdit):
    """A box that shows what `read` gives, as its text and its placeholder, and hands what is typed to `write`."""

    def __init__(self, title: str, tip: str, read: Callable[[], tuple[str, str]], write: Callable[[str], None]) -> None:
        super().__init__()
        widgets.named(self, title, tip)
        self.setMinimumWidth(1)
        self.read, self.write = read, write

    def display(self) -> None:
        text, blank = self.read()
        self.setPlaceholderText(blank)
        if not self.isModified():
            self.setText(text)
            self.setCursorPosition(0)


class EncounterForm(QWidget):
    """A refused value is put back, with the reason under its own row.

    `fields` are by name: the satellite's as `satellite.radius_m`, the other object's as `other.radius_m`, and the
    settings by their keys.
    """

    def __init__(self, context: AppContext, inventing: Inventing) -> None:
        super().__init__()
        self._context, self._document, self._inventing = context, context.document, inventing
        self.fields: dict[str, Field] = {}
        self.complaints: dict[QWidget, QWidget] = {}
        self.orbit = widgets.Choice(
            "Orbit", "A typical orbit, your own elements, or a TLE's.", [*ORBITS, _ELEMENTS, _TLE], 6
        )
        self.orbit.textActivated.connect(self._choose_orbit)
        self.others = widgets.Choice("Other object", "Which of the other objects to edit.", (), 6)
        self.others.activated.connect(inventing.show_other)
        self.add = widgets.tool_button("plus", "Add an object", "Add another object.", self._add)
        self.remove = widgets.tool_button("minus", "Remove this object", "Remove this object.", self._remove)
        self.about = widgets.caption()
        self.done = widgets.button("Done", "Close the form. Edit encounter opens it again.", self._close)
        own, other = partial(self._design_field, True), partial(self._design_field, False)
        self.elements = self._fold(
            "Elements, time and name",
            self._row(own("apogee_km"), own("node_deg")),
            self._row(own("perigee_argument_deg"), own("anomaly_deg")),
            self._row(own("tca")),
            self._row(own("name")),
        )
        self._after = widgets.holder(self._row(other("after_s")))
        chooser = widgets.holder(widgets.row(self.others, self.add, self.remove, grows=self.others))
        chooser.setAccessibleName("Other object")
        layout = widgets.column(
            self._row(self.orbit, title="Satellite's orbit"),
            self._row(own("perigee_km"), own("inclination_deg")),
            self._row(own("sigma_rtn_m"), own("radius_m")),
            self.elements,
            self._row(chooser),
            self._row(other("miss_m"), other("crossing_deg")),
            self._row(other("sigma_rtn_m"), other("radius_m")),
            self._after,
            self._fold(
                "Its orbit and name", self._row(other("perigee_km"), other("apogee_km")), self._row(other("name"))
            ),
            self._row(self._acceleration(), self._setting("maneuver.lead", _WARNING_TIME)),
            self._row(self._paper_q(), self._setting("risk.epsilon", "Accepted risk, ε")),
            self._fold(
                "Horizon, and noise in SI",
                self._row(
                    self._setting("controller.period", "Control period"), self._setting("controller.horizon", "Horizon")
                ),
                self._row(*map(self._setting, NOISE_KEYS)),
            ),
            widgets.caption(_PAPER_VALUES),
            None,
        )
        layout.setContentsMargins(widgets.PANEL_MARGIN, 0, widgets.PANEL_MARGIN, 0)
        self._chooser, scrolling = chooser, widgets.scrolling(layout)
        heading = widgets.column(
            widgets.row(title := widgets.label("Encounter", bold=True), self.done, grows=title), self.about
        )
        heading.setContentsMargins(widgets.PANEL_MARGIN, widgets.MARGIN, widgets.PANEL_MARGIN, 0)
        self.setLayout(widgets.column(heading, scrolling, grows=scrolling))
        inventing.changed.connect(self._display)
        context.document.subscribe(self._display, "replay")

    @property
    def _design(self) -> Design:
        assert self._inventing.design
        return self._inventing.design

    def _row(self, *editors: QWidget, title: str = "") -> QLayout:
        complaint = widgets.label(role=QPalette.ColorRole.BrightText)
        complaint.hide()
        self.complaints |= dict.fromkeys(editors, complaint)
        cells = widgets.row(*(widgets.stacked(title or editor.accessibleName(), editor) for editor in editors))
        for place in range(len(editors)):
            cells.setStretch(place, 3 if place else 4)
        return widgets.column(cells, complaint)

    @staticmethod
    def _fold(title: str, *rows: QLayout) -> widgets.Fold:
        return widgets.Fold(title, widgets.column(*rows))

    def _field(
        self, key: str, title: str, tip: str, read: Callable[[], tuple[str, str]], write: Callable[[str], None]
    ) -> Field:
        field = self.fields[key] = Field(title, tip, read, write)
        field.editingFinished.connect(partial(self._typed, field))
        return field

    def _design_field(self, is_satellite: bool, name: str) -> Field:
        kind = Satellite if is_satellite else OtherObject
        info, unit = kind.model_fields[name], kind.hint(name, "unit")

        def body() -> Satellite | OtherObject:
            return self._design.satellite if is_satellite else self._design.others[self._inventing.shown_other()]

        def read() -> tuple[str, str]:
            if name == "sigma_rtn_m" and overrides_of(name, is_satellite, self._document.case):
                return (
                    "",
                    "by the settings"
                    if self._document.case.uncertainty.satellite_covariance or not is_satellite
                    else "exact",
                )
            return body().text(name), kind.hint(name, "blank")

        def write(text: str) -> None:
            design, place, edited = self._design, self._inventing.shown_other(), body().with_text(name, text)
            design = design.but(satellite=edited) if isinstance(edited, Satellite) else design.with_other(place, edited)
            self._inventing.apply(design, overrides_of(name, is_satellite, self._document.case))
            self._inventing.show_other(place)

        key, title = (
            f"{'satellite' if is_satellite else 'other'}.{name}",
            f"{info.title} ({unit})" if unit else info.title,
        )
        return self._field(key, str(title), str(info.description), read, write)

    def _setting(self, key: str, title: str = "") -> Field:
        return self._field(
            key,
            title or f"{title_of(key)} ({hint(key, 'unit')})",
            str(SETTINGS[key].description),
            lambda: (in_field(self._document.case, key), hint(key, "blank")),
            lambda text: self._document.change_settings({key: text}),
        )

    def _paper_q(self) -> Field:
        def read() -> tuple[str, str]:
            return "" if (q := self._document.case.paper_q) is None else f"{q:.7g}", "see SI, below"

        title = "Process noise Q"
        return self._field("Q", title, _Q_TIP, read, lambda text: self._document.change_settings({"Q": text or "0"}))

    def _acceleration(self) -> Field:
        def read() -> tuple[str, str]:
            spacecraft = self._document.case.spacecraft
            return f"{spacecraft.thrust_n / spacecraft.mass_kg:.4g}", ""

        def write(text: str) -> None:
            if text.strip().endswith("N"):
                self._document.change_settings({"thrust_n": text})
                return
            with typed.about("The acceleration", text):
                if (m_s2 := typed.number(text, "m/s²")) < 0:
                    raise InputError("it cannot be negative")
            self._document.change_settings({"thrust_n": m_s2 * self._document.case.spacecraft.mass_kg})

        return self._field("acceleration", "Acceleration (m/s²)", _THRUST_TIP, read, write)

    def _try(self, editor: QWidget, change: Callable[[], None]) -> None:
        for complaint in self.complaints.values():
            complaint.hide()
        try:
            change()
        except InputError as error:
            words = in_form_terms(str(error)).replace(title_of("maneuver.lead"), _WARNING_TIME)
            self.complaints[editor].setProperty("text", words)
            self.complaints[editor].show()
            self._context.refuse(error)
        self._display()

    def _typed(self, field: Field) -> None:
        if field.isModified() and self._inventing.design:
            field.setModified(False)
            if field.text() != field.read()[0]:
                self._try(field, partial(field.write, field.text()))

    def _put_on(self, satellite: Callable[[], Satellite]) -> None:
        self._try(self.orbit, lambda: self._inventing.apply(self._design.with_satellite_on(satellite())))

    def _choose_orbit(self, name: str) -> None:
        if name in ORBITS:
            self._put_on(partial(self._design.satellite.on_orbit, name))
            if self._design.satellite.apogee_km is not None:  # the altitude in sight is then only the perigee's
                self.elements.header.setChecked(True)
        elif name == _ELEMENTS:
            self.elements.header.setChecked(True)
        else:
            dialog = PasteDialog(self._context, self._context.clipboard_text(), "Paste the satellite's TLE.")
            dialog.accepted.connect(
                lambda: self._put_on(lambda: satellite_from_text(dialog.editor.toPlainText(), self._design.satellite))
            )
            dialog.finished.connect(dialog.deleteLater)
            dialog.finished.connect(self._display)
            dialog.open()

    def _add(self) -> None:
        self._try(self._chooser, lambda: self._inventing.apply(self._design.with_one_more()))
        self._inventing.show_other(len(self._design.others) - 1)

    def _remove(self) -> None:
        self._try(self._chooser, lambda: self._inventing.apply(self._design.without(self._inventing.shown_other())))

    def _close(self) -> None:
        if self._context.commit_typing():
            self._inventing.close()

    def _display(self) -> None:
        if (design := self._inventing.design) is None:
            for complaint in self.complaints.values():
                complaint.hide()
            return
        place, is_invented = self._inventing.shown_other(), self._document.case.is_invented
        self.about.setText(
            "Invented. Drag the ring on the encounter plane to move the miss."
            if is_invented
            else "Changing an object makes an invented copy, and closes the real data."
        )
        self.orbit.setCurrentText(design.satellite.preset or _ELEMENTS)
        if (labels := [other.label for other in design.others]) != list(
            map(self.others.itemText, range(self.others.count()))
        ):
            self.others.clear()
            self.others.addItems(labels)
        self.others.setCurrentIndex(place)
        self.remove.setEnabled(len(labels) > 1)
        self._after.setVisible(place > 0)
        for field in self.fields.values():
            field.display()
