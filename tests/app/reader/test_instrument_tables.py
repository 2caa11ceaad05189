"""Tables with settings, totals and headers in the odd places that real programs put them."""

import pytest


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("Length,5,,0,1.5,\nSource,CH1,,1,-2,\n,,,2,4,\n,,,3,0.5,\n,,,4,3,\n", ["5"]),
        (
            "Date,v\n2024-01-01,1.5\n2024-01-02,-2\n2024-01-03,4\n2024-01-04,0.5\n2024-01-05,3\n,7\n",
            [],
        ),
        ("v,Elapsed (s)\n1.5,0\n-2,0.5\n4,1\n0.5,1.5\n3,2\n", []),
        ("'Time','II'\n's','mV'\n0,1.5\n1,-2\n2,4\n3,0.5\n4,3\n", ["II"]),
        ("     a  b\n0  1.5  9\n1 -2.0  1\n2  4.0  7\n3  0.5  2\n4  3.0  5\n", ["a"]),
    ],
    ids=["settings beside", "unlabelled total", "elapsed last", "single quotes", "to_string"],
)
def test_the_samples_are_read_whole(text, column, read):
    assert read(text, column=column).values.tolist() == [[1.5, -2, 4, 0.5, 3]]


def test_an_undated_last_row_that_is_no_sum_is_a_sample(read):
    assert read("Date,v\n2024-01-01,1\n2024-01-02,5\n,2\n").values.tolist() == [[1, 5, 2]]


def test_a_time_is_not_encoded_in_place_of_a_dead_channel(read):
    with pytest.raises(ValueError, match=r"'v'.* is empty"):
        read("time,v\n0,\n1,\n2,\n3,\n")
    assert "looks like a time" in read("0\t\n1\t\n2\t\n3\t\n").notes[0]


@pytest.mark.parametrize(("text", "note"), [("0\n1.5\n2.0\n", "header"), ("1.2.3\n1\n2\n", "name")])
def test_a_doubtful_first_line_gets_a_note(text, note, read):
    assert note in " ".join(read(text).notes)
