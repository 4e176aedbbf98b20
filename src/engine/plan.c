#include "engine/plan.h"

#include <string.h>
#include <strings.h>

#include "synapses/pathway.h"
#include "network/projection.h"

static HebbStatus read_variant(HebbPlan *plan, const HebbNode *cell, int64_t index) {
    const HebbNode *variant = hebb_get(cell, "variants")->children[index];
    HebbNode *merged = hebb_node_new(HEBB_NODE_GROUP, variant->place);
    for (int64_t i = 0; i < cell->count; i++) {
        const HebbNode *key = cell->children[i], *own = hebb_find(variant, key->name);
        if (key->kind != HEBB_NODE_LIST)
            hebb_node_add(merged, key->name, hebb_node_copy(own ? own : key));
    }
    HebbStatus status = plan->model->configure(
        merged, plan->job->root, plan->parameters + (size_t)(index + 1) * plan->model->parameter_bytes);
    if (status == HEBB_OK)
        status = hebb_job_select(plan->job, hebb_get(variant, "primitives"), &plan->variants[index]);
    hebb_node_free(merged);
    return status;
}

static HebbStatus read_cells(HebbPlan *plan) {
    const HebbNode *cell = hebb_get(plan->job->root, "cell");
    plan->fields = hebb_cell_field_count(plan->model);
    plan->stride = hebb_divide_up(plan->network.cells, HEBB_CELL_PADDING) * HEBB_CELL_PADDING;
    plan->variant_count = hebb_length(cell, "variants");
    plan->variants = hebb_allocate(plan->variant_count, sizeof *plan->variants);
    plan->parameters = hebb_allocate(plan->variant_count + 1, plan->model->parameter_bytes);
    if (plan->model->graded && hebb_network_is_generated(&plan->network))
        return hebb_fail_at(plan->network.wiring->place,
                            "the %s model needs stored wiring; choose another rule than \"pairwise\"",
                            plan->model->name);
    HebbStatus status = plan->model->configure(cell, plan->job->root, plan->parameters);
    for (int64_t i = 0; i < plan->variant_count && status == HEBB_OK; i++)
        status = read_variant(plan, cell, i);
    return status;
}

static HebbStatus read_learning_classes(HebbLearning *learning, const HebbNode *classes) {
    for (int64_t i = 0; i < hebb_item_count(classes); i++) {
        const HebbNode *item = hebb_item(classes, i);
        HebbClass c = HEBB_WITHIN;
        while (c < HEBB_PROJECTED && !(item->text && strcasecmp(item->text, hebb_class_name(c)) == 0))
            c++;
        if (c == HEBB_PROJECTED)
            return hebb_fail_at(item->place,
                                "learning.classes must list \"within\", \"related\" or \"unrelated\"");
        learning->classes[c] = true;
    }
    return HEBB_OK;
}

static HebbStatus read_learning(HebbPlan *plan) {
    const HebbNode *given = hebb_find(plan->job->root, "learning"), *periods = hebb_find(given, "periods");
    HebbLearning *learning = &plan->learning;
    for (int64_t i = 0;
         !given && !hebb_find(plan->job->root, "start_from") && i < plan->network.projection_count; i++)
        if (plan->network.projections[i].learning != HEBB_LEARN_NONE)
            hebb_warn("a projection has a learning rule, but it will not learn until the job has a "
                      "\"learning\" group");
    if (!given)
        return HEBB_OK;
    learning->rule = hebb_learning_rule(hebb_get_string(given, "rule"));
    learning->rate = hebb_get_fixed(given, "rate");
    for (int64_t i = 0; i < (periods ? periods->count : 1); i++) {
        const HebbRange steps = hebb_schedule_steps(periods ? periods->children[i] : NULL);
        hebb_ranges_add(&learning->steps, steps.first, steps.end);
    }
    hebb_ranges_sort(&learning->steps);
    const HebbStatus status = read_learning_classes(learning, hebb_get(given, "classes"));
    if (plan->network.columns > 0)
        learning->classes[HEBB_RELATED] = learning->classes[HEBB_UNRELATED] = learning->classes[HEBB_WITHIN];
    return status;
}

static void find_effects(HebbPlan *plan) {
    for (HebbClass c = HEBB_WITHIN; c < HEBB_PROJECTED; c++) {
        const bool learns = hebb_plan_learns(plan) && plan->learning.classes[c];
        for (int sign = 0; sign < 2 && plan->network.chances[c].probability > 0; sign++) {
            const HebbWeight weight = plan->network.weights[c][sign];
            const bool acts = weight.low != 0 || weight.high != 0 || learns;
            plan->acts[c] |= acts;
            plan->wakes[c][sign] = acts && (sign == 0 || !plan->model->floored ||
                                            (learns && plan->learning.rule == HEBB_PRE_NOT_POST));
        }
    }
}

HebbStatus hebb_plan_create(const HebbJob *job, HebbPlan *plan) {
    *plan = (HebbPlan){.job = job};
    HebbStatus status = hebb_isa_choose(&plan->isa);
    if (status == HEBB_OK)
        status = hebb_network_create(job, &plan->network);
    if (status != HEBB_OK)
        return status;
    plan->model = hebb_cell_model(hebb_get_string(job->root, "cell.model"), plan->isa);
    plan->pathway = hebb_pathway_for(job);
    HebbFaults faults = {0};
    hebb_faults_add(&faults, read_cells(plan));
    hebb_faults_add(&faults, read_learning(plan));
    hebb_faults_add(&faults,
                    hebb_schedule_read(&plan->network, plan->model->default_strength, &plan->schedule));
    if (plan->pathway)
        hebb_faults_add(&faults, plan->pathway->prepare(plan));
    find_effects(plan);
    return hebb_faults_finish(&faults);
}

void hebb_plan_free(HebbPlan *plan) {
    for (int64_t i = 0; i < plan->variant_count; i++)
        hebb_ranges_free(&plan->variants[i]);
    free(plan->variants);
    free(plan->parameters);
    hebb_ranges_free(&plan->learning.steps);
    hebb_schedule_free(&plan->schedule);
    hebb_network_free(&plan->network);
    *plan = (HebbPlan){0};
}

HebbStatus hebb_plan_partition(const HebbPlan *plan, const HebbTeam *team, int ranks,
                               HebbPartition *partition) {
    const HebbNode *name = hebb_get(plan->job->root, "partition.method");
    const HebbPartitionMethod *method = hebb_partition_method(ranks == 1 ? "block" : name->text);
    const HebbGraph graph = hebb_network_graph(&plan->network);
    HebbStatus status = HEBB_OK;
    *partition = (HebbPartition){0};
    if (!method->keeps_table || team->rank == 0)
        status = hebb_partition_create(method, &graph, ranks, partition);
    if (status == HEBB_BAD_INPUT)
        status = hebb_fail_at(name->place, "%s", hebb_last_error());
    status = hebb_team_agree(team, status);
    if (status != HEBB_OK || !method->keeps_table)
        return status;
    int32_t *owners = team->rank == 0 ? partition->owners : hebb_allocate(graph.primitives, sizeof *owners);
    hebb_team_broadcast(team, owners, graph.primitives * (int64_t)sizeof *owners);
    if (team->rank != 0)
        *partition = hebb_partition_from_table(graph.primitives, ranks, owners);
    return HEBB_OK;
}

uint64_t hebb_plan_wiring_seed(const HebbPlan *plan, uint64_t seed) {
    return (uint64_t)hebb_int_or(plan->job->root, "network.seed", (int64_t)seed);
}
