"""The jobs that are timed, and what one turn of hebbsim at them gives."""

from collections.abc import Callable
from dataclasses import dataclass

from bench.harness import BENCHMARK, Bench, stepping_seconds

PRIMITIVES = 2001
TRIALS = 10_000


@dataclass(frozen=True)
class Turn:
    """One run of one simulator."""

    firing_rate: float  # the share of the cells that fire on a step
    synapses_per_cell: float
    cell_steps: float  # cells, times steps, times trials
    seconds: float  # of those steps
    seconds_to_start: float  # from the launch to the first step
    peak_bytes: float
    bytes_per_synapse: float = 0  # of hebbsim's stored wiring

    @property
    def event_rate(self) -> float:
        return self.firing_rate * self.synapses_per_cell * self.cell_steps / self.seconds


Runner = Callable[[], Turn]


def chain_run(bench: Bench, primitives: int, *settings: str, ranks: int = 1, threads: int = 1) -> Runner:
    """The benchmark network at some length."""
    size = bench.sized(primitives)
    network = bench.check(BENCHMARK, size)

    def turn() -> Turn:
        found = bench.run(BENCHMARK, size, *settings, ranks=ranks, threads=threads)
        seconds, cell_steps = stepping_seconds(found), network["cells"] * found["steps"]
        return Turn(
            firing_rate=found["spikes"] / cell_steps,
            synapses_per_cell=network["synapses"] / network["cells"],
            cell_steps=cell_steps,
            seconds=seconds,
            seconds_to_start=found["wall_seconds"] - seconds - found["seconds"]["checkpoints"],
            peak_bytes=found["peak_bytes"],
            bytes_per_synapse=found["stored_synapse_bytes"] / network["synapses"],
        )

    return turn


def trials_run(bench: Bench, job: str, *settings: str, threads: int = 1) -> Runner:
    """A study. Its seconds include the drawing of each trial's network."""
    network = bench.check(job, *settings)

    def turn() -> Turn:
        found = bench.run(job, *settings, command="trials", threads=threads)
        cell_steps = network["cells"] * found["steps"] * found["trials"]
        return Turn(
            firing_rate=found["spikes"] / cell_steps,
            synapses_per_cell=network["synapses"] / network["cells"],
            cell_steps=cell_steps,
            seconds=found["launch_seconds"],
            seconds_to_start=found["wall_seconds"] - found["launch_seconds"],
            peak_bytes=found["peak_bytes_per_rank"],
        )

    return turn


def trial_count(bench: Bench) -> int:
    return max(10, TRIALS // bench.shrink)


def compound_trials(bench: Bench, threads: int = 1) -> Runner:
    """Two of three primitives are stimulated, and ignite the third."""
    cases = f'trials={{count={trial_count(bench)}; cases=({{name="pair"; members=2; expect="compound"}})}}'
    return trials_run(bench, BENCHMARK, "network.primitives=3", "steps=40", cases, threads=threads)
