"""What a front end calls to export a satellite's ephemeris."""

from debrisgui.formats.submission.providers import NO_PROVIDER, PROVIDERS
from debrisgui.formats.submission.submission import FORMATS, Request, Submission, prepare_submission
from debrisgui.formats.submission.texts import Contact
from debrisgui.studies.ephemeris.export import satellite_to_export

__all__ = [
    "FORMATS",
    "NO_PROVIDER",
    "PROVIDERS",
    "Contact",
    "Request",
    "Submission",
    "prepare_submission",
    "satellite_to_export",
]
