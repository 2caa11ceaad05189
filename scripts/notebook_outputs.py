"""What of a notebook's output is worth storing, and whether two runs of a cell say the same."""

import re
from decimal import Decimal
from html import unescape

NOISY_LINE = re.compile(
    r"""^(
        note:\ compiling\ .*
        | Matplotlib\ is\ building\ the\ font\ cache.*
        | (CPU\ times|Wall\ time):\ .* | .*\ per\ loop\ \(mean.*  # from %time and %timeit
        | .*━.* | .*\d%\|.*\|.*  # the progress bars of Rich and tqdm
    )$\n?""",
    re.MULTILINE | re.VERBOSE,
)
TIMING = re.compile(r"(?<=took )[\d.]+ ?(ms|s|seconds)\b")
ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+")
WIDGET = "application/vnd.jupyter.widget-view+json"
FRAMES = re.compile(r"<qmp-player-\w+ data-frames='[^']*'")  # the tag has its script's checksum
MARKUP = re.compile(r"<(script|style)\b.*?</\1>|<[^>]*>", re.DOTALL)
NUMBER = re.compile(r"([-+]?\d+(?:,\d{3})*(?:\.\d*)?(?:e[-+]?\d{1,3}(?!\d))?)")
RELATIVE_ERROR, ABSOLUTE_ERROR = Decimal("1e-6"), Decimal("1e-9")


def without_noise(outputs: list[dict]) -> list[dict]:
    """Leave out what changes from run to run. The outputs that are kept are edited in place."""
    kept = []
    for output in outputs:
        data = output.get("data", {})
        if "text" in output:
            output["text"] = _quiet(output["text"])
        for kind in data.keys() & {"text/plain", "text/html"}:
            data[kind] = _quiet(data[kind])
        if WIDGET not in data and _seen(output).strip():
            kept.append(output)
    return kept


def shown(outputs: list[dict]) -> str:
    """The text that a reader sees. The two streams come first, since they arrive in any order."""
    streams = [
        "".join(output["text"] for output in outputs if output.get("name") == name)
        for name in ("stdout", "stderr")
    ]
    displays = [_seen(output) for output in outputs if "data" in output]
    return "\n".join(filter(None, streams + displays))


def agree(stored: str, fresh: str) -> bool:
    """Words and whole numbers must be equal. Spacing and the last digits of floats may differ."""
    old, new = NUMBER.split(stored), NUMBER.split(fresh)
    if [_words(text) for text in old[::2]] != [_words(text) for text in new[::2]]:
        return False
    return all(_close(*pair) for pair in zip(old[1::2], new[1::2], strict=True))


def _quiet(text: str) -> str:
    text = NOISY_LINE.sub("", text)
    return TIMING.sub("some time", ADDRESS.sub("", text))


def _seen(output: dict) -> str:
    data = output.get("data", {})
    if frames := FRAMES.search(data.get("text/html", "")):
        return frames[0].replace(",", ", ")
    if any(kind.startswith("image/") for kind in data):
        return "[a picture]"
    if "text/html" in data:
        if "<script" in data["text/html"]:
            return "[a chart]"
        rows = data["text/html"].replace("</tr>", "\n")
        return unescape(MARKUP.sub(" ", rows))
    return output.get("text") or data.get("text/latex") or data.get("text/plain", "")


def _words(text: str) -> str:
    # A table's padding and rules follow the width of its numbers.
    return re.sub(r"\s|-{2,}", "", text)


def _close(first: str, second: str) -> bool:
    old, new = (Decimal(number.replace(",", "")) for number in (first, second))
    if not re.search("[.e]", first + second):
        return old == new
    # However small an error is, it can tip the rounding of the last digit that is printed.
    last_digit = Decimal(10) ** min(old.as_tuple().exponent, new.as_tuple().exponent)
    return abs(old - new) <= max(last_digit, RELATIVE_ERROR * abs(old), ABSOLUTE_ERROR)
