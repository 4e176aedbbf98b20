/* Layers of 2-3 compounds, by the Ruzsa-Szemeredi construction. Primitive 3x + j is letter j with index x.
 * Layer i has the offset d = i written in binary and read in base 3, and the compounds A_x B_(x+d) C_(x+2d).
 * No offset is the mean of two others, so nothing conflicts while the indices exceed twice the largest. */
#include <inttypes.h>

#include "base/memory.h"
#include "network/layout.h"

static HebbStatus prepare(HebbLayout *layout, const HebbNode *network) {
    const int64_t layers = hebb_get_int(network, "layers");
    int64_t *offsets = layout->data = hebb_allocate(layers, sizeof *offsets);
    for (int64_t i = 1; i < layers; i++)
        offsets[i] = 3 * offsets[i / 2] + i % 2;
    layout->layers = layers;
    layout->indices = layout->primitives / 3;
    layout->max_members = 3;
    layout->max_degree = 2 * layers;
    layout->compounds = layers * layout->indices;
    layout->related_pairs = 6 * (double)layout->compounds;
    const int64_t least = 2 * offsets[layers - 1] + 1;
    if (layout->primitives % 3 == 0 && layout->indices >= least)
        return HEBB_OK;
    return hebb_fail_at(hebb_get(network, "primitives")->place,
                        "the layered layout needs a multiple of 3 primitives, and %" PRId64
                        " layers conflict in fewer than %" PRId64 "; use %" PRId64,
                        layers, 3 * least, 3 * hebb_max(least, hebb_divide_up(layout->primitives, 3)));
}

static void release(HebbLayout *layout) {
    free(layout->data);
}

static int64_t wrap(const HebbLayout *layout, int64_t index) {
    return index < 0 ? index + layout->indices : index >= layout->indices ? index - layout->indices : index;
}

static bool are_related(const HebbLayout *layout, int64_t p, int64_t q) {
    const int64_t letters_apart = q % 3 - p % 3;
    if (letters_apart <= 0)
        return letters_apart < 0 && are_related(layout, q, p);
    const int64_t *offsets = layout->data, apart = wrap(layout, q / 3 - p / 3);
    const int64_t layer =
        hebb_lower_bound(offsets, layout->layers, sizeof *offsets, apart >> (letters_apart - 1));
    return layer < layout->layers && offsets[layer] * letters_apart == apart;
}

static int64_t degree(const HebbLayout *layout, int64_t p) {
    (void)p;
    return layout->max_degree;
}

static int64_t related(const HebbLayout *layout, int64_t p, int64_t *found) {
    const int64_t *offsets = layout->data;
    int64_t count = 0;
    for (int64_t letter = 0; letter < 3; letter++)
        for (int64_t i = 0; letter != p % 3 && i < layout->layers; i++)
            found[count++] = 3 * wrap(layout, p / 3 + (letter - p % 3) * offsets[i]) + letter;
    return count;
}

static int64_t compound(const HebbLayout *layout, int64_t index, int64_t *members) {
    const int64_t *offsets = layout->data;
    for (int64_t letter = 0; letter < 3; letter++)
        members[letter] =
            3 * wrap(layout, index % layout->indices + letter * offsets[index / layout->indices]) + letter;
    return 3;
}

const HebbLayoutRule hebb_layout_layered = {"layered", prepare, release, are_related,
                                            degree,    related, compound};
