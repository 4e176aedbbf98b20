#include "network/group.h"

#include <inttypes.h>

#define MAX_STRETCHES 2e8

/* Cells past the last one wrap around to the first, as those of a ring's last assembly do. */
static void add_cells(const HebbNetwork *network, HebbRanges *cells, int64_t first, int64_t end) {
    hebb_ranges_add(cells, first, hebb_min(end, network->total_cells));
    hebb_ranges_add(cells, hebb_max(0, first - network->total_cells), end - network->total_cells);
}

void hebb_group_of_assemblies(const HebbNetwork *network, const HebbRanges *primitives, HebbRanges *cells) {
    for (const HebbRange *range = primitives->ranges; range < HEBB_END(primitives->ranges, primitives->count);
         range++)
        add_cells(network, cells, hebb_primitive_first_cell(network, range->first),
                  hebb_primitive_first_cell(network, range->end) + network->shared_cells);
    hebb_ranges_sort(cells);
}

void hebb_group_in_population(const HebbRanges *group, const HebbPopulation *population, HebbRanges *cells) {
    const int64_t first = population->first_cell, end = first + population->total_cells;
    for (int64_t i = hebb_ranges_find(group, first); i < group->count && group->ranges[i].first < end; i++)
        hebb_ranges_add(cells, hebb_max(first, group->ranges[i].first), hebb_min(end, group->ranges[i].end));
    hebb_ranges_sort(cells);
}

static HebbStatus read_span(const HebbNode *span, int64_t size, const char *whole, HebbRange *range) {
    *range =
        (HebbRange){.first = hebb_get_int(span, "0"), .end = hebb_min(hebb_get_int(span, "1"), size) + 1};
    if (range->end <= size)
        return HEBB_OK;
    return hebb_fail_at(span->place, "%s goes past the end of %s; use numbers from 0 to %" PRId64, span->name,
                        whole, size - 1);
}

static HebbStatus check_stretches(const HebbNode *given, int64_t count) {
    if ((double)count <= MAX_STRETCHES)
        return HEBB_OK;
    return hebb_fail_at(
        given->place, "this picks more than %.0e separate stretches of cells, which is the limit; pick fewer",
        MAX_STRETCHES);
}

static int64_t smallest_primitive(const HebbNetwork *network, HebbRange primitives) {
    int64_t smallest = INT64_MAX;
    for (const HebbPopulation *population = hebb_primitive_population(network, primitives.first);
         population <= hebb_primitive_population(network, primitives.end - 1); population++) {
        const int64_t end = hebb_min(primitives.end, population->first_primitive + population->primitives);
        smallest = hebb_min(smallest, hebb_primitive_first_cell(network, end) -
                                          hebb_primitive_first_cell(network, end - 1));
    }
    return smallest;
}

static HebbStatus read_primitives(const HebbNetwork *network, const HebbNode *primitives,
                                  const HebbNode *span, HebbRanges *chosen, HebbRange *part) {
    HebbStatus status = hebb_job_select(network->job, primitives, chosen);
    for (int64_t i = 0; status == HEBB_OK && span && i < chosen->count; i++)
        status = read_span(span, smallest_primitive(network, chosen->ranges[i]) + network->shared_cells,
                           "the primitive", part);
    return status;
}

HebbStatus hebb_group_of_primitives(const HebbNetwork *network, const HebbNode *primitives,
                                    const HebbNode *span, HebbRanges *cells) {
    HebbRanges chosen = {0};
    HebbRange part = {0};
    HebbStatus status = read_primitives(network, primitives, span, &chosen, &part);
    if (status == HEBB_OK && span)
        status = check_stretches(span, hebb_ranges_size(&chosen));
    if (status == HEBB_OK && !span)
        hebb_group_of_assemblies(network, &chosen, cells);
    for (int64_t i = 0; status == HEBB_OK && span && i < chosen.count; i++)
        for (int64_t p = chosen.ranges[i].first; p < chosen.ranges[i].end; p++)
            add_cells(network, cells, hebb_primitive_first_cell(network, p) + part.first,
                      hebb_primitive_first_cell(network, p) + part.end);
    hebb_ranges_sort(cells);
    hebb_ranges_free(&chosen);
    return status;
}

static HebbStatus read_rectangle(const HebbNetwork *network, const HebbNode *rectangle, HebbRanges *cells) {
    if (network->columns == 0)
        return hebb_fail_at(rectangle->place, "a rectangle needs a sheet; add network.grid");
    HebbRange columns, rows = {0};
    HebbStatus status = read_span(hebb_get(rectangle, "columns"), network->columns, "the grid", &columns);
    if (status == HEBB_OK)
        status = read_span(hebb_get(rectangle, "rows"), network->rows, "the grid", &rows);
    if (status == HEBB_OK)
        status = check_stretches(rectangle, rows.end - rows.first);
    for (int64_t row = rows.first; status == HEBB_OK && row < rows.end; row++)
        hebb_ranges_add(cells, row * network->columns + columns.first, row * network->columns + columns.end);
    hebb_ranges_sort(cells);
    return status;
}

/* Ids count among the cells of `primitives`, or else of the whole network. */
static HebbStatus read_ids(const HebbNetwork *network, const HebbNode *ids, const HebbNode *primitives,
                           HebbRanges *cells) {
    HebbRanges among = {0};
    HebbStatus status = primitives ? hebb_group_of_primitives(network, primitives, NULL, &among) : HEBB_OK;
    if (!primitives)
        hebb_ranges_add(&among, 0, network->total_cells);
    int64_t *ends = hebb_ranges_number(&among);
    const int64_t count = hebb_ranges_size(&among);
    for (int64_t i = 0; i < hebb_item_count(ids) && status == HEBB_OK; i++) {
        const HebbNode *id = hebb_item(ids, i);
        if (id->kind != HEBB_NODE_NUMBER || !id->number.is_whole || id->number.whole < 0 ||
            id->number.whole >= count) {
            status = hebb_fail_at(
                id->place, "item %" PRId64 " of ids is not a cell; use whole numbers from 0 to %" PRId64, i,
                count - 1);
        } else {
            const int64_t cell = hebb_ranges_member(&among, ends, id->number.whole);
            hebb_ranges_add(cells, cell, cell + 1);
        }
    }
    free(ends);
    hebb_ranges_free(&among);
    hebb_ranges_sort(cells);
    return status;
}

HebbStatus hebb_group_read(const HebbNetwork *network, const HebbNode *given, HebbRanges *cells) {
    const HebbNode *primitives = hebb_find(given, "primitives"), *span = hebb_find(given, "cells");
    const HebbNode *rectangle = hebb_find(given, "rectangle"), *ids = hebb_find(given, "ids");
    if (ids)
        return span || rectangle
                   ? hebb_fail_at(given->place, "this has both ids and cells or a rectangle; keep one")
                   : read_ids(network, ids, primitives, cells);
    if (rectangle && (primitives || span))
        return hebb_fail_at(given->place, "this has both a rectangle and primitives or cells; keep one");
    if (!rectangle && !primitives)
        return hebb_fail_at(given->place, "this names no cells; add primitives = [...], or a rectangle");
    return rectangle ? read_rectangle(network, rectangle, cells)
                     : hebb_group_of_primitives(network, primitives, span, cells);
}

HebbStatus hebb_group_read_briefly(const HebbNetwork *network, const HebbNode *given, HebbRanges *cells,
                                   HebbRange *span) {
    const HebbNode *primitives = hebb_find(given, "primitives"), *part = hebb_find(given, "cells");
    *span = (HebbRange){0};
    if (!primitives || !part || hebb_find(given, "ids") || hebb_find(given, "rectangle") ||
        network->shared_cells > 0)
        return hebb_group_read(network, given, cells);
    HebbRanges chosen = {0};
    const HebbStatus status = read_primitives(network, primitives, part, &chosen, span);
    hebb_group_of_assemblies(network, &chosen, cells);
    hebb_ranges_free(&chosen);
    return status;
}

/* Whichever lags, the ranges or the rank's primitives, jumps to where the other has got. */
bool hebb_group_next(HebbGroupWalk *walk) {
    const HebbDomain *domain = walk->domain;
    const HebbNetwork *network = domain->network;
    while (walk->range < walk->cells->count && walk->local_primitive < domain->primitives) {
        const HebbRange range = walk->cells->ranges[walk->range];
        const int64_t primitive = hebb_domain_primitive(domain, walk->local_primitive),
                      base = hebb_primitive_first_cell(network, primitive),
                      next = hebb_primitive_first_cell(network, primitive + 1),
                      end = walk->span.end > 0 ? base + walk->span.end : next,
                      first = hebb_max(hebb_max(walk->end, range.first), base + walk->span.first);
        walk->lookups++;
        if (first >= range.end) {
            walk->range = first == range.end ? walk->range + 1 : hebb_ranges_find(walk->cells, first);
        } else if (first >= end) {
            walk->local_primitive = first <= next
                                        ? walk->local_primitive + 1
                                        : hebb_partition_count_before(&domain->partition, domain->team.rank,
                                                                      hebb_cell_primitive(network, first));
        } else {
            walk->offset = (int)((first - base) % HEBB_TILE_CELLS);
            walk->first = first;
            walk->end = hebb_min(hebb_min(range.end, end), first - walk->offset + HEBB_TILE_CELLS);
            hebb_domain_locate(
                domain, hebb_primitive_first_tile(network, primitive) + (first - base) / HEBB_TILE_CELLS,
                &walk->local_tile);
            return true;
        }
    }
    return false;
}
