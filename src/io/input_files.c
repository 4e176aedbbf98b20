#include "io/input_files.h"

#include <fcntl.h>
#include <glob.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

#include "base/files.h"
#include "base/memory.h"
#include "config/csv.h"

enum { SAMPLE_BYTES = 1 << 16, MOST_SAMPLES = 1 << 12 };

static const char *last_part(const char *path) {
    return strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
}

HebbNode *hebb_input_paths(const char *path) {
    HebbNode *paths = hebb_node_new(HEBB_NODE_LIST, (HebbPlace){0});
    const char *name = last_part(path);
    if (strpbrk(name, "*?[") && !hebb_exists(path)) {
        HebbText pattern = {0};
        for (const char *at = path; *at; at++)
            hebb_text_format(&pattern, at < name && strchr("*?[\\", *at) ? "\\%c" : "%c", *at);
        glob_t found = {0};
        glob(pattern.data, 0, NULL, &found);
        for (size_t i = 0; i < found.gl_pathc; i++)
            hebb_add_string(paths, NULL, found.gl_pathv[i]);
        globfree(&found);
        free(pattern.data);
    }
    if (paths->count == 0)
        hebb_add_string(paths, NULL, path);
    return paths;
}

char *hebb_ranks_pattern(const char *path) {
    const char *dash = strrchr(last_part(path), '-');
    const size_t digits = dash ? strspn(dash + 1, "0123456789") : 0;
    if (digits == 0 || (strcmp(dash + 1 + digits, ".dat") != 0 && strcmp(dash + 1 + digits, ".gdf") != 0))
        return NULL;
    return hebb_format("%.*s-*%s", (int)(dash - path), path, dash + 1 + digits);
}

static char *keep_if_there(char *path) {
    if (hebb_exists(path))
        return path;
    free(path);
    return NULL;
}

/* BMTK pairs v1_edges.h5 with v1_edge_types.csv, and PyNN edges_v1.h5 with edge_types_v1.csv. */
char *hebb_edge_types_path(const HebbInputFile *file) {
    if (file->edge_types)
        return hebb_copy_string(file->edge_types);
    const char *path = file->path, *name = last_part(path), *word = strstr(name, "edges"),
               *ending = strrchr(name, '.');
    if (!ending || hebb_csv_is_named(ending + 1, "csv tsv txt"))
        return NULL;
    char *found = NULL;
    if (word && word < ending) {
        const char *rest = word + strlen("edges");
        found = keep_if_there(
            hebb_format("%.*sedge_types%.*s.csv", (int)(word - path), path, (int)(ending - rest), rest));
    }
    if (!found)
        found = keep_if_there(hebb_format("%.*s_edge_types.csv", (int)(ending - path), path));
    return found ? found : keep_if_there(hebb_format("%.*sedge_types.csv", (int)(name - path), path));
}

/* Takes in all of a file of up to 256 MiB, and as much of a larger one, evenly spread.
 * False if it is gone. */
static bool hash_file(const char *path, uint64_t *hash) {
    struct stat about;
    const int file =
        stat(path, &about) == 0 && S_ISREG(about.st_mode) ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    if (file < 0)
        return false;
    char *sample = hebb_allocate(SAMPLE_BYTES, 1);
    *hash += (uint64_t)about.st_size;
    for (int64_t at = 0; at < about.st_size; at += hebb_max(SAMPLE_BYTES, about.st_size / MOST_SAMPLES))
        *hash =
            XXH3_64bits_withSeed(sample, (size_t)hebb_max(pread(file, sample, SAMPLE_BYTES, at), 0), *hash);
    free(sample);
    close(file);
    return true;
}

static void describe_path(HebbText *text, const char *path) {
    HebbNode *paths = hebb_input_paths(path);
    uint64_t hash = 0;
    bool is_there = true;
    for (int64_t i = 0; i < paths->count; i++)
        is_there &= hash_file(paths->children[i]->text, &hash);
    if (is_there)
        hebb_text_format(text, "%s %s\n", hebb_show_digest(hash).text, path);
    hebb_node_free(paths);
}

static void describe_files(HebbText *text, const HebbNode *groups, const char *key) {
    for (int64_t i = 0; i < hebb_item_count(groups); i++) {
        const HebbInputFile file = hebb_input_file_read(hebb_item(groups, i), key);
        char *types = file.path && strcmp(key, "path") == 0 ? hebb_edge_types_path(&file) : NULL;
        if (file.path)
            describe_path(text, file.path);
        if (types)
            describe_path(text, types);
        free(types);
    }
}

char *hebb_inputs_describe(const HebbJob *job) {
    HebbText text = {0};
    hebb_text_append(&text, "", 0);
    if (!job->start_from.path) {
        describe_files(&text, hebb_find(job->root, "network.wiring"), "path");
        describe_files(&text, hebb_find(job->root, "network.projections"), "path");
    }
    describe_files(&text, hebb_find(job->root, "stimuli"), "spikes");
    return text.data;
}

void hebb_inputs_compare(const HebbJob *job, const char *before, const char *outcome) {
    if (!before || !*before)
        return;
    char *now = hebb_inputs_describe(job), *rest = NULL;
    for (char *line = strtok_r(now, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest))
        if (!strstr(before, line) && strchr(line, ' '))
            hebb_warn("%s has changed since the checkpoint; %s", strchr(line, ' ') + 1, outcome);
    free(now);
}
