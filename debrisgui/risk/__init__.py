"""Clearance, worst-case bounds and collision probabilities."""

from debrisgui.risk.bounds import ELLIPSOID, MOMENT, UNIMODAL
from debrisgui.risk.elliptical import Elliptical
from debrisgui.risk.gaussian import Gaussian
from debrisgui.risk.protocol import RiskModel

GAUSSIAN = Gaussian()
RISK_MODELS: dict[str, RiskModel] = {
    "ellipsoid": ELLIPSOID,
    "moment": MOMENT,
    "unimodal": UNIMODAL,
    "gaussian": GAUSSIAN,
    "elliptical": Elliptical(),
}
