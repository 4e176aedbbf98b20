"""Named columns of equal length."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import pandas  # type: ignore[import-untyped, unused-ignore]

Array = NDArray[Any]


class Table(dict[str, Array]):
    """A dict of NumPy arrays, one for each column."""

    @property
    def rows(self) -> int:
        return len(next(iter(self.values()), ()))

    def where(self, chosen: Array) -> "Table":
        """The rows that a mask, or an array of row numbers, picks."""
        return Table({name: column[chosen] for name, column in self.items()})

    def to_pandas(self) -> "pandas.DataFrame":
        try:
            import pandas
        except ImportError:
            raise ImportError('frames need pandas; run "pip install pandas", or use the arrays') from None
        return pandas.DataFrame(dict(self))


def join(blocks: Iterable[Table], names: Sequence[str]) -> Table:
    """Blocks of whole numbers, one after another. There may be none."""
    parts = [Table({name: np.empty(0, np.int64) for name in names}), *blocks]
    return Table({name: np.concatenate([part[name] for part in parts]) for name in names})


def flatten(record: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Names the members of a summary as `hebbsim report --csv` does."""
    flat: dict[str, Any] = {}
    for name, value in record.items():
        if isinstance(value, dict):
            flat |= flatten(value, f"{prefix}{name}.")
        elif name.endswith("_interval") and isinstance(value, list) and len(value) == 2:
            stem = prefix + name.removesuffix("_interval")
            flat[f"{stem}_low"], flat[f"{stem}_high"] = value
        else:
            flat[prefix + name] = value
    return flat


def column_of(values: Sequence[Any]) -> Array:
    """Numbers, with NaN for those that are missing; or else objects, so that names and lists stay whole."""
    if all(value is None or isinstance(value, int | float) for value in values):
        return np.array([np.nan if value is None else value for value in values])
    return np.fromiter(values, object, len(values))


def from_records(records: Iterable[Mapping[str, Any]]) -> Table:
    rows = [flatten(record) for record in records]
    names = dict.fromkeys(name for row in rows for name in row)
    return Table({name: column_of([row.get(name) for row in rows]) for name in names})
