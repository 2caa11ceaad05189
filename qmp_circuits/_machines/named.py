"""The machines that run any circuit, by the names of their engines."""

from .compact.machine import CompactMachine
from .gates import GateMachine
from .sparse.machine import SparseMachine

MACHINES = {machine.name: machine for machine in (GateMachine, SparseMachine, CompactMachine)}
