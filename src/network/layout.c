#include "network/layout.h"

#include <string.h>

extern const HebbLayoutRule hebb_layout_listed, hebb_layout_chain, hebb_layout_layered, hebb_layout_3_4,
    hebb_layout_5_6;

static const HebbLayoutRule *const rules[] = {&hebb_layout_chain, &hebb_layout_layered, &hebb_layout_3_4,
                                              &hebb_layout_5_6};

const char *hebb_class_name(HebbClass weight_class) {
    static const char *const names[HEBB_CLASS_COUNT] = {"within", "related", "unrelated", "projected"};
    return names[weight_class];
}

HebbStatus hebb_layout_create(const HebbJob *job, HebbLayout *layout) {
    const HebbNode *network = hebb_get(job->root, "network"), *name = hebb_find(network, "layout");
    *layout = (HebbLayout){.rule = &hebb_layout_listed, .primitives = job->primitives, .is_computed = name};
    const int64_t reach =
        hebb_is(network, "wiring.rule", "pairwise") ? hebb_int_or(network, "wiring.reach", 0) : 0;
    layout->reach = 2 * reach < job->primitives - 1 ? reach : 0;
    for (size_t i = 0; name && i < HEBB_COUNT(rules); i++)
        if (strcmp(rules[i]->name, name->text) == 0)
            layout->rule = rules[i];
    return layout->rule->prepare(layout, network);
}

void hebb_layout_free(HebbLayout *layout) {
    if (layout->rule && layout->rule->release)
        layout->rule->release(layout);
}

int64_t hebb_layout_partners(const HebbLayout *layout, int64_t p, HebbClass relation, int64_t *found) {
    if (layout->reach == 0)
        return layout->rule->related(layout, p, found);
    int64_t count = 0;
    for (int64_t next = p - layout->reach; next <= p + layout->reach; next++) {
        const int64_t q = next < 0                    ? next + layout->primitives
                          : next < layout->primitives ? next
                                                      : next - layout->primitives;
        if (hebb_layout_relation(layout, p, q) == relation)
            found[count++] = q;
    }
    return count;
}
