"""The side panels and the tabs."""
