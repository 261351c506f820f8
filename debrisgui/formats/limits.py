"""The limits of the readers. They are set for 2 GB of address space, which a project near its limit can exceed."""

from debrisgui.common.errors import InputError

MOST_FILE_BYTES = 200_000_000  # an archive's member too
MOST_PROJECT_BYTES = 1_000_000_000  # release 0.1 saved and opened projects this large
MOST_PAGE_BYTES = 50_000_000  # HTML parses ten times slower than the rest
MOST_EXPANDED_BYTES = 500_000_000
MOST_MEMBERS = 50_000
MOST_LAYERS = 4
MOST_ELEMENT_SETS = 600_000
MOST_CDMS = 30_000
MOST_STATES = 3_000_000  # of ephemerides; a covariance on a line of its own counts as one
MOST_NESTING = 64
MOST_FIELDS = 100_000
HEAD_BYTES = 1_000_000


class LimitError(InputError):
    """A file that is beyond a limit, and so is refused whole."""


def too_large(source: str, most_bytes: int) -> LimitError:
    """The error for a file of more than `most_bytes`."""
    return LimitError(f"{source}: is larger than the limit of {most_bytes / 1e6:,g} MB. Split it into smaller files.")


def too_deep(source: str) -> LimitError:
    """The error for XML or JSON of more than `MOST_NESTING` levels."""
    return LimitError(f"{source}: is nested deeper than the limit of {MOST_NESTING} levels.")


def too_many_fields(source: str) -> LimitError:
    """The error for a message of more than `MOST_FIELDS`."""
    return LimitError(f"{source}: has a message of more than the limit of {MOST_FIELDS:,} fields.")


def too_many_states(source: str) -> LimitError:
    """The error for ephemerides of more than `MOST_STATES`."""
    return LimitError(f"{source}: holds more than the limit of {MOST_STATES:,} states. Split it into smaller files.")


class Allowance:
    """What is left of the limits that hold for one file, with all that is packed in it."""

    def __init__(self, source: str) -> None:
        self._source = source
        self._bytes = self._members = self._element_sets = self._cdms = self._states = 0

    def _refuse(self, what: str) -> LimitError:
        return LimitError(f"{self._source}: {what}. Split it into smaller files.")

    def expand(self, size_bytes: int) -> None:
        """Count bytes that come out of an archive."""
        self._bytes += size_bytes
        if self._bytes > MOST_EXPANDED_BYTES:
            raise self._refuse(f"expands to more than the limit of {MOST_EXPANDED_BYTES / 1e6:,g} MB")

    def add_members(self, count: int) -> None:
        """Count members of an archive."""
        self._members += count
        if self._members > MOST_MEMBERS:
            raise self._refuse(f"holds more than the limit of {MOST_MEMBERS:,} files")

    def expect_element_sets(self, count: int) -> None:
        """Refuse before the work of reading them."""
        if self._element_sets + count > MOST_ELEMENT_SETS:
            raise self._refuse(f"holds more than the limit of {MOST_ELEMENT_SETS:,} element sets")

    def add_element_set(self) -> None:
        """Count an element set."""
        self.expect_element_sets(1)
        self._element_sets += 1

    def add_states(self, count: int) -> None:
        """Count states of an ephemeris."""
        self._states += count
        if self._states > MOST_STATES:
            raise too_many_states(self._source)

    def add_cdm(self) -> None:
        """Count a CDM."""
        self._cdms += 1
        if self._cdms > MOST_CDMS:
            raise self._refuse(f"holds more than the limit of {MOST_CDMS:,} CDMs")
