from datetime import UTC, datetime

import pytest

from debrisgui.common.errors import InputError
from debrisgui.common.times import format_utc, parse_utc


@pytest.mark.parametrize(
    "text",
    [
        "2024-03-01T04:05:06.25Z",
        "2024-061T04:05:06.250000000",
        "2024-03-01 04:05:06,25",
        "2024-03-01t06:05:06.25+02:00",
    ],
)
def test_spellings_of_one_instant(text):
    assert parse_utc(text) == datetime(2024, 3, 1, 4, 5, 6, 250_000, tzinfo=UTC)


@pytest.mark.parametrize(
    "text", ["01/02/2024", "2023-366T00:00", "2024-02-30", "2024-01-01T00:00:75", "9999-12-31", ""]
)
def test_ambiguous_or_impossible_instants_are_refused(text):
    with pytest.raises(InputError, match="not a UTC time"):
        parse_utc(text)


def test_rounding_carries_into_the_next_day():
    assert format_utc(parse_utc("2023-12-31T23:59:59.9996")) == "2024-01-01T00:00:00.000Z"
