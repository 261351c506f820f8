"""The tabs of the drawer under the scene."""
