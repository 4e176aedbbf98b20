/* Job text as people write it. */
#include <string.h>
#include <unistd.h>

#include "base/files.h"
#include "config/json.h"
#include "config/print.h"
#include "support.h"

#define NETWORK "network = { primitives = 3; wiring = { rule = \"fixed\"; }; };\n"

static bool same_jobs(HebbJob *a, HebbJob *b) {
    char *first = a ? hebb_print_job(a->root) : NULL, *second = b ? hebb_print_job(b->root) : NULL;
    const bool same = first && second && strcmp(first, second) == 0;
    if (!same)
        printf("\n%s\n", first && second ? second : hebb_last_error());
    free(first);
    free(second);
    hebb_job_free(a);
    hebb_job_free(b);
    return same;
}

static void spellings_mean_the_same(void) {
    static const char *const pairs[][2] = {
        {NETWORK "steps = 300;", NETWORK "steps = 300.0 # no newline"},
        {NETWORK "steps = 1000000;", "\xef\xbb\xbf" NETWORK "steps : 1e6,\r\n// caf\xe9"},
        {NETWORK "seed = 5000000000L;", NETWORK "seed = 5000000000;"},
        {NETWORK "steps = 9;\nseed = 2;", NETWORK "steps\t= 9 # old Mac\rseed = +2 /* \xe9 */\r\x1a"},
        {NETWORK "cell = { }; seed = 2;", NETWORK "; cell = { ; },; seed\n= 2;;"},
        {NETWORK "seed = 4294967295;", NETWORK "seed = 0xFFFFFFFF;"},
        {NETWORK "cell = { threshold = 1.0; };", NETWORK "cell = { threshold = 1; model = \"FLIF\" }"},
        {NETWORK "stimuli = ( { primitives = [1, 2]; } );", NETWORK "stimuli = { primitives = [1, 2.0,]; };"},
        {NETWORK "partition = { method = \"graph\"; };",
         NETWORK "partition = { method = \"Graph\"; /* \" */ };"},
    };
    for (size_t i = 0; i < HEBB_COUNT(pairs); i++)
        CU_ASSERT(same_jobs(test_job(pairs[i][0]), test_job(pairs[i][1])));
    HebbJob *job = test_job(NETWORK "seed = 9007199254740993;");
    CU_ASSERT_EQUAL(hebb_get_int(job->root, "seed"), INT64_C(9007199254740993));
    hebb_job_free(job);
}

static void slips_get_their_line_and_cause(void) {
    static const char *const cases[][2] = {
        {"/* open\nsteps = 5;", "2: unclosed comment"},
        {"\"\nsteps = 5;", "2: unclosed quote"},
        {"cell = { threshold = 0,95; };", "2: 0,95 has a comma"},
        {"cell = { model = \u201cflif\u201d; };", "2: found a curly quote"},
        {"steps\u00a0= 5;", "2: found a no-break space"},
        {"steps = \u22125;", "2: found a Unicode minus"},
        {"steps = 2.7;", "2: steps is 2.7, but must be a whole number"},
        {"steps = 1e999;", "2: the number 1e999 is too large"},
        {"seed = 99999999999999999999;", "2: seed is 1e+20, but must be"},
        {"steps = 10ms;", "2: 10ms is not a number"},
        {"steps = 5;\nsteps = 6;", "3: duplicate key"},
        {"@include \"/\"", "2: cannot include /: this is a folder"},
        {"cell.threshold = 1;", "2: the key \"cell.threshold\" has a dot"},
        {"cell = { model = flif; };", "2: flif is not a value"},
        {"stimuli = ( { primitives = [0 1]; } );",
         "2: syntax error: found a number straight after another item"},
        {"steps 5;", "2: syntax error: found a number after \"steps\""},
        {"steps =\nseed = 1;", "3: syntax error: found another key where \"steps\" needs a value"},
        {"a = [1;\nb = 2; c = d;", "2: syntax error: found ; in the list of line 2"},
        {"steps =", "2: syntax error: found the end of the text where \"steps\" needs a value"},
        {"steps = 1, 2;", "2: syntax error: found a number where a key should be"},
        {"a = [\"x\" \"y\"];", "2: syntax error: found quoted text straight after another item"},
        {"a = [1,, 2];", "2: syntax error: found a comma where \"a\" needs a value"},
        {"a = [,];", "2: syntax error: found a comma where \"a\" needs a value"},
        {"a = [1,\n2);", "3: syntax error: found ), but the bracket of line 2 is still open"},
        {"a = (b = 2);", "2: syntax error: the key \"b\" is inside a list"},
        {"steps = 5; }", "2: syntax error: this } closes nothing"},
        {"cell = {\nthreshold = 1;", "2: syntax error: this bracket is never closed"},
        {"start_from = \"C:\\new\";", "2: this text has a lone backslash"},
        {"trials = { sweep = { key = \"steps\"; values = [0,5, 1,5]; }; };",
         "2: this list may hold a decimal comma"},
        {"a = ((((((((((((((((((1))))))))))))))))));", "2: brackets are nested more than 16 deep"},
        {"steps = 1,000;\nseed = 5s;", "2: 1,000 has a comma"},
        {"steps = 1,000;\nseed = 5s;", "3: 5s is not a number"},
        {"start_from = \"caf\xe9\";", "2: this text is not valid UTF-8"},
        {"steps = 0;\nseed = -1;", "2: steps is 0"},
        {"steps = 0;\nseed = -1;", "3: seed is -1"},
    };
    for (size_t i = 0; i < HEBB_COUNT(cases); i++) {
        char *text = hebb_format(NETWORK "%s", cases[i][0]), *wanted = hebb_format("job.cfg:%s", cases[i][1]);
        CU_ASSERT(test_refuses(text, wanted));
        free(text);
        free(wanted);
    }
}

static void keys_must_fit_together(void) {
    CU_ASSERT(test_refuses("", "network.primitives is required"));
    CU_ASSERT(test_refuses("network = { primitives = 3; };", "network.wiring is required"));
    CU_ASSERT(
        test_refuses("network = { primitives = 3; wiring = { rule = \"pairwise\"; connections = 3; }; };",
                     "belongs to network.wiring.rule = \"fixed\""));
    CU_ASSERT(test_refuses("network = { primitives = 1; wiring = { connections = 150; }; };",
                           "only 149 to choose from"));
    CU_ASSERT(test_refuses("network = { primitives = 6; layout = \"3-4\"; wiring = { }; };",
                           "multiple of 4 primitives; use 8"));
    CU_ASSERT(test_refuses("network = { primitives = 3; compounds = ( [0, 0, 1] ); wiring = { }; };",
                           "lists a primitive twice"));
    CU_ASSERT(test_refuses("network = { primitives = 1e11; cells_per_primitive = 1e8; wiring = { }; };",
                           "more than 1e+14 cells"));
}

static HebbJob *with_setting(const char *setting) {
    HebbJob *job;
    hebb_job_parse(NETWORK "stimuli = ( { primitives = 0; } );", "job.cfg", (HebbSettings){&setting, 1},
                   &job);
    return job;
}

static void settings_follow_the_same_rules(void) {
    CU_ASSERT(same_jobs(with_setting("partition.method=Cyclic"),
                        with_setting("partition = { method = \"cyclic\" }")));
    CU_ASSERT(
        same_jobs(with_setting("stimuli[0].steps=5e0"), with_setting("stimuli=({primitives=0; steps=5})")));
    CU_ASSERT(same_jobs(with_setting("network.layout=3-4"), with_setting("network.layout=\"3-4\"")));
    CU_ASSERT(same_jobs(with_setting("seed = 5000000000"), with_setting("seed=5000000000L")));
    CU_ASSERT(same_jobs(with_setting("stimuli[0].cells=[1, 2.0,]"), with_setting("stimuli[0].cells=[1,2]")));
    static const char *const refused[][2] = {{"steps", "there is no value"},
                                             {"cell.model=\u201cflif\u201d", "a curly quote"},
                                             {"cell.model=\"flif", "unclosed quote"},
                                             {"steps=\u22125", "a Unicode minus"},
                                             {"steps=\u00a05", "a no-break space"},
                                             {"steps=5\u00a0000", "a no-break space"},
                                             {"steps\u00a0=5", "a no-break space"},
                                             {"steps=1e999", "is too large"},
                                             {"cell={threshold=1; threshold=0}", "duplicate key"},
                                             {"cell.threshold=0,9", "has a comma"},
                                             {"stimuli[1].steps=5", "no item \"1\""},
                                             {"stepz=5", "did you mean \"steps\""},
                                             {"network.cells=5", "did you mean \"cells_per_primitive\""},
                                             {"steps=2.5", "--set steps: steps is 2.5"}};
    for (size_t i = 0; i < HEBB_COUNT(refused); i++)
        CU_ASSERT(!with_setting(refused[i][0]) && strstr(hebb_last_error(), refused[i][1]));
}

static void a_lone_item_is_set_as_item_0(void) {
    static const char lone[] = NETWORK "stimuli = { primitives = 0; };";
    const char *settings[] = {"stimuli[0].steps=5", "stimuli[0].primitives[0]=2", "stimuli[1].steps=5"};
    HebbJob *job;
    hebb_job_parse(lone, "job.cfg", (HebbSettings){settings, 2}, &job);
    CU_ASSERT(same_jobs(test_job(NETWORK "stimuli = ( { primitives = [2]; steps = 5; } );"), job));
    CU_ASSERT_EQUAL(hebb_job_parse(lone, "job.cfg", (HebbSettings){settings + 2, 1}, &job), HEBB_BAD_INPUT);
    CU_ASSERT_PTR_NOT_NULL(strstr(hebb_last_error(), "no item \"1\" in a list of 1"));
}

static void json_reads_back_the_same(void) {
    HebbNode *tree =
        hebb_json_read("{\"z\": [9007199254740993, -0.1, 1e300, null], \"a\": {\"\\\"\\u0009\": true}}");
    CU_ASSERT_PTR_NOT_NULL_FATAL(tree);
    char *text = hebb_print_value(tree);
    CU_ASSERT_STRING_EQUAL(text, "{ z = [9007199254740993, -0.1, 1e+300, null]; a = { \"\t = true; }; }");
    CU_ASSERT(!hebb_json_read("{\"a\": [1") && !hebb_json_read("[1]"));
    free(text);
    hebb_node_free(tree);
}

static void a_resolved_job_reads_back_the_same(void) {
    HebbJob *job = test_job("network = { primitives = 4; names = [\"a \\\"b\\\" \\\\\", \"\u00e9\"]; "
                            "compounds = ( [\"\u00e9\", 0, 3] );"
                            "excitatory_share = 0.1234567890123456789; wiring = { }; weights = { within = { "
                            "excitatory = [0, 0.1]; }; }; };");
    char *text = hebb_print_job(job->root);
    CU_ASSERT(same_jobs(job, test_job(text)));
    free(text);
}

static void utf16_and_includes_beside_the_file(void) {
    char folder[] = "/tmp/hebbsim-XXXXXX";
    CU_ASSERT_PTR_NOT_NULL_FATAL(mkdtemp(folder));
    char *main_path = hebb_format("%s/job.cfg", folder),
         *part_path = hebb_format("%s/p\u00e2rt 1.inc", folder);
    CU_ASSERT_EQUAL(hebb_replace_file(part_path, NETWORK), HEBB_OK);
    for (int big_endian = 0; big_endian < 2; big_endian++) {
        FILE *file = fopen(main_path, "wb");
        CU_ASSERT_PTR_NOT_NULL_FATAL(file);
        fputs(big_endian ? "\xfe\xff" : "\xff\xfe", file);
        for (const char *at = "steps = 7;\r\n  @include \"p\xe2rt 1.inc\"\r\n"; *at; at++)
            fwrite((char[]){0, *at, 0} + !big_endian, 2, 1, file);
        fclose(file);
        const HebbTeam alone = hebb_team_alone(1);
        HebbJob *job;
        hebb_job_load(&alone, main_path, (HebbSettings){0}, &job);
        CU_ASSERT(same_jobs(test_job(NETWORK "steps = 7;"), job));
    }
    CU_ASSERT(unlink(main_path) == 0 && unlink(part_path) == 0 && rmdir(folder) == 0);
    free(main_path);
    free(part_path);
}

/* No edit of a valid job may crash, leak, or fail without naming the file. */
static void damaged_text_is_refused_cleanly(void) {
    static const char valid[] =
        "cell = { variants = ( { primitives = \"1-2\"; threshold = 0.5; } ); };\n"
        "network = { primitives = 5; names = [\"a\"]; compounds = ( [\"a\", 1, 2] ); wiring = { rule = "
        "\"pairwise\"; };\n"
        "projections = ( { from = 0; to = [1]; to_cells = [0, 9]; weight = [0, 1]; } ); };\n"
        "training = { presentations = ( { primitives = \"all\"; delayed = 1; } ); }; learning = { };";
    static const char pieces[] = "{}[](),;=\"#/*@\\\n 019e.-a\xe2";
    HebbRandom random = hebb_random(1, HEBB_PURPOSE('t', 'e', 's', 't'), 0, 0);
    for (int round = 0; round < 2000; round++) {
        char text[sizeof valid];
        memcpy(text, valid, sizeof valid);
        for (int edit = 0; edit <= round % 3; edit++)
            text[hebb_random_below(&random, sizeof valid - 1)] =
                pieces[hebb_random_below(&random, sizeof pieces - 1)];
        HebbJob *job;
        HebbPlan plan = {0};
        HebbStatus status = hebb_job_parse(text, "job.cfg", (HebbSettings){0}, &job);
        if (status == HEBB_OK)
            status = hebb_plan_read(job, &plan);
        CU_ASSERT(status == HEBB_OK ||
                  (status == HEBB_BAD_INPUT && strncmp(hebb_last_error(), "job.cfg:", 8) == 0));
        hebb_plan_free(&plan);
        hebb_job_free(job);
    }
}

CU_TestInfo hebb_tests[] = {
    TEST(spellings_mean_the_same),
    TEST(slips_get_their_line_and_cause),
    TEST(keys_must_fit_together),
    TEST(settings_follow_the_same_rules),
    TEST(a_lone_item_is_set_as_item_0),
    TEST(json_reads_back_the_same),
    TEST(a_resolved_job_reads_back_the_same),
    TEST(utf16_and_includes_beside_the_file),
    TEST(damaged_text_is_refused_cleanly),
    CU_TEST_INFO_NULL,
};
