"""Why a candidate differs."""

from collections.abc import Sequence
from typing import Literal, TypeAlias

from msgspec import UNSET, UnsetType

from ephemcheck.core.results.base import Envelope, Part, Size

Stage: TypeAlias = Literal[
    "clock",
    "light-time",
    "target",
    "observer",
    "deflection",
    "aberration",
    "rotation",
    "earth-rotation",
    "atmosphere",
]


class Parameters(Part):
    """A cause's form, or its fitted values. docs/reference/diagnosis.md says which."""

    form: str | None = None
    ephemeris: str | None = None
    angle_uas: float | None = None
    seconds: float | None = None
    tolerance_days: float | None = None
    horizon_arcmin: float | None = None
    events: int | None = None
    terms: int | None = None
    series: str | None = None
    argument: str | None = None
    multipliers: list[int] = []
    period_days: float | None = None
    table: str | None = None
    row: int | None = None
    problem: str = ""
    errors_uas: dict[str, float] = {}
    other_rows: list["Parameters"] = []
    size_km: float | None = None
    left_km: float | None = None
    size_us: float | None = None
    last_leap_second: str | None = None
    unanswered: int | None = None
    size_km_s: float | None = None
    frames: list[str] = []


class NamedCause(Part):
    """`size_uas` is the most that it moves an angle, and `left_uas` what is left after it."""

    id: str
    size_uas: Size
    bodies: list[str]
    quantities: list[str]
    parameters: Parameters
    alternatives: list[str]
    left_uas: Size | None
    title: str
    kind: str
    explanation: str
    source: str
    fix: str
    constant: "WrongConstant | None" = None
    """A slip of the hand in one number, if that would have just the same effect."""


LEAST_FINDING_UAS = 1.0
"""Right reductions differ by nearly this much, through their rounding and their forms."""


class Term(Part):
    """One part of a finding: `value`, in `unit`, times a function of time or of the stage.

    A `power` is of Julian centuries from J2000. A `sinusoid` has a phase at J2000, as a sine. A
    `step` holds from `from_jd` on. A `multiple` is of the stage's own `effect`, and adds to it.
    `scatter` has no form: its value is the largest, and `step` that of a rounding. `slow` is a
    smooth change that has no period within the dates, and its value is the largest too.
    """

    kind: Literal["constant", "power", "sinusoid", "step", "multiple", "scatter", "slow"]
    component: str
    value: float
    unit: str
    size_uas: Size
    power: int = 0
    period_days: float | None = None
    phase_deg: float | None = None
    argument: str = ""
    from_jd: float | None = None
    effect: str = ""
    step: float | None = None


class Trace(Part):
    """A finding's largest component against time: as `located` in the answers, and as `fitted`."""

    component: str
    unit: str
    years: list[float]
    located: list[float]
    fitted: list[float]


class WrongConstant(Part):
    """A constant of the reference, and the value that the candidate seems to use for it.

    `name` is that of a constant, or `table[row, column]`. `theirs` has the digits that the answers
    support. `alternatives` are other constants that would fit as well.
    """

    name: str
    ours: float
    theirs: float
    unit: str = ""
    meaning: str = ""
    alternatives: list["WrongConstant"] = []


class Finding(Part):
    """Where a difference lies that no cause accounts for, and its shape.

    `size_uas` is the most that it moves an angle, and `left_uas` what is left after it on the cases
    that were not fitted. `alternatives` are stages that would fit as well. If wrong numbers explain
    it, `constant` is the one that matters most and `other_constants` are the rest. One in state
    vectors has the two frames of its `link`; and if it is in their velocity, `size_km_s`.
    """

    stage: Stage
    size_uas: Size
    bodies: list[str]
    description: str
    terms: list[Term]
    alternatives: list[Stage]
    quantities: list[str]
    left_uas: Size | None
    plot: Trace | None
    constant: WrongConstant | None = None
    other_constants: list[WrongConstant] = []
    link: list[str] = []
    size_km_s: Size | None = None


class Remainder(Part):
    """The largest difference before the causes, and after them."""

    total_uas: Size
    unexplained_uas: Size


class QuantityRemainder(Part):
    """The same for one quantity, in its own `unit`; where the most is left, and how it is spread.

    What is left is `isolated` in a few cases, `smooth` in time, or `scattered` from date to date.
    An angle has what is `unlocated` after the findings too. If a library's answers have lost
    digits, `rounded_to` says how, and the diagnosis sees nothing smaller. If a direction is out by
    over 1′ in just one of its two coordinates, that field is `only_in`.
    """

    total: Size
    unexplained: Size
    unit: str
    body: str | None
    spread: Literal["rounding", "isolated", "smooth", "scattered", "unknown"]
    unlocated: Size | None = None
    rounded_to: str = ""
    only_in: str = ""


class TimeRemainder(Part):
    """The same, for a candidate that offers times alone."""

    total_us: Size
    unexplained_us: Size


class BodyTheory(Part):
    apparent_uas: Size
    ephemeris_uas: Size | None
    reduction_uas: Size | None


class Theory(Part):
    """How much of what is left belongs to an analytic theory, and how much to its reduction."""

    method: Literal["astrometric", "bound"]
    ephemeris_uas: Size | None
    reduction_uas: Size
    bodies: dict[str, BodyTheory]


class Horizon(Part):
    """The unrefracted altitude of a body's `point` at a candidate's risings and settings.

    It was fitted to so many `events`, and nine in ten of those held out are within `spread_uas`. It
    is lower by `dip_arcmin` times the square root of the height in metres.
    """

    point: Literal["centre", "upper limb"]
    altitude_arcmin: float
    spread_uas: Size
    events: int
    is_geocentric: bool = False
    dip_arcmin: float = 0.0


class EventRemainder(Part):
    """The largest timing error of one check, and its missed and false events, after the causes."""

    horizon: Horizon | None
    unexplained_us: Size
    missed: int
    false: int


class Curves(Part):
    before: Envelope
    after: Envelope


class Zeros(Part):
    """Where a library has used zeros for `values`: `ut1`, `polar-motion` or `pole-offsets`.

    The dates are the first and last that show it; null, if it holds to that end of those asked.
    """

    values: str
    quantities: list[str]
    first_jd: float | None
    last_jd: float | None
    size_uas: Size


class DataEnd(Part):
    """The last date at which a library's values are its series', and how far later ones are off."""

    last_jd: float
    size_uas: Size
    is_excused: bool


class OwnOrientation(Part):
    """What the answers show of a library's own Earth orientation. A choice not shown is null.

    `total_uas` is the largest difference with our values, and `sizes_uas` has the part of each
    choice that is shown. `leeway_uas` is the median and largest allowance for those that are not.
    `method_uas` is left beyond that allowance with its values, zeros included, in the reference.
    """

    total_uas: Size
    series: str | None
    interpolation: str | None
    tides: str | None
    sizes_uas: dict[str, Size]
    across_leap_seconds_uas: Size | None
    ends: DataEnd | None
    zeros: list[Zeros]
    leeway_uas: tuple[Size, Size] | None
    method_uas: Size


class Diagnosis(Part):
    """The causes, then the findings, each largest first. With no angle, the figures are null.

    `unexplained_uas` is left after the causes. `unlocated_uas` is left after the findings too, on
    the cases that they were not fitted to. A stored result may lack it and the findings.
    """

    causes: list[NamedCause]
    total_uas: Size | None
    unexplained_uas: Size | None
    within_rounding: bool
    subjects: dict[str, Remainder]
    theory: Theory | None
    plots: dict[str, Curves]
    times: TimeRemainder | None = None
    quantities: dict[str, QuantityRemainder] = {}
    events: dict[str, EventRemainder] = {}
    findings: Sequence[Finding] = ()  # an empty list is not this default, so it is written
    unlocated_uas: Size | UnsetType | None = UNSET
    earth_orientation: OwnOrientation | None = None
