"""How far an element set is off: measured between an object's sets, and modelled from one set and its history."""
