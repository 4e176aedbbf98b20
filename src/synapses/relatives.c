#include "synapses/relatives.h"

/* Where every primitive is a hub, as in one great compound, remembering all would take more room than the
 * cells. So a rank keeps only so many ranges for each primitive that it owns,
 * and finds the rest each time. */
enum { HUB_DEGREE = 64, KEPT_FOR_A_PRIMITIVE = 2, KEPT_AT_LEAST = 4096, RANGES_FOR_A_SLOT = 4 };

typedef enum { OWN, RANKS, QUESTIONS } Question;

typedef struct HebbHub {
    int64_t key; /* 0 in an empty slot */
    HebbRange kept;
} Hub;

void hebb_relatives_free(HebbRelatives *relatives) {
    free(relatives->hubs);
    free(relatives->listed);
    hebb_ranges_free(&relatives->kept);
    hebb_ranges_free(&relatives->found);
}

static void add_found(HebbRanges *found, int64_t value) {
    HebbRange *last = found->count > 0 ? &found->ranges[found->count - 1] : NULL;
    if (last && value >= last->first && value <= last->end)
        last->end = hebb_max(last->end, value + 1);
    else
        hebb_ranges_add(found, value, value + 1);
}

static void find_among_relatives(HebbRelatives *relatives, int64_t primitive, int64_t degree,
                                 Question question) {
    const HebbDomain *domain = relatives->domain;
    const HebbLayout *layout = &domain->network->layout;
    relatives->listed =
        hebb_grow(relatives->listed, &relatives->listed_capacity, degree, sizeof *relatives->listed);
    layout->rule->related(layout, primitive, relatives->listed);
    relatives->lookups += degree;
    for (int64_t i = 0, local; i < degree; i++) {
        const int owner = hebb_partition_locate(&domain->partition, relatives->listed[i], &local);
        if ((owner == domain->team.rank) == (question == OWN))
            add_found(&relatives->found, question == OWN ? local : owner);
    }
}

static void find_among_own(HebbRelatives *relatives, int64_t primitive) {
    const HebbDomain *domain = relatives->domain;
    relatives->lookups += domain->primitives;
    for (int64_t local = 0; local < domain->primitives; local++)
        if (hebb_layout_relation(&domain->network->layout, hebb_domain_primitive(domain, local), primitive) ==
            HEBB_RELATED)
            add_found(&relatives->found, local);
}

static int64_t most_kept(const HebbRelatives *relatives) {
    return KEPT_AT_LEAST + KEPT_FOR_A_PRIMITIVE * relatives->domain->primitives;
}

/* The slot that has the key, or else the empty one where it belongs. */
static Hub *find_slot(HebbRelatives *relatives, int64_t key) {
    if (!relatives->hubs)
        relatives->hubs =
            hebb_allocate(relatives->slots = most_kept(relatives) / RANGES_FOR_A_SLOT, sizeof(Hub));
    int64_t slot = (int64_t)(hebb_mix((uint64_t)key) % (uint64_t)relatives->slots);
    while (relatives->hubs[slot].key != 0 && relatives->hubs[slot].key != key)
        slot = (slot + 1) % relatives->slots;
    return &relatives->hubs[slot];
}

static void keep_found(HebbRelatives *relatives, Hub *slot, int64_t key) {
    HebbRanges *found = &relatives->found, *kept = &relatives->kept;
    hebb_ranges_sort(found);
    if (kept->count + found->count > most_kept(relatives))
        return;
    *slot = (Hub){key, {.first = kept->count, .end = kept->count + found->count}};
    relatives->hub_count++;
    for (int64_t i = 0; i < found->count; i++)
        hebb_ranges_add(kept, found->ranges[i].first, found->ranges[i].end);
}

static HebbRuns runs_of(const HebbRanges *set, int64_t first, int64_t end) {
    return first < end ? (HebbRuns){set->ranges + first, set->ranges + end} : (HebbRuns){0};
}

static HebbRuns ask(HebbRelatives *relatives, int64_t primitive, Question question) {
    const HebbLayout *layout = &relatives->domain->network->layout;
    const int64_t degree = layout->rule->degree(layout, primitive),
                  key = 1 + QUESTIONS * primitive + question;
    Hub *slot = degree >= HUB_DEGREE ? find_slot(relatives, key) : NULL;
    if (slot && slot->key == key) {
        relatives->lookups += slot->kept.end - slot->kept.first;
        return runs_of(&relatives->kept, slot->kept.first, slot->kept.end);
    }
    relatives->found.count = 0;
    if (question == OWN && relatives->domain->primitives < degree)
        find_among_own(relatives, primitive);
    else
        find_among_relatives(relatives, primitive, degree, question);
    if (slot && 2 * relatives->hub_count < relatives->slots)
        keep_found(relatives, slot, key);
    return runs_of(&relatives->found, 0, relatives->found.count);
}

HebbRuns hebb_relatives_own(HebbRelatives *relatives, int64_t primitive) {
    return ask(relatives, primitive, OWN);
}

HebbRuns hebb_relatives_ranks(HebbRelatives *relatives, int64_t primitive) {
    return ask(relatives, primitive, RANKS);
}
