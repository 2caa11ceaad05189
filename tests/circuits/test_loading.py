import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import distance, evolve, flat, random_state, unit

import qmp_circuits as qmp
from qmp_circuits._circuits.loading.tree import levels_for, rounding_error

entries = st.sampled_from([0.0, -0.0, 1.0, -1.0, 1e-7, -1e-7]) | st.floats(-4, 4, width=32)
vectors = st.lists(entries, min_size=1, max_size=40).filter(any)


@given(vectors, st.integers(2, 14))
def test_rounded_state_is_within_the_stated_angle(vector, bits):
    state = qmp.Tree(vector).amplitudes(bits)
    chord = np.linalg.norm(state[: len(vector)] - unit(vector))
    assert chord <= rounding_error(levels_for(len(vector)), bits) + 1e-12
    assert not state[len(vector) :].round(12).any()


@given(vectors, st.data())
def test_updated_tree_equals_a_fresh_one(vector, data):
    changes = data.draw(st.dictionaries(st.integers(0, len(vector) - 1), entries))
    tree = qmp.Tree(vector)
    tree.update(list(changes), list(changes.values()))
    fresh = qmp.Tree([changes.get(index, value) for index, value in enumerate(vector)])
    assert np.array_equal(np.concatenate(tree.angles()), np.concatenate(fresh.angles()))
    assert tree.norm == fresh.norm


def test_one_update_recomputes_one_node_a_level():
    assert qmp.Tree(np.ones(1000)).update([617], [-3.0]) == 10


@pytest.mark.parametrize("scale", [1e-300, 1e300])
def test_norms_neither_overflow_nor_vanish(scale):
    assert qmp.Tree([3 * scale, -4 * scale]).norm == pytest.approx(5 * scale, abs=0)


@pytest.mark.parametrize("memory", ["bucket-brigade", "unary", "qrom", "select-swap"])
@pytest.mark.parametrize("shape", [(1, 2), (2, 4), (3, 3), (5, 2)])
def test_loader_prepares_each_column_with_its_signs_and_cleans_up(memory, shape, rng):
    matrix = rng.normal(size=shape)
    loader = qmp.Loader(matrix, 7, memory)
    atom_bits = len(loader.registers["atom"])
    atoms = dict(list(random_state(rng, atom_bits).items())[: shape[1]])

    def loaded(columns):
        return {
            j | i << atom_bits: a * x for j, a in atoms.items() for i, x in enumerate(columns[:, j])
        }

    state = evolve(loader, atoms)
    assert distance(state, loaded(qmp.Tree(matrix).amplitudes(7))) < 1e-10
    assert distance(state, loaded(unit(matrix))) < 0.03
    assert distance(evolve(loader.inverse(), state), atoms) < 1e-10


@pytest.mark.parametrize("vector", [[-1, 0], [-1, -1e-7, 1, 0, -1e-7, 0, 0, -1e-7]])
def test_vectors_that_defeat_qiskits_state_preparation_load(vector):
    state = evolve(qmp.Loader(vector, 6), {0: 1})
    assert distance(state, dict(enumerate(unit(vector)))) < 0.02


def test_data_enters_only_as_stored_bits(rng):
    def skeleton(circuit):
        return [
            (gate.name, gate.params, [circuit.find_bit(qubit).index for qubit in gate.qubits])
            for gate in circuit.data
            if gate.name not in ("x", "z", "cx")
        ]

    first, second = (
        qmp.Sweep(rng.normal(size=(3, 5)), 0.9).circuit(rng.normal(size=3), threshold, 1)
        for threshold in (0.2, 0.8)
    )
    assert skeleton(flat(first)) == skeleton(flat(second))


def test_bad_trees_and_loaders_are_refused():
    with pytest.raises(ValueError, match="zero vector"):
        qmp.Loader([0, 0], 4)
    with pytest.raises(ValueError, match="memory must be one of"):
        qmp.Loader([1, 0], 4, "tape")
    with pytest.raises(ValueError, match="from 0 to 2"):
        qmp.Tree([1, 2, 3]).update([3], [1.0])
    with pytest.raises(ValueError, match="NaN"):
        qmp.Tree([1, 2, 3]).update([0], [np.nan])
