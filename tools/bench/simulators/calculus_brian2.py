"""Writes the projection of jobs/calculus/projection.cfg as a Brian2 standalone project.

Brian2 cannot say "the k greatest", so a C++ function chooses the winners. The stimulus is the first k cells
of the one group. Learning is a second pathway over the rows that have just carried a spike, which are in
the cache, and so it needs no index of the synapses by target.
"""

from pathlib import Path

import brian2
from build_brian2 import Job, build, write_as_asked

# Ties go to the lowest id. It clears the totals for the next round.
CHOOSE = """
static int choose_winners(int k, int cells) {
    float *total = brian::_array_cells_total;
    std::vector<float> best(k);
    std::partial_sort_copy(total + k, total + cells, best.begin(), best.end(), std::greater<float>());
    const float least = best.back();
    int ties = std::count(best.begin(), best.end(), least);
    for (int i = k; i < cells; i++) {
        const bool wins = total[i] > least || (total[i] == least && ties-- > 0);
        brian::_array_cells_wins[i] = wins;
        brian::_array_cells_has_won[i] |= wins;
        total[i] = 0;
    }
    return 0;
}
"""


def write(job: Job, folder: Path) -> None:
    k, beta = job["cell"]["k"], job["learning"]["beta"]
    count = sum(population["cells"] for population in job["network"]["populations"])
    (probability,) = {fibre["probability"] for fibre in job["network"]["projections"]}
    choose = brian2.Function(None, arg_units=[1, 1], return_unit=1, stateless=False)
    choose.implementations.add_implementation(
        "cpp", CHOOSE, name="choose_winners", compiler_kwds={"headers": ["<algorithm>", "<functional>"]}
    )
    cells = brian2.NeuronGroup(
        count,
        "total : 1\nwins : boolean\nhas_won : boolean\nunused : 1 (shared)",
        threshold="wins",
        name="cells",
        namespace={"choose_winners": choose},
    )
    cells.wins = f"i < {k}"
    pathways = {"deliver": "total_post += w", "learn": f"w *= 1 + {beta} * int(wins_post)"}
    synapses = brian2.Synapses(
        cells, cells, "w : 1", on_pre=pathways, delay=dict.fromkeys(pathways, 0 * brian2.ms)
    )
    synapses.connect(j=f"n for n in sample({k}, {count}, p={probability})")
    synapses.w = 1
    synapses.deliver.order, synapses.learn.order = 0, 2
    cells.run_regularly(f"unused = choose_winners({k}, {count})", when="synapses", order=1)
    support = f"std::count(brian::_array_cells_has_won, brian::_array_cells_has_won + {count}, 1)"
    build(cells, [synapses], job["steps"], folder, f'printf("{{\\"support\\": %ld}}\\n", {support});')


if __name__ == "__main__":
    write_as_asked(write, __doc__)
