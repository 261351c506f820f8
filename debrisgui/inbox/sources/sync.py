"""An operator's CDMs from Space-Track."""

from datetime import UTC, datetime

from debrisgui.common.errors import InputError, ResourceError
from debrisgui.common.progress import Work
from debrisgui.common.times import format_utc, parse_utc, seconds_between
from debrisgui.domain.gaps import findings_of
from debrisgui.formats.reading import text_part
from debrisgui.formats.services.request_log import Limit
from debrisgui.formats.services.space_track import NotDueError, SpaceTrack, last_number
from debrisgui.inbox.sources.files import Added, document_in
from debrisgui.inbox.store.database import Inbox
from debrisgui.inbox.store.messages import keep_documents
from debrisgui.inbox.store.problems import LAST_SYNC, note_source
from debrisgui.inbox.store.summaries import catch_up

PAGE_ROWS = 500
_SOURCE = "Space-Track"
_TURN = Limit("all CDMs", 1, 8 * 3600.0), "a download of all CDMs"
_PAST_DAYS = 7


def _keep_page(inbox: Inbox, text: str, source: str, added: Added) -> None:
    part = text_part(text, source)
    document = document_in(part)
    new = len(keep_documents(inbox, [document]))
    added.new, added.known = added.new + new, added.known + len(document.conjunctions) - new
    added.findings += part.library.findings
    if skipped := [record.text for record in findings_of(part.library.skipped)]:
        note_source(inbox, source, problem=" ".join(skipped[:5]))


def _pages(inbox: Inbox, session: SpaceTrack, added: Added) -> Work[None]:
    """Fetch and store each page.

    It is stored with the id at which the next starts, so an interruption loses nothing.
    """
    cursor, unfinished = f"last CDM of {session.key}", f"unfinished sync of {session.key}"
    turn, last = None if inbox.note(unfinished) else _TURN, int(inbox.note(cursor) or 0)
    if turn:
        session.check_due(*turn)
        inbox.set_note(unfinished, "yes")
        note_source(inbox, _SOURCE, problem="The last sync with Space-Track did not finish. Sync again to go on.")
    wanted = {"tca": f">now-{_PAST_DAYS}", "orderby": "cdm_id asc", "limit": PAGE_ROWS}
    while True:  # to an empty page, since the service may send fewer than were asked for
        text, rows = yield from session.query("cdm", turn, cdm_id=f">{last}", **wanted)
        if not rows:
            break
        turn, last = None, last_number(rows, "CDM_ID", last)
        with inbox.changing():
            _keep_page(inbox, text, f"Space-Track CDMs up to {last}.json", added)
            inbox.set_note(cursor, str(last))
    session.count(_TURN[0])
    with inbox.changing():
        inbox.set_note(unfinished, "")
        inbox.set_note(LAST_SYNC, format_utc(datetime.now(UTC), 0))
        note_source(inbox, _SOURCE)


def sync_cdms(inbox: Inbox, session: SpaceTrack) -> Work[Added]:
    """Add the CDMs that have come since the last sync. One that broke off goes on at once, and a new one in 8 hours.

    Raises `NotDueError` until then. Any other failure stays among the inbox's problems until a sync succeeds.
    """
    added = Added()
    try:
        yield from _pages(inbox, session, added)
    except NotDueError:
        last = inbox.note(LAST_SYNC)
        if not last or seconds_between(parse_utc(last), datetime.now(UTC)) > _TURN[0].span_s:
            note_source(inbox, _SOURCE, problem="This inbox is not synced, since another took the account's turn.")
        raise
    except ResourceError:
        raise
    except InputError as error:
        note_source(inbox, _SOURCE, problem=f"The last sync did not finish. {error}")
        kept = f" {added.words} Sync again to go on from there." if added.new else ""
        raise InputError(f"{error}{kept}") from None
    yield from catch_up(inbox)
    return added
