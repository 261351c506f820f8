"""The tabs under the 3D view."""
