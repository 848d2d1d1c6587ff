"""A sweep from start to finish."""

import sys
import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from pathlib import Path

from ephemcheck.candidates.built_in import install_command
from ephemcheck.commands.sweep.asking import CandidateBrokeError
from ephemcheck.commands.sweep.checkpoint import Checkpoint
from ephemcheck.commands.sweep.chunk import expected_values
from ephemcheck.commands.sweep.cluster import connect, on_a_cluster
from ephemcheck.commands.sweep.plan import Plan, make_plan
from ephemcheck.commands.sweep.pool import Pool, on_this_machine
from ephemcheck.commands.sweep.settings import Settings
from ephemcheck.commands.sweep.verdict import State, conclude
from ephemcheck.core import used
from ephemcheck.core.progress import progress
from ephemcheck.core.results.sweep import Sweep
from ephemcheck.core.threads import cores
from ephemcheck.fast.backend import default_backend
from ephemcheck.fast.engine import ANSWERS

_LONG_SWEEP = 10**7  # cases; NumPy alone takes over a minute of processor time for them


def _prepare_engine(plan: Plan) -> None:
    """Compile it now, or the time left would count that."""
    if plan.settings.count * len(plan.subjects) > _LONG_SWEEP and default_backend().NAME == "numpy":
        print(f"This is far quicker after: {install_command('fast')}", file=sys.stderr)
    reference = plan.new_reference()
    for subject in list(plan.subjects.values())[:1]:
        expected_values(plan, reference, subject, plan.cases(subject, [0]))


def sweep(
    settings: Settings,
    *,
    checkpoint_for: Callable[[str], Path] | None = None,
    scheduler: str | None = None,
    workers: int | None = None,
) -> Sweep:
    """Judge a candidate at every step. `checkpoint_for` turns its name into the file to keep."""
    used.begin()
    began, state, checkpoint, resumed = time.perf_counter(), State(settings), None, 0
    with ExitStack() as stack:
        client = None if scheduler is None else stack.enter_context(connect(scheduler))
        pool = stack.enter_context(closing(Pool(settings.source)))
        try:
            with pool.borrow("at the start") as (candidate, state.hello):
                state.plan = plan = make_plan(settings, state.hello, candidate)
            if checkpoint_for:
                checkpoint = Checkpoint(checkpoint_for(plan.hello.name), plan)
                state.plan = plan = checkpoint.plan
                for chunk, tallies in checkpoint.finished():
                    state.add(chunk, tallies)
            if resumed := len(state.done):
                print(f"Resuming: {resumed:,} of {plan.chunks:,} chunks are done.", file=sys.stderr)
            waiting = (chunk for chunk in range(plan.chunks) if chunk not in state.done)
            if client:
                pool.close()
                finished = on_a_cluster(plan, waiting, client)
            else:
                if settings.only in ANSWERS:
                    _prepare_engine(plan)
                finished = on_this_machine(plan, waiting, pool, workers or cores())
            with closing(finished):
                for chunk, tallies in progress(finished, "Chunks", plan.chunks, resumed):
                    if checkpoint:
                        checkpoint.keep(chunk, tallies)
                    state.add(chunk, tallies)
            pool.finish()
        except CandidateBrokeError as error:
            state.broke = error
    times = {"seconds": round(time.perf_counter() - began, 2), "chunks_resumed": resumed}
    return conclude(state, times)
