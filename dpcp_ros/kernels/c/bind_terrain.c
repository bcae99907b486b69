/* The bindings of the terrain's kernels. */
#include "borrow_spans.h"

/* The arguments that the terrain's kernels share. */
typedef struct {
    PyObject *tables[4], *edges, *directions, *rules;
} Shared;

#define TERRAIN SPANS "(OO)O"
#define INTO_TERRAIN(s) INTO_SPANS(s.tables), &s.edges, &s.directions, &s.rules

static Relief *borrow_relief(Loans *loans, PyObject *array)
{
    ptrdiff_t count = BANDS * sizeof(Relief) / sizeof(Ticks);
    return borrow_exactly(loans, array, "relief", "h", WRITE, count);
}

static Grid borrow_grid(Loans *loans, Shared from)
{
    Grid grid;
    grid.edges = borrow_exactly(loans, from.edges, "edges", "f", READ, BANDS + 1);
    grid.directions =
        borrow_exactly(loans, from.directions, "directions", "f", READ, FLOATS_IN(Directions));
    return grid;
}

/* Read a tuple of as many numbers as Rules has fields. */
static Rules read_rules(PyObject *tuple)
{
    float values[FLOATS_IN(Rules)] = {0};
    bool fits = PyTuple_Check(tuple) && PyTuple_GET_SIZE(tuple) == FLOATS_IN(Rules);
    require(fits, "rules", "be a Rules");
    for (int i = 0; i < FLOATS_IN(Rules) && ready(); i++)
        values[i] = (float)PyFloat_AsDouble(PyTuple_GET_ITEM(tuple, i));
    Rules rules;
    memcpy(&rules, values, sizeof rules);
    return rules;
}

static PyObject *run_on_spans(PyObject *arguments, void (*kernel)(Spans, Grid, Rules))
{
    Shared s;
    if (!PyArg_ParseTuple(arguments, TERRAIN, INTO_TERRAIN(s)))
        return NULL;
    Loans loans = {0};
    Spans spans = borrow_spans(&loans, s.tables);
    Grid grid = borrow_grid(&loans, s);
    Rules rules = read_rules(s.rules);
    RUN(kernel(spans, grid, rules));
    return give_back(&loans, Py_NewRef(Py_None));
}

BINDING(look_ahead) { return run_on_spans(arguments, look_ahead); }
BINDING(measure_roughness) { return run_on_spans(arguments, measure_roughness); }

BINDING(walk_rings)
{
    PyObject *steps_, *relief_, *cells_;
    Shared s;
    Start start = {0};
    Descent descent = {.count = -1};
    if (!PyArg_ParseTuple(arguments, TERRAIN DESCENT "OO|(fff)", INTO_TERRAIN(s),
                          INTO_DESCENT(steps_, descent), &relief_, &cells_, &start.z,
                          &start.slope_x, &start.slope_y))
        return NULL;
    Loans loans = {0};
    Spans spans = borrow_spans(&loans, s.tables);
    Grid grid = borrow_grid(&loans, s);
    Rules rules = read_rules(s.rules);
    descent.steps = borrow_items(&loans, steps_, "steps", "f", READ, &descent.count);
    Relief *relief = borrow_relief(&loans, relief_);
    Cells *cells = borrow_exactly(&loans, cells_, "cells", "f", WRITE, RINGS * FLOATS_IN(Cells));
    RUN(walk_rings(spans, grid, rules, descent, relief, cells, start));
    return give_back(&loans, Py_NewRef(Py_None));
}

BINDING(lay_ceilings)
{
    PyObject *relief_, *surface_;
    Shared s;
    if (!PyArg_ParseTuple(arguments, TERRAIN "OO", INTO_TERRAIN(s), &relief_, &surface_))
        return NULL;
    Loans loans = {0};
    Spans spans = borrow_spans(&loans, s.tables);
    Grid grid = borrow_grid(&loans, s);
    Rules rules = read_rules(s.rules);
    Relief *relief = borrow_relief(&loans, relief_);
    Surface *surface = borrow_exactly(&loans, surface_, "surface", "h", WRITE, 2 * TABLE);
    RUN(lay_ceilings(spans, grid, rules, relief, surface));
    return give_back(&loans, Py_NewRef(Py_None));
}

BINDING(label_columns)
{
    PyObject *columns_, *surface_, *heights_, *inliers_, *kinds_;
    float depth, clearance;
    if (!PyArg_ParseTuple(arguments, "OOfOOOf", &columns_, &surface_, &depth, &heights_, &inliers_,
                          &kinds_, &clearance))
        return NULL;
    Loans loans = {0};
    ptrdiff_t count = -1;
    uint16_t *columns = borrow_items(&loans, columns_, "columns", "H", READ, &count);
    Surface *surface = borrow_exactly(&loans, surface_, "surface", "h", READ, 2 * TABLE);
    float *heights = borrow_exactly(&loans, heights_, "heights", "f", WRITE, count);
    uint8_t *inliers = borrow_exactly(&loans, inliers_, "inliers", "?", WRITE, count);
    uint8_t *kinds = borrow_exactly(&loans, kinds_, "kinds", "B", WRITE, count);
    RUN(label_columns(columns, count, surface, depth, clearance, heights, inliers, kinds));
    return give_back(&loans, Py_NewRef(Py_None));
}

PyMethodDef terrain_methods[] = {
    METHOD(look_ahead),   METHOD(measure_roughness), METHOD(walk_rings),
    METHOD(lay_ceilings), METHOD(label_columns),     {0},
};
