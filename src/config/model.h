/* All that a model offers to the core. src/models/NAME/model.c defines hebb_model_NAME, and the build lists
 * it in hebb_models. Each list below ends at its first empty place. */
#pragma once

#include "base/isa.h"
#include "config/keys.h"

typedef struct HebbModel HebbModel;
struct HebbModel {
    const char *name;
    const HebbModel *builds_on; /* the model whose headers, cells or keys it needs, if any */
    HebbKeySection keys;
    const struct HebbCellModel *cells[16][HEBB_ISA_COUNT]; /* engine/cell_model.h; each is a HEBB_EACH_ISA */
    const struct HebbLearningRule *learning_rules[8][HEBB_ISA_COUNT]; /* synapses/learning_rule.h; likewise */
    const struct HebbWiringRule *wiring_rules[8];                     /* network/wiring.h */
    const struct HebbPathway *pathways[4];                            /* synapses/plan.h */
    const struct HebbStudy *studies[8];                               /* study/study.h */
    const struct HebbReportPart *report;                              /* run/report.h */
};

/* Ends with NULL. */
extern const HebbModel *const hebb_models[];

/* A loop over one of those lists in every model, with each entry as (*model)->list[i]. */
#define HEBB_FOR_OFFERED(model, i, list)                                                                     \
    for (const HebbModel *const *model = hebb_models; *model; model++)                                       \
        for (size_t i = 0; i < HEBB_COUNT((*model)->list) && *(const void *const *)&(*model)->list[i]; i++)
