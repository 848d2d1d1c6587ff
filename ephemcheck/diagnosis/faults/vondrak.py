"""The long-term precession of Vondrák, Capitaine & Wallace (2011), with their 2012 corrigendum.

Figures for the two poles: as tabulated in ERFA's ltpecl and ltpequ. For the obliquity: as quoted in
public source code. All in arcseconds and Julian centuries from J2000.
"""

from functools import lru_cache

import numpy as np

from reference_impl.orientation.precession import precession_angle
from reference_impl.series import polynomial, sine_and_cosine
from reference_impl.units import ARCSEC, TURN
from reference_impl.vectors import Array, Matrix, r1, rotate, unit

# For each series its polynomial, then the period, cosine and sine of each wave.
_SERIES = {
    "P": (
        (5851.607687, -0.1189000, -0.00028913, 0.000000101),
        (708.15, -5486.751211, 667.666730), (2309.00, -17.127623, -2354.886252),
        (1620.00, -617.517403, -428.152441), (492.20, 413.442940, 376.202861),
        (1183.00, 78.614193, 184.778874), (622.00, -180.732815, 335.321713),
        (882.00, -87.676083, -185.138669), (547.00, 46.140315, -120.972830),
    ),
    "Q": (
        (-1600.886300, 1.1689818, -0.00000020, -0.000000437),
        (708.15, -684.661560, -5523.863691), (2309.00, 2446.283880, -549.747450),
        (1620.00, 399.671049, -310.998056), (492.20, -356.652376, 421.535876),
        (1183.00, -186.387003, -36.776172), (622.00, -316.800070, -145.278396),
        (882.00, 198.296701, -34.744450), (547.00, 101.135679, 22.885731),
    ),
    "X": (
        (5453.282155, 0.4252841, -0.00037173, -0.000000152),
        (256.75, -819.940624, 81491.287984), (708.15, -8444.676815, 787.163481),
        (274.20, 2600.009459, 1251.296102), (241.45, 2755.175630, -1257.950837),
        (2309.00, -167.659835, -2966.799730), (492.20, 871.855056, 639.744522),
        (396.10, 44.769698, 131.600209), (288.90, -512.313065, -445.040117),
        (231.10, -819.415595, 584.522874), (1610.00, -538.071099, -89.756563),
        (620.00, -189.793622, 524.429630), (157.87, -402.922932, -13.549067),
        (220.30, 179.516345, -210.157124), (1200.00, -9.814756, -44.919798),
    ),
    "Y": (
        (-73750.930350, -0.7675452, -0.00018725, 0.000000231),
        (256.75, 75004.344875, 1558.515853), (708.15, 624.033993, 7774.939698),
        (274.20, 1251.136893, -2219.534038), (241.45, -1102.212834, -2523.969396),
        (2309.00, -2660.664980, 247.850422), (492.20, 699.291817, -846.485643),
        (396.10, 153.167220, -1393.124055), (288.90, -950.865637, 368.526116),
        (231.10, 499.754645, 749.045012), (1610.00, -145.188210, 444.704518),
        (620.00, 558.116553, 235.934465), (157.87, -23.923029, 374.049623),
        (220.30, -165.405086, -171.330180), (1200.00, 9.344131, -22.899655),
    ),
    "obliquity": (
        (84028.206305, 0.3624445, -0.00004039, -0.000000110),
        (409.90, 753.872780, -1704.720302), (396.15, -247.805823, -862.308358),
        (537.22, 379.471484, 447.832178), (402.90, -53.880558, -889.571909),
        (417.15, -90.109153, 190.402846), (288.92, -353.600190, -56.564991),
        (4043.00, -63.115353, -296.222622), (306.00, -28.248187, -75.859952),
        (277.00, 17.703387, 67.473503), (203.00, 38.911307, 3.014055),
    ),
}  # fmt: skip


def _angle(name: str, t: Array) -> Array:
    return _summed(name, np.asarray(t, float).tobytes()).reshape(np.shape(t))


@lru_cache(maxsize=120)  # one change after another is tried at the same dates, for each body
def _summed(name: str, dates: bytes) -> Array:
    t = np.frombuffer(dates)
    secular, *waves = _SERIES[name]
    period, cosine, sine = np.array(waves).T
    sin, cos = sine_and_cosine(TURN * t / period[:, np.newaxis])
    periodic = cosine @ cos + sine @ sin
    angle: Array = ARCSEC * (polynomial(np.array(secular), t) + periodic)
    return angle


def mean_obliquity(t: Array) -> Array:
    return _angle("obliquity", t)


def precession_matrix(t: Array) -> Matrix:
    """From the mean equator and equinox of J2000 to those of date, built from the two poles."""
    p, q, x, y = (_angle(name, t) for name in "PQXY")
    on_ecliptic = np.stack([p, -q, np.sqrt(1 - p * p - q * q)], axis=-1)
    ecliptic_pole = rotate(r1(-precession_angle("iau2006", "epsilon_a", 0.0)), on_ecliptic)
    pole = np.stack([x, y, np.sqrt(1 - x * x - y * y)], axis=-1)
    equinox = unit(np.cross(pole, ecliptic_pole))
    return np.stack([equinox, np.cross(pole, equinox), pole], axis=-2)
