#include "synapses/push.h"

#include <omp.h>

#include "synapses/corrections.h"
#include "synapses/plasticity.h"
#include "synapses/state.h"

/* Fewer events than this on a step are not worth waking the threads for. */
enum { EVENTS_FOR_THREADS = 8192, EVENTS_FOR_A_TILE = 4 };

HebbHistory *hebb_synapses_history(HebbSynapses *synapses) {
    return &synapses->history;
}

int64_t hebb_synapses_least_delay(const HebbSynapses *synapses) {
    return synapses->least_delay;
}

const HebbPushedInput *hebb_pushed_inputs(const HebbSynapses *synapses) {
    return synapses->inputs;
}

void hebb_push_restart(HebbSynapses *synapses) {
    hebb_history_clear(&synapses->history);
    for (int i = 0; i < synapses->open_count; i++)
        hebb_plasticity_restart(synapses->open[i]);
}

static bool is_open(const HebbBundle *bundle, int64_t step) {
    return !bundle->set->projection || hebb_ranges_contain(&bundle->set->projection->open, step);
}

/* Gives `visit` the cells of a share that fired on a step, to count on `counted_step`. */
static void visit_receivers(const HebbSynapses *synapses, const HebbBundle *bundle, int share, int64_t step,
                            int64_t counted_step,
                            void (*visit)(const HebbBundle *, const int64_t *, int, int64_t)) {
    const HebbSpikes *spikes = hebb_history_at(&synapses->history, step);
    const uint64_t share_cells = (uint64_t)bundle->input->share_cells;
    int64_t cells[HEBB_MOST_RECEIVERS];
    int count = 0;
    for (int64_t i = 0, first; spikes && i < spikes->own; i++) {
        const HebbFiring *firing = hebb_spikes_at(spikes, i);
        if (!hebb_population_has_tile(bundle->set->to, firing->tile))
            continue;
        hebb_domain_locate_cell(synapses->domain, bundle->set->to,
                                hebb_tile_first_cell(synapses->network, firing->tile), &first);
        for (int cell = hebb_next_bit(firing->masks, spikes->words, 0); cell >= 0;
             cell = hebb_next_bit(firing->masks, spikes->words, cell + 1)) {
            cells[count] = first + cell;
            count += (uint64_t)(first + cell) - (uint64_t)share * share_cells < share_cells;
            if (count == HEBB_MOST_RECEIVERS) {
                visit(bundle, cells, count, counted_step);
                count = 0;
            }
        }
    }
    if (count > 0)
        visit(bundle, cells, count, counted_step);
}

static void push_bundle(HebbSynapses *synapses, const HebbBundle *bundle, int share, HebbDelivery *delivery) {
    const HebbLearningRule *rule = bundle->traces ? bundle->learning->rule : NULL;
    const int64_t step = delivery->step;
    const bool is_simultaneous = rule && rule->simultaneous,
               learns = rule && !synapses->is_paused &&
                        hebb_ranges_contain(&bundle->plan->steps, step - is_simultaneous);
    if (is_simultaneous && rule->on_sender)
        visit_receivers(synapses, bundle, share, step - 1, step, hebb_plasticity_note_receivers);
    if (!is_open(bundle, step))
        return;
    delivery->learns = learns && rule->on_sender;
    if (bundle->form == HEBB_IN_WINDOWS)
        synapses->pusher->windows(bundle, share, delivery);
    if (bundle->corrections)
        hebb_corrections_push(bundle, share, delivery);
    for (int64_t t = 0; t < bundle->tables_per_share; t++)
        synapses->pusher->rows(bundle, &bundle->tables[share * bundle->tables_per_share + t], delivery);
    if (is_simultaneous && learns && rule->on_receiver)
        visit_receivers(synapses, bundle, share, step - 1, step, hebb_plasticity_on_receivers);
}

/* The events that a bundle is expected to have on this rank, counted no further than `enough`. */
static double expect_events(const HebbSynapses *synapses, const HebbBundle *bundle, int64_t step,
                            double enough) {
    const HebbSet *set = bundle->set;
    const HebbSpikes *spikes = hebb_history_at(&synapses->history, step - bundle->delays.first);
    const double each =
        set->synapses / fmax(set->senders, 1) * (double)bundle->input->cells / (double)set->to->total_cells;
    double events = 0;
    for (int64_t i = 0; spikes && i < spikes->count && events < enough; i++)
        if (hebb_population_has_tile(set->from, hebb_spikes_at(spikes, i)->tile))
            events += each * hebb_count_bits(hebb_spikes_at(spikes, i)->masks, spikes->words);
    return events;
}

static void wake_population(const HebbSynapses *synapses, const HebbPopulation *population,
                            HebbAwake *awake) {
    const HebbLocalPopulation *local =
        &synapses->domain->populations[population - synapses->network->populations];
    hebb_awake_add_run(awake, local[0].first_tile, local[1].first_tile);
}

void hebb_push_share(HebbSynapses *synapses, int share, int thread, int64_t step, bool on_arrival) {
    HebbDelivery delivery = {synapses, &synapses->scratch[thread], .step = step};
    for (HebbBundle *const *each = synapses->open; each < synapses->open + synapses->open_count; each++)
        if ((*each)->cells.on_arrival == on_arrival && !(*each)->is_delivered)
            push_bundle(synapses, *each, share, &delivery);
}

/* With few events for its tiles, a bundle is delivered on one thread, which wakes just the tiles that it
 * reaches. */
void hebb_push(HebbSynapses *synapses, int64_t step, bool on_arrival, HebbAwake *awake) {
    const int threads = synapses->domain->team.threads;
    double all_events = 0;
    for (HebbBundle *const *each = synapses->open; each < synapses->open + synapses->open_count; each++) {
        HebbBundle *bundle = *each;
        if (bundle->cells.on_arrival != on_arrival)
            continue;
        const HebbPopulation *to = bundle->set->to;
        const int64_t first_tile =
                          synapses->domain->populations[to - synapses->network->populations].first_tile,
                      tiles =
                          synapses->domain->populations[to - synapses->network->populations + 1].first_tile -
                          first_tile;
        const double to_wake_all = bundle->cells.rests ? (double)(EVENTS_FOR_A_TILE * tiles) : 0,
                     enough = fmax(to_wake_all, threads > 1 ? EVENTS_FOR_THREADS - all_events : 0),
                     events = enough > 0 ? expect_events(synapses, bundle, step, enough) : 0;
        bundle->is_delivered = events < to_wake_all;
        if (bundle->is_delivered) {
            HebbDelivery delivery = {synapses, synapses->scratch, step, .awake = awake,
                                     .first_tile = first_tile};
            for (int share = 0; share < threads; share++)
                push_bundle(synapses, bundle, share, &delivery);
            continue;
        }
        if (bundle->cells.rests)
            wake_population(synapses, to, awake);

        all_events += events;
    }
    if (all_events < EVENTS_FOR_THREADS || threads == 1) {
        for (int share = 0; share < threads; share++)
            hebb_push_share(synapses, share, 0, step, on_arrival);
        return;
    }
#pragma omp parallel for num_threads(threads) schedule(static)
    for (int share = 0; share < threads; share++)
        hebb_push_share(synapses, share, omp_get_thread_num(), step, on_arrival);
}

static void learn_bundle(const HebbSynapses *synapses, const HebbBundle *bundle, int share, int64_t step) {
    const HebbLearningRule *rule =
        bundle->traces && !bundle->learning->rule->simultaneous ? bundle->learning->rule : NULL;
    const bool learns = !synapses->is_paused && hebb_ranges_contain(&bundle->plan->steps, step);
    const int64_t interval = bundle->plan->normalising_interval, fired = step - bundle->plan->receiver_delay;
    if (rule && rule->on_sender)
        visit_receivers(synapses, bundle, share, fired, step, hebb_plasticity_note_receivers);
    if (rule && rule->on_receiver && learns)
        visit_receivers(synapses, bundle, share, fired, step, hebb_plasticity_on_receivers);
    for (int64_t t = 0; learns && interval > 0 && (step + 1) % interval == 0 && t < bundle->tables_per_share;
         t++)
        hebb_plasticity_normalise(bundle, &bundle->tables[share * bundle->tables_per_share + t]);
}

static bool learns_in_rows(const HebbBundle *bundle) {
    return bundle->plan->changes && bundle->form == HEBB_IN_ROWS;
}

static void learn_share(const HebbSynapses *synapses, int share, int64_t step) {
    for (int i = 0; i < synapses->open_count; i++)
        if (learns_in_rows(synapses->open[i]))
            learn_bundle(synapses, synapses->open[i], share, step);
}

void hebb_push_learn(HebbSynapses *synapses, int64_t step) {
    const int threads = synapses->domain->team.threads;
    bool any = false;
    for (int i = 0; i < synapses->open_count; i++)
        any |= learns_in_rows(synapses->open[i]);
    if (any && threads == 1) {
        learn_share(synapses, 0, step);
    } else if (any) {
#pragma omp parallel for num_threads(threads) schedule(static)
        for (int share = 0; share < threads; share++)
            learn_share(synapses, share, step);
    }
}
