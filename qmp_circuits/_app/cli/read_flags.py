"""The flags that say how to read a file."""

from dataclasses import dataclass
from typing import Annotated, Any

from typer import Option


def _reading(text: str, *names: str) -> Any:
    return Option(*names, help=text, rich_help_panel="Reading files")


@dataclass
class ReadFlags:
    column: Annotated[list[str] | None, _reading("A name, a number or 2-5; repeatable.")] = None
    signals: Annotated[str | None, _reading("rows or columns: how signals run in a matrix.")] = None
    atoms: Annotated[str | None, _reading("rows or columns: how a square dictionary runs.")] = None
    lines: Annotated[str | None, _reading("A table's lines to read: 2-17, 5- or 1,3-17.")] = None
    dictionary_lines: Annotated[str | None, _reading("The same, for the dictionary.")] = None
    sheet: Annotated[str | None, _reading("A workbook's sheet, by name or number.")] = None
    dictionary_sheet: Annotated[str | None, _reading("The same, for the dictionary.")] = None
    variable: Annotated[
        list[str] | None, _reading("An .npz or .mat array: x, ecg.lead; repeatable.")
    ] = None
    dictionary_variable: Annotated[str | None, _reading("The array of the dictionary.")] = None
    iq: Annotated[bool, _reading("Take two signals as I and Q.", "--iq")] = False
    rate: Annotated[float | None, _reading("Samples a second, for a map in hertz.")] = None
    decimal: Annotated[str | None, _reading("point or comma.")] = None
    encoding: Annotated[str | None, _reading("The text encoding, such as cp1251.")] = None
