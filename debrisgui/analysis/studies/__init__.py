"""Work that builds on plans: sweeps, the trade space and verification."""
