#include <string.h>

#include "engine/cell_model.h"

#include "registry.h"

#define DECLARE(name) HEBB_DECLARE_PER_ISA(HebbCellModel, hebb_cell_##name);
#define ROW(name) HEBB_EACH_ISA(hebb_cell_##name),
HEBB_CELL_MODELS(DECLARE)
static const HebbCellModel *const models[][HEBB_ISA_COUNT] = {HEBB_CELL_MODELS(ROW)};

const HebbCellModel *hebb_cell_model(const char *name, HebbIsa isa) {
    for (size_t i = 0; i < HEBB_COUNT(models); i++)
        if (strcmp(models[i][HEBB_ISA_PORTABLE]->name, name) == 0)
            return models[i][isa];
    hebb_fatal("internal error: the cell model \"%s\" is not in the table", name);
}

int hebb_cell_field_count(const HebbCellModel *model) {
    int count = 0;
    while (count < HEBB_MAX_FIELDS && model->fields[count])
        count++;
    return count;
}
