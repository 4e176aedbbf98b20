/* The wiring of an assembly program. Each assembly is one primitive, whose cells all connect: that part is
 * generated. The links between assemblies are stored, so a step costs only what is active. */
#include "network/wiring.h"
#include "models/programs/program.h"

static int64_t targets_of(const HebbNetwork *network, const HebbProgram *program,
                          const HebbProgramLink *link) {
    return link->weight > 0 ? program->quorum : network->cells;
}

static HebbStatus prepare(HebbNetwork *network, const HebbNode *wiring) {
    if (!hebb_find(network->job->root, "program"))
        return hebb_fail_at(
            wiring->place,
            "the wiring rule \"program\" needs a program group; add one, or choose another rule");
    HebbProgram *program;
    const HebbStatus status = hebb_program_compile(network->job, &program);
    if (status != HEBB_OK)
        return status;
    hebb_program_warn(network->job, program);
    if (network->cells > 1)
        network->chances[HEBB_WITHIN] = hebb_chance(1, hebb_tile_cells(network, 0));
    network->generated_synapses = (double)network->total_cells * (double)(network->cells - 1);
    for (const HebbProgramLink *link = program->links; link < hebb_program_end(program); link++)
        network->stored_synapses += (double)network->cells * (double)targets_of(network, program, link);
    network->parameters = program;
    return HEBB_OK;
}

/* As in a projection, a link's sign is that of its weight: one cell may both excite and inhibit. */
static void draw_cell(HebbDraw *draw, int64_t cell) {
    const HebbNetwork *network = draw->network;
    const HebbProgram *program = network->parameters;
    const int64_t assembly = cell / network->cells;
    for (const HebbProgramLink *link = hebb_program_seek(program, assembly);
         link < hebb_program_end(program) && link->from == assembly; link++) {
        HebbSynapse synapse = {.source = cell,
                               .target = link->to * network->cells,
                               .weight = link->weight,
                               .set = HEBB_SET_FIXED,
                               .inhibitory = link->weight < 0};
        for (int64_t left = targets_of(network, program, link); left > 0; left--, synapse.target++)
            draw->sink.add(draw->sink.context, &synapse);
    }
}

const HebbWiringRule hebb_wiring_program = {.name = "program", .prepare = prepare, .draw = draw_cell};
