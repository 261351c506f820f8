"""What a front end calls to study a case or a plan beyond its verdict. None of it changes what is open."""

from debrisgui.assessment.catalogue_positions import CataloguePositions
from debrisgui.assessment.growth import Growth, growth
from debrisgui.assessment.probability import with_nonlinear_pc
from debrisgui.assessment.safe_set import bound_kappa, kappa
from debrisgui.assessment.screening import Screening
from debrisgui.assessment.selection import Selection
from debrisgui.assessment.table import assess_rows, table_findings
from debrisgui.avoidance.evaluate import evaluate_without_targets
from debrisgui.avoidance.own_burns import typed_burn, typed_other_burn
from debrisgui.avoidance.planner import preview
from debrisgui.risk.distributions import WORST_BELL
from debrisgui.studies.calibration.calibrate import Calibration, calibrate
from debrisgui.studies.calibration.object_errors import ObjectErrors, object_errors
from debrisgui.studies.comparisons import MODEL, PROPAGATOR, SOLVER, Timed, Variant, change_between, variants_of
from debrisgui.studies.hindsight import has_news
from debrisgui.studies.options import (
    ANY_DISTRIBUTION,
    CHANGE_TITLES,
    GAUSSIAN_PC,
    HEAVY_TAILS,
    NO_BURN,
    OWN_BURN,
    Option,
    change_option,
    weigh_options,
)
from debrisgui.studies.own_pair import may_turn
from debrisgui.studies.sweeps import KINDS, Study, default_values, kind_named, study, typed_values
from debrisgui.studies.targets import satellite_without_choice
from debrisgui.studies.trade_space import TradeSpace, trade_space
from debrisgui.studies.verification import TRIALS
from debrisgui.studies.waiting.forecast import ONLY_FOR, Forecast, can_forecast, forecast_if_any
