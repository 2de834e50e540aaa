"""Forecasts for parts of a series' faults, such as the severe ones or those of one component."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from estimation.data import FaultData
from estimation.forecasting.distribution import Forecast
from estimation.forecasting.forecaster import Forecaster

HALF_LIFE = 91


@dataclass(frozen=True)
class SliceForecaster:
    """The whole's forecast, thinned to the slice's recent share."""

    _whole: Forecaster
    _share: float

    @property
    def rate(self) -> float:
        return self._whole.rate * self._share

    def over(self, horizon: float) -> Forecast:
        whole = self._whole.over(horizon)
        dispersion = 1 + (whole._counts.dispersion - 1) * self._share
        counts = replace(whole._counts, means=whole._counts.means * self._share, dispersion=dispersion)
        return replace(whole, _counts=counts)


def forecast_slices(whole: FaultData | Forecaster, counts: ArrayLike) -> list[SliceForecaster]:
    """A forecaster for each row of `counts`, which has a column for each interval of the whole."""
    whole = whole if isinstance(whole, Forecaster) else Forecaster(whole)
    weights = 0.5 ** (np.arange(len(whole.data))[::-1] / HALF_LIFE)
    found = np.reshape(counts, (-1, len(weights))) @ weights
    return [SliceForecaster(whole, float(one)) for one in (found + 0.5) / (whole.data.counts @ weights + 1)]
