"""The caution on burns that were planned beside a catalogue, and not against it."""

from debrisgui.common.errors import InputError
from debrisgui.common.progress import Work
from debrisgui.domain import units
from debrisgui.domain.findings import finding, has, ranked
from debrisgui.domain.library import Library
from debrisgui.domain.result import Result
from debrisgui.domain.scenario import Scenario


def has_other_objects(library: Library, scenario: Scenario) -> bool:
    """Whether a library has orbits of objects that are in none of a scenario's conjunctions."""
    known = {body.id for each in scenario.conjunctions + scenario.others for body in (each.primary, each.secondary)}
    return any(each not in known for each in library.objects)


def with_unchecked_said(result: Result, library: Library) -> Result:
    """The result, with a caution if its burns, new or flown, were not screened against objects that the library has."""
    is_said = result.catalogue or result.rescreening or has(result.findings, "catalogue_unchecked")
    if is_said or not (result.burns and has_other_objects(library, result.scenario)):
        return result
    remedy = "Plan against the whole catalogue to check them."
    if result.satellite.id not in library.objects:
        remedy = f"To check them, load an element set of {result.satellite.label} too."
    caution = finding("catalogue_unchecked", objects=units.count(len(library.objects), "object"), remedy=remedy)
    return result.but(findings=ranked([*result.findings, caution]))


def or_unchecked(in_catalogue: Work[Result], alone: Work[Result]) -> Work[Result]:
    """The first plan, or else the second with a caution. An old catalogue must not deny a message its plan."""
    try:
        return (yield from in_catalogue)
    except InputError as error:
        result = yield from alone
        return result.but(findings=ranked([*result.findings, finding("catalogue_unusable", cause=str(error))]))
