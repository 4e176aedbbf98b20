/* Run by CMake. METIS is built with indices of 32 or 64 bits, and only its header says which. The library
 * shows its own width by how much it writes for a list of options, each of which is -1. */
#include <metis.h>
#include <stdio.h>

int main(void) {
    idx_t options[2 * METIS_NOPTIONS] = {0};
    METIS_SetDefaultOptions(options);
    int written = 0;
    for (int i = 0; i < 2 * METIS_NOPTIONS; i++)
        written += options[i] != 0;
    const int width = IDXTYPEWIDTH * written / METIS_NOPTIONS;
    printf("the header has indices of %d bits, and the library of %d.", IDXTYPEWIDTH, width);
    return width != IDXTYPEWIDTH;
}
