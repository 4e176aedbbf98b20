#include "config/columns.h"

#include <inttypes.h>
#include <string.h>
#include <strings.h>

#include "base/memory.h"

enum { FIRST_ROWS = 50 };

typedef struct {
    HebbCsv *csv;
    const HebbInputFile *file;
    HebbRowKind kind;
    const HebbJob *job;
    HebbColumns *columns;

    HebbNode *headings; /* a list, whose place is that of the header; NULL until one is found */
    char delimiter;     /* of the header, or 0 to go by the first row of data */
    bool has_index;     /* the rows start with a field that has no heading */
    int64_t data_line;  /* the first that looks like data, or 0 */

    int most_found; /* of the required columns, in a row that lacks some */
    HebbPlace nearest;
    HebbColumn lacking;
} Search;

/* ---- Lists of headings ---- */

static HebbNode *list_fields(const HebbCsv *csv) {
    HebbNode *list = hebb_node_new(HEBB_NODE_LIST, csv->place);
    for (int64_t i = 0; i < csv->field_count; i++)
        hebb_add_string(list, NULL, hebb_csv_field(csv, i));
    return list;
}

static HebbNode *list_words(const char *words, const char *separators, HebbPlace place) {
    HebbNode *list = hebb_node_new(HEBB_NODE_LIST, place);
    char *copy = hebb_copy_string(words), *rest = NULL;
    for (char *word = strtok_r(copy, separators, &rest); word; word = strtok_r(NULL, separators, &rest))
        hebb_add_string(list, NULL, word);
    free(copy);
    return list;
}

/* PyNN's header is  # columns = ['i', 'j', 'weight'].  Its reader lets the first two be left out. */
static HebbNode *read_pynn_header(const HebbCsv *csv) {
    static const char start[] = "# columns";
    const char *equals = strchr(csv->raw.data, '=');
    if (strncmp(csv->raw.data, start, strlen(start)) != 0 || !equals)
        return NULL;
    char *words = hebb_format("%s%s", strstr(equals, "'i'") || strstr(equals, "\"i\"") ? "" : "i j ", equals);
    HebbNode *headings = list_words(words, "=[](),;'\" \t", csv->place);
    free(words);
    return headings;
}

/* ---- Finding a header ---- */

static bool is_number(const HebbCsv *csv, int64_t column) {
    return hebb_csv_is_number(hebb_csv_field(csv, column), &(HebbNumber){0});
}

static bool is_cell(const Search *search, int64_t column) {
    return is_number(search->csv, column) ||
           (search->job && hebb_job_find_name(search->job, hebb_csv_field(search->csv, column)) >= 0);
}

/* A row such as "from to 0.5" joins two cells with unlucky names. */
static bool has_weight(const HebbCsv *csv) {
    HebbNumber number;
    for (int64_t i = 0; i < csv->field_count; i++)
        if (hebb_csv_is_number(hebb_csv_field(csv, i), &number) && !number.is_whole)
            return true;
    return strstr(csv->raw.data, " {") != NULL;
}

/* Takes the current row as the header if it names all the required columns. */
static HebbStatus try_header(Search *search) {
    HebbCsv *csv = search->csv;
    const bool is_comment = hebb_csv_is_comment(csv);
    HebbNode *headings = search->kind == HEBB_ROWS_OF_EDGES ? read_pynn_header(csv) : NULL;
    if (csv->field_count == 1)
        hebb_csv_cut(csv, ' ');
    if (!headings)
        headings = list_fields(csv);
    int found;
    HebbColumn lacking;
    const HebbStatus status = hebb_headings_match(headings, search->kind, search->columns, &found, &lacking);
    const bool is_prose = csv->row_delimiter == ' '; /* perhaps: a title may say "from" twice */
    if (status == HEBB_OK && lacking == HEBB_COLUMNS && !has_weight(csv)) {
        hebb_node_free(search->headings);
        search->headings = headings;
        search->delimiter = csv->row_delimiter;
        search->has_index = csv->raw.data[0] == ' ';
        return HEBB_OK;
    }
    if (lacking != HEBB_COLUMNS && found > search->most_found && !is_comment) {
        search->most_found = found;
        search->nearest = csv->place;
        search->lacking = lacking;
    }
    hebb_node_free(headings);
    return is_prose ? HEBB_OK : status;
}

/* Cuts a row of data for which no header has given the delimiter. */
static void cut_data(HebbCsv *csv) {
    hebb_csv_cut(csv, 0);
    if (csv->field_count == 1)
        hebb_csv_cut(csv, ' ');
    if (csv->row_delimiter != ',' || !strchr(hebb_csv_field(csv, 0), ' '))
        return;
    hebb_csv_cut(csv, ' '); /* the comma may be a decimal one, as in "0 1 0,5" */
    if (!is_number(csv, 0))
        hebb_csv_cut(csv, ',');
}

static bool names_only_columns(const Search *search) {
    hebb_headings_match(search->headings, search->kind, search->columns, &(int){0}, &(HebbColumn){0});
    for (int64_t i = 0; i < search->headings->count; i++)
        if (!hebb_columns_use(search->columns, i))
            return false;
    return true;
}

/* A comment or a row of words may be a title, and need not have the delimiter of the data. So the row below
 * must bear it out. */
static bool bears_out(Search *search) {
    HebbCsv *csv = search->csv;
    const bool is_prose = search->delimiter == ' ';
    hebb_csv_cut(csv, search->delimiter);
    if (csv->field_count == 1 || (is_prose && !is_number(csv, 0)))
        cut_data(csv);
    search->delimiter = csv->row_delimiter;
    search->has_index &= is_prose && csv->field_count == search->headings->count + 1;
    return !is_prose || csv->field_count == search->headings->count + search->has_index ||
           names_only_columns(search);
}

static HebbStatus find_header(Search *search) {
    HebbCsv *csv = search->csv;
    for (int row = 0; row < FIRST_ROWS || search->headings; row++) {
        HebbStatus status = hebb_csv_next(csv);
        if (status != HEBB_OK || csv->field_count == 0)
            return status;
        const bool is_comment = hebb_csv_is_comment(csv);
        if (is_comment && search->headings && names_only_columns(search))
            continue;
        status = try_header(search);
        const bool is_header = search->headings && search->headings->place.line == csv->place.line;
        if (status != HEBB_OK)
            return status;
        if (is_header && !is_comment && search->delimiter != ' ') {
            search->has_index = false;
            return HEBB_OK;
        }
        if (is_header || is_comment)
            continue;
        if (search->headings && bears_out(search))
            return HEBB_OK;
        hebb_node_free(search->headings);
        search->headings = NULL;
        cut_data(csv);
        if (!search->data_line && is_number(csv, 0) && is_number(csv, 1))
            search->data_line = csv->place.line;
    }
    return HEBB_OK;
}

/* ---- Files with no header ---- */

/* What the first rows of data show. */
typedef struct {
    HebbPlace place;
    int64_t rows, width;
    bool starts_with_cells, starts_with_number; /* in the first two fields of the first row; in any of its */
    bool has_numbers, has_attributes;
    bool starts_counting; /* the first row is 0, 1, 2 ... */
    bool has_index;       /* the first column is 0, 1, 2 ... */
    bool has_fraction[3], has_mark[3];
} Sample;

static bool counts_from(const HebbCsv *csv, int64_t first) {
    for (int64_t i = first; i < csv->field_count; i++)
        if (strcmp(hebb_csv_field(csv, i), hebb_show_count(i - first).text) != 0)
            return false;
    return true;
}

static void sample_row(const Search *search, Sample *sample) {
    const HebbCsv *csv = search->csv;
    for (int64_t i = 0; i < csv->field_count; i++)
        sample->has_numbers |= is_number(csv, i);
    if (sample->rows == 0)
        *sample = (Sample){.place = csv->place,
                           .width = csv->field_count,
                           .starts_with_cells = is_cell(search, 0) && is_cell(search, 1),
                           .starts_with_number = sample->has_numbers || csv->attributes,
                           .starts_counting = counts_from(csv, 0),
                           .has_index = true};
    sample->has_attributes |= csv->attributes != NULL;
    sample->has_index &= strcmp(hebb_csv_field(csv, 0), hebb_show_count(sample->rows++).text) == 0;
    for (int64_t i = 0; i < (int64_t)HEBB_COUNT(sample->has_mark); i++) {
        HebbNumber number = {.is_whole = true};
        const bool is_numeric = hebb_csv_is_number(hebb_csv_field(csv, i), &number);
        sample->has_fraction[i] |= is_numeric && (!number.is_whole || number.whole < 0);
        sample->has_mark[i] |= is_numeric && strpbrk(hebb_csv_field(csv, i), ".,");
    }
}

/* Moves to the first row that is not a comment or Excel's "sep=;", and takes the delimiter from it. */
static HebbStatus find_first_row(HebbCsv *csv) {
    HebbStatus status;
    do
        status = hebb_csv_next(csv);
    while (status == HEBB_OK && csv->field_count > 0 &&
           (hebb_csv_is_comment(csv) || strncmp(csv->raw.data, "sep=", 4) == 0));
    if (status == HEBB_OK && csv->field_count > 0) {
        cut_data(csv);
        hebb_csv_fix_delimiter(csv, csv->row_delimiter);
    }
    return status;
}

static HebbStatus take_sample(Search *search, Sample *sample, int64_t *header_line) {
    HebbCsv *csv = search->csv;
    csv->may_have_attributes = search->kind == HEBB_ROWS_OF_EDGES;
    hebb_csv_rewind(csv);
    HebbStatus status = find_first_row(csv);
    search->delimiter = csv->delimiter;
    /* pandas heads a frame that has no names of its own ",0,1,2", with its index under the gap. */
    search->has_index = csv->field_count > 2 && !*hebb_csv_field(csv, 0) && counts_from(csv, 1);
    if (status == HEBB_OK && (search->has_index || search->file->has_header == HEBB_YES)) {
        *header_line = csv->place.line;
        status = hebb_csv_next(csv);
    }
    for (; status == HEBB_OK && csv->field_count > 0 && sample->rows < FIRST_ROWS;
         status = hebb_csv_next(csv))
        sample_row(search, sample);
    return status;
}

/* NULL unless the rows tell. */
static const char *guess_edge_headings(const Search *search, const Sample *sample) {
    const bool may_be_indexed = !search->has_index && sample->has_index && sample->rows > 1 &&
                                search->delimiter != ' ' && !sample->has_fraction[2];
    switch (sample->width - search->has_index) {
    case 2:
        return "source target";
    case 3:
        return may_be_indexed ? NULL : "source target weight";
    case 4:
        return may_be_indexed ? NULL : "source target weight delay";
    default:
        return NULL;
    }
}

static const char *guess_spike_headings(const Search *search, const Sample *sample) {
    const bool *fraction = sample->has_fraction + search->has_index,
               *mark = sample->has_mark + search->has_index;
    const char *ending = strrchr(search->csv->place.file, '.');
    if (sample->width - search->has_index != 2)
        return NULL;
    if (fraction[0] != fraction[1])
        return fraction[1] ? "cell time" : "time cell";
    if (mark[0] != mark[1])
        return mark[1] ? "cell time" : "time cell";
    return ending && strcasecmp(ending, ".gdf") == 0 ? "cell time" : NULL;
}

/* Whether the first row holds data, and not a header that is unknown here. */
static bool starts_with_data(const Search *search, const Sample *sample) {
    const bool takes_names = !search->job && (!sample->has_numbers || sample->starts_with_number);
    return search->file->has_header != HEBB_UNSAID || sample->starts_with_cells ||
           (sample->starts_with_number && search->most_found == 0) ||
           (takes_names && (search->most_found == 0 || sample->starts_with_number));
}

static HebbStatus guess_headings(Search *search, const Sample *sample) {
    const bool of_edges = search->kind == HEBB_ROWS_OF_EDGES;
    const char *words = of_edges ? guess_edge_headings(search, sample) : guess_spike_headings(search, sample);
    if (sample->rows == 0)
        words = of_edges ? "source target weight" : "cell time";
    else if (!starts_with_data(search, sample) || (!words && search->most_found > 0))
        return hebb_headings_fail_missing(search->nearest, search->lacking);
    if (!words)
        return hebb_fail_at(
            sample->place,
            "with no header, it is not clear what each of these %" PRId64
            " columns holds; list them in the job, as in columns = [%s], with \"\" for one to "
            "leave out",
            sample->width, of_edges ? "\"source\", \"target\", \"weight\"" : "\"cell\", \"time\"");
    search->headings = list_words(words, " ", sample->place);
    if (of_edges ? search->headings->count > 3 : strcmp(words, "cell time") != 0)
        hebb_warn("%s: with no header, its columns are taken as \"%s\"; say so, or correct it, with the key "
                  "\"columns\"",
                  search->csv->place.file, words);
    return HEBB_OK;
}

static HebbStatus do_without_header(Search *search, int64_t *header_line) {
    Sample sample = {0};
    HebbStatus status = take_sample(search, &sample, header_line);
    search->csv->may_have_attributes = sample.has_attributes;
    if (status == HEBB_OK && !search->file->columns)
        status = guess_headings(search, &sample);
    if (status != HEBB_OK || sample.rows == 0 || *header_line > 0)
        return status;
    if (!starts_with_data(search, &sample))
        *header_line = sample.place.line; /* which the job's `columns` replace */
    else if (search->file->has_header == HEBB_UNSAID &&
             ((sample.starts_counting && search->delimiter != ' ') ||
              (!search->job && !sample.starts_with_number)))
        hebb_warn("%s:%" PRId64
                  ": this row is taken as data, but may be a header; say which with the key \"header\"",
                  sample.place.file, sample.place.line);
    return HEBB_OK;
}

/* ---- The outcome ---- */

static void warn_of_unused(const Search *search, const HebbNode *headings) {
    const HebbColumns *columns = search->columns;
    const int64_t cell = columns->index[HEBB_COLUMN_CELL];
    const char *path = search->csv->place.file;
    for (int64_t i = 0; i < headings->count; i++) {
        const char *heading = headings->children[i]->text;
        if (hebb_columns_use(columns, i) || !*heading || hebb_csv_is_named(heading, "unnamed:0 index"))
            continue;
        if (cell >= 0 && hebb_csv_is_named(headings->children[cell]->text, "id i"))
            hebb_warn("%s: the column \"%s\" is taken as the cell, and \"%.60s\" is left out; if that is "
                      "wrong, head the right one \"cell\"",
                      path, headings->children[cell]->text, heading);
        else if (cell < 0 && strcasestr(heading, "delay"))
            hebb_warn("%s: the column \"%.60s\" is left out; head delays \"delay\", and give them in ms",
                      path, heading);
        else if (cell < 0 && columns->index[HEBB_COLUMN_WEIGHT] < 0)
            hebb_warn("%s: no column is headed \"weight\", and \"%.60s\" is left out", path, heading);
    }
}

static HebbStatus settle(Search *search, int64_t header_line) {
    HebbCsv *csv = search->csv;
    HebbColumns *columns = search->columns;
    const HebbNode *headings = search->file->columns ? search->file->columns : search->headings;
    const bool is_shifted = search->has_index && !search->file->columns;
    HebbColumn lacking;
    HebbStatus status = hebb_headings_match(headings, search->kind, search->columns, &(int){0}, &lacking);
    if (status == HEBB_OK && lacking != HEBB_COLUMNS)
        status = hebb_headings_fail_missing(headings->place, lacking);
    if (status != HEBB_OK)
        return status;
    warn_of_unused(search, headings);
    const int64_t cell = columns->index[HEBB_COLUMN_CELL];
    columns->has_node_ids =
        cell >= 0 && hebb_csv_is_named(headings->children[cell]->text, "node_id node_ids");
    for (HebbColumn column = 0; column < HEBB_COLUMNS; column++)
        columns->index[column] += is_shifted && columns->index[column] >= 0;

    hebb_csv_rewind(csv);
    status = hebb_csv_pass_header(csv, header_line);
    csv->delimiter = search->delimiter;
    csv->header_fields = headings->count + is_shifted;
    return status;
}

HebbStatus hebb_columns_find(HebbCsv *csv, const HebbInputFile *file, HebbRowKind kind, const HebbJob *job,
                             HebbColumns *columns) {
    Search search = {csv,
                     file,
                     kind,
                     job,
                     columns,
                     .nearest = {csv->place.file, 1},
                     .lacking = kind == HEBB_ROWS_OF_EDGES ? HEBB_COLUMN_SOURCE : HEBB_COLUMN_CELL};
    HebbStatus status = file->has_header == HEBB_NO ? HEBB_OK : find_header(&search);
    int64_t header_line = search.headings ? search.headings->place.line : 0;
    if (status == HEBB_OK && search.headings && search.data_line)
        hebb_warn("%s:%" PRId64 ": this row looks like data, but is left out, since the header is below it",
                  csv->place.file, search.data_line);
    if (status == HEBB_OK && !search.headings)
        status = do_without_header(&search, &header_line);
    if (status == HEBB_OK)
        status = settle(&search, header_line);
    hebb_node_free(search.headings);
    return status;
}
