"""Writes a hebbsim job on a chain as a Brian2 standalone project, which rivals.py compiles.

The program prints what probe.h says. Of the formulations that were tried, each here is the fastest.
"""

import argparse
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import brian2
import h5py
import numpy as np

Job = dict[str, Any]
SIGNS = ("excitatory", "inhibitory")

CELL = """
a : 1
f : 1
fired : boolean
inhibitory : boolean (constant)
stimulated : boolean (constant)
first_target : integer (constant)
target_count : integer (constant)
"""

# Spikes add straight to `a`, which is clamped when it is next read. So one pass with no branch does it all.
UPDATE = """
held = clip(a, 0, 1)
fired = held - f > threshold
a = int(not fired) * retention * held
f = clip(f - recovery_rate + int(fired) * (fatigue_rate + recovery_rate), 0, 1)
"""


class Chain:
    """The cells of some unconnected copies of the job's chain."""

    def __init__(self, job: Job, copies: int, variables: str = "", update: str = UPDATE) -> None:
        network, stimulus = job["network"], job["stimuli"][0]
        self.size, length = network["cells_per_primitive"], network["primitives"]
        self.wiring, self.weights = network["wiring"], network["weights"]
        constants = {**job["cell"], **job.get("learning", {})}
        self.cells = brian2.NeuronGroup(
            copies * length * self.size, CELL + variables, threshold="fired", reset="", namespace=constants
        )
        self.cells.inhibitory = f"rand() >= {network['excitatory_share']}"
        copy, primitive = np.divmod(np.arange(len(self.cells)) // self.size, length)
        reach = 2 - primitive % 2
        first, end = np.maximum(primitive - reach, 0), np.minimum(primitive + reach + 1, length)
        self.cells.first_target = (copy * length + first) * self.size
        self.cells.target_count = (end - first) * self.size
        chosen = stimulus["primitives"]
        self.cells.stimulated = np.isin(primitive, range(length) if chosen == "all" else chosen)
        is_on = f"t_in_timesteps < {stimulus['steps']} and stimulated and rand() < {stimulus['probability']}"
        self.cells.run_regularly(f"a += 1000 * int({is_on})", order=0)
        self.cells.run_regularly(update, order=1)
        self.synapses: list[Any] = []

    def add_synapses(self, variables: str, on_spike: str) -> Any:
        # One delay for all spares the queue a look-up for each event.
        synapses = brian2.Synapses(self.cells, self.cells, variables, on_pre=on_spike, delay=0 * brian2.ms)
        self.synapses.append(synapses)
        return synapses

    def connect(self, synapses: Any, signs: tuple[str, ...], classes: tuple[str, ...]) -> None:
        """Draws the connections of some classes from the cells of some signs, in order of sender."""
        chances = {
            "within": self.wiring["within"] / (self.size - 1),
            "related": self.wiring["related"] / self.size,
        }
        most = max(chances[name] for name in classes)
        tests = {"within": f"k // {self.size} == i // {self.size} and k != i"}
        tests["related"] = f"k // {self.size} != i // {self.size}"
        kept = " or ".join(
            f"({tests[name]}" + (f" and rand() < {chances[name] / most})" if chances[name] < most else ")")
            for name in classes
        )
        first, count = "first_target_pre", "target_count_pre"
        if classes == ("within",):
            first, count = f"i // {self.size} * {self.size}", str(self.size)
        if signs != SIGNS:
            count += " * int(inhibitory_pre)" if signs == ("inhibitory",) else " * int(not inhibitory_pre)"
        synapses.connect(j=f"k for k in sample({first}, {first} + {count}, p={most}) if {kept}")

    def first_weight(self, sign: str) -> str:
        """An expression for the weight of a synapse."""
        within, related = (self.weights[name][sign] for name in ("within", "related"))
        return f"({related} + {within - related} * int(i // {self.size} == j // {self.size}))"


def shared(job: Job, copies: int) -> Chain:
    """No weight is stored: there is one set of synapses for each value."""
    chain = Chain(job, copies)
    for sign in SIGNS:
        by_class = {name: chain.weights[name][sign] for name in ("within", "related")}
        for weight in dict.fromkeys(by_class.values()):
            synapses = chain.add_synapses("w : 1 (shared, constant)", "a_post += w")
            chain.connect(synapses, (sign,), tuple(name for name in by_class if by_class[name] == weight))
            synapses.w = weight
    return chain


def imported(job: Job, copies: int) -> Chain:
    """The edges of hebbsim's own file, each with its weight."""
    chain = Chain(job, copies)
    with h5py.File(chain.wiring["path"]) as file:
        edges = file["edges/cells"]
        senders, receivers = (edges[f"{end}_node_id"].astype(np.int32)[:] for end in ("source", "target"))
        weights = edges["0/syn_weight"].astype(np.float32)[:]
    order = np.argsort(senders, kind="stable")  # so that a spike's synapses lie side by side
    synapses = chain.add_synapses("w : 1 (constant)", "a_post += w")
    synapses.connect(i=senders[order], j=receivers[order])
    synapses.w = weights[order]
    return chain


def learning(job: Job, copies: int) -> Chain:
    """Post-not-pre as it is written. With a third of the cells firing, a sweep beats an on_post pathway."""
    lesson = "pull = rate * int(fired)\ngoal = int(fired) - int(inhibitory)"
    chain = Chain(job, copies, "pull : 1\ngoal : 1", UPDATE + lesson)
    synapses = chain.add_synapses("w : 1", "a_post += w")
    chain.connect(synapses, SIGNS, ("within", "related"))
    synapses.w = " + ".join(
        f"int({test}inhibitory_pre) * {chain.first_weight(sign)}"
        for sign, test in zip(SIGNS, ("not ", ""), strict=True)
    )
    synapses.run_regularly("w += pull_post * (goal_pre - w)", when="end")
    return chain


def rescaled(job: Job, copies: int) -> Chain:
    """Post-not-pre by algebra, which touches only the synapses that carry a spike.

    Depression shrinks all of a cell's incoming weights (plus 1, if inhibitory) by one factor, so the cell
    keeps that as `scale`, and a synapse keeps u = w / scale. In single precision u overflows after some
    3,000 spikes of a cell, so a long run would have to pause and normalise it.
    """
    collect = "a += scale_then * arrived\narrived = 0"
    lesson = "scale_then = scale\nscale *= 1 - rate * int(fired)\ngain = rate * int(fired) / scale"
    chain = Chain(job, copies, "arrived : 1\nscale : 1\nscale_then : 1\ngain : 1", collect + UPDATE + lesson)
    chain.cells.scale = 1
    for offset, sign in enumerate(SIGNS):
        synapses = chain.add_synapses("u : 1", "arrived_post += u\nu += gain_post" + offset * "\na_post -= 1")
        chain.connect(synapses, (sign,), ("within", "related"))
        synapses.u = f"{offset} + {chain.first_weight(sign)}"
    return chain


FORMULATIONS: dict[str, Callable[[Job, int], Chain]] = {
    formulation.__name__: formulation for formulation in (shared, imported, learning, rescaled)
}


def tune() -> None:
    brian2.set_device("cpp_standalone", build_on_run=False)
    brian2.prefs.core.default_float_dtype = np.float32
    brian2.prefs.codegen.cpp.extra_compile_args_gcc = ["-w", "-O3", "-ffast-math"]  # rivals.py adds -march
    brian2.prefs.codegen.cpp.extra_link_args = ["-ffast-math"]  # flushes denormal numbers to zero
    brian2.prefs.codegen.cpp.include_dirs += [str(Path(__file__).resolve().parents[1])]
    brian2.prefs.codegen.cpp.headers += ['"probe.h"']


def build(cells: Any, synapses: list[Any], steps: int, folder: Path, epilogue: str = "") -> None:
    """The epilogue is C++ that prints further figures."""
    device, monitor = brian2.get_device(), brian2.SpikeMonitor(cells, record=False)

    def count(item: Any) -> str:
        return f"{device.get_array_name(item.variables['N'])}[0]"

    totals = f"{len(cells)}, {' + '.join(map(count, synapses))}, {count(monitor)}"
    device.insert_code("before_network_run", "const double first_step_at = probe_seconds();")
    # Leaving here spares it writing every array to the disk.
    device.insert_code("after_network_run", f"probe_report({totals}, first_step_at); {epilogue} exit(0);")
    brian2.Network(cells, *synapses, monitor).run(steps * brian2.defaultclock.dt, namespace={})
    device.build(directory=str(folder), compile=False, run=False)


def write_as_asked(write: Callable[[Job, Path], None], description: str) -> None:
    """The command line of the scripts that take just a job and a folder."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("job", type=json.loads, help="as in a run's /job_json")
    parser.add_argument("folder", type=Path)
    options = parser.parse_args()
    tune()
    write(options.job, options.folder)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("job", type=json.loads, help="as in a run's /job_json")
    parser.add_argument("formulation", choices=FORMULATIONS)
    parser.add_argument("copies", type=int)
    parser.add_argument("folder", type=Path)
    options = parser.parse_args()
    tune()
    chain = FORMULATIONS[options.formulation](options.job, options.copies)
    build(chain.cells, chain.synapses, options.job["steps"], options.folder)


if __name__ == "__main__":
    main()
