"""The command line. Each command is a module with `EXAMPLE`, `configure` and `execute`."""

import argparse
import atexit
import gc
import os
import re
import sys
from collections.abc import Sequence
from difflib import get_close_matches
from importlib import import_module
from typing import NoReturn

from ephemcheck import __version__

COMMANDS = {
    "run": "check the reference against ERFA and the Almanac, term by term",
    "place": "print a body's apparent place, or the worked reduction",
    "events": "print risings, transits and settings at a site, or phases and seasons",
    "certify": "grade a library, a program or a table, and say why it differs",
    "vectors": "export the cases and their expected values",
    "compare": "show what changed between two results, or a scoreboard of many",
    "audit": "compute a result again and say what differs",
    "reproduce": "derive the papers' results again",
    "orient": "print the rotation from the celestial to the terrestrial frame",
    "offsets": "hold the precession-nutation model against observations",
    "sweep": "certify a candidate at every step of a long range",
}
_EPILOG = """example:
  ephemcheck run
  ephemcheck certify skyfield

exit status: 0 passed, 1 ran and failed, 2 bad usage or input, 3 the candidate broke"""
BAD_INPUT, INTERRUPTED, BROKEN_PIPE = 2, 130, 141


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"{self.prog}: error: {message} (see {self.prog} --help)\n")


def build_parser(chosen: str | None) -> argparse.ArgumentParser:
    """Only the chosen command's module is imported, which keeps --help quick."""
    layout = argparse.RawDescriptionHelpFormatter
    parser = _Parser(
        prog="ephemcheck",
        description="The conformance suite for fundamental astronomy.",
        epilog=_EPILOG,
        formatter_class=layout,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"ephemcheck {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    if chosen and chosen not in COMMANDS and (nearest := get_close_matches(chosen, COMMANDS, n=1)):
        parser.error(f"unknown command {chosen!r}. Did you mean {nearest[0]!r}?")
    for name, summary in COMMANDS.items():
        # An abbreviation that works today would break when a later release adds a flag.
        sub = commands.add_parser(name, help=summary, formatter_class=layout, allow_abbrev=False)
        if name == chosen:
            module = import_module(f"{__name__}.{name}")
            sub.description = module.__doc__
            sub.epilog = "example:\n  " + module.EXAMPLE.strip().replace("\n", "\n  ")
            # Before Python 3.14, argparse takes -1.5e3 or -1d for a flag.
            sub._negative_number_matcher = re.compile(r"-\.?\d")
            module.configure(sub)
            sub.set_defaults(execute=module.execute)
    return parser


def _execute(words: list[str]) -> int:
    chosen = next((word for word in words if not word.startswith("-")), None)
    arguments = build_parser(chosen).parse_args(words or ["--help"])
    from ephemcheck.core.notices import collected
    from reference_impl.errors import InputError

    try:
        with collected() as notices:
            status: int = arguments.execute(arguments)
        sys.stdout.flush()
    except InputError as error:
        line = "".join(c if c.isprintable() else " " for c in str(error))
        print(f"ephemcheck: error: {line}", file=sys.stderr)
        return BAD_INPUT
    for notice in notices:
        print(f"ephemcheck: note: {notice}", file=sys.stderr)
    return status


def main(argv: Sequence[str] | None = None) -> int:
    # The suite's matrices are small: more threads only spin, and take cores from the candidate.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Once glibc has freed a block this large, it keeps smaller ones for reuse. Otherwise each of
    # NumPy's temporary arrays is fetched from the system, which takes longer than its arithmetic.
    bytes(8 << 20)
    # Arrays make no cycles. The default rate of collection only doubles the time of large imports.
    gc.set_threshold(50_000)
    if argv is None:  # the process ends with the command, and need not take every object apart
        atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # "µas" on a terminal that lacks it
    try:
        return _execute(list(sys.argv[1:] if argv is None else argv))
    except KeyboardInterrupt:
        print("\nephemcheck: interrupted", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:  # as in `ephemcheck place ... | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return BROKEN_PIPE
