#include "mutate.h"

#include <inttypes.h>
#include <string.h>

static void add_space(HebbText *text) {
    if (text->length > 0 && text->data[text->length - 1] != '\n' && text->data[text->length - 1] != '/')
        hebb_text_append(text, " ", 1);
}

void fuzz_add_word(HebbRandom *random, HebbText *text, const char *words) {
    const char *chosen = words;
    for (int64_t seen = 2; (words = strchr(words, ' ')); seen++, words++)
        if (hebb_random_below(random, seen) == 0)
            chosen = words + 1;
    add_space(text);
    hebb_text_append(text, chosen, strcspn(chosen, " "));
}

void fuzz_add_number(HebbRandom *random, HebbText *text) {
    if (hebb_random_below(random, 3) == 0) {
        fuzz_add_word(random, text,
                      "-1 -0 0.5 255 256 65536 1000000 2000 2147483647 2147483648 -2147483647 4294967295 "
                      "1000000000000 9223372036854775807 -9223372036854775808 1e300 nan inf");
        return;
    }
    add_space(text);
    hebb_text_format(text, "%" PRId64, hebb_random_below(random, INT64_C(2) << hebb_random_below(random, 7)));
}

size_t fuzz_mutate(uint8_t *data, size_t size, size_t most, unsigned seed, FuzzInventor invent) {
    enum { ADD_LINE, ADD_ANOTHER, REPLACE_LINE, REMOVE_LINE, REPLACE_WORD, KINDS };
    HebbRandom random = hebb_random(seed, HEBB_PURPOSE('f', 'u', 'z', 'z'), 0, 0);
    const int64_t kind = hebb_random_below(&random, KINDS);
    const char *bounds = kind == REPLACE_WORD ? " \n" : "\n";
    size_t first = (size_t)hebb_random_below(&random, (int64_t)size + 1);
    while (first > 0 && !strchr(bounds, data[first - 1]))
        first--;
    size_t end = first;
    while (kind >= REPLACE_LINE && end < size && !strchr(bounds, data[end]))
        end++;
    HebbText added = {0};
    if (kind == REPLACE_WORD)
        fuzz_add_number(&random, &added);
    else if (kind != REMOVE_LINE)
        invent(&random, &added);
    hebb_text_append(&added, "\n", kind < REPLACE_LINE);
    end += kind == REMOVE_LINE && end < size;
    const size_t count = (size_t)added.length, new_size = size - (end - first) + count;
    if (new_size <= most) {
        memmove(data + first + count, data + end, size - end);
        memcpy(data + first, added.data, count);
    }
    free(added.data);
    return new_size <= most ? new_size : size;
}
