"""The public names: their paths, their examples, and the types of their options."""

import doctest
import inspect
import pickle
from typing import get_args

import numpy as np
import pytest
from qiskit import QuantumCircuit

import qmp_circuits as qmp
from qmp_circuits._algorithms.engines import ENGINES
from qmp_circuits._algorithms.options import DEFAULTS, VARIANTS, names
from qmp_circuits._algorithms.searches import SEARCHES
from qmp_circuits._algorithms.sizing.boosts import BOOSTS
from qmp_circuits._circuits.estimation.inner_product import TESTS
from qmp_circuits._circuits.loading.memory import MEMORIES, MemoryChoice
from qmp_circuits._shared.errors import in_flags, words_of

PUBLIC = {name: getattr(qmp, name) for name in qmp.__all__}
CLASSES = [name for name, each in PUBLIC.items() if inspect.isclass(each)]


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_goes_by_its_public_path_and_its_examples_hold(name):
    assert b"qmp_circuits._" not in pickle.dumps(PUBLIC[name])
    # With that path, pytest's own search for doctests passes the class by.
    space = PUBLIC | {"np": np, "QuantumCircuit": QuantumCircuit}
    for example in doctest.DocTestFinder().find(PUBLIC[name], module=False, globs=space):
        assert not doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example).failed


def test_a_fitted_coder_pickles_with_no_private_path():
    coder = qmp.QuantumSparseCoder(np.eye(2), max_atoms=1).fit([[1.0, 2]])
    assert b"qmp_circuits._" not in pickle.dumps(coder)


def test_the_types_of_the_options_list_what_the_tables_hold():
    for kind, table in [
        (names.EngineName, ["auto", *ENGINES]),
        (get_args(names.SearchChoice)[0], SEARCHES),
        (get_args(MemoryChoice)[0], MEMORIES),
        (names.TestName, TESTS),
        (names.BoostName, BOOSTS),
        (names.Variant, VARIANTS),
    ]:
        assert {*get_args(kind)} == {*table}


@pytest.mark.parametrize("function", [qmp.Sweep, qmp.matching_pursuit])
def test_every_option_is_listed_with_its_default(function):
    listed = inspect.signature(function).parameters
    assert {name: listed[name].default for name in DEFAULTS} == DEFAULTS


def test_a_refusal_keeps_its_cause_and_advice_through_a_pickle():
    with pytest.raises(qmp.TooLargeError) as refusal:
        qmp.Sweep(np.eye(4), 0.01).select([1, 2, 3, 4], "gates")
    error = pickle.loads(pickle.dumps(refusal.value))
    assert str(error) == f"{error.cause}; {error.advice}" and 'engine="aer"' in error.advice
    assert "--engine aer" in in_flags(words_of(error))


def test_users_text_is_not_taken_for_advice(qmp_command):
    assert 'engine="aer".csv' in qmp_command('encode engine="aer".csv', code=1).err
