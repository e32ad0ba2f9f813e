"""The tables of a slope that switch its stability models on."""

from typing import Literal

from monitor.config.base import Positive, Table


class SlipZone(Table):
    shear_modulus_mpa: Positive


class Fit(Table):
    method: Literal["slip", "equilibrium"] = "slip"


class SlopeMechanics(Table):
    """Everything about a slope that the stability models need, apart from its points."""

    mode: Literal["advancing", "regressive"] = "advancing"
    length_m: Positive | None = None
    dip_deg: Positive | None = None
    slip_zone: SlipZone | None = None
    fit: Fit = Fit()
