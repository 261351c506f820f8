"""The project file: every key that it has. Units are SI, dates UTC, and states EME2000.

The keys are fixed here, and not by the classes that they fill. Renaming a field changes a `renamed` entry. Adding,
dropping or redefining a key makes a new format, with a step in `migrations`.
"""

from debrisgui.formats.project.codec import Fields, ListOf, MapOf, Packed, Pooled

FORMAT_VERSION = 14

_SET_KEYS = (
    "id name epoch mean_motion_rev_day eccentricity inclination_deg node_deg perigee_argument_deg mean_anomaly_deg "
    "bstar_per_radius designator source"
)
ELEMENT_SET = Fields(_SET_KEYS)
HISTORIES = ListOf(ListOf(ELEMENT_SET))
_THRUSTS = ListOf(Fields("start duration_s dv_m_s axes"))
EPHEMERIS = Fields(
    "id name designator source created data_date is_candidate is_from_elements cd_area_over_mass_m2_kg origin gaps "
    "covariance_source covariance_is_assumed weather_dates",
    claims=Fields("numbers bare_numbers designator name own_id user_id not_id"),
    burns=_THRUSTS,
    flown_from=Fields(
        "epoch state_eme2000_m covariance_rtn_m cd_area_over_mass_m2_kg cr_area_over_mass_m2_kg",
        burns=_THRUSTS,
    ),
    times_s=Packed(),
    states=Packed(),
    covariance_times_s=Packed(),
    covariances_rtn=Packed(),
)
_OBJECT = Fields(
    "id name designator ephemeris_name state_eme2000_m covariance_rtn_m covariance_is_default cd_area_over_mass_m2_kg "
    "catalogue catalogue_id maneuverable covariance_source cr_area_over_mass_m2_kg radius_m",
    facts=Fields("radius_m radius_sigma_m radius_source status dead_by_year designator rcs_m2"),
    operator=Fields("organization position phone email"),
    elements=Fields(f"{_SET_KEYS} status", earlier=Pooled("history")),
    ephemeris=Pooled("table of states"),
    density_error=Fields("sigma sensitivity_rtn_m"),
    orbit_fit=Fields("observations last_observation weighted_rms residuals_accepted_percent models_thrust thrust_m_s2"),
)
CONJUNCTION = Fields(
    "source originator created tca hbr_m hbr_source hbr_kind hbr_doubts stated_miss_m stated_pc grouped_passes notes "
    "invented",
    primary=_OBJECT,
    secondary=_OBJECT,
)
_FINDINGS = ListOf(Fields("code severity subject values text"))
BURN = Fields("start duration_s dv_rtn_m_s propellant_kg role area_m2 drag_change_m2_kg")
_BURNS = ListOf(BURN)

_CLASS_ERRORS = Fields(
    "radial_m radial_m_day radial_share along_m along_m_day along_m_day2 cross_m cross_m_day cross_share "
    "raising_m_day2 drag_days drag_share air_share history half_pairs"
)
_SEARCH = Fields("start days threshold_m box_rtn_m")
_SCENARIO = Fields(
    "name description other_radii_m other_sizes_m other_thrusts_n is_satellite_named planned_starts "
    "counted_routine storms",
    catalogue=Fields("digest objects has_satellite", search=_SEARCH),
    screened=Fields("satellite_id label orbit_count", search=_SEARCH),
    profile=Fields("satellite_id label mass_kg"),
    maneuvers=ListOf(Fields("satellite_id state purpose source planned_for is_in_doubt", burns=_BURNS)),
    schedules=ListOf(Fields("object_id source dated start stop", burns=_BURNS)),
    risk=Fields("model epsilon hbr_m least_hbr_m"),
    levels=Fields("act_pc target_pc watch_pc watch_bound attached_ids"),
    uncertainty=Fields(
        "propagator samples covariance satellite_covariance assumed_sigma_rtn_m assumed_growth_m_per_day tracking "
        "fix_sigma_m fix_sigma_m_s noise_position_m2_s noise_velocity_m2_s3 prefer error_model keep_propagator "
        "storm_ap",
        calibration=Fields(
            "name",
            debris=_CLASS_ERRORS,
            starlink=_CLASS_ERRORS,
            active=_CLASS_ERRORS,
            high=_CLASS_ERRORS,
            dead=_CLASS_ERRORS,
            storm=Fields("drag_share spoiled_share"),
        ),
    ),
    spacecraft=Fields(
        "mass_kg radius_m thrust_n isp_s drag_areas_m2 density_error_percent per_axis magnitude_error_percent "
        "pointing_error_deg stations"
    ),
    maneuver=Fields(
        "lead cutoff style burn_at no_burn along_track_only min_burn_m_s max_burns max_delta_v_m_s return_to_orbit "
        "direction max_burn rest burn_step_m_s "
        "return_to_place return_within max_drift_km altitude_band_km longitude_box_deg keep_for "
        "commit routine sunlit_only now flown_in_source flown_in_source_said",
        flown=_BURNS,
        unconfirmed=_BURNS,
        not_flown=_BURNS,
        given=_BURNS,
        changes=ListOf(Fields("kind state planned_for lacking_in", original=BURN, replacement=_BURNS)),
        flown_in_messages=ListOf(Fields("burn_start digest originator issued included")),
    ),
    forces=Fields("j2 drag satellite_cd_area_over_mass_m2_kg debris_cd_area_over_mass_m2_kg integrator step_s"),
    controller=Fields(
        "solver cost energy_weights period horizon run_after population iterations elite_fraction discount seed"
    ),
    paper=Fields("cem steps_only noiseless_unscented printed_sigma_points stage_noise raw_samples"),
    conjunctions=ListOf(Pooled()),
    others=ListOf(Pooled()),
    findings=_FINDINGS,
)

_GEOMETRY = Fields("time_s miss_rtn_m velocity_rtn_m_s covariance_rtn_m2 radius_m planar")
_RISKS = Fields("clearance by_model", geometry=_GEOMETRY)
_NONLINEAR_PC = Fields("value standard_error half_window_s")
_ASSESSMENT = Fields(
    "level pc pair_pc pair_bound pc_method pc_2d_valid propagator miss_rtn_m superseded_by disposition",
    conjunction=Pooled(),
    along_orbits=Pooled(),
    plane=_RISKS,
    along_pass=_RISKS,
    correlated=_RISKS,
    pc_geometry=_GEOMETRY,
    nonlinear=_NONLINEAR_PC,
    findings=_FINDINGS,
)
_OUTCOMES = ListOf(Fields(before=_ASSESSMENT, after=_ASSESSMENT, with_known_burns=_ASSESSMENT))

_TRACK = Fields(times_s=Packed(), states=Packed())
_SLOW_PASS = Fields(times_s=Packed(), offsets_sigma=Packed(), risks=Packed())
_SNAPSHOTS = ListOf(Fields("share_of_epsilon", unmaneuvered=_GEOMETRY, so_far=_GEOMETRY, planned=_GEOMETRY))
_REPLAY = Fields(
    "epoch satellite_label risk_model epsilon horizon_s",
    burns=_BURNS,
    coast=_TRACK,
    flown=_TRACK,
    with_fixed_burns=_TRACK,
    spans=ListOf(Fields("kind start_s end_s label")),
    encounters=ListOf(
        Fields(
            "label tca_s half_pass_s event",
            debris=_TRACK,
            truth=_TRACK,
            unmaneuvered_pass=_SLOW_PASS,
            planned_pass=_SLOW_PASS,
            spreads=Fields(times_s=Packed(), satellite_rtn_m2=Packed(), other_rtn_m2=Packed()),
        )
    ),
    steps=ListOf(
        Fields(
            "time_s until_s risk",
            {"snapshots": "sightings"},
            snapshots=_SNAPSHOTS,
            planned=ListOf(Pooled("planned burn")),
        )
    ),
)
_TOLERANCE = Fields("amount limited_by")
_PLAN = Fields(
    "version status risk_before risk_after min_distance_m propagator_used pc_only_delta_v_m_s advice assumptions "
    "made_at commit_by",
    uplink=Fields("station start end"),
    checks=ListOf(Fields("name outcome", findings=_FINDINGS)),
    findings=_FINDINGS,
    scenario=_SCENARIO,
    outcomes=_OUTCOMES,
    not_covered=ListOf(_ASSESSMENT),
    replay=_REPLAY,
    verification=Fields(
        trials=ListOf(Fields("distribution collisions samples low high", clouds_rtn_m=Packed())),
        nonlinear=_NONLINEAR_PC,
        precise=Fields("risk shifts_rtn_m"),
    ),
    prices=ListOf(Fields("model epsilon status delta_v_m_s risks")),
    rescreening=Fields("objects days threshold_m warnings", outcomes=_OUTCOMES),
    catalogue=Fields(
        "start end objects threshold_m box_rtn_m pc_before pc_after others_pc_before others_pc_after "
        "targets_only_delta_v_m_s",
        before=ListOf(_ASSESSMENT),
        conjunctions=ListOf(_ASSESSMENT),
        beyond=_OUTCOMES,
    ),
    coordination=ListOf(
        Fields(
            "other_id superseded_m_s best_mover_id reason",
            theirs=Fields("status obstacle", burns=_BURNS),
            undoing=ListOf(Fields("start dv_m_s pc later_s higher_m")),
        )
    ),
    drift=Fields("along_m until"),
    margin=Fields(smaller=_TOLERANCE, larger=_TOLERANCE, late_s=_TOLERANCE),
)

_STUDY_RUN = Fields(
    "value propagator seed status min_distance_m delta_v_m_s", {"snapshots": "first_sightings"}, snapshots=_SNAPSHOTS
)
_CURVE = Fields("x delta_v_m_s")

PROJECT = Fields(
    "facts",
    renamed={"table": "conjunctions", "plan": "result", "other_plans": "plans", "loaded_ephemerides": "ephemerides"},
    scenario=_SCENARIO,
    table=ListOf(Pooled()),
    plan=_PLAN,
    other_plans=ListOf(_PLAN),
    burn_records=ListOf(_SCENARIO),
    runs=ListOf(Fields("number change seconds is_ticked", {"plan": "result"}, plan=_PLAN)),
    studies=ListOf(Fields("kind values seeds propagators", scenario=_SCENARIO, runs=ListOf(_STUDY_RUN))),
    trade_space=Fields(
        "epoch optimum others_pc_before",
        scenario=_SCENARIO,
        times_s=Packed(),
        sizes_m_s=Packed(),
        risks=Packed(),
        others_pc=Packed(),
        others_harm=Packed(),
        by_lead_s=_CURVE,
        by_epsilon=MapOf(_CURVE),
    ),
    element_sets=ListOf(ELEMENT_SET),
    loaded_ephemerides=ListOf(Pooled("table of states")),
)
"""The file is this, with `format`, `version`, and the pools of conjunctions, histories, ephemerides and burns."""
