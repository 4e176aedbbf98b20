#include "support.h"

#include <CUnit/Basic.h>
#include <string.h>

static void require_ok(HebbStatus status) {
    if (status != HEBB_OK)
        hebb_fatal("the test's own job is not valid: %s", hebb_last_error());
}

HebbJob *test_job(const char *text) {
    HebbJob *job;
    require_ok(hebb_job_parse(text, "job.cfg", (HebbSettings){0}, &job));
    return job;
}

bool test_refuses(const char *text, const char *fragment) {
    HebbJob *job;
    HebbPlan plan = {0};
    HebbStatus status = hebb_job_parse(text, "job.cfg", (HebbSettings){0}, &job);
    if (status == HEBB_OK)
        status = hebb_plan_read(job, &plan);
    hebb_plan_free(&plan);
    hebb_job_free(job);
    const bool is_refused = status == HEBB_BAD_INPUT && strstr(hebb_last_error(), fragment);
    if (!is_refused)
        printf("\nwanted \"%s\", but got: %s\n", fragment,
               status == HEBB_OK ? "no error" : hebb_last_error());
    return is_refused;
}

TestSimulation *test_simulation(const char *text, int threads) {
    const HebbTeam team = hebb_team_alone(threads);
    TestSimulation *simulation = hebb_allocate(1, sizeof *simulation);
    simulation->job = test_job(text);
    require_ok(hebb_setup_create(&simulation->setup, simulation->job, &team, NULL));
    require_ok(hebb_start_engine(&simulation->setup, &simulation->engine));
    return simulation;
}

void test_simulation_free(TestSimulation *simulation) {
    hebb_engine_free(simulation->engine);
    hebb_setup_free(&simulation->setup);
    hebb_job_free(simulation->job);
    free(simulation);
}

int main(int count, char **arguments) {
    (void)count;
    CU_SuiteInfo suites[] = {{.pName = arguments[0], .pTests = hebb_tests}, CU_SUITE_INFO_NULL};
    if (CU_initialize_registry() != CUE_SUCCESS || CU_register_suites(suites) != CUE_SUCCESS)
        return EXIT_FAILURE;
    CU_basic_set_mode(CU_BRM_VERBOSE);
    CU_basic_run_tests();
    const bool passed = CU_get_number_of_asserts() > 0 && CU_get_number_of_failures() == 0;
    CU_cleanup_registry();
    return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}
