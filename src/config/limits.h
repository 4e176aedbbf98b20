/* Limits on input, set well above real use. Within them no product of sizes overflows 64 bits. */
#pragma once

#define HEBB_MAX_JOB_BYTES (256 << 20) /* with its includes */
#define HEBB_MAX_INCLUDES 1000
#define HEBB_MAX_NESTING 16 /* of brackets, and of includes */
#define HEBB_MAX_KEYS 500   /* in one group; libconfig takes quadratic time */
#define HEBB_MAX_CSV_ROW_BYTES (1 << 20)
#define HEBB_MAX_JSON_BYTES (1 << 20)
#define HEBB_MAX_PRIMITIVES 1e11
#define HEBB_MAX_PRIMITIVE_CELLS 1e8
#define HEBB_MAX_CELLS 1e14
#define HEBB_MAX_MEMBERS 1e7      /* of all compounds in a CSV file: the resolved job must hold them */
#define HEBB_MAX_GRADED_INPUT 9e6 /* the sizes of all the weights into one graded cell */
#define HEBB_MAX_STEPS 1e12
#define HEBB_MAX_PRESENTATIONS 1e7
#define HEBB_MAX_TRIALS 1e8 /* in one study */

#define HEBB_MAX_DELAY 65535       /* steps */
#define HEBB_MAX_PROJECTIONS 60000 /* that have a set of their own */

#define HEBB_LEAST_WINDOW_PROBABILITY 1e-7 /* below it, the ring of network/windows.h has too few hits */
