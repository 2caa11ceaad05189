"""Axes, counters and settings are not taken for signals, and names stay on their columns."""

import numpy as np
import pytest
from advice import offered

V = np.sin(np.arange(24)).round(3).tolist()
UNEVEN = [400 + at + at**2 / 50 for at in range(24)]
SLOW = [400 + at + at**2 / 500 for at in range(24)]  # within half a step of a line


def table(header, *columns, delimiter=","):
    rows = [delimiter.join(map(str, row)) for row in zip(*columns, strict=True)]
    return "\n".join([header] * bool(header) + rows)


@pytest.mark.parametrize(
    ("header", "axis"),
    [
        ("", list(range(800, 776, -1))),
        ("", [f"{at / 360 + 99.98:g}" for at in range(24)]),
        ("Zeit in s,v", UNEVEN),
        ("time_rel,v", UNEVEN),
        ("Time1,v", UNEVEN),
        ("T (s),v", UNEVEN),
        ("Test Time (µs),v", UNEVEN),
        ("lap time,v", list(range(24))),
        ("Wavenumber (1/cm),v", UNEVEN[::-1]),
        ("Frequency,v", [2**at for at in range(24)]),
        ("Sample Index,v", [at % 5 for at in range(24)]),
        ("packetCounter,v", [(at + 250) % 256 for at in range(24)]),
    ],
)
def test_an_axis_or_counter_is_left_out_with_a_note(read, header, axis):
    source = read(table(header, axis, V))
    assert source.values.tolist() == [V]
    assert source.notes[0].startswith("left out column 1")


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("warmth,v", UNEVEN, V),
        ("Load Nm,v", UNEVEN[::-1], V),
        ("Nm,v", UNEVEN[::-1], V),
        ("Thickness nm,v", UNEVEN, V),
        ("Speed m/s,v", UNEVEN, V),
        ("step response,v", UNEVEN, V),
        ("Sample A,v", UNEVEN, V),
        ("battery,v", SLOW[::-1], V),
        ("v,T", V, UNEVEN),
        ("v,setpoint", V, list(range(24))),
        ("Refractive index,v", V, V),
        ("v,frequency", V, UNEVEN),
        ("saw,v", [at % 5 for at in range(24)], V),
        ("", UNEVEN, UNEVEN),
    ],
)
def test_a_signal_that_is_only_somewhat_like_an_axis_is_kept(read, header, first, second):
    assert read(table(header, first, second), layout="columns").values.tolist() == [first, second]


@pytest.mark.parametrize("side", ["left", "right"])
def test_settings_beside_the_data(read, side):
    settings = ["Points,24", "Step,0.5", "Source,CH1", *[","] * 21]
    data = table("", range(24), V).split()
    source = read(table("", *((settings, data) if side == "left" else (data, settings))))
    assert source.values.tolist() == [V]
    assert len([note for note in source.notes if note.startswith("left out column")]) == 3


def test_a_named_signal_that_ends_early_is_no_setting(read):
    with pytest.raises(ValueError, match="line 4, column 2 is empty"):
        read(table("remark,u,v", ["up", *[""] * 23], [1.5, 2, *[""] * 22], V))


@pytest.mark.parametrize("above", ["", "Bench number 2\n\n"])
@pytest.mark.parametrize("below", ["", "\nMean is 5"])
def test_a_label_before_the_names_does_not_shift_them(read, above, below):
    content = above + table("Channels:  left  right", V, UNEVEN, delimiter="  ") + below
    assert read(content, column=["left"]).values.tolist() == [V]


@pytest.mark.parametrize(
    ("header", "first"),
    [
        ("", UNEVEN),
        ("", UNEVEN[::-1]),
        ("warmth,v", SLOW),
        ("level,v", list(range(24, 0, -1))),
        ("T,v", UNEVEN),
        ("t (°C),v", UNEVEN),
        ("Reaction time,v", UNEVEN),
        ("Mean frequency,v", UNEVEN[::-1]),
    ],
)
def test_a_column_in_doubt_stops_the_reading_and_either_advice_works(read, header, first):
    content = table(header, first, V)
    with pytest.raises(ValueError, match=r"column 1.* could be an axis or a signal") as refusal:
        read(content)
    without, whole = offered(str(refusal.value))
    assert read(content, **without).values.tolist() == [V]
    assert read(content, **whole).values.tolist() == [first, V]


def test_the_advice_on_a_row_in_doubt_keeps_to_rows(read):
    content = "\n".join(",".join(map(str, row)) for row in (SLOW, V, V))
    with pytest.raises(ValueError, match="row 1 could be an axis") as refusal:
        read(content)
    assert read(content, **offered(str(refusal.value))[0]).values.tolist() == [V, V]


def test_signals_may_share_the_name_of_the_axis(read):
    assert read(table("s,s,s", range(24), V, V[::-1])).values.tolist() == [V, V[::-1]]


def test_a_counter_without_a_name_is_kept_with_advice(read):
    content = table("", [at % 7 for at in range(24)], V)
    (note,) = read(content, layout="columns").notes
    assert "counter" in note
    assert read(content, **offered(note)[0]).values.tolist() == [V]


@pytest.mark.parametrize("slow_first", [True, False])
@pytest.mark.parametrize("short", [6, 18])
def test_channels_of_two_lengths_are_each_read_whole(read, slow_first, short):
    slow = ["time,slow", *(f"{at},{V[at]}" if at < short else "," for at in range(24))]
    fast = ["time,fast", *(f"{at / 2},{-V[at]}" for at in range(24))]
    content = table("", *((slow, fast) if slow_first else (fast, slow)))
    for text in (content, content.replace(",,\n", "\n").removesuffix(",,")):
        assert read(text, column=["fast"]).values.tolist() == [[-v for v in V]]
        assert read(text, column=["slow"]).values.tolist() == [V[:short]]
    with pytest.raises(ValueError, match="is empty") as refusal:
        read(content)
    lengths = [read(content, **way).values.shape[1] for way in offered(str(refusal.value))]
    assert lengths == [short, 24]


@pytest.mark.parametrize("other", ["restart", "########", "", "OVER", '"1,250"'])
def test_a_chosen_column_is_read_whatever_the_others_hold(read, other):
    whole = [at % 5 for at in range(24)]
    for header in ("time,v", "u,v"):
        for place in (0, 9, 23):
            beside = [other if at == place else at for at in range(24)]
            assert read(table(header, beside, whole), column=["v"]).values.tolist() == [whole]


def test_a_chosen_column_shows_its_own_decimal_mark(read):
    content = "time;v\n0.1;1,250\n0.2;2,5\n0.3;1,125\n"
    assert read(content, column=["v"]).values.tolist() == [[1.25, 2.5, 1.125]]


def test_a_range_of_columns_yields_to_a_name(read):
    assert read("a,b,c\n1,5,3\n4,2,7\n", column=["2-3"]).names == ("b", "c")
    assert read("a,b,1-2\n1,5,3\n4,2,7\n", column=["1-2"]).values.tolist() == [[3, 7]]


NOISE = [0.377, -1.25, 0.84, -0.31, 1.92, -0.66, 0.05, -1.71, 1.13, -0.48, 0.29, -0.93]


def timed(header, *columns):
    rows = (
        ",".join(map(str, [at / 100, *row])) for at, row in enumerate(zip(*columns, strict=True))
    )
    return "\n".join([header, *rows]) + "\n"


@pytest.mark.parametrize("spelling", ["{} mV", "{}V", "{}k", "{:.0f} m/s", "{} °C"])
def test_readings_that_carry_their_unit_are_not_dropped_as_text(spelling, read):
    readings = [spelling.format(100 * value) for value in NOISE]
    with pytest.raises(ValueError, match="line 2, column 2 holds"):
        read(timed("time,v", readings))
    with pytest.raises(ValueError, match="without a fault, with --column 3"):
        read(timed("time,v,w", readings, NOISE))
    assert read(timed("time,v,w", readings, NOISE), column=["3"]).values.tolist() == [NOISE]


@pytest.mark.parametrize("labels", [["10V"] * 12, ["1st", "2nd", "3rd", "4th"] * 3])
def test_settings_and_ranks_are_still_text(labels, read):
    assert read(timed("time,range,w", labels, NOISE)).values.tolist() == [NOISE]


def test_a_wandering_column_under_an_axis_name_comes_with_its_flag(read):
    table = timed("time,index,volume", NOISE, NOISE[::-1])
    assert "if it is a signal, give --column 2-3" in " ".join(read(table).notes)
    assert read(table, column=["2-3"]).values.tolist() == [NOISE, NOISE[::-1]]


def test_a_second_copy_of_the_axis_is_not_encoded_in_silence(read):
    table = timed("t1,v1,t2,v2", NOISE, [at / 100 for at in range(12)], NOISE[::-1])
    assert "if it is an axis, give --column 2 --column 4" in " ".join(read(table).notes)


@pytest.mark.parametrize("first", ["OVLD", "ERR", "---", "-0.3x7"])
def test_a_name_that_may_be_a_spoilt_sample_is_noted(first, read):
    signals = read("\n".join(map(str, [first, *NOISE])))
    assert f"took {first!r} for the column's name" in signals.notes


def test_decimal_commas_between_commas_are_named_as_a_cause(read):
    with pytest.raises(ValueError, match="if the numbers have decimal commas"):
        read("Zeit,U\n" + "".join(f"0,0{at},19,8{at * 7 % 10}\n" for at in range(10)))
