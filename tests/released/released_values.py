"""What release af6870e produced, and the comparison that later releases must pass.

The files in v1/ were written by that release. Never regenerate them: if a test here fails, a
program or a stored file has stopped working. Later releases may add, so the released values need
only be a subset of today's.
"""

import json
from pathlib import Path

import numpy as np
import pytest

V1 = Path(__file__).with_name("v1")
VALUES = json.loads((V1 / "values.json").read_text())

RESOURCES = "qubits gates depth queries toffolis rotations total_gates"
CODE = "index start atoms coefficients residual_norm residual_norms stop_reason engine loader_calls"


def assert_kept(released, today, where="value"):
    """Mappings may gain keys, and floats may move by 1e-9. Nothing else may change."""
    if isinstance(released, dict):
        for key, value in released.items():
            assert key in today, f"{where} has lost {key!r}"
            assert_kept(value, today[key], f"{where}[{key!r}]")
    elif isinstance(released, list):
        assert len(today) == len(released), where
        for index, value in enumerate(released):
            assert_kept(value, today[index], f"{where}[{index}]")
    elif isinstance(released, float):
        assert today == pytest.approx(released, rel=1e-9, abs=1e-9), where
    else:
        assert today == released, where


def assert_released(name, today):
    """Compare with the entry of v1/values.json."""
    assert_kept(VALUES[name], today, name)


def fields(record, names):
    return {name: getattr(record, name) for name in names.split()}


def plain(value):
    """As JSON holds it, with a complex number as a pair."""
    if isinstance(value, dict):
        return {name: plain(each) for name, each in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    return [value.real, value.imag] if isinstance(value, complex) else value


def encoding_fields(encoding):
    return fields(encoding, "settings guaranteed complete input shape frame dictionary") | {
        "results": [fields(code, CODE) for code in encoding.results]
    }


def fingerprint(matrix):
    """The shape, and three sums that change if any entry moves or changes its sign."""
    # RandomState's stream is frozen.
    weights = np.random.RandomState(0).normal(size=(3, np.size(matrix)))
    return {"shape": np.shape(matrix), "sums": weights @ np.ravel(matrix)}


def number_or_text(cell):
    for kind in (int, float):
        try:
            return kind(cell)
        except ValueError:
            continue
    return cell
