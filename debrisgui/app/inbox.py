"""What a front end calls to fill, list and describe an inbox."""

from debrisgui.inbox import example, words
from debrisgui.inbox.alarms import Alarms, alarm_words, as_notification_body, notify_send
from debrisgui.inbox.deciding import BurnDueError, BurnUplinkedError, decide, dropped_plan, withdraw_latest
from debrisgui.inbox.entries import Entry, Listing
from debrisgui.inbox.export import export_inbox
from debrisgui.inbox.listing import entry_for, last_seen, list_events, mark_seen
from debrisgui.inbox.sources import folder
from debrisgui.inbox.sources.documents import stamp_of
from debrisgui.inbox.sources.files import Added, add_files
from debrisgui.inbox.sources.folder import WatchedFolder
from debrisgui.inbox.sources.importing.finding import is_export
from debrisgui.inbox.store.database import Inbox, NotWritableError, default_path, open_inbox
from debrisgui.inbox.store.decisions import Kind
from debrisgui.inbox.store.problems import LAST_SYNC, dismiss_problems
from debrisgui.inbox.store.profiles import keep_profile, known_satellites, named_profile, profiles_of, remove_profile
from debrisgui.inbox.store.summaries import Body
from debrisgui.inbox.view import Shown, View
from debrisgui.inbox.words import KINDS, alerts, calling_off_sentence, decision_sentence, withdrawal_sentence
from debrisgui.inbox.workspace import event_case
