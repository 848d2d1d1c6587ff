"""Slips in the code of a chain of ERFA routines, which move places as no physical error does."""

import erfa
import numpy as np
import pytest

from ephemcheck.diagnosis.blocks import blocks_of
from ephemcheck.diagnosis.findings import find
from ephemcheck.diagnosis.simulation import Simulator
from reference_impl import Model, load_ephemeris


def found_in(answers):
    found = find(blocks_of(answers, Simulator(Model(), load_ephemeris())), {}, analytic=False)
    return found.findings, found.unlocated_uas


def negated(matrix, row, column):
    signs = np.ones((3, 3))
    signs[row - 1, column - 1] = -1
    return matrix * signs


def to_first_order(matrix):
    return np.eye(3) + (matrix - erfa.tr(matrix)) / 2


def with_a_short_pi(ra, dec):
    return ra * np.pi / 3.14159265, dec * np.pi / 3.14159265


WRONG_ELEMENT = {"product": lambda n, p, b: negated(n, 1, 3) @ p @ b}
SLIPS = {
    "the nutation matrix's element (1, 3) is −1.000 of": ("rotation", WRONG_ELEMENT),
    "the bias-precession matrix's element (2, 3) is −1.000 of": (
        "rotation",
        {"product": lambda n, p, b: n @ negated(p @ b, 2, 3)},
    ),
    "the nutation matrix's second-order part is 0.000 of": (
        "rotation",
        {"product": lambda n, p, b: to_first_order(n) @ p @ b},
    ),
    "the right ascension is too large by 1.14e−9": ("rotation", {"at-the-end": with_a_short_pi}),
    "the aberration in declination of J2000 is −1.000 of": (
        "aberration",
        {"aberrated": lambda _, dec, ra_seen, dec_seen: (ra_seen, 2 * dec - dec_seen)},
    ),
    "(cos δ − 1)": (
        "aberration",
        {"aberrated": lambda a, d, a2, d2: (a + erfa.anpm(a2 - a) * np.cos(d), d2)},
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("words", SLIPS)
def test_a_slip_is_described(planted_answers, words):
    stage, faults = SLIPS[words]
    (first, *others), unlocated = found_in(planted_answers(faults))
    assert (first.stage, words in first.description) == (stage, True)
    assert all(other.alternatives or other.stage == stage for other in others)
    assert unlocated < 0.01 * first.size_uas


def test_a_slip_is_found_beside_a_larger_fault(planted_answers):
    (aberration, rotation), unlocated = found_in(
        planted_answers(WRONG_ELEMENT | {"scaled-velocity": 0.5})
    )
    assert "0.500 of what it should be" in aberration.description
    assert "element (1, 3)" in rotation.description
    assert unlocated < 0.001 * rotation.size_uas


@pytest.mark.slow
def test_any_error_in_one_coordinate_is_told_but_not_its_stage(planted_answers):
    def spoiled(ra, dec):
        return ra, dec + 1e-5 * np.sin(7 * ra) * np.cos(50 * dec)

    (finding,), _ = found_in(planted_answers({"at-the-end": spoiled}))
    assert finding.description.startswith("the declination alone is out by up to 2")
    assert finding.alternatives


@pytest.mark.slow
def test_a_fault_of_no_known_form_is_not_listed_in_fragments(planted_answers):
    def spoiled(ra, dec):
        return ra + 1e-5 * np.sin(2 * ra) * np.sin(dec), dec + 1e-5 * np.cos(3 * ra)

    findings, _ = found_in(planted_answers({"at-the-end": spoiled}))
    assert len({finding.stage for finding in findings}) <= 3
    assert all(finding.alternatives for finding in findings)


@pytest.mark.slow
def test_the_barycentres_velocity_alone_is_a_cause_in_every_body(planted_answers, diagnosed):
    diagnosis, causes = diagnosed(planted_answers({"velocity-of": "earth-moon"}))
    (cause,) = causes.values()
    assert cause["parameters"]["form"] == "in velocity, but not in position"
    assert (len(cause["bodies"]), diagnosis["findings"]) == (10, [])


@pytest.mark.slow
def test_an_arc_tangent_of_one_argument_is_traced_to_its_coordinate(planted_answers, diagnosed):
    faults = {"at-the-end": lambda ra, dec: (np.arctan(np.tan(ra)), dec)}
    diagnosis, causes = diagnosed(planted_answers(faults, ["sun", "mars"]))
    assert (causes, diagnosis["quantities"]["apparent_place"]["only_in"]) == ({}, "ra")


def test_a_reversed_aberration_does_not_pass_for_scatter(planted_answers):
    (finding,), unlocated = found_in(planted_answers({"scaled-velocity": -1}))
    assert finding.description.endswith("aberration is −1.000 of what it should be")
    assert unlocated < 5


@pytest.mark.slow
def test_a_number_is_not_named_for_a_part_of_a_fault(planted_answers, diagnosed):
    def with_a_fixed_obliquity(n, p, b):
        days = np.arcsin(p[:, 2, 0]) / (2004.19 * erfa.DAS2R) * erfa.DJC
        true = erfa.obl06(erfa.DJ00, days) + n[:, 2, 1]
        return erfa.rx(true - np.radians(23.44), n @ p @ b)

    diagnosis, causes = diagnosed(planted_answers({"product": with_a_fixed_obliquity}))
    (finding,) = diagnosis["findings"]
    assert (causes, finding["stage"], finding.get("constant")) == ({}, "rotation", None)


@pytest.mark.slow
def test_a_reversed_light_time_is_one_finding_for_all_bodies(planted_answers):
    (first, *_), _ = found_in(planted_answers({"scaled-light-time": -1}))
    assert first.description.startswith("the light time is −1.000 of what it should be")


@pytest.mark.slow
def test_ecliptic_coordinates_are_no_wrong_number(planted_answers, diagnosed):
    def on_the_ecliptic(n, p, b):
        days = np.arcsin(p[:, 2, 0]) / (2004.19 * erfa.DAS2R) * erfa.DJC
        return erfa.rx(erfa.obl06(erfa.DJ00, days) + n[:, 2, 1], n @ p @ b)

    first, *_ = diagnosed(planted_answers({"product": on_the_ecliptic}))[0]["findings"]
    assert first["description"].startswith("the obliquity is out by −23.4°")
    assert not first.get("constant")
