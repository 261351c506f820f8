"""What a front end calls to download TLEs, SATCAT and space weather."""

from debrisgui.formats.services.celestrak import QUERIES, Fetched, UnreachableError, fetch
from debrisgui.formats.services.satcat import fetch_satcat
from debrisgui.formats.services.space_weather import update_space_weather
