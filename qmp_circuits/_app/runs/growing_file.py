"""Saving a result again and again while it grows."""

import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from ..._reports.saved.encoding import Code, Encoding, Spent
from ..._reports.saved.json_files import plain
from ..._reports.saved.result_file import stored_fields
from ..._shared.atomic import atomic_write

Text = Iterable[bytes]  # in pieces, so that the whole file is never copied in memory


class GrowingFile:
    """Writes what `save_result` does, for the frames of one job.

    Nearly all the time of a save goes into printing numbers. So each frame and each atom is
    printed once, and a later save only copies that text.
    """

    def __init__(self) -> None:
        self._frames: dict[int, bytes] = {}
        self._vectors: dict[str, bytes] = {}

    def save(self, encoding: Encoding, path: Path, spent: Spent | None = None) -> None:
        members: dict[str, Text] = {}
        for name, value in stored_fields(encoding, spent).items():
            if name == "results":
                members[name] = self._results(value)
            elif name == "dictionary":
                members[name] = self._dictionary(value)
            else:
                members[name] = [_printed(value)]
        with atomic_write(path) as file:
            file.writelines(_object(members))
            file.write(b"\n")

    def _results(self, codes: list[Code]) -> Iterator[bytes]:
        yield b"["
        for position, code in enumerate(codes):
            if code.index not in self._frames:
                self._frames[code.index] = _printed(code)
            if position:
                yield b", "
            yield self._frames[code.index]
        yield b"]"

    def _dictionary(self, dictionary: dict[str, Any]) -> Text:
        return _object(
            {
                name: self._atoms(value) if name == "vectors" else [_printed(value)]
                for name, value in dictionary.items()
            }
        )

    def _atoms(self, vectors: dict[str, list[float]]) -> Text:
        for atom in vectors.keys() - self._vectors.keys():
            self._vectors[atom] = _printed(vectors[atom])
        return _object({atom: [self._vectors[atom]] for atom in vectors})


def _object(members: dict[str, Text]) -> Iterator[bytes]:
    yield b"{"
    for position, (name, text) in enumerate(members.items()):
        if position:
            yield b", "
        yield _printed(name) + b": "
        yield from text
    yield b"}"


def _printed(value: object) -> bytes:
    return json.dumps(value, default=plain).encode()
