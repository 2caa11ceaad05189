"""A seeded share of the files on which `scripts/compare_readers.py` compares the releases."""

import numpy as np
import pytest
from advice import leads_to
from known_files import make

from qmp_circuits._app.reader import read_signals


@pytest.mark.parametrize("first", range(0, 480, 60))
def test_a_file_is_read_rightly_or_is_ambiguous_and_gets_advice_that_works(tmp_path, first):
    for seed in range(first, first + 60):
        known = make(seed)
        path = tmp_path / f"{seed}{known.suffix}"
        path.write_bytes(known.content)
        if not known.doubts:
            found = read_signals(str(path), **known.options).values
            np.testing.assert_array_equal(found, known.values, f"seed {seed}")
        else:
            assert leads_to(known.values, path, known.options), f"seed {seed}"


@pytest.mark.parametrize(
    "seed", [1209, 2461, 2694, 2745, 3242, 3248, 3327, 3746, 3998, 4196, 5113, 5203, 5521, 5642]
)
def test_advice_works_for_a_file_with_several_doubts(tmp_path, seed):
    known = make(seed)
    assert len(known.doubts) > 1
    path = tmp_path / f"{seed}{known.suffix}"
    path.write_bytes(known.content)
    assert leads_to(known.values, path, known.options)
