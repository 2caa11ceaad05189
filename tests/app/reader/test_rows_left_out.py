"""Every line of a table is encoded, named in a note, or refused with advice that works."""

import json
import re
from pathlib import Path

import pytest
from advice import offered
from hypothesis import given, settings
from hypothesis import strategies as st

from qmp_circuits._app.reader import read_signals

V = [1.5, -2.0, 4.25, 0.5, 3.0, -1.25, 2.5, 0.75, -3.5, 1.0]
AXES = {
    "time": ("time", lambda at: f"{at / 4}"),
    "ramp": ("x", lambda at: f"{10 + 5 * at}"),
    "uneven": ("t", lambda at: f"{at**2}"),
    "dates": ("when", lambda at: f"2024-03-{at + 1:02}"),
    "clock": ("when", lambda at: f"10:00:{at:02}"),
    "weekdays": ("when", lambda at: f"Mon 4 Mar 2024 10:00:{at:02}"),
    "pandas": ("", str),
}
TIMED = ["time,v", *(f"{at},{value}" for at, value in enumerate(V))]
PAIRS = ["v,w", *(f"{value},{-value}" for value in V)]


def text(lines, at=None, *inserted):
    return "\n".join(lines if at is None else [*lines[:at], *inserted, *lines[at:]]) + "\n"


def named_lines(notes):
    spans = ", ".join(re.findall(r"left out lines? ([\d, -]+):", " ".join(notes)))
    pairs = re.findall(r"(\d+)(?:-(\d+))?", spans)
    return {at for low, high in pairs for at in range(int(low), int(high or low) + 1)}


def advice_in(message):
    return re.findall(r"--lines ([\d,-]*[\d-])", str(message))


@pytest.mark.parametrize("axis", AXES)
@pytest.mark.parametrize(
    "footer",
    [["Mean,0.1", "Peak,950", "Std,0.9"], [",0.675"], ["count,10", "25%,1"], ["-- the end --"]],
    ids=["statistics", "unlabelled mean", "percentile", "closing line"],
)
def test_rows_without_a_time_are_left_out_at_the_end(read, axis, footer):
    name, stamp = AXES[axis]
    source = read(text([f"{name},v", *(f"{stamp(at)},{v}" for at, v in enumerate(V)), *footer]))
    assert source.values.tolist() == [V]
    assert named_lines(source.notes) == set(range(12, 12 + len(footer)))


@pytest.mark.parametrize(
    ("content", "named"),
    [
        (text(TIMED, 1, "Gain,2.5"), {2}),
        (text(TIMED, 4, "# paused", ""), {5, 6}),
        (text(TIMED, 4, ","), {5}),  # the times show that no sample is missing
        (text(TIMED[1:], 10, "Max,4.25"), {11}),
        (text(TIMED + [f"Setting {at},{at}" for at in range(14)]), {*range(12, 26)}),
        (text(["v,time", *(f"{v},{at}" for at, v in enumerate(V)), "0.68,mean"]), {12}),
        (text(["v", *map(str, V), "END"]), {12}),
        (text(["name,v", *(f"s{at},{v}" for at, v in enumerate(V)), "Total,6.75"]), {12}),
        (text([",v", *(f",{v}" for v in V), "Max,4.25"]), {12}),
        (
            text(["X,CH1,Start,Step,", "Sequence,Volt,-1e-3,2e-6", *(f"{r}," for r in TIMED[1:])]),
            {2},
        ),
        (
            text(
                [
                    "'Elapsed time','v'",
                    "'hh:mm:ss.mmm','mV'",
                    *(f"'0:0{r[0]}'{r[1:]}" for r in TIMED[1:]),
                ]
            ),
            {2},
        ),
    ],
)
def test_what_is_not_data_is_named(read, content, named):
    source = read(content)
    assert source.values.tolist() == [V]
    assert named_lines(source.notes) == named


def test_more_settings_than_samples_do_not_set_the_width(read):
    rows = [f"{at},{v},{-v}" for at, v in enumerate(V)]
    source = read(text(["time,v,w", *rows, *(f"Gain,{at}" for at in range(12))]))
    assert source.values[0].tolist() == V


def test_times_on_some_rows_only_leave_the_rest_data(read):
    rows = [f"{'' if at % 2 else f'10:00:0{at}'},{v}" for at, v in enumerate(V)]
    assert read(text(["when,v", *rows])).values.tolist() == [V]


def test_months_in_another_language_are_times_too(read):
    months = ["Jan", "Feb", "Mär", "Apr", "Mai", "Jun", "Jul", "Aug", "Sep", "Okt"]
    for year in ("", " 2024"):
        rows = [f"{month}{year},{v}" for month, v in zip(months, V, strict=True)]
        assert read(text(["Monat,v", *rows])).values.tolist() == [V]


def test_a_year_before_a_comma_is_not_the_start_of_a_decimal(read):
    assert read("month,v\nJan 2024,7\nFeb 2024,3\nMar 2024,5\n").values.tolist() == [[7, 3, 5]]


def test_a_remark_on_the_last_row_does_not_make_it_a_footer(read):
    rows = [f"{'mark' if at in (3, 9) else ''},{v}" for at, v in enumerate(V)]
    assert read(text(["event,v", *rows])).values.tolist() == [V]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (text(PAIRS, 6, ","), "line 7 is a row of empty cells"),
        (text(PAIRS, 6, ",").replace(",", "\t"), "line 7 is a row of empty cells"),
        (text([*TIMED[:4], ",", *(f"{at + 1},{V[at]}" for at in range(3, 10))]), "line 5 is a row"),
        (text(TIMED, 6, "Subtotal,7.25"), "line 7 has no time or index"),
        (text(TIMED, 6, ",7.25"), "line 7 has no time or index"),
        (text(TIMED, 6, "time,v"), "line 7 has no time or index"),
        (text(TIMED, 11, "10"), "line 12 has 1 cell"),
        (text(PAIRS, 3, "1,2,3", "4"), "line 4 has 3 cell"),
        (text(PAIRS, 3, "nan,1", ",2"), "line 4, column 1 holds 'nan'"),
        (text(TIMED, 3, '"oops'), "line 4 opens a quote"),
        (text(["a,b,c", *TIMED[1:]]), "line 1 has 3 names"),
    ],
)
def test_following_the_advice_reads_the_samples(read, content, cause):
    with pytest.raises(ValueError, match=cause) as refusal:
        read(content)
    source = read(content, lines=advice_in(refusal.value)[0])
    assert source.values[0].tolist() == V
    assert int(re.search(r"\d+", cause)[0]) in named_lines(source.notes)


def test_a_row_without_a_time_can_be_read_as_data(read):
    content = text([*TIMED[:4], f"restart,{V[3]}", *TIMED[5:], "Mean,0.68"])
    with pytest.raises(ValueError, match="line 5 has no time") as refusal:
        read(content)
    source = read(content, lines=advice_in(refusal.value)[1])
    assert source.values.tolist() == [V]
    assert "read line 5 as data" in source.notes[0]


def test_another_column_is_advised_only_if_it_is_sound(read):
    with pytest.raises(ValueError, match="--column 2"):
        read(text(PAIRS, 3, "nan,1"))
    assert read(text(PAIRS, 3, "nan,1"), column=["2"]).values.shape == (1, 11)
    with pytest.raises(ValueError, match="nan") as refusal:
        read(text(PAIRS, 3, "nan,nan"))
    assert "--column" not in str(refusal.value)


def test_the_zero_with_which_pandas_heads_integers_can_be_skipped(read):
    (note,) = read("0\n-8\n13\n5\n").notes
    assert read("0\n-8\n13\n5\n", lines=advice_in(note)[0]).values.tolist() == [[-8, 13, 5]]


def test_lines_reach_past_a_long_preamble_and_into_a_second_table(read):
    content = text(["words"] * 1200 + PAIRS + TIMED)
    with pytest.raises(ValueError, match="--lines"):
        read(content)
    source = read(content, lines="1212-")
    assert (source.values.tolist(), source.names) == ([V], ("v",))
    assert named_lines(source.notes) == set(range(1, 1212))


@pytest.mark.parametrize("value", ["", "0-3", "5-2", "a", "1,,2", "-4"])
def test_malformed_lines(read, value):
    with pytest.raises(ValueError, match="--lines takes ranges"):
        read(text(TIMED), lines=value)


def test_the_command_takes_its_own_advice(qmp_command):
    Path("in.csv").write_text(text(PAIRS, 6, ","))
    line = "encode in.csv --engine classical --json"
    advice = qmp_command(line, code=1).err.split("with ")[-1]
    run = qmp_command(f"{line} {advice}")
    assert json.loads(run.out)["shape"] == [2, 10]
    assert "note: left out line 7" in run.err


SPELLINGS = {
    "seconds, then a clock": [*range(55, 60), *(f"1:0{at}.0" for at in range(5))],
    "seconds, then units": [*range(55, 60), *(f"1 min {at} s" for at in range(5))],
    "dates in two forms": [
        *(f"2024-03-0{at}" for at in range(1, 7)),
        *(f"{at} mars" for at in range(7, 11)),
    ],
    "German months": [
        f"{m} 24" for m in ["Mär", "Apr", "Mai", "Jun", "Jul", "Aug", "Sep", "Okt", "Nov", "Dez"]
    ],
    "a word among units": ["baseline", *(f"{at} min" for at in range(1, 10))],
    "first empty": ["", *range(1, 10)],
    "one empty": [0, 1, 2, "", *range(4, 10)],
    "last empty": [*range(9), ""],
    "not a number": ["NaN", *range(1, 9), "n/a"],
}


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("header", [[], ["time,v"]])
def test_no_sample_is_lost_to_the_spelling_of_its_time(read, spelling, header):
    rows = [f"{time},{v}" for time, v in zip(SPELLINGS[spelling], V, strict=True)]
    assert read(text(header + rows), layout="columns").values.tolist() == [V]


@pytest.mark.parametrize("months", ["Jan Feb Mär Apr", "janv. févr. mars avr."])
def test_a_short_year_before_a_comma_is_not_the_start_of_a_decimal(read, months):
    rows = [f"{month} 24,{v}" for month, v in zip(months.split(), [7, 310, 5, 12], strict=True)]
    assert read(text(["Monat,Wert", *rows])).values.tolist() == [[7, 310, 5, 12]]


@pytest.mark.parametrize(
    ("at", "row"),
    [(1, "start,9"), (5, "########,9"), (11, "########,9"), (11, "Spitze,9"), (11, ",0.68")],
)
def test_a_row_in_doubt_stops_the_reading_and_either_advice_works(read, at, row):
    content = text(TIMED, at, row)
    with pytest.raises(ValueError, match=f"line {at + 1} has no time") as refusal:
        read(content)
    without, *_, whole = offered(str(refusal.value))
    assert read(content, **without).values.tolist() == [V]
    value = float(row.partition(",")[2])
    assert read(content, **whole).values.tolist() == [[*V[: at - 1], value, *V[at - 1 :]]]


@pytest.mark.parametrize(
    ("content", "line"),
    [
        (text(PAIRS, 11, "OVER,2"), 12),
        (text(PAIRS, 11, "ERR,ERR"), 12),
        (text(PAIRS, 4, "########,########"), 5),
        (text(["v", *map(str, V), "Out of limits"]), 12),
        (text(["v", "OVER", *map(str, V)]), 2),
        (text(["v", *map(str, V)], 4, "########"), 5),
        (text(["name,v", *(f"s{at},{v}" for at, v in enumerate(V)), "s10,OVER"]), 12),
    ],
)
def test_a_fault_in_place_of_a_sample_is_refused_wherever_it_stands(read, content, line):
    with pytest.raises(ValueError, match=rf"line {line}\b") as refusal:
        read(content)
    assert read(content, **offered(str(refusal.value))[0]).values[0].tolist() == V


def test_times_in_percent_are_no_quantiles(read):
    rows = [f"{5 * at}%,{v}" for at, v in enumerate(V)]
    assert read(text(["time,v", *rows])).values.tolist() == [V]


def test_a_last_label_that_only_sounds_like_a_statistic_is_data(read):
    assert read("name,age\nAda,36\nEmmy,53\nSophie,21\nMax,40\n").values.shape == (1, 4)
    assert read("phase,v\nrest,3\nrest,5\npeak,21\npeak,40\n").values.shape == (1, 4)


def test_a_last_sample_near_a_large_offset_is_no_mean(read):
    rows = [f"{at if at < 9 else ''},{10**6 + v}" for at, v in enumerate(V)]
    assert read(text(["time,v", *rows])).values.shape == (1, 10)


def test_a_total_without_a_label_or_a_time_gets_advice(read):
    content = text(["v", *map(str, V), str(sum(V))])
    (note,) = read(content).notes
    assert read(content, **offered(note)[0]).values.tolist() == [V]


@pytest.mark.parametrize("header", [[], ["wavelength v"]])
@pytest.mark.parametrize("gap", [[""], ["# again"]])
def test_sweeps_are_not_joined_unasked(read, header, gap):
    first, second = ([f"{500 + at} {sign * v}" for at, v in enumerate(V)] for sign in (1, -1))
    content = text(header + first + gap + second)
    with pytest.raises(ValueError, match="2 sweeps") as refusal:
        read(content, layout="columns")
    found = [read(content, layout="columns", **way) for way in offered(str(refusal.value))]
    negated = [-v for v in V]
    assert [source.values[-1].tolist() for source in found] == [V, negated, V + negated]
    assert len(found[1].values) == 1


ODD_LINES = [
    "Bench 2",
    "# a remark",
    "Rate,100",
    "Mean,0.5",
    "Max,9,9",
    ",",
    ",7.5",
    ">>> end",
    "n/a",
]


@settings(max_examples=200)
@given(
    axis=st.sampled_from([None, *AXES]),
    width=st.integers(1, 3),
    height=st.integers(8, 20),
    has_header=st.booleans(),
    delimiter=st.sampled_from(",;\t"),
    odd=st.lists(st.tuples(st.integers(-3, 24), st.sampled_from(ODD_LINES)), max_size=4),
)
def test_every_line_is_encoded_or_reported(
    tmp_path_factory, axis, width, height, has_header, delimiter, odd
):
    name, stamp = AXES[axis] if axis else (None, None)
    samples = [(-1) ** at * (100.25 + at) for at in range(height)]  # unlike any odd line's number
    rows = [[stamp(at)] if axis else [] for at in range(height)]
    lines = [",".join([*row, *[str(v)] * width]) for row, v in zip(rows, samples, strict=True)]
    header = ",".join([name] * bool(axis) + list("abc"[:width]))
    has_header = has_header or axis == "uneven"  # only its name tells it from a signal
    for at, line in odd:
        lines.insert(max(at, 0), line)
    lines = [line.replace(",", delimiter) for line in [header] * has_header + lines]
    path = tmp_path_factory.getbasetemp() / "accounted.csv"
    path.write_text(text(lines))

    chosen = None
    for _ in range(len(odd) + 1):
        try:
            source = read_signals(str(path), layout="columns", lines=chosen)
            break
        except ValueError as refusal:
            chosen = advice_in(refusal)[0]
    else:
        pytest.fail(f"the advice never led to a result, and ended at {chosen}")

    encoded, reported = source.values[-1].tolist(), named_lines(source.notes)
    assert [value for value in encoded if abs(value) > 100] == samples
    silent = [line for at, line in enumerate(lines, 1) if line.strip() and at not in reported]
    if source.names[-1] in silent[0]:
        silent = silent[1:]
    assert len(silent) == len(encoded)
    if axis:  # a row whose time is empty is a sample, and a note says so
        assert [value for value in encoded if value != 7.5] == samples
        assert 7.5 not in encoded or "as data" in " ".join(source.notes)
