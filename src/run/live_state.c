/* The state of a live simulation's cells. */
#include <inttypes.h>
#include <string.h>

#include "base/fixed.h"
#include "config/change.h"
#include "config/keys.h"
#include "engine/edit.h"
#include "network/group.h"
#include "network/projection.h"
#include "run/live.h"
#include "run/live_log.h"

#define MOST_REAL_STATE 1e30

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

/* A state variable, or a parameter that each cell of the population holds. -1 if it is neither. */
static int field_named(const HebbCellPlan *plan, const char *name) {
    const HebbCellModel *model = plan->model;
    for (int field = 0; field < plan->named_fields; field++)
        if (strcmp(model->fields[field], name) == 0)
            return field;
    const int field = model->parameter_field ? model->parameter_field(plan->parameters, name) : -1;
    for (int64_t v = 1; field >= 0 && v <= plan->variant_count; v++)
        if (model->parameter_field(plan->parameters + (size_t)v * model->parameter_bytes, name) != field)
            return -1;
    return field;
}

static HebbStatus fail_field(const HebbCellPlan *plan, const char *name) {
    HebbText known = {0};
    for (int field = 0; field < plan->named_fields; field++)
        hebb_text_format(&known, " %s", plan->model->fields[field]);
    hebb_fail(HEBB_BAD_INPUT, "a %s cell has no field \"%.60s\"; choose %s%s%s", plan->model->name, name,
              known.data ? "from:" : "other cells", known.data ? known.data : "",
              plan->model->parameter_field ? ", or a parameter if the cells have per_cell = true" : "");
    free(known.data);
    return HEBB_BAD_INPUT;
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
        if ((!plan || plan != plan_of_cell(live, id)) &&
            (found.field = field_named(plan = plan_of_cell(live, id), field)) < 0)
            return fail_field(plan, field);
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

static HebbSpread range_of(const HebbCellPlan *plan, const char *name) {
    const int field = field_named(plan, name);
    if (field >= plan->named_fields) {
        char *path = hebb_format("cell.%s", name);
        const HebbKey *key = hebb_key_find(path);
        free(path);
        return (HebbSpread){key->low, key->high};
    }
    if (plan->model->advance)
        return (HebbSpread){-MOST_REAL_STATE, MOST_REAL_STATE};
    const HebbBounds given = plan->model->bounds[field],
                     bounds = given.least == given.most ? (HebbBounds){INT32_MIN, INT32_MAX} : given;
    return (HebbSpread){hebb_from_fixed(bounds.least), hebb_from_fixed(bounds.most)};
}

static HebbStatus check_values(const HebbLive *live, const char *name, const int64_t *ids, int64_t count,
                               const double *values) {
    const HebbCellPlan *plan = NULL;
    HebbSpread range = {0};
    for (int64_t i = 0; i < count; i++) {
        if (plan != plan_of_cell(live, ids[i]))
            range = range_of(plan = plan_of_cell(live, ids[i]), name);
        if (!(values[i] >= range.low && values[i] <= range.high))
            return hebb_fail(HEBB_BAD_INPUT,
                             "the %s of cell %" PRId64 " cannot be %g; give a number from %g to %g", name,
                             ids[i], values[i], range.low, range.high);
    }
    return HEBB_OK;
}

HebbStatus hebb_live_set_state(HebbLive *live, const char *field, const int64_t *ids, int64_t count,
                               const double *values) {
    HebbCellFields fields;
    HebbStatus status = hebb_live_find_fields(live, field, ids, count, &fields);
    if (status == HEBB_OK)
        status = check_values(live, field, ids, count, values);
    if (status == HEBB_OK)
        status = hebb_live_settle(live);
    for (int64_t i = 0; i < fields.own_count && status == HEBB_OK; i++) {
        const struct HebbCellField *own = &fields.own[i];
        const Value value = own->is_real ? (Value){.real = (float)values[own->index]}
                                         : (Value){hebb_to_fixed(values[own->index])};
        hebb_engine_set_state(live->engine, own->local_tile, own->cell, own->field, value.fixed);
        if (own->field >= plan_of_cell(live, ids[own->index])->named_fields &&
            (i + 1 == fields.own_count || own[1].local_tile != own->local_tile))
            hebb_engine_refresh(live->engine, own->local_tile);
    }
    if (status == HEBB_OK)
        hebb_log_state(live, field, ids, count, values);
    free(fields.own);
    return status;
}
