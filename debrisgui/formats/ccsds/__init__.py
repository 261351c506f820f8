"""CCSDS messages: CDM, OMM, OEM and OPM."""
