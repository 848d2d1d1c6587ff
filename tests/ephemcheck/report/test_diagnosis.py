"""A diagnosis in words and pictures."""

import json
from pathlib import Path

import msgspec
import pytest

from ephemcheck.core.results.certify import Certificate
from ephemcheck.report import diagnosis
from ephemcheck.report.html import to_html
from ephemcheck.report.markdown import to_markdown
from ephemcheck.report.terminal import summary
from reference_impl import BODIES

STORED = Path(__file__).parents[2] / "stored/format-1"


@pytest.fixture
def result():
    return json.loads((STORED / "result.json").read_text(encoding="utf-8"))


def typed(result):
    return msgspec.convert(result, Certificate)


def cause(kind, uas, left):
    words = {"id": kind, "title": f"Some {kind}", "fix": f"Mend the {kind}.", "kind": kind}
    empty = {"explanation": "", "source": "", "parameters": {}, "alternatives": []}
    where = {"bodies": ["mars"], "quantities": ["apparent_place"]}
    return {**words, **empty, **where, "size_uas": uas, "left_uas": left}


def gist(result, causes, left, theory=None):
    result["tolerance_uas"] = 5000.0
    result["diagnosis"].update(
        causes=causes, total_uas=1e6, unexplained_uas=left, within_rounding=False, theory=theory
    )
    return diagnosis.context(typed(result))["why"]["gist"]


def test_the_head_names_the_main_cause_and_a_smaller_fault(result):
    assert gist(result, [cause("shortcut", 1e6, 20.0), cause("fault", 20.0, 1.0)], 1.0) == [
        "The main cause is a shortcut: “Some shortcut”, up to 1″. To agree: Mend the shortcut.",
        "There is also a fault: “Some fault”, up to 20 µas. Fix: Mend the fault.",
    ]
    assert "Mend the fault." in to_html(typed(result)).partition("</header>")[0]
    assert "To agree: Mend the shortcut." in summary(typed(result))
    assert "#### Why it differs\n\nThe largest difference is 1″." in to_markdown(typed(result))


def test_a_small_cause_is_not_blamed_for_a_large_difference(result):
    small = [cause("shortcut", 20.0, 1e6)]
    assert gist(result, small, 1e6) == ["No known cause accounts for 1″ of the difference."]
    theory = {"method": "astrometric", "ephemeris_uas": 9e5, "reduction_uas": 1e3, "bodies": {}}
    (line,) = gist(result, small, 1e6, theory)
    assert line == "Most of the difference, up to 0.9″, comes from its own ephemeris."


def test_nothing_is_said_of_a_diagnosis_without_answers(result):
    result["diagnosis"].update(causes=[], total_uas=None, unexplained_uas=None, plots={})
    assert diagnosis.sentences(typed(result)) == []
    assert "Why it differs" not in to_html(typed(result))


def test_a_few_days_are_not_plotted_as_years_nor_one_point_at_all(result):
    days = {"x": [2003.956, 2003.958, 2003.962], "y": [1.0, 2.0, 3.0]}
    one = {"x": [95.0], "y": [3.0]}
    result["diagnosis"]["plots"] = {
        "by_date": {"before": days, "after": days},
        "by_elongation": {"before": one, "after": one},
    }
    (chart,) = diagnosis.context(typed(result))["why"]["charts"]
    assert chart.x_label.startswith("Days")
    assert chart.series[0].x == pytest.approx([0, 0.7305, 2.1915])


def finding(stage, uas, left, bodies=("mars", "venus"), **more):
    years = [1950.0, 2000.0, 2050.0]
    plot = {"component": "a turn", "unit": "µas", "years": years, "located": years, "fitted": years}
    words = {"description": f"the {stage} is <odd>", "terms": [], "alternatives": [], "plot": plot}
    where = {"bodies": list(bodies), "quantities": ["apparent_place"]}
    return {**words, **where, "stage": stage, "size_uas": uas, "left_uas": left, **more}


def with_findings(result, findings, unlocated):
    gist(result, [cause("shortcut", 20.0, 9e5)], 9e5)
    result["diagnosis"].update(findings=findings, unlocated_uas=unlocated)
    return typed(result)


def test_a_finding_has_a_line_with_its_constant_and_its_alternatives(result):
    rival = {"name": "BIAS_EQUINOX", "ours": -14.6, "theirs": -13.7, "unit": "mas"}
    constant = {"name": "a[b, t4]", "ours": -2.6452e-05, "theirs": 2.5e-05, "unit": "″/century⁴"}
    more = {"alternatives": ["clock"], "constant": {**constant, "alternatives": [rival]}}
    typed_result = with_findings(result, [finding("rotation", 9e5, 3.0, **more)], 3.0)
    number = (
        "It seems to use 0.000025″/century⁴ for a[b, t4], where we have -0.000026452″/century⁴. "
        "The data fit -13.7 mas for BIAS_EQUINOX as well. It could as well lie in the clock."
    )
    lines = summary(typed_result).splitlines()
    assert "After 1 finding, 3 µas is left unlocated, on dates that were not fitted." in lines
    assert any(line.endswith(f"The rotation is <odd>. {number}") for line in lines)
    assert "\n- The precession, nutation or frame bias (rotation): 0.9″" in to_markdown(
        typed_result
    )
    head, _, body = to_html(typed_result).partition("</header>")
    assert "The main finding, up to 0.9″, is in the precession" in head
    assert number in head
    assert "<odd>" not in body
    assert "As described" in body


def test_the_head_names_a_wrong_number_beside_a_larger_cause(result):
    constant = {"name": "ROTATION_GAIN", "ours": 0.25, "theirs": 0.52}
    result["diagnosis"]["findings"] = [finding("earth-rotation", 20.0, 1.0, constant=constant)]
    assert gist(result, [cause("shortcut", 1e6, 20.0)], 20.0)[1] == (
        "There is also a wrong number, up to 20 µas. "
        "It seems to use 0.52 for ROTATION_GAIN, where we have 0.25."
    )


def test_the_waterfall_runs_through_causes_and_findings_to_what_is_unlocated(result):
    own = [finding("target", 1e5 / n, 1e4 / n, [body]) for n, body in enumerate(BODIES, 1)]
    why = diagnosis.context(with_findings(result, [finding("clock", 9e5, 1e5), *own], 1e3))["why"]
    assert [(bar.label, bar.left) for bar in why["waterfall"]] == [
        ("Total difference", 1e6),
        ("Some shortcut", 9e5),
        ("Unexplained", 9e5),
        ("The clock", 1e5),
        ("The own positions of 10 bodies", 1e3),
        ("Unlocated", 1e3),
    ]
    assert (len(why["findings"]), len(why["more_findings"])) == (4, 7)


def test_without_a_finding_what_is_known_is_said(result):
    result["diagnosis"]["quantities"] = {
        name: {"total": left, "unexplained": left, "unit": unit, "body": body, "spread": spread}
        for name, left, unit, body, spread in [
            ("nutation", 0.0, "uas", None, "rounding"),
            ("light_time", 2e6, "us", "pluto", "smooth"),
            ("apparent_place", 9e5, "uas", "moon", "scattered"),
        ]
    }
    text = summary(with_findings(result, [], 9e5))
    assert (
        "could not be traced to any one stage. It is largest in “Apparent place”, for Moon" in text
    )
    assert "as noise or short periods would be. Nothing is left in “Nutation angles”." in text
    assert "Unexplained, by quantity: Light time 2 s; Apparent place 0.9″." in text


def test_a_result_from_before_findings_claims_nothing_of_them(result):
    gist(result, [], 9e5)
    assert "unlocated" not in (summary(typed(result)) + to_html(typed(result))).lower()
    assert "No stage" not in summary(typed(result))


def test_lost_digits_are_named_and_not_excused(result):
    left = {"total": 5e3, "unexplained": 5e3, "unit": "uas", "body": "mars", "spread": "rounding"}
    quantities = {"apparent_place": left | {"rounded_to": "6 decimals in degrees"}}
    result["diagnosis"].update(causes=[], within_rounding=True, quantities=quantities)
    why = diagnosis.context(typed(result))["why"]
    assert "rounded to 6 decimals in degrees" in why["gist"][0]
    assert why["gist"][0] in why["overview"]
    assert "nothing to explain" not in why["overview"]
    unshown = dict.fromkeys(["series", "interpolation", "tides", "across_leap_seconds_uas", "ends"])
    own = {"total_uas": 5e3, "sizes_uas": {}, "zeros": [], "leeway_uas": (1, 2), "method_uas": 0}
    result["diagnosis"]["earth_orientation"] = own | unshown
    overview = diagnosis.context(typed(result))["why"]["overview"]
    assert "is within its answers' rounding, or a difference of data." in overview


def test_less_than_a_finding_can_be_is_no_failure_to_trace(result):
    gist(result, [cause("shortcut", 1e6, 0.6)], 0.6)
    result["diagnosis"].update(findings=[], unlocated_uas=0.6)
    assert (
        diagnosis.context(typed(result))["why"]["located"] == "What is left is too small to locate."
    )
