"""What providers mean by a CDM's comments and extra fields: the radius, who the objects are, and the time."""

import json
import math
import re
from datetime import timedelta

import ccsds_ndm
import pytest

from debrisgui.analysis import Scenario, finish, plan, select
from debrisgui.assessment.table import assess_one
from debrisgui.formats import Project, load_project, read_text, save_project
from debrisgui.formats.ccsds.writing import cdm_text
from debrisgui.report.exports import plan_exports
from tests import made
from tests.support import codes

TEXTS = made.cdm_texts(made.message())
KVN = TEXTS["kvn"].replace("COMMENT HBR = 10.0\n", "")
(FLAT,) = json.loads(TEXTS["json"])
del FLAT["COMMENT"]
PLACES = {
    "top": "CCSDS_CDM_VERS",
    "head": "TCA =",
    "before_1": "OBJECT = OBJECT1",
    "in_1": "OBJECT_NAME = OBJ-1",
    "before_2": "OBJECT = OBJECT2",
    "in_2": "OBJECT_NAME = OBJ-2",
}


def kvn(**lines):
    text = KVN
    for place, line in lines.items():
        text = text.replace(PLACES[place], f"{line}\n{PLACES[place]}")
    return text


def flat(**fields):
    return json.dumps(FLAT | fields)


def table(**fields):
    return "\n".join(";".join(map(str, row)) for row in zip(*(FLAT | fields).items(), strict=True))


def assessed(text, **settings):
    return assess_one(read_text(text).conjunctions[0], Scenario().with_settings(settings))


def area(radius_m):
    return f"AREA_PC = {math.pi * radius_m**2} [m**2]"


EXCLUSION = "COMMENT Exclusion Volume Radius = 5.0 [m]"
RADII = [
    *(
        (kvn(head=line), 50, [])
        for line in (
            "COMMENT HBR = 50 meters",
            "comment hbr: 0.05 km",
            "COMMENT Hard-body radius (m) = 50,0",
            "COMMENT Combined hard body radius of 50 m.",
            "COMMENT Effective HBR = 5E1 [m] (from the operator)",
            "COMMENT Screening option = Covariance; HBR=50m",
            "COMMENT Primary HBR = 20 m, Secondary HBR = 30 m",
            "COMMENT HBR1 = 20\nCOMMENT HBR2 = 30",
            "HBR = 50 [m]",
            "COMMENT Pc computed with HBR = 50 m",
            "COMMENT HBR = 50.0 [m] default\nCOMMENT HBR source: DISCOS v2\nCOMMENT HBR_SIGMA = 0.4 [m]",
            "COMMENT HBR = 50 m (primary + secondary)",
            "COMMENT HBR = 50\nCOMMENT Pc by Foster 1992 with the HBR of the operator",
            "COMMENT HBR = 50\nSCREEN_VOLUME_RADIUS = 500 [m]\nCOMMENT Screening radius = 5 km",
        )
    ),
    (kvn(top="COMMENT HBR = 50"), 50, []),
    (KVN + "\nUSER_DEFINED_HBR = 50", 50, []),
    (kvn(before_1="COMMENT HBR = 50", in_1=EXCLUSION, in_2=EXCLUSION), 50, []),
    (kvn(before_1="COMMENT HBR = 2", before_2="COMMENT HBR = 30"), 32, []),
    (kvn(in_1="HBR = 2 [m]", in_2="HBR = 30 [m]"), 32, []),
    (kvn(in_2="COMMENT EFFECTIVE_HBR = 17.3 [m]", in_1=EXCLUSION), 17.3, []),
    (
        TEXTS["xml"]
        .replace("<metadata>", "<metadata><COMMENT>Object radius = 3 m</COMMENT>")
        .replace("HBR = 10.0", ""),
        6,
        [],
    ),
    (flat(COMMENT_EFFECTIVE_HBR=17.3), 17.3, []),
    (flat(COMMENT_EFFECTIVE_HBR="Effective HBR = 17.3 [m]"), 17.3, []),
    (flat(COMMENT=["First", "HBR = 17.3"]), 17.3, []),
    (flat(HARDBODYRADIUS=0.02, HARDBODYRADIUS_UNIT="km"), 20, []),
    (table(EFFECTIVE_HBR="17,3"), 17.3, []),
    (table(**{"HBR [km]": 0.05}), 50, []),
    (
        flat(SAT1_COMMENT_OBJECT_RADIUS=3.1, SAT2_COMMENT_OBJECT_RADIUS=50, SAT2_COMMENT_OBJECT_RADIUS_UNIT="cm"),
        3.6,
        [],
    ),
    (flat(COMMENT_EFFECTIVE_HBR=None, COMMENT_EFFECTIVE_HBR_UNIT="m"), 20, ["default_radius"]),
    (kvn(in_1=EXCLUSION, in_2=EXCLUSION), 10, ["exclusion_radius"]),
    (kvn(in_1="COMMENT Operator Hard Body Radius = 12\n" + EXCLUSION, in_2=EXCLUSION), 17, ["exclusion_radius"]),
    (kvn(in_1=area(11), in_2=area(1)), 20, ["default_radius"]),
    (kvn(in_1=area(19), in_2=area(6)), 25, ["area_radius"]),
    (kvn(in_1=f"{area(19)}\n{EXCLUSION}", in_2=f"{area(6)}\n{EXCLUSION}"), 25, ["area_radius"]),
    (kvn(in_1=area(19), in_2=area(6), head="COMMENT HBR = 8"), 8, []),
    (kvn(in_1="HBR = 3", in_2=area(15)), 18, ["area_radius"]),
    (kvn(head="COMMENT HBR = 2\nCOMMENT HBR = 30"), 30, ["doubtful_radius"]),
    (kvn(head="HBR = 2\nHBR = 30"), 2, ["doubtful_radius"]),
    (kvn(head="COMMENT HBR = 2", in_2="COMMENT Object radius = 30"), 2, ["doubtful_radius"]),
    *(
        (kvn(head=line), 20, ["default_radius", "doubtful_radius"])
        for line in (
            "COMMENT HBR = fifty",
            "COMMENT HBR = 1,000",
            "COMMENT HBR = 50 furlongs",
            "COMMENT HBR = -5",
            "COMMENT HBR = [m] 50",
            "COMMENT HBR = 5 m (primary), 45 m (secondary)",
            "COMMENT HBR = 5 m (primary) + 45 m (secondary)",
            "COMMENT HBR = 5 m (primary)",
            "COMMENT HBR = 5; 45",
            "COMMENT HBR primary = 5 m, secondary = 45 m",
            "COMMENT Hard body diameter = 50 m",
            "COMMENT Screened with a hard body radius near 50 m",
        )
    ),
    (flat(KEEP_OUT_RADIUS=50), 20, ["default_radius", "doubtful_radius"]),
]


@pytest.mark.parametrize(("text", "radius_m", "findings"), RADII, ids=range(len(RADII)))
def test_the_best_radius_is_used_and_a_doubtful_one_has_a_finding(text, radius_m, findings):
    row = assessed(text)
    assert (row.conjunction.hbr_m, codes(row)) == (pytest.approx(radius_m), findings)
    is_stated = not {"default_radius", "exclusion_radius", "area_radius"} & {*findings}
    assert codes(assessed(text, hbr_m=7)) == (["smaller_radius"] if is_stated and radius_m > 7 else [])


@pytest.mark.parametrize(("radial_m", "severity"), [(10, "note"), (31, "caution"), (300, "note")])
def test_an_exclusion_radius_is_a_caution_where_a_true_one_could_mean_act(radial_m, severity):
    conjunction = made.message(radial_m=radial_m).but(hbr_m=5.0, hbr_kind="exclusion")
    row = assess_one(conjunction, Scenario())
    assert [each.severity for each in row.findings] == [severity]
    assert (1e-5 < row.pc < 1e-4) == (severity == "caution")


@pytest.mark.parametrize(
    ("fields", "number"),
    [
        ({"SAT1_OBJECT_DESIGNATOR": "L2669", "SAT1_CATALOG_NAME": "SATCAT"}, "202669"),
        ({"SAT1_OBJECT_DESIGNATOR": "000025544", "SAT1_CATALOG_NAME": "Space-Track"}, "25544"),
        ({"SAT1_OBJECT_DESIGNATOR": "L2669", "SAT1_CATALOG_NAME": "LeoLabs"}, "L2669"),
        ({"SAT1_OBJECT_DESIGNATOR": "L2669", "ORIGINATOR": "LEOLABS"}, "L2669"),
        ({"SAT1_OBJECT_DESIGNATOR": "25544", "SAT1_CATALOG_NAME": "VIMPEL"}, "VIMPEL:25544"),
        ({"SAT1_OBJECT_DESIGNATOR": "L2669", "SAT1_CATALOG_NAME": "LEOLABS", "SAT1_NORAD_CAT_ID": "036508"}, "36508"),
        ({"SAT1_OBJECT_DESIGNATOR": "77", "SAT1_CATALOG_NAME": "OURS", "SAT1_COMMENT": "NORAD ID: 36508"}, "36508"),
        ({"SAT1_OBJECT_DESIGNATOR": "L2669", "SAT1_CATALOG_NAME": "LEOLABS", "SAT1_COMMENT_NORAD_ID": 0}, "L2669"),
    ],
)
def test_an_id_is_read_in_its_own_catalogue_and_keeps_its_meaning(fields, number):
    library = read_text(flat(**fields))
    scenario = select(library, fields["SAT1_OBJECT_DESIGNATOR"])
    (again,) = read_text(cdm_text(assess_one(scenario.conjunctions[0], scenario))).conjunctions
    assert scenario.conjunctions[0].primary.id == again.primary.id == number


def test_a_norad_id_just_before_an_object_is_that_objects():
    own = "CATALOG_NAME = OURS"
    text = kvn(before_1="COMMENT NORAD_ID = 11", before_2="COMMENT NORAD_ID = 22", in_1=own, in_2=own)
    (conjunction,) = read_text(text).conjunctions
    assert (conjunction.primary.id, conjunction.secondary.id) == ("11", "22")


@pytest.mark.parametrize(
    ("fields", "after_s", "noted"),
    [
        ({"TCA_FRACTION": 130.573}, 0.130573, False),
        ({"TCA_ISO": "2024-03-10T12:00:00Z", "TCA_FRACTION": 812}, 0.812, False),
        ({"TCA_FRACTION": "23"}, 0.023, False),
        ({"TCA_ISO": "2024-03-10T12:00:00.130573Z", "TCA_FRACTION": 130}, 0.130573, False),
        ({"TCA": "2024-03-10 12:00:00.130", "TCA_FRACTION": 130}, 0.13, False),
        ({"TCA": "10/03/2024 12:00", "TCA_ISO": "2024-03-10T12:00:00.5Z"}, 0.5, False),
        ({"TCA_ISO": "2024-03-11T12:00:00.5Z"}, 0, True),
        ({"TCA_FRACTION": 130573}, 0, True),
    ],
)
def test_the_part_of_a_second_is_kept(fields, after_s, noted):
    (conjunction,) = read_text(flat(**{"TCA": "2024-03-10 12:00:00"} | fields)).conjunctions
    assert (conjunction.tca, bool(conjunction.notes)) == (made.TCA + timedelta(seconds=after_s), noted)


MARKED = kvn(
    head="COMMENT HBR = 10",
    in_1="MANEUVERABLE = no",
    in_2="MANEUVERABLE = YES\nOPERATOR_ORGANIZATION = Other [ops]\nOPERATOR_EMAIL = desk@example.org",
)


def test_maneuverable_is_heeded_saved_and_exported(tmp_path):
    scenario = select(read_text(MARKED))
    save_project(Project(scenario=scenario), tmp_path / "saved")
    result = finish(plan(load_project(tmp_path / "saved").scenario))
    assert codes(result, "caution") == ["not_maneuverable", "coordinate"]
    assert any("coordinate" in text and "Other [ops], desk@example.org" in text for text in result.cautions)
    exported = plan_exports(Project(scenario=scenario, result=result))["after.cdm"]()
    assert re.findall(r"MANEUVERABLE += (\S+)", exported) == ["NO", "YES"] and "desk@example.org" in exported
    assert ccsds_ndm.from_str(exported)
    assert not {"not_maneuverable", "coordinate"} & {*codes(finish(plan(select(read_text(MARKED), "2"))))}


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("copy", [kvn(head="COMMENT HBR = 10"), MARKED.replace("= no", "= yes")], ids=["lost", "yes"])
def test_another_copy_does_not_hide_that_it_cannot_maneuver(order, copy):
    copies = (read_text(MARKED).conjunctions + read_text(copy).conjunctions)[::order]
    assert "not_maneuverable" in codes(finish(plan(Scenario(conjunctions=copies))))


def test_our_own_cautions_about_a_radius_are_not_read_as_one():
    (again,) = read_text(cdm_text(assessed(kvn(head="COMMENT HBR = 2\nCOMMENT HBR = 30")))).conjunctions
    assert (again.hbr_m, again.hbr_doubts) == (30, ())


def test_no_number_that_we_write_has_more_than_16_digits():
    result = finish(plan(Scenario(conjunctions=(made.message().but(hbr_m=0.1 + 3.2),))))
    exports = plan_exports(Project(scenario=result.scenario, result=result))
    text = "".join(exports[name]() for name in ("after.cdm", "burns.opm", "ephemeris.oem"))
    assert max(len(each.replace(".", "").lstrip("0")) for each in re.findall(r"\d+\.\d+", text)) == 16
