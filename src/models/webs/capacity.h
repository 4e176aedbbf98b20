/* Wickelgren's two estimates of how many webs a net has. */
#pragma once

#include <stdint.h>

/* For a net of `cells` in which each draws `degree` sources at random: sets expected[y - 1], for y from 1 to
 * `degree`, to the expected number of sets of `size` cells whose members all have at least y links from the
 * set, and whose outsiders all have fewer. Needs 0 < size < cells and degree < cells. */
void hebb_webs_expected(int64_t cells, int64_t degree, int64_t size, double *expected);

/* The likeliest number of webs, if all are as easy to find and `successes` draws gave `distinct` different
 * ones. NaN if none came twice, since the likelihood then has no maximum. */
double hebb_webs_estimate(int64_t successes, int64_t distinct);
