"""Faults not yet found, by the growth curves alone. `estimation.residual` also heeds the forecast."""

from estimation.residuals.verdict import Residual, curve_residual

__all__ = ["Residual", "curve_residual"]
