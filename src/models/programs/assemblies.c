#include "models/programs/assemblies.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>

#include "base/fixed.h"
#include "base/memory.h"

enum { MAX_NAMES = 2000000, MAX_DIGITS = 9 };

/* Where the number at the end of text[0..length-1] starts. */
static size_t stem_length(const char *text, size_t length) {
    while (length > 0 && isdigit((unsigned char)text[length - 1]))
        length--;
    return length;
}

static bool is_plain_number(const char *digits, size_t length) {
    return length > 0 && length <= MAX_DIGITS && (length == 1 || digits[0] != '0');
}

static HebbStatus expand_run(const HebbNode *run, const char *dots, HebbNode *names) {
    const char *from = run->text, *to = dots + strlen("..");
    const size_t from_length = (size_t)(dots - from), to_length = strlen(to);
    const size_t stem = stem_length(from, from_length);
    const bool is_run = stem > 0 && stem == stem_length(to, to_length) && strncmp(from, to, stem) == 0 &&
                        is_plain_number(from + stem, from_length - stem) &&
                        is_plain_number(to + stem, to_length - stem);
    const int64_t first = is_run ? strtoll(from + stem, NULL, 10) : 0,
                  last = is_run ? strtoll(to + stem, NULL, 10) : 0;
    if (!is_run || first > last)
        return hebb_fail_at(run->place,
                            "\"%.60s\" is not a run of assemblies; write one name with two rising numbers, "
                            "as in \"T1..T18\"",
                            run->text);
    if (names->count + last - first >= MAX_NAMES)
        return hebb_fail_at(run->place, "\"%.60s\" goes past the limit of %s assemblies; use fewer",
                            run->text, hebb_show_count(MAX_NAMES).text);
    for (int64_t number = first; number <= last; number++)
        hebb_node_add(names, NULL, hebb_node_new(HEBB_NODE_STRING, run->place))->text =
            hebb_format("%.*s%" PRId64, (int)stem, from, number);
    return HEBB_OK;
}

HebbStatus hebb_assemblies_expand(const HebbNode *given, HebbNode *names) {
    HebbStatus status = HEBB_OK;
    for (int64_t i = 0; i < hebb_item_count(given) && status == HEBB_OK; i++) {
        const HebbNode *item = hebb_item(given, i);
        if (item->kind != HEBB_NODE_STRING)
            return hebb_fail_at(item->place, "%s must name assemblies in quotes, as in [\"A\", \"T1..T18\"]",
                                given->name);
        const char *dots = strstr(item->text, "..");
        if (dots)
            status = expand_run(item, dots, names);
        else
            hebb_node_add(names, NULL, hebb_node_copy(item));
    }
    return status;
}

int64_t hebb_assemblies_quorum(const HebbNode *root) {
    return hebb_divide_up(hebb_get_fixed(root, "program.active_share") *
                              hebb_get_int(root, "network.cells_per_primitive"),
                          HEBB_ONE);
}
