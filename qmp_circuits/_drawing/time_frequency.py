"""Where the chosen atoms lie in time and frequency."""

from math import ceil, pi, sqrt

import numpy as np
from matplotlib.figure import Figure

from .._checks import Floats, Numbers
from .._runs.encoding import Encoding
from .figures import new_figure

COLUMNS, FEWEST_BINS, RANGE_DB = 512, 256, 15


def plot_time_frequency(encoding: Encoding, rate: float | None) -> Figure:
    """The first signal's atoms. Each has its own spectrogram, so no two interfere."""
    (height, length), samples = encoding.frame, encoding.shape[1]
    if height > 1:
        raise ValueError("a time-frequency map is of a signal, but this is a picture")
    times = (np.arange(COLUMNS) + 0.5) * samples / COLUMNS
    # This window blurs time and frequency alike, as shares of a frame and of the band.
    width = sqrt(length / (2 * pi))
    offsets = np.arange(-ceil(4 * width), ceil(4 * width) + 1)
    energy, vectors = np.zeros((COLUMNS, max(FEWEST_BINS, 2 * len(offsets)))), encoding.vectors()
    for code in (code for code in encoding.results if code.start[0] == 0):
        columns = np.flatnonzero(times // length == code.start[1] // length)
        for atom, weight in zip(code.atoms, code.coefficients, strict=True):
            part = (
                weight * vectors[atom] if encoding.complex_signal else (weight * vectors[atom]).real
            )
            centres = times[columns] - code.start[1] - 0.5
            energy[columns] += _spectrogram(part, centres, offsets, width, energy.shape[1])

    figure, (axes,) = new_figure()
    unit, bins = rate or 1.0, energy.shape[1]
    level = 10 * np.log10(np.fft.fftshift(energy, axes=1).T / (energy.max() or 1) + 1e-12)
    low = (-(bins // 2) - 0.5) / bins
    extent = (0, samples / unit, low * unit, (low + 1) * unit)
    image = axes.imshow(
        level, "magma", origin="lower", aspect="auto", extent=extent, vmin=-RANGE_DB, vmax=0
    )
    figure.colorbar(image, ax=axes, label="dB below the peak")
    axes.set_ylim(-unit / 2 if encoding.complex_signal else 0, unit / 2)
    axes.set_xlabel("time (s)" if rate else "sample")
    axes.set_ylabel("frequency (Hz)" if rate else "frequency (cycles a sample)")
    axes.set_title(f"The chosen atoms ({encoding.settings['engine']} engine)")
    return figure


def _spectrogram(
    part: Numbers, centres: Floats, offsets: Numbers, width: float, bins: int
) -> Floats:
    places = np.rint(centres).astype(int)[:, None] + offsets
    inside = (places >= 0) & (places < len(part))
    window = np.exp(-(((places - centres[:, None]) / width) ** 2) / 2) * inside
    return np.abs(np.fft.fft(part[places % len(part)] * window, bins)) ** 2
