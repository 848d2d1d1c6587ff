"""The reference as the source of expected values."""

from collections.abc import Mapping
from functools import cache
from itertools import pairwise

import numpy as np

from ephemcheck.core.cases import Cases
from ephemcheck.quantities import Quantity, Values
from ephemcheck.quantities.long_series import are_dense, interpolated_stages
from reference_impl.ephemeris import Ephemeris, load_ephemeris
from reference_impl.graph import Compute
from reference_impl.models import Model, find_model
from reference_impl.pipeline import pipeline

_DATES_AT_A_TIME = 8192
_REMEMBERED = 500  # outcomes of stages, of which a body's place has a dozen
_MOST_SHARED = 200_000  # cases; with more, each outcome is forgotten before it is wanted again


def _slices(cases: Cases) -> list[slice]:
    """Short runs. The shared cases end one, so as to be reused."""
    edges = sorted({0, cases.shared, *range(0, len(cases), _DATES_AT_A_TIME), len(cases)})
    return [slice(start, stop) for start, stop in pairwise(edges)] or [slice(0)]


class Reference:
    """Expected values under one model. It remembers the stages that two quantities share.

    `stages` replace the pipeline's own and a quantity's, to see what a fault would do. `models` are
    those that a candidate names, by the `model_key` of the quantity that each is for.
    If it `interpolates`, a long and dense set of dates gets its long series from nodes.
    """

    def __init__(
        self,
        model: str | Model = "iau2006",
        ephemeris: str | Ephemeris = "de405",
        stages: Mapping[str, Compute] | None = None,
        models: Mapping[str, str] | None = None,
        interpolates: bool = False,
    ):
        self.model, self.ephemeris = find_model(model), load_ephemeris(ephemeris)
        self._steps = pipeline(_REMEMBERED, model=self.model, ephemeris=self.ephemeris).but(stages)
        self._stages, self._models = stages or {}, models or {}
        self._from_nodes = cache(interpolated_stages) if interpolates else None

    def forget(self) -> None:
        self._steps.forget()

    def model_for(self, quantity: Quantity) -> Model:
        return find_model(self._models.get(quantity.model_key or "", self.model))

    def expected(self, quantity: Quantity, subject: str | None, cases: Cases) -> Values:
        """Every output of a quantity; and `hidden`, if some cases may not be scored."""
        chosen = {**quantity.selected(subject), "model": self.model_for(quantity)}
        stages = {**quantity.stages, **self._stages}
        if self._from_nodes and cases.dates and not quantity.pairing and are_dense(cases.jd):
            stages = self._from_nodes(self.model_for(quantity)) | stages
        steps = self._steps.but(stages, **chosen)
        parts = []
        for rows in _slices(cases):
            parts.append(quantity.reference(steps.but(**cases[rows].columns)))
            if len(cases) > _MOST_SHARED:
                self.forget()
        return {field: np.concatenate([part[field] for part in parts]) for field in parts[0]}
