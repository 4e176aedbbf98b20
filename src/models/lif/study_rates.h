/* Trials that run the job as it is, and measure the firing rates of chosen cells in chosen periods. */
#pragma once

#include "study/study.h"

enum { HEBB_LIF_MOST_RATES = 8 };

extern const HebbStudy hebb_study_rates;
