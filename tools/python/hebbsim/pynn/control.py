"""PyNN's functions."""

import math
import os
from typing import Any

from pyNN import common
from pyNN.connectors import FixedProbabilityConnector

from . import cells, simulator
from .populations import Population
from .projections import Projection
from .ranks import num_processes, rank
from .simulator import state
from .synapses import StaticSynapse

__all__ = [
    "connect",
    "create",
    "end",
    "get_current_time",
    "get_max_delay",
    "get_min_delay",
    "get_time_step",
    "initialize",
    "list_standard_models",
    "num_processes",
    "rank",
    "record",
    "record_gsyn",
    "record_v",
    "reset",
    "run",
    "run_for",
    "run_until",
    "save",
    "setup",
]


def setup(timestep: float = 0.1, min_delay: Any = "auto", **extra_params: Any) -> int:
    """Starts an empty network, and gives the rank. `rng_seed` decides all that the engine draws."""
    common.setup(timestep, min_delay, **extra_params)
    if not 0 < timestep < math.inf:
        raise ValueError(f"timestep is {timestep}; give a time in ms above 0")
    max_delay, seed = extra_params.get("max_delay", "auto"), int(extra_params.get("rng_seed", 1))
    state.clear(float(timestep), min_delay, max_delay, seed)
    if extra_params.get("spike_precision", "on_grid") != "on_grid":
        simulator.warn_of_rounding("spike_precision is ignored, since every spike is at the end of a step")
    return rank()


def end(compatible_output: bool = True) -> None:
    """Writes the files that were named to `record`."""
    for population, variables, filename in state.write_on_end:
        population.write_data(filename, variables)
    state.write_on_end = []


def save(folder: str | os.PathLike[str], duration: float, *, force: bool = False) -> None:
    """Saves the network as it is now, as a run that `hebbsim resume` takes on for `duration` more ms."""
    if not 0 < duration < math.inf:
        raise ValueError(f"duration is {duration}; give the ms that the saved run is to go on for")
    state.save(folder, duration, force)


def list_standard_models() -> list[str]:
    """The names of the cell types that are available."""
    return list(cells.__all__)


def record_v(source: Any, filename: str) -> None:
    record(["v"], source, filename)


def record_gsyn(source: Any, filename: str) -> None:
    record(["gsyn_exc", "gsyn_inh"], source, filename)


run, run_until = common.build_run(simulator)
run_for = run
reset = common.build_reset(simulator)
initialize = common.initialize
get_current_time, get_time_step, get_min_delay, get_max_delay, _, _ = common.build_state_queries(simulator)
create = common.build_create(Population)
connect = common.build_connect(Projection, FixedProbabilityConnector, StaticSynapse)
record = common.build_record(simulator)
