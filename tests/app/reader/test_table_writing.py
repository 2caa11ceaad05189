"""A table is written back as it came."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from qmp_circuits._app.reader import check_like, read_signals, write_like


def doubled(folder, content, name="out.csv", **options):
    (folder / "in.csv").write_bytes(content.encode())
    source = read_signals(str(folder / "in.csv"), **options)
    write_like(source, 2 * source.values, folder / name)
    return folder / name


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("1\n-3\n", {}, "2.0\n-6.0\n"),
        ("ecg\n1,5\n-3\n", {}, "ecg\n3,0\n-6,0\n"),
        ("# ecg, left\n1\n-3\n", {}, "# ecg, left\n2.0\n-6.0\n"),
        ("ecg,1,-3,2\n", {}, "ecg,2.0,-6.0,4.0\n"),
        (
            "\ufeffZeit;U\r\ns;mV\r\n0,00;1,25\r\n0,50;-3\r\n",
            {},
            "\ufeffZeit;U\r\ns;mV\r\n0,00;2,5\r\n0,50;-6,0\r\n",
        ),
        (
            "date,a,b,c\n2024-01-30,1,2,3\n2024-01-31,0,1,2\n",
            {"column": ["c", "a"]},
            "date,a,c\n2024-01-30,2.0,6.0\n2024-01-31,0.0,4.0\n",
        ),
        ("time,0,1,2\na,1,5,2\nb,4,2,3\n", {"column": ["b"]}, "time,0,1,2\nb,8.0,4.0,6.0\n"),
        ("=1+1,@x\n1,-x\n-3,=A1\n", {}, "'=1+1,'@x\n2.0,'-x\n-6.0,'=A1\n"),
    ],
)
def test_own_form(tmp_path, content, options, expected):
    assert doubled(tmp_path, content, **options).read_bytes().decode() == expected


def test_other_formats(tmp_path):
    content = "time,a,b\n0,1,4\n1,3,2\n2,0,1\n"
    assert np.load(doubled(tmp_path, content, "out.npy")).tolist() == [[2, 8], [6, 4], [0, 2]]
    assert doubled(tmp_path, content, "out.tsv").read_text().startswith("time\ta\tb\n0\t2.0\t8.0\n")


def test_refusals_come_before_writing(tmp_path):
    source = read_signals(str(doubled(tmp_path, "1\n3\n")))
    for name in ("x.wav", "x.png", "x.xlsx", "x"):
        with pytest.raises(ValueError, match=r"end its name in one of \.csv"):
            check_like(source, tmp_path / name)
    with pytest.raises(ValueError, match="shape"):
        write_like(source, np.ones((2, 2)), tmp_path / "x.csv")


@settings(derandomize=True, database=None, deadline=None, max_examples=150)
@given(
    values=arrays(
        float,
        st.tuples(st.integers(1, 3), st.integers(2, 6)),
        elements=st.floats(allow_nan=False, allow_infinity=False),
    ),
    dialect=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", " .", " ,"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    title=st.sampled_from([[], ["Séance 3, left arm", ""], ["# a comment"]]),
)
def test_round_trip(tmp_path_factory, values, dialect, encoding, line_end, title):
    delimiter, mark = dialect
    rows = [["time", *"abc"[: len(values)]]]
    for at, row in enumerate(values.T.tolist()):
        rows.append([repr(value).replace(".", mark) for value in (at / 4, *row)])
    path = tmp_path_factory.getbasetemp() / "round-trip.csv"
    path.write_bytes(line_end.join([*title, *map(delimiter.join, rows)]).encode(encoding))

    source = read_signals(str(path))
    np.testing.assert_array_equal(source.values, values)
    write_like(source, -values, path)
    np.testing.assert_array_equal(read_signals(str(path)).values, -values)
