"""Satellite collision avoidance that holds for every debris distribution with a given mean and covariance."""

__version__ = "0.3.0"
