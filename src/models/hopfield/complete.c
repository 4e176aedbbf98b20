/* The threshold nets of Bowles (2006), section 5.6, and the messages of section 5.7. */
#include <inttypes.h>
#include <string.h>

#include "base/bits.h"
#include "base/fixed.h"
#include "models/hopfield/complete.h"
#include "network/wiring.h"

enum { MOST_LETTERS = 6 };

static bool has_layout(const HebbNetwork *network, const char *name) {
    return strcmp(network->layout.rule->name, name) == 0;
}

static HebbStatus check_message(const HebbNetwork *network, const HebbNode *message) {
    const int64_t bits = (int64_t)strlen(message->text), letters = network->layout.letters;
    if (message->text[strspn(message->text, "01")])
        return hebb_fail_at(message->place, "the message must be made of 0 and 1 only; write it in binary");
    if (bits <= network->layout.compounds)
        return HEBB_OK;
    int64_t indices = network->layout.indices;
    while (indices * indices * (letters == MOST_LETTERS ? indices : 1) < bits)
        indices++;
    return hebb_fail_at(message->place,
                        "the message has %" PRId64 " bits, and this net holds %" PRId64 "; use %" PRId64
                        " primitives",
                        bits, network->layout.compounds, indices * letters);
}

static HebbStatus prepare(HebbNetwork *network) {
    const HebbNode *message = hebb_find(network->wiring, "message");
    const bool is_product = has_layout(network, "3-4") || has_layout(network, "5-6");
    if (strcmp(hebb_get_string(network->job->root, "cell.model"), "threshold") != 0)
        return hebb_fail_at(network->wiring->place, "the wiring rule \"complete\" belongs to cell.model = "
                                                    "\"threshold\"; choose that, or another rule");
    if (message && !is_product)
        return hebb_fail_at(message->place,
                            "a message needs network.layout = \"3-4\" or \"5-6\"; choose one");
    if (!is_product && network->layout.compounds > 0 && !hebb_find(network->wiring, "related"))
        return hebb_fail_at(network->wiring->place,
                            "network.wiring.related has a default only for the layouts 3-4 and 5-6; give it");
    network->stored_synapses = (double)network->total_cells * (double)(network->total_cells - 1);
    return message ? check_message(network, message) : HEBB_OK;
}

const HebbWiringRule hebb_wiring_complete = {.name = "complete", .prepare = prepare};

/* The bit of `joined` for two primitives that are not partners, in either order. Pairs 0-1, 0-2 and 1-2 have
 * the tables 0, 1 and 2. */
static int64_t join_of(const HebbLayout *layout, int64_t p, int64_t q) {
    const int64_t pairs = layout->letters / 2;
    const int64_t low = p % pairs < q % pairs ? p : q, high = p + q - low, table = p % pairs + q % pairs - 1;
    return (table * layout->indices + low / layout->letters) * layout->indices + high / layout->letters;
}

static uint64_t *store_message(const HebbLayout *layout, const char *message) {
    const int64_t pairs = layout->letters / 2, tables = pairs * (pairs - 1) / 2;
    uint64_t *joined = hebb_allocate(hebb_divide_up(tables * layout->indices * layout->indices, 64), 8);
    for (int64_t bit = 0, members[MOST_LETTERS]; message[bit]; bit++) {
        if (message[bit] == '0')
            continue;
        layout->rule->compound(layout, bit, members);
        for (int64_t a = 0; a < pairs; a++)
            for (int64_t b = a + 1; b < pairs; b++)
                hebb_set_bit(joined, join_of(layout, members[a], members[b]));
    }
    return joined;
}

HebbCompleteWeights hebb_complete_create(const HebbNetwork *network) {
    const HebbNode *message = hebb_find(network->wiring, "message"),
                   *related = hebb_find(network->wiring, "related");
    const double usual = has_layout(network, "5-6") ? 0.034 : message ? 0.057 : 0.07;
    return (HebbCompleteWeights){
        .layout = &network->layout,
        .weights = {[HEBB_WITHIN] = hebb_get_fixed(network->wiring, "within"),
                    [HEBB_RELATED] = hebb_to_fixed(related ? related->number.real : usual),
                    [HEBB_UNRELATED] = hebb_get_fixed(network->wiring, "unrelated")},
        .joined = message ? store_message(&network->layout, message->text) : NULL,
    };
}

void hebb_complete_free(HebbCompleteWeights *complete) {
    free(complete->joined);
}

int32_t hebb_complete_weight(const HebbCompleteWeights *complete, int64_t p, int64_t q) {
    const HebbLayout *layout = complete->layout;
    const HebbClass relation = hebb_layout_relation(layout, p, q);
    if (relation == HEBB_RELATED && complete->joined && (p - q) % (layout->letters / 2) != 0 &&
        !hebb_bit(complete->joined, join_of(layout, p, q)))
        return 0;
    return complete->weights[relation];
}
