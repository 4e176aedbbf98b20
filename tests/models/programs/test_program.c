/* The notation of assembly programs, and the unclamped cell. */
#include <stdio.h>

#include "base/fixed.h"
#include "config/print.h"
#include "models/programs/program.h"
#include "support.h"

static bool refuses(const char *statements, const char *fragment) {
    char text[400];
    snprintf(text, sizeof text, "program = { assemblies = [\"A\", \"B\", \"T1..T3\"]; %s };", statements);
    return test_refuses(text, fragment);
}

static void bad_statements_are_refused(void) {
    CU_ASSERT(refuses("timers = { stages = \"T1..T4\"; };", "unknown assembly \"T4\""));
    CU_ASSERT(refuses("stores = \"Z\";", "unknown assembly \"Z\""));
    CU_ASSERT(refuses("counters = { values = \"V0..V1\"; up = \"A\"; down = \"B\"; };", "unknown assembly"));
    CU_ASSERT(refuses("timers = { stages = \"T3..T1\"; };", "not a run"));
    CU_ASSERT(refuses("timers = { stages = \"T1..A3\"; };", "not a run"));
    CU_ASSERT(refuses("timers = { stages = \"T1..T99999999999999999999\"; };", "not a run"));
    CU_ASSERT(refuses("timers = { stages = \"T1..T999999999\"; };", "limit"));
    CU_ASSERT(refuses("timers = { stages = [1, 2]; };", "in quotes"));
    CU_ASSERT(refuses("timers = { stages = \"A\"; };", "at least two assemblies"));
    CU_ASSERT(refuses("sequences = { stages = [\"A\", \"A\"]; };", "to itself"));
    CU_ASSERT(refuses("loops = { body = \"T1..T3\"; until = [\"A\", \"B\"]; then = \"B\"; };", "just one"));
    CU_ASSERT(refuses("loops = 3;", "list of groups"));
    CU_ASSERT(refuses("counters = { up = \"A\"; down = \"B\"; };", "values is required"));
}

static void bad_jobs_are_refused(void) {
    CU_ASSERT(test_refuses("program = { };", "no assemblies"));
    CU_ASSERT(test_refuses("program = { assemblies = [\"A\", \"A\"]; };", "named \"A\""));
    CU_ASSERT(test_refuses("program = { assemblies = \"A\"; }; cell = 1;", "group"));
    CU_ASSERT(test_refuses("program = { assemblies = \"A\"; }; cell = { variants = 1; };", "list of groups"));
    CU_ASSERT(test_refuses("program = { assemblies = \"A\"; }; stimuli = { primitives = \"B\"; };", "\"B\""));
    CU_ASSERT(test_refuses("program = { assemblies = \"A\"; }; cell = { model = \"flif\"; };",
                           "belongs to cell.model = \"unclamped\""));
    CU_ASSERT(test_refuses("program = { assemblies = \"A\"; }; cell = { retention = 0.5; };",
                           "belongs to cell.model = \"flif\""));
    CU_ASSERT(test_refuses("network = { primitives = 1; wiring = { }; }; cell = { leak_divisor = 2; };",
                           "belongs to cell.model = \"unclamped\""));
    CU_ASSERT(
        test_refuses("network = { primitives = 1; wiring = { rule = \"program\"; }; };", "needs a program"));
}

static void a_resolved_program_resolves_to_itself(void) {
    HebbJob *job = test_job("program = { assemblies = [\"V0..V2\", \"U\", \"D\"];"
                            "  counters = { values = \"V0..V2\"; up = \"U\"; down = \"D\"; }; };"
                            "cell = { variants = { primitives = \"U\"; threshold = 3; }; };");
    char *first = hebb_print_job(job->root);
    HebbJob *again = test_job(first);
    char *second = hebb_print_job(again->root);
    CU_ASSERT_STRING_EQUAL(first, second);
    CU_ASSERT_EQUAL(again->primitives, 9);
    CU_ASSERT_EQUAL(hebb_length(again->root, "cell.variants"), 2);
    free(first);
    free(second);
    hebb_job_free(job);
    hebb_job_free(again);
}

/* In doubles, 4.0 / k added k times falls short of 4 for about half of all k. */
static void a_quorum_always_reaches_the_threshold(void) {
    for (int cells = 10; cells <= 100; cells++) {
        char text[200];
        snprintf(text, sizeof text,
                 "network = { cells_per_primitive = %d; };"
                 "program = { assemblies = \"A1..A2\"; sequences = { stages = \"A1..A2\"; }; };",
                 cells);
        HebbJob *job = test_job(text);
        HebbProgram *program;
        CU_ASSERT_EQUAL_FATAL(hebb_program_compile(job, &program), HEBB_OK);
        CU_ASSERT_EQUAL(program->quorum, (4 * cells + 4) / 5);
        CU_ASSERT(program->quorum * program->links[0].weight >= INT64_C(4) * HEBB_ONE);
        CU_ASSERT((program->quorum - 1) * program->links[0].weight < INT64_C(4) * HEBB_ONE);
        free(program);
        hebb_job_free(job);
    }
}

static TestSimulation *drive_cell(double strength, int steps) {
    char text[300];
    snprintf(text, sizeof text,
             "cell = { model = \"unclamped\"; };"
             "network = { primitives = 1; cells_per_primitive = 1; wiring = { connections = 0; }; };"
             "stimuli = { primitives = 0; probability = 1; strength = %.6f; steps = %d; };",
             strength, steps);
    TestSimulation *simulation = test_simulation(text, 1);
    for (int step = 0; step < steps; step++)
        hebb_engine_step(simulation->engine, NULL);
    return simulation;
}

static void the_cell_leaks_and_fires_on_reaching_its_threshold(void) {
    TestSimulation *below = drive_cell(2.5, 30), *at = drive_cell(4, 1), *under = drive_cell(3.999999, 1);
    CU_ASSERT_EQUAL(hebb_engine_state(below->engine, 0, 0)[0], 3333333);
    CU_ASSERT_EQUAL(hebb_engine_progress(at->engine)->spikes, 1);
    CU_ASSERT_EQUAL(hebb_engine_progress(under->engine)->spikes, 0);
    test_simulation_free(below);
    test_simulation_free(at);
    test_simulation_free(under);
}

static void inhibition_saturates_lingers_and_dies_away(void) {
    TestSimulation *simulation = drive_cell(-2000, 5);
    hebb_engine_step(simulation->engine, NULL);
    CU_ASSERT_EQUAL(hebb_engine_state(simulation->engine, 0, 0)[0], -500 * HEBB_ONE);
    for (int step = 0; step < 20; step++)
        hebb_engine_step(simulation->engine, NULL);
    CU_ASSERT(hebb_engine_is_at_rest(simulation->engine));
    test_simulation_free(simulation);
}

CU_TestInfo hebb_tests[] = {TEST(bad_statements_are_refused),
                            TEST(bad_jobs_are_refused),
                            TEST(a_resolved_program_resolves_to_itself),
                            TEST(a_quorum_always_reaches_the_threshold),
                            TEST(the_cell_leaks_and_fires_on_reaching_its_threshold),
                            TEST(inhibition_saturates_lingers_and_dies_away),
                            CU_TEST_INFO_NULL};
