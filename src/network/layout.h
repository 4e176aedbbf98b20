/* Which primitives form compounds, and so how any two of them stand to each other. */
#pragma once

#include "config/job.h"

/* The classes of weight. The first three are also the relations between two primitives. */
typedef enum { HEBB_WITHIN, HEBB_RELATED, HEBB_UNRELATED, HEBB_PROJECTED, HEBB_CLASS_COUNT } HebbClass;

enum { HEBB_RELATIONS = HEBB_PROJECTED };

const char *hebb_class_name(HebbClass weight_class);

typedef struct HebbLayout HebbLayout;

typedef struct {
    const char *name;
    HebbStatus (*prepare)(HebbLayout *layout, const HebbNode *network);
    void (*release)(HebbLayout *layout);                                 /* optional */
    bool (*are_related)(const HebbLayout *layout, int64_t p, int64_t q); /* p != q */
    int64_t (*degree)(const HebbLayout *layout, int64_t p);

    /* These fill an array, in any order, and return its length. */
    int64_t (*related)(const HebbLayout *layout, int64_t p, int64_t *found);
    int64_t (*compound)(const HebbLayout *layout, int64_t index, int64_t *members);
} HebbLayoutRule;

struct HebbLayout {
    const HebbLayoutRule *rule;
    int64_t primitives, compounds, max_degree, max_members;
    double related_pairs; /* counted in both directions */
    bool is_computed;     /* from the index; such a layout is even, and free of conflicts by construction */
    double bytes;         /* that it takes on every rank */
    /* Generated wiring joins only primitives that are at most this far apart, on a ring. 0 means any. */
    int64_t reach;
    int64_t letters, indices, layers;
    void *data;
};

HebbStatus hebb_layout_create(const HebbJob *job, HebbLayout *layout);
void hebb_layout_free(HebbLayout *layout);

static inline HebbClass hebb_layout_relation(const HebbLayout *layout, int64_t p, int64_t q) {
    return p == q ? HEBB_WITHIN : layout->rule->are_related(layout, p, q) ? HEBB_RELATED : HEBB_UNRELATED;
}

static inline bool hebb_layout_reaches(const HebbLayout *layout, int64_t p, int64_t q) {
    const int64_t apart = p > q ? p - q : q - p;
    return layout->reach == 0 || apart <= layout->reach || layout->primitives - apart <= layout->reach;
}

/* The others that one primitive reaches. */
static inline int64_t hebb_layout_candidates(const HebbLayout *layout) {
    return layout->reach > 0 ? 2 * layout->reach : layout->primitives - 1;
}

/* Whether a primitive's partners of a class are few enough to list. */
static inline bool hebb_layout_lists(const HebbLayout *layout, HebbClass relation) {
    return relation == HEBB_RELATED || (relation == HEBB_UNRELATED && layout->reach > 0);
}

/* For such a class: lists the primitives that p reaches and so stands to, in any order. Returns how many. */
int64_t hebb_layout_partners(const HebbLayout *layout, int64_t p, HebbClass relation, int64_t *found);
