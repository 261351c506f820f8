"""Values as people type them."""

from datetime import UTC, datetime, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from debrisgui.analysis import InputError, Library, Scenario, Search, finish, plan, select
from debrisgui.domain import typed
from debrisgui.domain.settings import SETTINGS, hint
from debrisgui.orbits.elements import ElementSet
from tests import made
from tests.support import EXAMPLES

NOON = datetime(2026, 12, 20, 12, tzinfo=UTC)


@pytest.mark.parametrize(
    ("key", "texts", "value"),
    [
        ("epsilon", ["1%", "1 %", "0,01", "1/100", "1 in 100", "1E-2", "10^-2", "1×10⁻²", "1 x 10^−2", ".01"], 0.01),
        ("epsilon", ["1/10000", "1/10,000", "1/10 000", "0.01%", "0,0001", "100 ppm"], 1e-4),
        ("epsilon", ["0,001", "1/1,000"], 1e-3),
        ("hbr_m", ["10 m", "10M", "10 meters", "10 Metres", "0.01 km", "1000cm", "10,0", "10 [m]", "10\u00a0m"], 10),
        ("mass_kg", ["420,000", "420,000 kg", "420 000", "420'000", "420 t", "420,000.0", "420.000,0"], 420_000),
        ("thrust_n", ["50 mN", "0.05 N", "0,05"], 0.05),
        ("max_delta_v_m_s", ["50 mm/s", "5 cm/s", "0.05 m/sec", "0.05 metres per second"], 0.05),
        ("assumed_growth_m_per_day", ["1.5 km/day", "1500 m/d", "1,500.0"], 1500),
        ("magnitude_error_percent", ["5%", "5", "5 percent"], 5),
        ("pointing_error_deg", ["2°", "2 deg", "2 degrees"], 2),
        ("debris_cd_area_over_mass_m2_kg", ["0.02 m²/kg", "0.02 m**2/kg", "0.02 m^2/kg"], 0.02),
        ("samples", ["1,000", "1 000", "1e3", "1000.0"], 1000),
        ("model", ["Gaussian", " GAUSSIAN "], "gaussian"),
        ("propagator", ["Monte Carlo", "monte_carlo", "MonteCarlo"], "monte-carlo"),
        ("integrator", ["RK4"], "rk4"),
        ("drag", ["No", "OFF", "false"], False),
        (
            "assumed_sigma_rtn_m",
            [
                "100,1500,200",
                "100, 1.5 km, 200",
                "100; 1500,0; 200",
                "100 1500 200",
                "100 / 1500 / 200 m",
                "R 100, T 1,500.0, N 200",
                "0.1 km, 1.5 km, 0.2 km",
            ],
            (100, 1500, 200),
        ),
        ("assumed_sigma_rtn_m", ["100, 150,000, 200"], (100, 150_000, 200)),
        ("attached_ids", ["25544 49044", "25544,49044"], ("25544", "49044")),
        ("burn_at", ["6 hours, 1,5 h", "6 hours; 1,5 h"], ("6 hours", "1,5 h")),
        (
            "no_burn",
            ["20 Dec 2026 12:00/2h", "20/12/2026 12:00/2h", "Dec 20, 2026 12:00 to 2h;"],
            ("2026-12-20T12:00:00.000Z/2h",),
        ),
    ],
)
def test_spellings_of_a_setting(key, texts, value):
    assert [Scenario().with_settings({key: text}).setting(key) for text in texts] == [value] * len(texts)


@pytest.mark.parametrize(
    ("key", "text", "cause"),
    [
        ("mass_kg", "1,000", "ambiguous.*1000 or 1.0"),
        ("hbr_m", "12,500 m", "ambiguous.*12500 or 12.5"),
        ("lead", "1,500 h", "ambiguous"),
        ("lead", "1:30", "ambiguous"),
        ("burn_at", "16:06:32", "time of day"),
        ("no_burn", "2026-12-20 12:00:00/16:30:00", "time of day"),
        ("burn_at", "3h 2h", "more than one duration"),
        ("burn_at", "1.5 orbits and 0.5 orbits", "more than one duration"),
        ("assumed_sigma_rtn_m", "0.1, 0.5, 0.1 km", "ambiguous.*give it with each"),
        ("now", "2026-12-20 12:00-13:00", "no time zone"),
        ("isp_s", "220 m", "a number, in s"),
        ("epsilon", "1/10.000", "ambiguous"),
        ("now", "03/04/2026", "ambiguous.*3 Apr 2026 or 4 Mar 2026"),
        ("now", "03.04.2026 12:00", "ambiguous"),
        ("now", "20/12/26", "ambiguous"),
        ("no_burn", "03/04/2026 10:00/03/04/2026 11:00", "ambiguous"),
        ("now", "20 Dec 2026 12:00 EST", "in UTC or with an offset"),
        ("now", "31 Feb 2026", "out of range"),
        ("hbr_m", "10 min", "a number, in m"),
        ("hbr_m", "10%", "a number, in m"),
        ("hbr_m", "10 20", "one number"),
        ("epsilon", "1/0", "zero"),
        ("epsilon", "100%", "between 0 and 1"),
        ("samples", "100,5", "whole number"),
        ("lead", "6", "not a duration"),
        ("lead", "6 months", "not a duration"),
        ("burn_at", "1,5h", "ambiguous"),
        ("assumed_sigma_rtn_m", "100,1,500,200", "3 values"),
        ("model", "normal", "choose one of .*gaussian"),
    ],
)
def test_what_cannot_be_read_one_way_is_refused_with_its_cause(key, text, cause):
    with pytest.raises(InputError, match=f"{key}\\) cannot be '{text}': .*{cause}"):
        Scenario().with_settings({key: text})


@pytest.mark.parametrize("key", [key for key in SETTINGS if hint(key, "in_form") and key != "risk.epsilon"])
def test_a_setting_can_be_typed_as_it_is_printed(key):
    assert Scenario().with_settings({key: Scenario().described(key)}).setting(key) == Scenario().setting(key)


def test_a_window_of_a_start_and_a_length_is_refused():
    scenario = Scenario(conjunctions=(made.message(),)).with_settings({"no_burn": "2024-03-10T11:30/1h"})
    with pytest.raises(InputError, match="ends before it starts"):
        finish(plan(scenario))


def test_durations():
    texts = ["90min", "1.5h", "1,5 Hours", "1 h 30 min", "1h30m", "1 hour and 30 minutes", "0.9 orbits"]
    assert [typed.duration_s(text, 6000) for text in texts] == [5400] * len(texts)


def test_instants():
    texts = ["20 Dec 2026 12:00", "20-DEC-2026 12:00:00.000 UTCG", "December 20th, 2026 at 12 pm", "20/12/2026 12:00"]
    texts += [
        "12/20/2026 7:00 AM -05:00",
        "Sun, 20 Dec 2026 12:00:00 GMT",
        "20.12.2026 13:00 UTC+1",
        "20261220T120000Z",
    ]
    assert {typed.instant(text) for text in [*texts, "2026-354T12:00", "2026 Dec 20 12:00"]} == {NOON}
    assert abs(typed.instant("Now + 6 h") - timedelta(hours=6) - datetime.now(UTC)) < timedelta(minutes=5)


def test_a_search_takes_units():
    assert Search.from_text("20 Dec 2026 12:00", "36 hours", "500 m") == Search(NOON, 1.5, 500)
    assert Search.from_text("", "", "") == Search.from_text(" ", "1 week", "5") == Search()


@given(st.integers(1, 10**9), st.integers(0, 4), st.sampled_from([",.", ".,", " ,", " .", "'.", "_."]), st.booleans())
def test_a_number_in_any_convention_is_read_right_or_called_ambiguous(digits, places, marks, grouped):
    value = digits / 10**places
    text = f"{value:{',' if grouped else ''}.{places}f}".translate(str.maketrans(",.", marks))
    try:
        read = typed.number(f"{text} km", "km")
    except InputError as error:
        assert "ambiguous" in str(error) and text[-4] == ","
        return
    # The two rules that settle a lone mark before three digits: a point is decimal, and ddd,ddd is in thousands.
    lone_mark = text[-4:-3] in (".", ",") and text[:-4].isdigit() and text[0] != "0" and len(text) <= 7
    assert read == (float(text.replace(",", "")) if lone_mark else value)


@given(
    st.datetimes(datetime(1958, 1, 1), datetime(2199, 1, 1), timezones=st.just(UTC)),  # noqa: DTZ001
    st.sampled_from(["%d %b %Y", "%B %d, %Y", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%Y/%m/%d", "%a %d-%b-%Y", "%Y-%j"]),
    st.sampled_from([str.upper, str.lower, str]),
)
def test_a_date_in_any_order_is_read_right_or_called_ambiguous(moment, layout, case):
    text = case(f"{moment:{layout} %H:%M:%S.%f}")
    if "%m" in layout[:5] and layout.endswith("%Y") and moment.month != moment.day <= 12:
        with pytest.raises(InputError, match="ambiguous"):
            typed.instant(text)
    else:
        assert typed.instant(text) == moment


PIECES = [
    *"0123456789.,;:/-+eE% []^²",
    "000",
    "999",
    "now",
    "Dec",
    "2026",
    "km",
    "h",
    "orbits",
    " to ",
    "pm",
    "\0",
    "٣",
]


@settings(max_examples=1500)
@given(st.sampled_from(list(SETTINGS)), st.lists(st.sampled_from(PIECES), max_size=9).map("".join))
def test_any_text_gives_a_value_that_types_back_or_our_own_error(key, text):
    try:
        scenario = Scenario().with_settings({key: text})
    except InputError as error:
        assert key in str(error)
        return
    if not text.strip().startswith("["):
        assert scenario.with_settings({key: scenario.typed(key)}).typed(key) == scenario.typed(key)


def named(*objects):
    fields = [getattr(made.SATELLITE_SET, name) for name in ElementSet.__slots__[2:10]]
    return Library(tuple(ElementSet(number, name, *fields, designator) for number, name, designator in objects))


SKY = named(
    ("25544", "ISS (ZARYA)", "1998-067A"),
    ("49044", "ISS (NAUKA)", "2021-066A"),
    ("35932", "SWISSCUBE", "2009-051B"),
    ("39634", "SENTINEL 1A", "2014-016A"),
    ("22675", "COSMOS 2251", "1993-036A"),
    ("33757", "COSMOS 2251 DEB", "1993-036E"),
    ("45000", "STARLINK-1234", ""),
    ("100001", "", ""),
)


@pytest.mark.parametrize(
    ("texts", "number"),
    [
        (["025544", "zarya", "iss (zarya)", "ISS (ZARYA) (25544)", "1998-067A", "98067a"], "25544"),
        (["Sentinel-1A", "sentinel1a", "sent"], "39634"),
        (["Cosmos 2251"], "22675"),
        (["A0001"], "100001"),
    ],
)
def test_an_object_by_id_name_or_designator(texts, number):
    assert {SKY.object_id(text) for text in texts} == {number}


@pytest.mark.parametrize(
    ("text", "cause"),
    [("ISS", r"ambiguous: 2 objects.*NAUKA"), ("STARLINK-123", "No loaded"), ("1234", "No loaded"), ("-", "No loaded")],
)
def test_a_name_never_picks_the_wrong_object(text, cause):
    with pytest.raises(InputError, match=cause):
        SKY.object_id(text)


def test_a_message_is_chosen_by_name():
    library = Library(conjunctions=(made.message(2), made.message(3, at_h=1)))
    assert [each.secondary.id for each in select(library, "obj-1", ["Obj 3"]).conjunctions] == ["3"]


def test_options_read_as_settings_do(cli):
    path = EXAMPLES / "iras-ggse4.tle"
    plainly = ["--primary", "13777", "--secondary", "2828", "--epsilon", "0.01", "--hbr", "10", "--lead", "6h"]
    plainly += ["--risk", "gaussian", "--days", "1.5"]
    plainly += ["--start", "2020-01-29T00:00Z", "--burn", "2020-01-29T20:00Z,0,50,0", "--thruster", "chemical"]
    freely = ["--primary", "iras", "--secondary", "1967-053C", "--epsilon", "1%", "--hbr", "10 m", "--lead", "6 hours"]
    freely += ["--risk", "Gaussian", "--days", "36 h", "--start", "29 Jan 2020", "--thruster", "Chemical"]
    freely += ["--burn", "Jan 29, 2020 20:00,0,5 cm/s,0"]
    status, out, _ = cli("plan", path, "--json", *freely)
    assert status == 0 and out == cli("plan", path, "--json", *plainly)[1]
    assert "No loaded object" in cli("screen", path, "--secondary", "99999")[2]
