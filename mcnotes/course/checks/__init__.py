"""What an exercise file imports to state its checks and typical mistakes."""

from mcgrade.checks import *  # noqa: F403
from mcgrade.checks import __all__ as __all__
