"""Where a table may have been misread, a note says so, and its flags give the other reading."""

import numpy as np
import pytest
from advice import offered

A = [0.52, 0.31, 0.77, 0.45, 0.68, 0.29, 0.61, 0.83, 0.36, 0.58, 0.49, 0.72]
B = [3.5, -1.25, 2.0, 0.75, -2.5, 1.5, 4.25, -0.5, 2.75, -3.0, 1.0, 0.25]
RAMP = 5.0 * np.arange(1, 13)


def table(header, *columns):
    rows = [",".join(map(str, row)) for row in zip(*columns, strict=True)]
    return "\n".join([header, *rows] if header else rows) + "\n"


def advice(source, words):
    (note,) = (note for note in source.notes if words in note)
    (way,) = offered(note)
    return way


@pytest.mark.parametrize(
    ("header", "before", "after", "lines"),
    [
        ("", [1650000000.0, 64.0], [], "3-"),
        ("", [44100], [], "2-"),
        ("skin", [1650000000.0, 8.0], [], "1,4-"),
        ("", [], [-9999], "1-12"),
    ],
)
@pytest.mark.parametrize("width", [1, 3])
def test_end_values_far_outside_the_rest_are_noted(read, header, before, after, lines, width):
    column = [*before, *A, *after]
    text = table(",".join([header] * width) if header else "", *[column] * width)
    source = read(text, layout="columns")
    np.testing.assert_array_equal(source.values, [column] * width)
    assert advice(source, "far outside") == {"lines": lines}
    np.testing.assert_array_equal(read(text, layout="columns", lines=lines).values, [A] * width)


@pytest.mark.parametrize("signal", [[9] + [0] * 11, 0.7 ** np.arange(40), [8, *A]])
def test_an_impulse_a_decay_or_a_mere_peak_gets_no_such_note(read, signal):
    assert read(table("x", signal)).notes == ()


@pytest.mark.parametrize(
    ("name", "axis"),
    [("drive", RAMP), ("drive", -RAMP), ("Freq [kHz]", 2**RAMP), ("Freq [kHz]", RAMP[:5])],
)
def test_an_axis_between_signals_is_noted(read, name, axis):
    a, b = A[: len(axis)], B[: len(axis)]
    text = table(f"gain,{name},phase", a, axis, b)
    source = read(text)
    np.testing.assert_array_equal(source.values, [a, axis, b])
    np.testing.assert_array_equal(read(text, **advice(source, "is an axis")).values, [a, b])


@pytest.mark.parametrize("name", ["x value", "seconds", "uptime"])
def test_a_curve_left_out_for_its_name_can_be_brought_back(read, name):
    curve = np.cumsum(A).round(2) ** 2
    text = table(f"time,{name},y value", RAMP, curve, B)
    source = read(text)
    np.testing.assert_array_equal(source.values, [B])
    assert advice(source, name) == {"column": ["2-3"]}


@pytest.mark.parametrize("empty", ['""\n', '""\n""\n', "\n"])
def test_an_empty_first_cell_is_noted_and_keeps_the_name(read, empty):
    source = read(f"current\n{empty}" + table("", B), column=["current"])
    np.testing.assert_array_equal(source.values, [B])
    assert source.names == ("current",)
    (note,) = source.notes
    assert "the first sample is missing" in note


@pytest.mark.parametrize(("row", "second"), [(",", B), (",start", ["ok"] * 12)])
def test_a_first_row_without_samples_is_noted(read, row, second):
    source = read(table(f"a,b\n{row}", A, second), column=["a"])
    np.testing.assert_array_equal(source.values, [A])
    assert "the first sample is missing" in source.notes[0]


@pytest.mark.parametrize(
    ("header", "names"),
    [
        (
            "Station 7,north\nTime,Soil,Rain\nTS,Deg C,mm\n,Smp,Smp",
            ("Soil Deg C Smp", "Rain mm Smp"),
        ),
        (",Soil,Rain\nTime,mean,mean", ("Soil mean", "Rain mean")),
        ("Time,Soil,Rain\nclock,probe,gauge", ("probe", "gauge")),
        ("#Time,Soil,Rain\n#Time,raw,raw", ("Soil raw", "Rain raw")),
    ],
)
def test_a_name_from_any_row_of_the_header_selects_its_column(read, header, names):
    text = table(header, RAMP, A, B)
    assert read(text).names == names
    for name, values in [("Soil", A), ("rain", B), (names[1], B)]:
        np.testing.assert_array_equal(read(text, column=[name]).values, [values])


def test_a_name_in_the_row_of_names_comes_before_one_in_another_row(read):
    text = table("Time,right,left\nclock,left,right", RAMP, A, B)
    np.testing.assert_array_equal(read(text, column=["left"]).values, [A])


def test_a_pandas_header_stays_one_unless_its_line_is_given_twice(read):
    text = table(",0", [f"2023-05-{day}" for day in range(10, 22)], range(12, 0, -1))
    source = read(text, lines="1-13")
    assert source.values.shape == (1, 12)
    assert read(text, **advice(source, "if it is data")).values.shape == (1, 13)
