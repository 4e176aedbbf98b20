/* 3-4 and 5-6. With L letters, primitive L * x + j is letter j with index x. Letters j and j + L/2 are
 * partners that always share an index, and a compound is any choice of an index for each pair of partners:
 * A_x B_y C_x D_y, or A_x B_y C_z D_x E_y F_z. */
#include <inttypes.h>

#include "network/layout.h"

static HebbStatus prepare(HebbLayout *layout, const HebbNode *network, int64_t letters) {
    const HebbPlace place = hebb_get(network, "primitives")->place;
    const int64_t indices = layout->primitives / letters;
    if (layout->primitives % letters != 0)
        return hebb_fail_at(place, "the %s layout needs a multiple of %" PRId64 " primitives; use %" PRId64,
                            layout->rule->name, letters, (indices + 1) * letters);
    layout->letters = layout->max_members = letters;
    layout->indices = indices;
    layout->max_degree = 1 + (letters - 2) * indices;
    layout->related_pairs = (double)layout->primitives * (double)layout->max_degree;
    layout->compounds = 1;
    for (int64_t pair = 0; pair < letters / 2; pair++)
        if (__builtin_mul_overflow(layout->compounds, indices, &layout->compounds))
            return hebb_fail_at(
                place, "this layout has more than 2^63 compounds, which is the limit; use fewer primitives");
    return HEBB_OK;
}

static HebbStatus prepare_3_4(HebbLayout *layout, const HebbNode *network) {
    return prepare(layout, network, 4);
}

static HebbStatus prepare_5_6(HebbLayout *layout, const HebbNode *network) {
    return prepare(layout, network, 6);
}

/* One version for each count of letters, so that the divisions are by constants. */
static bool are_related_3_4(const HebbLayout *layout, int64_t p, int64_t q) {
    (void)layout;
    return p % 2 != q % 2 || p / 4 == q / 4;
}

static bool are_related_5_6(const HebbLayout *layout, int64_t p, int64_t q) {
    (void)layout;
    return p % 3 != q % 3 || p / 6 == q / 6;
}

static int64_t degree(const HebbLayout *layout, int64_t p) {
    (void)p;
    return layout->max_degree;
}

static int64_t related(const HebbLayout *layout, int64_t p, int64_t *found) {
    const int64_t letters = layout->letters, pairs = letters / 2;
    int64_t count = 0;
    found[count++] = p % letters < pairs ? p + pairs : p - pairs;
    for (int64_t pair = 0; pair < pairs; pair++)
        for (int64_t q = pair; pair != p % pairs && q < layout->primitives; q += pairs)
            found[count++] = q;
    return count;
}

static int64_t compound(const HebbLayout *layout, int64_t index, int64_t *members) {
    const int64_t pairs = layout->letters / 2;
    for (int64_t pair = 0; pair < pairs; pair++, index /= layout->indices) {
        members[pair] = index % layout->indices * layout->letters + pair;
        members[pair + pairs] = members[pair] + pairs;
    }
    return layout->letters;
}

const HebbLayoutRule hebb_layout_3_4 = {"3-4", prepare_3_4, NULL, are_related_3_4, degree, related, compound};
const HebbLayoutRule hebb_layout_5_6 = {"5-6", prepare_5_6, NULL, are_related_5_6, degree, related, compound};
