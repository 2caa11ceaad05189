"""Tables and arrays made from a seed, whose right numbers are known.

A file is called ambiguous by how it was made, never by how a reader takes it.
"""

import io
from dataclasses import dataclass, field

import numpy as np
import scipy.io

SIGNAL_NAMES = [
    "volt",
    "ECG",
    "Current A",
    "Torque Nm",
    "Torque (Nm)",
    "Speed m/s",
    "Flow ml/min",
    "step response",
    "Sample A",
    "sample 2",
    "Day temperature",
    "Refractive index",
    "Pressure [kPa]",
    "Spannung (mV)",
    "Température",
    "Presión",
    "ток",
    "温度",
    "Thickness nm",
    "CO2 ppm",
    "NO",
    "I",
    "K",
    "Level",
    "Battery V",
    "RR (ms)",
    "Frame load",
    "Row sum",
    "Year-end balance",
    "Wavelength error",
    "Doppler",
    "Depth (m)",
    "Counts",
]
# Measurements whose names have a part in common with an axis's.
DOUBTFUL_NAMES = ["T", "t (°C)", "Reaction time", "latency ms", "Mean frequency", "samples"]
TIME_NAMES = [
    "time",
    "Time (s)",
    "Time [ms]",
    "time_s",
    "t",
    "t (s)",
    "t/s",
    "Zeit",
    "Zeit in s",
    "Temps (s)",
    "Tiempo",
    "Время, мс",
    "时间",
    "Czas",
    "timestamp",
    "elapsedTime",
    "Elapsed (s)",
    "Test Time (s)",
    "Time since start",
    "seconds",
    "ms",
    "millis",
]
SPECTRAL_NAMES = [
    "Wavelength (nm)",
    "Wavenumber [1/cm]",
    "Frequency Hz",
    "nm",
    "Raman shift",
    "m/z",
]
COUNTER_NAMES = ["index", "n", "Sample", "Sample Index", "No.", "frame", "packetCounter"]
OTHER_AXIS_NAMES = ["x", "Position", "Dauer", "Idő", "angle"]
MONTHS = [
    "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec",
    "Jan Feb Mär Apr Mai Jun Jul Aug Sep Okt Nov Dez",
    "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
    "ene feb mar abr may jun jul ago sep oct nov dic",
    "янв фев мар апр май июн июл авг сен окт ноя дек",
]
SHAPES = [
    "noise",
    "wave",
    "counts",
    "decay",
    "slow decay",
    "warming",
    "drift",
    "ramp",
    "step",
    "sum",
]
DIALECTS = [",.", ",.", ";,", ";.", "\t.", "\t,"]


@dataclass
class Known:
    suffix: str
    content: bytes
    values: np.ndarray  # (signals, samples)
    options: dict = field(default_factory=dict)
    doubts: list = field(default_factory=list)  # why it is ambiguous, if it is


def make(seed):
    rng = np.random.default_rng(seed)
    return [_table, _table, _table, _table, _matrix, _variables][seed % 6](rng)


def _pick(rng, items):
    return items[rng.integers(len(items))]


def _signal(rng, count):
    x, noise = np.linspace(0, 1, count), rng.normal(size=count)
    shapes = {
        "noise": 3 * noise,
        "wave": 5 * np.sin(20 * x) + noise / 10,
        "counts": rng.integers(0, 900, count),
        "decay": 20 + 60 * np.exp(-rng.uniform(0.5, 5) * x),
        "slow decay": 90 * np.exp(-rng.uniform(0.03, 0.3) * x),
        "warming": 80 - 60 * np.exp(-rng.uniform(0.05, 3) * x),
        "drift": _pick(rng, [-1, 1]) * (10 + 40 * x + noise * 4 / count),
        "ramp": 5 + _pick(rng, [-0.25, 0.5]) * np.arange(count),
        "step": 1.5 * (x > 0.4),
        "sum": np.cumsum(rng.integers(0, 9, count)),
    }
    return np.round(shapes[_pick(rng, SHAPES)], _pick(rng, [2, 4])) + 0.0


def _runs_one_way(values):
    steps = np.diff(values)
    return (steps >= 0).all() or (steps <= 0).all()


def _is_straight(values):
    line = np.linspace(values[0], values[-1], len(values))
    last_digit = 1 if (values % 1 == 0).all() else 0.01
    return np.abs(values - line).max() <= 1.01 * last_digit


def _signals(rng, count, width, first_may_be_straight):
    """An even ramp that comes before all else is an axis by definition, so no signal is one."""
    signals = [_signal(rng, count) for _ in range(width)]
    while not first_may_be_straight and _is_straight(signals[0]):
        signals[0] = _signal(rng, count)
    return np.array(signals)


def _numeric_times(rng, count):
    """Times, and whether they are even."""
    at, kind = np.arange(count), rng.integers(5)
    if kind == 0:
        return np.round(at + rng.uniform(-0.1, 0.1, count), 4), False
    if kind == 1:
        return np.cumsum(rng.integers(1, 6, count)) / 4, False
    return np.round(_pick(rng, [0, 50, 1.7e9]) + at * _pick(rng, [1, 0.1, 1 / 360]), 4), True


def _stamps(rng, count, mark):
    months = _pick(rng, MONTHS).split()
    spellings = [
        lambda at: f"2024-{at // 28 + 1:02}-{at % 28 + 1:02}",
        lambda at: f"{at % 28 + 1}.{at // 28 + 1}.2024 10:00",
        lambda at: f"2024-03-01T10:{at // 60:02}:{at % 60:02}Z",
        lambda at: f"10:{at // 60:02}:{at % 60:02}{mark}5",
        lambda at: (
            f"{50 + at}{mark}0" if at < 10 else f"{(50 + at) // 60}:{(50 + at) % 60:02}{mark}0"
        ),
        lambda at: f"{50 + at} s" if at < 10 else f"{(50 + at) // 60} min {(50 + at) % 60} s",
        lambda at: f"{50 + at}" if at < 10 else f"{(50 + at) // 60}m{(50 + at) % 60}s",
        lambda at: f"{months[at % 12]} {24 + at // 12}",
        lambda at: f"{months[(at + 2) % 12]} {2024 + (at + 2) // 12}",
        lambda at: f"1 {months[at % 12]} {2024 + at // 12}",
        lambda at: f"{2024 + at // 12}年{at % 12 + 1}月",
    ]
    return list(map(_pick(rng, spellings), range(count)))


def _spell(value, mark):
    return repr(float(value)).removesuffix(".0").replace(".", mark)


def _axis(rng, count, mark, has_header):
    """Return a name, the cells, and whether only a name could show it to be an axis."""
    kind, at = rng.integers(6), np.arange(count)
    if kind < 2:
        return _pick(rng, ["time", "Date", "Monat", "Zeit"]), _stamps(rng, count, mark), False
    if kind == 2:
        bend = _pick(rng, [0, 0.01])
        values, is_even = np.round(400 + 2 * at + bend * at**2, 2)[:: _pick(rng, [1, -1])], not bend
        name = _pick(rng, SPECTRAL_NAMES)
    elif kind == 3:
        is_even = rng.random() < 0.7
        values, name = at + 1 if is_even else at % 7, _pick(rng, COUNTER_NAMES)
    else:
        (values, is_even), name = _numeric_times(rng, count), _pick(rng, TIME_NAMES)
        if rng.random() < 0.2:
            name, has_header = _pick(rng, OTHER_AXIS_NAMES), False
    return name, [_spell(value, mark) for value in values], not (is_even or has_header)


def _table(rng):
    count, width = _pick(rng, [12, 20, 24, 60]), rng.integers(1, 4)
    delimiter, mark = _pick(rng, DIALECTS)
    has_header, has_axis = rng.random() < 0.8, rng.random() < 0.7
    values = _signals(rng, count, width, has_axis or width == 1)
    names = list(rng.choice(SIGNAL_NAMES, width, replace=False))
    options, doubts = {}, []
    if has_header and rng.random() < 0.15:
        at = rng.integers(width)
        names[at] = _pick(rng, DOUBTFUL_NAMES)
        while _is_straight(values[at]):  # under such a name, that too is an axis
            values[at] = _signal(rng, count)
        if width > 1 and _runs_one_way(values[at]):
            doubts.append("a signal is named and shaped like an axis")
    if has_header and names[0] == "Refractive index" and not (values[0] % 1).any():
        names[0] = "Counts"  # whole numbers would make it an index of another sort
    columns = [[_spell(value, mark) for value in signal] for signal in values]
    if has_axis:
        name, cells, needs_name = _axis(rng, count, mark, has_header)
        names, columns = [name, *names], [cells, *columns]
        if needs_name:
            doubts.append("an uneven axis has no telling name")
        is_text = not cells[0].replace(mark, "").isdigit()
        while is_text and width > 1 and _is_straight(values[0]):
            values[0] = _signal(rng, count)
            columns[1] = [_spell(value, mark) for value in values[0]]
        if is_text and width > 1 and _runs_one_way(values[0]) and not has_header:
            doubts.append("the first numbers have no name and run one way")
        _spoil_a_time(rng, cells, doubts)
    elif width > 1 and _runs_one_way(values[0]):
        line = np.linspace(values[0, 0], values[0, -1], count)
        if not has_header or np.abs(values[0] - line).max() <= abs(line[1] - line[0]) / 2:
            doubts.append("the first signal is shaped like an axis")
    if not has_header and len(columns) > 1:
        options["layout"] = "columns"
    if not has_header and len(columns) <= 2 and "," in delimiter + mark:
        doubts.append("a comma may part columns or mark decimals")
    if width > 1 and rng.random() < 0.2:
        at = rng.integers(width)
        options["column"], values = [str(at + 1 + has_axis)], values[at : at + 1]

    rows = [list(row) for row in zip(*columns, strict=True)]
    if has_axis and rng.random() < 0.25:
        rows += _footer(rng, columns, mark, doubts)
    if not has_header and rows[0] == ["", *map(str, range(len(columns) - 1))]:
        doubts.append("the first row is just what pandas writes as a header")
    if has_header:
        rows.insert(0, [f'"{name}"' if delimiter in name else name for name in names])
    lines = _pick(rng, [[], [], ["Bench 2, left arm", ""], ["# rate: 100"]]) + [
        delimiter.join(row) for row in rows
    ]
    text = _pick(rng, ["\n", "\r\n"]).join([*lines, ""])
    return Known(
        ".csv", text.encode(_pick(rng, ["utf-8", "utf-8-sig", "utf-16"])), values, options, doubts
    )


def _spoil_a_time(rng, cells, doubts):
    if rng.random() < 0.2:
        at = _pick(rng, [0, len(cells) // 2, -1])
        cells[at] = _pick(rng, ["", "", "NaN", "n/a", "########", "restart"])
        if cells[at] in ("########", "restart"):
            doubts.append("a word stands for a time")
        elif cells[at] == "" and at == -1:
            doubts.append("the last row has no time, like a total")


def _footer(rng, columns, mark, doubts):
    signals = np.array(
        [[float(cell.replace(mark, ".")) for cell in cells] for cells in columns[1:]]
    )
    totals = [_spell(round(total, 4), mark) for total in signals.sum(axis=1)]
    peaks = [_spell(peak, mark) for peak in signals.max(axis=1)]
    footers = [[["Total", *totals]], [["Summe", *totals], ["Max", *peaks]], [["End of data"]]]
    if rng.random() < 0.2:
        doubts.append("a word stands for a time")
        return [["Spitze", *peaks]]
    return _pick(rng, footers)


def _matrix(rng):
    count, width = _pick(rng, [12, 24, 60]), rng.integers(1, 4)
    has_axis, by_rows = rng.random() < 0.5, rng.random() < 0.3
    values = stored = _signals(rng, count, width, has_axis or width == 1)
    doubts = []
    if has_axis:
        times, is_even = _numeric_times(rng, count)
        stored = np.vstack([times, values])
        if not is_even:
            doubts.append("an uneven axis has no telling name")
    elif width > 1 and _runs_one_way(values[0]):
        doubts.append("the first signal is shaped like an axis")
    options = {"layout": "rows" if by_rows else "columns"}
    if has_axis and rng.random() < 0.5:
        options = {}
        if len(stored) > 2 and _is_straight(stored[:, 0]):
            doubts.append("the first row and the first column are both ramps")
    file = io.BytesIO()
    np.save(file, stored if by_rows else stored.T)
    return Known(".npy", file.getvalue(), values, options, doubts)


def _variables(rng):
    count = _pick(rng, [20, 24, 60])
    signal, doubts = _signal(rng, count), []
    names = "x ecg samples step_response T torque_nm data frequency sample_a speed_m_s Spannung"
    name = _pick(rng, names.split())
    while name == "frequency" and _is_straight(signal):  # an axis by its name and its shape
        signal = _signal(rng, count)
    is_matlab = rng.random() < 0.6
    variables = {name: signal}
    is_nested = is_matlab and rng.random() < 0.3
    if is_nested:
        variables = {"run": variables}
    if rng.random() < 0.5:
        variables["fs"] = 360.0
    if rng.random() < 0.5:
        axis = _pick(rng, ["t", "time", "Zeit", "t_ms", "timestamps", "n", "xs"])
        variables[axis], is_even = _numeric_times(rng, count)
        if axis == "n":
            variables[axis] = np.arange(count)
        if axis in ("n", "xs") and (is_nested or _runs_one_way(signal)):
            doubts.append("either of two arrays could be the axis")
        if axis == "xs" and not is_even:
            doubts.append("an uneven axis has no telling name")
    if is_matlab and rng.random() < 0.4:
        taps = np.hanning(_pick(rng, [3, 64]) + 2)[1:-1]
        variables["setup"] = {"taps": taps, "gain": 2.0}
        if is_nested:
            doubts.append("two structs hold arrays")
    file = io.BytesIO()
    if is_matlab:
        scipy.io.savemat(file, variables)
    else:
        np.savez(file, **variables)
    return Known(".mat" if is_matlab else ".npz", file.getvalue(), signal[None], {}, doubts)
