"""Flags that are given more than once. Click would keep the last value, and say nothing."""

import re
from copy import copy
from pathlib import Path
from typing import Any, NamedTuple

from typer import BadParameter
from typer.core import TyperCommand

from .console import tell

LISTS = "qmp.lists"  # in the context's `meta`: each flag with several values, by its parameter


class Several(NamedTuple):
    """The different values of one flag, and the last as it was typed."""

    flag: str
    values: list[Any]
    last: str
    has_commas: bool

    def say_last_is_taken(self, why: str = "") -> None:
        tell(f"note: {self.flag} was given more than once{why}; taking the last, {self.last}")


class KeepsRepeats(TyperCommand):
    """A command gets each flag's last value. The others go to `LISTS`, or the user is told."""

    takes_lists: tuple[str, ...] = ()

    def make_parser(self, context: Any) -> Any:
        parser: Any = super().make_parser(context)
        options = [each for each in self.params if _takes_one_value(each)]
        for option in map(copy, options):
            option.multiple = True
            option.add_to_parser(parser, context)
        parse_all = parser.parse_args

        def parse_args(args: list[str]) -> Any:
            found, *rest = parse_all(args)
            context.meta[LISTS] = {}
            for option in options:
                if option.name in found:
                    found[option.name] = self._last(option, found[option.name], context)
            return found, *rest

        parser.parse_args = parse_args
        return parser

    def _last(self, option: Any, given: list[str], context: Any) -> str:
        flag = max(option.opts, key=len)
        if option.name not in self.takes_lists:
            if len(set(given)) > 1:
                Several(flag, given, given[-1], False).say_last_is_taken()
            return given[-1]
        items = [item for text in given for item in _split(text, flag)]
        values = list(dict.fromkeys(option.process_value(context, item) for item in items))
        if len(values) > 1:
            context.meta[LISTS][option.name] = Several(flag, values, items[-1], items != given)
        return items[-1]


def _takes_one_value(parameter: Any) -> bool:
    return parameter.param_type_name == "option" and not (parameter.is_flag or parameter.multiple)


def _split(text: str, flag: str) -> list[str]:
    if "," not in text or Path(text).is_file():
        return [text]
    items = [item.strip() for item in text.split(",")]
    if not all(items):
        raise BadParameter(f"{text!r} has an empty place in its list", param_hint=flag)
    if any(re.match(r"0\d", item) for item in items[1:]):
        raise BadParameter(
            f"commas part the values of a list, so write the number {text} without", param_hint=flag
        )
    return items
