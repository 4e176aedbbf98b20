"""timed.py SIMULATOR SCRIPT [ARGUMENT]...

Runs one of PyNN's examples unchanged, and then prints a line of JSON with its rates and processor seconds.
Both simulators finish building on the first step, so that step is timed apart from the others.
"""

import contextlib
import importlib
import itertools
import json
import runpy
import sys
import time
from typing import Any


def main() -> None:
    name, script, *arguments = sys.argv[1:]
    sim: Any = importlib.import_module("hebbsim.pynn" if name == "hebbsim" else f"pyNN.{name}")
    sys.modules[f"pyNN.{name}"] = sim
    setup, run = sim.setup, sim.run
    moments = []

    def timed_setup(*given: Any, **named: Any) -> Any:
        moments.append(time.process_time())
        return setup(*given, **named)

    def timed_run(duration: float) -> None:
        for ms in sim.get_time_step(), duration - sim.get_time_step():
            moments.append(time.process_time())
            run(ms)
        moments.append(time.process_time())

    # brunel.py takes its rates from 50 cells, too few to compare two runs by. So it is given them all.
    sim.Population.sample = lambda population, size: population
    sim.setup, sim.run = timed_setup, timed_run
    sys.argv = [script, name, *arguments]
    with contextlib.redirect_stdout(sys.stderr):
        found = runpy.run_path(script, run_name="__main__")
    rates = [
        found[f"{kind}_rate"] if "E_rate" in found else found[f"{kind}_count"] * 1000 / found["tstop"]
        for kind in "EI"
    ]
    script_seconds, first_step, others = (end - start for start, end in itertools.pairwise(moments))
    print(json.dumps({"rates": rates, "script": script_seconds, "first_step": first_step, "steps": others}))


if __name__ == "__main__":
    main()
