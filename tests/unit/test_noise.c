#include <math.h>

#include "base/noise.h"
#include "base/random.h"
#include "support.h"

static double quantile_of(uint32_t bits) {
    return hebb_normal_quantiles((HebbWords){0} + bits)[0];
}

static void quantiles_are_those_of_the_normal_distribution(void) {
    double worst = 0;
    for (uint32_t bits = 0; bits < 1 << 23; bits += bits / 1000 + 1) {
        const double z = quantile_of(bits), tail = (2.0 * bits + 1) * 0x1p-24;
        const double density = 2 * exp(-z * z / 2) / sqrt(2 * M_PI);
        worst = fmax(worst, fabs(erfc(z / M_SQRT2) - tail) / density);
    }
    CU_ASSERT(worst < 0.0004);
    CU_ASSERT(quantile_of(0) > 5.4 && quantile_of(0) < 5.5);
    CU_ASSERT_EQUAL(quantile_of(12345), -quantile_of(12345 | 0x80000000U));
}

static void draws_have_normal_moments_and_neighbours_are_independent(void) {
    enum { KEYS = 2000, DRAWS = 256 };
    double moments[5] = {0}, products = 0, square_products = 0, previous = 0;
    for (int k = 0; k < KEYS; k++) {
        const uint64_t key = hebb_random(1, 0, k, 0).state;
        for (int i = 0; i < DRAWS; i++) {
            const double z = hebb_noise(key, i)[0];
            for (int power = 1; power <= 4; power++)
                moments[power] += pow(z, power);
            products += z * previous;
            square_products += (z * z - 1) * (previous * previous - 1);
            previous = z;
        }
    }
    const double count = KEYS * DRAWS, error = 4 / sqrt(count);
    CU_ASSERT_DOUBLE_EQUAL(moments[1] / count, 0, error);
    CU_ASSERT_DOUBLE_EQUAL(moments[2] / count, 1, error * sqrt(2));
    CU_ASSERT_DOUBLE_EQUAL(moments[3] / count, 0, error * sqrt(15));
    CU_ASSERT_DOUBLE_EQUAL(moments[4] / count, 3, error * sqrt(96));
    CU_ASSERT_DOUBLE_EQUAL(products / count, 0, error);
    CU_ASSERT_DOUBLE_EQUAL(square_products / count, 0, error * 2);
}

static void a_draw_does_not_depend_on_its_lane(void) {
    for (int lane = 0; lane < HEBB_LANES; lane++)
        CU_ASSERT_EQUAL(hebb_noise(HEBB_GOLDEN, 32)[lane], hebb_noise(HEBB_GOLDEN, 32 + lane)[0]);
}

static void rounding_takes_halves_away_from_zero(void) {
    const HebbInts rounded = hebb_round_floats((HebbFloats){2.5F, -2.5F, 0.25F, -1.25F});
    CU_ASSERT(rounded[0] == 3 && rounded[1] == -3 && rounded[2] == 0 && rounded[3] == -1);
}

CU_TestInfo hebb_tests[] = {
    TEST(quantiles_are_those_of_the_normal_distribution),
    TEST(draws_have_normal_moments_and_neighbours_are_independent),
    TEST(a_draw_does_not_depend_on_its_lane),
    TEST(rounding_takes_halves_away_from_zero),
    CU_TEST_INFO_NULL,
};
