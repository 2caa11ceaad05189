"""The figures of a circuit that an engine may set limits on."""

from dataclasses import replace

from ..._machines.machine import Size, figures_of
from ..searches.filters import Filter
from ..searches.probe import Probe
from ..searches.search import Search
from .layout import layout_of

# These take a count of the circuit. All others are those of `Probe.size`.
COUNTED = {
    "qubits",
    "gates",
    "queries",
    "qubits in use",
    "amplitude updates",
}

# A filter is counted call by call, which takes seconds for a steep one. But every two calls add the
# same gates, so the counts at this degree and at the next give those of any other, exactly.
COUNTED_DEGREE = 32


def plain_size(probe: Probe) -> Size:
    """The figures that take no count. A state has a branch for each value of its live qubits."""
    size = probe.size()
    states = 2 ** min(size["live qubits"], 99)
    return size | {
        "branches": states,
        "calls times amplitudes": probe.calls // probe.shots * states,
    }


def counted_size(search: Search, probe: Probe) -> Size:
    if not isinstance(probe, Filter) or probe.degree <= 2 * COUNTED_DEGREE:
        return _counted(search, probe)
    low, high = (_counted(search, replace(probe, degree=COUNTED_DEGREE + k)) for k in (0, 2))
    pairs = (probe.degree - COUNTED_DEGREE) // 2
    return {name: low[name] + pairs * (high[name] - low[name]) for name in low}


def _counted(search: Search, probe: Probe) -> Size:
    layout = layout_of(search)
    cost = layout.circuits(probe, 1, probe.rounds)
    in_use = cost.qubits if probe.rounds else layout.parts(probe).qubits_in_use
    return figures_of(cost, in_use)
