import io
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import pywt
import soundfile
from PIL import Image
from stages import slow_except

import qmp_circuits as qmp
from qmp_circuits._algorithms.pursuit.pursuit import Pursuit

SAVED = Path(__file__).with_name("saved")


@pytest.fixture
def ecg(qmp_command):
    np.save("ecg.npy", pywt.data.ecg())
    return pywt.data.ecg().astype(float)


def decibels(signal, path):
    return 20 * np.log10(np.linalg.norm(signal - qmp.load_result(path).reconstruct()))


def test_help_loads_nothing_heavy():
    loaded = "{'numpy', 'qiskit'} & set(sys.modules)"
    script = (
        f"import sys, qmp_circuits._app.cli.app, qmp_circuits._app.cli.commands; print({loaded})"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


def test_json_matches_the_python_interface(qmp_command, rng):
    signal, atoms = rng.normal(size=6), rng.normal(size=(6, 9))
    np.savetxt("signal.csv", signal)
    np.save("atoms.npy", atoms.T)
    stored = json.loads(qmp_command("encode signal.csv --dictionary atoms.npy --xi 0.3 --json").out)
    (entry,), again = stored["results"], qmp.matching_pursuit(signal, atoms, **stored["settings"])
    assert (stored["format_version"], entry["engine"], entry["atoms"]) == (1, "aer", again.atoms)
    assert entry["coefficients"] == again.coefficients[again.atoms].tolist()
    assert (entry["residual_norm"], entry["stop_reason"]) == (
        again.residual_norm,
        again.stop_reason,
    )


def test_a_saved_result_rebuilds_the_signal_without_its_dictionary_file(qmp_command, rng):
    signals, atoms = rng.normal(size=(3, 6)), 5 * rng.normal(size=(6, 9))
    np.save("signals.npy", signals)
    np.save("atoms.npy", atoms)
    qmp_command("encode signals.npy --dictionary atoms.npy -o out.json --reconstruction back.npy")
    Path("atoms.npy").unlink()
    saved = qmp.load_result("out.json")
    assert np.array_equal(saved.reconstruct(), np.load("back.npy"))
    norms = np.linalg.norm(signals - saved.reconstruct(), axis=1)
    assert norms == pytest.approx([code.residual_norm for code in saved.results])


@pytest.mark.parametrize("name", ["named-v1.json", "file-v1.json"])
def test_results_saved_in_version_1_keep_opening(name):
    saved = qmp.load_result(SAVED / name)
    assert saved.reconstruct() == pytest.approx(np.array([[1, 2, 3, 4, 5, 7]]))
    assert (saved.settings["seed"], saved.complete, len(saved.results)) == (7, True, 2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,2", "not JSON"),
        ("[]", "no format_version"),
        ((SAVED / "file-v1.json").read_text().replace("12.0", "NaN"), "damaged: entry 1 holds NaN"),
        ('{"format_version": 3}', "upgrade"),
        ('{"format_version": 1}', "damaged"),
    ],
)
def test_other_files_are_not_taken_for_results(text, message, tmp_path):
    (tmp_path / "x.json").write_text(text)
    with pytest.raises(ValueError, match=message):
        qmp.load_result(tmp_path / "x.json")


@pytest.mark.parametrize("kind", slow_except(["ecg", "picture", "sound"], "picture"))
def test_real_signals_come_within_half_a_decibel_of_classical(kind, qmp_command, ecg):
    if kind == "ecg":
        name, values = "ecg.npy", ecg
    elif kind == "picture":
        name, values = "camera.png", pywt.data.camera()[100:135, 200:245]
        Image.fromarray(values).save(name)
    else:
        time = np.arange(3000) / 8000
        soundfile.write("chirp.wav", 0.5 * np.sin(2 * np.pi * (300 + 900 * time) * time), 8000)
        name, values = "chirp.wav", soundfile.read("chirp.wav")[0]
    extra = f"--plot plot.png --reconstruction back{Path(name).suffix}"
    qmp_command(f"encode {name} --xi 0.01 --seed 0 --engine analytic -o ours.json {extra}")
    qmp_command(f"encode {name} --engine classical -o theirs.json")
    assert abs(decibels(values, "ours.json") - decibels(values, "theirs.json")) < 0.5
    assert decibels(values, "ours.json") < 20 * np.log10(np.linalg.norm(values)) - 15
    assert len(list(Path().glob("back.*"))) == 1


def test_a_patch_size_is_taken_from_the_dictionary_only_if_it_is_settled(qmp_command, rng):
    Image.fromarray(pywt.data.camera()[:12, :12]).save("crop.png")
    np.save("learned.npy", rng.normal(size=(64, 36)))
    line = "encode crop.png --dictionary learned.npy --engine classical --json"
    assert "--frame" in qmp_command(line, code=1).err
    for flag in ("--atoms rows", "--frame 6"):
        assert json.loads(qmp_command(f"{line} {flag}").out)["frame"] == [6, 6]


def test_a_piped_table_keeps_its_time_column_out_and_its_names_as_text(qmp_command, monkeypatch):
    table = "time;[bold]$a_$;b\n0;1,5;2\n1;2,5;0\n2;0,5;1\n"
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(table.encode())))
    run = qmp_command("encode - --engine classical --refit --reconstruction back.csv --plot p.svg")
    assert "time" in run.err
    assert "[bold]$a_$" in run.out
    assert Path("back.csv").read_text().startswith("time;[bold]$a_$;b\n0;1,")


@pytest.mark.slow
def test_frames_do_not_depend_on_workers(qmp_command, ecg, cluster):
    line = "encode ecg.npy --frame 100 --max-atoms 3 --seed 5 --json"
    alone = qmp_command(line).out
    assert qmp_command(f"{line} --jobs 2").out == alone
    assert qmp_command(f"{line} --scheduler {cluster.scheduler_address}").out == alone


@pytest.mark.parametrize(
    ("flag", "path"),
    [("-o out.json", "out.json"), ("", "qmp-interrupted.json"), ("-o whole.json", "whole-2.json")],
)
def test_ctrl_c_keeps_the_finished_frames(flag, path, qmp_command, ecg, monkeypatch):
    line = "encode ecg.npy --frame 64 --max-atoms 2 --seed 0"
    qmp_command(f"{line} -o whole.json")
    run = Pursuit.run

    def interrupted(self, signal, seed):
        if seed == 3:
            raise KeyboardInterrupt
        return run(self, signal, seed)

    monkeypatch.setattr(Pursuit, "run", interrupted)
    assert "3 of 16 frames" in qmp_command(f"{line} {flag}", code=130).err
    assert not qmp.load_result(path).complete
    assert qmp.load_result(path).results == qmp.load_result("whole.json").results[:3]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("missing.csv", "missing.csv"),
        ("ecg.npy --xi 2", "xi must be"),
        ("ecg.npy --dictionary curvelet", "no dictionary named"),
        ("ecg.npy --dictionary missing.npy", "missing.npy"),
        ("ecg.npy --dictionary square.npy", "--frame"),
        ("ecg.npy --dictionary square.npy --frame 3", "--atoms"),
        ("ecg.npy --engine aer", "too large for the aer engine"),
        ("ecg.npy --frame 0", "--frame"),
        ("ecg.npy --frame 100000", "past the limit"),
        ("ecg.npy --frame 8 --jobs 0", "jobs"),
        ("ecg.npy -o nowhere/out.json", "no folder"),
        ("ecg.npy --plot plot.bmp", ".png"),
        ("ecg.npy --reconstruction ecg.npy", "already an input"),
        ("nan.npy", "NaN"),
        ("ecg.npy -o out.csv", "--reconstruction"),
        ("saved.json", "load_result"),
        ("first.csv", "line 1"),
    ],
)
def test_bad_input_gets_one_line_and_no_work(line, message, qmp_command, ecg, monkeypatch):
    np.save("square.npy", np.arange(9.0).reshape(3, 3))
    np.save("nan.npy", [1, np.nan])
    qmp_command("encode ecg.npy --frame 64 --engine classical --max-atoms 1 -o saved.json")
    Path("first.csv").write_text("inf\n1\n2\n3\n")
    monkeypatch.setattr(Pursuit, "run", lambda *arguments: pytest.fail("the work started"))
    run = qmp_command(f"encode {line}", code=1)
    assert message in run.err.splitlines()[-1]
    assert not run.out


def test_the_summary_says_when_the_two_pursuits_took_different_steps(qmp_command):
    np.savetxt("beat.csv", pywt.data.ecg()[64:320])
    line = "encode beat.csv --dictionary dct+db4 --engine analytic --seed 0 --max-atoms"
    printed = qmp_command(f"{line} 16 -o beat.json").out
    steps = len(qmp.load_result("beat.json").results[0].residual_norms)
    assert steps > 16 and f"{steps}; classical 16, so the errors are not like for like" in printed
    assert "like for like" not in qmp_command(f"{line} 3").out
