#include <math.h>

#include "study/study.h"

#define Z_95 1.959963984540054

static void add_estimate(HebbNode *entry, const char *name, double value, double low, double high) {
    char *interval_name = hebb_format("%s_interval", name);
    hebb_add_real(entry, name, value);
    HebbNode *interval = hebb_add_list(entry, interval_name);
    hebb_add_real(interval, NULL, low);
    hebb_add_real(interval, NULL, high);
    free(interval_name);
}

void hebb_add_share(HebbNode *entry, const char *name, int64_t hits, int64_t count) {
    const double n = (double)count, k = (double)hits, square = Z_95 * Z_95;
    const double centre = (k + square / 2) / (n + square),
                 half = Z_95 * sqrt(k * (n - k) / fmax(n, 1) + square / 4) / (n + square);
    add_estimate(entry, name, count > 0 ? k / n : NAN, hits == 0 ? 0 : centre - half,
                 hits == count ? 1 : centre + half);
}

/* The 97.5% point of Student's t: exact for one and two degrees of freedom, and a series beyond. */
static double t_95(double freedom) {
    if (freedom < 3)
        return freedom < 2 ? 12.7062 : 4.3027;
    return Z_95 + (2.3723 + (2.8225 + (2.5559 + 1.5895 / freedom) / freedom) / freedom) / freedom;
}

void hebb_add_mean(HebbNode *entry, const char *name, HebbRows rows, int column) {
    double n = 0, mean = 0, squares = 0;
    for (int64_t i = 0; i < rows.count; i++) {
        const double value = hebb_row(rows, i)[column], gap = value - mean;
        if (isnan(value))
            continue;
        mean += gap / ++n;
        squares += gap * (value - mean);
    }
    const double half = n > 1 ? t_95(n - 1) * sqrt(squares / (n - 1) / n) : NAN;
    add_estimate(entry, name, n > 0 ? mean : NAN, mean - half, mean + half);
}

int64_t hebb_count_value(HebbRows rows, int column, double value) {
    int64_t found = 0;
    for (int64_t i = 0; i < rows.count; i++)
        found += isnan(value) ? isnan(hebb_row(rows, i)[column]) != 0 : hebb_row(rows, i)[column] == value;
    return found;
}

double hebb_column_sum(HebbRows rows, int column) {
    double sum = 0;
    for (int64_t i = 0; i < rows.count; i++)
        sum += hebb_row(rows, i)[column];
    return sum;
}

void hebb_add_outcomes(HebbNode *entry, HebbRows rows, int column) {
    hebb_add_int(entry, "success", hebb_count_value(rows, column, HEBB_SUCCESS));
    hebb_add_int(entry, "missing", hebb_count_value(rows, column, HEBB_MISSING));
    hebb_add_int(entry, "extraneous", hebb_count_value(rows, column, HEBB_EXTRANEOUS));
    hebb_add_share(entry, "success_share", hebb_count_value(rows, column, HEBB_SUCCESS), rows.count);
}

int64_t hebb_condition_width(const HebbCondition *condition) {
    int64_t width = 0;
    while (condition->study->columns[width])
        width++;
    return width + condition->extra_width;
}

void hebb_replay_as_run(const HebbTrial *trial, HebbNode *root) {
    (void)trial;
    (void)root;
}

void hebb_replay_stimulus(HebbNode *root, const HebbRanges *primitives, const HebbStimulus *stimulus) {
    hebb_node_remove(root, "training");
    HebbNode *group = hebb_add_group(hebb_add_list(root, "stimuli"), NULL),
             *listed = hebb_add_list(group, "primitives");
    for (int64_t i = 0; i < primitives->count; i++)
        for (int64_t p = primitives->ranges[i].first; p < primitives->ranges[i].end; p++)
            hebb_add_int(listed, NULL, p);
    hebb_add_int(group, "start", stimulus->steps.first);
    hebb_add_int(group, "steps", stimulus->steps.end - stimulus->steps.first);
    hebb_add_real(group, "probability", stimulus->probability);
    hebb_add_bool(group, "redraw", stimulus->redraw);
    if (stimulus->strength == HEBB_FORCING)
        hebb_add_bool(group, "force", true);
}
