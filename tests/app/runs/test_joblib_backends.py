"""The coder works under whichever backend its user has set for joblib."""

import numpy as np
import pytest
from joblib import parallel_config
from joblib.parallel import ThreadingBackend
from threadpoolctl import threadpool_info, threadpool_limits

import qmp_circuits as qmp
from qmp_circuits._algorithms.pursuit.pursuit import Pursuit
from qmp_circuits._app.workers import worker


class ListsOnly(ThreadingBackend):
    """Like the backends of other packages that cannot hand results over one by one."""

    supports_return_generator = False


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["multiprocessing", "threading", "sequential", ListsOnly()])
@pytest.mark.parametrize("n_jobs", [None, 2])
def test_the_codes_do_not_depend_on_the_backend(backend, n_jobs, rng):
    X = rng.normal(size=(5, 8))
    coder = qmp.QuantumSparseCoder("dct+haar", max_atoms=2, random_state=0)
    alone = coder.transform(X)
    with parallel_config(backend):
        assert np.array_equal(coder.set_params(n_jobs=n_jobs).transform(X), alone)


def test_no_row_is_lost_between_the_groups_of_a_backend_that_returns_lists(rng):
    X = rng.normal(size=(600, 2))
    with parallel_config(ListsOnly(), n_jobs=2):
        codes = qmp.QuantumSparseCoder("identity", engine="classical").transform(X)
    assert codes == pytest.approx(X)


@pytest.mark.slow
def test_aer_runs_under_multiprocessing_after_it_has_run_in_the_parent(rng):
    X = rng.normal(size=(2, 2))
    coder = qmp.QuantumSparseCoder("dct", max_atoms=1, xi=0.4, engine="aer", random_state=0)
    alone = coder.transform(X)
    with parallel_config("multiprocessing", n_jobs=2):
        assert np.array_equal(coder.transform(X), alone)


def blas_threads():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


def test_threads_keep_blas_on_one_thread_and_then_free_it(monkeypatch):
    worker._blas.cache_clear()  # other tests have loaded more libraries since it looked
    run, seen = Pursuit.run, set()

    def noting(*arguments):
        seen.update(blas_threads())
        return run(*arguments)

    monkeypatch.setattr(Pursuit, "run", noting)
    with threadpool_limits(2, "blas"), parallel_config("threading", n_jobs=2):
        before = blas_threads()
        qmp.QuantumSparseCoder("dct", engine="classical").transform(np.eye(4))
        assert blas_threads() == before
    assert seen <= {1}
