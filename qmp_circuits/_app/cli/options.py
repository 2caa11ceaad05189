"""Flags that several commands share."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, is_dataclass
from functools import wraps
from typing import Annotated, Any

from typer import Option


def _circuit(text: str, *names: str) -> Any:
    return Option(*names, help=text, rich_help_panel="Circuit")


def _loop(text: str, *names: str) -> Any:
    return Option(*names, help=text, rich_help_panel="Pursuit")


def _workers(text: str) -> Any:
    return Option(help=text, rich_help_panel="Workers")


VariantFlag = Annotated[str, _loop("double: coefficients are estimated. single: they are exact.")]
BackendFlag = Annotated[
    str | None, _loop("One of IBM's fake devices, such as fake_jakarta. It runs on this machine.")
]
# With --backend these are the defaults, because nothing deeper survives a device's noise.
FOR_A_DEVICE = {"search": "sampling", "memory": "rotations"}
ComputedFlag = Annotated[
    bool, _circuit("Compute the named dictionary by gates, with no memory.", "--computed")
]
NoiseFlag = Annotated[
    str | None,
    _loop("For the sparse engine: the chance of an error at a gate, or memory=1e-5,rest=0."),
]
EngineFlag = Annotated[
    str, _loop("auto, gates, sparse, aer-compact, aer or analytic; or classical or uniform.")
]


@dataclass
class SweepFlags:
    xi: Annotated[float, _circuit("Error on an inner product, relative to the residual.")] = 0.05
    delta: Annotated[float, _circuit("Chance of failure.")] = 0.01
    search: Annotated[
        str | None,
        _circuit("durr-hoyer (the paper's; the default), adaptive, weighted or sampling."),
    ] = None
    test: Annotated[str | None, _circuit("hadamard (the default), overlap or swap.")] = None
    boost: Annotated[str, _circuit("window, median or none (no guarantee).")] = "window"
    memory: Annotated[
        str | None, _circuit("bucket-brigade (the default), unary, qrom, select-swap or rotations.")
    ] = None
    phase_bits: Annotated[int | None, _circuit("Override; the guarantee lapses.")] = None
    angle_bits: Annotated[int | None, _circuit("Override; the guarantee lapses.")] = None
    copies: Annotated[int | None, _circuit("Override for the median; the guarantee lapses.")] = None
    consistent: Annotated[
        float | None, _circuit("Make repeated estimates agree, but for this chance.")
    ] = None
    shift_seed: Annotated[int, _circuit("Seeds the grid of --consistent.")] = 0

    def options(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value is not None}


@dataclass
class LoopFlags:
    max_atoms: Annotated[int | None, _loop("Atoms a signal or frame; without --tol, n/8.")] = None
    tol: Annotated[float | None, _loop("Stop at this residual norm, in each frame.")] = None
    max_iterations: Annotated[int | None, _loop("Cap on sweeps, which share delta.")] = None
    variant: VariantFlag = "double"
    refit: Annotated[
        bool, _loop("Least squares after each sweep: orthogonal pursuit.", "--refit")
    ] = False
    engine: EngineFlag = "auto"


@dataclass
class WorkerFlags:
    jobs: Annotated[int, _workers("Processes to use; -1 for every core.")] = 1
    scheduler: Annotated[str | None, _workers("The address of a Dask scheduler.")] = None

    def __post_init__(self) -> None:
        if self.jobs == 0:
            raise ValueError("--jobs must be a number of workers, or -1 for every core; not 0")


def noise_of(flag: str | None) -> float | dict[str, float] | None:
    if flag is None:
        return None
    try:
        if "=" not in flag:
            return float(flag)
        pairs = [part.split("=") for part in flag.split(",")]
        rates = {name.strip(): float(rate) for name, rate in pairs}
    except ValueError:
        pairs, rates = [], {}
    if len(pairs) != 2 or rates.keys() != {"memory", "rest"}:
        raise ValueError(f"--noise takes a rate such as 1e-6, or memory=1e-5,rest=0; not {flag!r}")
    return rates


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Let a command take the dataclasses above as parameters. Typer sees one flag a field."""
    own = inspect.signature(command).parameters
    groups = {
        name: inspect.signature(parameter.annotation).parameters
        for name, parameter in own.items()
        if isinstance(parameter.annotation, type) and is_dataclass(parameter.annotation)
    }

    @wraps(command)
    def flat(**given: Any) -> None:
        for name, members in groups.items():
            given[name] = own[name].annotation(**{member: given.pop(member) for member in members})
        command(**given)

    parameters = [
        member.replace(kind=member.KEYWORD_ONLY)
        for name, parameter in own.items()
        for member in (groups[name].values() if name in groups else [parameter])
    ]
    flat.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    flat.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return flat
