"""Answers that are another body's."""

from dataclasses import replace

import numpy as np
import pytest

from ephemcheck.quantities import Answers


def labelled(answers, body):
    return Answers(answers.quantity, body, answers.cases, answers.values)


def test_another_bodys_answers_are_named(planted_answers, diagnosed):
    sun, neptune = planted_answers({}, ["sun", "neptune"])
    diagnosis, causes = diagnosed([sun, labelled(neptune, "uranus")])
    (finding,) = diagnosis["findings"]
    assert finding["description"] == "the answers for Uranus are those of Neptune"
    assert (finding["stage"], finding["bodies"], causes) == ("target", ["uranus"], {})
    assert finding["left_uas"] == diagnosis["unlocated_uas"] < 1


@pytest.mark.slow
def test_a_fault_in_the_other_bodies_is_still_found(planted_answers, diagnosed):
    *right, moon = planted_answers({"scaled-velocity": 0.5}, ["sun", "venus", "mars", "moon"])
    diagnosis, _ = diagnosed([*right, labelled(moon, "pluto")])
    first, second = diagnosis["findings"]
    assert first["description"] == "the answers for Pluto are those of the Moon"
    assert "0.500 of what it should be" in second["description"]
    assert first["left_uas"] > 1e7  # the aberration, which is yet to be put in


def test_a_place_that_is_only_near_another_body_is_not_taken_for_it(planted_answers, diagnosed):
    (neptune,) = planted_answers({}, ["neptune"])
    near = replace(
        neptune, values={**neptune.values, "dec": neptune.values["dec"] + np.radians(0.1)}
    )
    diagnosis, _ = diagnosed([labelled(near, "uranus")])
    assert not any("those of" in finding["description"] for finding in diagnosis["findings"])
