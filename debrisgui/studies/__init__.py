"""Work that makes many plans or looks beyond one: options, sweeps, waiting, calibration and export."""
