"""Two models from one distribution on the real line: of ln t (the l form), or of t, cut at 0 (the t form)."""

from abc import abstractmethod

import numpy as np

from estimation.data import Floats
from estimation.models.base import Model, Span, Values


class RealLineModel(Model):
    """F = G(ln t) if `logarithmic`, and else F = (G(t) − G(0)) / (1 − G(0))."""

    def __init__(self, *, logarithmic: bool) -> None:
        self.logarithmic = logarithmic

    @abstractmethod
    def real_log_tail(self, x: Floats, p: Values) -> Floats: ...

    @abstractmethod
    def real_log_density(self, x: Floats, p: Values) -> Floats: ...

    def axis(self, t: Floats) -> Floats:
        return np.log(t) if self.logarithmic else t

    def centre(self, span: Span) -> tuple[float, float]:
        """The faults' mean and standard deviation on the distribution's axis."""
        return (span.log_mean, span.log_spread) if self.logarithmic else (span.mean, span.spread)

    def log_tail(self, t: Floats, p: Values) -> Floats:
        return self.real_log_tail(self.axis(t), p)

    def log_density(self, t: Floats, p: Values) -> Floats:
        x = self.axis(t)
        return self.real_log_density(x, p) - x if self.logarithmic else self.real_log_density(x, p)
