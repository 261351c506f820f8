"""What a front end calls to download TLEs and space weather."""

from debrisgui.formats.services.celestrak import QUERIES, Fetched, UnreachableError, fetch
from debrisgui.formats.services.space_weather import update_space_weather
