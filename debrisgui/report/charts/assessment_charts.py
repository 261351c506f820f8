"""Plots that explain one conjunction's risk."""

from collections.abc import Sequence

import numpy as np

from debrisgui.common import palette
from debrisgui.common.numeric import Array
from debrisgui.domain.figures import Assessment, Geometry
from debrisgui.domain.setting_groups import RiskSettings
from debrisgui.report.charts.chart import Chart, Panel, Series, mark, point
from debrisgui.report.charts.plane_chart import PlaneFrame
from debrisgui.risk import RISK_MODELS

_SCALES = np.geomspace(0.02, 50, 161)
_LEAST_SHOWN = 1e-20


def assessed_plane_chart(assessment: Assessment, risk: RiskSettings, key: str = "") -> Chart:
    """A conjunction's safe set and miss, with no plan."""
    geometry = assessment.geometry(risk.model)
    assert geometry
    frame, label = PlaneFrame(geometry, risk.model, risk.limit), assessment.conjunction.secondary.label
    series = [*frame.regions(geometry, risk.limit), frame.spot("Without burns", geometry, palette.WITHOUT_BURNS, "x")]
    return frame.chart(label, key, series)


def dilution_chart(assessment: Assessment, key: str = "") -> Chart:
    """The Pc and the two main bounds, were the uncertainty larger or smaller."""
    assert assessment.plane

    def scaled(model: str, geometry: Geometry) -> Array:
        form = geometry.form().take(np.zeros(len(_SCALES), dtype=np.intp))
        return np.maximum(RISK_MODELS[model].risk(form._replace(sigma_m=form.sigma_m * _SCALES[:, None])), 1e-300)

    pc = scaled("gaussian", assessment.pc_geometry or assessment.plane.geometry)
    bound = scaled("moment", assessment.plane.geometry)
    peak, as_given = int(np.argmax(pc)), pc[len(pc) // 2]
    series = (
        Series("Gaussian Pc", _SCALES, pc, palette.SAFE_SET),
        Series("Worst-case bound", _SCALES, bound, palette.SERIES[0], "--"),
        Series("Heavy-tail bound", _SCALES, scaled("elliptical", assessment.plane.geometry), palette.SERIES[2], "-."),
        point("Greatest Pc", _SCALES[peak], pc[peak], palette.SAFE_SET, "o"),
        mark("Covariance as given", 1.0, palette.NEUTRAL),
    )
    side = (
        "Here the Pc is diluted: it is low because the position is poorly known, and better tracking could raise it."
        if _SCALES[peak] < 1
        else "Here the Pc is not diluted: a larger uncertainty would raise it."
    )
    lowest = min(max(as_given / 100, pc[peak] * 1e-12), pc[peak] / 1e4, bound.min())
    return Chart(
        f"pc-against-scale{key}",
        f"Pc against covariance scale: {assessment.conjunction.secondary.label}",
        f"The risk if every standard deviation were multiplied by a factor. {side}",
        (Panel("Scale of the deviations (×)", "Probability", series, True, True, (lowest, 3.0)),),
    )


def evolution_chart(updates: Sequence[Assessment], key: str = "") -> Chart:
    """`updates` are one event's CDMs, oldest first."""
    last = updates[-1].conjunction
    days = np.array(
        [((assessment.conjunction.created or last.tca) - last.tca).total_seconds() / 86400 for assessment in updates]
    )

    def risks(model: str) -> np.ndarray:
        return np.asarray(
            np.maximum(np.array([assessment.risk(model) for assessment in updates], dtype=float), _LEAST_SHOWN)
        )

    x_label = "Days from TCA"
    pcs = Series("Gaussian Pc", days, risks("gaussian"), palette.SAFE_SET, "o-")
    bounds = Series("Worst-case bound", days, risks("moment"), palette.SERIES[0], "s--")
    heavy = Series("Heavy-tail bound", days, risks("elliptical"), palette.SERIES[2], "d-.")
    misses = Series(
        "Miss distance",
        days,
        np.array([assessment.conjunction.miss_m for assessment in updates]),
        palette.SERIES[1],
        "^-",
    )
    return Chart(
        f"evolution{key}",
        f"How the event evolved: {last.secondary.label}",
        f"Risk and miss distance in each CDM of this event. A Pc under {_LEAST_SHOWN:g} is drawn at that level.",
        (Panel(x_label, "Probability", (pcs, heavy, bounds), log_y=True), Panel(x_label, "Miss (m)", (misses,))),
    )
