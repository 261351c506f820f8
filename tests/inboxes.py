"""Making and reading inboxes in tests."""

from datetime import UTC, datetime, timedelta

from debrisgui.analysis import finish
from debrisgui.app.inbox_tasks import in_view, view_now
from debrisgui.avoidance.planner import optimize
from debrisgui.common.times import system_clock
from debrisgui.domain.profile import Profile
from debrisgui.domain.result import result_of
from debrisgui.domain.scenario import scenario_of
from debrisgui.inbox.deciding import decide
from debrisgui.inbox.export import export_inbox
from debrisgui.inbox.listing import list_events
from debrisgui.inbox.sources.files import add_files
from debrisgui.inbox.store.database import open_inbox
from debrisgui.inbox.store.profiles import keep_profile
from debrisgui.inbox.view import View
from debrisgui.inbox.workspace import event_case
from tests import made

# Radial misses that put `made.message` at each level.
ACT, WATCH, CLEAR = 10.0, 44.0, 400.0


def this_week(message, tca=None):
    """A message moved in time, so that `made.TCA` is two days from the start of this hour."""
    tca = tca or datetime.now(UTC).replace(minute=0, second=0, microsecond=0) + timedelta(days=2)
    return message.but(tca=message.tca + (tca - made.TCA), created=message.created + (tca - made.TCA))


class Box:
    """An inbox in a folder. Times are hours from `made.TCA`, and None is now."""

    def __init__(self, folder, name="inbox.sqlite"):
        self.folder, self.path = folder, folder / name

    def add(self, *things):
        paths = [made.written(self.folder / "in", each)[0] if hasattr(each, "tca") else each for each in things]
        with open_inbox(self.path) as inbox:
            return finish(add_files(inbox, paths))

    def listing(self, at_h=None):
        with open_inbox(self.path, create=False) as inbox:
            return finish(
                list_events(finish(view_now(inbox, None if at_h is None else made.hours(at_h))), with_past=at_h is None)
            )

    def entry(self, at_h=None, debris=2):
        (entry,) = (each for each in self.listing(at_h).entries if each.summary.debris.id == str(debris))
        return entry

    def profile(self, object_id="1", **settings):
        with open_inbox(self.path) as inbox:
            keep_profile(inbox, Profile(object_id).changed(settings))

    def scenario(self, at_h, debris=2):
        return scenario_of(self.case(at_h, debris))

    def case(self, at_h, debris=2):
        shown = self.entry(at_h, debris).shown
        with open_inbox(self.path) as inbox:
            return event_case(View(inbox, made.hours(at_h), system_clock()), shown)

    def decide(self, at_h, kind, debris=2, note="", result=None, shown=None, was_not_executed=False):
        shown = shown or self.entry(at_h, debris).shown
        with open_inbox(self.path) as inbox:
            return decide(View(inbox, made.hours(at_h), system_clock()), shown, kind, note, result, was_not_executed)

    def plan_burn(self, at_h, debris=2):
        result = result_of(finish(optimize(self.case(at_h, debris))))
        self.decide(at_h, "burn_planned", debris, result=result)
        return result

    def export(self, name="export"):
        finish(in_view(self.path, None, lambda view: export_inbox(view, self.folder / name)))
        return self.folder / name

    def rows(self, query):
        with open_inbox(self.path) as inbox:
            return inbox.rows(query)
