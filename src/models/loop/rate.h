/* The state of the rate cell, for the study that reads it. */
#pragma once

typedef enum {
    HEBB_RATE_ACTIVITY,
    HEBB_RATE_STIMULUS, /* of this step, until it is integrated */
    HEBB_RATE_EXCITATORY_THRESHOLD,
    HEBB_RATE_INHIBITORY_THRESHOLD,
    HEBB_RATE_GAIN,
    HEBB_RATE_SCALING_AVERAGE,
    HEBB_RATE_HOMEOSTASIS_AVERAGE
} HebbRateField;
