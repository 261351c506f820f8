"""The words of every finding, by its code, in order of importance.

A field is filled from the finding's `values` or its `subject`. Besides Python's own formats, it may name a function
of `units`, as in `{miss_m:length}`.
"""

from typing import Literal, NamedTuple

Severity = Literal["blocker", "caution", "note"]


class Wording(NamedTuple):
    """A code's usual severity and its text. Many findings of a code that `merges` are shown as one."""

    severity: Severity
    template: str
    merges: bool = True


_SAY_WHICH = "Say which object the file is with Edit ▸ Identify files, or --object FILE=ID."


def _blocker(template: str) -> Wording:
    return Wording("blocker", template)


def _caution(template: str) -> Wording:
    return Wording("caution", template)


def _note(template: str) -> Wording:
    return Wording("note", template)


_AS_GIVEN = Wording("note", "{text}", merges=False)
_USE_ASSUMED = "To use an assumed one, set uncertainty.covariance to assumed."
_AGAIN = "so the plan was made again"

WORDING: dict[str, Wording] = {
    # What refutes a plan
    "reentry": _blocker("The burns take the satellite into the atmosphere during the run."),
    "simulated_collision": _blocker(
        "The simulated true position of {subject} comes within the hard-body radius at {time}."
    ),
    "brought_to_act": _blocker(
        "The burns bring {subject} at {time} to the act level: its Pc becomes {pc:probability}."
    ),
    "earlier_burn_undone": _blocker(
        "An earlier burn took {subject} at {time} out of danger, and these burns undo that."
    ),
    "rescreened_act": _blocker(
        "Re-screening finds that the burns bring {subject} at {time} to the act level, with a Pc of {pc:probability}."
    ),
    "catalogue_harm": _blocker(
        "The burns raise the Pc of {subject} at {time} to {pc:probability}. Nothing but a target may be raised to "
        "{limit:probability}, a tenth of the act level."
    ),
    "catalogue_act": _blocker(
        "The burns bring {subject} at {time} to the act level, with a Pc of {pc:probability}, though it passes outside "
        "the screening volume, at {miss_m:length}."
    ),
    "catalogue_sum": _blocker(
        "The burns raise the summed Pc of everything else from {before:probability} to {pc:probability}, by more than "
        "{limit:probability}. {subject} at {time} adds the most."
    ),
    "drift_exceeded": _blocker(
        "The burns take the satellite {drift_m:length} along its orbit by {time}, beyond the limit of {limit_m:length}."
    ),
    "leaves_band": _blocker("The burns take the mean altitude to {altitude_km:.3f} km, outside the band of {band}."),
    "leaves_box": _blocker(
        "The burns take the satellite to {longitude_deg:.3f}° east at {time}, outside the box of {box}."
    ),
    "repeat_pass": _blocker("{subject} has another close approach at {time}, with a {figure} of {risk:probability}."),
    "later_orbit": _blocker("On another orbit, at {time}, the {figure} for {subject} is {risk:probability}, above ε."),
    "own_plan_fails": _blocker(
        "This is the {propagator} propagator's own plan, and that propagator understates the uncertainty. With "
        "cubature the worst-case bound is {risk:probability}, above ε. For a safe plan, switch off "
        "uncertainty.keep_propagator."
    ),
    "propagator_disagrees": _blocker(
        "With the {propagator} propagator the worst-case bound is {risk:probability}, above ε."
    ),
    "sampled_pc": _blocker("The nonlinear Pc, over the whole of each encounter, is {risk:probability}, above ε."),
    "correlated_above": _blocker("With the shared density error the {figure} is {risk:probability}, above ε."),
    "precise_forces_refute": _blocker("Propagated with precise forces, the {figure} is {risk:probability}, above ε."),
    "burn_without_thruster": _blocker("The satellite has no thruster, so it cannot execute this burn."),
    "change_breaks_limits": _blocker("To {change} breaks the spacecraft's limits: {limits}."),
    "change_not_commandable": _blocker("The order to {change} cannot be given: {cause}."),
    "area_out_of_reach": _blocker(
        "The plan turns {area} to the airflow, which needs a satellite with no thruster and with that area within its "
        "drag areas."
    ),
    "drag_shift_off": _blocker(
        "At the TCA of {subject} the change of drag was to shift the satellite by {planned_m:length}. With precise "
        "forces the shift is {precise_m:length}, and ends more than 10% away from that."
    ),
    "above_epsilon": _blocker("The {figure} is {risk:probability}, above ε = {epsilon:g}."),
    # What makes an input unusable
    "states_coincide": _blocker("The assessment can't be made: the two objects' states coincide."),
    "same_velocity": _blocker("The assessment can't be made: the two objects' velocities are the same."),
    "zero_covariance": _blocker(f"The assessment can't be made: the covariance is zero, a placeholder. {_USE_ASSUMED}"),
    "cannot_assess": _blocker("The assessment can't be made. {cause}"),
    "huge_covariance": _blocker(
        f"The covariance of {{subject}} is a placeholder, with a deviation of {{sigma_m:length}}. {_USE_ASSUMED}"
    ),
    "contradicted_miss": _blocker(
        "The states contradict MISS_DISTANCE: they are {miss_m:length} apart, but the file says {stated_m:length}. "
        "One of the two is wrong, so these figures cannot be trusted."
    ),
    # What keeps an ephemeris from being submitted, or undermines it
    "provider_rule": Wording("blocker", "{subject} needs {lacks}.", merges=False),
    "export_burn_in_doubt": _blocker(
        "It is not known if the source includes these burns, so they could be missing or count twice: {burn}. "
        "Say whether it includes all of them or none (maneuver.flown_in_source), or export it without the plan."
    ),
    "export_counts_twice": _blocker(
        "At the TCA of {subject}, {file} already has the satellite where the plan's burns put it, so they would count "
        "twice. Export it without the plan, or plan again on it."
    ),
    "too_poor_to_submit": _caution(
        "This ephemeris is too poor to submit: it comes from an element set of {subject}, which is uncertain by "
        "{sigma_m:length} or more. A provider knows the orbit better than that. Use your own ephemeris, or an OPM."
    ),
    "export_unsafe_plan": _caution("The plan is not safe, and this ephemeris holds its burns."),
    "export_other_plan": _caution("Another plan for this satellite has a burn of {burn}, which is left out."),
    "export_known_burn": _caution(
        "A burn of {burn} is on record for this satellite. It is not added here, so the ephemeris lacks it unless its "
        "source includes it. To add it, export from a new plan."
    ),
    "export_cancelled_burn": _caution("This ephemeris includes the burn of {burn}, which has since been called off."),
    "export_plan_outdated": _caution(
        "There are later CDMs than those that the plan was made on, and its burns may not be safe on them. Plan again."
    ),
    "export_departs": _caution(
        "At the TCA of {subject}, {time}, the exported orbit without the burns is {apart_m:length} from the one that "
        "was planned on, so the plan's figures do not hold for it. If its source holds the burns already, they count "
        "twice."
    ),
    "export_misses_tca": _caution("The TCA of {subject}, {time}, is outside this ephemeris."),
    "export_cut_short": _caution(
        "The source has no orbit of {subject} {times}, so nor has this ephemeris. Nothing is extrapolated."
    ),
    "export_from_message": _caution(
        "The orbit of {subject} is propagated from its state in one CDM, and holds none of your other burns. Your own "
        "ephemeris is a better source."
    ),
    "export_covariance_assumed": _caution(
        "{file} lacks a covariance for some or all of its span, so one like an element set's is assumed there. "
        "A provider will take it as yours."
    ),
    "export_exact_burns": _caution(
        "The covariance has no execution error, since the thruster is set as exact. Set its size and pointing errors, "
        "and plan again."
    ),
    "export_coarse": _caution("With steps of {step_s:span}, a reader's interpolation may be off by more than a metre."),
    "export_own_number": _caution(
        "{subject} will take {number} for the satellite's catalogue number, and its file may mean your own number by "
        "it. Give the catalogue number (--number), or load the satellite's TLE."
    ),
    "export_misnamed": _caution("{subject} goes by the file's name, which should be {name}."),
    "export_is_past": _caution("This ephemeris ended at {time}, so a provider has nothing to screen."),
    "export_no_segments": _note(
        "This form starts no new segment at a burn, so a reader that interpolates across one may be off by up to "
        "{kink_m:length} within a step of it. A shorter step makes that less."
    ),
    # What the plan leaves out
    "burn_unconfirmed": _caution(
        "An earlier plan's burn of {size_m_s:speed} was due at {time}. This verdict takes it as not executed, and is "
        "wrong if it was. Replan to say which."
    ),
    "burn_may_be_uplinked": _caution(
        "An earlier plan's burn of {size_m_s:speed} at {time} may be on board, and this plan leaves it out. "
        "Cancel that burn, or say in Replan that it is executed."
    ),
    "burn_taken_as_uplinked": _caution(
        "The earlier plan is taken as uplinked, so its burns from {time} on are counted. If they are not on board, "
        "call them off in the inbox or, with files alone, say in Replan that they were not executed."
    ),
    "burn_in_ephemeris": _caution(
        "The satellite's latest orbit is from an operator's ephemeris. If that holds the earlier plan's burn of "
        "{size_m_s:speed} at {time}, so does this verdict, and the burn must still be executed."
    ),
    "not_covered": _caution(
        "This plan does not cover {subject} at {time}, which is at {level}, with a Pc of {pc:probability}."
    ),
    "catalogue_unchecked": _caution(
        "These burns were not checked against the loaded catalogue of {objects}, and may create other conjunctions. "
        "{remedy}"
    ),
    "catalogue_lacking": _caution(
        "Only {objects} are loaded, but the conjunction was chosen among {unsearched:,} more. Load those too."
    ),
    "older_set_used": _caution(
        "The search starts before the newest element set of {subject}, so that of {time} is used. For the newest, "
        "leave the search's start empty."
    ),
    "catalogue_changed": _caution(
        "The element sets or ephemerides have changed since this plan was checked against them. Plan again."
    ),
    "catalogue_unusable": _caution("The plan could not be made against the catalogue. {cause}"),
    "act_beyond_volume": _caution(
        "{subject} at {time} is at act, with a Pc of {pc:probability}, but its miss of {miss_m:length} is outside the "
        "screening volume. Widen that to plan for it."
    ),
    "catalogue_cut_short": _caution("The orbit of {subject} ends at about {time}, so nothing later was screened."),
    "span_not_screened": _caution(
        "{subject} was not screened {times}: its ephemeris has no orbit then, and it has no element set."
    ),
    "others_not_screened": _caution(
        "The ephemerides of {objects} with no element set cover only part of the window, and the rest was not "
        "screened. The first to end does so at {stop}. They are of {subject}."
    ),
    "candidate_used": _caution(
        "{file} is a candidate ephemeris of {subject}, so these figures hold only if its burns are executed."
    ),
    "ephemeris_holds_burns": _caution(
        "{file} holds planned burns of {subject} at {times}, so these figures hold only if they are executed."
    ),
    "other_burns_set_aside": _caution(
        "{file} was exported with burns of {subject} at {times}, which this project does not have, and is not used. "
        "If they will be executed, open it without the project."
    ),
    "unscreened_pass": _caution(
        "Propagated through a time that was not screened, {subject} comes within {miss_m:length} at {time}. The "
        "verdict does not cover that close approach. Load an orbit for that time."
    ),
    "message_disagrees": _caution(
        "The CDM about {subject} at {time} has {own} {apart_m:length} from its ephemeris {file}, which is more than "
        "their errors explain. A burn that only one of them includes would do that. The verdict rests on the CDM and "
        "the known burns. By the ephemeris, the miss is {miss_m:length}."
    ),
    "ephemeris_contradicted": _caution(
        "A later element set of {subject}, of {time}, is {apart_m:length} from its ephemeris {file}, which is used all "
        "the same. If that is out of date, load a newer one or leave it out."
    ),
    "object_in_doubt": _caution(f"{{file}} is taken as {{subject}}. {{doubt}}. {_SAY_WHICH}"),
    "shared_number": _caution(
        "The TLEs with the id {subject} are of different objects, which are kept apart as {objects}. To choose their "
        "ids, give each its own number."
    ),
    "tle_may_be_itself": _caution(
        "The TLE of {subject} has a made-up number, and may be of {other} by its orbit and its name or designator. If "
        "they are one object, give it that one's number."
    ),
    "ephemeris_unused": _caution(
        "The ephemeris of {subject}, from {start} to {stop}, is outside the window, so its element set is used. To use "
        "the ephemeris, start the search within it."
    ),
    "may_be_itself": _caution(
        "No catalogue number confirms the ephemeris of {subject}, and it moves with {other}, so they may be one "
        f"object. {_SAY_WHICH}"
    ),
    "worsened": _caution(
        "The burns raise the {figure} for {subject} at {time} to {risk:probability}, above ε; this plan does not "
        "cover it."
    ),
    "rescreened_watch": _caution(
        "The burns create or worsen a conjunction with {subject} at {time}, with a {figure} of {risk:probability}, "
        "above ε. This plan does not cover it."
    ),
    "what_if_at_act": _caution(
        "A candidate CDM has {subject} at act at {time}, with a Pc of {pc:probability}. If it was made for these "
        "burns, do not execute them."
    ),
    "repeat_not_covered": _caution(
        "{subject} has another close approach, at {time}, with a {figure} of {risk:probability}, which this plan does "
        "not cover."
    ),
    "too_soon_to_avoid": _caution(
        "At {time}, before a burn can take much effect, the {figure} for {subject} is {risk:probability}, above ε."
    ),
    "later_orbits_unknown": _caution("The orbits after the close approach of {subject} could not be checked. {cause}"),
    "still_at_act": _caution("{subject} is within ε but at the act level, with a Pc of {pc:probability}."),
    "what_if_plan": _caution("This verdict rests on a candidate CDM about {subject}, and not on the real orbit."),
    "own_risk_model": _caution("The risk model {subject} comes from a script. debrisgui cannot vouch for its bound."),
    "simulated_tracking": _caution(
        "This verdict rests on simulated fixes with an assumed covariance. It does not clear the real event."
    ),
    "records_skipped": _caution("Loading skipped {records}; what was skipped is not covered."),
    "kept_tables_damaged": _caution(
        "The kept radii and classes, in {subject}, cannot be read, so classes are taken from names. Open the "
        "tables again."
    ),
    "two_ids": _caution(
        "{subject} and {other} may be one satellite, but a plan for one covers no CDM about the other. If they are "
        "one, give each CDM its NORAD id, as in COMMENT NORAD_ID = 25544 under that object."
    ),
    "screening_stopped": _caution("The screening was stopped early, so conjunctions may be missing."),
    # What the other object's burn does
    "burns_cancel": _caution(
        "Your burn and that of {subject} cancel each other: with both, the event is at act, with a Pc of "
        "{pc:probability}."
    ),
    "burns_fail": _caution(
        "Your burn and that of {subject} are not safe together: with both the {figure} is {risk:probability}, above "
        "ε = {limit:g}, and with yours alone {ours:probability}."
    ),
    "their_burn_in_ephemeris": _caution(
        "The orbit of {subject} is its operator's ephemeris, which may include its burn of {burn}. If it does, this "
        "result holds only if that burn is executed."
    ),
    "their_burn_clears": _caution(
        "The burn of {subject} alone clears the event, but only if that burn is executed: the {figure} falls from "
        "{without:probability} to {risk:probability}. This verdict does not rely on it until a new CDM shows it."
    ),
    "their_burn_endangers": _caution(
        "The burn of {subject} is what causes the danger: it takes the {figure} from {without:probability} to "
        "{risk:probability}. Ask for that burn to be cancelled or changed."
    ),
    "their_burn_falls_short": _caution(
        "The burn of {subject} alone does not clear the event: the {figure} goes from {without:probability} to "
        "{risk:probability}, above ε = {limit:g}."
    ),
    # What undermines a figure
    "not_maneuverable": _caution(
        "{subject} is marked as not maneuverable, yet this plan is made for it. Check which object is your satellite."
    ),
    "doubtful_radius": _caution(
        "The radius of {radius_m:g} m for {subject} may not be the one that the CDM means: {doubt}. To be sure, set "
        "risk.hbr_m."
    ),
    "burn_before_data": _caution("The burn at {time} comes before the data that it rests on, of {date}."),
    "burn_before_uplink": _caution(
        "No pass can carry the command for the burn at {time}: none that you can still commit to ends before it "
        "(spacecraft.stations)."
    ),
    "burn_in_daily_window": _caution("The burn at {time} is in the daily no-burn hours {hours} (maneuver.no_burn)."),
    "burn_in_shadow": _caution("The burn at {time} is not wholly in sunlight (maneuver.sunlit_only)."),
    "limits_broken": _caution("These burns break the spacecraft's limits: {limits}."),
    "drag_unlike_cdm": _caution(
        "The mass and the usual area give {subject} a Cd·A/m of {own:.2g} m²/kg, but its CDM has {fitted:.2g} m²/kg. "
        "If the mass or the areas are wrong, so is the shift by drag."
    ),
    "span_remade": _caution(
        "The mass or the areas have changed since the span of {span} was planned. It now gives {percent:.0f}% of its "
        "planned shift, and is counted so."
    ),
    "past_span_differs": _caution(
        "The span of {span} is over, and is counted as it was planned. If the present mass and areas held then, it "
        "gave {percent:.0f}% of that shift, and this verdict does not hold."
    ),
    "fixed_burn_without_thruster": _caution(
        "This verdict counts the burn of {burn}, but the satellite has no thruster. Remove the burn, or give the "
        "thrust (spacecraft.thrust_n)."
    ),
    "density_error_left_out": _caution(
        "An earlier change of attitude is counted with the thruster's errors, and not with that of the air's density."
    ),
    "return_impossible": _caution(
        "A return to the orbit is impossible with {direction} thrust only, since it takes a burn the other way. The "
        "orbit stays changed by {error_m:length}. Set maneuver.direction to any, or give up the return."
    ),
    "outside_unburned": _caution(
        "With no burn the satellite is outside its {limit} by {time}, so the plan only takes it no farther out."
    ),
    "place_not_restored": _caution(
        "The return burns cannot restore the place on the orbit within the limits: it is still off by {drift_m:length}."
    ),
    "low_perigee": _caution(
        "These burns lower perigee to {altitude_m:length}: the satellite would re-enter unless it burns again."
    ),
    "perigee_underground": _caution(
        "These burns lower perigee into the Earth: the satellite would re-enter unless it burns again."
    ),
    "diluted": _caution(
        "No miss of {subject}, not even a direct hit, could exceed this ε: it is too lax, or the Pc is diluted."
    ),
    "diluted_pc": _caution(
        "The Pc of {subject}, {pc:probability}, is diluted: it is low only because the orbits are so uncertain. Its "
        "heavy-tail bound of {bound:probability} is at the act level, so get better data."
    ),
    "mean_hit": _caution("The mean position of {subject} comes within the hard-body radius at {time}."),
    "zero_debris_covariance": _caution(f"The covariance of {{subject}} is zero, a placeholder. {_USE_ASSUMED}"),
    "default_covariance": _caution(
        "The covariance of {subject} is a placeholder: the file marks it as a default, not a calculated one."
    ),
    "repaired_covariance": _caution("The covariance of {subject} is not positive semi-definite, and was repaired."),
    "no_precise_replay": _caution("The plan could not be propagated with precise forces. {cause}"),
    "no_space_weather": _caution(
        "There is no space weather for the propagation of {subject}, since the table runs from {first} to {last}. Its "
        "drag may be wrong several times over."
    ),
    "stale_space_weather": _caution(
        "The space weather is stale: it was last measured on {measured}, so the drag of {subject} rests on an old "
        "forecast. Update it with debrisgui fetch --space-weather, or File ▸ Update space weather."
    ),
    "no_earth_orientation": _caution(
        "The Earth's orientation is known only from {first} to {last}, so {subject} may be placed up to 500 m off. "
        "For later dates, upgrade the package astropy-iers-data."
    ),
    "assumed_drag": _caution(
        "No mass and drag area are given for {subject}, so its Cd·A/m is taken as {cd_area_over_mass:g} m²/kg."
    ),
    "assumed_state_covariance": _caution(
        "The state of {subject} has no covariance, so it is assumed to be as good as a GNSS fit: 1σ of {sigma} m "
        "(R/T/N). If it is worse, so is every figure."
    ),
    "stale_elements": _caution("The elements of {subject} are stale: their epoch is {age_s:span} from TCA."),
    "newest_set_jumps": _caution(
        "The TLE in use for {subject}, of {epoch}, is {sigmas:,.0f}σ from the one before. The object has maneuvered, "
        "or the fit is an outlier: wait for the next TLE if you can."
    ),
    "too_uncertain": _caution(
        "The orbit of {subject} is too uncertain to plan on: its along-track 1σ is {along_m:length} at {time}. Load "
        "its operator's ephemeris, a CDM, or newer TLEs with their history."
    ),
    "lost_along_orbit": _caution(
        "The place of {subject} on its orbit is hardly known by TCA, at 1σ of {along_m:length}, so a low Pc says "
        "little. Use a newer set, its earlier sets too, or a CDM."
    ),
    "message_jumps": _caution(
        "The miss of {subject} has moved {moved_m:length} since the previous CDM, which is {sigmas:.0f}σ of their "
        "covariances. An object has maneuvered, or a covariance is too small."
    ),
    "few_observations": _caution("The orbit of {subject} rests on only {observations}, so its covariance is doubtful."),
    "old_observation": _caution("{subject} was last observed at least {age_s:span} before the CDM was made."),
    "poor_fit": _caution("The orbit of {subject} fits its observations poorly: {cause}."),
    "thrusting": _caution(
        "The CDM says that {subject} is thrusting: {evidence}. If that thrust stops or changes, the close approach "
        "will differ by more than the covariance may allow for."
    ),
    "real_errors_exceed": _caution(
        "With errors like those measured on real element sets, {frequency:probability} of Verify's trials collide, "
        "above ε. Their tails are heavier than this risk model allows for."
    ),
    "stale_catalogue": _caution("The catalogue says little: its elements of {subject} are {age_s:span} from the burn."),
    "table_without_burns": _caution(
        "These figures may leave out a known burn of {objects}. Plan an event to count it."
    ),
    "bound_exceeded": _caution(
        "For {subject}, real errors exceed the worst-case bound: the region excluded at {bound:g} was entered by "
        "{share:probability} of later TLEs."
    ),
    "what_if_storm": _caution(
        "These figures suppose a storm with an ap of {storm_ap:g}, which can lower a Pc as well as raise it. Clear "
        "uncertainty.storm_ap before you decide."
    ),
    "storm_ap_unused": _caution(
        "The fixed table has no term for storms, so uncertainty.storm_ap has no effect. To use it, set "
        "uncertainty.error_model to fitted."
    ),
    "small_refit": _caution(
        "The refit rests on few objects of {classes}, so other objects may have far larger errors."
    ),
    "provider_pc_at_act": _caution(
        "The CDM about {subject} states a Pc of {stated:probability}, which is at act, but ours is {pc:probability}. "
        "Check the hard-body radius and the covariances before you dismiss it."
    ),
    "placeholder_update": _caution(
        "A later CDM about {subject}, {source}, has only a placeholder covariance, so the earlier one at act governs."
    ),
    "old_solution_at_act": _caution(
        "An alternative solution had {subject} at act: {source}, of {time}. It is over 36 hours older than the newest "
        "CDM, so it no longer governs. Ask its provider for an update."
    ),
    "left_act_on_ephemeris": _caution(
        "The event with {subject} left act on a new ephemeris of yours, {ephemeris}. If that is only a candidate, the "
        "event still needs action. If the satellite is following it, name it in uncertainty.prefer to confirm that."
    ),
    "satellite_states_disagree": _caution(
        "At the TCA of {subject}, its source puts the satellite {apart_m:length} from the orbit of the first "
        "conjunction. Both cannot be right without a large maneuver, so the burns may not have the effect shown."
    ),
    "tle_disagrees": _caution(
        "At {time}, the TLE of {subject} that is screened is {apart_m:length} from its state in the CDM, which is more "
        "than their errors explain. The screening may be of the wrong orbit: load a newer TLE or an ephemeris."
    ),
    "passive_satellite": _caution(
        "{subject} is named as debris or a rocket body, yet this plan moves it. If it can maneuver, choose it as the "
        "satellite yourself."
    ),
    "routine_burn_counted": _caution(
        "{file} plans a burn of {size_m_s:speed} at {time}. This verdict counts it, and holds only if it is executed."
    ),
    "routine_burn_in_doubt": _caution(
        "{file} plans a burn of {size_m_s:speed} at {time}, and a later file neither confirms nor cancels it. Plans "
        "must hold with it and without it, but any orbit that includes it is wrong if it is not executed."
    ),
    "typed_burn_disagrees": _caution(
        "Your list of routine burns has one of {size_m_s:speed} at {time}, which a file or a decision records "
        "otherwise. This verdict follows that record, and counts the burn once. Correct one of the two."
    ),
    "change_counted": _note("This verdict holds only if you {change}. That {price}."),
    "change_unconfirmed": _caution(
        "It is past the time to {change}, and this verdict holds only if that was done. If it was not, withdraw the "
        "change and plan again."
    ),
    "change_lapsed": _caution(
        "The routine plan has since been revised, so the change to {change} no longer applies, and is not counted."
    ),
    "change_overruled": _caution(
        "The inbox has decided on another change to the same burn, so the change to {change} is not counted."
    ),
    "other_burn_changed": _caution(
        "{subject} is to {change}. These figures count its routine plan without that change, so check this event with "
        "{subject} as the satellite."
    ),
    "arc_either_way": _caution(
        "For the close approach of {subject}, the satellite's orbit may include all of the thrust arc of {time}, or "
        "only its start, so the verdict holds either way. If you know which, say so (maneuver.flown_in_source)."
    ),
    "arc_added": _caution(
        "For the close approach of {subject}, the satellite's orbit lacks thrust of the arc of {time}, which is added. "
        "That can move the satellite far from what was screened, so have an ephemeris with the arc screened."
    ),
    "burn_records_disagree": _caution(
        "{file} has a burn of {size_m_s:speed} at {time}, which the project or the inbox records otherwise. This "
        "verdict follows that record, except in any orbit that comes from the file. Correct one of the two."
    ),
    "saved_caution": Wording("caution", "{text}", merges=False),
    # What to do besides
    "coordinate": _caution(
        "{subject} can maneuver too, {evidence}. A burn of its own could change this result, so coordinate with its "
        "operator. Contact: {contact}."
    ),
    "own_satellite": _note("{subject} is your own satellite, and can maneuver too. Let only one of the two burn."),
    "their_burn_fits": _note(
        "The burn of {subject} alone does no harm: with it the {figure} is {risk:probability}, within ε = {limit:g}."
    ),
    "burns_fit_together": _note(
        "Your burn and that of {subject} are safe together: with both the {figure} is {risk:probability}, and with "
        "yours alone {ours:probability}."
    ),
    "smaller_radius": _note(
        "Your radius of {radius_m:g} m is used for {subject}, though its source states {stated_m:.4g} m. To use that, "
        "clear risk.hbr_m."
    ),
    "exclusion_radius": _note(
        "The radius of {radius_m:g} m for {subject} rests on exclusion volumes, because no true size is given. A true "
        "radius can be three times as large, and the Pc ten times. If you know it, set risk.hbr_m."
    ),
    # How the plan came about
    "replanned_with_judge": _note(
        f"With the cubature propagator, which follows the orbits' curvature, the worst-case bound was "
        f"{{risk:probability}}, {_AGAIN} with it, and these figures are its own. A safe plan holds for the "
        "{propagator} propagator too."
    ),
    "replanned_tighter": _note(f"{{judge}} gave {{risk:probability}}, {_AGAIN} to hold for that too."),
    "replanned_with_conjunction": _note(
        f"An earlier plan left {{subject}} at {{time}} in danger, {_AGAIN} to cover it."
    ),
    "cleared_by_earlier_burn": _note(
        "An earlier burn takes {subject} at {time} out of act, and this plan keeps it so."
    ),
    "flown_into_danger": _note("The executed burns brought {subject} at {time} to act, so the plan covers it too."),
    "replanned_longer_watch": _note(f"{{subject}} came back at {{time}}, {_AGAIN} to cover that orbit too."),
    "replanned_after_rescreening": _note(
        f"Re-screening found that an earlier plan brought {{subject}} at {{time}} to act, {_AGAIN} to cover it."
    ),
    "narrow_lane": _note(
        "The feasible interval of Δv is narrower than the thruster's error of {percent:g}%. Each Pc allows for that "
        "error, but the burn as executed will meet other objects than those listed. Screen again once it is measured."
    ),
    "moved_to_lane": _note(
        "The cheapest plan for the targets alone, of {delta_v_m_s:speed}, would have induced too much risk with "
        "{subject} at {time}, so another was found."
    ),
    "raised_beyond_volume": _note(
        "Outside the screening volume, at {miss_m:length}, the burns take the Pc of {subject} at {time} to "
        "{pc:probability}. That is under the act level."
    ),
    "left_at_watch": _note("{subject} at {time} is left at watch, with a Pc of {pc:probability}."),
    "short_catalogue_check": _note(
        "The catalogue is checked for only {span_s:span} after the first burn. Lengthen the search to see further."
    ),
    "flown_either_way": _note(
        "For the close approach of {subject}, the satellite's orbit may or may not include the burn of {time}, so the "
        "verdict holds either way. If you know which, say so (maneuver.flown_in_source): the plan may cost less."
    ),
    "flown_included": _note(
        "For the close approach of {subject}, the burn of {time} is taken as already included in the satellite's orbit."
    ),
    "flown_added": _note(
        "For the close approach of {subject}, the burn of {time} is added to the satellite's orbit, which lacks it."
    ),
    "commit_clamped": _note("No burn starts before {date}, the earliest time that you could commit to with this data."),
    "uplink_clamped": _note("No burn starts before {date}, the end of the first pass that can carry its command."),
    "no_uplink": _note(
        "No ground station sees the satellite between the earliest commit and TCA, so no burn before TCA can be"
        " commanded."
    ),
    "lead_clamped": _note("No burn starts before {date}, when the data that the plan rests on was created."),
    "rival_messages": _note(
        "The CDMs about {subject} rest on different ephemerides or originators. The riskier, {source}, is the "
        "governing CDM, and the plan must be safe for each alternative solution. To pick one, set uncertainty.prefer."
    ),
    "latest_message": _note("Of {count} CDMs about {subject} the latest, {source}, is used."),
    "preferred_message": _note(
        "{source} is the governing CDM for {subject} because you prefer it (uncertainty.prefer) to a later CDM."
    ),
    "unknown_lineage": _note(
        "{source} does not say who made it, so a later CDM about {subject} is taken as its update. If it came from a "
        "project of an older release, load the CDM itself too."
    ),
    "small_epsilon": _note(
        "An ε this small suits Heavy tails or the Gaussian Pc. For this bound it means 100σ or more; 0.01 is usual."
    ),
    "errors_swamp_epsilon": _caution(
        "At this ε, the burn size error of {percent:g}% makes the plan much larger than exact burns would need. Plan "
        "for Heavy tails, or enter your thruster's own error (spacecraft.magnitude_error_percent)."
    ),
    "steps_infeasible": _note(
        "At {missed} of the {steps} control steps no plan met the limit; the least risky was executed."
    ),
    "drag_shift_confirmed": _note(
        "At the TCA of {subject} the change of drag shifts the satellite by {planned_m:length}. Precise forces, with "
        "the area changed, give {precise_m:length}."
    ),
    "thruster_limits_ignored": _note("These settings are for a thruster, and a plan by drag ignores them: {keys}."),
    "return_added": _note("Return burns were added, since the satellite would otherwise exceed its {limit}."),
    "place_restored": _note(
        "The return burns restore the orbit to within {error_m:length}, and the place on it to {drift_m:length}."
    ),
    "orbit_restored": _note(
        "The return burns restore the orbit to within {error_m:length}. The satellite ends {drift_m:length} from its "
        "original place on it."
    ),
    "orbit_not_restored": _note(
        "The return burns cannot restore the orbit within the limits: it is still off by {error_m:length}. The "
        "satellite ends {drift_m:length} from its original place on it."
    ),
    # About a conjunction
    "superseded": _note("Superseded by {source}."),
    "outranked": _note("{source} rests on another ephemeris or originator and is riskier, so it is the governing CDM."),
    "invented": _note("This encounter is invented. It describes no real event."),
    "invented_left_out": _note(
        "{subject}: is of an invented encounter, so it is kept apart from real data and skipped."
    ),
    "what_if": _note("{source} is a candidate CDM, made for a candidate ephemeris. It replaces no operational CDM."),
    "replanned_for_precise_forces": _note(
        f"Propagated with precise forces, the first plan's {{figure}} was {{risk:probability}}, {_AGAIN}."
    ),
    "ephemeris_used": _note("The orbit of {subject} is from the ephemeris {file}{outranked}."),
    "ephemeris_superseded": _note(
        "{file} was made from an element set of {subject}, and a later set is used in its place.{lost}"
    ),
    "message_keeps_states": _note(
        "The CDM about {subject} keeps its own state of {own}, which is {apart_m:length} from the ephemeris {file}."
    ),
    "ephemeris_ends": _note("The ephemeris of {subject} has no orbit {times}, so its element set is used then."),
    "ephemeris_lacks_covariance": _note("The ephemeris of {subject} has no covariance at TCA, so one is assumed."),
    "candidate_unused": _note("{file} is a candidate ephemeris of {subject}, and {used} is used in its place."),
    "candidate_set_aside": _note(
        "{file} may hold planned burns of {subject}, and is not used beside a plan, where they would count twice. "
        "To screen it, open it without the project."
    ),
    "attached": _note("{subject} is a module of the satellite or docked to it, and is never planned against."),
    "overtaken": _note("The TCA of {subject}, {time}, had passed by {date}, so it is not planned for."),
    "repeated_approaches": _note(
        "{subject} makes {count:,} close approaches. Their Pc sums to {pc:probability}, which sets their level."
    ),
    "slow_pass": _note(
        "This is a slow encounter with no encounter plane, so the 2D assumptions fail. The three-dimensional "
        "constraint is applied for at least half an orbit either side of TCA, and its bound holds for each instant, "
        "not for the encounter as a whole."
    ),
    "long_pass": _note(
        "The uncertainty runs so far along the orbits that the close approach has no single encounter plane. It is "
        "checked like a slow encounter, at each instant."
    ),
    "invalid_2d": _note(
        "The 2D assumptions fail: the uncertainty curves along the orbits, which takes the 2D Pc of "
        "{pc_2d:probability} to {pc:probability}."
    ),
    "assumed_covariance": _note(
        "{subject} has an assumed covariance: 1σ of {radial_m:length} / {along_m:length} / {cross_m:length} "
        "(R / T / N) at TCA, for data of {epoch}. It comes from {source}."
    ),
    "fixed_table": _note(
        "The fixed table understates most real errors of element sets. For the measured ones, set "
        "uncertainty.error_model to fitted."
    ),
    "unmeasured_orbit": _note(
        "The error model has too little data for {kind}, so the covariance of {subject} is a wide guess."
    ),
    "newly_launched": _note(
        "{subject} was launched lately, so its covariance allows for orbit raising. If it is on station, that is far "
        "too wide, and its earlier sets narrow it."
    ),
    "unnamed_object": _note(
        "{subject} has no name, so it is taken as {kind}. Give it its name line: a Starlink's errors are "
        "far larger, and those of debris are smaller."
    ),
    "listed_as_dead": _note(
        "SATCAT lists {subject} as not operational, so its covariance is that of a dead payload, with no maneuvers."
    ),
    "taken_as_dead": _note(
        "{subject} is taken as a dead payload because {reason}, so its covariance allows for no maneuvers. If it still "
        "works, load a SATCAT that says so."
    ),
    "storm_widens": _note("The along-track σ of {subject} is {factor:.1f} times its calm value, to allow for {storm}."),
    "no_ap_index": _note(
        "The table of space weather has no ap index{since}, so the assumed covariances allow for no real storm then. "
        "Update it with debrisgui fetch --space-weather, or set uncertainty.storm_ap to try a storm."
    ),
    "maneuvers_seen": _note(
        "The earlier sets of {subject} show {maneuvers} of its orbit, as from a maneuver; the last is before {epoch}."
    ),
    "wild_sets": _note(
        "The history of {subject} has {sets}, far from the sets either side; the last is of {epoch}. Nothing is "
        "learned from such a set."
    ),
    "foreign_sets": _note(
        "The history of {subject} has {sets} with another designator, which nothing is learned from."
    ),
    "history_gap": _note(
        "The history of {subject} has a gap of {gap_s:span} after {epoch}, across which nothing is learned."
    ),
    "repeated_sets": _note("The history of {subject} repeats {sets}; each epoch counts once."),
    "not_refitted": _note(
        "These classes are not refitted, because they have fewer than {objects} objects with a week's history: "
        "{classes}."
    ),
    "storm_not_refitted": _note(
        "The storm term is not refitted, because fewer than {objects} passive objects have a history through a storm."
    ),
    "shared_density": _note(
        "Both objects share the same error in atmospheric density. With that shared error the 2D Pc is "
        "{correlated:probability}, against {pc_2d:probability} without. {use}"
    ),
    "unsound_density": _note(
        "The density terms of the CDM about {subject} exceed its covariances, so the shared error is left out."
    ),
    "default_radius": _note(
        "No hard-body radius is given, and a payload's size is not known, so that class's default makes it "
        "{radius_m:.4g} m. Set your own in spacecraft.radius_m, or open a table of radii."
    ),
    "class_radius": _note(
        "No table gives a radius for {subject}, so it has that of its class, {kind}: {radius_m:g} m."
    ),
    "area_radius": _note(
        "No hard-body radius is given for {subject}, but AREA_PC implies {radius_m:length}, more than the default. "
        "That is often a radar cross-section, so if you know the radius, set risk.hbr_m."
    ),
    "zero_satellite_covariance": _note("The covariance of {subject} is zero, a placeholder: it is taken as exact."),
    "repaired_velocity": _note(
        "The covariance of {subject} was repaired in its velocity terms, which were not positive semi-definite."
    ),
    "no_velocity_terms": _note(
        "The covariance of {subject} has no velocity terms; those that orbital motion implies are used."
    ),
    "file_pc_is_square": _note(
        "The file's own Pc is {stated:probability} and ours is {pc_2d:probability}: the file's matches the square that "
        "encloses the hard-body disc, not the disc."
    ),
    "file_pc_differs": _note(
        "The file's own Pc is {stated:probability} and ours is {pc_2d:probability}; its maker may have used another "
        "radius, method or covariance scale."
    ),
    "source_note": _AS_GIVEN,
    "saved_note": _AS_GIVEN,
    "tca_past": _note("The TCA of {subject}, {time}, is in the past."),
    # About what was loaded and searched
    "search_window": Wording(
        "note",
        "Orbits were searched from {start} to {end}, for approaches within {volume}.",
        merges=False,
    ),
    "week_asked": _note("No event was chosen, so {subject} was screened for whatever is at act."),
    "narrow_search": _note(
        "By the end of the search {subject} is known only to {along_m:length} along its orbit (1σ), so close "
        "approaches beyond the threshold of {threshold_m:length} may matter as much as those listed. Raise it to see "
        "them."
    ),
    "not_screened": _note(
        "{objects} with element sets were not considered. Screen the satellite, or re-screen the plan, to check them."
    ),
    "newer_elements": _note("Newer orbit data was loaded, so the close approaches of {subject} were found again."),
    "several_satellites": _note("The CDMs are about several satellites ({subject}). A plan answers for one."),
    "several_projects": _note(
        "Several projects were loaded. The settings are those of the one that has come furthest."
    ),
    "primary_not_screened": _caution("Not screened: {cause}"),
    "left_out": _note("{objects} had decayed, or diverged in SGP4, by {start} and are left out: {subject}."),
    "decaying": _note("{objects} decay or diverge within the window and are screened until then: {subject}."),
    "stale_objects": _note("{objects} have stale elements, over {days:g} days from the start: {subject}."),
    "record_skipped": _AS_GIVEN,
    "stray_file": _note("{subject}: is {kind}. It is skipped."),
    "loading_note": _AS_GIVEN,
    # About the inbox
    "import_lowered": Wording("caution", "{text}", merges=False),
    "source_failed": Wording("caution", "{text} An event may be missing.", merges=False),
    "empty_inbox": _caution("The inbox {subject} holds no CDMs."),
    "planned_burn_due": _caution(
        "The planned burn of {size_m_s:speed} at {time} is taken as executed, and this verdict is wrong if it was "
        "not. Record which in the inbox."
    ),
    "planned_burn_kept": _note("This plan includes the burn of {size_m_s:speed} at {time}, planned for another event."),
    "planned_burn_replaced": _caution(
        "The burn of {size_m_s:speed} planned for {time} is in the way, so its event is planned for here too. Execute "
        "this plan instead of that one."
    ),
    "planned_burn_later": _caution(
        "The burn of {size_m_s:speed} planned for {time}, for a later event, is not in this plan. "
        "Once this one is recorded, the inbox checks the two together."
    ),
    "debris_has_burned": _caution(
        "{subject} has a burn of its own, of {burn}, which the data may lack. It is assessed with and without it."
    ),
    "at_act_by_its_burn": _caution(
        "With a known burn of its own, {subject} passes at {miss_m:length} at {time}, and is at act. This verdict does "
        "not cover that close approach. Plan for it too, or change one of the two maneuvers."
    ),
    "inbox_burn_left_out": _caution(
        "The inbox has a burn of {size_m_s:speed} planned for {time}, for this event. This plan is in place of that "
        "burn, and is wrong if that is executed too. Recording it calls that burn off, unless another event keeps it."
    ),
    "inbox_burn_called_off": _caution(
        "This takes the burn of {size_m_s:speed} at {time} as executed, but the inbox has it as called off. Plan the "
        "event from the inbox."
    ),
    "lost_burn_in_ephemeris": _caution(
        "The latest CDM is on an ephemeris that may include the burn of {size_m_s:speed} at {time}, which is called "
        "off. If it does, this verdict is wrong: send a new ephemeris, and wait for its CDMs."
    ),
    "return_left_out": _caution(
        "The CDMs include the executed burn of {burn}, so no return here undoes it. The earlier plan's return is still "
        "needed, and this verdict does not count it."
    ),
    "routine_burn_revised": _caution(
        "A later file has dropped or changed the burn of {size_m_s:speed} at {time} in {file}. An orbit or a CDM from "
        "before that may still include the burn, and then these figures are wrong. Use the later file instead."
    ),
    "inbox_counts_routine": _caution(
        "The checks on {subject} count its routine burn of {burn}, from {file}, which came with a recorded plan. They "
        "are wrong if that burn has changed. If it has, record a plan that is made with the newer file."
    ),
    "other_burn_unconfirmed": _caution(
        "An earlier plan for the other object had a burn of {size_m_s:speed} due at {time}. This verdict takes it as "
        "not executed, and is wrong if it was. Replan for that object to say which."
    ),
    "burn_without_plan": _caution(
        "{subject} has a burn for {debris} on record with no plan, so these figures do not include it. Its CDMs may "
        "lack that burn, and then their figures are wrong. Withdraw that record, and make one with a plan."
    ),
    "burn_doubled": Wording(
        "caution",
        "Two records may be of one burn of {subject}. These figures count both {earlier} and {later}, and are "
        "wrong if only one is true. If both are, record the second again for event {event}. If not, withdraw decisions "
        "until the untrue one is gone, and record the true one if it went too.",
        merges=False,
    ),
    "disputed_burn_not_counted": Wording(
        "caution",
        "Two merged inboxes disagree on a burn of {subject}. These figures count no burn for event {event}, and are "
        "wrong if this record is true: {other}. Record the true burn with its plan, or dismiss the event.",
        merges=False,
    ),
    "burn_disputed": Wording(
        "caution",
        "Two merged inboxes disagree on a burn of {subject}. These figures count {counted}, and are wrong if the other "
        "record is true: {other}. If the first is true, record it again for event {event}. If not, withdraw it.",
        merges=False,
    ),
    "inbox_has_others": _caution(
        "The inbox has {events} of {subject} that these files lack. At act: {at_act}. Plan from the inbox "
        "to have the burns checked against them."
    ),
    "profile_is_newer": _caution(
        "This project was made before {subject} had a profile, and does not use it. Export the event again."
    ),
    "profile_is_stricter": _caution(
        "The profile of {subject} has a larger radius or a lower act level than these settings, and is not used."
    ),
    "inbox_as_of": _caution("This is the inbox as it stood at {time}. Any later CDM is left out."),
    "inbox_has_later": _caution(
        "The inbox has a CDM about {subject} that these files lack, of {time}, and has the event at {level}. Plan it "
        "from the inbox to use that."
    ),
    "catalogue_not_kept": _caution(
        "The decided plan was made against a catalogue, which the inbox does not keep. Unless you have added one, a "
        "new plan may induce risk that the decided plan avoided."
    ),
    "no_profile": _caution(
        "{subject} has no profile, so it is planned as {mass_kg:,g} kg with {thrust_n:g} N, and no lead time to commit."
    ),
    "profile_used": _note("The settings began as those in the profile of {subject}, of {mass_kg:,g} kg."),
    "not_for_inbox": _note("{subject}: holds {kind}. The inbox keeps only CDMs; open it to use the rest."),
}
MORE_LIKE_IT = "{text} There are {count:,} more like it{about}."
