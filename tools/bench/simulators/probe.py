"""What probe.h prints, for the peers that run in Python."""

import json
import re
import time
from pathlib import Path


def report(cells: int, synapses: int, spikes: int, first_step_at: float, **others: float) -> None:
    """To be called when the last step is done. Any `settling_seconds` are not counted among the steps'."""
    seconds = time.monotonic() - first_step_at - others.get("settling_seconds", 0)
    peak = 1024 * int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])
    totals = {"cells": cells, "synapses": synapses, "spikes": spikes, "peak_bytes": peak}
    print(json.dumps({**totals, "first_step_at": first_step_at, "seconds": seconds, **others}))
