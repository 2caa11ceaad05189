"""Following the flags that a refusal or a note offers, as a user would."""

import re

import numpy as np

from qmp_circuits._app.reader import read_signals

_FLAG = r"--(column [\d-]+|lines [\d,-]*[\d-]|signals (?:rows|columns)|decimal (?:comma|point))"


def offered(message):
    """The keywords of `read_signals` for each way that a message offers."""
    ways = []
    for run in re.finditer(rf"{_FLAG}( {_FLAG})*", message):
        options = {}
        for flag, value in map(str.split, re.findall(_FLAG, run[0])):
            if flag == "column":
                options.setdefault(flag, []).append(value)
            else:
                options["layout" if flag == "signals" else flag] = value
        ways.append(options)
    names = re.findall(r"'([^']+)' \(", message.partition("--variable")[2])
    return ways + [{"variable": name} for name in names]


def leads_to(expected, path, options, steps=4):
    """Whether these options give the numbers, at once or by following some of the advice."""
    try:
        source = read_signals(str(path), **options)
    except ValueError as refusal:
        message = str(refusal)
    else:
        if np.array_equal(source.values, expected):
            return True
        message = " ".join(source.notes)
    ways = [options | way for way in offered(message) if options | way != options]
    return steps > 1 and any(leads_to(expected, path, way, steps - 1) for way in ways)
