#include "config/name_set.h"

#include <inttypes.h>
#include <search.h>
#include <string.h>

#include "base/memory.h"
#include "config/csv.h"

static int compare_texts(const void *a, const void *b) {
    return strcmp(a, b);
}

void hebb_names_add(HebbNameSet *names, const char *field, HebbPlace place) {
    if (!*field || tfind(field, &names->tree, compare_texts))
        return;
    if (hebb_csv_is_number(field, &(HebbNumber){0})) {
        names->of_number = names->of_number.file ? names->of_number : place;
        return;
    }
    HebbNode *name = hebb_add_string(names->list, NULL, field);
    name->place = place;
    if (!tsearch(name->text, &names->tree, compare_texts))
        hebb_fatal("%s: out of memory for its names", place.file);
}

static void leave_text(void *text) {
    (void)text;
}

HebbNameSet hebb_names_start(HebbPlace place) {
    return (HebbNameSet){.list = hebb_node_new(HEBB_NODE_LIST, place)};
}

void hebb_names_free(HebbNameSet *names) {
    tdestroy(names->tree, leave_text);
    hebb_node_free(names->list);
}

char *hebb_names_show(const HebbNode *list) {
    enum { MOST_SHOWN = 20 };
    HebbText text = {0};
    for (int64_t i = 0; i < hebb_min(list->count, MOST_SHOWN); i++)
        hebb_text_format(&text, "%s\"%.100s\"", i > 0 ? ", " : "", list->children[i]->text);
    hebb_text_format(&text, "%s", list->count > MOST_SHOWN ? " and more" : "");
    return text.data;
}
