"""What a name says about a column or variable: that it is an axis, or that it may be one."""

import re

from ..._shared.checks import Floats
from .ramps import are_whole, counts, is_even_ramp, never_pauses, rises, runs_one_way

_TIME = r"time|timestamp|date|datetime|zeit|datum|temps|tiempo|tempo|tijd|fecha|время|时间|時間"
_TIME_UNIT = r"[munμ]?s|m?secs?|(milli|micro|nano)?seconds|min|utc|мс|\u0441|сек|мин|秒"
_LONG_UNIT = r"h|minutes?|hours?|days?|weeks?|months?|years?"
_IN_TIME_UNIT = rf"( (in )?({_TIME_UNIT}|{_LONG_UNIT}))?"
_WHOSE = (
    r"elapsed|rel(ative)?|abs(olute)?|unix|epoch|posix|utc|gps|local|system|host|device|pc"
    r"|sensor|sample|frame|log|test|sim(ulation)?|record(ing)?|measurement|acquisition"
)
_SPECTRAL = (
    r"wave ?(length|number)s?|freq(s|uency|uencies)?|(raman |chemical )?shift|m z"
    r"|wellenlänge|wellenzahl|frequenz|fréquence|frecuencia|lambda|λ|wl"
)
_SPECTRAL_UNIT = r"[nuμ]m|[kmgt]?hz|cm 1|1 cm|ppm"
_COUNT = r"[nik]|samples?|frame|step|row|record|epoch|pixel"
_NUMBER = r"index|idx|counter|number|num|no|nr|id|seq|sequence"

_INDEX = re.compile(r"index|idx|unnamed 0")
_SURE = re.compile(rf"(elapsed )?({_TIME})( ?({_TIME_UNIT}|stamp))?|date time|{_INDEX.pattern}")
# The other names are given to measurements too, so the values must bear them out.
_CLOCK = re.compile(
    rf"((({_WHOSE}) )?({_TIME})( ?\d+| stamp| offset| ({_WHOSE})| since \w+)?"
    r"|.* time ?stamp|ts?|elapsed|uptime"
    r"|x value|millis|micros|seconds|secs?|sekunden|zeitstempel|uhrzeit|czas|tid|aika|zaman"
    rf"|時刻|시간){_IN_TIME_UNIT}"
)
_PERIOD = re.compile(rf"{_LONG_UNIT}|quarter|period|monat|woche|tag|mois|mes|месяц")
_BARE_UNIT = re.compile(rf"{_TIME_UNIT}|{_LONG_UNIT}")
_SPECTRUM = re.compile(rf"({_SPECTRAL})( (in )?({_SPECTRAL_UNIT}))?|{_SPECTRAL_UNIT}")
_COUNTER = re.compile(rf"(.* )?({_NUMBER})|{_COUNT}")
_PLAIN_COUNTER = re.compile(rf"(({_COUNT}) )?({_NUMBER})|{_COUNT}")
_LIKE_A_TIME = re.compile(rf"({_TIME}) .*|t \w+|(.* )?({_TIME}|{_TIME_UNIT}|{_LONG_UNIT})")
_LIKE_A_SPECTRUM = re.compile(rf"(.* )?({_SPECTRAL})( \d+| ({_SPECTRAL_UNIT}))?")
# In this letter case, these are units or quantities: newton metres, siemens, a current and so on.
_NEVER_AXES = {"Nm", "H", "S", "mS", "uS", "I", "K", "NO", "Ts", "ppm"}
_BRACKETED = re.compile(r"[(\[].*")


def is_surely_axis(name: str, position: int) -> bool:
    # pandas leaves its index without a name.
    return bool(_SURE.fullmatch(_words(name))) or (position == 0 and not name)


def is_index(name: str, values: Floats) -> bool:
    """Whether the name and the values are those of a column that only numbers the rows."""
    words = _words(name)
    return bool(_INDEX.fullmatch(words) or (_COUNTER.fullmatch(words) and counts(values)))


def may_be_clock(name: str) -> bool:
    """Whether the whole name is a time's. `T` and `t (°C)` are more often temperatures."""
    words = _words(name)
    if words != "t":
        return bool(_CLOCK.fullmatch(words)) and not _is_quantity(name)
    unit = _words(re.sub(r"[(\[]", " ", name))[1:].strip()
    return bool(_BARE_UNIT.fullmatch(unit)) if unit else "t" in name


def names_an_axis(name: str, values: Floats, leads: bool) -> bool:
    """Whether the whole name, unit aside, is that of an axis, and the values agree.

    A column `leads` if nothing but an index stands before it.
    """
    if is_index(name, values) or (may_be_clock(name) and rises(values)):
        return True
    if not leads or _is_quantity(name):
        return False
    words = _words(name)
    if _PLAIN_COUNTER.fullmatch(words):
        return rises(values) and are_whole(values) and never_pauses(values)
    if _BARE_UNIT.fullmatch(words):
        return rises(values)
    return bool(_SPECTRUM.fullmatch(words)) and len(values) > 2 and runs_one_way(values)


def hints_at_an_axis(name: str, values: Floats, leads: bool) -> bool:
    """Whether a part of the name is that of an axis, as in `lap time`, and the values agree."""
    words = _words(name)
    if _is_quantity(name):
        return False
    if _COUNTER.fullmatch(words):
        return rises(values) and are_whole(values) and (leads or is_even_ramp(values))
    is_rate = re.search(r"/\s*(s|min|h)\W*$", name)  # a speed in m/s is no time
    if (_LIKE_A_TIME.fullmatch(words) and not is_rate) or (leads and words == "t"):
        return rises(values)
    return bool(leads and _LIKE_A_SPECTRUM.fullmatch(words)) and runs_one_way(values)


def is_axis_word(name: str) -> bool:
    """Whether a cell could head an axis, whatever stands below it."""
    patterns = (_SURE, _CLOCK, _SPECTRUM, _COUNTER, _LIKE_A_TIME)
    words = _words(name)
    return words == "x" or any(pattern.fullmatch(words) for pattern in patterns)


def is_calendar_word(name: str) -> bool:
    """Whether text with digits under this name, such as `Okt 24`, is a date or a time."""
    words = _words(name)
    return bool(_SURE.fullmatch(words) or _CLOCK.fullmatch(words) or _PERIOD.fullmatch(words))


def _is_quantity(name: str) -> bool:
    return _BRACKETED.sub("", name).strip() in _NEVER_AXES


def _words(name: str) -> str:
    name = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", _BRACKETED.sub("", name))  # elapsedTime
    return " ".join(re.findall(r"[^\W_]+", name.casefold()))
