"""Why a candidate differs from the reference. Nothing here knows the candidate's name.

A search on a sample of the cases proposes causes, a stricter test decides which may be named, and
the reference is then run again with them on every case, to measure what is left. That is located
by its geometry, as findings.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import msgspec
import numpy as np

from ephemcheck.core.cases import Cases
from ephemcheck.core.results.diagnosis import Diagnosis
from ephemcheck.diagnosis import frames
from ephemcheck.diagnosis.allowances import below_the_horizon, firm
from ephemcheck.diagnosis.almanac import almanac_power
from ephemcheck.diagnosis.blocks import Block, blocks_of
from ephemcheck.diagnosis.confirm import Rerun, confirmed, run_again
from ephemcheck.diagnosis.constants.finding import with_any_constant, with_its_constant
from ephemcheck.diagnosis.describe import describe
from ephemcheck.diagnosis.digits import with_their_rounding
from ephemcheck.diagnosis.evidence import Evidence
from ephemcheck.diagnosis.findings import Findings
from ephemcheck.diagnosis.hypothesis import Hypothesis, without
from ephemcheck.diagnosis.merging import merged
from ephemcheck.diagnosis.points import sizes
from ephemcheck.diagnosis.proof import (
    alternatives,
    best_proven,
    in_plainest_forms,
    only_where_shown,
)
from ephemcheck.diagnosis.search import Search, State
from ephemcheck.diagnosis.simulation import Simulator
from ephemcheck.diagnosis.utc import is_a_conversion, with_conversions
from ephemcheck.diagnosis.wrong_body import mistaken_bodies, with_mistaken
from ephemcheck.quantities import PRINCIPAL, Answers
from reference_impl import Model
from reference_impl.ephemeris import Ephemeris
from reference_impl.models import find_model

__all__ = ["almanac_power", "diagnose"]

_ROUNDS = 2
_SURPRISE = 2.5


class _Causes(NamedTuple):
    hypothesis: Hypothesis
    alternatives: dict[str, list[str]]
    reruns: list[Rerun]


def _largest_first(search: Search, state: State) -> Hypothesis:
    def effect(name: str) -> float:
        bare = search.evidence.residual(without(state.hypothesis, name))
        return float(sizes(bare - state.residual).max())

    return {name: state.hypothesis[name] for name in sorted(state.hypothesis, key=effect)[::-1]}


def _causes(pairs: Sequence[tuple[Block, Rerun]], proved: Hypothesis, analytic: bool) -> _Causes:
    """Each block comes with its errors, since the first sample must hold the worst."""
    blocks, reruns, hypothesis = [p[0] for p in pairs], [p[1] for p in pairs], proved
    widen = max(1, 8 // len({block.body for block in blocks}))  # fewer bodies, more cases of each
    samples = [np.empty(0, dtype=int)] * len(blocks)
    for _ in range(_ROUNDS):
        samples = [
            np.union1d(rows, rerun.block.sample(rerun.left[-1], widen))
            for rows, rerun in zip(samples, reruns, strict=True)
        ]
        sampled = [block[rows] for block, rows in zip(blocks, samples, strict=True)]
        search = Search(Evidence(sampled, own=analytic), proved)
        state = in_plainest_forms(search, only_where_shown(search, best_proven(search, hypothesis)))
        hypothesis = _largest_first(search, state)
        search.evidence.forget()
        hypothesis, reruns = confirmed(blocks, hypothesis, own=analytic)
        sampled_worst = max(r.left[-1][rows].max() for rows, r in zip(samples, reruns, strict=True))
        worst = max((rerun.left[-1] - rerun.block.floor).max() for rerun in reruns)
        if worst <= _SURPRISE * sampled_worst:
            break  # the cases outside the sample hold nothing new
    others = {name: alternatives(search, state, name) for name in hypothesis}
    return _Causes(hypothesis, others, reruns)


def _with_a_theory(reruns: Sequence[Rerun]) -> list[Block]:
    """Keep a body's astrometric places as its theory only if its apparent ones share their error.

    A geocentric lunar theory needs neither light time nor aberration. Its "astrometric" Moon is
    then 20″ from ours while the apparent one is right, and reducing it would accuse it wrongly.
    """
    error = {(r.block.quantity.name, r.block.body): np.median(r.left[0]) for r in reruns}
    return [
        replace(b, own_directions=b.own_directions * np.nan)
        if error.get(("astrometric_place", b.body), 0) > 2 * error[b.quantity.name, b.body]
        else b
        for b in (rerun.block for rerun in reruns)
    ]


def findings_of(blocks: Sequence[Block], hypothesis: Hypothesis, analytic: bool) -> Findings:
    mistaken = mistaken_bodies(blocks, hypothesis)
    others = [block for block in blocks if block not in mistaken]
    rest = with_any_constant(others, hypothesis, analytic)
    return with_mistaken(mistaken, others, rest, hypothesis) if mistaken else rest


def diagnose(
    answers: Sequence[Answers],
    model: Model,
    ephemeris: Ephemeris,
    analytic: bool = False,
    declined: Mapping[str, Cases] | None = None,
    models: Mapping[str, str] | None = None,
    locates: bool = True,
) -> Diagnosis:
    """The `diagnosis` of a result. `analytic` says that the candidate declares no ephemeris.

    `declined` has the cases that it would not answer, by their check's id. `models` are those
    that it names for single quantities. Unless it `locates`, places and rotations get no findings.
    """
    states = [a for a in answers if a.quantity is frames.QUANTITY]
    sky = [a for a in answers if a.quantity is not frames.QUANTITY and not is_a_conversion(a)]
    own_model = find_model((models or {}).get(str(frames.QUANTITY.model_key), model))
    others = _of_the_sky(sky, model, ephemeris, analytic, locates)
    if of_frames := frames.diagnose_frames(states, Simulator(own_model, ephemeris)):
        others = merged(others, of_frames)
    return with_conversions(others, [*filter(is_a_conversion, answers)], declined or {})


def _of_the_sky(
    answers: Sequence[Answers], model: Model, ephemeris: Ephemeris, analytic: bool, locates: bool
) -> Diagnosis:
    answers, rounded_to = with_their_rounding(answers)
    blocks = blocks_of(answers, Simulator(model, ephemeris))
    if not blocks:
        return describe({}, {}, [], analytic)
    whole, reruns = blocks, run_again([firm(block) for block in blocks], {})
    blocks = _with_a_theory(reruns)
    pairs = list(zip(blocks, reruns, strict=True))
    # A large remainder at a site would hide what the geocentric places show plainly.
    clearest = [pair for pair in pairs if pair[0].quantity.profile == PRINCIPAL.profile]
    proved = _causes(clearest, {}, analytic).hypothesis if 0 < len(clearest) < len(pairs) else {}
    hypothesis, others, reruns = _causes(pairs, proved, analytic)
    if any(block.allowance.any() for block in whole):
        whole = [w if w.allowance.any() else b for w, b in zip(whole, blocks, strict=True)]
        hypothesis = {**hypothesis, **below_the_horizon(whole, hypothesis, analytic)}
        reruns = run_again(whole, hypothesis, analytic)
    described = describe(hypothesis, others, reruns, analytic)
    for name, left in described.quantities.items():
        left.rounded_to = rounded_to.get(name, "")
    if not locates:
        return msgspec.structs.replace(described, unlocated_uas=described.unexplained_uas)
    causes = [with_its_constant(c, blocks, hypothesis, analytic) for c in described.causes]
    found = findings_of(blocks, hypothesis, analytic)
    for name, left in described.quantities.items():
        left.unlocated = found.unlocated.get(name)
    return msgspec.structs.replace(
        described, causes=causes, findings=found.findings, unlocated_uas=found.unlocated_uas
    )
