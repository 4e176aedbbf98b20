"""Writes the network of sparse.cfg as a Brian2 standalone project."""

from pathlib import Path

import brian2
from build_brian2 import SIGNS, UPDATE, Job, build, write_as_asked

CELL = "a : 1\nf : 1\nfired : boolean\ninhibitory : boolean (constant)"


def write(job: Job, folder: Path) -> None:
    network = job["network"]
    count = network["primitives"] * network["cells_per_primitive"]
    cells = brian2.NeuronGroup(count, CELL, threshold="fired", reset="", namespace=job["cell"])
    cells.inhibitory = f"rand() >= {network['excitatory_share']}"
    cells.run_regularly(f"a += 1000 * int(rand() < {job['spontaneous']['probability']})", order=0)
    cells.run_regularly(UPDATE, order=1)
    synapses = brian2.Synapses(cells, cells, "w : 1 (constant)", on_pre="a_post += w", delay=0 * brian2.ms)
    synapses.connect(j=f"k for k in sample(N_post, size={network['wiring']['connections']})")
    (least, most), (low, high) = (network["weights"]["unrelated"][sign] for sign in SIGNS)
    synapses.w = (
        f"{least} + {low - least} * int(inhibitory_pre)"
        f" + rand() * ({most - least} + {high - low - most + least} * int(inhibitory_pre))"
    )
    build(cells, [synapses], job["steps"], folder)


if __name__ == "__main__":
    write_as_asked(write, __doc__)
