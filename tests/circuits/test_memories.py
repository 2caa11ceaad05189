import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import distance, evolve, flat, random_state

import qmp_circuits as qmp
from qmp_circuits._circuits.blocks import assemble
from qmp_circuits._circuits.memories.select_swap import SelectSwap

DESIGNS = [qmp.BucketBrigadeQRAM, qmp.UnaryQRAM, qmp.QROM]
each_design = pytest.mark.parametrize("design", [*DESIGNS, SelectSwap])


@st.composite
def tables(draw):
    bits = draw(st.integers(1, 4))
    return draw(st.lists(st.integers(0, 2**bits - 1), min_size=1, max_size=20)), bits


@each_design
@given(table=tables())
def test_query_xors_the_word_in_superposition_with_no_phase_and_clean_workspace(design, table):
    words, bits = table
    query = design(words, bits)
    address_bits = len(query.registers["address"])
    padded = words + [0] * (2**address_bits - len(words))
    before = random_state(np.random.default_rng(0), address_bits + bits)
    expected = {k ^ padded[k % len(padded)] << address_bits: value for k, value in before.items()}
    assert distance(evolve(query, before), expected) < 1e-10


@each_design
def test_a_deep_pipeline_reads_the_right_words(design, rng):
    words = rng.integers(2**6, size=64).tolist()
    before = dict.fromkeys((0, 21, 42, 63), 0.5)
    expected = {address | words[address] << 6: 0.5 for address in before}
    assert distance(evolve(design(words, 6), before), expected) < 1e-10


def test_bucket_brigade_at_256_words_of_8_bits_meets_its_budget():
    worst = flat(qmp.BucketBrigadeQRAM([255, 0] * 128, 8))
    gates = worst.count_ops()
    assert set(gates) <= {"x", "z", "h", "cx", "swap", "ccx", "cswap"}
    assert worst.num_qubits <= 782
    assert gates["cswap"] <= 4600
    assert worst.depth() <= 140


def test_unary_toffolis_do_not_grow_with_the_word(rng):
    counts = [flat(qmp.UnaryQRAM(rng.integers(2**w, size=256), w)).count_ops() for w in (1, 8)]
    assert counts[0]["ccx"] == counts[1]["ccx"] <= 520


def test_qrom_takes_few_qubits_and_510_toffolis_at_most(rng):
    query = flat(qmp.QROM(rng.integers(256, size=256), 8))
    assert query.count_ops()["ccx"] <= 510
    assert query.num_qubits <= 32


@pytest.mark.parametrize("address_bits", range(2, 8))
def test_the_closed_form_of_a_lone_select_swap_query_has_its_gates_and_bounds_its_depth(
    address_bits,
):
    formula, worst = SelectSwap.cost(address_bits, 3), flat(SelectSwap([7] * 2**address_bits, 3))
    assert worst.count_ops().keys() <= formula.gates.keys()
    assert all(count <= formula.gates[name] for name, count in worst.count_ops().items())
    assert worst.count_ops()["cswap"] == formula.gates["cswap"] and worst.depth() <= formula.depth


@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize("address_bits", range(2, 8))
@pytest.mark.parametrize("bits", [1, 2, 3, 6, 9])
def test_closed_forms_are_the_counts_of_the_worst_query(design, address_bits, bits, rng):
    formula, query = design.cost(address_bits, bits), design([0] * 2**address_bits, bits)
    worst = assemble(query.sizes(), design.worst_query(*query.registers.values()))
    assert (worst.count_ops(), worst.depth()) == (formula.gates, formula.depth)
    other = flat(design(rng.integers(2**bits, size=2**address_bits), bits))
    assert all(
        other.count_ops().get(k) == formula.gates.get(k) for k in ("ccx", "cswap", "swap", "h")
    )
    assert other.depth() <= formula.depth
    assert all(count <= formula.gates[name] for name, count in other.count_ops().items())


@pytest.mark.parametrize(
    ("words", "bits", "message"),
    [
        ([], 2, "empty"),
        ([0, 4], 2, r"words\[1\] is 4"),
        ([-1], 2, "from 0 to 3"),
        ([0.5], 2, "integer"),
        ([1], 0, "word_bits"),
        ([[1, 2]], 2, "1-dimensional"),
        (np.broadcast_to(0, 2**30), 8, "past the limit"),
    ],
)
def test_bad_tables_are_refused(words, bits, message):
    with pytest.raises(ValueError, match=message):
        qmp.BucketBrigadeQRAM(words, bits)
