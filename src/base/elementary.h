/* Elementary functions from basic arithmetic alone, which IEEE 754 fixes to the bit. Those of the C library
 * differ between machines, so no result may depend on them. */
#pragma once

/* ln((1 + z) / (1 - z)), for |z| <= 1/3. */
double hebb_log_ratio(double z);

/* For x > 0. */
double hebb_log(double x);

/* 0 below e^-700. */
double hebb_exp(double x);

/* sin(2 pi turns). */
double hebb_sine(double turns);
