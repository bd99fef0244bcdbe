"""The Fourier transform of a real wave, in place and with no allocation.

It is Cooley and Tukey's radix-2 algorithm. The even and the odd samples go in as the two parts
of one complex wave of half the length, and their spectra are separated afterwards.
"""

from typing import Annotated

import numpy as np

from midiconv.dsp.compiler import kernel
from midiconv.dsp.records import Samples, Words

MAX_SIZE = 32_768
MAX_BINS = MAX_SIZE // 2 + 1


class Fourier:
    length: int  # a power of two
    wave: Annotated[Samples, MAX_SIZE]  # in: the first `length` are used, and left as they are
    reals: Annotated[Samples, MAX_BINS]  # out: bins 0 to length / 2
    imaginaries: Annotated[Samples, MAX_BINS]
    order: Annotated[Words, MAX_BINS]  # indexes with their bits reversed
    # From index n on lie the n turns that join two transforms of n bins each.
    cosines: Annotated[Samples, MAX_SIZE]
    sines: Annotated[Samples, MAX_SIZE]


def set_up_fourier(fourier: Fourier, least_size: int) -> None:
    fourier.length = max(1 << (least_size - 1).bit_length(), 4)
    order, bins = np.zeros(1, np.uint64), 1
    while bins < fourier.length:
        fourier.order[:bins] = order
        order = np.concatenate([2 * order, 2 * order + 1])
        angles = -np.pi * np.arange(bins) / bins
        fourier.cosines[bins : 2 * bins] = np.cos(angles)
        fourier.sines[bins : 2 * bins] = np.sin(angles)
        bins *= 2


@kernel
def transform(fourier: Fourier) -> None:
    half = fourier.length // 2
    bins = 4 if half >= 4 else 1
    if bins == 4:
        _transform_fours(fourier, half)
    else:
        for i in range(half):
            fourier.reals[i], fourier.imaginaries[i] = fourier.wave[2 * i], fourier.wave[2 * i + 1]
    while bins < half:
        _join_pairs(fourier, bins)
        bins *= 2
    _separate(fourier, half)


@kernel
def _transform_fours(fourier: Fourier, half: int) -> None:
    """The first two stages, which only turn by right angles, as the samples are put in order."""
    wave, re, im = fourier.wave, fourier.reals, fourier.imaginaries
    for group in range(half // 4):
        i = np.uint32(4 * group)
        a = np.uint32(2 * fourier.order[i])
        b, c, d = np.uint32(a + half), np.uint32(a + half // 2), np.uint32(a + 3 * half // 2)
        sum_re, sum_im = wave[a] + wave[b], wave[a + 1] + wave[b + 1]
        gap_re, gap_im = wave[a] - wave[b], wave[a + 1] - wave[b + 1]
        odd_sum_re, odd_sum_im = wave[c] + wave[d], wave[c + 1] + wave[d + 1]
        odd_gap_re, odd_gap_im = wave[c] - wave[d], wave[c + 1] - wave[d + 1]
        re[i], im[i] = sum_re + odd_sum_re, sum_im + odd_sum_im
        re[i + 1], im[i + 1] = gap_re + odd_gap_im, gap_im - odd_gap_re
        re[i + 2], im[i + 2] = sum_re - odd_sum_re, sum_im - odd_sum_im
        re[i + 3], im[i + 3] = gap_re - odd_gap_im, gap_im + odd_gap_re


@kernel
def _join_pairs(fourier: Fourier, bins: int) -> None:
    """Make each pair of neighbouring transforms of `bins` bins into one."""
    cosines, sines = fourier.cosines[bins:], fourier.sines[bins:]
    for start in range(0, fourier.length // 2, 2 * bins):
        even_re, even_im = fourier.reals[start:], fourier.imaginaries[start:]
        odd_re, odd_im = even_re[bins:], even_im[bins:]
        for k in range(bins):
            turned_re = odd_re[k] * cosines[k] - odd_im[k] * sines[k]
            turned_im = odd_re[k] * sines[k] + odd_im[k] * cosines[k]
            odd_re[k], odd_im[k] = even_re[k] - turned_re, even_im[k] - turned_im
            even_re[k], even_im[k] = even_re[k] + turned_re, even_im[k] + turned_im


@kernel
def _separate(fourier: Fourier, half: int) -> None:
    re, im = fourier.reals, fourier.imaginaries
    re[half], im[half] = re[0], im[0]
    for k in range(half // 2 + 1):
        mirror = half - k
        even_re, even_im = (re[k] + re[mirror]) / 2, (im[k] - im[mirror]) / 2
        odd_re, odd_im = (im[k] + im[mirror]) / 2, (re[mirror] - re[k]) / 2
        cosine, sine = fourier.cosines[half + k], fourier.sines[half + k]
        turned_re, turned_im = odd_re * cosine - odd_im * sine, odd_re * sine + odd_im * cosine
        re[k], im[k] = even_re + turned_re, even_im + turned_im
        re[mirror], im[mirror] = even_re - turned_re, turned_im - even_im
