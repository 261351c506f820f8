"""What a front end calls to read files and to write its outputs."""

from debrisgui.formats.atomic import file_stem, write_atomic
from debrisgui.formats.calibration_file import calibration_text, load_calibration
from debrisgui.formats.ccsds.writing import cdm_text
from debrisgui.formats.file_names import file_name
from debrisgui.formats.forecast_json import forecast_json
from debrisgui.formats.outputs import check_output
from debrisgui.formats.project.examples import example_names, load_example
from debrisgui.formats.project.file import SUFFIX, Project, load_project, save_project
from debrisgui.formats.reading import (
    Part,
    as_project,
    expand,
    export_cautions,
    file_parts,
    joined,
    listed,
    project_behind,
    read_files,
    read_text,
    reading,
    reading_parts,
)
from debrisgui.formats.results_json import (
    Json,
    assessments_json,
    calibration_json,
    ephemeris_json,
    findings_json,
    json_text,
    no_target_json,
    options_json,
    plan_json,
    study_json,
)
from debrisgui.formats.table_csv import csv_text
