"""Where preferences, logs, downloads and unsaved work are kept."""

import os
from pathlib import Path

from platformdirs import user_data_path


def data_folder() -> Path:
    """DEBRISGUI_HOME if it is set, else the platform's folder for user data."""
    return Path(os.environ.get("DEBRISGUI_HOME") or user_data_path("debrisgui", appauthor=False))
