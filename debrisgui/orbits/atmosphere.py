"""A static piecewise exponential atmosphere (Vallado, Fundamentals of Astrodynamics, table 8-4)."""

import numpy as np

from debrisgui.common.numeric import simd_kernel

# Base altitude (km), density there (kg/m³), scale height (km).
BANDS = np.array([
    (0, 1.225, 7.249), (25, 3.899e-2, 6.349), (30, 1.774e-2, 6.682), (40, 3.972e-3, 7.554),
    (50, 1.057e-3, 8.382), (60, 3.206e-4, 7.714), (70, 8.770e-5, 6.549), (80, 1.905e-5, 5.799),
    (90, 3.396e-6, 5.382), (100, 5.297e-7, 5.877), (110, 9.661e-8, 7.263), (120, 2.438e-8, 9.473),
    (130, 8.484e-9, 12.636), (140, 3.845e-9, 16.149), (150, 2.070e-9, 22.523), (180, 5.464e-10, 29.740),
    (200, 2.789e-10, 37.105), (250, 7.248e-11, 45.546), (300, 2.418e-11, 53.628), (350, 9.518e-12, 53.298),
    (400, 3.725e-12, 58.515), (450, 1.585e-12, 60.828), (500, 6.967e-13, 63.822), (600, 1.454e-13, 71.835),
    (700, 3.614e-14, 88.667), (800, 1.170e-14, 124.64), (900, 5.245e-15, 181.05), (1000, 3.019e-15, 268.00),
])  # fmt: skip

# The bands are cut into equal cells so that the look-up and a short series vectorise; exp() would not.
_CELL_M = 5000.0
_CELLS = 1000
_base_km = np.arange(_CELLS) * _CELL_M / 1e3
_band = BANDS[np.searchsorted(BANDS[:, 0], _base_km, side="right") - 1]
_DENSITY_KG_M3 = _band[:, 1] * np.exp((_band[:, 0] - _base_km) / _band[:, 2])
_DENSITY_KG_M3[-1] = 0.0
_EXPONENT_PER_CELL = -_CELL_M / 1e3 / _band[:, 2]


@simd_kernel
def density_kg_m3(altitude_m: float) -> float:
    """ρ = ρ₀ exp(−(h − h₀)/H), with the base h₀, density ρ₀ and scale height H of the altitude's band.

    Vallado, Fundamentals of Astrodynamics and Applications, section 8.6.2. The exponential is its series to x⁸.
    """
    cells = altitude_m / _CELL_M
    cells = cells if cells > 0.0 else 0.0  # written so that NaN also lands inside the table
    cells = cells if cells < _CELLS - 1.0 else _CELLS - 1.0
    index = np.uint32(cells)
    x = (cells - index) * _EXPONENT_PER_CELL[index]
    series = 1 / 24 + x * (1 / 120 + x * (1 / 720 + x * (1 / 5040 + x * (1 / 40320))))
    return float(_DENSITY_KG_M3[index] * (1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * series)))))
