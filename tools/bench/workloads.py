"""The jobs that are timed, and what one turn of hebbsim at them gives."""

from collections.abc import Callable
from dataclasses import dataclass

from bench.harness import BENCHMARK, Bench, stepping_seconds

PRIMITIVES = 2001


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
    other_seconds: float = 0  # of hebbsim's last checkpoint, or of steps that NEST takes to settle
    support: int = 0  # in the calculus, how many cells of the area ever fired

    @property
    def seconds_in_all(self) -> float:
        return self.seconds_to_start + self.seconds + self.other_seconds

    @property
    def event_rate(self) -> float:
        return self.firing_rate * self.synapses_per_cell * self.cell_steps / self.seconds


Runner = Callable[[], Turn]


def held_to(instructions: str) -> list[str]:
    return ["env", f"HEBBSIM_ISA={instructions}"] if instructions else []


def job_run(bench: Bench, job: str, *settings: str, instructions: str = "") -> Runner:
    """Its seconds in all are those of the whole command."""
    network = bench.check(job, *settings)

    def turn() -> Turn:
        found = bench.run(job, *settings, via=held_to(instructions))
        seconds, cell_steps = stepping_seconds(found), network["cells"] * found["steps"]
        return Turn(
            firing_rate=found["spikes"] / cell_steps,
            synapses_per_cell=network["synapses"] / network["cells"],
            cell_steps=cell_steps,
            seconds=seconds,
            seconds_to_start=found["wall_seconds"] - seconds - found["seconds"]["checkpoints"],
            peak_bytes=found["peak_bytes"],
            bytes_per_synapse=found["stored_synapse_bytes"] / network["synapses"],
            other_seconds=found["seconds"]["checkpoints"],
        )

    return turn


def chain_run(bench: Bench, primitives: int, *settings: str) -> Runner:
    """The benchmark network at some length."""
    return job_run(bench, BENCHMARK, bench.sized(primitives), *settings)


def trials_run(bench: Bench, job: str, *settings: str, instructions: str = "", threads: int = 1) -> Runner:
    """A study. Its seconds include the drawing of each trial's network."""
    network = bench.check(job, *settings)

    def turn() -> Turn:
        found = bench.run(job, *settings, command="trials", threads=threads, via=held_to(instructions))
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


def compound_trials(bench: Bench, count: int, instructions: str = "", threads: int = 1) -> Runner:
    """Two of three primitives are stimulated, and ignite the third."""
    cases = f'trials={{count={count}; cases=({{name="pair"; members=2; expect="compound"}})}}'
    return trials_run(
        bench,
        BENCHMARK,
        "network.primitives=3",
        "steps=40",
        cases,
        instructions=instructions,
        threads=threads,
    )
