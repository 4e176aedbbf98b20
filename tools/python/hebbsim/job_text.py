"""Python values in the syntax of a job file."""

import math
import os
import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from .errors import BadInputError

NAME = re.compile(r"[A-Za-z][-\w]*", re.ASCII)
ESCAPES = {code: f"\\x{code:02x}" for code in range(1, 32)} | {ord('"'): '\\"', ord("\\"): "\\\\"}


def value_text(value: Any, key: str) -> str:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int) or (isinstance(value, float) and math.isfinite(value)):
        return repr(value)
    if isinstance(value, str | os.PathLike):
        return f'"{os.fsdecode(value).translate(ESCAPES)}"'
    if isinstance(value, Mapping):
        return f"{{ {keys_text(value)} }}"
    if isinstance(value, Iterable) and not isinstance(value, bytes):
        return f"({', '.join([value_text(item, key) for item in value])})"
    raise BadInputError(f"{key} is {value!r:.60}; give a finite number, text, a list or a dict")


def keys_text(keys: Mapping[str, Any], separator: str = " ") -> str:
    """A key whose value is None is left out."""
    for key in keys:
        if not isinstance(key, str) or not NAME.fullmatch(key):
            raise BadInputError(f"{key!r:.60} cannot be a key; nest a dict for each part of a path")
    return separator.join(
        [f"{key} = {value_text(value, key)};" for key, value in keys.items() if value is not None]
    )


def settings_text(settings: Mapping[str, Any] | None) -> list[str]:
    """As for --set."""
    if not isinstance(settings, Mapping | None):
        raise BadInputError(f'settings are {settings!r:.60}; give a dict, such as {{"cell.threshold": 0.9}}')
    return [f"{key}={value_text(value, key)}" for key, value in (settings or {}).items()]
