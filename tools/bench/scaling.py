"""hebbsim beside itself: on more cores, with recording, and at other sizes."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from bench.figures import ratios
from bench.harness import Bench, one_core, stepping_seconds
from bench.limits import Beside, inner_loop
from bench.workloads import Runner, Turn, chain_run, compound_trials, trial_count


def halves_apart(bench: Bench, primitives: int, *settings: str) -> Runner:
    """The slower of two unconnected runs at once, each of half the size: what two cores allow."""
    halves = [
        chain_run(replace(bench, folder=bench.folder / name), primitives // 2, *settings)
        for name in ("first-half", "second-half")
    ]

    def turn() -> Turn:
        with ThreadPoolExecutor(len(halves)) as pool:
            running = [pool.submit(half) for half in halves]
        return max((half.result() for half in running), key=lambda found: found.seconds)

    return turn


def scaling(bench: Bench) -> None:
    """Two cores beside one, and the cost of recording, at 10,001 primitives."""
    steps = "steps=45"
    runners = {
        "threads": chain_run(bench, 10_001, steps, threads=2),
        "one": chain_run(bench, 10_001, steps),
        "recording": chain_run(bench, 10_001, steps, "record.activity=true"),
        "ranks": chain_run(bench, 10_001, steps, ranks=2),
        "apart": halves_apart(bench, 10_001, steps),
    }
    # A turn is short, and varies by more than the targets' margins, so it takes many to fix a median.
    found = bench.take_turns(runners, 10 * bench.turns + 1)
    seconds = {name: [turn.seconds for turn in turns] for name, turns in found.items()}
    bench.note("events a second on one core", [turn.event_rate for turn in found["one"]])
    bench.note("two threads over one", ratios(seconds["one"], seconds["threads"]))
    bench.note("two ranks over one", ratios(seconds["one"], seconds["ranks"]))
    bench.note("two halves apart over one", ratios(seconds["one"], seconds["apart"]))
    bench.note("cost of recording, %", [100 * (r - 1) for r in ratios(seconds["recording"], seconds["one"])])


def size(bench: Bench) -> None:
    """The cost of an event among 1,000,001 busy primitives, beside 10,001, over the same steps."""
    steps = "steps=12"
    large, small = Beside(chain_run(bench, 1_000_001, steps), inner_loop()), chain_run(bench, 10_001, steps)

    def small_cost() -> float:
        return sum(1 / small().event_rate for _ in range(4)) / 4

    # The small network is done in a moment, so it runs several times on both sides of each large turn.
    with one_core():
        around, turns = [small_cost()], []
        for _ in range(bench.long_turns):
            turns.append(large())
            around.append(small_cost())
    small_costs = [(around[turn] + around[turn + 1]) / 2 for turn in range(len(turns))]
    growth = ratios([1 / turn.event_rate for turn in turns], small_costs)
    bench.note("hebbsim: events a second", [turn.event_rate for turn in turns])
    bench.note("events a second at 10,001", [1 / cost for cost in small_costs])
    bench.note("growth of an event's cost, %", [100 * (ratio - 1) for ratio in growth])
    large.note_share(bench, turns)


def trials(bench: Bench) -> None:
    """Trials of the three-primitive network, on two cores beside one."""
    found = bench.take_turns(
        {"two": compound_trials(bench, 2), "one": compound_trials(bench)}, bench.long_turns
    )
    rates = {name: [trial_count(bench) / turn.seconds for turn in turns] for name, turns in found.items()}
    bench.note("trials a second on one core", rates["one"])
    bench.note("two threads over one", ratios(rates["two"], rates["one"]))


def rest(bench: Bench) -> None:
    """One compound firing among a million resting primitives, beside the same among a thousand."""

    def microseconds(primitives: int) -> float:
        found = bench.run("million/one-compound.cfg", f"network.primitives={primitives}", "steps=30000")
        if found["spikes"] < 100 * found["steps"]:
            raise SystemExit("the compound did not go on firing")
        return float(1e6 * stepping_seconds(found) / found["steps"])

    found = bench.take_turns({"many": lambda: microseconds(1_000_001), "few": lambda: microseconds(1001)})
    bench.note("microseconds a step", found["many"])
    bench.note("over a step among 1,001", ratios(found["many"], found["few"]))
