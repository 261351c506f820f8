import json
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from debrisgui.analysis import InputError, Library, Scenario, element_covariance, finish
from debrisgui.app.application import Application
from debrisgui.assessment.assumed_covariance import set_covariance, set_covariances, source_covariances
from debrisgui.common.times import parse_utc
from debrisgui.formats.calibration_file import load_calibration
from debrisgui.orbits.precise import space_weather
from debrisgui.orbits.precise.space_weather import ApIndex, ap_in_use, bundled_folder, coverage_of, downloaded_file
from debrisgui.studies.calibration.object_errors import object_errors
from debrisgui.uncertainty.element_errors.model import SHIPPED_FILE, shipped_model
from debrisgui.uncertainty.element_errors.storms import storm_exposure, weather_digest
from tests import made
from tests.histories import bundled_ap, history, state_m
from tests.support import codes

CALM, BEFORE_MAY_STORM, AFTER_MAY_STORM = map(parse_utc, ("2020-01-10", "2024-05-10", "2024-05-12T06:00"))
BEYOND_THE_TABLE = parse_utc("2040-01-10")
FRAGMENT = replace(
    made.SATELLITE_SET,
    name="OBJ DEB",
    epoch=CALM,
    mean_motion_rev_day=15.2,
    bstar_per_radius=5e-4,
    designator="2015-001A",
)


def settings(**changes):
    return Scenario().with_settings(changes).uncertainty


def assumed(epoch, days=3.0, elements=FRAGMENT, **changes):
    elements, moment = replace(elements, epoch=epoch), epoch + timedelta(days)
    return set_covariance(elements, state_m(elements, epoch), moment, settings(**changes))


def along_m(*arguments, **changes):
    return assumed(*arguments, **changes).covariance_rtn[1, 1] ** 0.5


def bundled_text():
    return (bundled_folder() / "SW-All.csv").read_text()


def download(text):
    downloaded_file().parent.mkdir(parents=True, exist_ok=True)
    downloaded_file().write_bytes(text.encode())


def with_measured_storm(ending="\n"):
    """The bundled table with its first forecast day measured, at an ap of 300; and that day."""
    lines = bundled_text().splitlines()
    place = next(number for number, line in enumerate(lines) if ",PRD," in line)
    row = lines[place].replace(",PRD,", ",OBS,").split(",")
    lines[place] = ",".join([*row[:12], *["300"] * 8, *row[20:]])
    return ending.join(lines) + ending, parse_utc(row[0])


def test_the_index_is_that_of_the_table():
    first, values = bundled_ap()
    assert ap_in_use().first_day * 86400 == first.timestamp() and ap_in_use().values.tolist() == values


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: "",
        lambda text: text[: len(text) // 2],
        lambda text: text.replace("\n1990-01-01,", "\n1990-01-01,,"),
        lambda text: "\n".join(line for line in text.splitlines() if not line.startswith("1990-01-01")),
        lambda text: text.replace(",273,32,27,", ",273,3x,27,", 1),
        lambda text: text.replace(",269.3,269.8,", ",-1,269.8,", 1),
    ],
)
def test_a_damaged_table_is_refused_and_the_bundled_one_stays_in_use(damage):
    text, _ = with_measured_storm()
    with pytest.raises(InputError, match="not a whole table"):
        coverage_of(damage(text))
    download(damage(text))
    assert ap_in_use().values.tolist() == bundled_ap()[1]


@pytest.mark.parametrize(("epoch", "age"), [(0.3, 3.1), (-4.0, 9.0), (1.2, 0.2), (2.6, -2.0), (5.0, 2.0)])
@pytest.mark.parametrize("storm_ap", [None, 100.0])
def test_the_exposure_is_the_displacement_that_the_extra_drag_gives(epoch, age, storm_ap):
    values = [5] * 8 + [48, 300, 400, 80, 39, 7, 132, 22] + [5] * 8

    def excess(day):
        return (max(values[int(day * 8)] if 0 <= day < 3 else 0, storm_ap or 0, 39) - 39) / 100

    def integral(function):
        return quad(function, epoch, epoch + age, points=np.arange(25) / 8, limit=200)[0]

    index = ApIndex(100.0, np.array(values, dtype=float))
    found = storm_exposure(index, np.array([100 + epoch]), np.array([age]), storm_ap)[:2, 0]
    assert found == pytest.approx([2 * integral(lambda day: (epoch + age - day) * excess(day)), 2 * integral(excess)])


@pytest.mark.parametrize(
    ("name", "before_m"),
    [
        ("OBJ DEB", (242.1, 11047.1, 289.9)),
        ("OBJ", (337.3, 17091.1, 286.2)),
        ("STARLINK-1", (2854.9, 575132.9, 1181.8)),
    ],
)
def test_calm_errors_are_as_before_the_storm_term_and_so_are_an_older_calibrations(name, before_m, tmp_path):
    older = json.loads(SHIPPED_FILE.read_text()) | {"version": 1}
    del older["model"]["dead"], older["model"]["storm"]
    (tmp_path / "older").write_text(json.dumps(older))
    for model in (shipped_model(), load_calibration(tmp_path / "older")):
        elements = replace(FRAGMENT, name=name)
        moment, chosen = CALM + timedelta(3), settings().but(calibration=model)
        found = set_covariance(elements, state_m(elements, moment), moment, chosen)
        assert np.sqrt(found.covariance_rtn.diagonal()[:3]) == pytest.approx(before_m, abs=0.06)
        assert codes(found) == ["assumed_covariance"] and model.storm == shipped_model().storm


def test_a_storm_widens_the_errors_with_the_objects_drag_and_says_so():
    stormy = assumed(BEFORE_MAY_STORM)
    assert along_m(BEFORE_MAY_STORM) > 4 * along_m(CALM) and "storm_widens" in codes(stormy, "note")
    assert stormy.source == "the fitted model for debris, widened for a geomagnetic storm"
    lighter = replace(FRAGMENT, bstar_per_radius=10 * FRAGMENT.bstar_per_radius)
    assert along_m(BEFORE_MAY_STORM, 2.0, lighter) == pytest.approx(10 * along_m(BEFORE_MAY_STORM, 2.0), rel=0.03)
    assert along_m(BEFORE_MAY_STORM, 0.5) == pytest.approx(along_m(CALM, 0.5))  # it began at 15:00
    geo = replace(FRAGMENT, mean_motion_rev_day=1.0027)
    assert along_m(BEFORE_MAY_STORM, 3.0, geo) == pytest.approx(along_m(CALM, 3.0, geo))


def test_a_tle_from_just_after_a_storm_is_widened_too():
    assert along_m(AFTER_MAY_STORM, 0.6) > 1.2 * along_m(CALM, 0.6)  # ap stayed under 39 until 21:00


def test_every_route_to_a_covariance_has_the_storm():
    elements, chosen = replace(FRAGMENT, epoch=BEFORE_MAY_STORM), settings(storm_ap=80)
    moment, age_s = BEFORE_MAY_STORM + timedelta(3), np.array([3 * 86400.0])
    states = state_m(elements, moment)[None]
    expected = element_covariance(Library((elements,)), "1", moment, Scenario().with_settings({"storm_ap": 80}))
    assert set_covariances([elements], np.array([0]), states, age_s, chosen)[0] == pytest.approx(expected)
    assert source_covariances(elements, elements.epoch, age_s, states, chosen)[0] == pytest.approx(expected)
    plotted = object_errors(elements, chosen)
    assert np.interp(3, plotted.ages_days, plotted.sigmas_m[1]) == pytest.approx(expected[1, 1] ** 0.5, rel=1e-3)


@given(st.floats(-8, 8), st.floats(-3, 7), st.floats(0, 400), st.floats(0, 400))
def test_a_stronger_what_if_storm_never_narrows_the_errors(after_days, age_days, one_ap, other_ap):
    epoch = BEFORE_MAY_STORM + timedelta(after_days)
    choices = (None, *sorted((one_ap, other_ap)))
    variances = np.array([assumed(epoch, age_days, storm_ap=ap).covariance_rtn.diagonal()[:3] for ap in choices])
    assert (np.diff(variances, axis=0) >= -1e-6 * variances[1:]).all()


def test_a_what_if_storm_is_named_and_needs_no_table():
    found = assumed(BEYOND_THE_TABLE, storm_ap=132)
    assert found.source.endswith("a what-if storm with an ap of at least 132") and "storm_widens" in codes(found)
    assert along_m(BEYOND_THE_TABLE, storm_ap=132) == pytest.approx(along_m(CALM, storm_ap=132))
    assert along_m(CALM, storm_ap=132) > 3 * along_m(CALM) == 3 * along_m(CALM, storm_ap=39)
    assert "storm_ap_unused" in codes(assumed(CALM, storm_ap=132, error_model="table"), "caution")


@pytest.mark.parametrize("value", [-1, 401, "nan", "strong"])
def test_an_impossible_ap_is_refused(value):
    with pytest.raises(InputError, match="storm_ap"):
        settings(storm_ap=value)


def test_a_span_beyond_the_table_gets_a_note_where_drag_matters():
    (note,) = (found for found in assumed(BEYOND_THE_TABLE).findings if found.code == "no_ap_index")
    assert note.severity == "note" and "debrisgui fetch --space-weather" in note.text
    assert along_m(BEYOND_THE_TABLE) == pytest.approx(along_m(CALM))
    assert "no_ap_index" not in codes(assumed(BEYOND_THE_TABLE, 3.0, replace(FRAGMENT, mean_motion_rev_day=1.0027)))
    last_day = coverage_of(bundled_text()).daily - timedelta(1)
    assert ["no_ap_index" in codes(assumed(last_day, days)) for days in (0.9, 1.1)] == [False, True]


def test_tles_can_be_used_with_no_table_at_all(monkeypatch, tmp_path):
    calm_m = along_m(CALM)
    monkeypatch.setattr(space_weather, "bundled_folder", lambda: tmp_path)
    assert along_m(BEFORE_MAY_STORM) == pytest.approx(calm_m) and "no_ap_index" in codes(assumed(BEFORE_MAY_STORM))
    assert weather_digest(BEFORE_MAY_STORM, AFTER_MAY_STORM) == ""


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_a_download_changes_the_errors_and_the_digest_of_the_spans_that_it_bears_on(ending):
    text, day = with_measured_storm(ending)
    spans = [(day, day + timedelta(3)), (day + timedelta(2), day + timedelta(3)), (BEFORE_MAY_STORM, AFTER_MAY_STORM)]
    before_m, before = along_m(day), [weather_digest(*span) for span in spans]
    download(text)
    assert along_m(day) > 3 * before_m
    assert [weather_digest(*span) == digest for span, digest in zip(spans, before, strict=True)] == [False, False, True]
    assert before[2] and not weather_digest(CALM, CALM + timedelta(3)) and not weather_digest(*[BEYOND_THE_TABLE] * 2)


def test_the_plot_marks_the_errors_that_were_measured_over_a_storm():
    sets = history(replace(FRAGMENT, epoch=parse_utc("2024-05-14"), bstar_per_radius=0.0, mean_motion_rev_day=15.5), 9)
    errors = object_errors(Library(tuple(sets)).with_history(sets[-1]), settings())
    ends = np.array([sets[place].epoch for place in errors.residuals.later])
    assert errors.spans_storm[ends > AFTER_MAY_STORM].any() and not errors.spans_storm[ends <= BEFORE_MAY_STORM].any()


def test_a_project_keeps_its_what_if_storm(cli, tmp_path):
    other = replace(made.crossing_set(2, 0.0, [40.0, 0, 0]), name="OBJ-2 DEB")
    pair = made.omm_file(tmp_path / "pair", made.SATELLITE_SET, other)
    cli("plan", pair, "--days", 1.2, "--set", "storm_ap=400", "--save", tmp_path / "p")
    assert json.loads((tmp_path / "p").read_text("utf-8"))["scenario"]["uncertainty"]["storm_ap"] == 400
    assert cli("assess", tmp_path / "p", "--json")[0] != 2


def test_news_of_a_storm_puts_a_plan_and_the_levels_out_of_date(tmp_path):
    text, day = with_measured_storm()
    later = day - made.hours(-12)
    pair = made.SATELLITE_SET, made.crossing_set(2, 0, (50, 0, 0))
    sets = (replace(each, epoch=each.epoch + later) for each in pair)
    application = Application()
    finish(application.open([made.omm_file(tmp_path / "sets.json", *sets)]))
    calm, basis = finish(application.plan()), application.assessment_basis
    download(text)
    application.notice_space_weather()
    assert application.current_result is None and application.assessment_basis != basis
    assert finish(application.plan()).scenario.storms != calm.scenario.storms
