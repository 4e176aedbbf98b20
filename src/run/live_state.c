/* The state of a live simulation's cells. */
#include <float.h>
#include <inttypes.h>
#include <string.h>

#include "base/fixed.h"
#include "config/change.h"
#include "engine/edit.h"
#include "network/group.h"
#include "run/live_log.h"

HebbStatus hebb_live_choose(const HebbLive *live, const char *keys, HebbRanges *cells) {
    const HebbNetwork *network = &live->setup->plan.network;
    if (!keys) {
        hebb_ranges_add(cells, 0, network->total_cells);
        return HEBB_OK;
    }
    HebbNode *given;
    HebbStatus status = hebb_job_read_cells(keys, "the choice of cells", &given);
    if (status == HEBB_OK)
        status = hebb_group_read(network, given, cells);
    hebb_node_free(given);
    return status;
}

static const HebbCellPlan *plan_of_cell(const HebbLive *live, int64_t id) {
    const HebbPlan *plan = &live->setup->plan;
    return &plan->cells[hebb_cell_population(&plan->network, id) - plan->network.populations];
}

static HebbStatus find_field(const HebbCellPlan *plan, const char *name, int *field) {
    HebbText known = {0};
    for (*field = 0; *field < plan->named_fields && strcmp(plan->model->fields[*field], name) != 0; ++*field)
        hebb_text_format(&known, " %s", plan->model->fields[*field]);
    const HebbStatus status =
        *field < plan->named_fields
            ? HEBB_OK
            : hebb_fail(HEBB_BAD_INPUT, "a %s cell has no field \"%.60s\"; choose %s%s", plan->model->name,
                        name, known.data ? "from:" : "other cells", known.data ? known.data : "");
    free(known.data);
    return status;
}

HebbStatus hebb_live_find_fields(const HebbLive *live, const char *field, const int64_t *ids, int64_t count,
                                 HebbCellFields *fields) {
    const HebbDomain *domain = &live->setup->domain;
    const HebbCellPlan *plan = NULL;
    struct HebbCellField found = {0};
    *fields = (HebbCellFields){.are_real = true};
    for (int64_t capacity = 0; found.index < count; found.index++) {
        const int64_t id = ids[found.index];
        if (id < 0 || id >= domain->network->total_cells)
            return hebb_fail(HEBB_BAD_INPUT, "there is no cell %" PRId64 "; use 0 to %" PRId64, id,
                             domain->network->total_cells - 1);
        if (plan != plan_of_cell(live, id) &&
            find_field(plan = plan_of_cell(live, id), field, &found.field) != HEBB_OK)
            return HEBB_BAD_INPUT;
        fields->are_real &= found.is_real = plan->model->advance;
        if (hebb_domain_locate(domain, hebb_cell_tile(domain->network, id, &found.cell), &found.local_tile) !=
            domain->team.rank)
            continue;
        found.value = hebb_engine_state(live->engine, found.local_tile, found.field) + found.cell;
        fields->own = hebb_grow(fields->own, &capacity, fields->own_count + 1, sizeof found);
        fields->own[fields->own_count++] = found;
    }
    return HEBB_OK;
}

typedef union {
    int32_t fixed;
    float real;
} Value;

void hebb_live_read_fields(const HebbCellFields *fields, int64_t count, double *values) {
    if (fields->own_count < count)
        memset(values, 0, (size_t)count * sizeof *values);
    for (int64_t i = 0; i < fields->own_count; i++) {
        const Value value = {*fields->own[i].value};
        values[fields->own[i].index] = fields->own[i].is_real ? value.real : hebb_from_fixed(value.fixed);
    }
}

/* All ranks but one have 0 in each place, so a sum of the bits is exact. */
void hebb_live_share_values(const HebbLive *live, double *values, int64_t count) {
    hebb_team_sum(&live->team, (void *)values, count);
}

HebbStatus hebb_live_get_state(HebbLive *live, const char *field, const int64_t *ids, int64_t count,
                               double *values) {
    HebbCellFields fields;
    HebbStatus status = hebb_live_find_fields(live, field, ids, count, &fields);
    if (status == HEBB_OK && (status = hebb_live_settle(live)) == HEBB_OK) {
        hebb_live_read_fields(&fields, count, values);
        hebb_live_share_values(live, values, count);
    }
    free(fields.own);
    return status;
}

static HebbStatus check_value(const HebbLive *live, const char *name, int64_t id, double value) {
    const HebbCellPlan *plan = plan_of_cell(live, id);
    int field = 0;
    while (strcmp(plan->model->fields[field], name) != 0)
        field++;
    HebbBounds bounds = plan->model->bounds[field];
    if (bounds.least == bounds.most)
        bounds = (HebbBounds){INT32_MIN, INT32_MAX};
    const double least = plan->model->advance ? -FLT_MAX : hebb_from_fixed(bounds.least),
                 most = plan->model->advance ? FLT_MAX : hebb_from_fixed(bounds.most);
    if (value >= least && value <= most)
        return HEBB_OK;
    return hebb_fail(HEBB_BAD_INPUT, "the %s of cell %" PRId64 " cannot be %g; give a number from %g to %g",
                     name, id, value, least, most);
}

HebbStatus hebb_live_set_state(HebbLive *live, const char *field, const int64_t *ids, int64_t count,
                               const double *values) {
    HebbCellFields fields;
    HebbStatus status = hebb_live_find_fields(live, field, ids, count, &fields);
    for (int64_t i = 0; i < count && status == HEBB_OK; i++)
        status = check_value(live, field, ids[i], values[i]);
    if (status == HEBB_OK)
        status = hebb_live_settle(live);
    for (int64_t i = 0; i < fields.own_count && status == HEBB_OK; i++) {
        const struct HebbCellField *own = &fields.own[i];
        const Value value = own->is_real ? (Value){.real = (float)values[own->index]}
                                         : (Value){hebb_to_fixed(values[own->index])};
        hebb_engine_set_state(live->engine, own->local_tile, own->cell, own->field, value.fixed);
    }
    if (status == HEBB_OK)
        hebb_log_state(live, field, ids, count, values);
    free(fields.own);
    return status;
}
