"""The Space-Track account. Its password is in the environment or the system's keyring, and in none of our files."""

import os
from contextlib import suppress
from dataclasses import dataclass, field

import keyring
from keyring.errors import KeyringError

from debrisgui.common.errors import InputError
from debrisgui.common.home import data_folder
from debrisgui.formats.atomic import make_folder, write_atomic

_SERVICE = "debrisgui Space-Track"
USER_VARIABLE, PASSWORD_VARIABLE = "SPACETRACK_USER", "SPACETRACK_PASSWORD"


@dataclass(frozen=True)
class Account:
    """A login. No text that is made of it shows the password."""

    user: str
    password: str = field(repr=False)


def known_user() -> str:
    """The user name in the environment, or else the one that was last remembered; empty if there is neither."""
    with suppress(OSError, UnicodeError):
        return os.environ.get(USER_VARIABLE) or (data_folder() / "space-track" / "user").read_text("utf-8").strip()
    return ""


def known_account(user: str = "") -> Account:
    """The login of this user, or of the known one. Raises `InputError` if it is not at hand."""
    user, password = user or known_user(), os.environ.get(PASSWORD_VARIABLE)
    with suppress(KeyringError):
        password = password or (keyring.get_password(_SERVICE, user) if user else None)
    if not (user and password):
        raise InputError(
            f"No Space-Track login is at hand. Keep one in the system's keyring with `debrisgui inbox login`, "
            f"or set {USER_VARIABLE} and {PASSWORD_VARIABLE}."
        )
    return Account(user, password)


def remember(account: Account) -> None:
    """Put the password in the system's keyring, and note the user name."""
    try:
        keyring.set_password(_SERVICE, account.user, account.password)
    except KeyringError:
        raise InputError(
            f"This system has no keyring that takes the password, so it is not kept. Set {USER_VARIABLE} and "
            f"{PASSWORD_VARIABLE} in its place."
        ) from None
    folder = data_folder() / "space-track"
    make_folder(folder)
    write_atomic(folder / "user", account.user)
