"""From the options that a user passes to objects, and what goes with what."""

from .entry import DEFAULTS, VARIANTS, checked_alone, checked_settings
from .rules import check_combination, described, is_guaranteed
