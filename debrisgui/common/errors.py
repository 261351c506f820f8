"""The exceptions whose messages name the cause, and are fit to show as they stand."""


class InputError(ValueError):
    """Bad input, which is the user's to fix."""


class ResourceError(InputError):
    """The input was sound, but a disk, the memory, a worker or a cluster failed.

    It is an `InputError` only because programs written for release 0.1 catch these failures by that name.
    """


class NoSafeChangeError(InputError):
    """A change to a routine burn was asked for, and none is both safe and possible."""


class OutOfOrbitError(InputError):
    """A figure was asked of a trajectory that has re-entered by then, or that is no longer bound to the Earth."""


OUT_OF_MEMORY = "There is not enough memory for this. Free some, or load less at once."
