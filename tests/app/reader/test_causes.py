"""A form that is not read is named, whether the file is then refused or read in another way."""

import numpy as np
import pytest
from advice import offered

VALUES = np.random.default_rng(4).normal(size=(40, 4)).round(3)


def rows(values, delimiter=","):
    return [delimiter.join(map(str, [at, *row])) for at, row in enumerate(values)]


def said(read, lines, **options):
    try:
        return " ".join(read("\n".join(lines) + "\n", **options).notes)
    except ValueError as refusal:
        return str(refusal)


@pytest.mark.parametrize("form", ["X++(Y..Y)", "X++(R..R)"])
@pytest.mark.parametrize("body", [rows(VALUES, " "), rows(VALUES[:3], " ")])
@pytest.mark.parametrize("end", [[], ["40 0.5"]])
def test_a_wrapped_trace(read, form, body, end):
    lines = ["##TITLE=film", f"##XYDATA=({form})", *body, *end, "##END="]
    assert f"{form} on line 2 wraps one trace over many lines" in said(read, lines)


@pytest.mark.parametrize("form", ["{} {:+}j", "{}   {:+}i", "{}+ {}j"])
@pytest.mark.parametrize("options", [{}, {"layout": "columns"}])
def test_complex_numbers_parted_by_a_space(read, form, options):
    lines = [form.format(a, abs(b)) for a, b in VALUES[:10, :2]]
    assert "complex numbers written with a space" in said(read, lines, **options)


@pytest.mark.parametrize("form", ["{} + {}j", "{}+{}j", "1.5,{} +{}j"])
def test_complex_numbers_that_are_read_get_no_such_note(read, form):
    lines = [form.format(a, abs(b)) for a, b in VALUES[:10, :2]]
    assert "with a space" not in said(read, lines, layout="columns")


@pytest.mark.parametrize("width", [1, 2, 4])
@pytest.mark.parametrize("length", [5, 30])
def test_each_of_two_tables_is_offered(read, width, length):
    first, second = VALUES[:, :2], VALUES[-length:, :width]
    names = ",".join(["index", *"abcd"[:width]])
    lines = ["index,left,right", *rows(first), "gain,2,high", names, *rows(second)]
    spans = {"1-41": first, f"43-{43 + length}": second}
    ways = offered(said(read, lines))
    for span, values in spans.items():
        assert {"lines": span} in ways
        source = read("\n".join(lines), lines=span, layout="columns")
        np.testing.assert_array_equal(source.values, values.T)


@pytest.mark.parametrize(("name", "value"), [("X_Value", 0), ("x", 1.5), ("Frequency (Hz)", 50)])
@pytest.mark.parametrize("length", [5, 40])
def test_an_axis_that_never_changes(read, name, value, length):
    signal = VALUES[:length, 0]
    source = read("\n".join([f"{name},force", *(f"{value},{each}" for each in signal)]))
    np.testing.assert_array_equal(source.values, [[value] * length, signal])
    assert offered(" ".join(source.notes)) == [{"column": ["2"]}]
