#include "config/scan.h"

#include <inttypes.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#include "base/files.h"
#include "base/memory.h"
#include "config/decode.h"
#include "config/limits.h"

#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
#define DIGITS "0123456789"

enum { ENOUGH_FAULTS = 50, LEAST_TABLE_VALUES = 1000 };

typedef enum { WANT_KEY, WANT_EQUALS, WANT_VALUE, WANT_SEPARATOR } Wanted;

typedef struct {
    char closer;
    HebbPlace opened;
    int64_t keys;
    bool holds_reals;                   /* a list in which "0,5" might be meant as 0.5 */
    int64_t tight_commas, loose_commas; /* with and without a digit straight after */
} Bracket;

typedef struct {
    HebbScanned *out;
    HebbFaults faults;
    bool given_up, numbered, comma_owed;
    Bracket brackets[HEBB_MAX_NESTING + 1]; /* the first stands for the file itself */
    int depth, include_depth, includes;
    int64_t bytes_read;
    Wanted wanted;
    char key[64];
    const char *at;
    HebbPlace place;
} Scanner;

static bool is_one_of(char c, const char *set) {
    return c != '\0' && strchr(set, c);
}

static bool starts_with(const char *text, const char *prefix) {
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

static void fault(Scanner *scanner, HebbStatus status) {
    hebb_faults_add(&scanner->faults, status);
    scanner->given_up |= scanner->faults.count >= ENOUGH_FAULTS;
}

/* For a fault after which the rest of the text would give only false alarms. */
static void give_up(Scanner *scanner, HebbStatus status) {
    fault(scanner, status);
    scanner->given_up = true;
}

static void emit(Scanner *scanner, const char *text, size_t length) {
    HebbScanned *out = scanner->out;
    const HebbPlace *last = out->line_count > 0 ? &out->lines[out->line_count - 1] : NULL;
    if (!last || last->line != scanner->place.line || last->file != scanner->place.file) {
        hebb_text_append(&out->text, "\n", last ? 1 : 0);
        out->lines = hebb_grow(out->lines, &out->line_capacity, out->line_count + 1, sizeof *out->lines);
        out->lines[out->line_count++] = scanner->place;
    }
    hebb_text_append(&out->text, text, length);
}

static void advance(Scanner *scanner, const char *to) {
    for (; scanner->at < to; scanner->at++)
        scanner->place.line += scanner->numbered && *scanner->at == '\n';
}

static bool in_group(const Scanner *scanner) {
    return scanner->brackets[scanner->depth].closer == '}';
}

static void fail_unexpected(Scanner *scanner, const char *found) {
    const HebbPlace place = scanner->place;
    if (scanner->wanted == WANT_EQUALS)
        give_up(scanner, hebb_fail_at(place, "syntax error: found %s after \"%s\"; write key = value;", found,
                                      scanner->key));
    else if (scanner->wanted == WANT_VALUE)
        give_up(scanner, hebb_fail_at(place, "syntax error: found %s where \"%s\" needs a value; add one",
                                      found, scanner->key));
    else if (in_group(scanner))
        give_up(scanner,
                hebb_fail_at(
                    place,
                    "syntax error: found %s where a key should be; write key = value; and put lists in [ ]",
                    found));
    else
        give_up(scanner,
                hebb_fail_at(place,
                             "syntax error: found %s straight after another item; put a comma between them",
                             found));
}

static void start_value(Scanner *scanner, const char *what) {
    if (scanner->wanted != WANT_VALUE)
        fail_unexpected(scanner, what);
    if (scanner->comma_owed)
        emit(scanner, ",", 1);
    scanner->comma_owed = false;
    scanner->wanted = WANT_SEPARATOR;
}

static void emit_tagged(Scanner *scanner, char tag, const char *text, size_t length) {
    emit(scanner, (const char[]){'"', tag}, 2);
    emit(scanner, text, length);
    emit(scanner, "\"", 1);
}

static void check_string(Scanner *scanner, const char *at, const char *end) {
    while (at < end) {
        const int length = hebb_utf8_length(at);
        const bool is_byte =
            starts_with(at, "\\x") && strspn(at + 2, DIGITS "abcdefABCDEF") >= 2 && !starts_with(at, "\\x00");
        const char *problem = NULL;
        if (length == 0)
            problem = "is not valid UTF-8; save the file as UTF-8";
        else if (*at == '\\' && !is_one_of(at[1], "\\\"") && !is_byte)
            problem = "has a lone backslash, and escapes such as \\n are not read; write paths with /, or a "
                      "backslash as \\\\";
        if (problem) {
            fault(scanner, hebb_fail_at(scanner->place, "this text %s", problem));
            return;
        }
        at += *at == '\\' ? 2 : length;
    }
}

/* Steps over a quoted string, and returns the end of its contents; NULL if it is not closed. */
static const char *skip_string(Scanner *scanner) {
    const char *end = scanner->at + 1;
    while (*end && *end != '"' && *end != '\n')
        end += *end == '\\' && is_one_of(end[1], "\\\"") ? 2 : 1;
    if (*end != '"') {
        const char *curly = strstr(scanner->at, "\u201d");
        give_up(scanner, hebb_fail_at(scanner->place,
                                      "unclosed quote%s; end the text with a straight \" on the same line",
                                      curly && curly < end ? " (a curly quote does not close it)" : ""));
        return NULL;
    }
    check_string(scanner, scanner->at + 1, end);
    scanner->at = end + 1;
    return end;
}

static void scan_string(Scanner *scanner) {
    const char *start = scanner->at + 1, *end = skip_string(scanner);
    if (!end)
        return;
    start_value(scanner, "quoted text");
    emit_tagged(scanner, HEBB_TAG_STRING, start, (size_t)(end - start));
}

static void scan_number(Scanner *scanner) {
    const char *start = scanner->at;
    size_t length = strspn(start, LETTERS DIGITS "._+-");
    const bool has_comma = in_group(scanner) && start[length] == ',' && is_one_of(start[length + 1], DIGITS);
    if (has_comma)
        length += strspn(start + length, DIGITS ",.eE+-");
    char *text = hebb_format("%.*s", (int)length, start);
    HebbNumber number;
    const HebbNumberFault problem = hebb_number_parse(text, &number);
    start_value(scanner, "a number");
    if (has_comma)
        fault(scanner,
              hebb_fail_at(
                  scanner->place,
                  "%.40s has a comma; write a decimal comma as a point, and leave out thousands separators",
                  text));
    else if (problem == HEBB_NUMBER_TOO_LARGE)
        fault(scanner,
              hebb_fail_at(scanner->place, "the number %.40s is too large; use a smaller one", text));
    else if (problem == HEBB_NUMBER_MALFORMED)
        fault(scanner,
              hebb_fail_at(
                  scanner->place,
                  "%.40s is not a number; write a number with no units or separators, or put text in quotes",
                  text));
    emit_tagged(scanner, HEBB_TAG_NUMBER, text, length);
    scanner->at += length;
    free(text);
}

static void scan_word(Scanner *scanner) {
    const char *start = scanner->at;
    const size_t length = strspn(start, LETTERS DIGITS "_-.");
    char word[sizeof scanner->key];
    snprintf(word, sizeof word, "%.*s", (int)length, start);
    scanner->at += length;
    const bool is_bool = strcasecmp(word, "true") == 0 || strcasecmp(word, "false") == 0;
    const bool is_key = is_one_of(scanner->at[strspn(scanner->at, " \t")], "=:");
    const HebbPlace place = scanner->place;
    if (is_key && !in_group(scanner)) {
        give_up(scanner,
                hebb_fail_at(
                    place,
                    "syntax error: the key \"%s\" is inside a list; close the list, or put the key in { }",
                    word));
    } else if (is_bool || (scanner->wanted == WANT_VALUE && !is_key) || !in_group(scanner)) {
        start_value(scanner, "a word");
        if (!is_bool)
            fault(scanner,
                  hebb_fail_at(place,
                               "%s is not a value; write a number, true, false, or text in quotes: \"%s\"",
                               word, word));
    } else if (scanner->wanted == WANT_EQUALS || scanner->wanted == WANT_VALUE) {
        fail_unexpected(scanner, "another key");
    } else {
        if (memchr(start, '.', length))
            fault(scanner,
                  hebb_fail_at(place,
                               "the key \"%s\" has a dot; in a file, nest it as group = { key = value; };",
                               word));
        if (++scanner->brackets[scanner->depth].keys > HEBB_MAX_KEYS)
            give_up(scanner,
                    hebb_fail_at(place, "more than %d keys in one group, which is the limit", HEBB_MAX_KEYS));
        memcpy(scanner->key, word, sizeof word);
        scanner->wanted = WANT_EQUALS;
    }
    emit(scanner, " ", 1);
    emit(scanner, start, length);
}

static void open_bracket(Scanner *scanner, char opener) {
    start_value(scanner, "an opening bracket");
    if (scanner->depth == HEBB_MAX_NESTING) {
        give_up(scanner,
                hebb_fail_at(scanner->place, "brackets are nested more than %d deep, which is the limit",
                             HEBB_MAX_NESTING));
        return;
    }
    scanner->brackets[++scanner->depth] = (Bracket){
        .closer = (char)(opener == '(' ? ')' : opener + 2),
        .opened = scanner->place,
        .holds_reals = strcmp(scanner->key, "values") == 0,
    };
    scanner->wanted = opener == '{' ? WANT_KEY : WANT_VALUE;
    emit(scanner, opener == '{' ? "{" : "(", 1);
}

static const char *skip_blanks(const char *at) {
    return at + strspn(at, " \t\n");
}

/* Reads "[0, 1, 2]" into a row of the table, sorted, and returns what follows; NULL for anything else. */
static const char *read_row(const char *at, HebbTable *table) {
    int64_t *row = NULL, count = 0, capacity = 0;
    for (char mark = '['; *at == mark; mark = ',') {
        const char *digits = skip_blanks(at + 1);
        const size_t length = strspn(digits, DIGITS);
        if (length == 0 || length > 15)
            break;
        row = hebb_grow(row, &capacity, count + 1, sizeof *row);
        row[count++] = strtoll(digits, NULL, 10);
        at = skip_blanks(digits + length);
    }
    const bool is_row = *at == ']' && count > 1 && hebb_sort_unique(row, count) == count;
    if (is_row)
        hebb_table_add(table, row, count);
    free(row);
    return is_row ? skip_blanks(at + 1) : NULL;
}

/* Takes a long list of plain, valid compounds in one piece. Any other goes the usual way, to its messages. */
static bool scan_table(Scanner *scanner) {
    if (strcmp(scanner->key, "compounds") != 0 || !in_group(scanner) || scanner->out->table)
        return false;
    HebbNode *node = hebb_node_new(HEBB_NODE_TABLE, scanner->place);
    const char *at = scanner->at;
    for (char mark = '('; at && *at == mark; mark = ',')
        at = read_row(skip_blanks(at + 1), node->table);
    if (!at || *at != ')' || node->table->value_count < LEAST_TABLE_VALUES) {
        hebb_node_free(node);
        return false;
    }
    scanner->out->table = node;
    start_value(scanner, "an opening bracket");
    emit_tagged(scanner, HEBB_TAG_TABLE, "", 0);
    advance(scanner, at + 1);
    return true;
}

static void close_bracket(Scanner *scanner, char closer) {
    const Bracket *bracket = &scanner->brackets[scanner->depth];
    if (scanner->depth == 0) {
        give_up(scanner,
                hebb_fail_at(scanner->place, "syntax error: this %c closes nothing; remove it", closer));
    } else if (closer != bracket->closer) {
        give_up(scanner, hebb_fail_at(scanner->place,
                                      "syntax error: found %c, but the bracket of line %" PRId64
                                      " is still open; close it with %c",
                                      closer, bracket->opened.line, bracket->closer));
    } else if (closer == '}' && (scanner->wanted == WANT_EQUALS || scanner->wanted == WANT_VALUE)) {
        fail_unexpected(scanner, "}");
    } else {
        if (bracket->holds_reals && bracket->tight_commas > 0 && bracket->loose_commas > 0)
            fault(scanner, hebb_fail_at(bracket->opened, "this list may hold a decimal comma; write decimals "
                                                         "with a point, and put a space after every comma"));
        scanner->depth--;
        scanner->wanted = WANT_SEPARATOR;
        scanner->comma_owed = false;
        emit(scanner, closer == '}' ? "}" : ")", 1);
    }
}

static void scan_separator(Scanner *scanner, char separator) {
    Bracket *bracket = &scanner->brackets[scanner->depth];
    if (!in_group(scanner) && separator == ';') {
        give_up(scanner, hebb_fail_at(scanner->place,
                                      "syntax error: found ; in the list of line %" PRId64
                                      "; put commas between items, and close it with %c",
                                      bracket->opened.line, bracket->closer));
    } else if (scanner->wanted == WANT_EQUALS || scanner->wanted == WANT_VALUE) {
        fail_unexpected(scanner, separator == ';' ? "a semicolon" : "a comma");
    } else if (in_group(scanner)) {
        if (scanner->wanted == WANT_SEPARATOR)
            emit(scanner, ";", 1);
        scanner->wanted = WANT_KEY;
    } else {
        bracket->tight_commas += is_one_of(*scanner->at, DIGITS);
        bracket->loose_commas += is_one_of(*scanner->at, " \t");
        scanner->comma_owed = true; /* held back, since it may be a trailing one */
        scanner->wanted = WANT_VALUE;
    }
}

/* Names what a word processor or a web page has put in, and steps over it. */
static void scan_stray(Scanner *scanner) {
    static const struct {
        const char *characters[4], *problem;
        bool ends_scan;
    } known[] = {
        {{"\u201c", "\u201d", "\u201e", "\u00ab"}, "a curly quote; use a straight \"", true},
        {{"\u2018", "\u2019", "\x93", "\x94"}, "a curly quote; use a straight \"", true},
        {{"'", "`"}, "a single quote; put text in double quotes", true},
        {{"\u00a0", "\u202f", "\u2007", "\xa0"}, "a no-break space; use an ordinary space", false},
        {{"\u2009", "\u200b", "\u3000", "\ufeff"},
         "an invisible or unusual space; use an ordinary space",
         false},
        {{"\u2212", "\u2013", "\u2014", "\x96"}, "a Unicode minus or dash; use the keyboard's -", false},
    };
    for (size_t i = 0; i < HEBB_COUNT(known); i++) {
        for (size_t j = 0; j < HEBB_COUNT(known[i].characters) && known[i].characters[j]; j++) {
            if (!starts_with(scanner->at, known[i].characters[j]))
                continue;
            fault(scanner, hebb_fail_at(scanner->place, "found %s", known[i].problem));
            scanner->given_up |= known[i].ends_scan;
            scanner->at += strlen(known[i].characters[j]);
            return;
        }
    }
    const int length = hebb_utf8_length(scanner->at);
    const unsigned byte = (unsigned char)*scanner->at;
    if (length == 0 || byte < ' ')
        give_up(scanner,
                hebb_fail_at(scanner->place,
                             "syntax error: found the byte 0x%02x; save the job as plain UTF-8 text", byte));
    else
        give_up(scanner,
                hebb_fail_at(scanner->place,
                             "syntax error: found \"%.*s\"; remove it, or put it in quotes or a comment",
                             length, scanner->at));
}

static void scan_file(Scanner *scanner, FILE *file, const char *name);

static void scan_include(Scanner *scanner) {
    scanner->at += strlen("@include");
    scanner->at += strspn(scanner->at, " \t");
    const char *start = scanner->at + 1, *end = *scanner->at == '"' ? skip_string(scanner) : NULL;
    if (!end) {
        if (!scanner->given_up)
            give_up(scanner,
                    hebb_fail_at(scanner->place, "@include needs a file name in straight double quotes"));
        return;
    }
    if (scanner->include_depth == HEBB_MAX_NESTING || ++scanner->includes > HEBB_MAX_INCLUDES) {
        give_up(scanner,
                hebb_fail_at(scanner->place,
                             "more than %d nested includes, or %d in all; does a file include itself?",
                             HEBB_MAX_NESTING, HEBB_MAX_INCLUDES));
        return;
    }
    const char *resume_at = scanner->at;
    const HebbPlace place = scanner->place;
    char *written = hebb_format("%.*s", (int)(end - start), start),
         *path = hebb_path_beside(place.file, written);
    FILE *file;
    if (hebb_open_text(path, &file) == HEBB_OK) {
        scanner->include_depth++;
        scan_file(scanner, file, path);
        scanner->include_depth--;
        fclose(file);
    } else {
        give_up(scanner, hebb_fail_at(place, "cannot include %s", hebb_last_error()));
    }
    scanner->at = resume_at;
    scanner->place = place;
    free(written);
    free(path);
}

static void scan_block_comment(Scanner *scanner) {
    const char *end = strstr(scanner->at + 2, "*/");
    if (end)
        advance(scanner, end + 2);
    else
        give_up(scanner, hebb_fail_at(scanner->place, "unclosed comment; end it with */"));
}

static void scan_punctuation(Scanner *scanner) {
    const char c = *scanner->at++;
    if (is_one_of(c, "{[(")) {
        open_bracket(scanner, c);
    } else if (is_one_of(c, "}])")) {
        close_bracket(scanner, c);
    } else if (is_one_of(c, ",;")) {
        scan_separator(scanner, c);
    } else {
        if (scanner->wanted != WANT_EQUALS)
            fail_unexpected(scanner, c == '=' ? "=" : ":");
        scanner->wanted = WANT_VALUE;
        emit(scanner, "=", 1);
    }
}

static void scan_token(Scanner *scanner) {
    const char *at = scanner->at;
    if (is_one_of(*at, " \t\n\f\v\x1a"))
        advance(scanner, at + 1);
    else if (*at == '#' || starts_with(at, "//"))
        scanner->at += strcspn(at, "\n");
    else if (starts_with(at, "/*"))
        scan_block_comment(scanner);
    else if (*at == '"')
        scan_string(scanner);
    else if (is_one_of(*at, DIGITS "+-."))
        scan_number(scanner);
    else if (is_one_of(*at, LETTERS))
        scan_word(scanner);
    else if (*at == '(' && scan_table(scanner))
        return;
    else if (is_one_of(*at, "{[()]},;=:"))
        scan_punctuation(scanner);
    else if (starts_with(at, "@include"))
        scan_include(scanner);
    else
        scan_stray(scanner);
}

static HebbStatus read_text(Scanner *scanner, FILE *file, const char *name, HebbText *text) {
    struct stat about;
    bool too_large =
        fstat(fileno(file), &about) == 0 && scanner->bytes_read + about.st_size > HEBB_MAX_JOB_BYTES;
    HebbDecoder decoder = hebb_decoder_start(file);
    hebb_text_append(text, "", 0);
    for (int byte; !too_large && (byte = hebb_decoder_next(&decoder)) != EOF;) {
        if (byte == 0)
            return hebb_fail(HEBB_BAD_INPUT, "%s: this is not a text file; give a job file", name);
        hebb_text_append(text, (const char[]){(char)byte}, 1);
        too_large = ++scanner->bytes_read > HEBB_MAX_JOB_BYTES;
    }
    if (too_large)
        return hebb_fail(HEBB_BAD_INPUT,
                         "%s: the job is larger than the limit of %d MiB; move long lists to CSV files", name,
                         HEBB_MAX_JOB_BYTES >> 20);
    return ferror(file) ? hebb_fail(HEBB_BAD_INPUT, "%s: cannot read the whole file", name) : HEBB_OK;
}

static void scan_file(Scanner *scanner, FILE *file, const char *name) {
    HebbText text = {0};
    const HebbStatus status = read_text(scanner, file, name, &text);
    if (status != HEBB_OK)
        give_up(scanner, status);
    scanner->place = (HebbPlace){hebb_intern(name), scanner->numbered};
    for (scanner->at = text.data; !scanner->given_up && *scanner->at;)
        scan_token(scanner);
    free(text.data);
}

HebbStatus hebb_scan(FILE *file, const char *name, bool numbered, HebbScanned *scanned) {
    Scanner scanner = {.out = scanned, .numbered = numbered, .brackets = {{.closer = '}'}}};
    scan_file(&scanner, file, name);
    const Bracket *open = &scanner.brackets[scanner.depth];
    if (!scanner.given_up && scanner.depth > 0)
        give_up(&scanner, hebb_fail_at(open->opened, "syntax error: this bracket is never closed; add a %c",
                                       open->closer));
    if (!scanner.given_up && (scanner.wanted == WANT_EQUALS || scanner.wanted == WANT_VALUE))
        fail_unexpected(&scanner, "the end of the text");
    emit(&scanner, "\n", 1);
    return hebb_faults_finish(&scanner.faults);
}

void hebb_scanned_free(HebbScanned *scanned) {
    free(scanned->text.data);
    free(scanned->lines);
    hebb_node_free(scanned->table);
}
