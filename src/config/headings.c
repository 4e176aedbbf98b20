#include "config/headings.h"

#include <stdio.h>
#include <string.h>

#include "config/csv.h"
#include "config/time_unit.h"

enum { TIERS = 3 };

/* A heading of a later tier counts only if no column has one of an earlier. */
static const struct {
    HebbRowKind kind;
    bool is_required, is_time;
    const char *label, *headings[TIERS];
} meanings[HEBB_COLUMNS] = {
    {HEBB_ROWS_OF_EDGES,
     true,
     false,
     "source",
     {"source source_node_id source_id pre from",
      "source_node_ids source_gid sources src pre_id presynaptic sender node1", "i"}},
    {HEBB_ROWS_OF_EDGES,
     true,
     false,
     "target",
     {"target target_node_id target_id post to",
      "target_node_ids target_gid targets dst post_id postsynaptic receiver node2", "j"}},
    {HEBB_ROWS_OF_EDGES, false, false, "weight", {"weight weights syn_weight w", "synapses"}},
    {HEBB_ROWS_OF_EDGES, false, true, "delay", {"delay delays"}},
    {HEBB_ROWS_OF_EDGES, false, false, "nsyns", {"nsyns"}},
    {HEBB_ROWS_OF_EDGES, false, false, "type", {"type"}},
    {HEBB_ROWS_OF_SPIKES,
     true,
     false,
     "cell",
     {"cell cell_id node_id node_ids gid gids neuron",
      "sender senders cells cell_ids neurons neuron_id neuron_ids neuron_index node unit_id", "id i"}},
    {HEBB_ROWS_OF_SPIKES,
     true,
     true,
     "time",
     {"time time_ms time_s timestamp timestamp_ms timestamps timestamps_ms timestamps_s t t_ms t_s",
      "spike_time spike_times"}},
    {HEBB_ROWS_OF_SPIKES, false, false, "population", {"population"}},
};

/* Cuts off a last word that is a unit, as in "time (s)" or "delay_us", and returns it in ms; else 1. */
static double take_unit(char *heading) {
    size_t end = strlen(heading);
    while (end > 0 && strchr(")] ", heading[end - 1]))
        end--;
    while (end > 0 && !strchr(" _-([/", heading[end - 1]))
        end--;
    const double unit = end > 0 ? hebb_time_unit(heading + end) : 0;
    if (unit > 0)
        heading[end - 1] = '\0';
    return unit > 0 ? unit : 1;
}

/* TIERS if the heading means something else. */
static int tier_of(const char *heading, HebbColumn column, double *unit) {
    char stem[64];
    if (snprintf(stem, sizeof stem, "%s", heading) >= (int)sizeof stem)
        return TIERS;
    *unit = meanings[column].is_time ? take_unit(stem) : 1;
    for (int tier = 0; tier < TIERS && meanings[column].headings[tier]; tier++)
        if (hebb_csv_is_named(stem, meanings[column].headings[tier]))
            return tier;
    return TIERS;
}

static HebbStatus match_column(const HebbNode *headings, HebbColumn column, HebbColumns *columns) {
    const char *twin = NULL;
    int best = TIERS;
    for (int64_t i = 0; i < headings->count; i++) {
        double unit = 1;
        const int tier = tier_of(headings->children[i]->text, column, &unit);
        if (tier == best && tier < TIERS)
            twin = headings->children[i]->text;
        if (tier >= best)
            continue;
        best = tier;
        twin = NULL;
        columns->index[column] = i;
        if (meanings[column].is_time)
            columns->unit_ms = unit;
    }
    return twin && column != HEBB_COLUMN_DIRECTION
               ? hebb_fail_at(headings->place, "two columns both mean \"%s\"; remove one", twin)
               : HEBB_OK;
}

HebbStatus hebb_headings_match(const HebbNode *headings, HebbRowKind kind, HebbColumns *columns, int *found,
                               HebbColumn *lacking) {
    HebbStatus status = HEBB_OK;
    *columns = (HebbColumns){.unit_ms = 1};
    *lacking = HEBB_COLUMNS;
    *found = 0;
    for (HebbColumn column = 0; column < HEBB_COLUMNS && status == HEBB_OK; column++) {
        columns->index[column] = -1;
        if (meanings[column].kind != kind)
            continue;
        status = match_column(headings, column, columns);
        *found += meanings[column].is_required && columns->index[column] >= 0;
        if (meanings[column].is_required && columns->index[column] < 0 && *lacking == HEBB_COLUMNS)
            *lacking = column;
    }
    return status;
}

bool hebb_columns_use(const HebbColumns *columns, int64_t index) {
    for (HebbColumn column = 0; column < HEBB_COLUMNS; column++)
        if (columns->index[column] == index)
            return true;
    return false;
}

HebbStatus hebb_headings_fail_missing(HebbPlace place, HebbColumn column) {
    return hebb_fail_at(
        place, "the column \"%s\" is missing; name it in a header row, or in the job's key \"columns\"",
        meanings[column].label);
}
