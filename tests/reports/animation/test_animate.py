import json
import re
from html import unescape

import numpy as np
import pytest

import qmp_circuits as qmp

WORDS = np.random.default_rng(0).integers(16, size=16)


def frames_of(subject, *more):
    html = qmp.animate(subject, *more)._repr_html_()
    return json.loads(unescape(re.search("data-frames='([^']*)'", html)[1]))


def test_the_largest_pages_are_small_and_stand_alone(tmp_path):
    signal = np.random.default_rng(0).normal(size=1024)
    result = qmp.matching_pursuit(
        signal, qmp.CircuitDictionary("dct", 1024), 23, engine="classical"
    )
    for subject in (qmp.BucketBrigadeQRAM(WORDS, 4), result):
        qmp.animate(subject).save(path := tmp_path / "page.html")
        page = path.read_text("utf-8")
        assert len(page.encode()) < 300_000 and 'src="data:image/png' in page
        assert set(re.findall(r"https?://[^\"]*", page)) == {"http://www.w3.org/2000/svg"}


@pytest.mark.parametrize("memory", ["qrom", "select-swap", "rotations"])
def test_each_level_of_a_loader_holds_the_norms_of_its_nodes(memory):
    vectors = np.random.default_rng(0).normal(size=(4, 2, 2)) @ [1, 1j]
    shown = frames_of(qmp.Loader(vectors, None if memory == "rotations" else 10, memory))
    for j, vector in enumerate((vectors / np.linalg.norm(vectors, axis=0)).T):
        _, halves, sizes, last = np.array(shown["real"][j]) + 1j * np.array(shown["imaginary"][j])
        assert np.allclose(halves[::2], np.linalg.norm(vector.reshape(2, 2), axis=1), atol=0.01)
        assert np.allclose(sizes, abs(vector), atol=0.01) and np.allclose(last, vector, atol=0.01)


@pytest.mark.parametrize("options", [{}, {"refit": True}, {"refit": True, "positive": True}])
def test_each_frame_of_a_result_leaves_the_recorded_residual(options):
    atoms = qmp.make_dictionary("random:20" if "positive" in options else "fourier:2", 8)
    signal = np.random.default_rng(1).normal(size=8)
    result = qmp.matching_pursuit(signal, 3 * atoms, 5, engine="classical", **options)
    shown = frames_of(result, 3 * atoms)
    assert np.allclose(shown["signal"], signal / abs(signal).max(), atol=1e-3)
    left = np.linalg.norm(np.array(shown["sums"]) - shown["signal"], axis=1) * abs(signal).max()
    assert np.allclose(left[1:], [step.residual_norm for step in result.steps], atol=0.01)


def test_a_table_follows_grovers_formula():
    values = np.array([3, -9, 4, 7, 0, 1, 2, 5, 6])
    circuits = frames_of(qmp.find_maximum(values, engine="analytic", seed=4))["circuits"]
    assert any(len(each["chances"]) > 1 and each["threshold"] < 7 for each in circuits)
    for each in circuits[1:]:
        marked = values > each["threshold"]
        turns = (2 * np.arange(len(each["chances"])) + 1) * np.arcsin(marked.mean() ** 0.5)
        assert np.allclose(np.array(each["chances"]) @ marked, np.sin(turns) ** 2, atol=0.005)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: qmp.BucketBrigadeQRAM(range(17), 5), "room for 16 words"),
        (lambda: qmp.BucketBrigadeQRAM(range(8), 5), "room for 4 bits"),
        (lambda: qmp.BucketBrigadeQRAM([0, 1], 1), "no routers"),
        (lambda: qmp.Loader(np.ones(17), 4), "room for 16 entries"),
        (lambda: qmp.Loader(np.ones((2, 17)), 4), "room for 16 vectors"),
        (lambda: qmp.QROM(range(8), 3), "animate takes"),
        (lambda: qmp.find_maximum(range(33), engine="analytic"), "room for 32"),
        (lambda: qmp.Sweep(np.eye(2), search="adaptive").select([1, 2]), "paper's search"),
        (lambda: qmp.Sweep(np.eye(2)).select([1, 2], "classical"), "no circuits"),
        (lambda: qmp.matching_pursuit([0, 0], np.eye(2)), "no steps"),
    ],
)
def test_what_cannot_be_shown_is_refused(make, cause):
    with pytest.raises(ValueError, match=cause):
        qmp.animate(make())


def test_another_dictionary_or_suffix_is_refused(tmp_path):
    result = qmp.matching_pursuit([1, 2], np.eye(2), engine="classical")
    with pytest.raises(ValueError, match="another dictionary"):
        qmp.animate(result, [[1, 1], [1, -1]])
    with pytest.raises(ValueError, match=r"\.html"):
        qmp.animate(result).save(tmp_path / "page.gif")
