from datetime import timedelta

import numpy as np
import pytest

from debrisgui.analysis import Search
from debrisgui.common.times import parse_utc
from debrisgui.formats import read_files, read_text
from debrisgui.formats.project.examples import EXAMPLES
from tests.support import rows


@pytest.mark.slow
def test_every_socrates_conjunction_is_reproduced(reference):
    table = rows(reference / "screening" / "socrates.csv")
    assert len(table) == 1000
    for row, lead_h in zip(table, np.random.default_rng(1).uniform(1, 6, 1000), strict=True):
        library = read_text("\n".join(row[f"tle{a}_line{b}"] for a in "12" for b in "12"))
        tca = parse_utc(row["tca_utc"])
        found = library.approaches(row["norad_1"], row["norad_2"], Search(tca - timedelta(hours=lead_h), 0.5, 5100))
        nearest = min(found, key=lambda each: abs(each.tca - tca))
        assert abs((nearest.tca - tca).total_seconds()) < 0.02, row
        assert nearest.miss_m == pytest.approx(float(row["range_km"]) * 1e3, abs=1), row


@pytest.mark.parametrize(
    ("name", "tca", "miss_m", "speed_m_s"),
    [
        ("iridium-cosmos", "2009-02-10T16:55:59.806Z", 583.9, 11647),
        ("iras-ggse4", "2020-01-29T23:39:35.700Z", 68.7, 14672),
    ],
)
def test_the_examples_published_passes(name, tca, miss_m, speed_m_s):
    library = read_files([EXAMPLES / f"{name}.tle"])
    (found,) = library.approaches(*library.by_id)
    assert abs((found.tca - parse_utc(tca)).total_seconds()) < 0.002
    assert (found.miss_m, found.speed_m_s) == (pytest.approx(miss_m, abs=0.1), pytest.approx(speed_m_s, abs=1))


def test_the_closest_is_given_even_beyond_the_threshold():
    library = read_files([EXAMPLES / "starlink-thea.tle"])
    (found,) = library.approaches(*library.by_id, Search(parse_utc("2024-01-12T16:00Z"), 1 / 24))
    assert found.miss_m == pytest.approx(13_600, abs=10)
