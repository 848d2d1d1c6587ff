"""Both reductions of a source's cases at their sites. What the bodies share is made once."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ephemcheck.cases.dates import FULL_SPAN, hard_cases, random_epochs
from ephemcheck.cases.draw import Draw
from ephemcheck.cases.sites import covered, hard_sites, with_site
from ephemcheck.cases.stars import hard_stars, with_star
from ephemcheck.checks.check import Context
from ephemcheck.checks.reductions import shared_and_own, shared_pipeline
from ephemcheck.core.cases import Cases
from ephemcheck.core.oracle_ephemeris import oracle_ephemeris
from ephemcheck.oracle import observer as oracle
from reference_impl import load_ephemeris
from reference_impl.graph import Run, Steps
from reference_impl.observer.stages import FROM_A_SITE
from reference_impl.stars.stages import OF_A_STAR
from reference_impl.vectors import Array

_REMEMBERED = 600  # outcomes of stages: enough for every source
# A planet's other hard cases are no harder from a site than from the geocentre.
_NEAR_A_DEFLECTOR = ("solar-limb", "behind-a-disc", "jupiter-pass", "saturn-pass")


class View(NamedTuple):
    """A body, or None for stars; and whether it is seen from a site."""

    body: str | None
    at_a_site: bool = True

    def cases(self, context: Context) -> Cases:
        return context.once(("cases", self), lambda: self._with_inputs(self._dates(context)))

    def _dates(self, context: Context) -> Cases:
        if context.at:
            return Cases.at(*context.at)
        draw = Draw(load_ephemeris(context.ephemeris), FULL_SPAN, context.count, context.seed)
        parts = [random_epochs(covered(draw), draw.count, draw.seed)]
        if self.body:
            own = hard_cases(self.body, draw.ephemeris)
            parts.append(own if self.body == "moon" else own[np.isin(own.kinds, _NEAR_A_DEFLECTOR)])
        else:
            parts.append(hard_stars(draw))
        if self.at_a_site:
            parts.append(hard_sites(draw, self.body or "star"))
        return Cases.join(parts)

    def _with_inputs(self, cases: Cases) -> Cases:
        cases = cases if self.body else with_star(cases)
        return with_site(cases) if self.at_a_site else cases

    def ours(self, context: Context, cases: Cases) -> Run:
        shared = shared_pipeline(context, _REMEMBERED)
        stages = (FROM_A_SITE if self.at_a_site else {}) | ({} if self.body else OF_A_STAR)
        return shared.but(stages, **cases.columns, **({"body": self.body} if self.body else {}))

    def theirs(self, context: Context, cases: Cases) -> Steps:
        dates = np.array(cases.tt).tobytes()

        def reduce() -> Steps:
            ephemeris = oracle_ephemeris(context.ephemeris)
            if context.at:
                self.ours(context, cases)["hidden"]  # it refuses a date out of range in plain words
            observer = context.once(
                ("oracle's observer", self.at_a_site, dates),
                lambda: oracle.observer(ephemeris, cases.columns, exact_rotation=True),
            )
            return oracle.place(ephemeris, self.body, cases.columns, observer)

        return context.once(("oracle", self, dates), reduce)


def in_parts(compute: Callable[[Context, Cases], Array]) -> Callable[[Context, Cases], Array]:
    return lambda c, cases: np.concatenate([compute(c, part) for part in shared_and_own(cases)])
