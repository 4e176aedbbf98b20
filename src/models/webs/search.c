#include "models/webs/search.h"

int64_t hebb_web_search_greedily(HebbWebNet *net, int64_t cap) {
    for (int64_t rounds = 1;; rounds++) {
        hebb_web_add(net, hebb_web_strongest_outsider(net).cell);
        hebb_web_add(net, hebb_web_strongest_outsider(net).cell);
        hebb_web_remove(net, hebb_web_weakest_member(net).cell);
        if (net->size >= cap || hebb_web_test(net))
            return rounds;
    }
}

/* A web is a fixed point of "fire on at least `threshold` links". So the search takes one threshold at a
 * time, decides cell by cell, and draws the consequences, which cuts off nearly all of the 2^n sets. */
typedef struct {
    uint64_t sources[HEBB_WEB_MASK_CELLS], all;
    int cells, threshold;
    int64_t cap, found, room;
    uint64_t *masks;
} Enumeration;

/* Cells that are surely in the set, and surely not. */
typedef struct {
    uint64_t in, out;
} Decided;

/* Returns false if no fixed point agrees with the decisions. */
static bool propagate(const Enumeration *search, Decided *decided) {
    Decided now = *decided;
    do {
        *decided = now;
        for (int cell = 0; cell < search->cells; cell++) {
            const uint64_t self = UINT64_C(1) << cell, sources = search->sources[cell];
            const uint64_t open = sources & ~now.in & ~now.out;
            const int least = __builtin_popcountll(sources & now.in),
                      most = least + __builtin_popcountll(open);
            if (least >= search->threshold)
                now.in |= self;
            else if (most < search->threshold)
                now.out |= self;
            else if (now.in & self && most == search->threshold)
                now.in |= open;
            else if (now.out & self && least == search->threshold - 1)
                now.out |= open;
            if (now.in & now.out)
                return false;
        }
    } while (now.in != decided->in || now.out != decided->out);
    return __builtin_popcountll(now.in) <= search->cap;
}

/* A web may hold at several thresholds. It is counted at the highest. */
static bool is_highest_threshold(const Enumeration *search, uint64_t web) {
    for (int cell = 0; cell < search->cells; cell++)
        if (web >> cell & 1 && __builtin_popcountll(search->sources[cell] & web) == search->threshold)
            return true;
    return false;
}

static void enumerate(Enumeration *search, Decided decided) {
    if (!propagate(search, &decided))
        return;
    const uint64_t open = search->all & ~decided.in & ~decided.out, next = open & -open;
    if (open) {
        enumerate(search, (Decided){decided.in | next, decided.out});
        enumerate(search, (Decided){decided.in, decided.out | next});
    } else if (decided.out && is_highest_threshold(search, decided.in)) {
        if (search->found < search->room)
            search->masks[search->found] = decided.in;
        search->found++;
    }
}

int64_t hebb_web_search_exhaustively(const HebbWebNet *net, int64_t cap, uint64_t *masks, int64_t room) {
    Enumeration search = {
        .all = (UINT64_C(1) << net->cells) - 1, .cells = (int)net->cells, .cap = cap, .room = room};
    search.masks = masks;
    for (int cell = 0; cell < search.cells; cell++)
        for (int64_t i = net->starts[cell]; i < net->starts[cell + 1]; i++)
            search.sources[net->targets[i]] |= UINT64_C(1) << cell;
    hebb_team_sum(&net->domain->team, (int64_t *)search.sources, search.cells);
    for (search.threshold = 1; search.threshold < search.cells; search.threshold++)
        enumerate(&search, (Decided){0});
    return search.found;
}
