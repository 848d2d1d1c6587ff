"""Putting the questions to a running candidate, and keeping what it said up to any failure."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ephemcheck.candidates.built_in import notes_on
from ephemcheck.candidates.candidate import Candidate
from ephemcheck.candidates.declining import PROBES, answered_parts
from ephemcheck.candidates.own_orientation import uses_its_own
from ephemcheck.candidates.plan import Question, asked_span, draw_for, plan
from ephemcheck.candidates.protocol import Broken, ErrorReply, Hello, Unsupported
from ephemcheck.candidates.record import Record, Refusal, Repeat, Unanswered
from ephemcheck.candidates.scope import scope
from ephemcheck.candidates.settings import Settings
from ephemcheck.cases.dates import overlap
from ephemcheck.cases.draw import evenly
from ephemcheck.commands.certify.comparison import Comparer
from ephemcheck.commands.certify.peaks import find_peaks
from ephemcheck.core.cases import SEARCHED, Cases
from ephemcheck.core.progress import progress
from ephemcheck.core.results.base import Status
from ephemcheck.core.threads import cores, second_thread
from ephemcheck.quantities import Answers, Quantity, Values
from reference_impl.vectors import Array

REPEATED_CASES = 16
_OUTSIDE_ITS_SPAN = "they are outside the span that it declares"


class Search(NamedTuple):
    """How the worst cases are looked for."""

    known: Mapping[str, Sequence[float]] = {}
    """By check, the dates of peaks that an earlier run found, which are asked too."""
    climbs: bool = True


def _second_round(record: Record) -> Iterator[tuple[int, Array]]:
    """Last question first: one date alone for each, then a few more, backwards.

    The lone date is the same for every body, which shows a cache that forgets the body.
    """
    samples = {
        number: evenly(len(answers.cases), REPEATED_CASES)
        for number, answers in reversed(list(enumerate(record.answers)))
    }
    yield from ((number, rows[:1]) for number, rows in samples.items())
    yield from ((number, rows[:0:-1]) for number, rows in samples.items() if len(rows) > 1)


class _Asker:
    def __init__(self, settings: Settings, candidate: Candidate, search: Search) -> None:
        self.settings, self.candidate, self.search = settings, candidate, search
        self.record = Record(Hello(settings.candidate or "candidate", "", None, ()))
        self.during = "At the hello"
        self.cases, self.seconds = defaultdict[str, int](int), defaultdict[str, float](float)
        self.comparer: Comparer | None = None

    def _values(self, quantity: Quantity, subject: str | None, cases: Cases) -> Values:
        """An error at the kind of case in `may_raise_at` leaves only those without a number."""
        risky = cases.kinds == quantity.may_raise_at
        try:
            return self.candidate.ask(quantity, subject, cases)
        except ErrorReply as error:
            if not risky.any():
                raise
            remark = f"{self.during}, it reported an error at a case of the kind "
            remark += f"{quantity.may_raise_at}: {error}"
        values = {field.name: field.blank(len(cases)) for field in quantity.required}
        for rows in [np.flatnonzero(~risky), *np.flatnonzero(risky)[:, np.newaxis]]:
            try:
                given = self.candidate.ask(quantity, subject, cases[rows]) if len(rows) else {}
            except ErrorReply:
                if not risky[rows[0]]:
                    raise
                continue
            for name in values.keys() & given.keys():
                values[name][rows] = given[name]
        if not self.record.remarks:
            self.record.remarks.append(remark)
        return values

    def _answered(self, question: Question) -> tuple[Answers, Unanswered]:
        """Raises `Unsupported` if it answers none. It is not asked outside its own span."""
        quantity, subject, cases = question
        asked, span = np.arange(len(cases)), self.record.hello.span
        if span and cases.dates and self.settings.span:
            asked = asked[(span[0] <= cases.jd) & (cases.jd <= span[1])]
        ask = partial(self._values, quantity, subject)
        # With the first set of cases, to decline one was to decline all, and must stay so.
        probes = PROBES if self.settings.case_set > 1 else 0
        parts, reason = answered_parts(ask, cases[asked], probes) if len(asked) else ([], "")
        if not parts:
            raise Unsupported(reason or _OUTSIDE_ITS_SPAN)
        rows = asked[np.concatenate([rows for rows, _ in parts])]
        answers = Answers.join([Answers(quantity, subject, cases[asked[r]], v) for r, v in parts])
        others = np.setdiff1d(np.arange(len(cases)), rows)
        declined = Unanswered(others, cases[others], reason or _OUTSIDE_ITS_SPAN)
        return answers[np.argsort(rows)], declined

    def _ask(self, question: Question) -> Answers | None:
        quantity, subject, _ = question
        self.during = f"Asked for {quantity.name}" + (f" of {subject}" if subject else "")
        if quantity.periods:
            self.during = f"Asked for {quantity.check_id(subject)}"
        before = self.candidate.seconds
        try:
            answers, declined = self._answered(question)
        except (Unsupported, ErrorReply) as refusal:
            status: Status = "unsupported" if isinstance(refusal, Unsupported) else "error"
            self.record.refusals.append(Refusal(quantity, subject, status, str(refusal)))
            return None
        self.record.answers.append(answers)
        if len(declined.rows):
            self.record.declined[answers.id] = declined
        self.cases[quantity.name] += len(answers.cases)
        self.seconds[quantity.name] += self.candidate.seconds - before
        return answers

    def _ask_at(self, first: Answers, dates: Array) -> Answers | None:
        """Those of some further dates that it answers. An error counts as no number."""
        quantity, subject = first.quantity, first.subject
        cases = Cases.at(dates, kind=SEARCHED)
        cases = quantity.with_inputs(cases[quantity.scores(subject, cases)])
        try:
            return self._answered(Question(quantity, subject, cases))[0]
        except Unsupported:
            return None
        except ErrorReply as error:
            if len(dates) > 1:
                alone = filter(None, (self._ask_at(first, date) for date in dates[:, np.newaxis]))
                return Answers.join(found) if (found := list(alone)) else None
            if not self.record.remarks:
                self.record.remarks.append(f"{self.during}, it reported an error: {error}")
            return Answers(
                quantity, subject, cases, {f.name: f.blank(1) for f in quantity.required}
            )

    def _with_peaks(self, first: Answers, compare: Comparer, span: tuple[float, float]) -> Answers:
        """The same answers, and those at the peaks of their error."""
        self.during, met = f"Searched for its worst {first.id}", list[Answers]()

        def measure(dates: Array) -> Array:
            self.record.search_questions = (self.record.search_questions or 0) + len(dates)
            if (answers := self._ask_at(first, dates)) is None:
                return np.zeros(len(dates))
            met.append(answers)
            heights = dict(zip(answers.cases.jd, compare(answers).excess_uas, strict=True))
            return np.array([heights.get(date, 0.0) for date in dates])

        peaks, known = np.empty(0), np.array(self.search.known.get(first.id, ()))
        if self.search.climbs and np.isfinite((planned := compare(first)).errors).all():
            cases, heights = first.cases[planned.scored], planned.excess_uas[planned.scored]
            peaks = find_peaks(cases.jd, heights, cases.kinds == "random", measure)
        known = np.setdiff1d(known[(span[0] <= known) & (known <= span[1])], peaks)
        if len(known) and (answers := self._ask_at(first, known)):
            met.append(answers)
        if not met:
            return first
        dates, rows = np.unique((found := Answers.join(met)).cases.jd, return_index=True)
        return Answers.join([first, found[rows[np.isin(dates, [*peaks, *known])]]])

    def _search(self, compare: Comparer) -> None:
        record = self.record
        span = overlap(asked_span(self.settings), draw_for(self.settings, record.hello).span)
        for number, first in enumerate(progress(record.answers, "Searching for the worst cases")):
            # Pairs are many, and share their dates so that they can be held against each other.
            # Events have errors that one site shows, and the next date has another site.
            if uses_its_own(record.hello, first.quantity):
                continue  # a peak would be one of its data
            if first.cases.dates and not (first.quantity.is_of_pairs or first.quantity.pairing):
                record.answers[number] = self._with_peaks(first, compare, span)

    def _ask_again(self, number: int, rows: Array) -> None:
        """To refuse what it has already answered is hidden state too, and counts as NaN."""
        first = self.record.answers[number]
        self.during = f"Asked for {first.id} again, in another order and batch size"
        try:
            values = self._values(first.quantity, first.subject, first.cases[rows])
        except (Unsupported, ErrorReply) as refusal:
            values = {output.name: output.blank(len(rows)) for output in first.quantity.required}
            if not self.record.remarks:
                self.record.remarks.append(f"{self.during}, it refused: {refusal}")
        self.record.repeats.append(Repeat(number, rows, values))

    def ask_all(self) -> None:
        record = self.record
        record.hello = self.candidate.greet()
        questions, record.refusals = plan(self.settings, record.hello)
        if self.candidate.source.is_built_in:
            asked = {question.quantity.profile for question in questions}
            record.hello = replace(record.hello, notes=notes_on(asked, record.hello.notes))
        ephemeris = scope(record.hello, self.settings.ephemeris).ephemeris
        self.comparer = Comparer(self.settings.model, ephemeris, record.hello.models)
        with second_thread() as other:  # what it fails or has no time to do is done when needed
            for question in progress(questions, "Asking the candidate"):
                answers = self._ask(question)
                if answers and cores() > 1 and not uses_its_own(record.hello, answers.quantity):
                    other.submit(self.comparer.prepare, answers)
        if self.settings.at is None:
            for number, rows in _second_round(record):
                self._ask_again(number, rows)
            if self.settings.case_set > 1 and record.answers:
                self._search(self.comparer)
        self.during = "After the last request"
        if remark := self.candidate.finish():
            record.remarks.append(remark)


def ask_candidate(settings: Settings, search: Search) -> tuple[Record, Comparer | None]:
    """What it said; and the reference's answers so far."""
    with Candidate(settings.source) as candidate:
        asker = _Asker(settings, candidate, search)
        record = asker.record
        try:
            asker.ask_all()
        except Broken as failure:
            record.failure, record.broken = f"{asker.during}, {failure}.", True
        except (Unsupported, ErrorReply) as refusal:
            record.failure = f"{asker.during}, it refused: {refusal}"
    record.standard_error = candidate.standard_error
    record.cases_per_second = {
        name: float(f"{asker.cases[name] / seconds:.3g}") for name, seconds in asker.seconds.items()
    }
    return record, asker.comparer
