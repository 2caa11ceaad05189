"""The library's advice names Python's arguments. The command spells it in flags."""

import re
from collections.abc import Callable


def _frame(length: str) -> str:
    """For a picture, the flag gives the side of a patch."""
    side = 2 ** ((int(length).bit_length() - 1) // 2)
    return f"--frame {length}" + (f", or {side} for a picture" if side > 1 else "")


def _flag(option: str) -> str:
    return f"--{option.replace('_', '-')}"


SPELLINGS: dict[str, str | Callable[[re.Match[str]], str]] = {
    r"""\b(search|memory|engine|test|boost|variant)=["']([\w-]+)["']""": r"--\1 \2",
    r"^(\w+)(?:=(\S+))?(?= has no meaning| is for --)": lambda found: " ".join(
        filter(None, [_flag(found[1]), found[2]])
    ),
    r'CircuitDictionary\("([\w+]+)", (\d+)\)': lambda found: (
        f"{found[0]} (--dictionary {found[1]} --computed {_frame(found[2])})"
    ),
    r"stored atoms at n=(\d+), m=\d+": lambda found: (
        f"{found[0]} (no --computed, and --dictionary identity+walsh {_frame(found[1])})"
    ),
    r"with the default (\w+(?:, \w+)*)": lambda found: (
        f"with no {', '.join(map(_flag, found[1].split(', ')))}"
    ),
    r"overrides phase_bits=(\d+) and copies=(\d+)": r"overrides --phase-bits \1 and --copies \2",
    r"a larger xi \(such as": "a larger xi (such as --xi",
    r"with no backend": "with no --backend",
    r"(frames of \d+), or use the stored": r"\1 (--frame, or -n), or use the stored",
    r"from make_dictionary": (
        r"\g<0> or without --computed (in qmp resources, give -m in place of its name)"
    ),
    r"with a CircuitDictionary": r"\g<0> or --computed",
    r"a scheduler needs Dask": "--scheduler needs Dask",
    r"a fake device needs IBM's package": "--backend needs IBM's fake devices",
    r"use fewer jobs": "use fewer --jobs",
    r"another output folder": "another --output folder",
}


def with_flags(message: str) -> str:
    """The message, with its advice as the command spells it.

    >>> with_flags('try search="sampling" or engine="aer"')
    'try --search sampling or --engine aer'
    """
    for pattern, spelling in SPELLINGS.items():
        message = re.sub(pattern, spelling, message)
    return message
