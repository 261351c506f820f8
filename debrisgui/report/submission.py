"""An ephemeris to submit, in words."""

from debrisgui.common.times import format_utc
from debrisgui.domain import units
from debrisgui.domain.attitude import is_by_attitude, spans_words
from debrisgui.domain.burn_changes import change_words
from debrisgui.formats.submission.submission import FORMATS, Submission
from debrisgui.orbits.elements import object_label


def submission_sentence(submission: Submission) -> str:
    """What the file holds, and where its orbit comes from."""
    export, title = submission.export, FORMATS[submission.request.format].title
    burns = f"with {units.count(len(export.burns), 'burn')} added" if export.burns else "with no burn added"
    burns = f"with {spans_words(export.burns)} added" if is_by_attitude(export.burns) else burns
    if export.result and (changes := export.result.scenario.maneuver.changes):
        burns += f", and the order to {' and to '.join(map(change_words, changes))}"
    return (
        f"{'A candidate' if export.is_candidate else 'An operational'} {title} ephemeris of "
        f"{object_label(export.id, export.name)}, from {format_utc(export.first, 0)} to {format_utc(export.last, 0)}, "
        f"{burns}. {export.notes[0]}"
    ) + (f" Its MESSAGE_ID is {submission.message_id}." if submission.request.is_for_tracss else "")
