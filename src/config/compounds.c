#include "config/compounds.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>
#include <strings.h>

#include "config/limits.h"

/* Members are sorted, so that one compound has one spelling. */
static HebbStatus add_compound(HebbTable *table, int64_t *members, int64_t count, HebbPlace place) {
    if (count < 2)
        return hebb_fail_at(place,
                            "a compound needs a list of at least two primitives, such as ( [0, 1, 2] )");
    if (hebb_sort_unique(members, count) < count)
        return hebb_fail_at(place, "this compound lists a primitive twice; remove one");
    hebb_table_add(table, members, count);
    return HEBB_OK;
}

static HebbStatus read_list(const HebbJob *job, const HebbNode *list, HebbTable *table) {
    HebbFaults faults = {0};
    for (int64_t i = 0; i < hebb_item_count(list); i++) {
        const HebbNode *compound = hebb_item(list, i);
        const int64_t count = hebb_item_count(compound);
        int64_t *members = hebb_allocate(count, sizeof *members);
        HebbStatus status = HEBB_OK;
        for (int64_t j = 0; j < count && status == HEBB_OK; j++)
            status = hebb_job_primitive(job, hebb_item(compound, j), &members[j]);
        hebb_faults_add(&faults,
                        status == HEBB_OK ? add_compound(table, members, count, compound->place) : status);
        free(members);
    }
    return hebb_faults_finish(&faults);
}

/* ---- CSV ---- */

#define LABEL_HEADINGS                                                                                       \
    "compound compound_id compound_name id index name label note notes comment comments description size "   \
    "unnamed:0 unnamed:0.1 level_0"
#define DIGITS "0123456789"
#define MEMBER_HEADINGS                                                                                      \
    "member members primitive primitives first second third fourth fifth sixth "                             \
    "subject relation relationship predicate object head tail entity attribute value"

enum { MOST_HEADING_ROWS = 50 };

/* What a column holds. If its heading does not say, its first filled field does. */
typedef enum { MEMBERS, LABELS, UNDECIDED, TEXT } Role;

typedef struct {
    Role role;
    HebbPlace first_text;
} Column;

typedef struct {
    const HebbJob *job;
    HebbCsv *csv;
    HebbAnswer has_header; /* by the job's word */
    int heading_rows;
    Column *columns; /* those of the header, if there is one */
    int64_t column_count, member_headings;
    bool has_labels;
    char delimiter; /* of a header that has member headings; else 0 */
    int64_t *members, member_capacity;
} Sheet;

/* A name, or a number of any size, with either decimal mark. */
static bool may_be_member(const HebbJob *job, const char *field) {
    return hebb_job_find_name(job, field) >= 0 || hebb_csv_is_number(field, &(HebbNumber){0});
}

static bool is_in_series(const HebbCsv *csv, int64_t column) {
    const char *heading = hebb_csv_field(csv, column) + strspn(hebb_csv_field(csv, column), "# ");
    size_t stem = strlen(heading);
    while (stem > 0 && isdigit((unsigned char)heading[stem - 1]))
        stem--;
    for (int64_t i = column - 1; i <= column + 1 && heading[stem]; i += 2) {
        const char *other = hebb_csv_field(csv, i) + strspn(hebb_csv_field(csv, i), "# ");
        if (strncmp(other, heading, stem) == 0 && other[stem] && !other[stem + strspn(other + stem, DIGITS)])
            return true;
    }
    return false;
}

static Role role_of(const HebbCsv *csv, int64_t column) {
    const char *heading = hebb_csv_field(csv, column);
    if (*heading ? hebb_csv_is_named(heading, LABEL_HEADINGS) : column == 0) /* pandas and R leave it empty */
        return LABELS;
    return hebb_csv_is_named(heading, MEMBER_HEADINGS) || is_in_series(csv, column) ? MEMBERS : UNDECIDED;
}

static int64_t count_role(const HebbCsv *csv, Role role) {
    int64_t count = 0;
    for (int64_t i = 0; i < csv->field_count; i++)
        count += role_of(csv, i) == role;
    return count;
}

static bool is_clear_header(const HebbCsv *csv) {
    return csv->field_count > 1 && count_role(csv, UNDECIDED) == 0;
}

static bool has_name_in_other_case(const Sheet *sheet) {
    for (int64_t i = 0; i < hebb_min(sheet->csv->field_count, HEBB_MAX_KEYS); i++)
        for (int64_t j = 0; j < sheet->job->name_count; j++)
            if (strcasecmp(hebb_csv_field(sheet->csv, i), sheet->job->names[j].name) == 0)
                return true;
    return false;
}

/* A title or a header. After a label's heading, the members' may be numbers. Below what seemed a header, only
 * a clear one will do: the row may be a compound whose every name is wrong. */
static bool is_heading(const Sheet *sheet) {
    const char *first = hebb_csv_field(sheet->csv, 0);
    if (sheet->has_header != HEBB_UNSAID)
        return sheet->has_header == HEBB_YES && sheet->column_count == 0;
    if (sheet->heading_rows == MOST_HEADING_ROWS)
        return false;
    if (hebb_csv_is_named(first, LABEL_HEADINGS) && !may_be_member(sheet->job, first))
        return true;
    for (int64_t i = 0; i < sheet->csv->field_count; i++)
        if (may_be_member(sheet->job, hebb_csv_field(sheet->csv, i)))
            return false;
    return is_clear_header(sheet->csv) || (!sheet->delimiter && !has_name_in_other_case(sheet));
}

static HebbStatus read_header(Sheet *sheet) {
    const HebbCsv *csv = sheet->csv;
    const char *last = hebb_csv_field(csv, csv->field_count - 1);
    int64_t filled = 0;
    sheet->heading_rows++;
    for (int64_t i = 0; i < csv->field_count; i++)
        filled += *hebb_csv_field(csv, i) != '\0';
    if (filled == 1 && !last[strspn(last, DIGITS " ")])
        return hebb_fail_at(
            csv->place,
            "this row has only spaces between its numbers; write it with commas between the members");
    sheet->member_headings = csv->field_count > 1 ? count_role(csv, MEMBERS) : 0;
    sheet->column_count = filled > 1 || sheet->member_headings > 0 ? csv->field_count : 0; /* or a title */
    sheet->columns = hebb_reallocate(sheet->columns, sheet->column_count, sizeof *sheet->columns);
    for (int64_t i = 0; i < sheet->column_count; i++)
        sheet->columns[i] = (Column){.role = role_of(csv, i)};
    sheet->delimiter = (char)(sheet->member_headings > 0 ? csv->row_delimiter : 0);
    sheet->has_labels = sheet->column_count > 0 && count_role(csv, LABELS) > 0;
    /* Names such as A1 and A2 look like a series of headings. */
    const bool may_be_names = sheet->job->name_count > 0 && !sheet->has_labels && is_in_series(csv, 0) &&
                              strncasecmp(hebb_csv_field(csv, 0), "member", strlen("member")) != 0;
    if (sheet->has_header == HEBB_UNSAID && sheet->column_count > 0 &&
        (sheet->member_headings == 0 || may_be_names))
        hebb_warn("%s:%" PRId64
                  ": this row names no primitive, so it is taken as a header, and its columns as "
                  "members unless headed \"name\" or \"note\"; head them \"member\" if that is right",
                  csv->place.file, csv->place.line);
    return HEBB_OK;
}

/* Whether a filled field is meant as a member. */
static HebbStatus classify(Sheet *sheet, int64_t index, bool *is_member) {
    /* One heading may stand for all the members. But "Note,pilot run" is a title, if it is too short. */
    const bool is_open = sheet->member_headings == 1 || (sheet->member_headings == 0 && !sheet->has_labels);
    Column beyond = {.role = is_open ? MEMBERS : UNDECIDED};
    Column *column = index < sheet->column_count ? &sheet->columns[index] : &beyond;
    *is_member = column->role == MEMBERS;
    if (column->role == MEMBERS || column->role == LABELS)
        return HEBB_OK;
    *is_member = may_be_member(sheet->job, hebb_csv_field(sheet->csv, index));
    if (*is_member && column->role == TEXT)
        return hebb_fail_at(column->first_text,
                            "column %" PRId64 " has no primitive here, but has one on line %" PRId64
                            "; correct it, or head the column \"note\"",
                            index + 1, sheet->csv->place.line);
    if (*is_member && (sheet->member_headings > 0 || column == &beyond))
        return hebb_fail_at(sheet->csv->place,
                            "column %" PRId64 " may or may not hold members; head it \"member\" or \"note\"",
                            index + 1);
    if (column->role == UNDECIDED)
        *column = (Column){*is_member ? MEMBERS : TEXT, sheet->csv->place};
    return HEBB_OK;
}

static HebbStatus read_member(const Sheet *sheet, int64_t column, int64_t *member) {
    HebbCsv *csv = sheet->csv;
    HebbNode node = {
        .kind = HEBB_NODE_STRING, .place = csv->place, .text = (char *)hebb_csv_field(csv, column)};
    if (hebb_job_find_name(sheet->job, node.text) < 0 && strchr("0123456789+-", node.text[0])) {
        const HebbStatus status = hebb_csv_number(csv, column, "primitive", true, &node.number);
        if (status != HEBB_OK)
            return status;
        node.kind = HEBB_NODE_NUMBER;
        node.text = NULL;
    }
    const HebbStatus status = hebb_job_primitive(sheet->job, &node, member);
    if (status != HEBB_OK && node.text && sheet->column_count == 0 && !has_name_in_other_case(sheet))
        return hebb_fail(status, "%s; a column of labels needs a header, with \"name\" above it",
                         hebb_last_error());
    return status;
}

/* A short compound leaves its last members' fields empty, or R fills them with NA. */
static HebbStatus read_row(Sheet *sheet, HebbTable *table) {
    const HebbCsv *csv = sheet->csv;
    sheet->members =
        hebb_grow(sheet->members, &sheet->member_capacity, csv->field_count, sizeof *sheet->members);
    int64_t count = 0, gap = -1;
    HebbStatus status = HEBB_OK;
    for (int64_t i = 0; i < csv->field_count && status == HEBB_OK; i++) {
        const char *field = hebb_csv_field(csv, i);
        bool is_member = false;
        if (*field && (strcmp(field, "NA") != 0 || may_be_member(sheet->job, field)))
            status = classify(sheet, i, &is_member);
        else if (i >= sheet->column_count || sheet->columns[i].role == MEMBERS ||
                 sheet->columns[i].role == UNDECIDED)
            gap = i;
        if (status == HEBB_OK && is_member && gap >= 0)
            status =
                hebb_fail_at(csv->place, "the primitive is empty in column %" PRId64 "; fill it in", gap + 1);
        else if (status == HEBB_OK && is_member)
            status = read_member(sheet, i, &sheet->members[count++]);
    }
    if (status == HEBB_OK && (double)(table->value_count + count) > HEBB_MAX_MEMBERS)
        return hebb_fail_at(
            csv->place,
            "the compounds have more than %s members in all, which is the limit; use network.layout",
            hebb_show_count((int64_t)HEBB_MAX_MEMBERS).text);
    return status == HEBB_OK ? add_compound(table, sheet->members, count, csv->place) : status;
}

HebbStatus hebb_compounds_read_csv(const HebbJob *job, HebbCsv *csv, HebbTable *table) {
    Sheet sheet = {.job = job, .csv = csv, .has_header = hebb_answer(job->root, "network.compounds_header")};
    HebbStatus status = HEBB_OK;
    while (status == HEBB_OK && (status = hebb_csv_next(csv)) == HEBB_OK && csv->field_count > 0) {
        if (hebb_csv_is_comment(csv) && (sheet.has_header == HEBB_NO || !is_clear_header(csv)))
            continue;
        if (table->rows == 0 && (hebb_csv_is_comment(csv) || is_heading(&sheet))) {
            status = read_header(&sheet);
            continue;
        }
        hebb_csv_fix_delimiter(csv, (char)(sheet.delimiter ? sheet.delimiter : csv->row_delimiter));
        status = read_row(&sheet, table);
    }
    for (int64_t i = 0; i < sheet.column_count && status == HEBB_OK; i++)
        if (sheet.columns[i].role == TEXT)
            hebb_warn("%s: column %" PRId64
                      " names no primitive, so it is left out; head it \"note\" if that is right",
                      csv->place.file, i + 1);
    free(sheet.columns);
    free(sheet.members);
    if (status == HEBB_OK && table->rows == 0)
        return hebb_fail_at(
            (HebbPlace){csv->place.file, 0},
            "found no compounds; list one on each row, by number or by a name from network.names, "
            "with commas between the members; to take the names from this file, leave out "
            "network.primitives");
    return status;
}

/* With no names to go by, only its headings can show that the first row is a header. */
static bool decide_on_header(const HebbCsv *csv) {
    const bool is_header = count_role(csv, MEMBERS) >= 2;
    if (!is_clear_header(csv) || !is_header || is_in_series(csv, csv->field_count - 1))
        hebb_warn(
            "%s:%" PRId64 ": this row is taken as %s; say so, or correct it, with network.compounds_header",
            csv->place.file, csv->place.line, is_header ? "a header" : "a compound, and not as a header");
    return is_header;
}

HebbStatus hebb_compounds_list_names(HebbCsv *csv, HebbAnswer said, HebbNameSet *names, bool *has_header) {
    HebbStatus status;
    do /* past any title */
        status = hebb_csv_next(csv);
    while (
        status == HEBB_OK && csv->field_count > 0 &&
        (csv->field_count == 1 || (hebb_csv_is_comment(csv) && (said == HEBB_NO || !is_clear_header(csv)))));
    if (status != HEBB_OK || csv->field_count == 0)
        return status;
    hebb_csv_fix_delimiter(csv, csv->row_delimiter);
    *has_header = said == HEBB_UNSAID ? decide_on_header(csv) : said == HEBB_YES;
    const int64_t width = *has_header ? csv->field_count : 0;
    const bool has_members = count_role(csv, MEMBERS) > 0;
    bool *is_left_out = hebb_allocate(width, sizeof *is_left_out);
    for (int64_t i = 0; i < width; i++)
        is_left_out[i] = has_members ? role_of(csv, i) != MEMBERS : role_of(csv, i) == LABELS;
    if (*has_header)
        status = hebb_csv_next(csv);
    for (; status == HEBB_OK && csv->field_count > 0; status = hebb_csv_next(csv))
        for (int64_t i = 0; i < csv->field_count; i++)
            if ((i >= width || !is_left_out[i]) && strcmp(hebb_csv_field(csv, i), "NA") != 0)
                hebb_names_add(names, hebb_csv_field(csv, i), csv->place);
    free(is_left_out);
    return status;
}

static HebbStatus read_file(const HebbJob *job, const HebbNode *name, HebbTable *table) {
    HebbCsv csv;
    HebbStatus status = hebb_csv_open_named(name, &csv);
    if (status == HEBB_OK)
        status = hebb_compounds_read_csv(job, &csv, table);
    hebb_csv_close(&csv);
    return status;
}

HebbStatus hebb_compounds_resolve(HebbJob *job) {
    HebbNode *network = hebb_find(job->root, "network");
    const HebbNode *given = hebb_find(network, "compounds");
    if (!given)
        return HEBB_OK;
    if (hebb_find(network, "layout"))
        return hebb_fail_at(given->place, "the network has both compounds and a layout; keep one");
    if (given->kind == HEBB_NODE_TABLE) { /* read in bulk, or from an earlier job with more primitives */
        const HebbNode member = {.kind = HEBB_NODE_NUMBER,
                                 .place = given->place,
                                 .number = {.whole = given->table->largest, .is_whole = true}};
        return hebb_job_primitive(job, &member, &(int64_t){0});
    }
    HebbNode *resolved = hebb_node_new(HEBB_NODE_TABLE, given->place);
    const HebbStatus status = given->kind == HEBB_NODE_STRING ? read_file(job, given, resolved->table)
                                                              : read_list(job, given, resolved->table);
    hebb_node_add(network, "compounds", resolved);
    return status;
}
