"""The time and memory of the commands, beside those of another release, in one run.

python benchmarks/commands.py [--beside FOLDER_OR_REVISION] [--rounds N] [WORK ...]

The two releases take turns, in this environment, each from a compiled copy as if installed. Each
figure is the least of its rounds. For a library, "our share" is the elapsed time less that spent in
the adapter's own methods, the processor time is the suite's process's alone, and the memory is the
sum of the two processes' peaks. The exit status is 1 if a target is missed.
"""

import argparse
import compileall
import io
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[1]
PARTS = ("ephemcheck", "reference_impl", "fixtures")
COMMAND = "from ephemcheck.cli import main; main()"
CERTIFY = f"""
try:
    from ephemcheck.candidates.candidate import Candidate
except ModuleNotFoundError:  # release 1.0
    from ephemcheck.implementations.candidate import Candidate
start = Candidate.__init__
Candidate.__init__ = lambda self, source: opened.append(self) or start(self, source)
{COMMAND}
"""
WITHOUT_PAPERS = "sys.modules.update(dict.fromkeys(['de421', 'de422', 'heyoka', 'pymeeus']))\n"
MILLION_DATES = """
import numpy, reference_impl
place = reference_impl.apparent_place("saturn", 2415020.5, numpy.arange(1_000_000) / 16)
assert numpy.isfinite(place.ra).all() and len(place.steps["npb_matrix"]) == 1_000_000
"""
# Places of the Moon, every 45 minutes. With one body, no date is shared.
WRITE_TABLE = """
import numpy
from ephemcheck import fast
dates = 2_440_000.5 + numpy.arange(1_000_000) / 32
place = fast.apparent_place("moon", dates)
rows = numpy.transpose([dates, *numpy.degrees([place.ra, place.dec])])
numpy.savetxt("million.csv", rows, "moon,%.5f,%.9f,%.9f", header="body,jd_tt,ra_deg,dec_deg")
"""
MEASURED = """
import atexit, resource, sys
opened = []
@atexit.register
def measure():
    ours, theirs = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    peak = (ours.ru_maxrss + theirs.ru_maxrss) / (1e6 if sys.platform == "darwin" else 1e3)
    print("\\n", sum(c.seconds for c in opened), ours.ru_utime + ours.ru_stime, peak)
"""


class Cost(NamedTuple):
    elapsed: float
    our_share: float
    processor: float
    megabytes: float


class Work(NamedTuple):
    program: str
    words: str = ""
    most: float | None = 1.0
    """The target for our share of the time, as a ratio to release 1.0. None: that lacks it."""
    own: Mapping[str, Callable[[Cost], bool]] = {}
    """Targets that need no other release."""


ALL_PROFILES = {
    "half ours": lambda cost: cost.our_share < cost.elapsed / 2,
    "1,000 MB": lambda cost: cost.megabytes < 1000,
}
EVENTS = {"30 s ours": lambda cost: cost.our_share < 30}
WORK = {
    "help": Work(COMMAND, "--help"),
    "place": Work(COMMAND, "place saturn 2014-04-01"),
    "run": Work(COMMAND, "run --out out", 1 / 2),
    "skyfield": Work(CERTIFY, "certify skyfield --out out", 1 / 2),
    "skyfield-all": Work(CERTIFY, "certify skyfield --profile all --out out", None, ALL_PROFILES),
    "novas": Work(CERTIFY, "certify novas --out out"),
    "swisseph": Work(CERTIFY, "certify swisseph --out out"),
    "pyephem": Work(CERTIFY, "certify pyephem --out out"),
    "events": Work(CERTIFY, "certify swisseph --profile events --out out", None, EVENTS),
    "table": Work(COMMAND, "certify --table ../million.csv --out out", 1 / 3),
    "dates": Work(MILLION_DATES),
    "reproduce": Work(WITHOUT_PAPERS + COMMAND, "reproduce --out out"),
}


def install(release: str, folder: Path) -> Path:
    """From a folder, or from a revision of this repository."""
    if Path(release, PARTS[0]).is_dir():
        for part in PARTS:
            shutil.copytree(Path(release, part), folder / part)
    else:
        archive = subprocess.check_output(["git", "archive", release, *PARTS], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
    compileall.compile_dir(folder, quiet=1, force=True)
    return folder


def measure(work: Work, release: Path) -> Cost:
    command = [sys.executable, "-P", "-c", MEASURED + work.program, *work.words.split()]
    # The command line asks for one thread itself, but NumPy is imported here before it can.
    environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ, "PYTHONPATH": str(release)}
    with tempfile.TemporaryDirectory(dir=release.parent) as folder:
        start = time.perf_counter()
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
        elapsed = time.perf_counter() - start
        has_result = "--out" not in work.words or Path(folder, "out", "result.json").exists()
    if done.returncode or not has_result or "ephemcheck: error" in done.stderr:
        sys.exit(f"{work.words} failed in {release.name}:\n{done.stderr}")
    answering, processor, megabytes = map(float, done.stdout.splitlines()[-1].split())
    return Cost(elapsed, elapsed - answering, processor, megabytes)


def compare(name: str, releases: list[Path], rounds: int) -> bool:
    """Whether the targets are met."""
    work = WORK[name]
    releases = releases if work.most else releases[:1]
    costs = [[measure(work, release) for release in releases] for _ in range(rounds)]
    this, *other = (Cost(*map(min, zip(*own, strict=True))) for own in zip(*costs, strict=True))
    rows, targets = {"this": this}, {label: holds(this) for label, holds in work.own.items()}
    if other:
        ratios = Cost(*(ours / theirs for ours, theirs in zip(this, other[0], strict=True)))
        rows |= {"other": other[0], "ratio": ratios}
        targets[f"time {work.most:.2f}"] = ratios.our_share <= work.most
        targets["memory 1.00"] = round(ratios.megabytes, 2) <= 1
    for label, figures in rows.items():
        print(f"{name:<14}{label:<7}", *(f"{x:10.2f}" for x in figures), flush=True)
    for target, met in targets.items():
        print(f"{'':<14}{target}: {'met' if met else 'MISSED'}")
    return all(targets.values())


def main() -> int:
    layout = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=layout)
    parser.add_argument("work", nargs="*", help=f"of {', '.join(WORK)} (default: all)")
    parser.add_argument("--beside", help="the other release: a folder, or a git revision")
    parser.add_argument("--rounds", type=int, default=1)
    given = parser.parse_args()
    if unknown := set(given.work) - set(WORK):
        parser.error(f"there is no work called {min(unknown)!r}")
    names = given.work or list(WORK)
    with tempfile.TemporaryDirectory() as folder:
        sources = {"this": str(ROOT), "other": given.beside}
        releases = [install(s, Path(folder, name)) for name, s in sources.items() if s]
        if "table" in names:
            subprocess.run([sys.executable, "-c", WRITE_TABLE], cwd=folder, check=True)
        titles = "Elapsed s", "Our share", "CPU s", "Peak MB"
        print(" " * 21, *(f"{title:>10}" for title in titles))
        outcomes = [compare(name, releases, given.rounds) for name in names]
    return int(not all(outcomes))


if __name__ == "__main__":
    sys.exit(main())
