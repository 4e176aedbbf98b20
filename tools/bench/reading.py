"""How the time to read input grows with its size."""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import h5py
import numpy as np

from bench.harness import Bench, ask

GROWTH = "ten times the size, over once"
CELLS = 300_000


def job_with(folder: Path, primitives: int, network: str) -> Path:
    (folder / "job.cfg").write_text(f"network = {{ primitives = {primitives}; {network} }};\n")
    return folder / "job.cfg"


def listed_compounds(folder: Path, count: int) -> Path:
    compounds = ",\n".join(f"[{2 * i}, {2 * i + 1}, {2 * i + 2}]" for i in range(count))
    return job_with(folder, 2 * count + 1, f'wiring = {{ rule = "pairwise"; }}; compounds = ({compounds});')


def csv_compounds(folder: Path, count: int) -> Path:
    (folder / "in.csv").write_text("".join(f"{2 * i},{2 * i + 1},{2 * i + 2}\n" for i in range(count)))
    return job_with(folder, 2 * count + 1, 'wiring = { rule = "pairwise"; }; compounds = "in.csv";')


def csv_synapses(folder: Path, count: int) -> Path:
    rows = "".join(f"{i % CELLS},{7 * i % CELLS},0.{i % 1000}\n" for i in range(count))
    (folder / "in.csv").write_text("source,target,weight\n" + rows)
    return job_with(folder, CELLS // 150, 'wiring = { rule = "file"; path = "in.csv"; };')


def sonata_synapses(folder: Path, count: int) -> Path:
    rows = np.arange(count)
    with h5py.File(folder / "in.h5", "w") as file:
        edges = file.create_group("edges/cells")
        edges["source_node_id"], edges["target_node_id"] = rows % CELLS, 7 * rows % CELLS
        edges["0/syn_weight"] = rows % 1000 / 1000
    return job_with(folder, CELLS // 150, 'wiring = { rule = "file"; path = "in.h5"; };')


# How each is written, and its smaller size.
INPUTS: dict[str, tuple[Callable[[Path, int], Path], int]] = {
    "A job that lists compounds": (listed_compounds, 50_000),
    "Compounds as CSV": (csv_compounds, 100_000),
    "Synapses as CSV": (csv_synapses, 400_000),
    "Synapses as SONATA": (sonata_synapses, 4_000_000),
}


def seconds_to_check(job: Path) -> float:
    start = time.monotonic()
    ask("check", job)
    return time.monotonic() - start


def reading(bench: Bench) -> None:
    """`hebbsim check` on a job, on CSV files and on a SONATA file, at ten times the size beside once."""
    folders = {factor: bench.folder / f"input-{factor}" for factor in (10, 1)}
    for name, (write, count) in INPUTS.items():
        for folder in folders.values():
            folder.mkdir(exist_ok=True)
        jobs = [write(folder, factor * max(1, count // bench.shrink)) for factor, folder in folders.items()]
        bench.ratio(f"{name}: {GROWTH}", *(partial(seconds_to_check, job) for job in jobs))
