/* Clipped Hebbian storage. The ranks take turns at strips of senders: each draws their connections, keeps
 * those whose two cells share a pattern, and sends them to the targets' owners.
 *
 * To test each connection by itself would take a pass over a cell's patterns. Instead one such pass for each
 * target, over strips of bits, answers for all the senders at once. */
#include "models/memory/matrix.h"

#include <omp.h>
#include <string.h>

#include "network/wiring.h"
#include "parallel/alltoall.h"

/* A list takes 32 bits for a synapse, but bits are so much faster that they are worth twice the room. */
#define LEAST_DENSE_SHARE (1.0 / 64)

enum {
    PATCH = 4096, /* targets are sifted this many cells at a time, so that their strips stay in the cache */
    LINE = 16,    /* targets in a cache line */
    PREFETCHED = 128 /* of the next run: most are too short for the processor to see them coming */
};

/* One sender's targets in one patch. */
typedef struct {
    int32_t *targets;
    int64_t count;
} Run;

typedef struct {
    const HebbDomain *domain;
    uint64_t seed;
    const HebbMemory *memory;
    HebbMatrix *matrix;

    int64_t *starts; /* cell i is in the patterns uses[starts[i]..starts[i + 1] - 1] */
    int32_t *uses;

    /* Of the strip of senders that is being drawn. */
    HebbStrip *members;  /* by pattern: the senders in it */
    HebbStrip *partners; /* [thread][cell of its patch]: the senders with which the cell shares a pattern */
    int32_t *targets;    /* [sender][connection] */
    Run *runs;           /* [patch][sender] */
    int64_t patches;

    HebbAlltoall alltoall; /* a row goes as ~sender, and then its columns */
    int64_t *open_rows;    /* by rank: the last sender that was sent to it, plus 1 */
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
        hebb_recall_pattern(recall, storing->seed, pattern, cells);
        for (int64_t i = 0; i < recall->size; i++)
            starts[cells[i]]++;
    }
    for (int64_t cell = 0; cell < recall->cells; cell++)
        starts[cell + 1] += starts[cell];
    for (int64_t pattern = recall->patterns - 1; pattern >= 0; pattern--) {
        hebb_recall_pattern(recall, storing->seed, pattern, cells);
        for (int64_t i = 0; i < recall->size; i++)
            storing->uses[--starts[cells[i]]] = (int32_t)pattern;
    }
    free(cells);
}

/* These are the draws of the rule "fixed", without its call, sign and weight for each synapse. */
static void draw_row(const Storing *storing, HebbDraw *draw, int64_t sender) {
    const int64_t connections = storing->memory->connections, place = sender % HEBB_STRIP;
    HebbRandom random = hebb_draw_stream(draw, sender);
    hebb_random_subset(&random, storing->matrix->rows - 1, connections, draw->chosen);
    int32_t *targets = storing->targets + place * connections;
    for (int64_t i = 0; i < connections; i++)
        targets[i] = (int32_t)(draw->chosen[i] + (draw->chosen[i] >= sender));
    for (int64_t patch = 0, i = 0; patch < storing->patches; patch++) {
        const int64_t first = i;
        while (i < connections && targets[i] < (patch + 1) * PATCH)
            i++;
        storing->runs[patch * HEBB_STRIP + place] = (Run){targets + first, i - first};
    }
}

/* Drops the targets that share no pattern with the sender, and returns how many are left. The look-ups go 64
 * at a time with no store between them, so that they can overlap. */
static int64_t sift_run(Run run, const HebbStrip *partners, int64_t place) {
    int64_t kept = 0;
    for (int64_t first = 0; first < run.count; first += 64) {
        uint64_t shares = 0;
        for (int64_t i = hebb_min(first + 64, run.count) - 1; i >= first; i--)
            shares = 2 * shares + hebb_strip_has(&partners[(uint32_t)run.targets[i] % PATCH], place);
        for (; shares; shares &= shares - 1)
            run.targets[kept++] = run.targets[first + __builtin_ctzll(shares)];
    }
    return kept;
}

static void sift_patch(const Storing *storing, int64_t patch, int64_t senders, HebbStrip *partners) {
    const int64_t first = patch * PATCH;
    storing->matrix->kernel->unite(storing->members, storing->starts + first, storing->uses,
                                   hebb_min(PATCH, storing->matrix->rows - first), partners);
    Run *runs = storing->runs + patch * HEBB_STRIP;
    for (int64_t place = 0; place < senders; place++) {
        const Run run = runs[place], *next = &runs[hebb_min(place + 1, senders - 1)];
        for (int64_t i = 0; i < hebb_min(next->count, PREFETCHED); i += LINE)
            __builtin_prefetch(next->targets + i);
        runs[place].count = sift_run(run, partners, place);
    }
}

static void draw_strip(const Storing *storing, int64_t first, int64_t senders) {
    memset(storing->members, 0, (size_t)storing->memory->recall.patterns * sizeof *storing->members);
    for (int64_t i = 0; i < senders; i++)
        for (int64_t use = storing->starts[first + i]; use < storing->starts[first + i + 1]; use++)
            hebb_strip_add(&storing->members[storing->uses[use]], i);
#pragma omp parallel num_threads(storing->matrix->threads) if (storing->matrix->threads > 1)
    {
        HebbDraw draw = hebb_draw_begin(storing->domain->network, storing->seed, (HebbSink){0}, NULL);
        HebbStrip *partners = storing->partners + (ptrdiff_t)omp_get_thread_num() * PATCH;
#pragma omp for
        for (int64_t sender = first; sender < first + senders; sender++)
            draw_row(storing, &draw, sender);
#pragma omp for
        for (int64_t patch = 0; patch < storing->patches; patch++)
            sift_patch(storing, patch, senders, partners);
        hebb_draw_end(&draw);
    }
}

static void send_run(Storing *storing, int64_t sender, const Run *run) {
    const int32_t *targets = run->targets;
    const int64_t count = run->count;
    const int64_t cells = storing->domain->network->cells;
    for (int64_t first = 0, end = 0; first < count; first = end) {
        const int64_t primitive = targets[first] / cells;
        while (end < count && targets[end] < (primitive + 1) * cells)
            end++;
        int64_t local;
        const int owner = hebb_partition_locate(&storing->domain->partition, primitive, &local);
        const bool opens = storing->open_rows[owner] != sender + 1;
        int32_t *items = hebb_alltoall_add(&storing->alltoall, owner, opens + end - first);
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
    if (senders > 0)
        draw_strip(storing, first, senders);
    for (int64_t i = 0; i < senders; i++)
        for (int64_t patch = 0; patch < storing->patches; patch++)
            send_run(storing, first + i, &storing->runs[patch * HEBB_STRIP + i]);
    hebb_alltoall_deliver(&storing->alltoall);
    const int32_t *items = storing->alltoall.received;
    for (int64_t start = 0, end = 0; start < storing->alltoall.received_count; start = end) {
        do
            end++;
        while (end < storing->alltoall.received_count && items[end] >= 0);
        store_row(storing->matrix, ~items[start], items + start + 1, end - start - 1);
    }
}

static HebbMatrix create_empty(const HebbDomain *domain, HebbIsa isa, const HebbMemory *memory) {
    static const HebbMatrixKernel *const kernels[HEBB_ISA_COUNT] = HEBB_EACH_ISA(hebb_matrix_kernel);
    HebbMatrix matrix = {.kernel = kernels[isa],
                         .threads = domain->team.threads,
                         .rows = memory->recall.cells,
                         .columns = domain->primitives * domain->network->cells};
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

HebbMatrix hebb_matrix_create(const HebbDomain *domain, HebbIsa isa, uint64_t seed,
                              const HebbMemory *memory) {
    const HebbTeam *team = &domain->team;
    HebbMatrix matrix = create_empty(domain, isa, memory);
    const int64_t patches = hebb_divide_up(matrix.rows, PATCH), partners = (int64_t)team->threads * PATCH;
    Storing storing = {
        .domain = domain,
        .seed = seed,
        .memory = memory,
        .matrix = &matrix,
        .members = hebb_map(memory->recall.patterns, sizeof(HebbStrip)),
        .partners = hebb_map(partners, sizeof(HebbStrip)),
        .targets = hebb_map(HEBB_STRIP * memory->connections, sizeof(int32_t)),
        .runs = hebb_allocate(patches * HEBB_STRIP, sizeof(Run)),
        .patches = patches,
        .alltoall = hebb_alltoall_open(team, sizeof(int32_t)),
        .open_rows = hebb_allocate(team->ranks, sizeof(int64_t)),
    };
    index_patterns(&storing);
    for (int64_t column = 0, cells = domain->network->cells; column < matrix.columns; column++) {
        const int64_t cell = hebb_domain_primitive(domain, column / cells) * cells + column % cells;
        matrix.usage[column] = (int32_t)(storing.starts[cell + 1] - storing.starts[cell]);
    }
    for (int64_t strip = 0; strip * HEBB_STRIP < matrix.rows; strip += team->ranks)
        store_strip(&storing, (strip + team->rank) * HEBB_STRIP);
    matrix.potentiated = hebb_team_total(team, matrix.potentiated);

    hebb_alltoall_close(&storing.alltoall);
    hebb_unmap(storing.members, memory->recall.patterns, sizeof(HebbStrip));
    hebb_unmap(storing.partners, partners, sizeof(HebbStrip));
    hebb_unmap(storing.targets, HEBB_STRIP * memory->connections, sizeof(int32_t));
    free(storing.open_rows);
    free(storing.runs);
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
    /* A strip's synapses are held as they are drawn, queued, packed and received. */
    const double in_transit =
        (1 + 3 * hebb_memory_loading(memory)) * HEBB_STRIP * (double)memory->connections;
    return (double)recall->cells * (row + sizeof(int64_t) + (double)sizeof(Run) * HEBB_STRIP / PATCH) +
           (double)recall->patterns * (sizeof(HebbStrip) + (double)recall->size * sizeof(int32_t)) +
           (in_transit + (double)columns) * sizeof(int32_t);
}

/* ---- Reading ---- */

/* The first entry of a sparse row that is at least `column`. */
static const int32_t *seek(const HebbMatrix *matrix, int64_t row, int64_t column) {
    int64_t low = matrix->spans[row].first, high = matrix->spans[row].end;
    if (column == 0 || column >= matrix->columns)
        return matrix->targets + (column == 0 ? low : high);
    while (low < high) {
        const int64_t middle = (low + high) / 2;
        if (matrix->targets[middle] < column)
            low = middle + 1;
        else
            high = middle;
    }
    return matrix->targets + low;
}

static void count_strips(const HebbMatrix *matrix, int64_t first, int64_t end, const int64_t *sources,
                         int64_t source_count, int32_t *counts) {
    memset(counts + first * HEBB_STRIP, 0, (size_t)(end - first) * HEBB_STRIP * sizeof *counts);
    if (matrix->bits) {
        for (int64_t strip = first; strip < end; strip++)
            matrix->kernel->count(matrix->bits + strip * matrix->rows, sources, source_count,
                                  counts + strip * HEBB_STRIP);
        return;
    }
    for (int64_t i = 0; i < source_count; i++) {
        const int32_t *stop = seek(matrix, sources[i], end * HEBB_STRIP);
        for (const int32_t *target = seek(matrix, sources[i], first * HEBB_STRIP); target < stop; target++)
            counts[*target]++;
    }
}

void hebb_matrix_count(const HebbMatrix *matrix, const int64_t *sources, int64_t source_count,
                       int32_t *counts) {
    const int threads = matrix->threads;
#pragma omp parallel for num_threads(threads) if (threads > 1)
    for (int thread = 0; thread < threads; thread++)
        count_strips(matrix, hebb_share(matrix->strips, thread, threads),
                     hebb_share(matrix->strips, thread + 1, threads), sources, source_count, counts);
}

int64_t hebb_matrix_row(const HebbMatrix *matrix, int64_t row, int64_t first, int64_t end, int64_t *columns) {
    int64_t count = 0;
    if (matrix->bits) {
        for (int64_t column = first; column < end; column++)
            if (hebb_strip_has(&matrix->bits[column / HEBB_STRIP * matrix->rows + row], column))
                columns[count++] = column;
        return count;
    }
    for (const int32_t *target = seek(matrix, row, first), *stop = seek(matrix, row, end); target < stop;
         target++)
        columns[count++] = *target;
    return count;
}
