#include "models/programs/program.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>

#include "base/fixed.h"

enum { MAX_NAMES = 2000000, MAX_DIGITS = 9 };

/* ---- Names ---- */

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

/* ---- The compiler ---- */

#define MAX_LINKS 5e7

typedef struct {
    int64_t *ids, count;
} Assemblies;

enum { MOST_OPERANDS = 3, ANY = INT32_MAX };

typedef struct {
    const HebbJob *job;
    const HebbNode *statement;
    int64_t quorum;
    int32_t threshold, suppression;
    HebbProgramLink *links;
    int64_t count, capacity;
} Compiler;

/* A kind of statement: its list in the job, and the keys in it that name assemblies. */
typedef struct {
    const char *list;
    void (*compile)(Compiler *compiler, const Assemblies *operands);
    bool joins_all_pairs; /* of its first two operands */
    struct {
        const char *key;
        int64_t least, most;
    } operands[MOST_OPERANDS];
} Construct;

/* ---- Links ---- */

static void add_link(Compiler *compiler, int64_t from, int64_t to, int64_t weight, int64_t preconditions) {
    compiler->links =
        hebb_grow(compiler->links, &compiler->capacity, compiler->count + 1, sizeof *compiler->links);
    compiler->links[compiler->count++] =
        (HebbProgramLink){from, to, (int32_t)weight, (int32_t)preconditions, compiler->statement};
}

static void suppress(Compiler *compiler, int64_t from, int64_t to) {
    add_link(compiler, from, to, compiler->suppression, 0);
}

/* A quorum of each precondition just reaches the threshold. The weight is rounded up, or it would not. */
static void ignite(Compiler *compiler, const int64_t *when, int64_t count, int64_t then) {
    for (int64_t i = 0; i < count; i++)
        add_link(compiler, when[i], then, hebb_divide_up(compiler->threshold, count * compiler->quorum),
                 count);
}

static void hand_over(Compiler *compiler, int64_t from, int64_t to) {
    ignite(compiler, &from, 1, to);
    suppress(compiler, to, from);
}

/* The assembly that a counter or a loop has added for one of its own. */
static int64_t helper_of(const Compiler *compiler, int64_t owner, const char *suffix) {
    char *label = hebb_job_label(compiler->job, owner), *name = hebb_format("%s%s", label, suffix);
    const int64_t helper = hebb_job_find_name(compiler->job, name);
    free(name);
    free(label);
    return helper;
}

/* ---- Statements ---- */

static void compile_sequence(Compiler *compiler, const Assemblies *stages) {
    const bool is_strict = hebb_get_bool(compiler->statement, "strict");
    for (const int64_t *stage = stages->ids; stage + 1 < stages->ids + stages->count; stage++) {
        ignite(compiler, stage, 1, stage[1]);
        if (is_strict)
            suppress(compiler, stage[1], stage[0]);
    }
}

static void compile_timer(Compiler *compiler, const Assemblies *stages) {
    const int64_t weight =
        hebb_divide_up((int64_t)compiler->threshold * hebb_get_fixed(compiler->statement, "strength"),
                       compiler->quorum * HEBB_ONE);
    for (const int64_t *stage = stages->ids; stage + 1 < stages->ids + stages->count; stage++) {
        add_link(compiler, stage[0], stage[1], weight, 1);
        suppress(compiler, stage[1], stage[0]);
    }
}

static void compile_suppression(Compiler *compiler, const Assemblies *operands) {
    for (int64_t i = 0; i < operands[0].count; i++)
        for (int64_t j = 0; j < operands[1].count; j++)
            suppress(compiler, operands[0].ids[i], operands[1].ids[j]);
}

static void compile_selection(Compiler *compiler, const Assemblies *operands) {
    for (int64_t i = 0; i < operands[1].count; i++)
        ignite(compiler, operands[0].ids, operands[0].count, operands[1].ids[i]);
}

/* A gate takes the command and the old value away before it lights the new one, so a command acts once. */
static void add_gate(Compiler *compiler, int64_t value, int64_t command, int64_t next, const char *suffix) {
    const int64_t gate = helper_of(compiler, value, suffix);
    ignite(compiler, (int64_t[]){value, command}, 2, gate);
    suppress(compiler, gate, value);
    suppress(compiler, gate, command);
    hand_over(compiler, gate, next);
}

static void compile_counter(Compiler *compiler, const Assemblies *operands) {
    const int64_t *values = operands[0].ids, top = operands[0].count - 1;
    const int64_t up = operands[1].ids[0], down = operands[2].ids[0];
    for (int64_t i = 0; i < top; i++) {
        add_gate(compiler, values[i], up, values[i + 1], HEBB_GATE_UP);
        add_gate(compiler, values[i + 1], down, values[i], HEBB_GATE_DOWN);
    }
    suppress(compiler, values[top], up);
    suppress(compiler, values[0], down);
}

static void compile_loop(Compiler *compiler, const Assemblies *operands) {
    const int64_t *body = operands[0].ids, stages = operands[0].count;
    const int64_t until = operands[1].ids[0], then = operands[2].ids[0];
    const int64_t again = helper_of(compiler, body[0], HEBB_LOOP_AGAIN),
                  check = helper_of(compiler, body[0], HEBB_LOOP_CHECK), ends[] = {again, check};
    for (int64_t i = 0; i < stages; i++) {
        if (i > 0)
            hand_over(compiler, body[i - 1], body[i]);
        suppress(compiler, then, body[i]);
    }
    for (size_t i = 0; i < HEBB_COUNT(ends); i++) {
        hand_over(compiler, body[stages - 1], ends[i]);
        suppress(compiler, body[0], ends[i]);
        suppress(compiler, then, ends[i]);
    }
    ignite(compiler, ends, 2, body[0]);
    ignite(compiler, (int64_t[]){check, until}, 2, then);
}

static const Construct constructs[] = {
    {"sequences", compile_sequence, false, {{"stages", 2, ANY}}},
    {"timers", compile_timer, false, {{"stages", 2, ANY}}},
    {"suppressions", compile_suppression, true, {{"from", 1, ANY}, {"to", 1, ANY}}},
    {"selections", compile_selection, true, {{"when", 1, ANY}, {"then", 1, ANY}}},
    {"counters", compile_counter, false, {{"values", 2, ANY}, {"up", 1, 1}, {"down", 1, 1}}},
    {"loops", compile_loop, false, {{"body", 1, ANY}, {"until", 1, 1}, {"then", 1, 1}}},
};

/* ---- Reading ---- */

static HebbStatus fail_unknown(const HebbJob *job, const HebbNode *name) {
    const char *nearest = NULL;
    for (int64_t i = 0; i < hebb_min(job->name_count, 10000) && !nearest; i++)
        if (hebb_edit_distance(job->names[i].name, name->text) <= (strlen(name->text) > 2))
            nearest = job->names[i].name;
    return hebb_fail_at(name->place, "unknown assembly \"%.60s\"; add it to program.assemblies%s%.60s%s",
                        name->text, nearest ? ", or did you mean \"" : "", nearest ? nearest : "",
                        nearest ? "\"?" : "");
}

/* The caller frees found->ids, even after a failure. */
static HebbStatus read_assemblies(const HebbJob *job, const HebbNode *given, Assemblies *found) {
    HebbNode *names = hebb_node_new(HEBB_NODE_LIST, (HebbPlace){0});
    HebbStatus status = hebb_assemblies_expand(given, names);
    *found = (Assemblies){hebb_allocate(names->count, sizeof(int64_t)), names->count};
    for (int64_t i = 0; i < names->count && status == HEBB_OK; i++) {
        found->ids[i] = hebb_job_find_name(job, names->children[i]->text);
        if (found->ids[i] < 0)
            status = fail_unknown(job, names->children[i]);
    }
    hebb_node_free(names);
    return status;
}

static HebbStatus refuse_self_links(const Compiler *compiler, int64_t first) {
    for (int64_t i = first; i < compiler->count; i++) {
        if (compiler->links[i].from != compiler->links[i].to)
            continue;
        char *name = hebb_job_label(compiler->job, compiler->links[i].from);
        const HebbStatus status =
            hebb_fail_at(compiler->statement->place,
                         "this links \"%.60s\" to itself; name two different assemblies", name);
        free(name);
        return status;
    }
    return HEBB_OK;
}

static HebbStatus compile_statement(Compiler *compiler, const Construct *construct) {
    Assemblies operands[MOST_OPERANDS] = {0};
    HebbStatus status = HEBB_OK;
    for (int i = 0; i < MOST_OPERANDS && construct->operands[i].key && status == HEBB_OK; i++) {
        const HebbNode *given = hebb_get(compiler->statement, construct->operands[i].key);
        const int64_t least = construct->operands[i].least, most = construct->operands[i].most;
        status = read_assemblies(compiler->job, given, &operands[i]);
        if (status == HEBB_OK && (operands[i].count < least || operands[i].count > most))
            status = hebb_fail_at(given->place, "program.%s[].%s must name %s %s, not %" PRId64,
                                  construct->list, given->name, least == most ? "just" : "at least",
                                  least == 1 ? "one assembly" : "two assemblies", operands[i].count);
    }
    const int64_t first = compiler->count;
    if (status == HEBB_OK && construct->joins_all_pairs &&
        (double)first + (double)operands[0].count * (double)operands[1].count > MAX_LINKS)
        status = hebb_fail_at(compiler->statement->place,
                              "this takes the program past %.0e links, which is the limit; name fewer "
                              "assemblies",
                              MAX_LINKS);
    if (status == HEBB_OK)
        construct->compile(compiler, operands);
    for (int i = 0; i < MOST_OPERANDS; i++)
        free(operands[i].ids);
    return status == HEBB_OK ? refuse_self_links(compiler, first) : status;
}

static int compare_links(const void *a, const void *b) {
    const HebbProgramLink *x = a, *y = b;
    return x->from != y->from ? hebb_compare_int64(&x->from, &y->from)
           : x->to != y->to   ? hebb_compare_int64(&x->to, &y->to)
                              : (x->weight > y->weight) - (x->weight < y->weight);
}

static HebbProgram *pack(const Compiler *compiler) {
    const size_t bytes = (size_t)compiler->count * sizeof(HebbProgramLink);
    HebbProgram *program = hebb_allocate(1, sizeof *program + bytes);
    program->quorum = compiler->quorum;
    program->count = compiler->count;
    if (compiler->links)
        memcpy(program->links, compiler->links, bytes);
    qsort(program->links, (size_t)program->count, sizeof(HebbProgramLink), compare_links);
    return program;
}

HebbStatus hebb_program_compile(const HebbJob *job, HebbProgram **program) {
    const HebbNode *given = hebb_get(job->root, "program");
    Compiler compiler = {
        .job = job,
        .quorum = hebb_assemblies_quorum(job->root),
        .threshold = hebb_get_fixed(job->root, "cell.threshold"),
        .suppression = hebb_get_fixed(given, "suppression_weight"),
    };
    HebbFaults faults = {0};
    Assemblies stores;
    hebb_faults_add(&faults, read_assemblies(job, hebb_find(given, "stores"), &stores));
    free(stores.ids);
    for (const Construct *construct = constructs; construct < constructs + HEBB_COUNT(constructs);
         construct++) {
        const HebbNode *list = hebb_find(given, construct->list);
        for (int64_t i = 0; i < hebb_item_count(list); i++) {
            compiler.statement = list->children[i];
            hebb_faults_add(&faults, compile_statement(&compiler, construct));
        }
    }
    *program = faults.count == 0 ? pack(&compiler) : NULL;
    free(compiler.links);
    return hebb_faults_finish(&faults);
}

const HebbProgramLink *hebb_program_seek(const HebbProgram *program, int64_t from) {
    return program->links + hebb_lower_bound(program->links, program->count, sizeof(HebbProgramLink), from);
}
