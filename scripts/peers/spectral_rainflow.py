"""The counted damages that `femfatigue validate spectral` stores, computed again with the `rainflow` package.

Each history is a sum of sines with Gaussian amplitudes, 1,092 s long at 480 Hz. There are about 39 hours.
"""

import sys

import numpy as np
import rainflow
from stored import compare

from femfatigue.validation.sources.spectral import COUNTED, PSD

SAMPLES, RATE = 2**19, 480
KNEE = 71 * 0.2 ** (1 / 3)  # MPa, at 1e7 cycles


def hourly_damages(seed):
    """On FAT 71, with one slope and with two."""
    frequencies, draw = np.fft.rfftfreq(SAMPLES, 1 / RATE), np.random.default_rng(seed)
    amplitudes = np.sqrt(np.interp(frequencies, *np.transpose(PSD)) * RATE / SAMPLES)
    stress = np.fft.irfft(amplitudes * (draw.standard_normal((len(amplitudes), 2)) @ (1, 1j))) * SAMPLES / 2
    rises = np.diff(stress) > 0
    ranges, counts = np.transpose(rainflow.count_cycles(stress[1:-1][rises[1:] != rises[:-1]].tolist()))
    shares = ranges / KNEE
    return np.array([shares**3, shares ** np.where(shares < 1, 5, 3)]) @ counts / 1e7 * 3600 * RATE / SAMPLES


def rows(histories=128):
    damages = np.mean([hourly_damages(seed) for seed in range(histories)], axis=0)
    return [(name, stored, found) for (name, stored), found in zip(COUNTED.items(), damages, strict=True)]


if __name__ == "__main__":
    sys.exit(compare(rows(), 0.01))  # each figure has a standard error of about 0.3 %
