/* Mutates an input a line or a number at a time. It is for the targets that write an HDF5 file for each
 * input, which are too slow to spend their time on lines that mean nothing. */
#pragma once

#include "support.h"

/* Appends a random line that means something to the target. */
typedef void (*FuzzInventor)(HebbRandom *random, HebbText *text);

size_t fuzz_mutate(uint8_t *data, size_t size, size_t most, unsigned seed, FuzzInventor invent);

/* libFuzzer uses this in place of its own mutations, if the target defines it. */
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t most, unsigned seed);

/* Append one of the words, or a number that is small or at some edge; after a space, unless that would break
 * a path. */
void fuzz_add_word(HebbRandom *random, HebbText *text, const char *words);
void fuzz_add_number(HebbRandom *random, HebbText *text);
