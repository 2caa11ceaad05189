"""Each name stays on its own column."""

import numpy as np
import pytest

from qmp_circuits._app.reader import read_signals

A = [1.5, -2.25, 4.25, 0.5, 3.5, -1.25, 2.5, 0.75, -3.5, 1.25]
B = [value / 4 for value in reversed(A)]


def read(tmp_path, head, row):
    path = tmp_path / "table.txt"
    rows = [
        row.format(at=at + 1, down=800 - at, a=a, b=b)
        for at, (a, b) in enumerate(zip(A, B, strict=True))
    ]
    path.write_text("\n".join([head, *rows]) + "\n")
    return read_signals(str(path))


@pytest.mark.parametrize(
    ("head", "row", "names"),
    [
        ('"#","a","b","End"', "{at},{a},{b},", ("a", "b")),
        ('"Title: 12"\n"#","When, GMT","a","b"', "{at},01/02/24 01:{at:02},{a},{b}", ("a", "b")),
        ('"% RH","b"', "{a},{b}", ("% RH", "b")),
        ('a,b\n"# a remark, quoted",', "{a},{b}", ("a", "b")),
        ("Samples\t10\t10\nX_Value\ta\tb\tComment", "{at}\t{a}\t{b}", ("a", "b")),
        ("X_Value\ta\tX_Value\tb\tComment", "{at}\t{a}\t{at}\t{b}", ("a", "b")),
        ("Wavelength (nm),a,Wavelength (nm),b", "{down},{a},{down},{b}", ("a", "b")),
    ],
)
def test_the_names_and_the_numbers_are_the_files(tmp_path, head, row, names):
    source = read(tmp_path, head, row)
    assert (source.names, source.values.tolist()) == (names, [A, B])


def test_whole_numbers_above_decimals_may_be_a_header(tmp_path):
    source = read(tmp_path, "0,450,532", "{at}.0,{a},{b}")
    assert source.values[:, 0].tolist() == [450, 532]
    assert "read line 1 as data; if it is a header, give --lines 2-" in source.notes


@pytest.mark.parametrize("magic", ["P2", "P5"])
def test_a_twelve_bit_pgm_keeps_its_stored_levels(tmp_path, magic):
    levels = np.arange(4096).reshape(64, 64)
    text = " ".join(map(str, levels.ravel())).encode()
    body = text if magic == "P2" else levels.astype(">u2").tobytes()
    (tmp_path / "deep.pgm").write_bytes(f"{magic}\n64 64\n4095\n".encode() + body)
    assert np.array_equal(read_signals(str(tmp_path / "deep.pgm")).values, levels)


def test_advice_offers_the_main_block_when_a_few_numbers_lie_beyond_a_fault(tmp_path):
    path = tmp_path / "spectrum.txt"
    path.write_text("\n".join(["counts", *map(str, A), "$PRESETS:", "0", "0"]) + "\n")
    with pytest.raises(ValueError, match=r"only the main block with --lines 1-11$"):
        read_signals(str(path))
    source = read_signals(str(path), lines="1-11")
    assert (source.names, source.values.tolist()) == (("counts",), [A])


def test_whole_numbers_after_a_word_name_columns_of_decimals(tmp_path):
    source = read(tmp_path, "Depth,10,20", "{at},{a},{b}")
    assert (source.names, source.values.tolist()) == (("10", "20"), [A, B])
    assert "took line 1 for the names" in source.notes[0]
