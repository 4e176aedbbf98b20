#include "io/edge_index.h"

#include "io/sonata_table.h"
#include "parallel/alltoall.h"
#include "parallel/resources.h"

/* A run also ends with each piece of the edges, so that the index is the same on any number of ranks. */
enum { PIECE = 1 << 16 };

typedef struct {
    int64_t first, end;
} Span;

typedef struct {
    int64_t node;
    Span edges;
} Run;

typedef struct {
    const HebbH5 *file;
    hid_t ids;
    int64_t nodes, share; /* rank r has the nodes from r * share on */
    Span own;
    int64_t *starts; /* the first run of each of those, and the end, counting this rank's runs */
    HebbAlltoall alltoall;

    /* The nodes whose runs each rank collects in this pass. */
    Span *windows;
    Span *runs;
    int64_t *filled; /* the next place in `runs` for each node of this rank's window */
} Index;

static void send_runs(Index *index, const int64_t *ids, int64_t first, int64_t count) {
    for (int64_t i = 0, end; i < count; i = end) {
        for (end = i + 1; end < count && ids[end] == ids[i];)
            end++;
        if (ids[i] < 0 || ids[i] >= index->nodes)
            hebb_fatal("%s: what was written does not read back; check the disk", index->file->path);
        const int owner = (int)(ids[i] / index->share);
        if (!index->windows || (ids[i] >= index->windows[owner].first && ids[i] < index->windows[owner].end))
            *(Run *)hebb_alltoall_add(&index->alltoall, owner, 1) = (Run){ids[i], {first + i, first + end}};
    }
}

/* Each rank reads a stretch of the edges, and gives each run to the rank that has its node. */
static void visit_runs(Index *index, void (*take)(Index *index, const Run *run)) {
    const HebbTeam *team = &index->file->team;
    const int64_t edges = hebb_h5_length(index->ids), pieces = hebb_divide_up(edges, PIECE),
                  end = hebb_min(edges, PIECE * hebb_share(pieces, team->rank + 1, team->ranks));
    int64_t *ids = hebb_allocate(PIECE, sizeof *ids);
    for (int64_t round = 0; round < hebb_divide_up(pieces, team->ranks); round++) {
        const int64_t first = PIECE * (hebb_share(pieces, team->rank, team->ranks) + round),
                      count = hebb_max(0, hebb_min(PIECE, end - first));
        if (!hebb_h5_read(index->file, index->ids, H5T_NATIVE_UINT64, first, count, ids))
            hebb_fatal("%s: cannot read back what was written; check the disk", index->file->path);
        send_runs(index, ids, first, count);
        hebb_alltoall_deliver(&index->alltoall);
        for (int64_t i = 0; i < index->alltoall.received_count; i++)
            take(index, (const Run *)index->alltoall.received + i);
    }
    free(ids);
}

static void count_run(Index *index, const Run *run) {
    index->starts[run->node - index->own.first + 1]++;
}

static void place_run(Index *index, const Run *run) {
    index->runs[index->filled[run->node - index->windows[index->file->team.rank].first]++] = run->edges;
}

static int64_t start_of(const Index *index, int64_t node) {
    return index->starts[node - index->own.first];
}

static void write_spans(const Index *index, hid_t dataset, int64_t first, int64_t count, const Span *spans) {
    for (int64_t done = 0, most = hebb_team_max(&index->file->team, count); done < most; done += PIECE)
        hebb_h5_write(index->file, dataset, H5T_NATIVE_UINT64, 2 * (first + done),
                      2 * hebb_max(0, hebb_min(PIECE, count - done)), spans + hebb_min(done, count));
}

static void write_nodes(Index *index, hid_t dataset, int64_t runs_before) {
    const int64_t count = index->own.end - index->own.first;
    Span *spans = hebb_allocate(count, sizeof *spans);
    for (int64_t i = 0; i < count; i++)
        spans[i] = (Span){runs_before + index->starts[i], runs_before + index->starts[i + 1]};
    write_spans(index, dataset, index->own.first, count, spans);
    free(spans);
}

static void write_window(Index *index, hid_t dataset, int64_t runs_before, Span window) {
    const int64_t first = start_of(index, window.first), count = start_of(index, window.end) - first;
    hebb_team_gather(&index->file->team, &window, sizeof window, index->windows);
    index->runs = hebb_allocate(count, sizeof *index->runs);
    index->filled = hebb_allocate(window.end - window.first, sizeof *index->filled);
    for (int64_t node = window.first; node < window.end; node++)
        index->filled[node - window.first] = start_of(index, node) - first;
    visit_runs(index, place_run);
    for (int64_t node = window.first; index->file->team.ranks > 1 && node < window.end; node++)
        qsort(index->runs + start_of(index, node) - first,
              (size_t)(start_of(index, node + 1) - start_of(index, node)), sizeof *index->runs,
              hebb_compare_int64);
    write_spans(index, dataset, runs_before + first, count, index->runs);
    free(index->filled);
    free(index->runs);
}

static void write_runs(Index *index, hid_t dataset, int64_t runs_before) {
    const HebbTeam *team = &index->file->team;
    const char *asked = getenv("HEBBSIM_INDEX_BYTES");
    const double memory = hebb_rank_memory(team),
                 bytes = asked ? (double)strtoll(asked, NULL, 10) : memory / 8;
    index->windows = hebb_allocate(team->ranks, sizeof *index->windows);
    for (Span window = {index->own.first, index->own.first}; hebb_team_max(team, window.end < index->own.end);
         window.first = window.end) {
        while (window.end < index->own.end &&
               (window.end == window.first ||
                HEBB_INDEX_ROW_BYTES *
                        (double)(start_of(index, window.end + 1) - start_of(index, window.first)) <=
                    bytes))
            window.end++;
        write_window(index, dataset, runs_before, window);
    }
    free(index->windows);
}

static void write_table(Index *index, const char *group, const char *name, int64_t rows,
                        void (*write)(Index *index, hid_t dataset, int64_t runs_before)) {
    char *path = hebb_format("%s/%s", group, name);
    const hid_t dataset = hebb_h5_make_dataset(index->file, path, H5T_NATIVE_UINT64, rows, 2, 0);
    write(index, dataset, hebb_team_before(&index->file->team, start_of(index, index->own.end)));
    hebb_h5_check(index->file, H5Dclose(dataset));
    free(path);
}

HebbStatus hebb_edge_index_write(const HebbH5 *file, const char *population, const char *column,
                                 const char *name, int64_t nodes) {
    const HebbTeam *team = &file->team;
    const int64_t share = hebb_divide_up(nodes, team->ranks);
    char *ids = hebb_format("/edges/%s/%s", population, column),
         *group = hebb_format("/edges/%s/indices/%s", population, name);
    Index index = {
        .file = file,
        .ids = hebb_h5_check(file, H5Dopen2(file->id, ids, H5P_DEFAULT)),
        .nodes = nodes,
        .share = share,
        .own = {hebb_min(nodes, share * team->rank), hebb_min(nodes, share * (team->rank + 1))},
        .starts = hebb_allocate(share + 1, sizeof(int64_t)),
        .alltoall = hebb_alltoall_open(team, sizeof(Run)),
    };
    visit_runs(&index, count_run);
    for (int64_t i = 0; i < share; i++)
        index.starts[i + 1] += index.starts[i];
    const int64_t runs = hebb_team_total(team, index.starts[share]);
    const HebbStatus status = hebb_sonata_reserve(file, HEBB_INDEX_ROW_BYTES * (double)(nodes + runs));
    if (status == HEBB_OK) {
        write_table(&index, group, "node_id_to_ranges", nodes, write_nodes);
        write_table(&index, group, "range_to_edge_id", runs, write_runs);
    }
    hebb_h5_check(file, H5Dclose(index.ids));
    hebb_alltoall_close(&index.alltoall);
    free(index.starts);
    free(group);
    free(ids);
    return status;
}
