#include "synapses/totals.h"

#include "synapses/state.h"

/* A rank's part of a sender's total, on its way to the sender's rank; and then the whole, on its way back. */
typedef struct {
    int64_t tile, place; /* the place is that in the asking rank's arrays */
    HebbTotal total;
} Share;

typedef void (*Visitor)(HebbSynapses *synapses, const HebbFiring *firing, int set, int64_t place);

static int64_t first_place(const HebbSynapses *synapses, const HebbFiring *firing, int set) {
    const HebbSpikes *spikes = synapses->spikes;
    const int64_t record = ((const char *)firing - spikes->records) / (int64_t)spikes->record_bytes;
    return (record * synapses->network->set_count + set) * HEBB_TILE_CELLS;
}

/* Visits the totals of the cells that fired, from one record on. */
static void visit_totals(HebbSynapses *synapses, int64_t first_record, Visitor visit) {
    const HebbSpikes *spikes = synapses->spikes;
    for (int set = 0; set < synapses->network->set_count; set++) {
        if (!hebb_set_limits(&synapses->plan->learning, set, HEBB_SENDER_TOTAL))
            continue;
        for (int64_t record = first_record; record < spikes->count; record++) {
            const HebbFiring *firing = hebb_spikes_at(spikes, record);
            const int64_t first = first_place(synapses, firing, set);
            for (int i = -1; (i = hebb_next_bit(firing->masks, spikes->words, i + 1)) >= 0;)
                visit(synapses, firing, set, first + i);
        }
    }
}

static void add_total(HebbTotal *to, HebbTotal more) {
    to->by_sign[0] += more.by_sign[0];
    to->by_sign[1] += more.by_sign[1];
}

static void clear(HebbSynapses *synapses, const HebbFiring *firing, int set, int64_t place) {
    (void)firing, (void)set;
    for (int thread = 0; thread < synapses->domain->team.threads; thread++)
        synapses->senders.totals[thread * synapses->senders.length + place] = (HebbTotal){0};
}

static void join_threads(HebbSynapses *synapses, const HebbFiring *firing, int set, int64_t place) {
    (void)firing, (void)set;
    HebbTotal *total = &synapses->senders.totals[place];
    for (int thread = 1; thread < synapses->domain->team.threads; thread++)
        add_total(total, total[thread * synapses->senders.length]);
}

static void send_share(HebbSynapses *synapses, const HebbFiring *firing, int set, int64_t place) {
    (void)set;
    const int owner = hebb_domain_locate(synapses->domain, firing->tile, &(int64_t){0});
    *(Share *)hebb_alltoall_add(&synapses->senders.alltoall, owner, 1) =
        (Share){firing->tile, place, synapses->senders.totals[place]};
}

static void weigh(HebbSynapses *synapses, const HebbFiring *firing, int set, int64_t place) {
    (void)firing;
    const HebbSetLearning *learning = &synapses->plan->learning.sets[set];
    synapses->senders.gains[place] =
        learning->rule->weigh(learning->parameters, synapses->senders.totals[place]);
}

static HebbTotal *own_total(const HebbSynapses *synapses, const Share *share) {
    return hebb_sender_totals(synapses, 0, hebb_spikes_find(synapses->spikes, share->tile), 0) +
           share->place % ((int64_t)synapses->network->set_count * HEBB_TILE_CELLS);
}

static void join_ranks(HebbSynapses *synapses) {
    const HebbTeam *team = &synapses->domain->team;
    HebbAlltoall *alltoall = &synapses->senders.alltoall;
    if (!alltoall->buffers)
        *alltoall = hebb_alltoall_open(team, sizeof(Share));
    visit_totals(synapses, synapses->spikes->own, send_share);
    hebb_alltoall_deliver(alltoall);
    const Share *shares = alltoall->received;
    for (int64_t i = 0; i < alltoall->received_count; i++)
        add_total(own_total(synapses, &shares[i]), shares[i].total);
    for (int rank = 0; rank < team->ranks; rank++)
        for (int i = 0; i < alltoall->received_counts[rank]; i++, shares++)
            *(Share *)hebb_alltoall_add(alltoall, rank, 1) =
                (Share){shares->tile, shares->place, *own_total(synapses, shares)};
    hebb_alltoall_deliver(alltoall);
    shares = alltoall->received;
    for (int64_t i = 0; i < alltoall->received_count; i++)
        synapses->senders.totals[shares[i].place] = shares[i].total;
}

void hebb_sender_totals_free(HebbSenderTotals *senders) {
    free(senders->totals);
    free(senders->gains);
    if (senders->alltoall.buffers)
        hebb_alltoall_close(&senders->alltoall);
}

void hebb_sender_totals_begin(HebbSynapses *synapses) {
    HebbSenderTotals *senders = &synapses->senders;
    senders->length = synapses->spikes->count * synapses->network->set_count * HEBB_TILE_CELLS;
    senders->totals = hebb_grow(senders->totals, &senders->total_capacity,
                                senders->length * synapses->domain->team.threads + 1, sizeof(HebbTotal));
    senders->gains =
        hebb_grow(senders->gains, &senders->gain_capacity, senders->length + 1, sizeof(HebbGain));
    visit_totals(synapses, 0, clear);
}

HebbTotal *hebb_sender_totals(const HebbSynapses *synapses, int thread, const HebbFiring *firing, int set) {
    return synapses->senders.totals + thread * synapses->senders.length + first_place(synapses, firing, set);
}

void hebb_sender_totals_finish(HebbSynapses *synapses) {
    if (synapses->domain->team.threads > 1)
        visit_totals(synapses, 0, join_threads);
    if (synapses->domain->team.ranks > 1)
        join_ranks(synapses);
    visit_totals(synapses, 0, weigh);
}

const HebbGain *hebb_sender_gains(const HebbSynapses *synapses, const HebbFiring *firing, int set) {
    return synapses->senders.gains + first_place(synapses, firing, set);
}
