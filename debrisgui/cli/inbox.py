"""The inbox command's actions on events and profiles."""

import tempfile
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path

from debrisgui.app.application import Application
from debrisgui.app.files import check_output, forecast_json, json_text, load_project, plan_json, save_project
from debrisgui.app.inbox import (
    BurnDueError,
    BurnUplinkedError,
    Entry,
    Inbox,
    Listing,
    Shown,
    View,
    decide,
    default_path,
    dismiss_problems,
    dropped_plan,
    entry_for,
    event_case,
    example,
    export_inbox,
    keep_profile,
    list_events,
    mark_seen,
    named_profile,
    open_inbox,
    profiles_of,
    remove_profile,
    withdraw_latest,
    words,
)
from debrisgui.app.inbox_tasks import reasons_not_to_dismiss, view_now
from debrisgui.app.opening import opened_event
from debrisgui.app.studies import forecast_if_any
from debrisgui.cli import inbox_sources, terminal
from debrisgui.cli.inputs import assignments
from debrisgui.cli.output import say
from debrisgui.cli.status import EXIT_DONE, EXIT_NO_SAFE_PLAN
from debrisgui.cli.terminal import with_progress
from debrisgui.common.errors import InputError
from debrisgui.domain import typed, units
from debrisgui.domain.findings import ranked
from debrisgui.domain.profile import PROFILE_KEYS, Profile, profile_settings
from debrisgui.domain.result import Result
from debrisgui.domain.setting_words import in_words
from debrisgui.domain.settings import SETTINGS
from debrisgui.report.summary import Table


def _as_of(options: Namespace) -> datetime | None:
    if not options.as_of:
        return example.AS_OF if getattr(options, "example", False) else None
    with typed.about("--as-of", options.as_of):
        return typed.instant(options.as_of)


@contextmanager
def _existing(options: Namespace) -> Iterator[Inbox]:
    """Looking makes no file, so a mistyped path leaves nothing behind."""
    if not getattr(options, "example", False):
        with open_inbox(options.inbox, create=False) as inbox:
            yield inbox
        return
    say(example.DESCRIPTION, to_error=True)
    with tempfile.TemporaryDirectory() as folder:
        with_progress(example.make_example(path := Path(folder, "example.sqlite")))
        with open_inbox(path) as inbox:
            yield inbox


def _chosen(inbox: Inbox, options: Namespace) -> tuple[View, Shown]:
    view = with_progress(view_now(inbox, _as_of(options)))
    with typed.about("The event's number", options.event):
        number = typed.whole_number(options.event)
    return view, view.numbered(number)


def _table(entries: list[Entry], listing: Listing) -> str:
    return terminal.table_text(Table(words.COLUMNS, [words.cells(entry, listing) for entry in entries]))


def _alerts_text(entries: list[Entry]) -> str:
    alerts = (f"Event {entry.number}: {text}" for entry in entries for text in words.alerts(entry))
    return terminal.notes_text("Alerts", alerts)


def _list(options: Namespace) -> int:
    as_of = _as_of(options)
    with _existing(options) as inbox:
        if options.dismiss_problems:
            dismiss_problems(inbox)
        listing = with_progress(list_events(with_progress(view_now(inbox, as_of)), with_past=as_of is None))
        if options.json:
            print(json_text(words.listing_json(listing)), end="", flush=True)
        else:
            table = f"\n\n{_table(listing.entries, listing)}" if listing.entries else ""
            notes = _alerts_text(listing.entries) + terminal.findings_text(ranked(listing.findings))
            say(words.headline(listing) + table + notes)
        if options.mark_seen:
            mark_seen(inbox, listing.last_message)
    return EXIT_DONE


def _show(options: Namespace) -> int:
    with _existing(options) as inbox:
        view, shown = _chosen(inbox, options)
        entry, listing = with_progress(entry_for(view, shown))
        forecast = with_progress(forecast_if_any(event_case(view, shown)))
    if options.json:
        print(json_text(words.entry_json(entry) | {"forecast": forecast and forecast_json(forecast)}), end="")
        return EXIT_DONE
    say(
        _table([entry], listing)
        + terminal.notes_text("Alerts", words.alerts(entry))
        + terminal.notes_text("Cautions", entry.summary.cautions)
        + terminal.notes_text("Decisions", map(words.decision_sentence, entry.decisions))
        + terminal.wait_text(forecast)
    )
    return EXIT_DONE


def _plan(options: Namespace) -> int:
    if options.save:
        check_output(options.save, [options.inbox], is_project=True)
    with _existing(options) as inbox:
        view, shown = _chosen(inbox, options)
        application = Application(clock=lambda: view.now)
        application.take_in(opened_event(view, shown))
    result = with_progress(application.plan())
    assert isinstance(result, Result)
    if options.save:
        save_project(application.project(), options.save)
    if options.json:
        print(json_text(plan_json(result)), end="")
    else:
        say(terminal.plan_text(result))
    return EXIT_NO_SAFE_PLAN if result.status == "infeasible" else EXIT_DONE


def _check_harmless(entry: Entry) -> None:
    if reasons := reasons_not_to_dismiss(entry):
        raise InputError(f"Event {entry.number}: {' '.join(reasons)} To dismiss it, add --even-at-act.")


def _decide(options: Namespace) -> int:
    plan = load_project(options.plan).current().result if options.plan else None
    if options.plan and plan is None:
        raise InputError(f"{options.plan}: holds no current plan. Make one with plan --save.")
    with _existing(options) as inbox:
        view, shown = _chosen(inbox, options)
        if options.decision == "withdraw":
            say(words.withdrawal_sentence(withdraw_latest(view, shown)))
            return EXIT_DONE
        if options.decision == "dismiss" and not options.even_at_act:
            _check_harmless(with_progress(entry_for(view, shown))[0])
        try:
            events = decide(view, shown, options.decision.replace("-", "_"), options.note, plan, options.not_flown)
        except BurnDueError as error:
            raise InputError(f"{error} If it was, record burn-flown first. If not, add --not-flown.") from None
        except BurnUplinkedError as error:
            raise InputError(f"{error} If it is not on board, add --not-flown.") from None
        for event in events:
            pair = f"{event.summary.satellite.label} and {event.summary.debris.label}"
            say(f"Event {event.number}, {pair}. {words.decision_sentence(view.decisions_on(event)[-1])}")
        if (keeping := dropped_plan(view, shown)) is not None:
            say(words.calling_off_sentence(keeping))
        entries = with_progress(list_events(with_progress(view_now(inbox, view.as_of)))).entries
        own = [entry for entry in entries if entry.summary.satellite.id == events[0].summary.satellite.id]
        if alerts := _alerts_text(own):
            say(alerts.lstrip("\n"))
    return EXIT_DONE


def _show_profiles(profiles: list[Profile], options: Namespace) -> None:
    if options.json:
        each_json = [{"id": p.object_id, "name": p.name, "settings": profile_settings(p.as_settings)} for p in profiles]
        print(json_text({"profiles": each_json}), end="")
        return
    for profile in profiles:
        rows = [(str(SETTINGS[key].title), in_words(profile.as_settings, key), key) for key in PROFILE_KEYS]
        say(f"{profile.label}\n{terminal.table_text(Table((), list(rows)))}\n")
    if not profiles:
        say("No satellite has a profile. Give one with: debrisgui inbox profile ID --set mass_kg=…")


def _profile(options: Namespace) -> int:
    changes = assignments(options)
    if (changes or options.remove) and not options.satellite:
        raise InputError("Name the satellite whose profile is to change.")
    with open_inbox(options.inbox, create=bool(changes)) as inbox:
        if not options.satellite:
            _show_profiles(sorted(profiles_of(inbox).values(), key=lambda other: other.label), options)
            return EXIT_DONE
        with inbox.changing():
            profile = named_profile(inbox, options.satellite)
            if options.remove:
                remove_profile(inbox, profile.object_id)
            elif changes:
                keep_profile(inbox, profile := profile.or_new.changed(changes))
        if profile.object_id in profiles_of(inbox):
            _show_profiles([profile], options)
        else:
            say(f"{profile.label} has no profile, so it has the default settings.", to_error=options.json)
    return EXIT_DONE


def _export(options: Namespace) -> int:
    with _existing(options) as inbox:
        if options.event:
            from debrisgui.app.event_files import export_event

            with_progress(export_event(*_chosen(inbox, options), options.target))
            say(f"Wrote {options.target}")
        elif options.as_of:
            raise InputError("--as-of goes with --event. The whole inbox is exported as it is now.")
        elif not inbox.is_on_disk:
            raise InputError(f"{inbox.path}: there is no such inbox.")
        else:
            count = with_progress(export_inbox(with_progress(view_now(inbox)), options.target))
            say(f"Wrote {units.count(count, 'file')} to {options.target}")
    return EXIT_DONE


_ACTIONS: dict[str, Callable[[Namespace], int]] = {
    "add": inbox_sources.add,
    "list": _list,
    "show": _show,
    "plan": _plan,
    "decide": _decide,
    "profile": _profile,
    "export": _export,
    "watch": inbox_sources.watch,
    "sync": inbox_sources.sync,
    "login": inbox_sources.login,
}


def run_inbox(options: Namespace) -> int:
    """The inbox command. Returns the exit status."""
    options.inbox = options.inbox or default_path()
    return _ACTIONS[options.action](options)
