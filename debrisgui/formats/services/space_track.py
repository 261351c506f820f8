"""A session with Space-Track, through the `spacetrack` package, within the service's limits.

The package counts requests only while it runs, and sleeps where it cannot be stopped. So every request that it makes,
logins included, first passes our own record on disk.
"""

import hashlib
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import httpx2
from spacetrack import AuthenticationError, SpaceTrackClient

from debrisgui import __version__
from debrisgui.common import right_of_way
from debrisgui.common.errors import InputError
from debrisgui.common.home import data_folder
from debrisgui.common.progress import Progress, Work
from debrisgui.domain import units
from debrisgui.formats.services.back_off import read_hold, start_hold
from debrisgui.formats.services.request_log import Limit, RequestLog
from debrisgui.formats.services.space_track_account import Account
from debrisgui.formats.syntax.fields import keyed
from debrisgui.formats.syntax.text import one_line
from debrisgui.formats.unusable import server_error

URL = "https://www.space-track.org/"
_EVERY_REQUEST = (Limit("any", 29, 61.0), Limit("any", 299, 3601.0))  # "less than" 30 a minute and 300 an hour
_BREACH = "violated your query rate limit"
_AFTER_BREACH_S = 15 * 60.0
_LONGEST_PAUSE_S = 90.0
_TIMEOUT_S = 120.0
_QUOTED = 300
Row = dict[str, Any]


class NotDueError(InputError):
    """The service's limits do not allow this download yet. Nothing is wrong."""


class _PauseError(Exception):
    def __init__(self, wait_s: float) -> None:
        self.wait_s = wait_s


def _address() -> str:
    address = os.environ.get("DEBRISGUI_SPACETRACK_URL") or URL
    parts = urlsplit(address)
    if parts.scheme != "https" and parts.hostname not in ("127.0.0.1", "localhost", "::1"):
        raise InputError(f"DEBRISGUI_SPACETRACK_URL is {address}. A password is sent only over https.")
    return address


class SpaceTrack:
    """One account's session. It logs in at its first query, and again if the login has expired."""

    def __init__(self, account: Account) -> None:
        address = _address()
        self.key = hashlib.sha256(f"{address} {account.user.casefold()}".encode(errors="replace")).hexdigest()[:12]
        self.folder: Path = data_folder() / "space-track" / self.key
        self._account, self._log, self._hold = account, RequestLog(self.folder / "requests.json"), self.folder / "hold"
        self._turn: tuple[Limit, str] | None = None
        hooks: Any = {"request": [self._before_request], "response": [self._after_response]}
        http = httpx2.Client(timeout=_TIMEOUT_S, event_hooks=hooks, headers={"User-Agent": f"debrisgui/{__version__}"})
        self._client = SpaceTrackClient(
            account.user, account.password, address, httpx_client=http, cache_path=self.folder
        )

    def close(self) -> None:
        """Log out, if the limits and the service allow it. A session ends by itself after two hours."""
        self._turn = None
        with suppress(httpx2.HTTPError, _PauseError, InputError):
            self._client.close()

    def _not_due(self, what: str, limit: Limit, wait_s: float) -> NotDueError:
        return NotDueError(
            f"Space-Track allows {what} once in {units.span(limit.span_s)}. The next is due in {units.span(wait_s)}."
        )

    def check_due(self, limit: Limit, what: str) -> None:
        """Raise `NotDueError` unless this download's own limit allows it."""
        if wait_s := self._log.wait_s([limit]):
            raise self._not_due(what, limit, wait_s)

    def count(self, limit: Limit) -> None:
        """Count a download that was resumed, unless its start is still counted."""
        self._log.claim([limit])

    def _before_request(self, request: httpx2.Request) -> None:
        if (hold := read_hold(self._hold)) and hold.left_s:
            raise InputError(f"{hold.answer} It is left alone for another {units.span(hold.left_s)}.")
        if wait_s := self._log.claim(_EVERY_REQUEST):
            raise _PauseError(wait_s)
        if self._turn and "/query/" in request.url.path:  # so that a failed login does not use the turn up
            (limit, what), self._turn = self._turn, None
            if wait_s := self._log.claim([limit]):
                raise self._not_due(what, limit, wait_s)

    def _after_response(self, response: httpx2.Response) -> None:
        if response.status_code == 429 or (response.status_code == 500 and _BREACH.encode() in response.read()):
            words = "Space-Track says that this account has exceeded its rate limit; another program may be using it."
            start_hold(self._hold, words, _AFTER_BREACH_S)
            raise InputError(f"{words} It is left alone for {units.span(_AFTER_BREACH_S)}.")

    def _failure(self, cause: str) -> InputError:
        """A server's words may echo what it was sent."""
        secret = self._account.password
        for form in (secret, json.dumps(secret)[1:-1], str(httpx2.QueryParams(x=secret))[2:]):
            cause = cause.replace(form, "(password)")
        return InputError(one_line(cause)[:_QUOTED].rstrip(".") + ".")

    def _ask(self, kind: str, predicates: dict[str, Any]) -> tuple[str, list[Row]]:
        try:
            text = self._client.generic_request(kind, **predicates, format="json")
            rows = json.loads(text)
        except AuthenticationError:
            raise InputError(f"Space-Track refused the login of {self._account.user}. Check the password.") from None
        except httpx2.HTTPStatusError as error:
            status = error.response.status_code
            if status in (401, 403):
                raise InputError(
                    f"Space-Track does not let {self._account.user} see its {kind} data ({status})."
                ) from None
            raise self._failure(f"Space-Track answered {status}: {error.response.text}") from None
        except httpx2.HTTPError as error:
            raise self._failure(f"Space-Track cannot be reached: {error or type(error).__name__}") from None
        except InputError:
            raise
        except (ValueError, TypeError, KeyError) as error:
            raise self._failure(f"Space-Track's answer cannot be read: {error}") from None
        for row in rows if isinstance(rows, list) else [rows]:
            if isinstance(row, dict) and len(row) < 5 and server_error(keyed(row)):
                raise self._failure(f"Space-Track answered with an error: {json.dumps(row)}")
        if not (isinstance(rows, list) and all(isinstance(row, dict) for row in rows)):
            raise self._failure(f"Space-Track's answer is no list of records: {text}")
        return text, rows

    def query(self, kind: str, turn: tuple[Limit, str] | None = None, **predicates: Any) -> Work[tuple[str, list[Row]]]:
        """The JSON text of one query, and its records. `turn` is a limit of its own, and what to call it."""
        if turn:
            self.check_due(*turn)
        self._turn = turn
        while True:
            yield Progress(0.0, "Asking Space-Track")
            try:
                return self._ask(kind, predicates)
            except _PauseError as pause:
                if pause.wait_s > _LONGEST_PAUSE_S:
                    raise InputError(
                        f"Space-Track's hourly limit of requests is reached. Try again in {units.span(pause.wait_s)}."
                    ) from None
            while wait_s := self._log.wait_s(_EVERY_REQUEST):
                right_of_way.rest(min(wait_s, 0.2))
                yield Progress(0.0, "Waiting, to keep within Space-Track's limit")


@contextmanager
def space_track(account: Account) -> Iterator[SpaceTrack]:
    """A session, which is closed afterwards."""
    session = SpaceTrack(account)
    try:
        yield session
    finally:
        session.close()


def last_number(rows: list[Row], key: str, before: int) -> int:
    """The greatest id on a page, from which the next goes on. A page that does not advance would repeat for ever."""
    try:
        last = max(int(row[key]) for row in rows)
    except (KeyError, TypeError, ValueError):
        raise InputError(f"Space-Track's records lack their {key}, so they cannot be paged through.") from None
    if last <= before:
        raise InputError(f"Space-Track sent the records up to {key} {last} again, in place of the next.")
    return last
