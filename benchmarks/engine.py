"""The tuned engine beside its peers, in one run: python benchmarks/engine.py

It needs the extras `fast`, `skyfield` and `swisseph`. Each figure is the best of a few runs, in
processor time on one core; the two-core ratio alone is by the clock, and needs a quiet machine.
The peers take the same time for each date however many there are, so they are given fewer.
"""

import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import subprocess
import sys
import tempfile
import time
from functools import partial

import erfa
import numpy as np
import swisseph

import reference_impl
from ephemcheck.adapters import skyfield
from ephemcheck.adapters.swisseph import Adapter as SwissAdapter
from ephemcheck.cases.dates import FULL_SPAN, random_epochs
from ephemcheck.core.threads import cores
from ephemcheck.fast import blocked, compiled, frame
from ephemcheck.fast.engine import places
from ephemcheck.quantities import QUANTITIES
from ephemcheck.report.terminal import columns
from reference_impl.apparent.stages import Setting
from reference_impl.time.dates import centuries, julian_date

BODY, MODEL = "mars", reference_impl.MODELS["iau2006"]
SETTING = Setting(BODY, MODEL, reference_impl.load_ephemeris("de405"))
HOURLY = np.arange(julian_date(1975), julian_date(2025), 1 / 24)
SCATTERED = random_epochs(FULL_SPAN, 100_000).jd
FIRST_CALL = (
    "import time, ephemcheck.fast as f; t = time.process_time(); "
    "f.apparent_place('mars', 2451545); print(time.process_time() - t)"
)


def best(work, runs=3, clock=time.process_time):
    seconds = []
    for _ in range(runs):
        start = clock()
        work()
        seconds.append(clock() - start)
    return min(seconds)


def rate(work, dates, runs=3):
    work(dates[:10])
    return len(dates) / best(lambda: work(dates), runs)


def engine(dates, backend=compiled, threads=1):
    return places(SETTING, dates, 0.0, backend, threads)


def with_new_nodes(dates, threads=1):
    frame.build_nodes.cache_clear()
    engine(dates, threads=threads)


def swiss(dates):
    """The library's own call, with nothing round it."""
    flags = swisseph.FLG_JPLEPH | swisseph.FLG_EQUATORIAL
    for jd in dates.tolist():
        swisseph.calc(jd, swisseph.MARS, flags)


def by_skyfield(adapter, dates):
    """A thousand at a time, at which it is quickest."""
    for start in range(0, len(dates), 1000):
        part = dates[start : start + 1000]
        adapter.apparent_place(BODY, part, np.zeros_like(part))


def first_calls():
    """Seconds for the first place in a new process: with an empty cache, then with a full one."""
    with tempfile.TemporaryDirectory() as folder:
        environment = {**os.environ, "NUMBA_CACHE_DIR": folder}
        command = [sys.executable, "-c", FIRST_CALL]
        return [float(subprocess.check_output(command, env=environment)) for _ in range(2)]


def two_cores(work):
    """The runs alternate, so that both meet the same machine."""
    pairs = [
        [best(partial(work, threads=n), 1, time.perf_counter) for n in (1, 2)] for _ in range(9)
    ]
    one, two = np.min(pairs, axis=0)
    return one / two


def largest_error(dates, every):
    ours = {name: values[::every] for name, values in vars(engine(dates)).items()}
    expected = reference_impl.apparent_place(BODY, dates[::every])
    return QUANTITIES["apparent_place"].errors(ours, vars(expected)).max()


def main():
    SwissAdapter().apparent_place(BODY, HOURLY[:1], 0.0)  # which refuses any file but DE405
    sky = partial(by_skyfield, skyfield.Adapter())
    rates = {
        "engine, hourly": rate(engine, HOURLY, 9),
        "engine, hourly, building its nodes": rate(with_new_nodes, HOURLY),
        "engine, scattered": rate(engine, SCATTERED),
        "engine, nutation": rate(
            lambda d: frame.nutation(centuries(d), MODEL, compiled), SCATTERED
        ),
        "without Numba, hourly": rate(partial(engine, backend=blocked), HOURLY[:50_000], 2),
        "without Numba, scattered": rate(partial(engine, backend=blocked), SCATTERED[:10_000], 2),
        "reference": rate(partial(reference_impl.apparent_place, BODY), HOURLY[:5000], 2),
        "Swiss Ephemeris, hourly": rate(swiss, HOURLY[:50_000]),
        "Skyfield, hourly": rate(sky, HOURLY[:5000]),
        "Skyfield, scattered": rate(sky, SCATTERED[:5000]),
        "erfa.nut06a": rate(lambda dates: erfa.nut06a(dates, 0.0), SCATTERED[:5000]),
    }
    print(f"{BODY.title()}: {len(HOURLY):,} hours of 50 years; {len(SCATTERED):,} dates in 600.\n")
    table = [["One core", "A second"], *([name, f"{n:,.0f}"] for name, n in rates.items())]
    print(*columns(table, right=[1]), "", sep="\n")

    ratios = [
        (f"{ours} / {theirs}", rates[ours] / rates[theirs], target)
        for ours, theirs, target in (
            ("engine, hourly", "Swiss Ephemeris, hourly", 8),
            ("engine, hourly", "Skyfield, hourly", 60),
            ("engine, scattered", "Skyfield, scattered", 10),
            ("engine, nutation", "erfa.nut06a", 25),
        )
    ]
    if cores() > 1:
        ratios.append(("two cores / one, hourly", two_cores(partial(engine, HOURLY)), 1.7))
        ratios.append(("two cores / one, scattered", two_cores(partial(engine, SCATTERED)), 1.7))
    rows = [[n, f"{x:.2f}", f"{low:g}", "met" if x >= low else "MISSED"] for n, x, low in ratios]
    print(*columns([["Ratio", "Measured", "Target", ""], *rows], right=[1, 2]), "", sep="\n")

    segments = frame.segments_worth_building(HOURLY[0], HOURLY[-1], len(HOURLY))
    building = best(lambda: frame.build_nodes.__wrapped__(segments, MODEL, compiled, 1))
    print(f"Building the nodes of 50 years: {building:.3f} s")
    print("First call: {:.1f} s compiling; {:.1f} s in a later process".format(*first_calls()))
    errors = largest_error(HOURLY, 199), largest_error(SCATTERED, 50)
    print("From the reference, on a sample: {:.4f} µas hourly, {:.4f} scattered".format(*errors))


if __name__ == "__main__":
    main()
