"""A result is drawn only against the dictionary that made it."""

import pickle

import numpy as np
import pytest

import qmp_circuits as qmp

FORMS = [qmp.make_dictionary, qmp.CircuitDictionary]


def result_over(atoms):
    return qmp.matching_pursuit(np.arange(8), atoms, 1, engine="classical")


@pytest.mark.parametrize("made", FORMS)
@pytest.mark.parametrize("drawn", FORMS)
def test_only_the_same_atoms_are_taken_in_either_form(made, drawn):
    result = pickle.loads(pickle.dumps(result_over(made("dct+haar", 8))))
    assert qmp.plot(result, drawn("dct+haar", 8), "time-frequency").axes
    for other in ("haar+dct", "dct+identity"):
        for kind in ("code", "time-frequency"):
            with pytest.raises(ValueError, match="another dictionary"):
                qmp.plot(result, drawn(other, 8), kind)


def test_the_atoms_lengths_count_and_their_rounding_does_not(rng):
    atoms = rng.normal(size=(8, 12)) * (np.arange(12) != 3)
    result = result_over(atoms)
    assert qmp.plot(result, atoms.astype(np.float32), "time-frequency").axes
    for other in (2 * atoms, -atoms, atoms[:, [0, 1, 3, 2, *range(4, 12)]]):
        with pytest.raises(ValueError, match="another dictionary"):
            qmp.plot(result, other)
