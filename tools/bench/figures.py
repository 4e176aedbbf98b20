"""What was measured: for each part, named series with one value for each turn. Kept as JSON."""

import json
import math
import statistics
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

NOT_MEASURED = "not measured"


def show(value: float) -> str:
    """Three significant digits: 0.0123, 1,230 or 1.23e9."""
    rounded = float(f"{value:.3g}")
    if rounded == 0:
        return "0"
    exponent = math.floor(math.log10(abs(rounded)))
    if -3 <= exponent < 6:
        return f"{rounded:,.{max(0, 2 - exponent)}f}"
    return f"{rounded / 10.0**exponent:.2f}e{exponent}"


def spread(values: Sequence[float]) -> str:
    """The median and the range."""
    middle, least, most = map(show, (statistics.median(values), min(values), max(values)))
    return middle if least == most else f"{middle} ({least} to {most})"


def ratios(above: Sequence[float], below: Sequence[float]) -> list[float]:
    """Turn by turn, so that a slow minute of the machine cancels."""
    return [a / b for a, b in zip(above, below, strict=True)]


@dataclass
class Figures:
    parts: dict[str, dict[str, list[float]]] = field(default_factory=dict)
    facts: dict[str, str] = field(default_factory=dict)  # the machine, and versions
    splits: dict[str, list[dict[str, Any]]] = field(default_factory=dict)  # the partitions to project

    @classmethod
    def load(cls, path: Path) -> "Figures":
        if not path.exists():
            return cls()
        try:
            return cls(**json.loads(path.read_text()))
        except (TypeError, ValueError) as error:
            raise SystemExit(f"{path} does not hold the benchmark's figures ({error}); remove it") from None

    def save(self, path: Path) -> None:
        path.write_text(json.dumps(asdict(self), indent=1) + "\n")

    def series(self, part: str, label: str) -> list[float]:
        """Empty if it has not been measured."""
        return self.parts.get(part, {}).get(label, [])

    def median(self, part: str, label: str) -> float:
        return statistics.median(self.parts[part][label])

    def middle(self, part: str, label: str) -> str:
        """A cell without the range."""
        return show(self.median(part, label)) if self.series(part, label) else NOT_MEASURED

    def cell(self, part: str, label: str, missing: str = NOT_MEASURED) -> str:
        values = self.series(part, label)
        return spread(values) if values else missing
