/* Finds a wiring rule, among the common ones and those of the models. */
#pragma once

#include "network/wiring.h"

const HebbWiringRule *hebb_wiring_rule(const char *name);
