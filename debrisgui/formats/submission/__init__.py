"""Writing an ephemeris in the forms that screening providers take, and checking it against their rules."""
