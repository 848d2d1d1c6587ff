"""The speed and memory of `ephemcheck sweep`: python benchmarks/sweep.py

It needs the extras `fast` and `cluster` (for psutil), and a quiet machine. Memory is the largest
sum of the resident sizes of all the sweep's processes, which counts shared pages more than once.
The candidate is the engine under another name, since no library is quick enough to show what the
sweep itself costs.
"""

import json
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from ephemcheck.core.threads import cores
from ephemcheck.fast import apparent_place
from ephemcheck.report.terminal import columns

QUICKEST = "ephemcheck.adapters.fast:Adapter"
CENTURY = 10 * 36_525 * 1440  # cases: ten bodies at every minute


class Measured(NamedTuple):
    cases: int
    seconds: float
    megabytes: float


def resident(process):
    total = 0
    with suppress(psutil.Error):
        for member in (process, *process.children(recursive=True)):
            with suppress(psutil.Error):
                total += member.memory_info().rss
    return total / 1e6


def measure(candidate, days, *more):
    with tempfile.TemporaryDirectory() as out:
        dates = ["--from", "MJD51544", "--to", f"MJD{51_544 + days}", "--step", "1m"]
        command = [sys.executable, "-m", "ephemcheck", "sweep", candidate, *dates, "--out", out]
        start, peak = time.perf_counter(), 0
        process = psutil.Popen([*command, *more], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
        while process.poll() is None:
            peak = max(peak, resident(process))
            time.sleep(0.1)
        if process.returncode:
            sys.exit(process.stderr.read().decode())
        result = json.loads(Path(out, "result.json").read_text(encoding="utf-8"))
    return Measured(10 * result["sweep"]["dates"], time.perf_counter() - start, peak)


def main():
    apparent_place("mars", 2_451_545)  # so that no run pays for compiling
    runs = {
        "200 days": (short := measure(QUICKEST, 200)),
        "2,000 days": (long := measure(QUICKEST, 2000)),
        "200 days, one worker": measure(QUICKEST, 200, "--workers", "1"),
        "100 days of `fast`, 1 in 8 to the reference": measure("fast", 100),
    }
    rows = [
        [name, f"{run.cases:,}", f"{run.seconds:.1f}", f"{run.megabytes:.0f}"]
        for name, run in runs.items()
    ]
    heading = [f"Ten bodies, every minute, {cores()} cores", "Cases", "Seconds", "MB"]
    print(*columns([heading, *rows], right=[1, 2, 3]), "", sep="\n")
    rate = (long.cases - short.cases) / (long.seconds - short.seconds)
    print(f"Past the start: {rate:,.0f} cases a second, or {CENTURY / rate / 60:.1f} min a century")
    growth = long.megabytes / short.megabytes
    for name, value, limit in (
        ("Memory, MB", long.megabytes, 1000),
        ("Memory at ten times the length, as a ratio", growth, 1.1),
    ):
        print(f"{name}: {value:.4g}; target under {limit}: {'met' if value < limit else 'MISSED'}")


if __name__ == "__main__":
    main()
