"""A Dask worker is lost at the worst moments: just before its result is fetched, and just after."""

import asyncio
import threading
from pathlib import Path

import pytest
from distributed import Client, LocalCluster
from running_command import GIVE_UP_SECONDS

from qmp_circuits._app.workers.parallel import spread


@pytest.fixture
def two_workers():
    options = {"n_workers": 2, "threads_per_worker": 1, "processes": False, "protocol": "tcp://"}
    options["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(host="127.0.0.1", **options) as running:
        yield running


async def lose_the_holder(running, future):
    """Drop the worker that has this result, and return once the client knows."""
    scheduler, state, told = running.scheduler, future._state, asyncio.Event()
    lose = type(state).lose

    def noting(self):
        lose(self)
        told.set()

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(type(state), "lose", noting)
        (holder,) = scheduler.tasks[future.key].who_has
        running.loop.add_callback(scheduler.remove_worker, holder.address, stimulus_id="lost")
        await told.wait()


def outcome_of(function, task, running):
    """What `spread` keeps or raises. It gets a thread, so that a hang fails the test."""
    outcomes = []

    def work():
        try:
            spread(function, [task], outcomes.append, scheduler=running.scheduler_address)
        except Exception as error:
            outcomes.append(error)

    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    thread.join(GIVE_UP_SECONDS)
    (outcome,) = outcomes
    return outcome


def test_a_result_is_kept_if_its_worker_is_lost_just_after_the_fetch(two_workers, monkeypatch):
    gather = Client._gather

    async def fetch_and_lose(client, futures):
        results = await gather(client, futures)
        await lose_the_holder(two_workers, futures[0])
        return results

    monkeypatch.setattr(Client, "_gather", fetch_and_lose)
    assert outcome_of(str.upper, "ab", two_workers) == "AB"
    assert len(two_workers.scheduler.workers) == 1


@pytest.mark.parametrize("is_repeatable", [True, False])
def test_a_result_lost_before_the_fetch_is_made_again_or_its_error_is_raised(
    is_repeatable, two_workers, monkeypatch, tmp_path
):
    gather, path = Client._gather, tmp_path / "input"
    path.write_text("kept")

    async def lose_and_fetch(client, futures):
        if not is_repeatable:
            path.unlink()
        await lose_the_holder(two_workers, futures[0])
        return await gather(client, futures)

    monkeypatch.setattr(Client, "_gather", lose_and_fetch)
    outcome = outcome_of(Path.read_text, path, two_workers)
    assert outcome == "kept" if is_repeatable else isinstance(outcome, FileNotFoundError)
    assert len(two_workers.scheduler.workers) == 1
