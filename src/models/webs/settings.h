/* The job's `webs`, which every study of this model keeps as its condition's data. A key that does not apply
 * is 0. */
#pragma once

#include "study/study.h"

typedef struct {
    bool is_greedy, retrieves, by_blocks;
    int64_t cap, start_size, window;
    const HebbNode *start_cells; /* NULL unless they are listed */
    double cue, line_probability;
    int64_t lines, patterns, pattern_size, retrieval_synapses, retrieval_cells, retrieval_steps;
    int64_t retrieval_parameters[]; /* the cell's, if the study has any */
} HebbWebSettings;

static inline HebbWebSettings *hebb_web_settings_read(HebbCondition *condition) {
    const HebbNode *webs = hebb_get(condition->job->root, "webs");
    const int64_t cells = condition->setup.plan.network.total_cells;
    HebbWebSettings *settings = condition->data =
        hebb_allocate(1, sizeof *settings + condition->setup.plan.cells->model->parameter_bytes);
    *settings = (HebbWebSettings){
        .is_greedy = hebb_is(webs, "search", "greedy"),
        .retrieves = hebb_is(webs, "search", "retrieval"),
        .by_blocks = hebb_is(webs, "start", "blocks"),
        .cap = hebb_int_or(webs, "cap",
                           hebb_is(webs, "search", "exhaustive")
                               ? cells - 1
                               : hebb_min(50, cells / 2)), /* as in the paper */
        .start_size = hebb_int_or(webs, "start_size", 0),
        .window = hebb_int_or(webs, "window", 0),
        .start_cells = hebb_find(webs, "cells"),
        .cue = hebb_real_or(webs, "cue", 0),
        .line_probability = hebb_real_or(webs, "line_probability", 0),
        .lines = hebb_int_or(webs, "lines", 0),
        .patterns = hebb_int_or(webs, "patterns", 0),
        .pattern_size = hebb_int_or(webs, "pattern_size", 0),
        .retrieval_synapses = hebb_int_or(webs, "retrieval_synapses", 0),
        .retrieval_cells = hebb_int_or(webs, "retrieval_cells", 0),
        .retrieval_steps = hebb_int_or(webs, "retrieval_steps", 0),
    };
    return settings;
}

static inline const HebbWebSettings *hebb_web_settings(const HebbTrial *trial) {
    return trial->condition->data;
}

/* Fails unless webs.start and its keys give sets that leave out at least `spare` cells of the net. */
HebbStatus hebb_web_origin_check(const HebbCondition *condition, int64_t spare);

/* The set of cells that a trial starts from. Free with hebb_ranges_free. */
HebbRanges hebb_web_origin(const HebbTrial *trial);
