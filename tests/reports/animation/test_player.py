"""Each animation, in a browser with no network, against `simulate`."""

from itertools import product

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector

import qmp_circuits as qmp
from qmp_circuits._circuits.memories.bucket_brigade import RouterTree, stages

pytestmark = pytest.mark.slow

QUERY = qmp.BucketBrigadeQRAM([3, 0, 2, 2, 1, 3, 0, 1], 2)
ROUTERS = [*np.concatenate(RouterTree(*(QUERY.registers[n] for n in ("address", "work"))).routers)]


@pytest.fixture
def visit(browser, tmp_path):
    """Open a subject's page on a phone. Any further request, or an error, fails the test."""
    page = browser.new_page(offline=True, viewport={"width": 390, "height": 800})
    events, path = [], tmp_path / "page.html"
    page.on("request", lambda request: events.append(request.url))
    page.on("pageerror", lambda error: events.append(str(error)))

    def visit(subject):
        qmp.animate(subject).save(path)
        page.goto(path.as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
        return page

    yield visit
    page.close()
    assert [event for event in events if not event.startswith("data:")] == [path.as_uri()]


@pytest.fixture(params=["mouse", "keyboard"])
def frames(request):
    """Go through every frame, and yield its number."""

    def frames(page):
        slider = page.get_by_role("slider")
        slider.press("Home")
        for frame in range(int(slider.get_attribute("max")) + 1):
            assert slider.input_value() == str(frame)
            yield frame
            if request.param == "mouse":
                page.get_by_role("button", name="Step").click()
            else:
                slider.press("ArrowRight")

    return frames


def heights(page):
    boxes = "bars => bars.map(bar => [bar.height.baseVal.value, Number(bar.dataset.value)])"
    drawn, values = np.array(page.locator("rect[data-value]").evaluate_all(boxes)).T
    assert np.allclose(drawn / drawn.max(), abs(values) / abs(values).max(), atol=1e-3)
    return values


def cuts(address, router):
    """The query's circuit after each stage, with an X once the routers are set."""
    circuit = QuantumCircuit(QUERY.num_qubits)
    for bit in range(3):
        if address >> bit & 1:
            circuit.x(bit)
    yield circuit.copy()
    for caption, steps in stages(QUERY.stored_bits(), *QUERY.registers.values()):
        for gate, wires in steps:
            circuit.append(gate, wires)
        if caption:
            yield circuit.copy()
        if router is not None and caption == "set a router on level 2":
            circuit.x(int(router))
            yield circuit.copy()


def kets(circuit):
    turned = circuit.copy()
    turned.h(turned.qubits)
    states, found = [qmp.simulate(circuit), qmp.simulate(turned)], ""
    for qubit in range(circuit.num_qubits):
        chances = np.concatenate([state.probabilities([qubit]) for state in states])
        found += "01+\N{MINUS SIGN}"[chances.argmax()] if chances.max() > 0.999 else "?"
    return found


@pytest.mark.parametrize(("address", "node"), [(2, None), (5, 2), (6, 3)])
def test_a_query_shows_each_qubit(visit, frames, address, node):
    page = visit(QUERY)
    page.locator(f"[data-pick=address][data-place='{address}']").click()
    if node is not None:
        page.locator(f"[data-pick=error][data-place='{node + 1}']").click()
    texts = "all => Object.fromEntries(all.map(t => [t.dataset.qubit, t.textContent]))"
    for _, circuit in zip(frames(page), cuts(address, node and ROUTERS[node]), strict=True):
        shown = page.locator("[data-qubit]").evaluate_all(texts)
        assert "".join(shown[str(qubit)] for qubit in range(QUERY.num_qubits)) == kets(circuit)


def test_spared_addresses_are_right_and_still_interfere(visit):
    page, seen = visit(QUERY), set()
    for router in ROUTERS:
        page.get_by_label("X error on").press("ArrowDown")
        fates = page.locator("[data-fate]").evaluate_all("all => all.map(t => t.dataset.fate)")
        left = []  # in the tree, where the address and the word are right
        for address, word in enumerate(QUERY.words):
            state = qmp.simulate([*cuts(address, router)][-1]).statevector()
            left.append(Statevector(state).data.reshape(-1, 4, 8)[:, word, address])
            assert (np.linalg.norm(left[-1]) < 0.999) == (fates[address] == "wrong")
        for a, b in product(range(8), repeat=2):
            if fates[a] == "spared":
                assert np.allclose(left[a], left[b]) == (fates[b] == "spared")
        seen |= {*fates}
    assert seen == {"spared", "traced", "wrong"}


def test_a_loader_shows_its_amplitudes(visit, frames):
    vectors = np.random.default_rng(0).normal(size=(8, 2))
    page = visit(loader := qmp.Loader(vectors, 6))
    page.get_by_label("Atom").first.select_option("1")
    last = qmp.simulate(loader, {"atom": 1}).amplitudes("atom", "data")[1].real
    for level in frames(page):
        nodes = last if level == 3 else np.linalg.norm(last.reshape(2**level, -1), axis=1)
        assert np.allclose(heights(page), np.kron(nodes, np.eye(8 >> level)[0]), atol=1e-3)


def test_a_selection_shows_each_round_and_the_threshold(visit, frames):
    sweep, signal = qmp.Sweep(qmp.make_dictionary("dct+identity", 4), 0.2), [-1, 4, 4, -4]
    page = visit(found := sweep.select(signal, "analytic", seed=0))
    steps, moved = frames(page), False
    for row, circuit in zip(found.record.rows(), found.circuits(), strict=True):
        for rounds in [*range(row["rounds"] + 1), row["rounds"]]:
            next(steps)
            cut = circuit.copy()
            del cut.data[len(cut) - row["rounds"] + rounds :]
            chances = qmp.simulate(cut).probabilities("atom")
            assert np.allclose(heights(page), chances, atol=1e-3)
            moved |= chances.max() > 0.2
        caption = page.locator("[aria-live]").text_content()
        assert ("nothing better" if row["atom"] is None else f"atom {row['atom']},") in caption
        assert row["threshold"] is None or f"threshold {row['threshold']:.3g}." in caption
    assert moved and next(steps, None) is None


def test_a_result_shows_its_residual(visit, frames):
    signal, atoms = np.cos(np.arange(16) ** 1.5 / 9), qmp.make_dictionary("dct+haar", 16)
    page = visit(result := qmp.matching_pursuit(signal, atoms, 4, engine="analytic", seed=0))
    residual, scale = signal.copy(), None
    for frame in frames(page):
        if frame:
            residual -= result.steps[frame - 1].value * atoms[:, result.steps[frame - 1].atom]
        points = page.locator("[data-curve=residual]").get_attribute("points")
        drawn = 256 - np.array([float(point.split(",")[1]) for point in points.split()])
        scale = scale or drawn[0] / signal[0]
        assert np.allclose(drawn / scale, residual, atol=0.005)


def test_play_runs_to_the_end_and_back_steps_back(visit):
    page = visit(qmp.Loader([1, 2, 3, 4], 4))
    page.get_by_role("button", name="Play").press("Enter")
    page.get_by_role("button", name="Pause").wait_for()
    page.get_by_role("button", name="Play").wait_for()
    page.get_by_role("button", name="Back").click()
    assert page.get_by_role("slider").input_value() == "1"


def test_with_no_scripts_the_still_picture_shows(browser, tmp_path):
    qmp.animate(QUERY).save(path := tmp_path / "page.html")
    page = browser.new_page(java_script_enabled=False)
    page.goto(path.as_uri())
    assert page.get_by_alt_text("A query of a bucket brigade").bounding_box()["height"] > 100
    page.close()
