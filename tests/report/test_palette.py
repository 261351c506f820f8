"""The palette's meanings stay apart for colour-blind readers, on white and on dark."""

from itertools import combinations, product

import numpy as np
import pytest

from debrisgui.common import palette

MEANINGS = palette.WITH_BURNS, palette.WITHOUT_BURNS, palette.DEBRIS, palette.SAFE_SET, palette.THRUST, palette.SOLVER
# Machado, Oliveira and Fernandes (2009), at full severity, for linear RGB.
VISIONS = {
    "normal": np.eye(3),
    "protanopia": [[0.152286, 1.052583, -0.204868], [0.114503, 0.786281, 0.099216], [-0.003882, -0.048116, 1.051998]],
    "deuteranopia": [[0.367322, 0.860646, -0.227968], [0.280085, 0.672501, 0.047413], [-0.011820, 0.042940, 0.968881]],
}
XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])
APART = 20  # in CIE76 ΔE, where 2.3 is just noticeable


def linear(colour, is_dark):
    rgb = np.array(list(bytes.fromhex(palette.tint(colour, is_dark)[1:]))) / 255
    return np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)


def distance(pair, is_dark, vision):
    labs = []
    for colour in pair:
        xyz = XYZ @ np.clip(VISIONS[vision] @ linear(colour, is_dark), 0, 1) / XYZ.sum(axis=1)
        x, y, z = np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116)
        labs.append(np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)]))
    return np.linalg.norm(labs[0] - labs[1])


def test_the_simulation_confuses_red_with_green():
    assert distance(("#d62728", "#2ca02c"), False, "deuteranopia") < APART
    assert distance(("#d62728", "#2ca02c"), False, "normal") > 100


@pytest.mark.parametrize("is_dark", [False, True])
@pytest.mark.parametrize("vision", VISIONS)
def test_the_meanings_stay_apart_and_so_do_the_series(vision, is_dark):
    pairs = [*combinations(MEANINGS, 2), *combinations(palette.SERIES, 2)]
    assert [pair for pair in pairs if distance(pair, is_dark, vision) < APART] == []


@pytest.mark.parametrize("is_dark", [False, True])
def test_no_series_passes_for_a_meaning_and_each_colour_stands_out(is_dark):
    pairs = product(MEANINGS, (*palette.SERIES, palette.NEUTRAL))
    assert [pair for pair in pairs if distance(pair, is_dark, "normal") < APART] == []
    for colour in (*MEANINGS, *palette.SERIES, palette.NEUTRAL):
        low, high = sorted(XYZ[1] @ linear(own, is_dark) + 0.05 for own in (colour, palette.PAPER))
        assert high / low >= 3, colour  # WCAG's contrast for graphics
