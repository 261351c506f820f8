"""The inbox's tables, as the steps that make each version of them from the one before.

A released step never changes. Times are Unix seconds. `documents`, `profiles`, `plans` and `decisions` are the user's
data. `readings`, `events`, `marks`, `primaries`, `answers` and each CDM's figures are worked out from those, and
are made again when the code that reads or assesses has changed.
"""

APPLICATION_ID = 0x44425249  # "DBRI"

_VERSION_1 = (
    "CREATE TABLE notes (name TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID",
    # A file or an archive's member, byte for byte, compressed by zlib.
    """CREATE TABLE documents (
        id INTEGER PRIMARY KEY, source TEXT NOT NULL, received_s REAL NOT NULL, read_by TEXT NOT NULL,
        content BLOB NOT NULL)""",
    # Ids rise in order of arrival. `place` counts the document's messages. The two objects are in sorted order.
    """CREATE TABLE messages (
        id INTEGER PRIMARY KEY AUTOINCREMENT, document INTEGER NOT NULL, place INTEGER NOT NULL,
        first_id TEXT NOT NULL, second_id TEXT NOT NULL, tca_s REAL NOT NULL, issued_s REAL NOT NULL,
        event INTEGER NOT NULL, basis TEXT, figures TEXT)""",
    "CREATE INDEX messages_by_pass ON messages (first_id, second_id, tca_s, issued_s)",
    "CREATE INDEX messages_by_event ON messages (event)",
    "CREATE INDEX messages_by_document ON messages (document)",
    "CREATE TABLE readings (message INTEGER PRIMARY KEY, conjunction TEXT NOT NULL)",
    # `summary` is null from a change until the event has been assessed again, and `revision` counts the changes.
    """CREATE TABLE events (
        id INTEGER PRIMARY KEY AUTOINCREMENT, first_id TEXT NOT NULL, second_id TEXT NOT NULL,
        first_tca_s REAL NOT NULL, last_tca_s REAL NOT NULL, first_issued_s REAL NOT NULL, last_issued_s REAL NOT NULL,
        last_message INTEGER NOT NULL, revision INTEGER NOT NULL DEFAULT 0, summary TEXT)""",
    "CREATE INDEX events_by_pair ON events (first_id, second_id, last_tca_s)",
    "CREATE INDEX events_by_second ON events (second_id)",
    "CREATE INDEX events_by_time ON events (last_tca_s, first_issued_s)",
    "CREATE INDEX events_to_assess ON events (id) WHERE summary IS NULL",
    # What else an object is known by: its international designator, or a provider's own number.
    """CREATE TABLE marks (
        mark TEXT NOT NULL, object_id TEXT NOT NULL, is_foreign INTEGER NOT NULL,
        PRIMARY KEY (mark, object_id)) WITHOUT ROWID""",
    "CREATE INDEX foreign_marks ON marks (object_id) WHERE is_foreign",
    "CREATE TABLE primaries (object_id TEXT PRIMARY KEY, name TEXT NOT NULL) WITHOUT ROWID",
    # `settings` is a JSON object, with the keys of --set.
    "CREATE TABLE profiles (object_id TEXT PRIMARY KEY, name TEXT NOT NULL, settings TEXT NOT NULL) WITHOUT ROWID",
    # `project` is a project file, compressed by zlib. The rest is of its new burns.
    """CREATE TABLE plans (
        id INTEGER PRIMARY KEY, object_id TEXT NOT NULL, start_s REAL, delta_v_m_s REAL NOT NULL,
        project BLOB NOT NULL)""",
    # Events can merge, so a decision belongs to whichever has its `message`. `known` is a JSON list of message ids,
    # and `profile` the satellite's settings at the time. `pc_with_burns` is the Pc with other events' burns then.
    """CREATE TABLE decisions (
        id INTEGER PRIMARY KEY, message INTEGER NOT NULL, kind TEXT NOT NULL, at_s REAL NOT NULL,
        recorded_s REAL NOT NULL, withdrawn_s REAL, note TEXT NOT NULL, level TEXT NOT NULL, pc REAL,
        known TEXT NOT NULL, profile TEXT NOT NULL, plan INTEGER, pc_with_burns REAL)""",
    "CREATE INDEX decisions_by_message ON decisions (message)",
    "CREATE INDEX decisions_with_plans ON decisions (plan) WHERE plan IS NOT NULL",
    "CREATE INDEX plans_by_time ON plans (start_s)",
    # Each file that was read, so that it is not read again until it changes, and any source that failed.
    """CREATE TABLE sources (
        name TEXT PRIMARY KEY, stamp TEXT NOT NULL, messages INTEGER NOT NULL, problem TEXT NOT NULL,
        is_dismissed INTEGER NOT NULL DEFAULT 0) WITHOUT ROWID""",
    "CREATE INDEX open_problems ON sources (name) WHERE problem != '' AND NOT is_dismissed",
    # The last answer to each question that takes a plan to answer, and a digest of what it rested on.
    "CREATE TABLE answers (question TEXT PRIMARY KEY, basis TEXT NOT NULL, answer TEXT NOT NULL) WITHOUT ROWID",
)

# The tables stay. Kept plans are now project files of format 9, which an earlier release cannot read, and the rules for
# which CDM governs have changed, so all that was worked out is cleared.
_VERSION_2 = ("UPDATE events SET summary = NULL", "DELETE FROM answers", "DELETE FROM notes WHERE name = 'edition'")

MIGRATIONS: list[tuple[str, ...]] = [_VERSION_1, _VERSION_2]
"""The statements that lead from each version to the next, from the empty file up. Their number is the version."""
