"""The one exception that is the user's to fix."""


class InputError(ValueError):
    """Bad input. The message names the cause and is fit to show as it stands."""
