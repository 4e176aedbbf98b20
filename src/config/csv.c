#include "config/csv.h"

#include <ctype.h>
#include <string.h>

#include "config/limits.h"

enum { TITLE_ROWS = 50 };

HebbCsv hebb_csv_start(FILE *file, const char *name) {
    return (HebbCsv){.decoder = hebb_decoder_start(file), .place.file = hebb_intern(name), .next_line = 1};
}

HebbStatus hebb_csv_open(const char *path, HebbCsv *csv) {
    FILE *file;
    const HebbStatus status = hebb_open_text(path, &file);
    *csv = status == HEBB_OK ? hebb_csv_start(file, path) : (HebbCsv){0};
    return status;
}

void hebb_csv_close(HebbCsv *csv) {
    hebb_decoder_close(&csv->decoder);
    free(csv->raw.data);
    free(csv->fields.data);
    free(csv->starts);
    *csv = (HebbCsv){0};
}

static void put(HebbText *text, char c) {
    if (text->length + 2 > text->capacity)
        text->data = hebb_grow(text->data, &text->capacity, text->length + 2, 1);
    text->data[text->length++] = c;
    text->data[text->length] = '\0';
}

/* Whether a quote after `before` opens a field. Elsewhere, as in 5", it is just a character. */
static bool quote_opens(char before) {
    return strchr(",;\t\"", before) != NULL;
}

/* A comment needs its space, or a spreadsheet's #DIV/0! would pass for one. */
bool hebb_csv_is_comment(const HebbCsv *csv) {
    return csv->raw.data[0] == '#' && (csv->raw.length == 1 || csv->raw.data[1] == ' ');
}

/* A row ends at a line end outside quotes. */
static HebbStatus read_raw_row(HebbCsv *csv, bool *ended) {
    csv->place.line = csv->next_line;
    csv->raw.length = 0;
    hebb_text_append(&csv->raw, "", 0);
    bool quoted = false;
    char before = ',';
    int byte;
    while ((byte = hebb_decoder_next(&csv->decoder)) != EOF) {
        csv->next_line += byte == '\n';
        if (byte == '\n' && !quoted)
            break;
        if (byte == 0)
            return hebb_fail_at(csv->place, "this is not a text file; save it as CSV");
        if (csv->raw.length == HEBB_MAX_CSV_ROW_BYTES)
            return hebb_fail_at(csv->place,
                                "this row is longer than the limit of 1 MiB; is a quote left open?");
        if (byte == '"' && (quoted || quote_opens(before)) && !hebb_csv_is_comment(csv))
            quoted = !quoted;
        if (byte != ' ')
            before = (char)byte;
        if (byte != 0x1a)
            put(&csv->raw, (char)byte); /* DOS's end-of-file mark */
    }
    *ended = byte == EOF && csv->raw.length == 0;
    if (byte == EOF && ferror(csv->decoder.file))
        return hebb_fail_at(csv->place, "cannot read the whole file");
    return quoted ? hebb_fail_at(csv->place, "unclosed quote; end the field with \"") : HEBB_OK;
}

/* A comma may be a decimal one, so it is the delimiter only if nothing else is. */
static char guess_delimiter(const char *row) {
    const char *const preferred = "\t;|,";
    const char *best = strchr(preferred, ',');
    for (bool quoted = false; *row; row++) {
        const char *found = quoted ? NULL : strchr(preferred, *row);
        quoted ^= *row == '"';
        if (found && found < best && (*row != '\t' || (row[1] && !strchr(",;", row[1]))))
            best = found;
    }
    return *best;
}

/* The length of the blank, no-break space or stray byte-order mark at `text`, if there is one. */
static size_t blank_length(const char *text) {
    if (*text == ' ' || *text == '\t')
        return 1;
    if ((unsigned char)*text < 0x80)
        return 0;
    return strncmp(text, "\u00a0", 2) == 0 ? 2 : strncmp(text, "\ufeff", 3) == 0 ? 3 : 0;
}

static const char *copy_field(HebbText *fields, const char *at, char delimiter) {
    while (*at != delimiter && blank_length(at) > 0)
        at += blank_length(at);
    bool quoted = *at == '"';
    const int64_t start = fields->length;
    int64_t kept = start;
    for (at += quoted; *at && (quoted || *at != delimiter);) {
        const size_t blank = blank_length(at);
        if (quoted && *at == '"' && *++at != '"') {
            quoted = false;
        } else if (blank > 0) {
            if (kept > start)
                put(fields, ' ');
            at += blank;
        } else {
            put(fields, *at++);
            kept = fields->length;
        }
    }
    fields->length = kept;
    put(fields, '\0');
    return at;
}

/* Empty fields at the end of the row are not counted. */
static void split_row(HebbCsv *csv) {
    const char delimiter = (char)(csv->delimiter ? csv->delimiter : guess_delimiter(csv->raw.data));
    const char *at = csv->raw.data;
    csv->row_delimiter = delimiter;
    if (delimiter == ' ' && hebb_csv_is_comment(csv))
        at++;
    csv->fields.length = csv->field_count = 0;
    for (int64_t field = 0; field == 0 || *at++; field++) {
        at += delimiter == ' ' ? strspn(at, " ") : 0;
        csv->starts = hebb_grow(csv->starts, &csv->start_capacity, field + 1, sizeof *csv->starts);
        csv->starts[field] = csv->fields.length;
        at = copy_field(&csv->fields, at, delimiter);
        if (csv->fields.data[csv->starts[field]])
            csv->field_count = field + 1;
    }
}

HebbStatus hebb_csv_next(HebbCsv *csv) {
    bool ended = false;
    if (!csv->is_held)
        csv->field_count = 0;
    for (csv->is_held = false; csv->field_count == 0 && !ended;) {
        const HebbStatus status = read_raw_row(csv, &ended);
        if (status != HEBB_OK)
            return status;
        if (!hebb_csv_is_comment(csv) || !csv->delimiter) /* until then, a comment may be the header */
            split_row(csv);
    }
    if (csv->header_fields > 0 && csv->field_count > csv->header_fields)
        return hebb_fail_at(csv->place,
                            "this row has %lld fields, but the header has %lld; with decimal commas, "
                            "separate the fields by semicolons",
                            (long long)csv->field_count, (long long)csv->header_fields);
    return HEBB_OK;
}

void hebb_csv_fix_delimiter(HebbCsv *csv, char delimiter) {
    csv->delimiter = delimiter;
    if (csv->row_delimiter != delimiter)
        split_row(csv);
}

const char *hebb_csv_field(const HebbCsv *csv, int64_t column) {
    return column >= 0 && column < csv->field_count ? csv->fields.data + csv->starts[column] : "";
}

bool hebb_csv_is_named(const char *heading, const char *names) {
    for (const char *name = names; *name; name += strspn(name, " ")) {
        const char *end = name + strcspn(name, " "), *at = heading;
        for (;; at++, name++) {
            at += strspn(at, " _-()[]#");
            name += strspn(name, "_");
            if (name == end || tolower((unsigned char)*at) != *name)
                break;
        }
        if (name == end && !*at)
            return true;
        name = end;
    }
    return false;
}

/* Sets each column's index, and counts the required ones that were found. */
static HebbStatus match_header(const HebbCsv *csv, HebbCsvColumn *columns, int count, int *found) {
    *found = 0;
    for (int i = 0; i < count; i++) {
        columns[i].index = -1;
        for (int64_t field = 0; field < csv->field_count; field++) {
            if (!hebb_csv_is_named(hebb_csv_field(csv, field), columns[i].names))
                continue;
            if (columns[i].index >= 0)
                return hebb_fail_at(csv->place, "two columns both mean \"%s\"; remove one",
                                    hebb_csv_field(csv, field));
            columns[i].index = field;
        }
        *found += columns[i].index >= 0 && !columns[i].optional;
    }
    return HEBB_OK;
}

static int64_t count_headings(const HebbCsv *csv, const HebbCsvColumn *column) {
    int64_t count = 0;
    for (int64_t field = 0; field < csv->field_count; field++)
        count += hebb_csv_is_named(hebb_csv_field(csv, field), column->names);
    return count;
}

static bool names_required_columns(const HebbCsv *csv, const HebbCsvColumn *columns, int count) {
    for (int i = 0; i < count; i++)
        if (!columns[i].optional && count_headings(csv, &columns[i]) == 0)
            return false;
    return true;
}

/* A title has spaces too, so they are the delimiter only if every word names a column, and all are there. */
static void try_spaces(HebbCsv *csv, const HebbCsvColumn *columns, int count) {
    csv->delimiter = ' ';
    split_row(csv);
    int64_t named = 0;
    for (int i = 0; i < count; i++)
        named += count_headings(csv, &columns[i]);
    if (names_required_columns(csv, columns, count) && named == csv->field_count)
        return;
    csv->delimiter = 0;
    split_row(csv);
}

/* Whether a heading ends in the unit s, as in "time (s)" or "t_s". */
static bool says_seconds(const char *heading) {
    size_t end = strlen(heading);
    while (end > 0 && strchr(")] ", heading[end - 1]))
        end--;
    return end > 1 && tolower((unsigned char)heading[end - 1]) == 's' && strchr(" _-([", heading[end - 2]);
}

static void keep_header(HebbCsv *csv, HebbCsvColumn *columns, int count) {
    hebb_csv_fix_delimiter(csv, csv->row_delimiter);
    csv->header_fields = csv->field_count;
    for (int i = 0; i < count; i++)
        columns[i].says_seconds = says_seconds(hebb_csv_field(csv, columns[i].index));
}

/* NumPy writes its header as a comment. But a comment may also stand above the true header. */
static HebbStatus take_header(HebbCsv *csv, HebbCsvColumn *columns, int count) {
    keep_header(csv, columns, count);
    if (!hebb_csv_is_comment(csv))
        return HEBB_OK;
    const int64_t fields = csv->header_fields;
    csv->header_fields = 0;
    HebbStatus status = hebb_csv_next(csv);
    const bool is_header = names_required_columns(csv, columns, count);
    csv->header_fields = fields;
    csv->is_held = !is_header;
    if (status == HEBB_OK && is_header) {
        status = match_header(csv, columns, count, &(int){0});
        keep_header(csv, columns, count);
    }
    return status;
}

HebbStatus hebb_csv_find_header(HebbCsv *csv, HebbCsvColumn *columns, int count) {
    HebbPlace nearest = {csv->place.file, 1};
    const char *lacking = columns[0].names;
    for (int row = 0, most = 0, found; row < TITLE_ROWS; row++) {
        HebbStatus status = hebb_csv_next(csv);
        if (status == HEBB_OK && csv->field_count == 1)
            try_spaces(csv, columns, count);
        if (status == HEBB_OK)
            status = match_header(csv, columns, count, &found);
        if (status != HEBB_OK)
            return status;
        int missing = 0;
        while (missing < count && (columns[missing].optional || columns[missing].index >= 0))
            missing++;
        if (missing == count)
            return take_header(csv, columns, count);
        if (found <= most)
            continue;
        most = found;
        nearest = csv->place;
        lacking = columns[missing].names;
    }
    return hebb_fail_at(nearest, "the column \"%.*s\" is missing; name it in a header row",
                        (int)strcspn(lacking, " "), lacking);
}

/* Whether a mark could as well be a thousands separator, as in 1,234. */
static bool may_group_thousands(const char *text, const char *mark) {
    const char *digits = text + (*text == '-' || *text == '+');
    return *digits != '0' && mark > digits && mark - digits <= 3 && strspn(mark + 1, "0123456789") == 3 &&
           !mark[4];
}

/* Until a number shows the decimal mark beyond doubt, semicolons are taken to go with a comma. That guess is
 * not good enough for an id, and the rest of the file may prove it wrong. */
static HebbStatus check_mark(HebbCsv *csv, const char *text, const char *mark, const char *what, bool is_id) {
    const int expected = csv->decimal_mark ? csv->decimal_mark : csv->delimiter == ';' ? ',' : '.';
    const bool is_guess = !csv->decimal_mark && !strchr(", ", csv->delimiter);
    if (!may_group_thousands(text, mark)) {
        csv->decimal_mark = *mark;
        if (*mark == expected || csv->guessed_line == 0)
            return HEBB_OK;
        return hebb_fail_at((HebbPlace){csv->place.file, csv->guessed_line},
                            "a number here is ambiguous, since line %lld has another decimal mark; leave out "
                            "thousands separators, and use one mark",
                            (long long)csv->place.line);
    }
    if (*mark != expected || (is_id && is_guess))
        return hebb_fail_at(csv->place,
                            "the %s \"%s\" is ambiguous; leave out thousands separators, and write %s", what,
                            text,
                            is_id             ? "ids as whole numbers"
                            : expected == ',' ? "decimals with a comma"
                                              : "decimals with a point");
    if (is_guess && csv->guessed_line == 0)
        csv->guessed_line = csv->place.line;
    return HEBB_OK;
}

HebbStatus hebb_csv_number(HebbCsv *csv, int64_t column, const char *what, bool is_id, HebbNumber *number) {
    const char *field = hebb_csv_field(csv, column);
    if (!*field)
        return hebb_fail_at(csv->place, "the %s is empty; fill it in", what);
    char text[128];
    const bool unicode_minus = strncmp(field, "\u2212", 3) == 0;
    const int length =
        snprintf(text, sizeof text, "%s%s", unicode_minus ? "-" : "", field + (unicode_minus ? 3 : 0));
    char *mark = strpbrk(text, ".,");
    if (mark) {
        const HebbStatus status = check_mark(csv, text, mark, what, is_id);
        if (status != HEBB_OK)
            return status;
        *mark = '.';
    }
    if (length >= (int)sizeof text || hebb_number_parse(text, number) != HEBB_NUMBER_OK)
        return hebb_fail_at(csv->place, "the %s \"%.60s\" is not a finite number; correct it", what, field);
    return HEBB_OK;
}
