import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import textbook_pursuit, unit
from scipy.sparse import csr_array
from sklearn.linear_model import orthogonal_mp

import qmp_circuits as qmp

SKEWED = np.array([[1, 0, 0.6, -0.8], [0, 1, 0.8, 0.6]])


@pytest.mark.slow
def test_a_whole_pursuit_runs_on_unfolded_gates():
    result = qmp.matching_pursuit([3, 4.5], SKEWED, 2, xi=0.5, delta=0.2, engine="gates", seed=0)
    assert (result.engine, result.guaranteed) == ("gates", True)
    assert result.steps
    assert result.residual_norm < 0.5 * np.hypot(3, 4.5)
    folded = qmp.matching_pursuit([3, 4.5], SKEWED, 2, xi=0.5, delta=0.2, engine="aer", seed=0)
    assert result.steps == folded.steps


@pytest.mark.parametrize(
    "options",
    [
        {"test": "hadamard"},
        {"test": "swap"},
        {"test": "overlap"},
        {"memory": "unary"},
        {"memory": "qrom"},
        {"memory": "select-swap"},
    ],
    ids=str,
)
def test_every_test_and_memory_runs_a_whole_pursuit_on_aer(options):
    result = qmp.matching_pursuit(
        [0, -8, 3], np.eye(3), 2, xi=0.25, engine="aer", seed=0, **options
    )
    assert result.atoms == [1, 2]
    assert result.coefficients == pytest.approx([0, -8, 3], abs=0.25 * np.hypot(8, 3))


def test_the_classical_engine_is_textbook_matching_pursuit(rng):
    dictionary, signal = rng.normal(size=(20, 50)) * rng.uniform(0.1, 9, 50), rng.normal(size=20)
    result = qmp.matching_pursuit(signal, dictionary, 15, engine="classical")
    assert result.coefficients == pytest.approx(textbook_pursuit(signal, dictionary, 15), abs=1e-12)
    assert (result.stop_reason, result.loader_calls) == ("max_atoms", 0)


@pytest.mark.parametrize("stop", [{"max_atoms": 12}, {"tol": 0.7}])
def test_refit_is_orthogonal_matching_pursuit(stop, rng):
    dictionary, signal = unit(rng.normal(size=(30, 80))), rng.normal(size=30)
    theirs = {"n_nonzero_coefs": 12} if "max_atoms" in stop else {"tol": 0.7**2}
    result = qmp.matching_pursuit(signal, dictionary, engine="classical", refit=True, **stop)
    assert result.coefficients == pytest.approx(
        orthogonal_mp(dictionary, signal, **theirs), abs=1e-10
    )


@given(
    st.integers(1, 9),
    st.integers(1, 12),
    st.integers(1, 14),
    st.sampled_from(["analytic", "uniform", "classical"]),
    st.sampled_from([{}, {"variant": "single"}, {"refit": True}, {"test": "overlap"}]),
)
def test_the_code_and_residual_add_up_and_the_residual_only_falls(n, m, limit, engine, options):
    rng = np.random.default_rng([n, m])
    dictionary, signal = rng.normal(size=(n, m)), rng.normal(size=n)
    dictionary.flags.writeable = signal.flags.writeable = False
    result = qmp.matching_pursuit(signal, dictionary, limit, 1e-3, engine=engine, seed=0, **options)
    assert dictionary @ result.coefficients + result.residual == pytest.approx(signal, abs=1e-10)
    assert np.count_nonzero(result.coefficients) <= limit
    assert (np.diff([np.linalg.norm(signal), *(s.residual_norm for s in result.steps)]) < 0).all()
    assert result.engine == engine


def test_single_error_coefficients_are_exact_and_double_error_ones_are_estimates():
    single, double = (
        qmp.matching_pursuit([1, 3.3], np.eye(2), 1, variant=variant, seed=0).coefficients[1]
        for variant in ("single", "double")
    )
    assert single == 3.3
    assert 0 < abs(double - 3.3) <= 0.05 * np.hypot(1, 3.3)


def test_uniform_errors_fill_but_never_leave_their_interval():
    sweep = qmp.Sweep([[1], [0]], 0.1)
    errors = [sweep.select([3, 4], "uniform", seed).value - 3 for seed in range(300)]
    assert -0.5 <= min(errors) < -0.45 and 0.45 < max(errors) <= 0.5


def test_settings_repeat_a_run_that_had_no_seed(rng):
    dictionary, signal, seen = rng.normal(size=(30, 60)), rng.normal(size=30), []
    first = qmp.matching_pursuit(signal, dictionary, 8, callback=seen.append)
    assert (
        tuple(seen)
        == first.steps
        == qmp.matching_pursuit(signal, dictionary, **first.settings).steps
    )
    assert first.steps != qmp.matching_pursuit(signal, dictionary, 8).steps
    assert first.loader_calls == sum(step.loader_calls for step in seen) > 0


def test_a_sparse_atom_touches_few_nodes_of_the_tree():
    result = qmp.matching_pursuit(np.arange(256) ** 9.0, np.eye(256), 1, engine="analytic", seed=0)
    assert result.steps[0].tree_updates == 8


def test_delta_is_shared_by_the_sweeps_of_a_run(rng):
    def draws(cap):
        options = {"engine": "analytic", "max_iterations": cap}
        return qmp.matching_pursuit([1, 2], SKEWED, 1, **options).steps[0].draws

    assert draws(1) == qmp.estimate_resources(2, 4, delta=0.01).settings["draws"] < draws(100)
    assert draws(100) == qmp.estimate_resources(2, 4, delta=0.0001).settings["draws"]


@pytest.mark.parametrize(
    ("signal", "dictionary", "options", "reason", "steps"),
    [
        ([0, 0], SKEWED, {}, "exact", 0),
        ([3, 4], SKEWED, {"tol": 5}, "tol", 0),
        ([3, 4], SKEWED, {"tol": 1}, "tol", 1),
        ([3, 5], SKEWED, {"max_iterations": 2}, "max_iterations", 2),
        ([3, 4], np.eye(2), {"max_atoms": 9, "variant": "single"}, "exact", 2),
        ([0, 1], [[1], [0]], {}, "stalled", 0),
        ([0, 1], [[1], [0]], {"variant": "single"}, "stalled", 0),
        ([0, 1], [[1], [0]], {"refit": True}, "stalled", 0),
    ],
)
def test_stop_reasons(signal, dictionary, options, reason, steps):
    result = qmp.matching_pursuit(signal, dictionary, engine="analytic", seed=1, **options)
    assert (result.stop_reason, len(result.steps)) == (reason, steps)


@pytest.mark.parametrize("engine", ["aer", "analytic", "classical"])
@pytest.mark.parametrize(
    ("signal", "dictionary", "expected"),
    [
        ([0, -6], [[1, 0], [0, 3]], -2),
        (np.float32([0, 1.5]), np.eye(2, dtype=np.float32), 1.5),
        ([-4], [[1e-3]], -4000),
        ([0, 1e-300], np.eye(2), 1e-300),
        ([0, 1e308], np.eye(2) * 1e300, 1e8),
        ([0, 1e-200], np.eye(2) * 1e-250, 1e50),
        ([0, 2], [[1, 0, 0], [0, 1, 1]], 2),
    ],
    ids=["integers", "float32", "one entry", "tiny", "huge", "tiny atoms", "duplicates"],
)
def test_awkward_inputs_simply_work(signal, dictionary, expected, engine):
    result = qmp.matching_pursuit(signal, dictionary, 1, xi=0.2, engine=engine, seed=0)
    assert result.coefficients.sum() == pytest.approx(expected, rel=0.2, abs=0)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"signal": [1, np.nan]}, r"signal holds NaN at index \[1\]"),
        ({"dictionary": [[1, np.inf], [0, 1]]}, "dictionary holds infinity"),
        ({"signal": [complex(0, np.nan), 0]}, "NaN"),
        ({"signal": []}, "empty"),
        ({"signal": ["a", "b"]}, "numbers"),
        ({"signal": [[1, 2], [3, 4]]}, "1-dimensional"),
        ({"dictionary": [[1, 2], [3]]}, "rectangular"),
        ({"dictionary": [[0, 0], [0, 0]]}, "every atom of the dictionary is zero"),
        ({"dictionary": SKEWED.T}, "transpose would fit"),
        ({"dictionary": "dct"}, "make_dictionary"),
        ({"dictionary": np.broadcast_to(1.0, (10**5, 10**5))}, "past the limit"),
        ({"signal": [1e300, 0], "dictionary": np.eye(2) * 1e-300}, "does not fit in a float"),
        *(({"xi": xi}, "xi must be") for xi in (0, 1, -1, np.nan, "0.1", 1e-12)),
        *(({"delta": delta}, "delta") for delta in (0, 1, 1e-40, 1e-320)),
        ({"max_atoms": 0}, "max_atoms"),
        ({"max_atoms": 1.5}, "max_atoms"),
        ({"tol": -1}, "tol"),
        ({"seed": -1}, "seed"),
        ({"engine": "magic"}, "engine must be one of"),
        ({"variant": "triple"}, "variant"),
        ({"copies": 3}, "median"),
        ({"callback": 3}, "callback must be"),
        ({"refit": "no"}, "refit"),
        ({"signal": [1.7e308] * 2}, "overflows"),
        ({"dictionary": csr_array((10**5, 10**5))}, "past the limit"),
        ({"engine": "uniform", "consistent": True}, "no estimator"),
    ],
)
def test_bad_input_names_its_cause(changes, message):
    with pytest.raises(ValueError, match=message):
        qmp.matching_pursuit(**{"signal": [1, 2], "dictionary": SKEWED, "max_atoms": 1} | changes)


def test_a_misspelt_option_is_named():
    with pytest.raises(TypeError, match="max_iter'"):
        qmp.matching_pursuit([1, 2], SKEWED, max_iter=3)


def test_reports_display_as_tables_that_name_their_engine():
    result = qmp.matching_pursuit([1, 2], SKEWED, 2, engine="analytic", seed=0)
    assert ">analytic</td>" in result._repr_html_()
    assert result._repr_html_().count("<tr>") == 6 + 1 + len(result.steps)
    assert "<th>phase_bits</th>" in qmp.Sweep(SKEWED)._repr_html_()
    assert "<td>oracle</td>" in qmp.estimate_resources(2, 4)._repr_html_()
