"""What was found in one stage of one quantity."""

from dataclasses import dataclass, field

import numpy as np

from ephemcheck.core.results.diagnosis import Stage
from ephemcheck.diagnosis.findings.curves import Fitted
from ephemcheck.diagnosis.findings.proof import CLEAR_MARGIN, FEWEST_BODIES
from ephemcheck.diagnosis.findings.refitting import Fit
from ephemcheck.diagnosis.findings.sample import LEAST_UAS, Sample
from ephemcheck.diagnosis.findings.scatter import Scatter
from ephemcheck.diagnosis.points import sizes
from reference_impl.vectors import Array

BY_PRODUCT = 1e-3
"""The share of a finding that its fit can leave in another stage."""


@dataclass(eq=False)
class Located:
    stage: Stage
    body: str
    """If it is in one body alone."""
    terms: list[Fitted]
    effect: Array
    """On every row of the sample, with the scatter."""
    sample: Sample
    fit: Fit
    scatter: Scatter | None = None
    margins: Array = field(default_factory=lambda: np.ones(1))
    """For each body, on the dates that were not fitted."""
    explained: float | None = None
    """If it is only part of its bodies' differences, the share of their squares."""
    beneath: list[tuple[Stage, float]] = field(default_factory=list)
    """The larger findings of other stages in the same body, with their sizes."""
    alternatives: list[Stage] = field(default_factory=list)
    _sized: tuple[Array, float] | None = None

    @property
    def size(self) -> float:
        if self._sized is None or self._sized[0] is not self.effect:
            self._sized = self.effect, float(self.sample.blocks[0].space.error(self.effect).max())
        return self._sized[1]

    @property
    def shows(self) -> bool:
        return bool((sizes(self.effect) - self.sample.floor).max() >= LEAST_UAS)

    @property
    def is_clear(self) -> bool:
        return bool(self.margins.max() >= CLEAR_MARGIN and not self.scatter)

    @property
    def is_clear_in_many(self) -> bool:
        return int((self.margins >= CLEAR_MARGIN).sum()) >= FEWEST_BODIES

    def far_larger(self, share: float) -> list[Stage]:
        """The stages of those findings `beneath` which it is less than this share."""
        return [stage for stage, size in self.beneath if self.size < share * size]
