"""The text of a circuit drawing. Qiskit hands users' names to Matplotlib as formulas."""

import re
from collections.abc import Iterator

from matplotlib.axes import Axes
from matplotlib.cbook import is_math_text
from matplotlib.mathtext import MathTextParser
from qiskit.circuit import QuantumCircuit

from .canvas import literal

_WIRE = re.compile(r"\$\{(.*?)\}(?:_\{(\d+)\})?\$( \$\|0\\rangle\$| 0)?", re.DOTALL)
_SAME_AS_FORMULA = re.compile(r"[\w \[\].]*")
_POWER = re.compile(r"(?<!\\)\^([±-]?)(\d+)")


def mend_text(axes: Axes, circuit: QuantumCircuit) -> None:
    """Show names and labels as they were typed, and give our boxes real powers and daggers."""
    typed = {name.casefold() for name in _names(circuit)}  # Qiskit may capitalise them
    for text in axes.texts:
        label = text.get_text()
        if label.startswith("  "):  # only our boxes are padded
            label = _POWER.sub(_superscript, literal(label))
            # In the default font a dagger looks like a t.
            text.set(text=label.replace("†", r" $\dagger$"), math_fontfamily="stix")
        elif typed & {label.casefold(), re.sub(r" - (Inv|Pow\().*", "", label).casefold()}:
            text.set_text(literal(label))
        elif wire := _WIRE.fullmatch(label):
            name = wire[1].replace(r"\_", "_").replace(r"\;", " ")
            if not _SAME_AS_FORMULA.fullmatch(name):
                index = f"[{wire[2]}]" if wire[2] else ""
                text.set_text(literal(name) + index + (wire[3] or ""))
        elif not _can_be_drawn(label):  # a name within a condition or an expression
            text.set_text(literal(label))


def _names(circuit: QuantumCircuit) -> Iterator[str]:
    yield from (register.name for register in circuit.cregs)
    yield from (parameter.name for parameter in circuit.parameters)
    for instruction in circuit.data:
        gate = instruction.operation
        for part in (gate, getattr(gate, "base_gate", gate), getattr(gate, "base_op", gate)):
            yield from (part.name, getattr(part, "label", None) or "")
        for body in gate.blocks if instruction.is_control_flow() else ():
            yield from _names(body)


def _superscript(power: re.Match[str]) -> str:
    sign = f"{{{power[1]}}}" if power[1] else ""  # braces keep it close to its digits
    return f"$^{{{sign}{power[2]}}}$"


def _can_be_drawn(label: str) -> bool:
    try:
        for line in filter(is_math_text, label.split("\n")):
            MathTextParser("path").parse(line)
    except ValueError:
        return False
    return True
