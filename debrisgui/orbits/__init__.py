"""Time, frames, element sets, forces and integration. States are EME2000, in metres and m/s."""
