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
    for (size_t i = 0; name && i < HEBB_COUNT(rules); i++)
        if (strcmp(rules[i]->name, name->text) == 0)
            layout->rule = rules[i];
    return layout->rule->prepare(layout, network);
}

void hebb_layout_free(HebbLayout *layout) {
    if (layout->rule && layout->rule->release)
        layout->rule->release(layout);
}
