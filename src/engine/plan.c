#include "engine/plan.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "config/model.h"
#include "network/read.h"
#include "synapses/set_plan.h"

static const HebbCellModel *find_model(const char *name, HebbIsa isa) {
    HEBB_FOR_OFFERED (model, i, cells)
        if (strcmp((*model)->cells[i][isa]->name, name) == 0)
            return (*model)->cells[i][isa];
    hebb_fatal("internal error: no model offers the cell \"%s\"", name);
}

/* Fills one of the population's sets of parameters. */
static HebbStatus configure(const HebbJob *job, const HebbPopulation *population, const HebbNode *cell,
                            const HebbCellPlan *cells, int64_t index) {
    for (int64_t i = 0; i < cell->count; i++) {
        const HebbNode *key = cell->children[i], *each = hebb_find(key, "each");
        if (each && hebb_item_count(each) != population->total_cells)
            return hebb_fail_at(key->place,
                                "%s.each has %" PRId64 " values, but \"%s\" has %" PRId64
                                " cells; give one for each",
                                key->name, hebb_item_count(each), population->name, population->total_cells);
    }
    return cells->model->configure(cell, job->root,
                                   cells->parameters + (size_t)index * cells->model->parameter_bytes);
}

static HebbStatus read_variant(const HebbJob *job, const HebbPopulation *population, int64_t index,
                               HebbCellPlan *cells) {
    const HebbNode *cell = population->cell, *variant = hebb_get(cell, "variants")->children[index];
    HebbNode *merged = hebb_node_add(cells->merged, NULL, hebb_node_new(HEBB_NODE_GROUP, variant->place));
    for (int64_t i = 0; i < cell->count; i++) {
        const HebbNode *key = cell->children[i], *own = hebb_find(variant, key->name);
        if (strcmp(key->name, "variants") != 0)
            hebb_node_add(merged, key->name, hebb_node_copy(own ? own : key));
    }
    HebbStatus status = configure(job, population, merged, cells, index + 1);
    if (status == HEBB_OK)
        status = hebb_job_select(job, hebb_get(variant, "primitives"), &cells->variants[index]);
    const HebbRanges *chosen = &cells->variants[index];
    if (status == HEBB_OK && chosen->count > 0 && cell != hebb_get(job->root, "cell") &&
        (chosen->ranges->first < population->first_primitive ||
         chosen->ranges[chosen->count - 1].end > population->first_primitive + population->primitives))
        status = hebb_fail_at(variant->place,
                              "this variant names primitives outside population \"%s\", which has %" PRId64
                              " to %" PRId64,
                              population->name, population->first_primitive,
                              population->first_primitive + population->primitives - 1);
    return status;
}

static HebbStatus read_cells(HebbPlan *plan, const HebbPopulation *population, HebbCellPlan *cells) {
    const HebbNode *cell = population->cell;
    const HebbCellModel *model = cells->model =
        find_model(hebb_get_string(cell, "model"), plan->synapses.isa);
    while (cells->fields < HEBB_MAX_FIELDS && model->fields[cells->fields])
        cells->fields++;
    cells->named_fields = cells->fields;
    plan->ignores_sums &= model->ignores_sums || model->advance;
    plan->synapses.inputs[cells - plan->cells] = (HebbInputForm){
        model->advance, model->rests, model->advance ? model->receptors : 1, model->advance || model->choose};
    cells->stride = hebb_divide_up(population->cells, HEBB_CELL_PADDING) * HEBB_CELL_PADDING;
    cells->variant_count = hebb_length(cell, "variants");
    cells->merged = hebb_node_new(HEBB_NODE_LIST, cell->place);
    cells->variants = hebb_allocate(cells->variant_count, sizeof *cells->variants);
    cells->parameters = hebb_allocate(cells->variant_count + 1, model->parameter_bytes);
    plan->sums_before_firing |= model->sums_before_firing;
    plan->synapses.graded |= model->graded;
    plan->synapses.floored &= model->floored;
    if ((model->advance || model->choose) && !plan->job->has_populations)
        return hebb_fail_at(
            cell->place,
            "the %s model is for populations; describe the network with network.populations and projections",
            model->name);
    if (model->graded && hebb_network_is_generated(&plan->network))
        return hebb_fail_at(hebb_get(plan->job->root, "network.wiring")->place,
                            "the %s model needs stored wiring; choose another rule than \"pairwise\"",
                            model->name);
    HebbStatus status = configure(plan->job, population, cell, cells, 0);
    if (status == HEBB_OK && model->check_size)
        status = model->check_size(cell, population->name, population->total_cells);
    for (int64_t i = 0; i < cells->variant_count && status == HEBB_OK; i++)
        status = read_variant(plan->job, population, i, cells);
    for (int64_t i = 0; i <= cells->variant_count && status == HEBB_OK && model->hidden_fields; i++)
        cells->fields = (int)hebb_max(
            cells->fields, cells->named_fields +
                               model->hidden_fields(cells->parameters + (size_t)i * model->parameter_bytes));
    return status;
}

/* The job's own cell counts even if no population takes it, since it chooses the study. */
static HebbStatus check_population_cells(const HebbJob *job, HebbIsa isa) {
    for (int p = 0; job->has_populations && p <= job->population_count; p++) {
        const HebbNode *cell =
            p < job->population_count ? job->populations[p].cell : hebb_get(job->root, "cell");
        const HebbCellModel *model = find_model(hebb_get_string(cell, "model"), isa);
        if (model->graded)
            return hebb_fail_at(
                cell->place,
                "the %s model is graded, so it cannot be a population's; use it in a job without "
                "network.populations",
                model->name);
    }
    return HEBB_OK;
}

static void warn_of_bounds(const HebbJob *job, const HebbSet *set) {
    if (!set->projection || !set->rule || set->is_imported)
        return;
    const HebbNode *learning = set->learning ? set->learning : hebb_find(job->root, "learning");
    const HebbSpread weight = set->projection->weight;
    const double smallest = fmin(fabs(weight.low), fabs(weight.high)),
                 largest = fmax(fabs(weight.low), fabs(weight.high)),
                 least = hebb_real_or(learning, "w_min", 0), most = hebb_real_or(learning, "w_max", INFINITY);
    const bool is_above = largest > most;
    if (is_above || smallest < least)
        hebb_warn_at(set->projection->given->place,
                     "this projection has weights of size %s, but the rule \"%s\" learns only %s %s; %s "
                     "that, or change the weight",
                     hebb_show_real(is_above ? largest : smallest).text, set->rule,
                     is_above ? "up to w_max =" : "down to w_min =",
                     hebb_show_real(is_above ? most : least).text, is_above ? "raise" : "lower");
}

static double default_strength(const HebbPlan *plan) {
    int p = 0;
    while (p + 1 < plan->network.population_count && plan->cells[p].model->advance)
        p++;
    return plan->cells[p].model->default_strength;
}

HebbStatus hebb_plan_read(const HebbJob *job, HebbPlan *plan) {
    *plan = (HebbPlan){
        .job = job, .ignores_sums = true, .synapses = {.network = &plan->network, .floored = true}};
    HebbStatus status = hebb_isa_choose(&plan->synapses.isa);
    if (status == HEBB_OK)
        status = check_population_cells(job, plan->synapses.isa);
    if (status == HEBB_OK)
        status = hebb_network_read(job, &plan->network);
    if (status != HEBB_OK)
        return status;
    HebbFaults faults = {0};
    plan->cells = hebb_allocate(plan->network.population_count, sizeof *plan->cells);
    plan->synapses.inputs = hebb_allocate(plan->network.population_count, sizeof *plan->synapses.inputs);
    for (int p = 0; p < plan->network.population_count; p++)
        hebb_faults_add(&faults, read_cells(plan, &plan->network.populations[p], &plan->cells[p]));
    if (hebb_faults_add(&faults, hebb_synapse_plan_read(&plan->synapses)))
        hebb_faults_add(&faults, hebb_set_plans_read(&plan->synapses));
    hebb_faults_add(&faults, hebb_schedule_read(&plan->synapses, default_strength(plan), &plan->schedule));
    hebb_faults_add(&faults, hebb_lesions_read(&plan->network, &plan->lesions));
    for (int set = 0; faults.count == 0 && set < plan->network.set_count; set++)
        warn_of_bounds(job, &plan->network.sets[set]);
    return hebb_faults_finish(&faults);
}

void hebb_plan_free(HebbPlan *plan) {
    for (HebbCellPlan *cells = plan->cells; cells && cells < plan->cells + plan->network.population_count;
         cells++) {
        for (int64_t i = 0; i < cells->variant_count; i++)
            hebb_ranges_free(&cells->variants[i]);
        free(cells->variants);
        hebb_node_free(cells->merged);
        free(cells->parameters);
    }
    free(plan->cells);
    hebb_synapse_plan_free(&plan->synapses);
    hebb_schedule_free(&plan->schedule);
    hebb_lesions_free(&plan->lesions);
    hebb_network_free(&plan->network);
    *plan = (HebbPlan){0};
}
