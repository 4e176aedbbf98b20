"""hebbsim's peak memory."""

from bench.harness import BENCHMARK, MILLION, Bench
from bench.workloads import PRIMITIVES, chain_run


def memory(bench: Bench) -> None:
    """Peak memory: against the number of steps and of ranks, and with learning."""
    for steps in (50, 250):
        found = bench.run(BENCHMARK, bench.sized(4001), "record.spikes=true", f"steps={steps}", ranks=2)
        bench.note(f"recording spikes for {steps} steps, MB", [found["peak_bytes"] / 1e6])
    million = bench.sized(1_000_001)
    for ranks in (1, 2, 4):
        found, sized = (
            bench.run(MILLION, million, "steps=2", ranks=ranks),
            bench.check(MILLION, million, ranks=ranks),
        )
        bench.note(f"a million on {ranks}, MB a rank", [found["peak_bytes_per_rank"] / 1e6])
        bench.note(f"a million on {ranks}, MB a rank by check", [sized["bytes_per_rank"] / 1e6])
    firsts = range(0, bench.size(1_000_001) - 2, 10_000)
    compounds = ",".join(f'{{primitives="{first}-{first + 2}"}}' for first in firsts)
    training = f"training={{steps=30; presentations=({compounds})}}"
    found = bench.run(MILLION, million, "stimuli=()", "learning={}", training, "steps=3000", ranks=2)
    bench.note("training 100 compounds, MB", [found["peak_bytes"] / 1e6])
    learned = chain_run(bench, PRIMITIVES // 10, "learning={}", "steps=3")()
    bench.note("bytes of a learned synapse", [learned.bytes_per_synapse])
