"""A script's natural calls work, and the rest raise `InputError` at the call."""

import dataclasses
import inspect
import re
from datetime import UTC, date, datetime, timedelta

import numpy as np
import pytest
from matplotlib.figure import Figure
from pydantic import BaseModel, ValidationError

from debrisgui import analysis, formats, outputs
from debrisgui.analysis import InputError, Scenario, Search, assess, conjunction_from_states, finish, plan, select
from debrisgui.formats import Project, load_project, read_files, save_project
from debrisgui.formats.project.examples import EXAMPLES
from tests import made
from tests.support import codes, example, planned

TLE, CDM = EXAMPLES / "iras-ggse4.tle", EXAMPLES / "iras-update-3.cdm"
NOON = datetime(2020, 1, 29, 12, tzinfo=UTC)


@pytest.fixture
def names(tmp_path):
    row = made.message()
    states = row.tca, row.primary.state, row.secondary.state, np.eye(3), np.eye(3)
    public = {name: getattr(package, name) for package in (analysis, formats, outputs) for name in package.__all__}
    own = {"library": read_files([TLE]), "scenario": example("cdm"), "result": planned("cdm"), "states": states}
    return (
        public
        | own
        | {
            "np": np,
            "datetime": datetime,
            "date": date,
            "timedelta": timedelta,
            "folder": tmp_path,
            "TLE": TLE,
            "CDM": CDM,
            "NOON": NOON,
        }
    )


SAME = {
    "read_files([CDM]).conjunctions": [
        "read_files(str(CDM)).conjunctions",
        "read_files(CDM).conjunctions",
        "read_files(CDM.parent.glob(CDM.name)).conjunctions",
        "read_files(np.array([str(CDM)])).conjunctions",
        "read_text(CDM.read_bytes(), str(CDM)).conjunctions",
        "read_text(CDM.read_text().splitlines(True), CDM).conjunctions",
    ],
    "select(library, '13777', ['2828'])": [
        "select(library, 13777, [2828])",
        "select(library, 13777, 2828)",
        "select(library, '13777', '2828')",
        "select(library, np.int64(13777), np.array([2828]))",
        "select(library, 13777.0, {2828})",
        "select(library, 'iras', None)",
    ],
    "Search(NOON, 1.5, 5000.0, (1.0, 2.0, 3.0))": [
        "Search(datetime(2020, 1, 29, 12), timedelta(hours=36), '5 km', [1, 2, 3])",
        "Search('29 Jan 2020 12:00', '36h', np.float32(5000), np.array([1, 2, 3]))",
        "Search(np.datetime64('2020-01-29T12:00:00.000000000'), np.float64(1.5), 5000, (1, 2, 3))",
    ],
    "library.approaches('13777', '2828', Search(NOON))": [
        "library.approaches(13777, 2828, Search('2020-01-29T12:00'))"
    ],
    "library.elements_at('13777', NOON)": ["library.elements_at(13777, date(2020, 1, 29))"],
    "element_covariance(library, '13777', NOON).tolist()": [
        "element_covariance(library, 13777, np.datetime64('2020-01-29T12')).tolist()"
    ],
    "finish(screen(library, ['13777']))": ["finish(screen(library, 13777))", "finish(screen(library, '13777'))"],
    "scenario.with_settings({'lead': '7200s', 'epsilon': 0.5, 'seed': 3, 'energy_weights': (1, 2, 3)})": [
        "scenario.with_settings({'lead': timedelta(hours=2), 'epsilon': np.float32(0.5), 'seed': np.int8(3), "
        "'energy_weights': np.arange(1, 4)})",
        "scenario.with_settings({'lead': 7200, 'epsilon': '50%', 'seed': 3.0, 'energy_weights': [1, 2, 3]})",
    ],
    "scenario.with_settings({'burn_at': '3600s, 7200s', 'attached_ids': '25544'})": [
        "scenario.with_settings(burn_at=[3600, timedelta(hours=2)], attached_ids=25544)",
        "scenario.with_settings({'burn_at': np.array([3600, 7200])}, attached_ids=[25544])",
    ],
    "list(figures(finish(compare(scenario, 'solver'))))": ["list(figures([result, result]))"],
    "list(figures(result.outcomes[0].before))": ["list(figures([result.outcomes[0].before]))"],
    "replan_from(result, NOON)": [
        "replan_from([result], '2020-01-29 12:00', [])",
        "replan_from(result, NOON, read_files(CDM).conjunctions[:0])",
    ],
    "Burn(start=NOON, dv_rtn_m_s=(0, 1, 0))": ["Burn(start=np.datetime64('2020-01-29T12'), dv_rtn_m_s=np.eye(3)[1])"],
    "Scenario(conjunctions=scenario.conjunctions[:1])": ["Scenario(conjunctions=scenario.conjunctions[0])"],
    "finish(study(scenario, 'epsilon', (0.05, 0.01), 1))": [
        "finish(study(scenario, 'Epsilon', np.array([0.05, 0.01]), np.int64(1)))"
    ],
    "result.burns": ["finish(plan(load_example('cdm'))).burns", "finish(plan(list(scenario.conjunctions))).burns"],
}


@pytest.mark.parametrize(("usual", "natural"), [(usual, natural) for usual in SAME for natural in SAME[usual]])
def test_a_natural_call_gives_what_the_usual_one_does(names, usual, natural):
    assert eval(natural, names) == eval(usual, names)


@pytest.mark.parametrize(
    "call",
    [
        *("read_files(None)", "read_files(5)", "read_files('')", "read_files([[CDM]])", "read_files('/no/such.cdm')"),
        *("read_text(CDM)", "read_text(None)", "read_text(5)", "load_project(None)", "load_example(3)"),
        *("save_project(library, folder / 'p')", "save_project(result, 7)", "save_project(result, folder)"),
        *("select(str(TLE))", "select(library, [13777, 2828])", "select(library, 1)", "select(library, search=7)"),
        *("plan(library)", "plan(None)", "plan(result)", "plan(Scenario())", "plan(scenario, search=Search())"),
        *("plan(scenario, catalogue=TLE)", "plan(scenario, catalogue=read_files(CDM))", "assess('cdm')"),
        *("assess(scenario, executor=4)", "verify(plan(scenario))", "verify(scenario)", "verify(result, 0)"),
        *("verify(result, 'many')", "rescreen(result, TLE)", "price_of_robustness(scenario)", "finish(scenario)"),
        *("finish(plan(scenario), 3)", "screen(library)", "screen(library, 42)", "screen(scenario, 13777)"),
        *("study(scenario, 'colour')", "study(scenario, 'epsilon', [2])", "study(scenario, 'epsilon', seeds=0)"),
        *("study(scenario, 'lead')", "study(scenario, 'epsilon', [None])", "study(scenario, None)"),
        *("compare(scenario, 'epsilon')", "compare(scenario, 'propagator', ['best'])", "compare(scenario, 3)"),
        *("replan_from(result, 5)", "replan_from(result, 'soon')", "replan_from(scenario, NOON)"),
        *("replan_from(plan(scenario), NOON)", "replan_from(result, NOON, CDM)", "find_targets(library, 9)"),
        *("element_covariance(library, 13777, 1e9)", "element_covariance(library, None, NOON)"),
        *("Search(days='soon')", "Search(days=None)", "Search(5)", "Search(box_rtn_m=5)", "Search(days=np.nan)"),
        *("Scenario(conjunctions=5)", "Scenario(epsilon=0.1)", "Scenario(scenario.conjunctions)", "Project()"),
        *("Burn(start=NOON, dv_rtn_m_s=1)", "scenario.with_settings('epsilon')", "scenario.with_settings({1: 2})"),
        *("scenario.with_settings({'epsilon': np.nan})", "scenario.with_settings({'model': 3})"),
        *("scenario.with_settings({'lead': -5})", "result.outcomes[0].after.risk('best')", "open_executor(workers=-1)"),
        *("library.approaches(13777, 2828, 7)", "library.elements_at(13777, 'noon')"),
        *("conjunction_from_states(3, *states[1:])", "conjunction_from_states(*states, hbr_m=-1)"),
        *("conjunction_from_states(*states, hbr_m='ten')", "conjunction_from_states(*states[:4], np.ones(3))"),
        *("conjunction_from_states(*states[:4], np.tri(3))", "conjunction_from_states(*states[:4], -np.eye(3))"),
        *("conjunction_from_states(*states[:4], None)", "conjunction_from_states(NOON, states[1] / 1e3, *states[2:])"),
        "conjunction_from_states(NOON, states[1][:3], *states[2:])",
        "conjunction_from_states(NOON, states[1] + np.append(states[1][3:], [0, 0, 0]), *states[2:])",
        *("plan(scenario, library)", "plan(scenario.with_settings(lead='400d'))", "assess(scenario, known=[])"),
        *("plan(scenario.with_settings(longitude_box_deg=0.1))", "rescreen(result, read_files(CDM))"),
        *("screen(library, 13777, shift=3)", "replan_from(result, NOON, (), ['no'])"),
        *("figures(scenario)", "figures(5)", "write_report(scenario, folder / 'r.pdf')", "show(library)"),
        *("write_report(result, folder / 'r.doc')", "save_view(result, folder / 'v.png', 5)"),
        *(
            "export_ephemeris(result, folder / 'e.oem', days=-1)",
            "export_ephemeris(result, folder / 'e.oem', colour='')",
        ),
        "export_ephemeris(result, folder / 'e.oem', preset='mine')",
    ],
)
def test_what_cannot_work_raises_input_error_at_the_call(names, call):
    with pytest.raises(InputError) as caught:
        eval(call, names)
    assert 15 < len(str(caught.value)) < 2500 and "pydantic" not in str(caught.value)


def test_a_program_that_catches_pydantics_error_still_does():
    with pytest.raises(ValidationError):
        Scenario(conjunctions=5)


RECORDS = [
    kind
    for kind in (*(getattr(analysis, name) for name in analysis.__all__), Project)
    if inspect.isclass(kind) and (issubclass(kind, BaseModel) or dataclasses.is_dataclass(kind))
]


@pytest.mark.parametrize("kind", RECORDS)
def test_every_field_of_a_public_record_is_documented(kind):
    fields = kind.model_fields if issubclass(kind, BaseModel) else [field.name for field in dataclasses.fields(kind)]
    documented = re.findall(r"^\s+(\w+): \S", "\n".join(base.__doc__ or "" for base in kind.__mro__), re.MULTILINE)
    assert not {*fields} - {*documented}


def test_whatever_a_script_may_print_is_short(names):
    result, library = names["result"], names["library"]
    every = [result, library, library.element_sets[0], Project(scenario=result.scenario, result=result), Search()]
    every += [*dict(result).values(), *dict(result.outcomes[0].after).values(), *result.checks, result.burns[0]]
    every += [finish(analysis.screen(library, 13777)), *analysis.plan(result.scenario, live=True)]
    for value in (value for value in every if not isinstance(value, tuple)):
        assert len(repr(value)) < 500 and len(str(value)) < 500, type(value)
    assert repr(result).startswith("<Result safe: 1 burn of ")


def test_states_and_covariances_give_the_figures_of_their_cdm():
    (cdm,) = read_files(CDM).conjunctions
    (expected,) = finish(assess(select(read_files(CDM))))
    for size in (3, 6):
        covariances = (np.array(body.covariance_rtn_m)[:size, :size] for body in (cdm.primary, cdm.secondary))
        row = conjunction_from_states(cdm.tca, cdm.primary.state, list(cdm.secondary.state), *covariances, cdm.hbr_m)
        (assessed,) = finish(assess(row))
        assert assessed.pc == pytest.approx(cdm.stated_pc, rel=1e-4) and "invented" in codes(assessed)
        assert assessed.risk("moment") == pytest.approx(expected.risk("moment"), rel=1e-3) and not assessed.cautions


def test_one_invented_conjunction_marks_its_whole_scenario():
    real = made.message()
    states = real.primary.state, real.secondary.state, np.eye(3), np.eye(3)
    what_if = conjunction_from_states(real.tca, *states, primary_id=real.primary.id)
    assert all(row.invented for row in Scenario(conjunctions=[real, what_if]).conjunctions)
    result = finish(plan(Scenario(conjunctions=real).but(conjunctions=(real, what_if))))
    assert all(outcome.after.conjunction.invented for outcome in result.outcomes)


def test_a_satellite_that_cannot_be_in_both_places_gets_a_caution():
    first = made.message()
    later = first.but(tca=first.tca + timedelta(minutes=48), secondary=first.secondary.but(id="99"))
    assert "satellite_states_disagree" in codes(finish(plan([first, later])), "caution")
    assert "satellite_states_disagree" not in codes(planned("ten-threats"))


def test_a_zero_covariance_of_the_other_object_is_never_clear():
    row = made.message(radial_m=900.0)
    made_row = conjunction_from_states(row.tca, row.primary.state, row.secondary.state, np.eye(3), np.zeros((3, 3)))
    assert finish(assess(made_row))[0].level != "clear"


def test_a_plan_against_a_catalogue_is_the_commands(cli, tmp_path):
    crossing = made.crossing_set(20, 2, (60.0, 0.0, 0.0)), made.crossing_set(21, 3, (3000.0, 0.0, 0.0))
    path, search = made.omm_file(tmp_path / "catalogue.json", made.SATELLITE_SET, *crossing), Search(days=2)
    library = read_files(path)
    result = finish(plan(finish(analysis.find_targets(library, 1, search)), catalogue=library))
    said = cli("plan", path, "--primary", "1", "--days", "2", "--whole-catalogue", "--json")[1]
    assert (result.status, result.delta_v_m_s, result.catalogue.objects) == (
        "safe",
        said["delta_v_m_s"],
        said["catalogue"]["objects"],
    )
    assert result.evaluation.check("catalogue").outcome == "passed"


def test_figures_an_ephemeris_and_a_project_come_from_a_result(cli, tmp_path):
    result = planned("cdm")
    figures = outputs.figures(result)
    assert list(figures) == ["encounter-plane", "distance", "thrust", "risk"] and isinstance(figures["risk"], Figure)
    assert figures["thrust"].axes[1].lines[0].get_ydata()[-1] == pytest.approx(1e3 * result.delta_v_m_s)
    assert list(outputs.figures(result.outcomes[0].before)) == ["encounter-plane", "pc-against-scale"]
    save_project(result, tmp_path / "p.debris")
    assert load_project(str(tmp_path / "p.debris")).result.burns == result.burns
    outputs.export_ephemeris(result, tmp_path / "ours.oem", days=timedelta(days=1), step_s=120)
    cli("ephemeris", tmp_path / "p.debris", "--days", "1", "--step", "120", "--save", tmp_path / "theirs.oem")
    ours, theirs = (read_files(tmp_path / name).ephemerides[0] for name in ("ours.oem", "theirs.oem"))
    assert ours.is_candidate and np.array_equal(ours.states, theirs.states)
    assert np.isfinite(ours.states_at(ours.start.replace(tzinfo=None), [60, 120])).all()
