"""The same element sets in each syntax, and a CDM."""

import io
import json
import zipfile
from dataclasses import replace

from debrisgui.formats.project.examples import EXAMPLES
from tests.support import IRIDIUM_TLE

TLE = IRIDIUM_TLE.read_text()
NAME, ONE, TWO, *_ = TLE.splitlines()
CDM = (EXAMPLES / "iras-update-3.cdm").read_text()
OMM = {
    "OBJECT_NAME": "IRIDIUM 33",
    "OBJECT_ID": "1997-051C",
    "EPOCH": "2009-02-09T08:46:51.345120",
    "MEAN_MOTION": "14.34219614",
    "ECCENTRICITY": ".0002273",
    "INCLINATION": "86.3996",
    "RA_OF_ASC_NODE": "121.8779",
    "ARG_OF_PERICENTER": "85.9342",
    "MEAN_ANOMALY": "274.2112",
    "NORAD_CAT_ID": "24946",
    "BSTAR": ".36194E-4",
}
RECORDS = [OMM, OMM | {"NORAD_CAT_ID": "123456789", "OBJECT_NAME": "ÉTOILE"}, OMM | {"NORAD_CAT_ID": "7"}]


def omm_texts(records):
    def tags(record):
        return "".join(f"<{key}>{value}</{key}>\n" for key, value in record.items())

    return {
        "kvn": "".join("CCSDS_OMM_VERS = 2.0\n" + "".join(f"{k} = {v}\n" for k, v in each.items()) for each in records),
        "xml": "<ndm>" + "".join(f"<omm><body>{tags(each)}</body></omm>" for each in records) + "</ndm>",
        "json": json.dumps(records, indent=1, ensure_ascii=False),
        "csv": "\n".join(map(",".join, [records[0], *(each.values() for each in records)])) + "\n",
    }


TEXTS = {"tle": TLE, "cdm": CDM, **omm_texts(RECORDS)}


def zipped(files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", method) as archive:
        for name, data in files.items():
            archive.writestr(zipfile.ZipInfo(name), data, method)
    return packed.getvalue()


def content(library):
    return [replace(each, source="") for each in library.element_sets], [
        each.but(source="") for each in library.conjunctions
    ]
