"""Seeded Gaussian histories with a given PSD, counted by rainflow, to check the spectral formulas."""

from collections.abc import Iterator, Sequence

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.fatigue.counting import rainflow
from femfatigue.fatigue.cycles import CycleSet
from femfatigue.fatigue.spectral import Psd
from femfatigue.progress import announce

BLOCKS = 16
_SAMPLES_IN_A_BLOCK, _FEWEST_SAMPLES = 2**19, 2**13
_SAMPLES_PER_PERIOD = 32  # at the highest frequency, whose peaks are then missed by 0.2 % on average
_SLOPE_KEPT = 0.999  # the share of m2 that lies below that frequency


def simulated_history(psd: Psd, samples: int, random: np.random.Generator) -> tuple[Floats, float]:
    """A periodic history in MPa, and its length in seconds."""
    fine = np.union1d(psd.frequencies, np.linspace(psd.frequencies[0], psd.frequencies[-1], 4096))
    middles = (fine[:-1] + fine[1:]) / 2
    power = np.interp(middles, psd.frequencies, psd.density) * np.diff(fine)
    slopes = np.cumsum(power * middles**2)
    highest = fine[1 + np.searchsorted(slopes, _SLOPE_KEPT * slopes[-1])]
    seconds = samples / (_SAMPLES_PER_PERIOD * highest)
    # Each line of the Fourier series gets the variance of its own band, however narrow the PSD's peaks are.
    bands = (np.arange(samples // 2 + 2) - 0.5) / seconds
    variances = np.diff(np.interp(bands, fine, np.append(0, np.cumsum(power))))
    lines = np.sqrt(variances) * (random.standard_normal((len(variances), 2)) @ [1, 1j])
    return np.fft.irfft(lines * samples / 2, samples), float(seconds)


def simulated_blocks(states: Sequence[tuple[float, Psd]], seed: int) -> Iterator[CycleSet]:
    """Independent samples of the cycles in one second, of PSDs that each have a share of the time."""
    random = np.random.default_rng(seed)
    states = [(share, psd) for share, psd in states if psd.terms("narrow-band")]
    samples = max(_SAMPLES_IN_A_BLOCK >> (len(states) - 1).bit_length(), _FEWEST_SAMPLES)
    for block in range(BLOCKS):
        announce("Simulating the stress", block, BLOCKS)
        histories = [(share, *simulated_history(psd, samples, random)) for share, psd in states]
        counted = CycleSet.joined(
            rainflow(stress, residue="repeat").repeated(share / seconds)
            for share, stress, seconds in histories
        )
        yield CycleSet(counted.ranges, counted.counts)
