"""The encounter plane: where the satellite passes, against where the debris may be."""

import numpy as np

from debrisgui import palette
from debrisgui.analysis.assess.safe_set import circle, kappa, limit_points
from debrisgui.analysis.result import Geometry, Replay
from debrisgui.conjunction.plane import PrincipalForm
from debrisgui.report.charts.chart import Chart, Panel, Series, point
from debrisgui.risk import RISK_MODELS


def _section(geometry: Geometry) -> PrincipalForm:
    """The plane to draw. A slow pass has none, so it is seen down the axis on which the miss matters least."""
    form = geometry.form()
    if geometry.planar:
        return form
    hidden = int(np.argmin(np.abs(form.miss_m[0]) / (form.sigma_m[0] + form.radius_m)))
    order = [axis for axis in range(3) if axis != hidden] + [hidden]
    return PrincipalForm(form.miss_m[:, order], form.sigma_m[:, order], form.radius_m, form.axes[:, order])


def plane_chart(
    before: Geometry, after: Geometry | None, model: str, epsilon: float, label: str, key: str = ""
) -> Chart:
    """The debris' covariance, the region to stay out of, and the miss without and with burns."""
    shown = after or before
    form, ring = _section(shown), circle()
    # Eigenvectors come with either sign; fix them so that the picture does not flip as the plan changes.
    signs = np.sign(form.axes[0, [0, 1], np.abs(form.axes[0, :2]).argmax(axis=1)])
    size = kappa(shown, model, epsilon)
    sigma_m = ring[:, :2] * form.sigma_m[0, :2]
    is_bound = RISK_MODELS[model].is_bound
    limit_m = size * sigma_m if is_bound else limit_points(form, model, epsilon, ring)[:, :2]
    misses_m = [form.axes[0, :2] @ geometry.miss_rtn_m * signs for geometry in (before, shown)]
    extent_m = np.abs(np.vstack([limit_m, sigma_m, *misses_m])).max(axis=0) + shown.radius_m
    units_m = np.where(extent_m > 2000, 1e3, 1.0)

    def area(name: str, points_m: np.ndarray, colour: str, style: str = "-") -> Series:
        return Series(name, points_m[:, 1] / units_m[1], points_m[:, 0] / units_m[0], colour, style, "area")

    def spot(name: str, miss_m: np.ndarray, colour: str, style: str) -> Series:
        return point(name, miss_m[1] / units_m[1], miss_m[0] / units_m[0], colour, style)

    series = []
    if size > 0:
        words = f"Safe set, {size:.3g}σ: stay out" if is_bound else "Pc over ε: stay out"
        series.append(area(words, limit_m, palette.SAFE_SET))
    series += [
        area("Covariance, 1σ", sigma_m, palette.DEBRIS, "--"),
        area("Keep-out disc", misses_m[1] + shown.radius_m * ring[:, :2], palette.KEEP_OUT),
        spot("Without burns" if after else "Satellite", misses_m[0], palette.WITHOUT_BURNS, "x"),
    ]
    if after is not None:
        series.append(spot("With burns", misses_m[1], palette.WITH_BURNS, "+"))
    wide, thin = ("km" if unit_m > 1 else "m" for unit_m in units_m[::-1])
    where = "looking along the relative velocity" if shown.planar else "at the tightest instant of this slow pass"
    return Chart(
        f"encounter-plane{key}",
        f"{'Encounter plane' if shown.planar else 'Tightest instant'}: {label}",
        f"The satellite's place relative to the mean debris, {where}. The pass is safe when the satellite is "
        "outside the pink region. The two axes have different scales.",
        (Panel(f"Wide axis ({wide})", f"Thin axis ({thin})", tuple(series)),),
    )


def replay_plane_chart(replay: Replay, index: int) -> Chart:
    """The encounter plane of one of a run's conjunctions, as the last control step saw it."""
    sighting = replay.steps[-1].sightings[index]
    return plane_chart(
        sighting.unmaneuvered,
        sighting.planned if replay.burns else None,
        replay.risk_model,
        replay.epsilon * sighting.share_of_epsilon,
        replay.encounters[index].label,
        f"-{index + 1}" if len(replay.encounters) > 1 else "",
    )
