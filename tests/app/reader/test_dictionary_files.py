"""Dictionaries from files, and which way their atoms run."""

import json

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from qmp_circuits._app.reader import orient_dictionary, read_matrix

MATRIX = np.random.default_rng(0).normal(size=(3, 5))
FRAME = pd.DataFrame(MATRIX)
NAMED = FRAME.add_prefix("atom ")

SAVERS = {
    "plain.txt": lambda path: np.savetxt(path, MATRIX, header="learned on Monday"),
    "index.csv": FRAME.to_csv,
    "numbered.csv": lambda path: FRAME.to_csv(path, index=False),
    "named.csv": NAMED.to_csv,
    "labelled.csv": FRAME.add_prefix("row ", axis=0).to_csv,
    "european.csv": lambda path: NAMED.to_csv(path, sep=";", decimal=",", index=False),
    "d.npy": lambda path: np.save(path, MATRIX),
    "d.npz": lambda path: np.savez(path, MATRIX),
    "csr.npz": lambda path: scipy.sparse.save_npz(path, scipy.sparse.csr_matrix(MATRIX)),
    "coo.npz": lambda path: scipy.sparse.save_npz(path, scipy.sparse.coo_array(MATRIX)),
    "d.mat": lambda path: scipy.io.savemat(path, {"D": MATRIX}),
    "sparse.mat": lambda path: scipy.io.savemat(path, {"D": scipy.sparse.csc_array(MATRIX)}),
}


@pytest.mark.parametrize("name", SAVERS)
def test_read_as_stored(tmp_path, name):
    SAVERS[name](tmp_path / name)
    np.testing.assert_array_equal(read_matrix(str(tmp_path / name)), MATRIX)


def test_a_ramp_is_an_atom(tmp_path):
    (tmp_path / "d.csv").write_text("0,1,2\n1,0,5\n2,7,1\n")
    assert read_matrix(str(tmp_path / "d.csv")).tolist() == [[0, 1, 2], [1, 0, 5], [2, 7, 1]]


def test_message_names_the_dictionary_flag(tmp_path):
    np.savez(tmp_path / "d.npz", D=MATRIX, E=MATRIX)
    with pytest.raises(ValueError, match="--dictionary-variable"):
        read_matrix(str(tmp_path / "d.npz"))


def test_orientation_follows_from_the_length():
    for stored in (MATRIX, MATRIX.T):
        np.testing.assert_array_equal(orient_dictionary(stored, 3, None), MATRIX)
    with pytest.raises(ValueError, match=r"3 x 5.*4 x m.*--frame"):
        orient_dictionary(MATRIX, 4, None)
    with pytest.raises(ValueError, match="--atoms columns"):
        orient_dictionary(MATRIX, 3, "rows")


def test_square_needs_a_flag_unless_symmetric():
    square = MATRIX[:, :3]
    with pytest.raises(ValueError, match="--atoms rows"):
        orient_dictionary(square, 3, None)
    np.testing.assert_array_equal(orient_dictionary(square, 3, "rows"), square.T)
    np.testing.assert_array_equal(orient_dictionary(square, 3, "columns"), square)
    np.testing.assert_array_equal(orient_dictionary(np.eye(3), 3, None), np.eye(3))


@pytest.mark.parametrize(
    ("content", "named"),
    [
        ("t,a,b\n0,1,0\n0.1,0,2\n0.5,3,1\n", "column 1 ('t')"),
        ("a,b,time\n1,0,0\n0,2,1\n3,1,5\n", "column 3 ('time')"),
        ("t,0,0.5\np,1,0\nq,0,2\nr,3,1\n", "row 1 ('t')"),
        ("time,0.5,1\n\np,1,0\nq,0,2\nr,3,1\n", "column 1"),
        ("n,a,b\n1,1,0\n2,0,2\n3,3,1\nNorm,3.2,2.2\n", "line 5"),
    ],
)
def test_what_is_no_atom_is_left_out_with_a_note(tmp_path, content, named):
    (tmp_path / "d.csv").write_text(content)
    notes = []
    assert read_matrix(str(tmp_path / "d.csv"), tell=notes.append).tolist() == [
        [1, 0],
        [0, 2],
        [3, 1],
    ]
    assert f"left out {named}" in " ".join(notes)


def test_a_step_is_an_atom(tmp_path):
    (tmp_path / "d.csv").write_text("step,spike\n0,0\n0,1\n1,0\n1,0\n")
    assert read_matrix(str(tmp_path / "d.csv")).shape == (4, 2)


def test_the_command_shows_the_notes_and_takes_the_flags(qmp_command):
    with pd.ExcelWriter("d.xlsx") as book:
        FRAME.to_excel(book, sheet_name="old")
        pd.DataFrame({"t": [0, 1, 2, 3], "a": [0, 0, "?", 1], "b": [1, 0, 0, 0]}).to_excel(
            book, sheet_name="new", index=False
        )
    np.savetxt("s.csv", [2, 0, 0])
    line = "encode s.csv --dictionary d.xlsx --engine classical --json"
    assert "--dictionary-sheet among 'old', 'new'" in qmp_command(line, code=1).err
    line += " --dictionary-sheet new"
    assert "--dictionary-lines 1-3,5-" in qmp_command(line, code=1).err
    run = qmp_command(f"{line} --dictionary-lines 1-3,5-")
    assert json.loads(run.out)["results"][0]["atoms"] == [1]
    assert "note: d.xlsx: left out column 1 ('t')" in run.err
