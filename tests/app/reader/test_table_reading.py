"""Tables as people save them give the numbers of a clean file, or a message that helps."""

import io
import sys

import numpy as np
import pytest

from qmp_circuits._app.reader import read_signals

A = [1.5, -2.25, 1300.5, 4.0]
B = [7.0, 0.5, -1.0, 2.0]
CLEAN = "time,a,b\n0,1.5,7\n0.1,-2.25,0.5\n0.2,1300.5,-1\n0.3,4,2\n"
BARE = CLEAN.partition("\n")[2]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def beside(name, cells, delimiter=","):
    rows = [(name, "a", "b"), *zip(cells, A, B, strict=True)]
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


NAMED_PAIRS = {
    "clean": CLEAN,
    **{
        encoding: CLEAN.encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
    },
    "code page": ("Températures\n" + CLEAN).encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no final line end": CLEAN.rstrip(),
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", " "),
    "aligned": "  " + CLEAN.replace(",", "    ").replace("\n", "\n  "),
    "aligned with tabs": CLEAN.replace(",", "\t").replace("\t4", "\t\t4"),
    "tabs and spaces": CLEAN.replace(",", "\t").replace("\t4", " 4"),
    "aligned with units": CLEAN.replace(",", " ").replace("time", "time (s)"),
    "comma and space": CLEAN.replace(",", ", "),
    "comma and tab": CLEAN.replace(",", ",\t"),
    "markdown": "|time|a|b|\n|---|---|---|\n"
    + "".join(f"| {line.replace(',', ' | ')} |\n" for line in BARE.split()),
    "sep line": "sep=;\n" + EUROPEAN,
    "decimal commas": EUROPEAN,
    "decimal commas and tabs": EUROPEAN.replace(";", "\t"),
    "decimal commas and spaces": EUROPEAN.replace(";", " "),
    "decimal commas in quotes": "".join(
        '"' + line.replace(";", '","') + '"\n' for line in EUROPEAN.split()
    ),
    "thousands commas": CLEAN.replace("1300.5", '"1,300.5"'),
    "thousands points": EUROPEAN.replace("1300", "1.300"),
    "thousands spaces": EUROPEAN.replace("1300", "1\u00a0300"),
    "exponents": CLEAN.replace("1300.5", "1.3005E+03").replace("1.5", "0.15D1"),
    "unicode minus": CLEAN.replace("-", "\u2212"),
    "trailing delimiters": CLEAN.replace("\n", ",\n"),
    "trailing delimiters in data": "time,a,b\n" + BARE.replace("\n", ",\n"),
    "leading empty column": "".join(f",{line}\n" for line in CLEAN.split()),
    "title": "ECG, patient 5\n\n" + CLEAN,
    "title that starts with a year": "2024 run\n" + CLEAN,
    "title padded with NULs": "Unit 7" + "\0" * 50 + "\n" + CLEAN.replace("a,", "a\0\0,"),
    "padded title": "My data,,\n,,\n" + CLEAN,
    "settings": "Rate,100\nGain,2.5,dB\nDate,2024-01-31\n" + CLEAN,
    "group names": "run,left,left\n" + CLEAN,
    "units": "time,a,b\ns,mV,mV\n" + BARE,
    "dashes for units": "time,a,b\n-,-,-\n" + BARE,
    "total row": CLEAN + "Total,1303.75,8.5\n",
    "units in brackets": "time,a,b\n(s),[furlong],\n" + BARE,
    "line break in a name": CLEAN.replace("time", '"time\n(s)"'),
    "comments": '# one, "two\n% three\n' + CLEAN.replace("0.2,", "// four\n0.2,"),
    "header in a comment": "# " + CLEAN.replace(",", " "),
    "blank rows": "\n" + CLEAN.replace("\n", "\n \n") + ",,\n",
    "time last": "a,b,Time [s]\n1.5,7,0\n-2.25,0.5,3\n1300.5,-1,4\n4,2,9\n",
    "uneven t": beside("t", [0, 1, 5, 6]),
    "camel case": beside("elapsedTime", [0, 1, 5, 6]),
    "ramp after an index": ",x,a,b\n" + "".join(f"7,{line}\n" for line in BARE.split()),
    "pandas index": beside("", [7, 2, 9, 4]),
    "pandas index read back": beside("Unnamed: 0", [7, 2, 9, 4]),
    "number sign index": beside("#", [1, 2, 3, 4]),
    "r row names": '"a" "b"\n"1" 1.5 7\n"2" -2.25 0.5\n"3" 1300.5 -1\n"4" 4 2\n',
    "ramp": beside("x", [10, 20, 30, 40]),
    "dates": beside("when", [f"{day}.01.2024" for day in range(28, 32)], ";"),
    "clock": beside("when", [f"10:00:0{second}.5" for second in range(4)]),
    "dates and spaces": beside("when", [f"2024-01-31 10:0{at}" for at in range(4)], " "),
    "months": beside("when", ["Jan 2024", "Feb 2024", "Mar 2024", "Apr 2024"]),
    "text column": beside("state", ["at rest", "at rest", "walking", "at rest"]),
    "rare remarks": CLEAN.replace("b\n", "b,remark\n").replace("-1\n", "-1,moved\n"),
    "labelled rows": "a,1.5,-2.25,1300.5,4\nb,7,0.5,-1,2\n",
    "labelled rows with time": "time,0,1,2,3\na,1.5,-2.25,1300.5,4\nb,7,0.5,-1,2\n",
    "labelled rows from pandas": ",0,1,2,3\na,1.5,-2.25,1300.5,4\nb,7,0.5,-1,2\n",
}

SINGLES = {
    "column": "1.5\n-2.25\n1300.5\n4\n",
    "named column": "ECG lead 2\n1.5\n-2.25\n1300.5\n4\n",
    "title and units": "Run 5\n\necg\nmV\n1.5\n-2.25\n1300.5\n4\n",
    "column with trailing commas": "1.5,\n-2.25,\n1300.5,\n4,\n",
    "decimal commas under a name": "ecg\n1,5\n-2,25\n1300,5\n4,0\n",
    "decimal commas under a name and unit": "U, mV\n1,50\n-2,25\n1300,50\n4,00\n",
    "quoted decimal commas": '"1,5"\n"-2,25"\n"1300,5"\n4\n',
    "row": "1.5,-2.25,1300.5,4",
    "row with spaces": "1.5 -2.25 1300.5 4",
    "row with decimal commas": "1,5;-2,25;1300,5;4",
    "labelled row": "lead 2,1.5,-2.25,1300.5,4,",
    "row under a title": "My data\n1.5,-2.25,1300.5,4",
    "row under names": "p,q,r,u\n1.5,-2.25,1300.5,4",
    "unnamed time": "0,1.5\n0.5,-2.25\n1,1300.5\n1.5,4\n",
    "unnamed time row": "0,0.5,1,1.5\n1.5,-2.25,1300.5,4\n",
    "pandas series": ",0\n0,1.5\n1,-2.25\n2,1300.5\n3,4\n",
    "a signal named sample": "time,sample\n0,1.5\n1,-2.25\n2,1300.5\n3,4\n",
    "setting above names": "Rate,100\nt,T\n0,1.5\n1,-2.25\n2,1300.5\n3,4\n",
}

REFUSED = {
    "empty cell": (CLEAN.replace("-2.25", ""), "line 3, column 2 is empty"),
    "empty first cell": (CLEAN.replace("1.5,7", "1.5,"), "line 2, column 3 is empty"),
    "empty cell between tabs": ("a\tb\tc\n1\t\t2\n5\t3\t4\n2\t1\t0\n", "line 2, column 2 is empty"),
    "empty cell in a row": ("1.5,,3,4", "line 1, column 2 is empty"),
    "empty cell in a column": ('a\n1\n""\n2\n', "line 3, column 1 is empty"),
    "short row": (CLEAN.replace(",0.5", ""), "line 3 has 2 cell"),
    "short first row": (BARE.replace(",7", ""), "line 1 has 2 cell"),
    "long row": (CLEAN.replace(",0.5", ",0.5,1"), "line 3 has 4 cell"),
    "short labelled row": ("a,1,5\nb,4,2,3\nc,1,2,0\n", "line 1 has 3 cell"),
    "nan": (CLEAN.replace("-2.25", "NaN"), "line 3, column 2 holds 'NaN'"),
    "nan first": ("nan\n1\n2\n", "line 1, column 1 holds 'nan'"),
    "overflow": ("1e999\n1\n2\n", "line 1, column 1 holds '1e999'"),
    "spreadsheet error": ("1\n#N/A\n2\n", "line 2, column 1 holds '#N/A'"),
    "word in a column": ("1\n2\noops\n2\n", "line 3, column 1 holds 'oops'"),
    "word in first row": (CLEAN.replace("1.5", "about 1.5"), "line 2, column 2 holds"),
    "word beside the first date": ("date,a\n2024-01-30,x\n2024-01-31,2\n", "line 2, column 2"),
    "word ending a row": ("1,5,3,oops", "line 1, column 4 holds 'oops'"),
    "python list": ("[1.5, 2, 3]", r"holds '\[1.5'"),
    "mixed marks": ("a;b\n0,5;1\n2.5;0\n", "line 3.*the decimal mark is ','"),
    "thousands or decimals": ("a;b\n1,234;5\n2,345;1\n", "'1,234' on line 2.*--decimal"),
    "decimals or two columns": ("1,5\n7,25\n3,75\n", "'1,5' on line 1.*--decimal"),
    "bare matrix": ("1.5,7\n-2,0.5\n3,1\n", "--signals"),
    "too few names": ("t,x\n0,1,5\n1,2,25\n", "line 1 has 2 names"),
    "commas twice over": ("1,5, 2,5\n", "in and between"),
    "only times": ("time,index\n0,0\n1,1\n", "--column"),
    "open quote": ('"a,b\n1,2\n', "line 1 opens a quote"),
    "empty": ("", "empty"),
    "header only": ("a,b\n", "no numbers"),
    "NULs in place of lost data": ("1.5\n2.\0\0\0\0005\n3.5\n", "line 2, column 1 holds"),
    "points that may mark thousands": ("a\tb\n5\t970\n2\t1.010\n", "'1.010' on line 3.*--decimal"),
    "binary": (bytes(range(256)), "neither text nor"),
}


@pytest.mark.parametrize("form", NAMED_PAIRS)
def test_two_named_signals(read, form):
    source = read(NAMED_PAIRS[form])
    assert source.values.tolist() == [A, B]
    assert source.names == ("a", "b")


@pytest.mark.parametrize("form", SINGLES)
def test_one_signal(read, form):
    assert read(SINGLES[form]).values.tolist() == [A]


@pytest.mark.parametrize("form", REFUSED)
def test_refusal_names_file_and_cause(read, form):
    content, cause = REFUSED[form]
    with pytest.raises(ValueError, match=rf"in\.csv: .*{cause}"):
        read(content)


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("1,5\n7,25\n", {"decimal": "comma"}, [[1.5, 7.25]]),
        ("1,5\n7,25\n", {"decimal": "point", "layout": "columns"}, [[1, 7], [5, 25]]),
        ("1,5\n7,05\n", {}, [[1.5, 7.05]]),
        ("1,5\n7\n2,5\n", {}, [[1.5, 7, 2.5]]),
        ("p,q\n1,5\n7,25\n", {}, [[1, 7], [5, 25]]),
        ("1,-5\n7,25\n", {"layout": "rows"}, [[1, -5], [7, 25]]),
        ("".join(f"{at},{at % 3}\n" for at in range(9)), {}, [[0, 1, 2] * 3]),
        ("p\n1,234\n2,345\n", {"decimal": "comma"}, [[1.234, 2.345]]),
        ('"1,234"\n"2,345"\n', {"decimal": "point"}, [[1234, 2345]]),
        ("p;q\n1,234;5\n2,345;0,5\n", {}, [[1.234, 2.345], [5, 0.5]]),
    ],
)
def test_commas_between_digits(read, content, options, expected):
    assert read(content, **options).values.tolist() == expected


def test_decimal_mark_first_seen_late(read):
    assert read("a;b\n" + "1;2\n" * 2000 + "1,5;2\n").values[0, -1] == 1.5
    assert read("a\n" + "1\n" * 2000 + "1,5\n").values[0, -1] == 1.5


def test_time_is_left_out_with_a_note_unless_asked_for(read):
    assert read(CLEAN).notes == ("left out column 1 ('time'): it is a time, index or other axis",)
    source = read(CLEAN, column=["B", "1"])
    assert source.values.tolist() == [B, [0, 0.1, 0.2, 0.3]]
    assert source.names == ("b", "time")
    assert source.notes == ("left out column 2 ('a'): not chosen by --column",)


def test_rounded_times_are_times(read):
    source = read("".join(f"{at / 360:.3f},{at % 5}.5\n" for at in range(50)))
    assert source.values.shape == (1, 50)


def test_uneven_rise_is_kept_with_a_note(read):
    source = read("p,q\n" + "".join(f"{at**2},{at % 3}\n" for at in range(20)))
    assert source.names == ("p", "q")
    assert "only rises" in source.notes[0]


def test_lone_ramp_is_a_signal(read):
    assert read("1\n2\n3\n4\n").values.tolist() == [[1, 2, 3, 4]]


def test_column_avoids_a_faulty_neighbour(read):
    assert read(CLEAN.replace("-2.25", ""), column=["b"]).values.tolist() == [B]


def test_unknown_column_lists_the_names(read):
    with pytest.raises(ValueError, match=r"no column 'c'.*'a', 'b', or a number from 1 to 3"):
        read(CLEAN, column=["c"])


@pytest.mark.parametrize("header", ["", "0,1,2,3\n"])
@pytest.mark.parametrize("options", [{"layout": "rows"}, {"lengths": (4, 9)}])
def test_orientation_of_a_bare_matrix(read, header, options):
    content = header + "1.5,-2.25,1300.5,4.0\n7.0,0.5,-1.0,2.0\n"
    assert read(content, **options).values.tolist() == [A, B]
    with pytest.raises(ValueError, match="--signals"):
        read(content, lengths=(2, 4))


def test_encoding_flag(read):
    content = "ток\n1\n3\n".encode("cp1251")
    assert read(content, encoding="cp1251").names == ("ток",)
    assert "--encoding" in read(content).notes[0]
    for wrong in ("utf-8", "no-such", "hex"):
        with pytest.raises(ValueError, match="--encoding"):
            read(content, encoding=wrong)


def test_standard_input(monkeypatch):
    stored = io.BytesIO()
    np.save(stored, [1.0, 3.0])
    for content in (b"1\n3\n", stored.getvalue()):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content)))
        assert read_signals("-").values.tolist() == [[1, 3]]


def test_the_other_decimal_mark_is_advised_only_if_it_works(read):
    content = "time;v\n0.5;1,5\n1.5;2,25\n2.5;3\n"
    with pytest.raises(ValueError, match="--decimal comma"):
        read(content)
    assert read(content, decimal="comma").values.tolist() == [[1.5, 2.25, 3]]
    with pytest.raises(ValueError, match="decimal mark") as refusal:
        read("time;v\n0;1,5\n1;2.25\n2;3\n")
    assert "--decimal" not in str(refusal.value)


def test_thousands_told_only_from_another_column_get_a_note(read):
    source = read("time;v\n0.5;1,250\n1.5;2,375\n")
    assert source.values.tolist() == [[1250, 2375]]
    assert "--decimal comma" in source.notes[0]
