"""Faults not yet found, with an interval and a verdict on whether to believe it."""

from estimation.residuals.verdict import Residual, residual

__all__ = ["Residual", "residual"]
