"""Show and export what a script has made. The names below are public and stable.

Each function takes a `Result`, a `Project` or the runs from `compare`, and returns when its work is done.
"""

from debrisgui.outputs.api import export_ephemeris, figures, save_view, show, write_report

__all__ = ["export_ephemeris", "figures", "save_view", "show", "write_report"]
