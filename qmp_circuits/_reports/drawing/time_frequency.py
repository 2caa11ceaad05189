"""Where the chosen atoms lie in time and frequency."""

from math import ceil, pi, sqrt

import numpy as np
from matplotlib.figure import Figure
from scipy import fft

from ..._shared.checks import Floats, Numbers
from ..saved.encoding import Code, Encoding
from .canvas import literal
from .figures import new_figure

COLUMNS, FEWEST_BINS, RANGE_DB = 512, 256, 15
INSTANTS_AT_ONCE = 256  # which bounds the memory that a long frame takes


def plot_time_frequency(encoding: Encoding, rate: float | None) -> Figure:
    """The first signal's atoms. Each has its own spectrogram, so no two interfere."""
    if encoding.frame[0] > 1:
        raise ValueError("a time-frequency map is of a signal, but this is a picture")
    energy, samples = _energy(encoding), encoding.shape[1]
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
    axes.spines[:].set_position(("outward", 2))  # or they would hide the first and last columns
    axes.set_xlabel("time (s)" if rate else "sample")
    axes.set_ylabel("frequency (Hz)" if rate else "frequency (cycles a sample)")
    axes.set_title(f"The chosen atoms ({literal(encoding.settings['engine'])} engine)")
    return figure


def _energy(encoding: Encoding) -> Floats:
    """By column and frequency, at any scale: the most that any instant of a column's span has."""
    length, samples = encoding.frame[1], encoding.shape[1]
    # This window blurs time and frequency alike, as shares of a frame and of the band.
    width = sqrt(length / (2 * pi))
    offsets = np.arange(-ceil(4 * width), ceil(4 * width) + 1)
    bins = max(FEWEST_BINS, 2 * len(offsets))
    # Instants are at most half a width apart, so that nothing falls between them.
    per_column = ceil(2 * samples / COLUMNS / width)
    times = (np.arange(COLUMNS * per_column) + 0.5) * samples / (COLUMNS * per_column)

    codes = [code for code in encoding.results if code.start[0] == 0 and code.atoms]
    vectors = encoding.vectors()

    def parts_of(code: Code) -> Numbers:
        pairs = zip(code.atoms, code.coefficients, strict=True)
        parts = np.array([weight * vectors[atom] for atom, weight in pairs])
        return parts if encoding.complex_signal else parts.real

    # Squares of the values as given could overflow, or vanish.
    peak = max((np.abs(parts_of(code)).max() for code in codes), default=0) or 1
    energy = np.zeros((COLUMNS, bins))
    for code in codes:
        parts, start = parts_of(code), code.start[1]
        parts = parts.real / peak + 1j * (parts.imag / peak)
        first, last = np.searchsorted(times, [start, start + length])
        for block in range(first, last, INSTANTS_AT_ONCE):
            instants = np.arange(block, min(block + INSTANTS_AT_ONCE, last))
            centres = times[instants] - start - 0.5
            summed = _spectrograms(parts, centres, offsets, width, bins)
            np.maximum.at(energy, instants // per_column, summed)
    return energy


def _spectrograms(
    parts: Numbers, centres: Floats, offsets: Numbers, width: float, bins: int
) -> Floats:
    """The sum of each row's own. Single precision is quicker, and enough for a picture."""
    places, length = np.rint(centres).astype(int)[:, None] + offsets, parts.shape[1]
    inside = (places >= 0) & (places < length)
    window = np.exp(-(((places - centres[:, None]) / width) ** 2) / 2) * inside
    window, places = window.astype(np.float32), places % length
    summed = np.zeros((len(centres), bins), np.float32)
    for part in parts.astype(np.complex64):
        summed += np.abs(fft.fft(part[places] * window, bins)) ** 2
    return summed.astype(float)
