"""Complex signals in tables, and as two real parts."""

import io
from pathlib import Path

import numpy as np
import pytest
import scipy.io

Z = np.array([0, 0.5 + 0.25j, -1j, -1.5 - 2e-7j, 3, -0.125 + 40j, 2 - 1j, 0.75j])
TONE = np.exp(-2j * np.pi * 3 * np.arange(16) / 16)
EXACT = "--engine classical --dictionary fourier --max-atoms 1"

SPELLINGS = {
    "pandas": repr,
    "savetxt": lambda z: f" ({z.real:.18e}{z.imag:+.18e}j)",
    "older savetxt": lambda z: f" ({z.real:.6e}+{z.imag:.6e}j)",
    "writematrix": lambda z: f"{z.real:g}{z.imag:+g}i",
    "capitals": lambda z: f"{z.real:G}{z.imag:+G}I",
    "MATLAB's display": lambda z: f"{z.real:.4f} {'+-'[z.imag < 0]} {abs(z.imag):.7f}i",
    "Excel": lambda z: f"{z.real:g}{z.imag:+g}i".replace("-1i", "-i").removesuffix("+0i"),
}


@pytest.mark.parametrize("spell", SPELLINGS.values(), ids=SPELLINGS)
@pytest.mark.parametrize("delimiter", [",", ";", "\t", " ", None])
def test_complex_numbers_are_read_as_programs_write_them(read, spell, delimiter):
    cells = [spell(z) for z in Z.tolist()]
    rows = [f"t{delimiter}rx", *(f"{at / 2}{delimiter}{cell}" for at, cell in enumerate(cells))]
    text = "\n".join(rows if delimiter else cells)
    source = read(text.replace(".", ",") if delimiter == ";" else text)
    np.testing.assert_array_equal(source.values, [Z])


def test_a_time_may_be_written_as_complex_but_a_complex_ramp_is_a_signal(read):
    file, signals = io.BytesIO(), [np.arange(8) + 1j * Z.imag, Z]
    np.savetxt(file, np.column_stack([np.arange(8) / 4, Z]))
    np.testing.assert_array_equal(read(file.getvalue()).values, [Z])
    text = "a,b\n" + "".join(f"{a},{b}\n" for a, b in zip(*signals, strict=True))
    np.testing.assert_array_equal(read(text).values, signals)


def test_an_imaginary_part_far_down_the_file_is_kept(read):
    assert read("x\n" + "1.5\n-2\n" * 600 + "1+2i\n").values[0, -1] == 1 + 2j


@pytest.mark.parametrize("cell", ["5j", "(nan+0j)", "1+1e999j", "1+2+3j"])
def test_a_slip_is_refused_with_its_line(read, cell):
    with pytest.raises(ValueError, match=r"line 4, column 1 holds .*, not a finite number"):
        read(f"x\n1.5\n-2\n{cell}\n0.5\n4\n")


def test_labels_that_end_in_i_or_j_stay_labels(read):
    rows = [f"1{letter},{at % 3}.5" for at, letter in enumerate("fghijklm")]
    source = read("\n".join(["well,level", *rows]))
    np.testing.assert_array_equal(source.values, [np.arange(8) % 3 + 0.5])


LEVELS = np.array([[0.5, -1.5, 2.5, 0.25, -3, 1.5, 0, 2], [4.5, 1, -2.5, 3, 0.75, -1, 6.5, 2]])


def beside_levels(cells, place=0, header=True):
    columns = [["a", *map(str, LEVELS[0])], ["b", *map(str, LEVELS[1])]]
    columns.insert(place, ["id", *np.resize(cells.split(), 8)])
    return "\n".join([*map(",".join, zip(*columns, strict=True))][not header :])


@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("place", [0, 1, 2])
@pytest.mark.parametrize(
    "labels",
    ["1-2i 1-3a", "1-2i 1-4j 2-1i 1-3a", "1i 2j 3i 4j", "1-I 2-I", "ctl 1i 2i 3i", "1.1i 1.2j"],
)
def test_labels_that_look_complex_are_left_out(read, labels, place, header):
    source = read(beside_levels(labels, place, header), layout="columns")
    np.testing.assert_array_equal(source.values, LEVELS)
    assert any("it holds text" in note for note in source.notes)


def test_names_of_rows_and_columns_may_look_complex(read):
    lines = [["1i", *map(str, LEVELS[0])], ["2j", *map(str, LEVELS[1])]]
    for rows in (lines, zip(*lines, strict=True)):
        source = read("\n".join(map(",".join, rows)))
        np.testing.assert_array_equal(source.values, LEVELS)
        assert source.names == ("1i", "2j")


def test_a_column_that_could_be_either_is_read_on_request_or_with_a_note(read):
    np.testing.assert_array_equal(
        read(beside_levels("1i 2j"), column=["id"]).values, [[1j, 2j] * 4]
    )
    for cells in ("1-2i 1-3i", "0.5j -2j"):
        source = read(beside_levels(cells))
        assert len(source.values) == 3 and "if they are labels" in " ".join(source.notes)


def test_a_word_among_complex_measurements_is_still_a_fault(read):
    with pytest.raises(ValueError, match=r"line 4, column 1.* holds 'oops'"):
        read(beside_levels("0.5+1j -2-1j oops 1-2j 3+1j"))


def test_a_complex_table_is_written_back_and_may_be_a_dictionary(qmp_command):
    Path("x.csv").write_text("t,rx\n" + "".join(f"{at},{z}\n" for at, z in enumerate(TONE)))
    np.savetxt("atoms.csv", np.column_stack([TONE.conj(), TONE]), delimiter=",")
    qmp_command("encode x.csv --engine classical --dictionary atoms.csv --reconstruction y.csv")
    back = np.loadtxt("y.csv", complex, delimiter=",", skiprows=1)
    np.testing.assert_allclose(back, np.column_stack([np.arange(16), TONE]), atol=1e-12)


def save_parts(header, first, second):
    np.savetxt("x.csv", np.column_stack([first, second]), delimiter=",", header=header, comments="")


@pytest.mark.parametrize(
    "header", ["Q,I", "imag,real", "Im(z),Re(z)", "ch1_q,ch1_i", "rxQ,rxI", "Quadrature,In-phase"]
)
def test_names_say_which_part_is_real(qmp_command, header):
    save_parts(header, TONE.imag, TONE.real)
    run = qmp_command(f"encode x.csv --iq {EXACT} --reconstruction y.csv")
    assert f"took {header.split(',')[1]!r} for the real part" in run.err
    assert "1+0j ... 0.382683+0.92388j" in run.out
    back = np.loadtxt("y.csv", delimiter=",", skiprows=1)
    np.testing.assert_allclose(back.T, [TONE.imag, TONE.real], atol=1e-12)


def test_the_order_of_flags_wins_over_the_names_with_a_note(qmp_command):
    save_parts("Q,I", TONE.real, TONE.imag)
    run = qmp_command(f"encode x.csv --iq --column Q --column I {EXACT}")
    assert "1+0j ... 0.382683+0.92388j" in run.out
    assert "took 'Q' for the real part, as it was given before 'I'" in run.err


@pytest.mark.parametrize("suffix", ["npz", "mat"])
def test_two_variables_are_the_parts_of_one_signal(qmp_command, suffix):
    variables = {"Q": TONE.imag, "I": TONE.real, "short": TONE.real[:5]}
    np.savez("x.npz", **variables)
    scipy.io.savemat("x.mat", variables)
    line = f"encode x.{suffix} --iq {EXACT} --variable I"
    run = qmp_command(f"{line} --variable Q --reconstruction y.{suffix}")
    assert "1+0j ... 0.382683+0.92388j" in run.out and "left out 'short'" in run.err
    back = dict(np.load("y.npz")) if suffix == "npz" else scipy.io.loadmat("y.mat")
    np.testing.assert_allclose((back["I"] + 1j * back["Q"]).ravel(), TONE, atol=1e-12)
    assert "give --variable for each" in qmp_command(line, 1).err
    assert "vectors of one length" in qmp_command(f"{line} --variable short", 1).err
