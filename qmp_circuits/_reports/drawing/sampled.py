"""The points at which a reading is drawn, as its state may have too many amplitudes to hold."""

import numpy as np

from ..._algorithms.dictionaries.computed import ComputedDictionary
from ..._algorithms.readout.reading import Reading
from ..._shared.checks import Integers, Numbers


def spread(span: range, most: int, rng: np.random.Generator) -> Integers:
    """All of a short span, or a random place in each stretch, so that no fast wave looks slow."""
    if len(span) <= most:
        return np.arange(span.start, span.stop)
    edges = np.array([span.start + len(span) * k // most for k in range(most + 1)])
    return rng.integers(edges[:-1], edges[1:])


def places_near(
    atoms: ComputedDictionary, atom: int, most: int, rng: np.random.Generator
) -> Integers:
    """Places within a narrow atom, and one just outside each end, where the line comes back."""
    places, sides = np.zeros(1, np.int64), atoms.supports(atom)
    if all(len(span) == length for span, length in sides):
        return places
    for span, length in sides:
        within = spread(span, round(most ** (1 / len(sides))), rng)
        own = np.append(within, [span.start - 1, span.stop]) % length
        places = (places[:, None] * length + own).ravel()
    return places


def values_at(reading: Reading, atoms: ComputedDictionary, places: Integers) -> Numbers:
    """As `reading.values`, but quicker, as each atom is worked out only where it is not zero."""
    is_complex = atoms.is_complex or np.iscomplexobj(reading.weights)
    values = np.zeros(len(places), complex if is_complex else float)
    for atom, weight in zip(reading.atoms, reading.weights, strict=True):
        inside, rest = np.ones(len(places), bool), places
        for span, length in reversed(atoms.supports(atom)):
            rest, own = np.divmod(rest, length)
            inside &= (own - span.start) % length < len(span)
        terms = weight * atoms.entries(atom, places[inside])
        values[inside] += terms if is_complex else terms.real
    return values
