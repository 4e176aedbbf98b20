/* When the job stimulates which cells: its stimuli, spontaneous activation and training. */
#pragma once

#include "base/poisson.h"
#include "synapses/plan.h"

typedef enum {
    HEBB_PULSE,   /* stimulates each cell with a chance, in the way that its model defines */
    HEBB_POISSON, /* these two are for real cells */
    HEBB_CURRENT
} HebbStimulusKind;

/* The strength of a stimulus that forces a spike, in a model that offers the key `force`. */
enum { HEBB_FORCING = INT32_MAX };

typedef struct {
    HebbRange steps;
    const HebbRanges *cells;
    int64_t id; /* with the seed, the step and the tile, decides the draws */
    double probability;
    int32_t strength;
    bool redraw;
    HebbStimulusKind kind;
    float amount; /* the current, or the weight of a spike */
    HebbPoisson poisson;
    struct {
        double amplitude, phase, speed; /* in turns, and turns in a step */
    } wave;                             /* these two add to a current */
    struct {
        float deviation;
        int64_t steps; /* for which a draw is held */
    } noise;
} HebbStimulus;

typedef struct {
    HebbRanges early, late; /* cells */
    HebbRange span;         /* see hebb_group_read_briefly */
    int64_t delay;
} HebbPresentation;

typedef struct {
    HebbInputFile file;
    int64_t start;                    /* the step of its time 0 */
    const HebbPopulation *population; /* in which its ids count; NULL for the whole network */
} HebbSpikeFile;

typedef struct {
    HebbStimulus *stimuli; /* by first step */
    HebbRanges *stimulus_cells;
    HebbRange *stimulus_spans; /* like those, by id: see hebb_group_read_briefly */
    int64_t stimulus_count, listed_count;
    int64_t next_number; /* the id of a stimulus that is added to the list */
    double default_strength;
    HebbSpikeFile *spike_files;
    int64_t spike_file_count;
    HebbStimulus certain;     /* what a spike from one of those does */
    HebbStimulus spontaneous; /* has no cells of its own */

    HebbPresentation *presentations;
    int64_t presentation_count;
    int64_t *epoch, epoch_length; /* presentations, each as often as it is repeated */
    int64_t presentation_steps, stimulus_steps;
    HebbStimulus training; /* lasts for the whole schedule, and has no cells of its own */
    bool shuffles, clears;
} HebbSchedule;

/* Files of spikes are not opened. Call hebb_schedule_free even after a failure. */
HebbStatus hebb_schedule_read(const HebbSynapsePlan *plan, double default_strength, HebbSchedule *schedule);
void hebb_schedule_free(HebbSchedule *schedule);

/* One more stimulus, which has no file. The caller frees its cells and its thresholds,
 * even after a failure. */
HebbStatus hebb_schedule_read_another(const HebbSynapsePlan *plan, const HebbSchedule *schedule,
                                      const HebbNode *given, HebbRanges *cells, HebbStimulus *stimulus);

/* Whether all cells are put to rest before this step. */
bool hebb_schedule_clears(const HebbSchedule *schedule, int64_t step);
