from dataclasses import replace

import numpy as np

from debrisgui.analysis import Library, Scenario, Search, assess, finish, open_executor, screen
from debrisgui.assessment.assumed_covariance import errors_in_weather
from debrisgui.common.times import parse_utc
from debrisgui.formats import read_files
from debrisgui.orbits.precise.space_weather import ap_in_use
from debrisgui.studies.calibration.calibrate import calibrate
from debrisgui.uncertainty.element_errors.growth import normalised
from debrisgui.uncertainty.element_errors.history import cleaned
from debrisgui.uncertainty.element_errors.model import class_growth, shipped_model, with_floor
from debrisgui.uncertainty.element_errors.residuals import MOST_AGE_DAYS, Residuals
from debrisgui.uncertainty.element_errors.storms import storm_exposure
from debrisgui.uncertainty.element_errors.traits import traits_of
from tests.benchmarks.timing import best_s, report
from tests.histories import real_histories
from tests.support import REFERENCE

SETS = 100_000


def catalogue():
    library = read_files([REFERENCE / "screening" / "catalog.3le"])

    def screened():
        with open_executor() as executor:
            return finish(screen(library, ["52579"], Search(parse_utc("2023-09-05")), executor)).conjunctions

    def assessed(model):
        errors_in_weather.cache_clear()
        return finish(assess(Scenario(conjunctions=found).with_settings({"error_model": model})))

    def every_object():
        traits = traits_of(library.element_sets)
        growth, places = with_floor(class_growth(shipped_model(), traits), traits), np.arange(len(traits.year))
        ages_days = np.full(len(places), 3.0)
        exposure = storm_exposure(ap_in_use(), (traits.year - 1970) * 365.25, ages_days)
        return normalised(Residuals(places, places, ages_days, np.ones((3, len(places))), exposure), growth)

    screening_s, found = best_s(screened, 3)
    table_s, fitted_s = (best_s(lambda model=model: assessed(model))[0] for model in ("table", "fitted"))
    detail = f"{len(found)} rows"
    report(
        "The fitted model's share of a screening, over the table's",
        (fitted_s - table_s) / screening_s,
        detail,
        at_most=0.1,
    )
    whole_s = best_s(every_object)[0]
    report(
        "Every object's position covariance, as a share of a screening",
        whole_s / screening_s,
        f"{whole_s:.2f} s",
        at_most=0.1,
    )


def bare_sgp4(histories):
    """Each set's record, and one array call for its own epoch and the later ones."""
    for sets in histories:
        records = [each.satrec() for each in sets]
        whole, part = np.array([(each.jdsatepoch, each.jdsatepochF) for each in records]).T.copy()
        for begin, end in enumerate(np.searchsorted(whole + part, whole + part + MOST_AGE_DAYS).tolist()):
            records[begin].sgp4_array(whole[begin:end], part[begin:end])


def calibration():
    real = real_histories(REFERENCE).element_sets
    library = Library(real + tuple(replace(each, id=f"9{each.id:0>6}") for each in real[: SETS - len(real)]))
    histories = [cleaned(each).sets for each in library.by_id.values()]
    bare_s = best_s(lambda: bare_sgp4(histories), 3)[0]
    for what, refit in (("Calibrating 100,000 sets", False), ("The same with a refit, which is three fits", True)):
        ours_s = best_s(lambda refit=refit: finish(calibrate(library, shipped_model(), refit)), 2)[0]
        report(f"{what}, against bare SGP4", ours_s / bare_s, f"{ours_s:.1f} s", at_most=5)


def main():
    catalogue()
    calibration()
