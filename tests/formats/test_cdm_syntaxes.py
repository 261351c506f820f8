import pytest

from debrisgui.formats import read_text
from tests import made

MESSAGE = made.message(originator="SOME CENTRE", ephemeris="MEME_1_OBJ_0700000_special_mnvr01")


@pytest.mark.parametrize("syntax", ["kvn", "xml", "json", "csv"])
def test_a_message_reads_the_same_in_every_syntax(syntax):
    library = read_text(made.cdm_texts(MESSAGE)[syntax])
    (read,) = library.conjunctions
    assert (read.tca, read.created, read.originator, read.hbr_m) == (MESSAGE.tca, MESSAGE.created, "SOME CENTRE", 10)
    assert read.hypothetical and not read.notes and not library.warnings
    for ours, given in ((read.primary, MESSAGE.primary), (read.secondary, MESSAGE.secondary)):
        assert ours.state == pytest.approx(given.state, abs=1e-6)
        assert (ours.id, ours.covariance_rtn_m, ours.ephemeris_name) == (
            given.id,
            given.covariance_rtn_m,
            given.ephemeris_name,
        )
