"""Names that OpenQASM's readers take. Any other becomes `qmp_<name>_`, which none reserves."""

import re
from collections.abc import Callable

from qiskit import qasm3
from qiskit.circuit import QuantumCircuit, QuantumRegister
from qiskit.qasm2 import QASM2ParseError

# Words that readers of version 3 reserve, and that Qiskit's exporter lets through.
OVERLOOKED = re.compile(r"im|true|false|nop|(arc)?(sin|cos|tan)|exp|ln|sqrt")


def free_names(wanted: list[str], is_free: Callable[[str], bool]) -> list[str]:
    names: list[str] = []
    for name in wanted:
        if name in names or not is_free(name):
            name = "qmp_" + re.sub(r"\W", "_", name, flags=re.ASCII) + "_"
            while name in names or name in wanted:
                name += "_"
        names.append(name)
    return names


def is_free_in_qasm3(name: str) -> bool:
    """Or else Qiskit's exporter changes it by itself."""
    return not OVERLOOKED.fullmatch(name)


def is_free_in_qasm2(name: str) -> bool:
    """Qiskit's reader is asked, so that no list of its words has to be kept here."""
    is_like_our_gates = re.fullmatch(r"qmp_.*_\d+", name)
    if is_like_our_gates or not re.fullmatch(r"[a-z]\w*", name, re.ASCII):
        return False
    try:
        QuantumCircuit.from_qasm_str(f'OPENQASM 2.0; include "qelib1.inc"; qreg {name}[1];')
    except QASM2ParseError:
        return False
    # Some readers have one parser for both versions, and so reserve the words of version 3 too.
    as_version_3 = qasm3.dumps(QuantumCircuit(QuantumRegister(1, name)))
    return is_free_in_qasm3(name) and f"qubit[1] {name};" in as_version_3
