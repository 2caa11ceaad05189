"""A workbook's sheet is read as a table is."""

import datetime
import io
import zipfile

import openpyxl
import pytest

from qmp_circuits._app.reader import inputs, write_like
from qmp_circuits._shared.errors import TooLargeError

V = [1.234, -2, 1e-20, 0.5, 3]
TIMED = [["time", "v"], *([at / 10, v] for at, v in enumerate(V))]


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize("name", ["in.xlsx", "renamed"])
@pytest.mark.parametrize("decimal", [None, "comma"])
def test_stored_numbers_are_exact(read, name, decimal):
    source = read(workbook(run=TIMED), name, decimal=decimal)
    assert (source.values.tolist(), source.names) == ([V], ("v",))


def test_titles_dates_and_totals_are_named_by_their_row(read):
    dated = [[None, datetime.date(2024, 3, at + 1), v] for at, v in enumerate(V)]
    rows = [[], [None, "Run\n5"], [], [None, "day", "v"], *dated, [None, "Peak", 3]]
    source = read(workbook(run=rows), "in.xlsx")
    assert source.values.tolist() == [V]
    assert [note.partition(":")[0] for note in source.notes[:2]] == [
        "left out lines 2-3",
        "left out line 10",
    ]


def test_an_empty_cell_is_refused_and_can_be_skipped(read):
    content = workbook(run=[["v"], [1.5], [], [2], [0.5]])
    with pytest.raises(ValueError, match=r"line 3, column 1 is empty.*--lines 1-2,4-"):
        read(content, "in.xlsx")
    assert read(content, "in.xlsx", lines="1-2,4-").values.tolist() == [[1.5, 2, 0.5]]


def test_sheets_without_numbers_are_named(read):
    source = read(workbook(about=[["A test"]], run=TIMED, spare=[]), "in.xlsx")
    assert source.values.tolist() == [V]
    assert "sheets 1, 3 ('about', 'spare')" in source.notes[0]


def test_several_sheets_need_a_choice(read):
    content = workbook(**{"2": TIMED, "other": [[7], [9], [8]]})
    with pytest.raises(ValueError, match="--sheet among '2', 'other'"):
        read(content, "in.xlsx")
    with pytest.raises(ValueError, match="no sheet 'third'; --sheet takes"):
        read(content, "in.xlsx", sheet="third")
    assert read(content, "in.xlsx", sheet="other").values.tolist() == [[7, 9, 8]]
    for sheet in ("2", "1"):
        source = read(content, "in.xlsx", sheet=sheet)
        assert source.values.tolist() == [V]
        assert "'other'" in source.notes[0]


def test_opendocument(read):
    cell = '<table:table-cell office:value-type="float" office:value="{}"/>'
    rows = "".join(f"<table:table-row>{cell.format(v)}</table:table-row>" for v in V)
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="run">{rows}</table:table>')
    assert read(file.getvalue(), "in.ods").values.tolist() == [V]


def test_a_sheet_is_written_back_as_text(read, tmp_path):
    source = read(workbook(run=TIMED[:3]), "in.xlsx")
    write_like(source, 2 * source.values, tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text() == "time,v\n0,2.468\n0.1,-4.0\n"
    with pytest.raises(ValueError, match=r"end its name in one of \.csv"):
        write_like(source, source.values, tmp_path / "out.xlsx")


def test_a_damaged_workbook(read):
    with pytest.raises(ValueError, match=r"cannot be read as an Excel.*cut short"):
        read(workbook(run=TIMED)[:-200], "in.xlsx")


@pytest.mark.parametrize("far", ["XFD1048576", "CA1000000"])
def test_a_far_cell_is_refused_without_filling_the_gap(read, far):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = book.active[far] = 1
    book.create_sheet("near").append(V)
    book.save(file)
    with pytest.raises(TooLargeError, match=r"'Sheet' is past the limit.*--sheet"):
        read(file.getvalue(), "in.xlsx")
    assert read(file.getvalue(), "in.xlsx", sheet="near").values.tolist() == [V]


def test_stored_numbers_do_not_settle_the_mark_of_typed_ones(read):
    rows = [["time", "v"], [0.5, "1,125"], [1.5, "2,750"], [2.5, 1.234]]
    with pytest.raises(ValueError, match=r"'1,125' on line 2.*--decimal"):
        read(workbook(run=rows), "in.xlsx")
    assert read(workbook(run=rows), decimal="comma").values.tolist() == [[1.125, 2.75, 1.234]]
    assert read(workbook(run=[*rows, [3.5, "0,5"]])).values.tolist() == [[1.125, 2.75, 1.234, 0.5]]


def test_a_password_is_named_as_the_cause(read):
    compound = bytes.fromhex("d0cf11e0a1b11ae1").ljust(1024, b"\0")
    opendocument = io.BytesIO()
    with zipfile.ZipFile(opendocument, "w") as archive:
        archive.writestr("META-INF/manifest.xml", "<manifest:encryption-data/>")
        archive.writestr("content.xml", "scrambled")
    for content in (compound + "EncryptedPackage".encode("utf-16-le"), opendocument.getvalue()):
        with pytest.raises(ValueError, match="protected by a password"):
            read(content)


def test_the_cells_of_a_sheet_are_limited(read, monkeypatch):
    monkeypatch.setattr(inputs, "MAX_SAMPLES", 10)
    with pytest.raises(TooLargeError, match="limit of 10 cells"):
        read(workbook(run=TIMED))


def test_the_unpacked_size_is_limited(read, monkeypatch):
    content = workbook(run=TIMED)
    monkeypatch.setattr(inputs, "MAX_TEXT_BYTES", len(content) + 1)
    with pytest.raises(TooLargeError, match="unpacked"):
        read(content, "in.xlsx")


@pytest.mark.parametrize("flag", ["sheet", "variable"])
def test_a_flag_for_another_format_is_not_ignored(read, flag):
    with pytest.raises(ValueError, match=f"--{flag} applies only"):
        read("1\n2\n", **{flag: "1"})
