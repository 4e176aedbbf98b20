/* Each test program lists its tests in hebb_tests; support.c runs them. They need no MPI launch. */
#pragma once

#include <CUnit/CUnit.h>

#include "run/start.h"
#include "synapses/synapses.h"

/* Ends with CU_TEST_INFO_NULL. */
extern CU_TestInfo hebb_tests[];
#define TEST(name)                                                                                           \
    { #name, name }

/* Parses a job that must be valid. */
HebbJob *test_job(const char *text);

/* Whether a job is refused, by the resolver or the plan, with a message that holds `fragment`. */
bool test_refuses(const char *text, const char *fragment);

/* A simulation on one rank, at step 0. */
typedef struct {
    HebbJob *job;
    HebbSetup setup;
    HebbEngine *engine;
} TestSimulation;

TestSimulation *test_simulation(const char *text, int threads);
void test_simulation_free(TestSimulation *simulation);
