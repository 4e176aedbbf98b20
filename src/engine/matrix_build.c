/* Clipped Hebbian storage. The ranks take turns at strips of senders: each draws their connections, keeps
 * those whose two cells share a pattern, and posts them to the targets' owners.
 *
 * To test each connection by itself would take a pass over a cell's patterns. Instead one such pass for each
 * target, over strips of bits, answers for all the senders at once. */
#include <string.h>

#include "engine/matrix.h"

/* A list takes 32 bits for a synapse, but bits are so much faster that they are worth twice the room. */
#define LEAST_DENSE_SHARE (1.0 / 64)

typedef struct {
    const HebbEngine *engine;
    const HebbMemory *memory;
    HebbMatrix *matrix;

    int64_t *starts; /* cell i is in the patterns uses[starts[i]..starts[i + 1] - 1] */
    int32_t *uses;

    HebbStrip *members;  /* by pattern: the senders in it */
    HebbStrip *partners; /* by cell: the senders with which it shares a pattern */
    int32_t *kept;       /* by sender: room for its targets */
    int64_t kept_counts[HEBB_STRIP];

    HebbPost post;      /* a row goes as ~sender, and then its columns */
    int64_t *open_rows; /* by rank: the last sender that was posted to it, plus 1 */
} Storing;

static double potentiated_share(const HebbMemory *memory) {
    return hebb_memory_density(memory) * hebb_memory_loading(memory);
}

/* A counting sort. The patterns are drawn twice so as not to be held twice. */
static void index_patterns(Storing *storing) {
    const HebbRecall *recall = &storing->memory->recall;
    int64_t *cells = hebb_allocate(recall->size, sizeof *cells);
    int64_t *starts = storing->starts = hebb_allocate(recall->cells + 1, sizeof *starts);
    storing->uses = hebb_allocate(recall->patterns * recall->size, sizeof *storing->uses);
    for (int64_t pattern = 0; pattern < recall->patterns; pattern++) {
        hebb_recall_pattern(recall, storing->engine->wiring_seed, pattern, cells);
        for (int64_t i = 0; i < recall->size; i++)
            starts[cells[i]]++;
    }
    for (int64_t cell = 0; cell < recall->cells; cell++)
        starts[cell + 1] += starts[cell];
    for (int64_t pattern = recall->patterns - 1; pattern >= 0; pattern--) {
        hebb_recall_pattern(recall, storing->engine->wiring_seed, pattern, cells);
        for (int64_t i = 0; i < recall->size; i++)
            storing->uses[--starts[cells[i]]] = (int32_t)pattern;
    }
    free(cells);
}

static void find_partners(const Storing *storing, int64_t first, int64_t senders) {
    const int64_t cells = storing->matrix->rows;
    const int threads = storing->matrix->threads;
    memset(storing->members, 0, (size_t)storing->memory->recall.patterns * sizeof *storing->members);
    for (int64_t i = 0; i < senders; i++)
        for (int64_t use = storing->starts[first + i]; use < storing->starts[first + i + 1]; use++)
            hebb_strip_add(&storing->members[storing->uses[use]], i);
#pragma omp parallel for num_threads(threads) if (threads > 1)
    for (int thread = 0; thread < threads; thread++) {
        const int64_t start = hebb_share(cells, thread, threads),
                      end = hebb_share(cells, thread + 1, threads);
        storing->matrix->kernel->unite(storing->members, storing->starts + start, storing->uses, end - start,
                                       storing->partners + start);
    }
}

/* These are the draws of wiring_fixed.c, without its call, sign and weight for each synapse. */
static void draw_rows(Storing *storing, int64_t first, int64_t senders) {
    const HebbNetwork *network = storing->engine->network;
    const HebbStrip *partners = storing->partners;
    const int64_t connections = network->connections;
#pragma omp parallel num_threads(storing->matrix->threads) if (storing->matrix->threads > 1)
    {
        HebbDraw draw = hebb_draw_begin(network, storing->engine->wiring_seed, (HebbSink){0});
#pragma omp for
        for (int64_t i = 0; i < senders; i++) {
            HebbRandom random = hebb_draw_stream(&draw, first + i);
            hebb_random_subset(&random, network->total_cells - 1, connections, draw.chosen);
            int32_t *kept = storing->kept + i * connections;
            int64_t count = 0;
            for (int64_t j = 0; j < connections; j++) {
                const int64_t target = draw.chosen[j] + (draw.chosen[j] >= first + i);
                kept[count] = (int32_t)target;
                count += hebb_strip_has(&partners[target], i);
            }
            storing->kept_counts[i] = count;
        }
        hebb_draw_end(&draw);
    }
}

static void post_row(Storing *storing, int64_t sender, const int32_t *targets, int64_t count) {
    const int64_t cells = storing->engine->network->cells;
    for (int64_t first = 0, end = 0; first < count; first = end) {
        const int64_t primitive = targets[first] / cells;
        while (end < count && targets[end] < (primitive + 1) * cells)
            end++;
        int64_t local;
        const int owner = hebb_partition_locate(storing->engine->partition, primitive, &local);
        const bool opens = storing->open_rows[owner] != sender + 1;
        int32_t *items = hebb_post_add(&storing->post, owner, opens + end - first);
        if (opens)
            *items++ = (int32_t)~sender;
        storing->open_rows[owner] = sender + 1;
        for (int64_t i = first; i < end; i++)
            *items++ = (int32_t)(targets[i] + (local - primitive) * cells);
    }
}

static void store_row(HebbMatrix *matrix, int64_t row, const int32_t *columns, int64_t count) {
    matrix->potentiated += count;
    if (matrix->bits) {
        HebbStrip *strips = matrix->bits + row;
        for (int64_t i = 0, rows = matrix->rows; i < count; i++)
            hebb_strip_add(&strips[columns[i] / HEBB_STRIP * rows], columns[i]);
        return;
    }
    const HebbRange span = {.first = matrix->target_count, .end = matrix->target_count + count};
    matrix->targets = hebb_grow(matrix->targets, &matrix->target_capacity, span.end, sizeof *columns);
    memcpy(matrix->targets + span.first, columns, (size_t)count * sizeof *columns);
    matrix->target_count = span.end;
    matrix->spans[row] = span;
}

/* One round, in which this rank draws the strip of senders from `first` on, if there are any. Collective. */
static void store_strip(Storing *storing, int64_t first) {
    const int64_t senders = hebb_min(HEBB_STRIP, storing->matrix->rows - first);
    if (senders > 0) {
        find_partners(storing, first, senders);
        draw_rows(storing, first, senders);
    }
    for (int64_t i = 0; i < senders; i++)
        post_row(storing, first + i, storing->kept + i * storing->memory->connections,
                 storing->kept_counts[i]);
    hebb_post_deliver(&storing->post);
    const int32_t *items = storing->post.received;
    for (int64_t start = 0, end = 0; start < storing->post.received_count; start = end) {
        do
            end++;
        while (end < storing->post.received_count && items[end] >= 0);
        store_row(storing->matrix, ~items[start], items + start + 1, end - start - 1);
    }
}

static HebbMatrix create_empty(const HebbEngine *engine, const HebbMemory *memory) {
    static const HebbMatrixKernel *const kernels[HEBB_ISA_COUNT] = HEBB_EACH_ISA(hebb_matrix_kernel);
    HebbMatrix matrix = {.kernel = kernels[engine->plan->isa],
                         .threads = engine->team.threads,
                         .rows = memory->recall.cells,
                         .columns = engine->primitives * engine->network->cells};
    matrix.strips = hebb_divide_up(matrix.columns, HEBB_STRIP);
    matrix.usage = hebb_allocate(matrix.columns, sizeof *matrix.usage);
    if (potentiated_share(memory) >= LEAST_DENSE_SHARE) {
        matrix.bits = hebb_map(matrix.strips * matrix.rows, sizeof *matrix.bits);
    } else {
        matrix.spans = hebb_allocate(matrix.rows, sizeof *matrix.spans);
        matrix.targets = hebb_grow(NULL, &matrix.target_capacity, 1, sizeof *matrix.targets);
    }
    return matrix;
}

HebbMatrix hebb_matrix_create(const HebbEngine *engine, const HebbMemory *memory) {
    const HebbTeam *team = &engine->team;
    HebbMatrix matrix = create_empty(engine, memory);
    Storing storing = {
        .engine = engine,
        .memory = memory,
        .matrix = &matrix,
        .members = hebb_map(memory->recall.patterns, sizeof(HebbStrip)),
        .partners = hebb_map(matrix.rows, sizeof(HebbStrip)),
        .kept = hebb_allocate(HEBB_STRIP * memory->connections, sizeof(int32_t)),
        .post = hebb_post_open(team, sizeof(int32_t)),
        .open_rows = hebb_allocate(team->ranks, sizeof(int64_t)),
    };
    index_patterns(&storing);
    for (int64_t column = 0, cells = engine->network->cells; column < matrix.columns; column++) {
        const int64_t cell = hebb_engine_primitive(engine, column / cells) * cells + column % cells;
        matrix.usage[column] = (int32_t)(storing.starts[cell + 1] - storing.starts[cell]);
    }
    for (int64_t strip = 0; strip * HEBB_STRIP < matrix.rows; strip += team->ranks)
        store_strip(&storing, (strip + team->rank) * HEBB_STRIP);
    matrix.potentiated = hebb_team_total(team, matrix.potentiated);

    hebb_post_close(&storing.post);
    hebb_unmap(storing.members, memory->recall.patterns, sizeof(HebbStrip));
    hebb_unmap(storing.partners, matrix.rows, sizeof(HebbStrip));
    free(storing.open_rows);
    free(storing.kept);
    free(storing.uses);
    free(storing.starts);
    return matrix;
}

void hebb_matrix_free(HebbMatrix *matrix) {
    if (matrix->bits)
        hebb_unmap(matrix->bits, matrix->strips * matrix->rows, sizeof *matrix->bits);
    free(matrix->spans);
    free(matrix->targets);
    free(matrix->usage);
}

double hebb_matrix_bytes(const HebbMemory *memory, int64_t columns) {
    const HebbRecall *recall = &memory->recall;
    const double share = potentiated_share(memory);
    const double row = share >= LEAST_DENSE_SHARE
                           ? (double)hebb_divide_up(columns, HEBB_STRIP) * sizeof(HebbStrip)
                           : sizeof(HebbRange) + share * (double)columns * sizeof(int32_t);
    /* A strip's synapses are held as they are drawn, posted, packed and received. */
    const double in_transit =
        (1 + 3 * hebb_memory_loading(memory)) * HEBB_STRIP * (double)memory->connections;
    return (double)recall->cells * (row + sizeof(HebbStrip) + sizeof(int64_t)) +
           (double)recall->patterns * (sizeof(HebbStrip) + (double)recall->size * sizeof(int32_t)) +
           (in_transit + (double)columns) * sizeof(int32_t);
}
