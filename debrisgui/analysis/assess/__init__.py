"""The risk and the level of a conjunction, as it stands or after burns."""
