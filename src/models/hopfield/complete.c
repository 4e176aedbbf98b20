/* The threshold nets of Bowles (2006), section 5.6, and the messages of section 5.7. All pairs of cells
 * connect, by a weight that depends only on the two primitives: so none is stored, and a tile's input is a
 * weighted count of spikes. */
#include <inttypes.h>
#include <string.h>

#include "base/bits.h"
#include "base/fixed.h"
#include "network/wiring.h"
#include "synapses/plan.h"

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

/* The rule's keys. */
typedef struct {
    int32_t weights[HEBB_RELATIONS];
    const char *message;
} Parameters;

static HebbStatus prepare(HebbNetwork *network, const HebbNode *wiring) {
    const HebbNode *message = hebb_find(wiring, "message");
    const bool is_product = has_layout(network, "3-4") || has_layout(network, "5-6");
    if (!hebb_is(network->job->root, "cell.model", "threshold"))
        return hebb_fail_at(wiring->place, "the wiring rule \"complete\" belongs to cell.model = "
                                           "\"threshold\"; choose that, or another rule");
    if (message && !is_product)
        return hebb_fail_at(message->place,
                            "a message needs network.layout = \"3-4\" or \"5-6\"; choose one");
    if (!is_product && network->layout.compounds > 0 && !hebb_find(wiring, "related"))
        return hebb_fail_at(wiring->place,
                            "network.wiring.related has a default only for the layouts 3-4 and 5-6; give it");
    const double usual = has_layout(network, "5-6") ? 0.034 : message ? 0.057 : 0.07;
    const Parameters given = {{hebb_get_fixed(wiring, "within"),
                               hebb_to_fixed(hebb_real_or(wiring, "related", usual)),
                               hebb_get_fixed(wiring, "unrelated")},
                              message ? message->text : NULL};
    network->parameters = hebb_duplicate(&given, 1, sizeof given);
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

typedef struct {
    const HebbDomain *domain;
    const int32_t *weights;
    /* With a message: for each two pairs of partner letters, and each index of both, whether a stored
     * compound joins them. Otherwise NULL. */
    uint64_t *joined;
} Complete;

static bool applies(const HebbJob *job) {
    return hebb_is(job->root, "network.wiring.rule", "complete");
}

static double bytes(const HebbSynapsePlan *plan, int64_t primitives) {
    (void)primitives;
    const double indices = (double)plan->network->layout.indices;
    return ((const Parameters *)plan->network->parameters)->message ? 3 * indices * indices / 8 : 0;
}

static void *build(const HebbSynapsePlan *plan, const HebbDomain *domain, uint64_t seed) {
    (void)seed;
    const Parameters *given = plan->network->parameters;
    const Complete complete = {domain, given->weights,
                               given->message ? store_message(&plan->network->layout, given->message) : NULL};
    return hebb_duplicate(&complete, 1, sizeof complete);
}

static void release(void *complete) {
    free(((Complete *)complete)->joined);
    free(complete);
}

static int32_t weight_of(const Complete *complete, int64_t p, int64_t q) {
    const HebbLayout *layout = &complete->domain->network->layout;
    const HebbClass relation = hebb_layout_relation(layout, p, q);
    if (relation == HEBB_RELATED && complete->joined && (p - q) % (layout->letters / 2) != 0 &&
        !hebb_bit(complete->joined, join_of(layout, p, q)))
        return 0;
    return complete->weights[relation];
}

static void gather(const void *state, const HebbSpikes *spikes, int64_t local_tile, int64_t *input) {
    const HebbDomain *domain = ((const Complete *)state)->domain;
    const HebbNetwork *network = domain->network;
    const int64_t tile = hebb_domain_tile(domain, local_tile), primitive = hebb_tile_primitive(network, tile);
    const int cells = hebb_tile_cells(network, tile);
    int64_t sum = 0;
    for (int64_t s = 0; s < spikes->count; s++) {
        const HebbFiring *firing = hebb_spikes_at(spikes, s);
        const int64_t weight = weight_of(state, hebb_tile_primitive(network, firing->tile), primitive);
        sum += weight * hebb_count_bits(firing->masks, network->words);
        for (int i = 0; firing->tile == tile && i < cells; i++)
            input[i] -= weight * hebb_bit(firing->masks, i); /* no cell connects to itself */
    }
    for (int i = 0; i < cells; i++)
        input[i] += sum;
}

static void list(const void *state, int64_t local_tile, HebbSink sink) {
    const HebbDomain *domain = ((const Complete *)state)->domain;
    const HebbNetwork *network = domain->network;
    const int64_t tile = hebb_domain_tile(domain, local_tile), first = hebb_tile_first_cell(network, tile),
                  end = first + hebb_tile_cells(network, tile);
    for (int64_t source = 0; source < network->total_cells; source++) {
        const int32_t weight = weight_of(state, source / network->cells, first / network->cells);
        for (int64_t target = first; target < end; target++)
            if (target != source)
                sink.add(sink.context, &(HebbSynapse){.source = source,
                                                      .target = target,
                                                      .weight = weight,
                                                      .set = HEBB_SET_WIRING,
                                                      .inhibitory = weight < 0});
    }
}

const HebbPathway hebb_pathway_complete = {
    .applies = applies,
    .bytes = bytes,
    .build = build,
    .release = release,
    .gather = gather,
    .list = list,
};
