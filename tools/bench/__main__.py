"""The command line of tools/benchmark."""

import argparse
import math
import os
import platform
import re
import shutil
import time
from pathlib import Path

import bench as package
from bench import cluster, isa, page
from bench.figures import Figures
from bench.harness import ROOT, Bench
from bench.model import Fabric
from bench.parts import PARTS


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


def above_zero(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise argparse.ArgumentTypeError("must be above 0")
    return float(text)


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="tools/benchmark",
        description=package.__doc__,
        epilog="parts:\n" + "\n".join(f"  {name:20}{part.summary}" for name, part in PARTS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("parts", nargs="*", metavar="PART", help='default all; "peers" is all of peers/..., and so on')
    add("--turns", type=positive, default=5, help="of most parts; long ones take fewer, and short ones more")
    add("--output", type=Path, default=ROOT / "docs", help="the folder for the figures, page and plots")
    add("--folder", type=Path, default=ROOT / "runs", help="on the disk to measure; needs 5 GB")
    add("--keep", action="store_true", help="keep Brian2's programs in that folder, and use those kept")
    add("--shrink", type=positive, default=1, help="divide the sizes by this, to try the tool out")
    instead = parser.add_mutually_exclusive_group().add_argument
    instead("--redraw", action="store_true", help="measure nothing; rewrite the page from the saved figures")
    instead("--cluster", type=Path, metavar="DIR", help="lay the runs of scaling.sbatch over the projection")
    add("--latency", type=above_zero, default=Fabric.latency, help="of that cluster, in seconds")
    add(
        "--bandwidth",
        type=above_zero,
        default=Fabric.bandwidth,
        help="of one of its ranks, in bytes a second",
    )
    options = parser.parse_args()
    if options.parts and (options.redraw or options.cluster):
        parser.error("--redraw and --cluster measure nothing, so they take no parts")
    chosen = []
    for word in options.parts:
        named = [name for name in PARTS if word in (name, name.split("/")[0])]
        if not named:
            parser.error(f'unknown part "{word}"; choose from {", ".join(PARTS)}')
        chosen += named
    options.parts = chosen or list(PARTS)
    if options.shrink > 1 and options.output.resolve() == ROOT / "docs":
        parser.error("the figures of --shrink would be mislabelled in the manual; give --output too")
    return options


def describe_machine() -> str:
    models = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return f"{models[0] if models else platform.machine()}, {os.cpu_count()} cores"


def measure(options: argparse.Namespace, figures: Figures, path: Path) -> None:
    instructions = isa.TITLES[isa.chosen()]
    if set(options.parts) == PARTS.keys():
        figures.parts.clear()
        figures.splits.clear()
    elif figures.facts.get(isa.FACT, instructions) != instructions:
        raise SystemExit(
            f"{path} has figures for {figures.facts[isa.FACT]}, and these would be for {instructions}; "
            "measure all the parts, or give another --output"
        )
    folder = options.folder.resolve() / f"benchmark-{'kept' if options.keep else os.getpid()}"
    folder.mkdir(parents=True, exist_ok=True)
    try:
        for name in options.parts:
            print(f"{name}: {PARTS[name].summary}", flush=True)
            start, figures.parts[name] = time.monotonic(), {}
            bench = Bench(folder, options.turns, options.shrink, name, figures)
            try:
                PARTS[name].measure(bench)
            finally:
                shutil.rmtree(bench.scratch())
            print(f"  ({time.monotonic() - start:.0f} s)", flush=True)
            figures.facts |= {"Machine": describe_machine(), isa.FACT: instructions}
            figures.save(path)
    finally:
        if not options.keep:
            shutil.rmtree(folder)


def main() -> None:
    options = parse()
    path = options.output / "performance.json"
    figures = Figures.load(path)
    if options.cluster:
        cluster.overlay(figures, Fabric(options.latency, options.bandwidth), options.cluster)
        return
    if not options.redraw:
        options.output.mkdir(parents=True, exist_ok=True)
        measure(options, figures, path)
    elif not figures.parts:
        raise SystemExit(f"{path} has no figures; measure some first")
    page.write(figures, options.output)
    print(f"Wrote {options.output / 'performance.md'}")


if __name__ == "__main__":
    main()
