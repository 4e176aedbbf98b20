#include "engine/exchange.h"

#include <string.h>

#include "base/machine.h"
#include "synapses/routes.h"

enum { STEP_SHIFT = 47 }; /* above any tile, and with room for any delay */

HebbExchange hebb_exchange_open(const HebbDomain *domain, HebbSynapses *synapses, size_t record_bytes,
                                HebbCounters *counters, HebbEngineTimes *times) {
    return (HebbExchange){synapses,
                          counters,
                          times,
                          hebb_neighbours_open(&domain->team, record_bytes),
                          hebb_spikes_create(domain->network->words, record_bytes),
                          hebb_spikes_create(domain->network->words, record_bytes)};
}

void hebb_exchange_close(HebbExchange *exchange) {
    hebb_neighbours_close(&exchange->neighbours);
    hebb_spikes_free(&exchange->sent);
    hebb_spikes_free(&exchange->received);
}

static void *room_for_spikes(void *context, int64_t count) {
    HebbSpikes *spikes = context;
    spikes->count += count;
    hebb_spikes_reserve(spikes, spikes->count);
    return hebb_spikes_at(spikes, spikes->count - count);
}

static void copy_firing(void *to, const HebbSpikes *spikes, int64_t index, int64_t step_number) {
    memcpy(to, hebb_spikes_at(spikes, index), spikes->record_bytes);
    ((HebbFiring *)to)->tile |= step_number << STEP_SHIFT;
}

/* Ranks that finish early wait in the reduction. */
static void send_to_listeners(HebbExchange *exchange, HebbSpikes *const *steps, int step_count,
                              int64_t *values, int value_count, HebbSpikes *received) {
    HebbNeighbours *neighbours = &exchange->neighbours;
    for (int s = 0; s < step_count; s++) {
        for (int64_t i = 0; i < steps[s]->own; i++) {
            int count;
            for (const int *rank =
                     hebb_synapses_listeners(exchange->synapses, hebb_spikes_at(steps[s], i)->tile, &count);
                 count > 0; count--, rank++) {
                exchange->counters->messages += neighbours->alltoall.buffers[*rank].count == 0;
                exchange->counters->bytes_sent += (int64_t)steps[s]->record_bytes;
                copy_firing(hebb_neighbours_add(neighbours, *rank), steps[s], i, s);
            }
        }
    }
    hebb_neighbours_send(neighbours);
    int64_t all[HEBB_MOST_MEETING_VALUES + 1] = {neighbours->has_far_items};
    memcpy(all + 1, values, (size_t)value_count * sizeof *values);
    const double since = hebb_clock();
    hebb_team_sum(&neighbours->alltoall.team, all, value_count + 1);
    exchange->times->waiting += hebb_clock() - since;
    memcpy(values, all + 1, (size_t)value_count * sizeof *values);
    hebb_neighbours_receive(neighbours, all[0] > 0, room_for_spikes, received);
}

static void send_to_all(HebbExchange *exchange, HebbSpikes *const *steps, int step_count, int64_t *values,
                        int value_count, HebbSpikes *received) {
    HebbSpikes *sent = &exchange->sent;
    sent->count = 0;
    for (int s = 0; s < step_count; s++)
        for (int64_t i = 0; i < steps[s]->own; i++)
            copy_firing(room_for_spikes(sent, 1), steps[s], i, s);
    exchange->counters->messages += sent->count > 0;
    exchange->counters->bytes_sent += sent->count * (int64_t)sent->record_bytes;
    HebbAlltoall *alltoall = &exchange->neighbours.alltoall;
    const double since = hebb_clock();
    const int64_t others = hebb_allgather_begin(alltoall, sent->count, values, value_count);
    exchange->times->waiting += hebb_clock() - since;
    hebb_spikes_reserve(received, received->count + others + sent->count);
    hebb_allgather_finish(alltoall, sent->records, room_for_spikes(received, others));
}

void hebb_exchange(HebbExchange *exchange, HebbSpikes *const *steps, int step_count, int64_t *values,
                   int value_count) {
    if (exchange->neighbours.alltoall.team.ranks == 1)
        return;
    const double since = hebb_clock(), waited = exchange->times->waiting;
    exchange->received.count = 0;
    HebbSpikes *received = step_count == 1 ? *steps : &exchange->received;
    const int64_t before = received->count;
    (hebb_synapses_all_listen(exchange->synapses) ? send_to_all : send_to_listeners)(
        exchange, steps, step_count, values, value_count, received);
    exchange->counters->bytes_received += (received->count - before) * (int64_t)received->record_bytes;
    for (int64_t i = 0; i < exchange->received.count; i++) {
        HebbFiring *firing = hebb_spikes_at(received, i);
        HebbSpikes *step = steps[firing->tile >> STEP_SHIFT];
        firing->tile &= (INT64_C(1) << STEP_SHIFT) - 1;
        memcpy(room_for_spikes(step, 1), firing, received->record_bytes);
    }
    exchange->times->exchange += hebb_clock() - since - (exchange->times->waiting - waited);
}
