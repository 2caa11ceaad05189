import csv
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from distributed import Client
from running_command import own_group, posix_only, wait_until
from scipy.stats import shapiro, wilcoxon

import qmp_circuits as qmp
from qmp_circuits._app.studies import crossover, qram_noise, runtime, sparsity

STORED_COLUMNS = [*crossover.RIVALS, *crossover.CONTENDERS]
NOISE = "reproduce qram-noise --quick"

# The command with the tasks of `few_trials`, of which the third never ends.
STUCK = """
import dataclasses, itertools, threading
from qmp_circuits._app.cli.app import main
from qmp_circuits._app.studies import qram_noise

def measure(calls=itertools.count(), **task):
    return threading.Event().wait() if next(calls) == 2 else qram_noise.measure(**task)

tasks = [task | {"trials": 4} for task in qram_noise.tasks(True, 0)]
qram_noise.STUDY = dataclasses.replace(qram_noise.STUDY, tasks=lambda *_: tasks, measure=measure)
main()
"""


def shrink(module, monkeypatch, **settings):
    """Keep a study's tasks, but make each of them smaller."""

    def tasks(quick, seed):
        return [task | settings for task in module.tasks(quick, seed)]

    monkeypatch.setattr(module, "STUDY", replace(module.STUDY, tasks=tasks))


@pytest.fixture(autouse=True)
def few_trials(monkeypatch):
    shrink(qram_noise, monkeypatch, trials=4)


def rows(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


@pytest.mark.slow
def test_sparsity_prints_its_own_csv_beside_the_paper(qmp_command, monkeypatch):
    shrink(sparsity, monkeypatch, signals=2)
    out = qmp_command("reproduce sparsity --quick").out
    table = rows("results/sparsity-quick.csv")

    def atoms(engine, variant):
        return np.array(
            [
                float(r["mean_atoms"])
                for r in table
                if (r["engine"], r["variant"]) == (engine, variant)
            ]
        )

    single, double = (
        atoms("analytic", v) / atoms("classical", "single") for v in sparsity.VARIANTS
    )
    assert abs(single.mean() - 1) < 0.05 and abs(double.mean() - 1) < 0.05
    for figure in (double.mean(), shapiro(single).pvalue, wilcoxon(single, double).pvalue, 0.07854):
        assert f"{figure:.5g}" in out
    assert "tolerance 0.05 sqrt(n)" in out
    assert Path("results/sparsity-quick.png").exists()


@pytest.mark.slow
def test_runtime_applies_the_papers_formulas_to_measured_iterations(qmp_command, monkeypatch):
    tasks = [task for task in runtime.tasks(True, 0) if task["n"] in (25, 100)]
    monkeypatch.setattr(runtime, "STUDY", replace(runtime.STUDY, tasks=lambda *_: tasks))
    qmp_command("reproduce runtime --quick")
    classical, quantum, adaptive = (r for r in rows("results/runtime-quick.csv") if r["n"] == "100")
    assert float(classical["operations"]) == pytest.approx(
        float(classical["iterations"]) * 100 * 200
    )
    k = float(quantum["iterations"])
    formula = k * 100 * np.log(100) + k * 200**0.5 / 0.01 * np.log(3 * k * 200 / 0.01)
    assert float(quantum["operations"]) == pytest.approx(formula, rel=0.01)
    assert float(adaptive["iterations"]) == pytest.approx(k, rel=0.15)
    assert float(adaptive["loader_calls"]) < float(quantum["loader_calls"]) / 50
    assert runtime.tasks(False, 0)[-1]["n"] == 1000


@pytest.mark.slow
def test_crossover_reports_only_a_win_that_lasts():
    table = [{"n": n} | crossover.measure_quickly(n) for n in (2**4, 2**12, 2**28)]
    wins = [(row["wins from n"], row["qubits there"]) for row in crossover.report(table).rows()]
    assert wins[0] == ("2^12", table[1]["qubits"])
    assert wins[2] == ("2^28", table[2]["qubits"])
    assert wins[4] == ("never", None)
    table[2]["paper"] = np.inf
    assert crossover.report(table).rows()[0]["wins from n"] == "never"
    assert len(crossover.plot(table).axes[0].lines) == 6


def test_sampling_the_residual_takes_away_the_win_in_toffolis():
    small, large = crossover.measure(2**13), crossover.measure(2**48)
    assert small["classical_best"] == pytest.approx(2**13 * 2**14 + 100 * 2**14)
    assert small["classical_best"] < small["classical"] < small["classical_sampled"]
    m = 2**49
    formula = 100 * (2 * m * np.log(2 * m * 100 / 0.01) / 0.01**2 + m)
    assert large["classical_best"] == pytest.approx(formula)
    assert large["classical_best"] < large["toffolis"] < large["classical"]


def test_chirps_are_judged_only_where_they_were_measured_and_never_by_old_columns(monkeypatch):
    monkeypatch.setattr(crossover, "_stored", lambda n: dict.fromkeys(STORED_COLUMNS, 1))
    table = [{"n": n} | crossover.measure_quickly(n) for n in (2**4, 2**6, 2**12)]
    for row in table:
        row["chirp_calls"] = row["chirp_gates_per_call"] = 1e-9
    verdicts = [row for row in crossover.report(table).rows() if "chirps" in row["quantum"]]
    assert [row["wins from n"] for row in verdicts] == ["not up to 2^6"] * 4
    assert [list(line.get_xdata()) for line in crossover.plot(table).axes[1].lines] == [
        [16, 64]
    ] * 4


@pytest.mark.slow
def test_results_are_the_same_alone_on_cores_and_on_a_cluster(qmp_command, cluster):
    qmp_command(f"{NOISE} -o alone")
    qmp_command(f"{NOISE} -o cores --jobs 2")
    with Client(cluster) as client:
        before = client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks)
        qmp_command(f"{NOISE} -o cluster --scheduler {cluster.scheduler_address}")
        assert client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks) > before
    texts = {
        Path(folder, "qram-noise-quick.csv").read_text() for folder in ("alone", "cores", "cluster")
    }
    assert len(texts) == 1


@pytest.mark.slow
@posix_only
def test_a_killed_run_resumes_with_no_row_lost_or_doubled(qmp_command):
    path = Path("results/qram-noise-quick.csv")
    with own_group([sys.executable, "-c", STUCK, *NOISE.split()]) as process:
        wait_until(path.exists, "a row was saved")
        process.kill()
    # A changed value shows whether the finished row is kept or measured again.
    first = rows(path)[0]["standard_error"]
    assert len(rows(path)) < 24
    path.write_text(path.read_text().replace(first, "0.125"))
    qmp_command(NOISE)
    qmp_command(f"{NOISE} -o whole")
    assert path.read_text() == Path("whole", path.name).read_text().replace(first, "0.125")


def test_rows_of_another_seed_are_kept(qmp_command):
    qmp_command(NOISE)
    qmp_command(f"{NOISE} --seed 1")
    assert [row["seed"] for row in rows("results/qram-noise-quick.csv")] == ["1"] * 24 + ["0"] * 24


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("my,own\n1,2\n", "columns"),
        ("format_version,seed,words,memory,trials\n1,0,4\n", "line 2"),
        ("format_version,seed,words,memory,trials\n9,0,4,qrom,1\n", "format version 9"),
    ],
)
def test_a_foreign_file_is_refused_and_left_alone(text, message, qmp_command):
    Path("qram-noise-quick.csv").write_text(text)
    assert message in qmp_command(f"{NOISE} -o .", code=1).err
    assert Path("qram-noise-quick.csv").read_text() == text


def test_python_gets_the_commands_report_and_writes_nothing_unasked(qmp_command):
    report = qmp.reproduce("qram-noise", quick=True)
    assert not list(Path().iterdir()) and report.figure.axes
    assert str(report) in qmp_command(NOISE).out
    assert len(report.measurements) == len(rows("results/qram-noise-quick.csv"))
    assert "select-swap" in report.rows()[0]
