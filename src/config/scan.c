#include "config/scan.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#include "base/files.h"
#include "config/decode.h"
#include "config/limits.h"

#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
#define DIGITS "0123456789"

enum { ENOUGH_FAULTS = 50, LEAST_TABLE_VALUES = 1000 };

typedef struct {
    int opener, keys;
    bool holds_reals;                      /* a list in which "0,5" might be meant as 0.5 */
    bool has_tight_comma, has_loose_comma; /* with and without a digit straight after */
} Bracket;

typedef struct {
    HebbTokens *tokens;
    HebbFaults faults;
    bool ended, numbered;
    Bracket brackets[HEBB_MAX_NESTING + 1];
    int depth, include_depth, includes;
    int64_t bytes_read;
    const char *key; /* the latest */
    const char *at;
    HebbPlace place;
} Scanner;

static bool is_one_of(char c, const char *set) {
    return c != '\0' && strchr(set, c);
}

static bool starts_with(const char *text, const char *prefix) {
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

static void add_fault(Scanner *scanner, HebbStatus status) {
    if (scanner->faults.count == 0)
        scanner->tokens->first_faulty = scanner->tokens->count - 1;
    hebb_faults_add(&scanner->faults, status);
    scanner->ended |= scanner->faults.count >= ENOUGH_FAULTS;
}

HEBB_PRINTF(2) static void fault(Scanner *scanner, const char *format, ...) {
    HEBB_FORMAT_MESSAGE(message, format);
    add_fault(scanner, hebb_fail_at(scanner->place, "%s", message));
}

/* For a fault after which the rest of the text would give only false alarms. */
HEBB_PRINTF(2) static void give_up(Scanner *scanner, const char *format, ...) {
    HEBB_FORMAT_MESSAGE(message, format);
    fault(scanner, "%s", message);
    scanner->ended = true;
}

static void advance(Scanner *scanner, const char *to) {
    for (; scanner->at < to; scanner->at++)
        scanner->place.line += scanner->numbered && *scanner->at == '\n';
}

HebbPlace hebb_token_place(const HebbToken *token) {
    return (HebbPlace){token->file, token->line};
}

char hebb_closing_bracket(char opener) {
    return (char)(opener == '(' ? ')' : opener == '[' ? ']' : '}');
}

static char open_kind(const Scanner *scanner) {
    return scanner->tokens->items[scanner->brackets[scanner->depth].opener].kind;
}

static bool in_group(const Scanner *scanner) {
    return open_kind(scanner) == '{';
}

static HebbToken *last_token(const Scanner *scanner) {
    return &scanner->tokens->items[scanner->tokens->count - 1];
}

/* Only brackets come twice in a row. Ending at any other pair keeps a file that is no job
 * from being read on. */
static HebbToken *add_token(Scanner *scanner, char kind) {
    HebbTokens *tokens = scanner->tokens;
    const bool is_misplaced = is_one_of(kind, "}])")
                                  ? scanner->depth == 0 || kind != hebb_closing_bracket(open_kind(scanner))
                                  : !is_one_of(kind, "{[(") && kind == last_token(scanner)->kind;
    tokens->items = hebb_grow(tokens->items, &tokens->capacity, tokens->count + 1, sizeof *tokens->items);
    tokens->items[tokens->count++] = (HebbToken){.file = scanner->place.file,
                                                 .line = (int)scanner->place.line,
                                                 .kind = kind,
                                                 .is_misplaced = is_misplaced};
    scanner->ended |= is_misplaced;
    return last_token(scanner);
}

static HebbNode *add_value(Scanner *scanner, HebbNodeKind kind) {
    return add_token(scanner, HEBB_TOKEN_VALUE)->value = hebb_node_new(kind, scanner->place);
}

/* Steps over a quoted string, and returns what it stands for. */
static char *read_string(Scanner *scanner) {
    HebbText text = {0};
    hebb_text_append(&text, "", 0);
    const char *at = scanner->at + 1, *problem = NULL;
    while (*at && *at != '"' && *at != '\n') {
        if (starts_with(at, "\\x") && isxdigit((unsigned char)at[2]) && isxdigit((unsigned char)at[3]) &&
            !starts_with(at, "\\x00")) {
            hebb_text_format(&text, "%c", (int)strtol((const char[]){at[2], at[3], '\0'}, NULL, 16));
            at += 4;
            continue;
        }
        if (*at == '\\' && !is_one_of(*++at, "\\\"")) {
            problem = "has a lone backslash, and escapes such as \\n are not read; write paths with /, or a "
                      "backslash as \\\\";
            continue;
        }
        const int length = hebb_utf8_length(at);
        if (length == 0)
            problem = "is not valid UTF-8; save the file as UTF-8";
        hebb_text_append(&text, at, (size_t)length);
        at += hebb_max(1, length);
    }
    if (*at != '"')
        give_up(scanner, "unclosed quote%s; end the text with a straight \" on the same line",
                strstr(text.data, "\u201d") ? " (a curly quote does not close it)" : "");
    else if (problem)
        fault(scanner, "this text %s", problem);
    scanner->at = at + (*at == '"');
    return text.data;
}

static void scan_number(Scanner *scanner) {
    const char *start = scanner->at;
    size_t length = strspn(start, LETTERS DIGITS "._+-");
    const bool has_comma = in_group(scanner) && start[length] == ',' && is_one_of(start[length + 1], DIGITS);
    if (has_comma)
        length += strspn(start + length, DIGITS ",.eE+-");
    char *text = hebb_format("%.*s", (int)length, start);
    const HebbNumberFault problem = hebb_number_parse(text, &add_value(scanner, HEBB_NODE_NUMBER)->number);
    if (has_comma)
        fault(scanner,
              "%.40s has a comma; write a decimal comma as a point, and leave out thousands separators",
              text);
    else if (problem == HEBB_NUMBER_TOO_LARGE)
        fault(scanner, "the number %.40s is too large; use a smaller one", text);
    else if (problem == HEBB_NUMBER_MALFORMED)
        fault(scanner,
              "%.40s is not a number; write a number with no units or separators, or put text in quotes",
              text);
    scanner->at += length;
    free(text);
}

static void add_key(Scanner *scanner, const char *key) {
    scanner->key = add_token(scanner, HEBB_TOKEN_KEY)->key = hebb_intern(key);
    if (strchr(key, '.'))
        fault(scanner, "the key \"%.63s\" has a dot; in a file, nest it as group = { key = value; };", key);
    if (++scanner->brackets[scanner->depth].keys > HEBB_MAX_KEYS)
        give_up(scanner, "more than %d keys in one group, which is the limit", HEBB_MAX_KEYS);
}

static void scan_word(Scanner *scanner) {
    char *word = hebb_format("%.*s", (int)strspn(scanner->at, LETTERS DIGITS "_-."), scanner->at);
    scanner->at += strlen(word);
    if (strcasecmp(word, "true") == 0 || strcasecmp(word, "false") == 0) {
        add_value(scanner, HEBB_NODE_BOOL)->number.whole = strcasecmp(word, "true") == 0;
    } else if (is_one_of(scanner->at[strspn(scanner->at, " \t")], "=:") ||
               (in_group(scanner) && !is_one_of(last_token(scanner)->kind, "=:"))) {
        add_key(scanner, word);
    } else {
        add_value(scanner, HEBB_NODE_STRING);
        fault(scanner, "%.63s is not a value; write a number, true, false, or text in quotes: \"%.63s\"",
              word, word);
    }
    free(word);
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

/* Takes a long list of plain, valid compounds as one value, since libconfig would need a kilobyte for each.
 * Any other goes the usual way, to its messages. */
static bool scan_table(Scanner *scanner) {
    if (strcmp(scanner->key, "compounds") != 0 || !in_group(scanner))
        return false;
    HebbNode *node = hebb_node_new(HEBB_NODE_TABLE, scanner->place);
    const char *at = scanner->at;
    for (char mark = '('; at && *at == mark; mark = ',')
        at = read_row(skip_blanks(at + 1), node->table);
    if (!at || *at != ')' || node->table->value_count < LEAST_TABLE_VALUES) {
        hebb_node_free(node);
        return false;
    }
    add_token(scanner, HEBB_TOKEN_VALUE)->value = node;
    advance(scanner, at + 1);
    return true;
}

static void open_bracket(Scanner *scanner, char opener) {
    add_token(scanner, opener);
    if (scanner->depth == HEBB_MAX_NESTING)
        give_up(scanner, "brackets are nested more than %d deep, which is the limit", HEBB_MAX_NESTING);
    else
        scanner->brackets[++scanner->depth] = (Bracket){.opener = (int)scanner->tokens->count - 1,
                                                        .holds_reals = strcmp(scanner->key, "values") == 0};
}

static void close_bracket(Scanner *scanner, char closer) {
    const Bracket *bracket = &scanner->brackets[scanner->depth];
    const HebbToken *last = last_token(scanner);
    if (last->kind == ',' && (last[-1].kind == HEBB_TOKEN_VALUE || is_one_of(last[-1].kind, "}])")))
        scanner->tokens->count--; /* libconfig 1.5 refuses a trailing comma */
    if (bracket->holds_reals && bracket->has_tight_comma && bracket->has_loose_comma)
        add_fault(scanner, hebb_fail_at(hebb_token_place(&scanner->tokens->items[bracket->opener]),
                                        "this list may hold a decimal comma; write decimals "
                                        "with a point, and put a space after every comma"));
    if (!add_token(scanner, closer)->is_misplaced)
        scanner->depth--;
}

static void scan_punctuation(Scanner *scanner) {
    Bracket *bracket = &scanner->brackets[scanner->depth];
    const char c = *scanner->at++;
    if (c == ',' && !in_group(scanner)) {
        bracket->has_tight_comma |= is_one_of(*scanner->at, DIGITS);
        bracket->has_loose_comma |= is_one_of(*scanner->at, " \t");
    }
    const bool is_spare =
        is_one_of(c, ",;") && in_group(scanner) && is_one_of(last_token(scanner)->kind, ",;{");
    if (is_one_of(c, "{[("))
        open_bracket(scanner, c);
    else if (is_one_of(c, "}])"))
        close_bracket(scanner, c);
    else if (!is_spare)
        add_token(scanner, c);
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
            fault(scanner, "found %s", known[i].problem);
            scanner->ended |= known[i].ends_scan;
            scanner->at += strlen(known[i].characters[j]);
            return;
        }
    }
    const int length = hebb_utf8_length(scanner->at);
    const unsigned byte = (unsigned char)*scanner->at;
    if (length == 0 || byte < ' ')
        give_up(scanner, "syntax error: found the byte 0x%02x; save the job as plain UTF-8 text", byte);
    else
        give_up(scanner, "syntax error: found \"%.*s\"; remove it, or put it in quotes or a comment", length,
                scanner->at);
}

static void scan_file(Scanner *scanner, FILE *file, const char *name);

static void scan_include(Scanner *scanner) {
    scanner->at += strlen("@include");
    scanner->at += strspn(scanner->at, " \t");
    const char *quote = scanner->at;
    if (*quote == '"')
        free(read_string(scanner)); /* the name is taken as it is written */
    else
        give_up(scanner, "@include needs a file name in straight double quotes");
    if (scanner->include_depth == HEBB_MAX_NESTING || ++scanner->includes > HEBB_MAX_INCLUDES)
        give_up(scanner, "more than %d nested includes, or %d in all; does a file include itself?",
                HEBB_MAX_NESTING, HEBB_MAX_INCLUDES);
    if (scanner->ended)
        return;
    const char *resume_at = scanner->at;
    const HebbPlace place = scanner->place;
    char *written = hebb_format("%.*s", (int)(resume_at - quote - 2), quote + 1),
         *path = hebb_path_beside(place.file, written);
    FILE *file;
    if (hebb_open_text(path, &file) == HEBB_OK) {
        scanner->include_depth++;
        scan_file(scanner, file, path);
        scanner->include_depth--;
    } else {
        give_up(scanner, "cannot include %s", hebb_last_error());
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
        give_up(scanner, "unclosed comment; end it with */");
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
        add_value(scanner, HEBB_NODE_STRING)->text = read_string(scanner);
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

static HebbStatus read_text(Scanner *scanner, HebbDecoder *decoder, const char *name, HebbText *text) {
    struct stat about;
    bool too_large =
        fstat(fileno(decoder->file), &about) == 0 && scanner->bytes_read + about.st_size > HEBB_MAX_JOB_BYTES;
    hebb_text_append(text, "", 0);
    for (int byte; !too_large && (byte = hebb_decoder_next(decoder)) != EOF;) {
        if (byte == 0)
            return hebb_fail(HEBB_BAD_INPUT, "%s: this is not a text file; give a job file", name);
        hebb_text_append(text, (const char[]){(char)byte}, 1);
        too_large = ++scanner->bytes_read > HEBB_MAX_JOB_BYTES;
    }
    if (too_large)
        return hebb_fail(HEBB_BAD_INPUT,
                         "%s: the job is larger than the limit of %d MiB; move long lists to CSV files", name,
                         HEBB_MAX_JOB_BYTES >> 20);
    return ferror(decoder->file) ? hebb_fail(HEBB_BAD_INPUT, "%s: cannot read the whole file", name)
                                 : HEBB_OK;
}

static void scan_file(Scanner *scanner, FILE *file, const char *name) {
    HebbText text = {0};
    HebbDecoder decoder = hebb_decoder_start(file);
    const HebbStatus status = read_text(scanner, &decoder, name, &text);
    hebb_decoder_close(&decoder);
    if (status != HEBB_OK) {
        add_fault(scanner, status);
        scanner->ended = true;
    }
    scanner->place = (HebbPlace){hebb_intern(name), scanner->numbered};
    for (scanner->at = text.data; !scanner->ended && *scanner->at;)
        scan_token(scanner);
    free(text.data);
}

HebbStatus hebb_scan(FILE *file, const char *name, bool numbered, HebbTokens *tokens) {
    *tokens = (HebbTokens){0};
    Scanner scanner = {.tokens = tokens, .numbered = numbered, .key = ""};
    add_token(&scanner, '{');
    scan_file(&scanner, file, name);
    add_token(&scanner, HEBB_TOKEN_END);
    return hebb_faults_finish(&scanner.faults);
}

void hebb_tokens_free(HebbTokens *tokens) {
    for (int64_t i = 0; i < tokens->count; i++)
        if (tokens->items[i].kind == HEBB_TOKEN_VALUE)
            hebb_node_free(tokens->items[i].value);
    free(tokens->items);
}
