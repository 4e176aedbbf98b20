#include "config/csv.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "base/files.h"
#include "base/memory.h"
#include "config/limits.h"

/* Takes over the file. */
static HebbCsv start(FILE *file, const char *name) {
    return (HebbCsv){.decoder = hebb_decoder_start(file), .place.file = hebb_intern(name), .next_line = 1};
}

HebbStatus hebb_csv_open(const char *path, HebbCsv *csv) {
    FILE *file;
    const HebbStatus status = hebb_open_text(path, &file);
    *csv = status == HEBB_OK ? start(file, path) : (HebbCsv){0};
    return status;
}

HebbStatus hebb_csv_open_named(const HebbNode *name, HebbCsv *csv) {
    char *path = hebb_path_beside(name->place.line > 0 ? name->place.file : NULL, name->text);
    const HebbStatus status = hebb_csv_open(path, csv);
    free(path);
    return status == HEBB_OK ? status : hebb_fail_at(name->place, "%s", hebb_last_error());
}

bool hebb_csv_is_hdf5(const HebbCsv *csv) {
    return memcmp(csv->decoder.raw, "\211HDF", 4) == 0;
}

void hebb_csv_rewind(HebbCsv *csv) {
    FILE *file = csv->decoder.file;
    const bool may_have_attributes = csv->may_have_attributes;
    const char *name = csv->place.file;
    csv->decoder.file = NULL;
    hebb_csv_close(csv);
    const bool is_rewound = fseek(file, 0, SEEK_SET) == 0;
    *csv = start(file, name);
    csv->may_have_attributes = may_have_attributes;
    csv->is_pipe = !is_rewound;
}

void hebb_csv_close(HebbCsv *csv) {
    free(csv->header);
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
    if (csv->is_pipe)
        return hebb_fail_at(csv->place,
                            "this must be read more than once, which a pipe cannot; save it as a file");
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
        else if (csv->delimiter == ' ')
            before = ',';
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

/* The brace that starts the row's attributes, if it has any. */
static char *find_attributes(const HebbCsv *csv) {
    char *brace = csv->may_have_attributes ? strchr(csv->raw.data, '{') : NULL;
    return brace && brace > csv->raw.data && strchr(" \t,;|", brace[-1]) && strchr(brace, '}') ? brace : NULL;
}

/* Empty fields at the end of the row are not counted. */
void hebb_csv_cut(HebbCsv *csv, char delimiter) {
    char *brace = find_attributes(csv);
    const char *at = csv->raw.data;
    if (brace)
        *brace = '\0';
    if (!delimiter)
        delimiter = guess_delimiter(at);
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
    if (brace)
        *brace = '{';
    csv->attributes = brace;
}

HebbStatus hebb_csv_next(HebbCsv *csv) {
    bool ended = false;
    for (csv->field_count = 0; csv->field_count == 0 && !ended;) {
        const HebbStatus status = read_raw_row(csv, &ended);
        if (status != HEBB_OK)
            return status;
        if (csv->header && strcmp(csv->raw.data, csv->header) == 0)
            continue;
        if (!hebb_csv_is_comment(csv) || !csv->delimiter) /* until then, a comment may be the header */
            hebb_csv_cut(csv, csv->delimiter);
    }
    if (csv->header_fields > 0 && csv->field_count > csv->header_fields)
        return hebb_fail_at(csv->place,
                            "this row has %lld fields, but the table has %lld columns; with decimal commas, "
                            "separate the fields by semicolons",
                            (long long)csv->field_count, (long long)csv->header_fields);
    return HEBB_OK;
}

HebbStatus hebb_csv_pass_header(HebbCsv *csv, int64_t line) {
    HebbStatus status = HEBB_OK;
    for (bool ended = false; status == HEBB_OK && !ended && csv->next_line <= line;)
        status = read_raw_row(csv, &ended);
    if (status == HEBB_OK && line > 0 && strpbrk(csv->raw.data, "aeiouAEIOU")) /* data may repeat "0,1,2" */
        csv->header = hebb_copy_string(csv->raw.data);
    return status;
}

void hebb_csv_fix_delimiter(HebbCsv *csv, char delimiter) {
    csv->delimiter = delimiter;
    if (csv->row_delimiter != delimiter)
        hebb_csv_cut(csv, delimiter);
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
            if (name == end || tolower((unsigned char)*at) != (unsigned char)*name)
                break;
        }
        if (name == end && !*at)
            return true;
        name = end;
    }
    return false;
}

bool hebb_csv_is_number(const char *field, HebbNumber *number) {
    char text[64];
    const bool has_minus = strncmp(field, "\u2212", 3) == 0;
    if (!has_minus && !isdigit((unsigned char)*field) && !strchr("+-.,", *field))
        return false;
    snprintf(text, sizeof text, "%s%s", has_minus ? "-" : "", field + (has_minus ? 3 : 0));
    char *comma = strchr(text, ',');
    if (comma)
        *comma = '.';
    return hebb_number_parse(text, number) == HEBB_NUMBER_OK;
}

HebbStatus hebb_csv_attribute(const HebbCsv *csv, const char *name, double *value) {
    const char *at = csv->attributes;
    const size_t length = strlen(name);
    *value = NAN;
    while (at && (at = strstr(at + 1, name)))
        if (strchr("'\"", at[-1]) && at[length] == at[-1] && at[length + 1] == ':')
            break;
    if (!at)
        return HEBB_OK;
    at += length + 2;
    at += strspn(at, " ");
    if (strncmp(at, "np.", 3) == 0) /* NumPy 2 writes np.float64(0.5) */
        at += strcspn(at, "(");
    at += *at == '(';
    char *text = hebb_format("%.*s", (int)strcspn(at, ",)} "), at);
    HebbNumber number = {0};
    const HebbStatus status =
        hebb_number_parse(text, &number) == HEBB_NUMBER_OK
            ? HEBB_OK
            : hebb_fail_at(csv->place, "the %s \"%.60s\" is not a finite number; correct it", name, text);
    *value = number.real;
    free(text);
    return status;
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
