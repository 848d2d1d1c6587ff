"""What a finding's plot shows."""

import numpy as np

from ephemcheck.cases.draw import evenly
from ephemcheck.core.results.diagnosis import Trace
from ephemcheck.diagnosis.blocks import Block
from ephemcheck.diagnosis.findings.components import Component
from ephemcheck.diagnosis.findings.located import Located
from ephemcheck.diagnosis.findings.weights import whitened
from ephemcheck.diagnosis.findings.wording import listed_terms, rounded
from reference_impl.vectors import Array

_POINTS, _SIZES_PLOTTED = 80, 120


def _leading(item: Located) -> tuple[Component, frozenset[str]]:
    shown, system = listed_terms(item), item.fit.system
    scattered = np.abs(item.scatter.effect).max() if item.scatter else 0.0
    if item.scatter and (not shown or scattered > system.size(shown[0])):
        most = item.sample.bodies[item.sample.owner[np.abs(item.scatter.effect).max(1).argmax()]]
        return next(iter(item.scatter.largest)), frozenset(
            system.bodies if item.scatter.is_shared else [most]
        )
    return shown[0].component, shown[0].bodies


def trace(item: Located) -> Trace:
    """On the fitted dates at which the answers tell most of the largest component."""
    (system, _, left, variances), (component, bodies) = item.fit, _leading(item)
    whitening = system.whitening(left, variances)
    shown = bodies if len(bodies) == 1 else frozenset(system.bodies)
    column = system.white_columns(whitening, [(component, shown)])[..., 0]
    pull, weight = (column * whitened(whitening, left)[..., 0]).sum(axis=1), (column**2).sum(axis=1)
    own = [t for t in item.terms if t.component is component and t.bodies & bodies]
    fitted = sum((system.values(term) for term in own), np.zeros(len(pull)))
    dates = np.flatnonzero(weight > np.median(weight[weight > 0]) / 10)
    dates = dates[evenly(len(dates), _POINTS)]
    located = fitted[dates] + pull[dates] / weight[dates]
    largest = np.abs(located).max()  # a plot of nearly equal values needs a digit more
    digits = 2 - int(np.floor(np.log10(np.clip(np.ptp(located), largest / 10, largest) + 1e-300)))
    years = np.round(2000 + (system.days[dates] + 0.5) / 365.25, 4).tolist()
    curves = (
        [round(float(v), digits) + 0.0 for v in values] for values in (located, fitted[dates])
    )
    return Trace(component.name, component.unit, years, *curves)


def trace_of_sizes(block: Block, difference: Array, effect: Array) -> Trace:
    """For a finding that has no terms."""
    rows = np.argsort(block.cases.jd)[:: len(difference) // _SIZES_PLOTTED + 1]
    columns = block.cases.years, block.space.error(difference), block.space.error(effect)
    name = f"the size of the difference in {block.body.title() or block.quantity.title}"
    return Trace(name, "µas", *([rounded(v, 6) for v in column[rows]] for column in columns))
