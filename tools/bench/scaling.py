"""hebbsim beside itself: with recording, at other sizes, and in trials."""

from bench.figures import ratios
from bench.harness import Bench, stepping_seconds
from bench.limits import Beside, inner_loop
from bench.placement import one_core
from bench.workloads import chain_run, compound_trials


def scaling(bench: Bench) -> None:
    """The cost of recording activity, at 10,001 primitives."""
    steps = "steps=45"
    runners = {
        "plain": chain_run(bench, 10_001, steps),
        "recording": chain_run(bench, 10_001, steps, "record.activity=true"),
    }
    # A turn is short, and varies by more than the target's margin, so it takes many to fix a median.
    with one_core():
        found = bench.take_turns(runners, 6 * bench.turns + 1)
    plain, recording = ([turn.seconds for turn in turns] for turns in found.values())
    bench.note("events a second on one core", [turn.event_rate for turn in found["plain"]])
    bench.note("cost of recording, %", [100 * (ratio - 1) for ratio in ratios(recording, plain)])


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
    count = max(10, 10_000 // bench.shrink)
    found = bench.take_turns(
        {"two": compound_trials(bench, count, threads=2), "one": compound_trials(bench, count)},
        bench.long_turns,
    )
    rates = {name: [count / turn.seconds for turn in turns] for name, turns in found.items()}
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
