"""What every kind of result has. Angles are in µas, and a figure that is not finite is null."""

import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated, Any, Literal, TypeAlias, TypeVar

import msgspec
import numpy as np

FORMAT: Literal[1] = 1
LARGEST_FIGURE = 1e308  # beyond it, rounding for display overflows
EXIT_STATUS = {"pass": 0, "fail": 1, "error": 3}

# From 1 µas to 1′.
GRADES_UAS = (1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000, 60_000_000)
_LIST_OF_NUMBERS = re.compile(r"\[\n[-+.,\denul\s]+\]")  # written on one line, to save room

Size: TypeAlias = Annotated[float, msgspec.Meta(ge=0)]
Count: TypeAlias = Annotated[int, msgspec.Meta(ge=0)]
Grade: TypeAlias = Annotated[int, msgspec.Meta(gt=0, extra_json_schema={"enum": list(GRADES_UAS)})]
Status: TypeAlias = Literal["pass", "fail", "unsupported", "error"]
Verdict: TypeAlias = Literal["pass", "fail", "error"]


class Part(msgspec.Struct, omit_defaults=True):
    """A part of a result. A field that has its default is not written."""


class BudgetPart(Part):
    """What one term's budget adds to a combined one."""

    title: str
    value: float
    because: str


class Envelope(Part):
    """The largest error in each bin of a plot, and where it fell."""

    x: list[float]
    y: list[float]


class Worst(Part):
    """The case that decides a check; empty if there is none. `inputs` has any not named here."""

    tt1: float | None = None
    tt2: float | None = None
    time: str = ""
    kind: str = ""
    body: str | None = None
    ut1_1: float | None = None
    ut1_2: float | None = None
    xp: float | None = None
    yp: float | None = None
    dx: float | None = None
    dy: float | None = None
    inputs: dict[str, Any] = {}
    given: dict[str, Any] = {}
    expected: dict[str, Any] = {}
    of: str = ""
    command: str = ""

    def __bool__(self) -> bool:
        return self != Worst()


class Declined(Part):
    """The cases of a check that a candidate would not answer, and its reason for the first."""

    cases: Count
    reason: str
    first: str = ""
    last: str = ""


class Unmatched(Part):
    """An event of the list `output` that the candidate lacks, or that the reference does."""

    kind: Literal["missed", "false"]
    output: str
    time: str
    command: str
    on_the_map: list[float] = []


class Matched(Part):
    """How the events of a check were paired. `unscored` ones graze, or are at a window's edge.

    The optional lists that were `not_given` count in none of these.
    """

    paired: Count
    missed: Count
    false: Count
    unscored: Count
    listed: list[Unmatched] = []
    not_given: list[str] = []


class Check(Part, kw_only=True):
    """The largest error among the scored `cases`, beside its budget, both in `unit`.

    `hidden` cases were behind a disc, and not scored. `because` is the reason for the budget, and
    `reason` says why there is no figure. A check with `gates` false cannot fail the verdict.
    One that is `lacking` fails because it was required, and was not answered in full. Where events
    are `matched`, `max` is the largest timing error, and a missed or false one is the `worst`.
    """

    id: str
    status: Status
    cases: Count
    hidden: Count
    max: Size | None
    budget: Size | None
    unit: str
    because: str
    worst: Worst
    title: str = ""
    budget_parts: list[BudgetPart] = []
    reason: str = ""
    gates: bool = True
    excused: str = ""
    declined: Declined | None = None
    lacking: bool = False
    matched: Matched | None = None

    @property
    def strays(self) -> int:
        return self.matched.missed + self.matched.false if self.matched else 0

    @property
    def share_of_budget(self) -> float:
        return math.inf if self.max is None else self.max / (self.budget or 1)


class Promise(Part):
    """The accuracy that a library's makers state for its places, and where.

    `against` is what they measure it from, if they say. That is not our reference, so a larger
    difference here does not show the promise broken.
    """

    uas: Size
    source: str
    against: str = ""


class Typical(Part):
    """The errors of a check's ordinary `cases`, in its unit. Hard and searched ones are not."""

    cases: Count
    median: Size
    p99: Size


class Subject(Part, kw_only=True):
    """What was judged."""

    name: str
    version: str | None


class Provenance(Part):
    """What is needed to compute the result again: choices, inputs and surroundings.

    Dates and durations are under `times` and nowhere else, so that two runs differ only there.
    """

    suite_version: str
    settings: dict[str, Any]
    hashes: dict[str, str]
    packages: dict[str, str]
    platform: dict[str, str]
    times: dict[str, Any]
    standard_error: str | None = None
    suite_source: str | None = None
    notices: list[str] = []


class Result(Part, kw_only=True, tag_field="kind"):
    """Each kind is a subclass, whose `tag` is the command that makes it."""

    format: Literal[1]
    subject: Subject
    verdict: Verdict
    grade_uas: Grade | None
    tolerance_uas: Size | None
    provenance: Provenance
    checks: Sequence[Check]

    @property
    def kind(self) -> str:
        return str(self.__struct_config__.tag)


P = TypeVar("P", bound=Part)


def grade(largest_uas: float | None) -> int | None:
    """The finest grade that bounds an error, if any does."""
    if largest_uas is None:
        return None
    return next((step for step in GRADES_UAS if largest_uas <= step), None)


def verdict(checks: Iterable[Check]) -> Verdict:
    """`pass` needs at least one check that passed, and none that failed or met an error."""
    statuses = {check.status for check in checks if check.gates}
    return "pass" if "pass" in statuses and not statuses & {"fail", "error"} else "fail"


def extended(part: Part, kind: type[P], **more: Any) -> P:
    """The same values, and more, as a subclass."""
    return kind(**msgspec.structs.asdict(part) | more)


def plain(value: Any) -> Any:
    """The same data in JSON's own types. A figure that is not finite, or nearly, is null."""
    if isinstance(value, float):
        return float(value) if abs(value) <= LARGEST_FIGURE else None
    if isinstance(value, Part):
        value = msgspec.to_builtins(value, enc_hook=lambda array: array.tolist())
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return value


def as_stored(part: P) -> P:
    """As it would be read back from its file, so that a view shows the same of both.

    Every command ends with this, which also holds its result to the types.
    """
    return msgspec.convert(plain(part), type(part))


def to_json(result: Result) -> str:
    data = plain(result)
    data = {"format": FORMAT, "kind": result.kind} | data
    data["provenance"] = data.pop("provenance")  # last, where it is out of a reader's way
    text = json.dumps(data, indent=1, allow_nan=False)
    return _LIST_OF_NUMBERS.sub(lambda found: "".join(found[0].split()), text) + "\n"
