/* Joins the two files that make a HebbPusher. */
#pragma once

#include "base/simd.h"
#include "synapses/state.h"

#define hebb_push_windows HEBB_PER_ISA(hebb_push_windows)

void hebb_push_windows(const HebbBundle *bundle, int share, HebbDelivery *delivery);
