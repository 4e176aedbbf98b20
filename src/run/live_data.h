/* What a live simulation holds. See live.h. */
#pragma once

#include "hebbsim/live.h"
#include "io/recorder.h"
#include "run/start.h"

/* A stimulus that is not in the job's list. */
typedef struct HebbAdded {
    struct HebbAdded *next;
    HebbNode *given;
    HebbRanges cells;
    HebbStimulus stimulus;
} HebbAdded;

typedef struct {
    HebbFolder folder;
    HebbRecordSettings record;
    HebbResults results;
    HebbRecorder recorder;
    double next_publication, next_checkpoint;
} HebbOutput;

/* The results that lead up to a step, and how to put a copy of them back as they were then. */
typedef struct {
    char *results; /* NULL if there are none */
    HebbNode *record;
    int64_t step;
    HebbUndo undo;
} HebbOrigin;

typedef struct {
    HebbTeam team;
    HebbOrigin origin;
    HebbJob *job;
    HebbJob *built_job; /* the setup's network points into it; NULL if that is `job` */
    HebbSetup *setup;
    HebbEngine *engine;
    double spare_bytes;
    HebbAdded *added;   /* the latest first. That one stays when it has ended, so that its number is known. */
    HebbOutput *output; /* NULL unless it records */
    HebbText log;       /* on rank 0: see live_log.h */
    HebbSpike *fired;
    int64_t fired_count, fired_capacity;
} HebbLive;
