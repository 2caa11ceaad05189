"""The summary opens with what was read."""

from pathlib import Path

import numpy as np
import pywt
from PIL import Image

ENCODE = "--engine classical --max-atoms 1"


def test_names_lines_and_the_values_at_both_ends(qmp_command):
    rows = [f"{at},{(-2) ** at},{at % 3}.5" for at in range(8)]
    Path("in.csv").write_text("\n".join(["A title", "time,left arm,b", *rows, "Total,1,1"]))
    assert qmp_command(f"encode in.csv {ENCODE}").out.splitlines()[:3] == [
        "read 2 signals of 8 samples, from lines 3-10",
        "  'left arm'  1 -2 4 ... -32 64 -128",
        "  'b'         0.5 1.5 2.5 ... 2.5 0.5 1.5",
    ]


def test_many_signals_are_counted(qmp_command):
    np.savez("in.npz", x=np.eye(9, 4))
    lines = qmp_command(f"encode in.npz --signals rows {ENCODE}").out.splitlines()
    assert lines[:2] == ["read 9 signals of 4 samples, from variable 'x'", "  'signal 1'  1 0 0 0"]
    assert lines[7] == "  and 3 more, up to 'signal 9'"


def test_a_picture(qmp_command):
    Image.fromarray(np.arange(16, dtype=np.uint8).reshape(2, 8)).save("in.png")
    assert qmp_command(f"encode in.png {ENCODE}").out.splitlines()[:2] == [
        "read a picture 8 pixels wide and 2 high",
        "  'image'  0 1 2 ... 13 14 15",
    ]


def test_the_readmes_heartbeat_keeps_its_name_and_needs_no_note(qmp_command):
    np.savetxt("beat.csv", pywt.data.ecg()[64:320], header="ECG")
    run = qmp_command(f"encode beat.csv {ENCODE} --reconstruction back.csv")
    assert run.out.startswith("read 1 signal of 256 samples, from lines 2-257\n  'ECG'  -72 ")
    assert "note" not in run.err
    assert np.loadtxt("back.csv").shape == (256,)
