/* Gives a fuzz target each file that is named, so that its seeds and findings are tests for any compiler. */
#include "support.h"

int main(int count, char **paths) {
    static uint8_t bytes[1 << 16];
    for (int i = 1; i < count; i++) {
        fprintf(stderr, "%s\n", paths[i]);
        FILE *file = fopen(paths[i], "rb");
        fuzz_require(file, "the input can be opened");
        const size_t size = fread(bytes, 1, sizeof bytes, file);
        fuzz_require(feof(file), "the input is read to its end");
        fclose(file);
        LLVMFuzzerTestOneInput(bytes, size);
    }
    return count > 1 ? EXIT_SUCCESS : EXIT_FAILURE;
}
