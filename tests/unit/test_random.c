#include "base/random.h"
#include "support.h"

/* The expected words are those of Random123 1.14, the reference for Philox. */
static void streams_start_where_philox_says(void) {
    CU_ASSERT_EQUAL(hebb_random(-HEBB_GOLDEN, 0, 0, 0).state, 0xe169c58d6627e8d5); /* key and counter 0 */
    CU_ASSERT_EQUAL(hebb_random(1, HEBB_PURPOSE('t', 'e', 's', 't'), 2, 3).state, 0x4b9c79a4e5303ee1);
    CU_ASSERT_EQUAL(hebb_random(UINT64_MAX, UINT32_MAX, -1, INT64_MIN).state, 0x81fe217d02ce26fb);
    CU_ASSERT_EQUAL(hebb_random(20111112, 7, 0x123456789abcdef, 0x7edcba9876543210).state,
                    0x0f77cb7d6d93618c);
}

CU_TestInfo hebb_tests[] = {
    TEST(streams_start_where_philox_says),
    CU_TEST_INFO_NULL,
};
