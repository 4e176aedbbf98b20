#include "synapses/edit.h"

#include <string.h>

#include "synapses/bundle_lists.h"
#include "synapses/state.h"
#include "synapses/synapses.h"

typedef struct {
    HebbSynapses *synapses;
    HebbEditor editor;
    HebbSynapseList list;
    int64_t *changed, changed_count, changed_capacity; /* the keys of blocks */
} Editing;

bool hebb_synapses_are_in_blocks(const HebbSynapses *synapses, int set) {
    return synapses->bundles[set].form == HEBB_IN_BLOCKS;
}

static void stage_edited(void *context, const HebbSynapse *given, const HebbRowState *state) {
    const Editing *editing = context;
    HebbSynapses *synapses = editing->synapses;
    HebbSynapse synapse = *given;
    HebbBundle *bundle = &synapses->bundles[synapse.set];
    int64_t local;
    hebb_domain_locate_cell(synapses->domain, bundle->set->to, synapse.target, &local);
    if (editing->editor.edit(editing->editor.context, &synapse))
        hebb_staging_add(&synapses->scratch->staging, synapses->network, bundle, &synapse, local, state);
}

void hebb_synapses_edit_set(HebbSynapses *synapses, int set, HebbEditor editor) {
    HebbBundle *bundle = &synapses->bundles[set], old = *bundle;
    const HebbLocalPopulation *own =
        &synapses->domain->populations[old.set->to - synapses->network->populations];
    *bundle = (HebbBundle){0};
    hebb_bundle_open(synapses, set, HEBB_IN_ROWS, true);
    for (int64_t tile = own[0].first_tile; tile < own[1].first_tile; tile++)
        hebb_bundle_visit(synapses, &old, tile, stage_edited,
                          &(Editing){.synapses = synapses, .editor = editor});
    hebb_staging_seal(&synapses->scratch->staging, true);
    if (old.traces && bundle->traces)
        memcpy(bundle->traces, old.traces, (size_t)old.input->cells * sizeof *old.traces);
    hebb_bundle_close(&old);
}

static void list_edited(void *context, const HebbSynapse *given) {
    Editing *editing = context;
    const HebbNetwork *network = editing->synapses->network;
    HebbSynapse synapse = *given;
    if (!hebb_synapses_are_in_blocks(editing->synapses, synapse.set))
        return;
    editing->editor.edit(editing->editor.context, &synapse);
    int sender, target;
    const int64_t key = hebb_block_key_of(hebb_cell_tile(network, synapse.source, &sender), synapse.set);
    hebb_cell_tile(network, synapse.target, &target);
    *hebb_synapse_list_extend(&editing->list, 1) =
        (HebbPackedSynapse){hebb_packed_row(key, sender, synapse.inhibitory) | target, synapse.weight};
    if (synapse.weight == given->weight)
        return;
    editing->changed =
        hebb_grow(editing->changed, &editing->changed_capacity, editing->changed_count + 1, sizeof key);
    editing->changed[editing->changed_count++] = key;
}

static bool has_key(const void *records, int64_t count, size_t record_bytes, int64_t key) {
    return count > 0 && bsearch(&key, records, (size_t)count, record_bytes, hebb_compare_int64);
}

void hebb_synapses_edit_blocks(HebbSynapses *synapses, int64_t local_tile, HebbEditor editor) {
    HebbSynapseTable *table = &synapses->tables[local_tile],
                     edited = {.all_learning_stored = table->all_learning_stored};
    Editing editing = {.synapses = synapses, .editor = editor};
    hebb_synapses_list(synapses, 0, local_tile, (HebbSink){list_edited, &editing});
    const int64_t changed = hebb_sort_unique(editing.changed, editing.changed_count);
    int64_t kept = 0;
    for (int64_t i = 0; i < editing.list.count; i++) {
        const int64_t key = editing.list.synapses[i].key >> HEBB_PACKED_BLOCK_SHIFT;
        if (has_key(editing.changed, changed, sizeof key, key) ||
            has_key(table->blocks, table->block_count, sizeof(HebbBlock), key))
            editing.list.synapses[kept++] = editing.list.synapses[i];
    }
    editing.list.count = kept;
    hebb_synapse_list_sort(&editing.list);
    hebb_synapse_table_add(&edited, synapses->network, hebb_domain_tile(synapses->domain, local_tile),
                           &editing.list);
    hebb_synapse_table_free(table);
    *table = edited;
    synapses->has_stored = true;
    free(editing.list.synapses);
    free(editing.changed);
}

HebbStatus hebb_synapses_check_rules(const HebbSynapses *synapses) {
    for (int set = 0; set < synapses->network->set_count; set++) {
        const HebbLearningRule *rule = synapses->plan->learning.sets[set].rule;
        if (rule && !rule->learn && hebb_synapses_are_in_blocks(synapses, set))
            return hebb_fail(HEBB_BAD_INPUT,
                             "the rule \"%s\" cannot take over synapses that were built without it; give it "
                             "in the job from the start",
                             rule->name);
    }
    return HEBB_OK;
}

int64_t hebb_synapses_longest_delay(const HebbSynapses *synapses) {
    int64_t longest = 0;
    for (int i = 0; i < synapses->open_count; i++)
        longest = hebb_max(longest, hebb_bundle_memory(synapses->open[i]));
    return longest;
}

void hebb_synapses_trade(HebbSynapses *synapses, int set, HebbSynapses *others, int other_set) {
    HebbBundle *own = &synapses->bundles[set], *other = &others->bundles[other_set];
    if (own->form != HEBB_IN_ROWS || other->form != HEBB_IN_ROWS || !own->is_kept || !other->is_kept ||
        !own->traces != !other->traces)
        return;
    const HebbBundle before = *own;
    own->tables = other->tables;
    own->traces = other->traces;
    other->tables = before.tables;
    other->traces = before.traces;
}
