#include "io/edge_reader.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "base/fixed.h"
#include "config/limits.h"
#include "config/times.h"
#include "network/projection.h"
#include "network/sets.h"
#include "synapses/set_plan.h"

static const char *default_key(const HebbEdgeReader *reader) {
    return reader->projection ? "the projection a weight" : "network.wiring.default_weight";
}

static bool has_default(const HebbEdgeReader *reader) {
    if (reader->projection)
        return !isnan(reader->projection->weight.low);
    return !isnan(reader->network->default_weight);
}

/* The file's node populations must not contradict the job's. */
static HebbStatus check_ends(const HebbEdgeReader *reader) {
    const HebbRowReader *rows = &reader->rows;
    char *const *named = rows->populations;
    for (int end = 0; end < 2; end++) {
        const HebbPopulation *meant = hebb_population_named(reader->network, named[end]);
        if (meant && meant->first_cell != reader->ends[end].first)
            return hebb_fail_at(rows->request.file->place,
                                "the %ss in %s are cells of \"%s\", but this projection's \"%s\" is \"%s\"; "
                                "correct that, or choose other edges with the key \"population\"",
                                reader->ends[end].what, rows->path, meant->name, end ? "to" : "from",
                                reader->ends[end].population);
    }
    const bool are_one = reader->ends[0].first == reader->ends[1].first;
    if (named[0] && named[1] && strcmp(named[0], named[1]) != 0 && are_one)
        hebb_warn("%s: its sources are cells of \"%.60s\" and its targets of \"%.60s\", but here the same id "
                  "means the same cell in both; "
                  "to keep them apart, list them in network.populations and make this a projection",
                  rows->path, named[0], named[1]);
    return HEBB_OK;
}

HebbStatus hebb_edges_open(HebbEdgeReader *reader, const HebbTeam *team, const HebbSynapsePlan *plan,
                           const HebbProjection *projection, uint64_t wiring_seed) {
    const HebbNetwork *network = plan->network;
    HebbRowRequest request = {team, network->job, &network->file, .kind = HEBB_ROWS_OF_EDGES};
    const HebbPopulation *ends[2] = {0};
    *reader = (HebbEdgeReader){plan, network, .projection = projection};
    if (projection) {
        request.file = &projection->file;
        request.projection = projection->name;
        request.ends[0] = (ends[0] = hebb_projection_population(network, &projection->from))->name;
        request.ends[1] = (ends[1] = hebb_projection_population(network, &projection->to))->name;
        reader->key = hebb_projection_key(projection, hebb_weight_key(wiring_seed));
    }
    reader->ends[0] = hebb_id_space(network, ends[0], "source", request.file->first_ids[0]);
    reader->ends[1] = hebb_id_space(network, ends[1], "target", request.file->first_ids[1]);
    const HebbRowReader *rows = &reader->rows;
    HebbStatus status = hebb_rows_open(&reader->rows, request);
    if (status == HEBB_OK && team->rank == 0 && !rows->has_weights && !has_default(reader) &&
        rows->expected_rows > 0)
        status = hebb_fail(HEBB_BAD_INPUT, "%s: the column \"%s\" is missing; add it, %sor give %s",
                           rows->path, rows->is_sonata ? "0/syn_weight" : "weight",
                           rows->is_sonata ? "name a table that has it with the key \"edge_types\", " : "",
                           default_key(reader));
    return hebb_team_agree(team, status == HEBB_OK ? check_ends(reader) : status);
}

void hebb_edges_close(HebbEdgeReader *reader) {
    hebb_rows_close(&reader->rows);
}

static HebbShown show(double value) {
    return isnan(value) ? (HebbShown){"NaN"} : hebb_show_real(value);
}

static HebbStatus read_cell(const HebbEdgeReader *reader, const HebbRow *row, int end, bool is_reversed,
                            int64_t *cell) {
    const HebbStatus status = hebb_import_cell(&reader->rows, reader->network, &reader->ends[end],
                                               &row->cells[end ^ is_reversed], row->number, cell);
    if (status == HEBB_OK && reader->projection &&
        !hebb_ranges_contain(end ? &reader->projection->to : &reader->projection->from, *cell))
        return hebb_rows_fail(&reader->rows, row->number,
                              "the %s is not among the cells of the projection's \"%s\"; ids count "
                              "within the whole population",
                              reader->ends[end].what, end ? "to" : "from");
    return status;
}

/* As for a weight in a projection's keys. */
static HebbStatus check_held(const HebbEdgeReader *reader, const HebbRow *row, double weight) {
    const HebbProjection *projection = reader->projection;
    const double least = hebb_set_least_weight(reader->plan, projection->set);
    if (weight != 0 && fabs(weight) < least)
        return hebb_rows_fail(&reader->rows, row->number,
                              "the weight is %s, and the cells of \"%s\" cannot hold one below %g; make it "
                              "0, or convert its unit with the key \"weight_scale\"",
                              show(weight).text, reader->ends[1].population, least);
    if (weight > 0 && reader->plan->sets[projection->set].needs.inhibits)
        return hebb_rows_fail(&reader->rows, row->number,
                              "the weight is %s, but under the rule \"%s\" every synapse inhibits; make it 0 "
                              "or less, or give weight_scale = -1",
                              show(weight).text, projection->learning_rule);
    return HEBB_OK;
}

static void set_wiring_weight(HebbEdgeReader *reader, double weight, HebbSynapse *synapse) {
    synapse->weight = hebb_to_fixed(weight);
    synapse->inhibitory = signbit(weight);
    reader->counts[HEBB_EDGES_WEIGHTLESS] += weight != 0 && synapse->weight == 0;
}

static HebbStatus read_weight(HebbEdgeReader *reader, const HebbRow *row, HebbSynapse *synapse) {
    const HebbRowReader *rows = &reader->rows;
    double weight = row->weight * rows->request.file->weight_scale;
    if (!row->has_weight && !has_default(reader))
        return hebb_rows_fail(rows, row->number, "the weight is empty; fill it in, or give %s",
                              default_key(reader));
    if (!(row->nsyns >= 0))
        return hebb_rows_fail(rows, row->number, "nsyns is %s; it must be a number of synapses, from 0",
                              show(row->nsyns).text);
    if (!row->has_weight)
        weight = reader->projection ? hebb_spread_draw(reader->projection->weight, reader->key,
                                                       synapse->source, synapse->target)
                                    : reader->network->default_weight;
    reader->counts[HEBB_EDGES_MULTIPLE] += row->nsyns != 1;
    reader->counts[HEBB_EDGES_TURNED] += row->inhibits && weight > 0;
    weight = (row->inhibits ? -fabs(weight) : weight) * row->nsyns;
    if (!(fabs(weight) <= HEBB_MAX_WEIGHT))
        return hebb_rows_fail(rows, row->number, "the weight%s is %s; it must be a number from -%d to %d%s",
                              row->nsyns == 1 ? "" : " times nsyns", show(weight).text, HEBB_MAX_WEIGHT,
                              HEBB_MAX_WEIGHT,
                              isfinite(weight) ? ", so convert its unit with the key \"weight_scale\"" : "");
    if (reader->projection) {
        const double most = reader->plan->sets[reader->projection->set].needs.most_weight;
        reader->counts[HEBB_EDGES_BEYOND_RULE] += most > 0 && fabs(weight) > most;
        hebb_synapse_set_weight(synapse, weight);
        return check_held(reader, row, weight);
    }
    set_wiring_weight(reader, weight, synapse);
    return HEBB_OK;
}

static HebbStatus read_delay(HebbEdgeReader *reader, const HebbRow *row, HebbSynapse *synapse) {
    const double step_ms = reader->network->job->step_ms, steps = row->time_ms / step_ms;
    if (!(steps >= 0 && steps <= HEBB_MAX_DELAY))
        return hebb_rows_fail(&reader->rows, row->number,
                              "the delay is %s ms; it must be from one step to %d steps of %s ms",
                              show(row->time_ms).text, HEBB_MAX_DELAY, show(step_ms).text);
    const bool is_too_quick = steps < 1 - 1e-6;
    if (is_too_quick && reader->projection)
        return hebb_rows_fail(
            &reader->rows, row->number,
            "the delay is %s ms, which is below one step of %s ms; raise it, or lower step_ms",
            show(row->time_ms).text, show(step_ms).text);
    synapse->delay = (uint16_t)hebb_max(1, hebb_nearest_step(row->time_ms, step_ms));
    reader->counts[HEBB_EDGES_SLOW] += synapse->delay > 1;
    reader->counts[HEBB_EDGES_TOO_QUICK] += is_too_quick;
    reader->counts[HEBB_EDGES_OFF_GRID] += !is_too_quick && fabs(steps - synapse->delay) > 1e-6 * steps;
    return HEBB_OK;
}

static HebbStatus read_synapse(HebbEdgeReader *reader, const HebbRow *row, bool is_reversed,
                               HebbSynapse *synapse) {
    *synapse = (HebbSynapse){0};
    HebbStatus status = read_cell(reader, row, 0, is_reversed, &synapse->source);
    if (status == HEBB_OK)
        status = read_cell(reader, row, 1, is_reversed, &synapse->target);
    if (status != HEBB_OK)
        return status;
    if (reader->projection) {
        synapse->set = reader->projection->set;
        synapse->delay = (uint16_t)(hebb_spread_draw(reader->projection->delay, ~reader->key, synapse->source,
                                                     synapse->target) +
                                    0.5);
    }
    status = read_weight(reader, row, synapse);
    return status == HEBB_OK && row->has_time ? read_delay(reader, row, synapse) : status;
}

/* Gives one synapse, or two if the row is undirected. */
static HebbStatus read_row(HebbEdgeReader *reader, HebbEdge *edges, int *count) {
    HebbRow row;
    HebbStatus status = hebb_rows_next(&reader->rows, &row);
    if (status != HEBB_OK || reader->rows.ended)
        return status;
    const HebbAnswer said = reader->rows.request.file->is_undirected;
    const bool is_undirected = said == HEBB_UNSAID ? row.is_undirected : said == HEBB_YES;
    if (is_undirected && reader->ends[0].first != reader->ends[1].first)
        return hebb_rows_fail(&reader->rows, row.number,
                              "an undirected edge cannot join two populations; give undirected = false, and "
                              "a second projection for the way back");
    edges[0].row = edges[1].row = row.number;
    status = read_synapse(reader, &row, false, &edges[(*count)++].synapse);
    if (status == HEBB_OK && is_undirected && edges->synapse.source != edges->synapse.target)
        status = read_synapse(reader, &row, true, &edges[(*count)++].synapse);
    reader->counts[HEBB_EDGES_ROWS]++;
    reader->counts[HEBB_EDGES_SYNAPSES] += *count;
    reader->counts[HEBB_EDGES_WITH_WEIGHT] += row.has_weight;
    reader->counts[HEBB_EDGES_WITH_DELAY] += row.has_time;
    return status;
}

/* Does for the wiring's plain rows what read_row would, but several times as fast. It stops short of a faulty
 * one, for read_row to report. Returns how many it has read. */
static int read_plain_rows(HebbEdgeReader *reader, HebbEdge *edges) {
    const HebbRowReader *rows = &reader->rows;
    const HebbInputFile *file = rows->request.file;
    if (!rows->peek || reader->projection || file->is_undirected == HEBB_YES)
        return 0;
    const HebbPlainRows plain = rows->peek(rows->state);
    const HebbIdSpace sources = reader->ends[0], targets = reader->ends[1];
    int count = 0;
    for (; count < hebb_min(plain.count, HEBB_EDGES_AT_ONCE); count++) {
        const int64_t source = hebb_id_cell(&sources, plain.ids[0][count]),
                      target = hebb_id_cell(&targets, plain.ids[1][count]);
        const double weight = plain.weights[count] * file->weight_scale;
        if (source < 0 || target < 0 || !(fabs(weight) <= HEBB_MAX_WEIGHT))
            break;
        edges[count] = (HebbEdge){{.source = source, .target = target}, plain.first_number + count};
        set_wiring_weight(reader, weight, &edges[count].synapse);
    }
    rows->skip(rows->state, count);
    reader->counts[HEBB_EDGES_ROWS] += count;
    reader->counts[HEBB_EDGES_SYNAPSES] += count;
    reader->counts[HEBB_EDGES_WITH_WEIGHT] += count;
    return count;
}

HebbStatus hebb_edges_next(HebbEdgeReader *reader, HebbEdge edges[HEBB_EDGES_AT_ONCE], int *count) {
    *count = read_plain_rows(reader, edges);
    return *count > 0 ? HEBB_OK : read_row(reader, edges, count);
}

static void warn_of_idle_keys(const HebbEdgeReader *reader, const int64_t *counts) {
    const HebbRowReader *rows = &reader->rows;
    if (has_default(reader) && counts[HEBB_EDGES_WITH_WEIGHT] == counts[HEBB_EDGES_ROWS])
        hebb_rows_warn_of_key(rows, reader->projection ? "weight" : "default_weight",
                              "this file gives every weight");
    if (rows->request.file->weight_scale != 1 && counts[HEBB_EDGES_WITH_WEIGHT] == 0)
        hebb_rows_warn_of_key(rows, "weight_scale", "this file gives no weights");
    if (reader->projection && hebb_find(reader->projection->given, "delay_ms") &&
        counts[HEBB_EDGES_WITH_DELAY] == counts[HEBB_EDGES_ROWS])
        hebb_rows_warn_of_key(rows, "delay_ms", "this file gives every delay");
}

/* Release 1.0.0 took just the source, the target and the weight of the wiring's synapses. */
static void note_other_columns(const HebbEdgeReader *reader, const int64_t *counts) {
    const HebbInputFile *file = reader->rows.request.file;
    const struct {
        int64_t count;
        const char *how;
    } uses[] = {
        {hebb_set_form(reader->plan, HEBB_SET_WIRING) == HEBB_IN_BLOCKS ? 0 : counts[HEBB_EDGES_SLOW],
         "synapses take more than one step, by their \"delay\""},
        {counts[HEBB_EDGES_MULTIPLE], "weights are multiplied by their \"nsyns\""},
        {counts[HEBB_EDGES_TURNED], "weights are made negative, by their \"receptor_type\""},
        {file->is_undirected == HEBB_UNSAID ? counts[HEBB_EDGES_SYNAPSES] - counts[HEBB_EDGES_ROWS] : 0,
         "rows give a synapse in both directions, by their \"type\""},
    };
    for (size_t i = 0; i < HEBB_COUNT(uses); i++)
        if (uses[i].count > 0)
            hebb_note_once("note: %s: %" PRId64 " %s, which hebbsim 1.0.0 ignored", file->path, uses[i].count,
                           uses[i].how);
}

void hebb_edges_warn(const HebbEdgeReader *reader) {
    const char *path = reader->rows.request.file->path;
    const HebbShown step = show(reader->network->job->step_ms);
    int64_t counts[HEBB_EDGE_COUNTS];
    memcpy(counts, reader->counts, sizeof counts);
    hebb_team_sum(reader->rows.request.team, counts, HEBB_EDGE_COUNTS);
    if (counts[HEBB_EDGES_ROWS] == 0)
        hebb_warn("%s: this file holds no synapses", path);
    else
        warn_of_idle_keys(reader, counts);
    if (!reader->projection)
        note_other_columns(reader, counts);
    else if (counts[HEBB_EDGES_BEYOND_RULE] > 0)
        hebb_warn("%s: %" PRId64 " weights are above %s in size, the most that the rule \"%s\" gives; raise "
                  "any w_max, or give weight_scale",
                  path, counts[HEBB_EDGES_BEYOND_RULE],
                  show(reader->plan->sets[reader->projection->set].needs.most_weight).text,
                  reader->projection->learning_rule);
    if (counts[HEBB_EDGES_WEIGHTLESS] > 0)
        hebb_warn("%s: %" PRId64 " weights are below half a millionth, and become 0", path,
                  counts[HEBB_EDGES_WEIGHTLESS]);
    if (counts[HEBB_EDGES_TOO_QUICK] > 0)
        hebb_warn("%s: %" PRId64 " delays are below one step of %s ms, and become one step", path,
                  counts[HEBB_EDGES_TOO_QUICK], step.text);
    if (counts[HEBB_EDGES_SLOW] > 0 && !reader->projection &&
        hebb_set_form(reader->plan, HEBB_SET_WIRING) == HEBB_IN_BLOCKS)
        hebb_warn("%s: %" PRId64 " delays become one step, since this wiring cannot have longer ones with "
                  "graded cells, a lesion, or its kind of learning",
                  path, counts[HEBB_EDGES_SLOW]);
    else if (counts[HEBB_EDGES_OFF_GRID] > 0)
        hebb_warn("%s: %" PRId64 " delays go to the nearest step of %s ms", path, counts[HEBB_EDGES_OFF_GRID],
                  step.text);
}
