"""Checks of step 6: each precession angle, the nutation, and each matrix."""

from collections.abc import Callable
from functools import partial

import erfa
import numpy as np

from ephemcheck.checks.check import Check, Context, of_centuries, of_date, side_by_side
from ephemcheck.checks.orientation.shared import our_nutation
from ephemcheck.core.cases import Cases
from ephemcheck.core.compare import ROTATION
from ephemcheck.oracle import costly
from ephemcheck.oracle import nutation as oracle
from ephemcheck.oracle.chain import RECIPES
from reference_impl import MODELS, tables
from reference_impl.orientation import nutation
from reference_impl.orientation.bias import bias_matrix
from reference_impl.orientation.precession import precession_angle
from reference_impl.orientation.true_equator import precess_and_nutate, true_equator
from reference_impl.time.dates import centuries
from reference_impl.vectors import Array

OfDate = Callable[[Array, Array], Array]

_check = partial(Check, stage="precession-nutation")


def _angle(label: str, symbol: str, cites: str, against: str, theirs: OfDate) -> Check:
    theory, name = label.split(".")
    title = f"Precession angle {symbol}, IAU {theory[3:]}"
    sides = of_centuries(partial(precession_angle, theory, name)), of_date(theirs)
    return _check(f"precession.{label}", title, cites, f"erfa.{against}", *sides, "angle")


def _item(routine: Callable[..., tuple[Array, ...]], index: int) -> OfDate:
    return lambda tt1, tt2: routine(tt1, tt2)[index]


def _obl00(tt1: Array, tt2: Array) -> Array:
    obliquity: Array = erfa.obl80(tt1, tt2) + erfa.pr00(tt1, tt2)[1]
    return obliquity


_prec76 = partial(erfa.prec76, erfa.DJ00, 0.0)
_EQ_11, _EQ_13, _LIESKE = "Kim et al., eq. 11", "Kim et al., eq. 13", "Lieske et al. (1977)"
_COPPOLA_8 = "Coppola, Seago & Vallado, eq. 8"
_ANGLES = [
    _angle("iau2006.gamma_bar", "γ̄", _EQ_13, "pfw06", _item(erfa.pfw06, 0)),
    _angle("iau2006.phi_bar", "φ̄", _EQ_13, "pfw06", _item(erfa.pfw06, 1)),
    _angle("iau2006.psi_bar", "ψ̄", _EQ_13, "pfw06", _item(erfa.pfw06, 2)),
    _angle("iau2006.epsilon_a", "ε", _EQ_13, "obl06", erfa.obl06),
    _angle("iau2006.psi_a", "ψ", _EQ_11, "p06e", _item(erfa.p06e, 1)),
    _angle("iau2006.omega_a", "ω", _EQ_11, "p06e", _item(erfa.p06e, 2)),
    _angle("iau2006.chi_a", "χ", _EQ_11, "p06e", _item(erfa.p06e, 8)),
    _angle("iau2000.epsilon_a", "ε", "IERS Conventions (2003)", "obl80, pr00", _obl00),
    _angle("iau1976.epsilon_a", "ε", _LIESKE, "obl80", erfa.obl80),
    _angle("iau1976.zeta_a", "ζ", _LIESKE, "prec76", _item(_prec76, 0)),
    _angle("iau1976.z_a", "z", _LIESKE, "prec76", _item(_prec76, 1)),
    _angle("iau1976.theta_a", "θ", _LIESKE, "prec76", _item(_prec76, 2)),
]


def _nutation(name: str, title: str, cites: str, model: str, routine: str) -> Check:
    def ours(context: Context, cases: Cases) -> Array:
        return side_by_side(our_nutation(context, cases, model))

    sides = ours, of_date(costly.named(routine))
    labels = f"nutation.{name}", f"Nutation, {title}", cites, f"erfa.{routine}"
    return _check(*labels, *sides, "nutation")


def _nutation_part(name: str, terms: str, others: str) -> Check:
    ours = of_centuries(getattr(nutation, f"{name}_nutation"), MODELS["iau2000a"])
    theirs = of_date(partial(getattr(oracle, name), tables.FOLDER))
    labels = f"Nutation, {terms} terms", _SERIES, f"erfa.nut00a, less the {others} terms"
    return _check(f"nutation.{name}", *labels, ours, theirs, "nutation")


_SERIES = "Kim et al., eqs 14-16"
_NUTATION = [
    _nutation_part("lunisolar", "678 luni-solar", "planetary"),
    _nutation_part("planetary", "687 planetary", "luni-solar"),
    _nutation("iau2000a", "all 1,365 terms", _SERIES, "iau2000a", "nut00a"),
    _nutation("iau2006", "adjusted for 2006", "Kim et al., eq. 21", "iau2006", "nut06a"),
    _nutation("iau2000b", "IAU 2000B", "McCarthy & Luzum (2003)", "iau2000b", "nut00b"),
    _nutation("iau1980", "IAU 1980", "Seidelmann (1982)", "iau1976", "nut80"),
]


def _unnutated(model: str, name: str) -> OfDate:
    def compute(tt1: Array, tt2: Array) -> Array:
        none = nutation.Nutation(np.zeros_like(tt2), np.zeros_like(tt2))
        return precess_and_nutate(centuries(tt1, tt2), none, MODELS[model])[name]

    return compute


def _at_every_date(matrix: Callable[[], Array]) -> OfDate:
    return lambda tt1, _: np.broadcast_to(matrix(), (len(tt1), 3, 3))


def _printed_bias() -> Array:
    """The three rotations that eq. 9 approximates, with the angles as the paper prints them."""
    alpha, xi, eta = np.array([-14.6, -16.6170, -6.8192]) * erfa.DMAS2R
    matrix: Array = erfa.rx(-eta, erfa.ry(xi, erfa.rz(alpha, erfa.ir())))
    return matrix


def _erfa_four_rotation(tt1: Array, tt2: Array) -> Array:
    eps0, psi, omega, *_, chi = erfa.p06e(tt1, tt2)[:9]
    matrix: Array = erfa.rz(chi, erfa.rx(-omega, erfa.rz(-psi, erfa.rx(eps0, erfa.ir()))))
    return matrix


def _our_nutation_matrix(tt1: Array, tt2: Array) -> Array:
    return nutation.nutation_matrix(
        erfa.obl06(tt1, tt2), nutation.Nutation(*costly.nut80(tt1, tt2))
    )


_MATRIX_ROWS: list[tuple[str, str, str, str, OfDate, OfDate]] = [
    ("bias", "Frame bias, three rotations", "IERS Conventions (2003)", "bp00",
     _at_every_date(bias_matrix), _item(erfa.bp00, 0)),
    ("bias_second_order", "Frame bias, to second order", "Kim et al., eq. 9", "rx, ry, rz",
     _at_every_date(lambda: bias_matrix("second-order")), _at_every_date(_printed_bias)),
    ("four_rotation", "Precession, four rotations, 2006", "Kim et al., eq. 10", "p06e, rx, rz",
     _unnutated("paper-four-rotation", "precession_matrix"), _erfa_four_rotation),
    ("fukushima_williams", "Fukushima-Williams matrix PB", "Kim et al., eq. 12", "pmat06",
     _unnutated("iau2006", "npb_matrix"), erfa.pmat06),
    ("precession_iau2000", "Precession, IAU 2000", "IERS Conventions (2003)", "bp00",
     _unnutated("iau2000a", "precession_matrix"), _item(erfa.bp00, 1)),
    ("precession_iau1976", "Precession, IAU 1976", _LIESKE, "pmat76",
     _unnutated("iau1976", "precession_matrix"), erfa.pmat76),
    ("nutation", "Nutation matrix, from the same angles", "Kim et al., eq. 20", "numat",
     _our_nutation_matrix, lambda a, b: erfa.numat(erfa.obl06(a, b), *costly.nut80(a, b))),
]  # fmt: skip


def _matrix(name: str, title: str, cites: str, names: str, ours: OfDate, theirs: OfDate) -> Check:
    labels = f"matrix.{name}", title, cites, f"erfa.{names}"
    return _check(*labels, of_date(ours), of_date(theirs), "matrix", measure=ROTATION)


def _npb(model: str) -> Check:
    recipe, title = RECIPES[model], f"The whole matrix NPB, model {model}"
    labels = f"matrix.npb.{model}", title, "Kim et al., eqs 8 and 23", f"erfa.{recipe.routines}"
    ours = of_date(lambda tt1, tt2: true_equator(tt1, tt2, MODELS[model])["npb_matrix"])
    budget = "npb.paper" if recipe.as_printed else "npb"
    return _check(*labels, ours, of_date(recipe.matrix), budget, measure=ROTATION)


CHECKS = [
    *_ANGLES,
    *_NUTATION,
    *(_matrix(*row) for row in _MATRIX_ROWS),
    *map(_npb, RECIPES),
    _angle("iau2006.zeta_a", "ζ", _COPPOLA_8, "p06e", _item(erfa.p06e, 10)),
    _angle("iau2006.z_a", "z", _COPPOLA_8, "p06e", _item(erfa.p06e, 9)),
    _angle("iau2006.theta_a", "θ", _COPPOLA_8, "p06e", _item(erfa.p06e, 11)),
]
