"""Leap seconds and the Earth's orientation, from the IERS tables that astropy-iers-data ships."""
