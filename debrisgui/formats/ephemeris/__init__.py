"""Reading ephemerides and single states. Each format's reader hands its `Segment`s to `building`."""
