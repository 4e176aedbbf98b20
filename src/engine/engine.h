/* One rank's part of a simulation.
 *
 * A step is: stimulate, fire, exchange, integrate, learn. To pass over the cells' memory only once, the
 * engine puts off the last two until the next step begins; hebb_engine_settle does them at once. */
#pragma once

#include "engine/plan.h"
#include "engine/progress.h"
#include "engine/stimuli.h"

typedef struct HebbEngine HebbEngine;

enum { HEBB_VOTES = 4, HEBB_MOST_STEPS_APART = 64 };

/* At step 0 and at rest, with no stored wiring yet: see synapses/builder.h. The plan and the domain must
 * outlive it. */
HebbEngine *hebb_engine_create(const HebbPlan *plan, const HebbDomain *domain, uint64_t wiring_seed);
void hebb_engine_free(HebbEngine *engine);

/* Goes back to step 0 with all cells at rest, the job's own stimuli, and a new seed for them. Wiring and
 * weights stay. The cost follows the number of tiles that were awake. */
void hebb_engine_restart(HebbEngine *engine, uint64_t seed);

/* Runs one step. `votes` is NULL, or HEBB_VOTES values that are each replaced by their sum over the ranks:
 * they ride on the step's own reduction. Collective. */
void hebb_engine_step(HebbEngine *engine, int64_t *votes);

/* Where all spikes are delayed, the ranks need not meet on every step. If the first of these says so, which
 * it does on all ranks alike, the second may stand in for hebb_engine_step. Until the next of those, the
 * totals in HebbProgress lag, and no snapshot can be taken. */
bool hebb_engine_may_stay_apart(const HebbEngine *engine);
void hebb_engine_step_apart(HebbEngine *engine);

/* Finishes the last step, so that state and weights can be read. It changes no result. Collective. */
void hebb_engine_settle(HebbEngine *engine);

/* Whether a settled network that gets no more input is silent for ever. Collective. */
bool hebb_engine_is_at_rest(const HebbEngine *engine);

/* Gives this stimulus in place of the job's, but for spontaneous activation, until the next restart. */
void hebb_engine_stimulate_only(HebbEngine *engine, const HebbStimulus *stimulus);

/* Adds spikes from a file for cells of this rank. */
void hebb_engine_add_input(HebbEngine *engine, const HebbInputSpike *spikes, int64_t count);

/* Has a population's cells use other parameters, laid out as those of its HebbCellPlan; with NULL, the job's
 * again. */
void hebb_engine_use_parameters(HebbEngine *engine, int population, const void *parameters);

/* Limits what a rank may take for stored synapses. Once they are crowded (see HebbStorage), the engine learns
 * no more, so its results are void if it goes on. Collective. */
void hebb_engine_limit_storage(HebbEngine *engine, double bytes);

HebbCounters hebb_engine_counters(const HebbEngine *engine);

/* For an engine that takes another's place: it goes on from that one's times and counters. */
void hebb_engine_inherit_costs(HebbEngine *engine, HebbEngineTimes times, HebbCounters counters);

/* How many of `count` tiles the next step will update, whatever it receives. */
int64_t hebb_engine_count_awake(const HebbEngine *engine, int64_t first_local_tile, int64_t count);

/* These stay where they are for as long as the engine lasts. */
const HebbPlan *hebb_engine_plan(const HebbEngine *engine);
const HebbDomain *hebb_engine_domain(const HebbEngine *engine);
const HebbProgress *hebb_engine_progress(const HebbEngine *engine);
const HebbEngineTimes *hebb_engine_times(const HebbEngine *engine);
const HebbSpikes *hebb_engine_spikes(const HebbEngine *engine); /* of the last step */
HebbSynapses *hebb_engine_synapses(const HebbEngine *engine);

/* One state variable of a tile's cells, and of those that follow in its primitive. For a real model these are
 * the bits of floats. */
const int32_t *hebb_engine_state(const HebbEngine *engine, int64_t local_tile, int field);

/* What an engine needs on one rank of a partition, with every cell active, but for stored synapses. */
double hebb_engine_bytes(const HebbPlan *plan, const HebbDomain *domain, int rank);
