"""The figures of one conjunction: its geometry, its risk in each model, and its level."""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from pydantic import ConfigDict, computed_field

from debrisgui.common.errors import InputError
from debrisgui.common.record import Matrix3, Record, Vector3
from debrisgui.conjunction.model import Conjunction
from debrisgui.conjunction.plane import PrincipalForm, instant_form, plane_form
from debrisgui.domain import units
from debrisgui.domain.findings import Finding, blockers, caution_texts, finding, note_texts
from debrisgui.risk import RISK_MODELS


class Geometry(Record):
    """The satellite's state relative to the other object's mean, in the RTN axes of the unmaneuvered satellite."""

    time_s: float
    miss_rtn_m: Vector3
    velocity_rtn_m_s: Vector3
    covariance_rtn_m2: Matrix3
    radius_m: float
    planar: bool

    def form(self) -> PrincipalForm:
        """Return the geometry as the risk models take it: on the encounter plane, or at an instant of a slow one."""
        miss_m, covariance_m2 = np.array([self.miss_rtn_m]), np.array([self.covariance_rtn_m2])
        if self.planar:
            return plane_form(miss_m, np.array([self.velocity_rtn_m_s]), covariance_m2, self.radius_m)
        return instant_form(miss_m, covariance_m2, self.radius_m)


class Risks(Record):
    """The risk in each model for one geometry, or for the worst instant of a slow encounter."""

    geometry: Geometry
    clearance: float
    by_model: dict[str, float]


class NonlinearPc(Record):
    """The Gaussian Pc along the curved orbits, sampled within `half_window_s` of TCA."""

    value: float
    standard_error: float
    half_window_s: float


Level = Literal["act", "watch", "clear", "attached"]
Disposition = Literal["planned", "not_covered", "cleared_by_maneuver", "screened", "past", "attached", "candidate"]
"""What a plan does about an event. docs/method.md defines each."""


class WithFindings(Record):
    """A record whose `cautions` and `warnings` are the texts of its findings.

    Attributes:
        findings: The blockers, cautions and notes that qualify it.
    """

    model_config = ConfigDict(extra="ignore")  # so that a dump, which has those two, can be read back

    findings: tuple[Finding, ...] = ()

    def __init__(self, *, cautions: Sequence[str] = (), warnings: Sequence[str] = (), **fields: Any) -> None:
        """Turn `cautions` and `warnings` into findings if none are given, as release 0.1's records need."""
        if (cautions or warnings) and "findings" not in fields:
            fields["findings"] = (
                *(finding("saved_note", severity="caution", text=text) for text in cautions),
                *(finding("saved_note", text=text) for text in warnings),
            )
        super().__init__(**fields)

    @computed_field  # type: ignore[prop-decorator]
    @property
    def cautions(self) -> tuple[str, ...]:
        """The texts of the blockers and the cautions."""
        return caution_texts(self.findings)

    @computed_field  # type: ignore[prop-decorator]
    @property
    def warnings(self) -> tuple[str, ...]:
        """The texts of the notes."""
        return note_texts(self.findings)


class Assessment(WithFindings):
    """One conjunction's risk. `risk(model)` gives its figure in any risk model.

    Attributes:
        conjunction: The conjunction, with the radius and the covariances that were used.
        miss_rtn_m: The other object's position relative to the satellite, in the satellite's RTN axes.
        level: `act`, `watch`, `clear` or `attached`.
        pc: The best Gaussian collision probability, or None where no assessment can be made.
        pair_pc: The sum of `pc` over the two objects' repeated approaches, which sets the level of each.
        pair_bound: The same sum of the heavy-tail bound, if the two objects meet more than once.
        pc_method: Whether that is the `2d` one or the `nonlinear` one.
        pc_geometry: The plane on which it is computed.
        pc_2d_valid: Whether the encounter is quick and straight enough for the 2D Pc.
        propagator: The propagator behind the bounds.
        plane: Each model's figure on the encounter plane. Its `gaussian` one is always the linear 2D Pc.
        along_pass: The same at the worst instant of a slow encounter.
        correlated: `plane` with the density error that the two objects share, where a CDM gives it.
        along_orbits: After burns, the conjunction at its old TCA, with each covariance still aligned to its own orbit.
        nonlinear: The sampled Pc, if that was asked for.
        superseded_by: The source of the CDM that governs in its place, if one does.
        disposition: What a plan does about it, if it is not one of the plan's targets.
    """

    conjunction: Conjunction
    miss_rtn_m: Vector3
    level: Level = "watch"
    pc: float | None = None
    pair_pc: float | None = None
    pair_bound: float | None = None
    pc_method: Literal["2d", "nonlinear"] | None = None
    pc_geometry: Geometry | None = None
    propagator: str = ""
    plane: Risks | None = None
    along_pass: Risks | None = None
    correlated: Risks | None = None
    along_orbits: Conjunction | None = None
    pc_2d_valid: bool = False
    nonlinear: NonlinearPc | None = None
    superseded_by: str | None = None
    disposition: Disposition | None = None

    def __repr__(self) -> str:
        figures = f"miss {units.length(self.conjunction.miss_m)}, Pc {units.probability(self.pc)}"
        return f"<Assessment of {self.conjunction.label}: {self.level}, {figures}>"

    @property
    def is_usable(self) -> bool:
        """Whether its data is sound enough to plan on."""
        return not blockers(self.findings)

    @property
    def pc_2d_correlated(self) -> float | None:
        """The linear 2D Pc with the shared density error."""
        return self.correlated.by_model["gaussian"] if self.correlated else None

    @property
    def level_pc(self) -> float | None:
        """The Pc that sets the level: the larger of `pc` and the Pc with the shared density error.

        Where the orbits' curvature makes the 2D Pc too high, the second is lowered in the same ratio.
        """
        if not (self.pc and self.plane and self.pc_2d_correlated):
            return self.pc
        return max(self.pc, self.pc_2d_correlated * self.pc / max(self.plane.by_model["gaussian"], self.pc))

    @property
    def governing(self) -> Risks | None:
        """The bounds that a plan must meet. For a slow encounter, they are those of its worst instant."""
        return self.along_pass or self.plane

    def risk(self, model: str) -> float | None:
        """Return the risk that a plan must keep within ε in this model."""
        if model not in RISK_MODELS:
            raise InputError(f"There is no risk model {model!r}. Choose one of {', '.join(RISK_MODELS)}.")
        if not RISK_MODELS[model].is_bound:
            return self.pc
        bound = self.governing.by_model.get(model) if self.governing else None
        # A slow encounter's bound is of one instant, and its Pc builds up over many.
        return max(bound, self.pc or 0.0) if self.along_pass and bound is not None else bound

    def geometry(self, model: str) -> Geometry | None:
        """Return the geometry from which `risk` is computed."""
        if self.pc_geometry and not self.along_pass and not RISK_MODELS[model].is_bound:
            return self.pc_geometry
        return self.governing.geometry if self.governing else None


class Outcome(Record):
    """One target of a plan.

    Attributes:
        before: Its assessment as it was loaded.
        after: Its assessment after the burns.
        with_known_burns: Its assessment with only the executed and decided burns, if there are any.
    """

    before: Assessment
    after: Assessment
    with_known_burns: Assessment | None = None
