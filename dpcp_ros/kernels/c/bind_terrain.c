/* The bindings of the terrain's kernels. */
#include "bindings.h"
#include "terrain.h"

BINDING(bin_points)
{
    PyObject *points_, *columns_, *heights_;
    Frame frame;
    if (!PyArg_ParseTuple(arguments, "O" FRAME "OO", &points_, INTO_FRAME(frame), &columns_,
                          &heights_))
        return NULL;
    Loans loans = {0};
    Points points = borrow_points(&loans, points_);
    uint16_t *columns = borrow_exactly(&loans, columns_, "columns", "H", WRITE, points.count);
    float *heights = borrow_exactly(&loans, heights_, "heights", "f", WRITE, points.count);
    RUN(bin_points(points, frame, columns, heights));
    return give_back(&loans, Py_NewRef(Py_None));
}

/* The arguments that the terrain's kernels share. */
typedef struct {
    PyObject *middles, *extents, *ahead, *roughness, *edges, *directions, *rules;
} Shared;

#define SPANS "(OOOO)"
#define INTO_SPANS(s) &s.middles, &s.extents, &s.ahead, &s.roughness
#define TERRAIN SPANS "(OO)O"
#define INTO_TERRAIN(s) INTO_SPANS(s), &s.edges, &s.directions, &s.rules

static Spans borrow_spans(Loans *loans, Shared from)
{
    Spans spans;
    spans.middles = borrow_exactly(loans, from.middles, "middles", "f", WRITE, TABLE);
    spans.extents = borrow_exactly(loans, from.extents, "extents", "f", WRITE, 2 * TABLE);
    spans.ahead = borrow_exactly(loans, from.ahead, "ahead", "f", WRITE, BANDS * FLOATS_IN(Ahead));
    spans.roughness =
        borrow_exactly(loans, from.roughness, "roughness", "f", WRITE, RINGS * SECTORS);
    return spans;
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

BINDING(span_columns)
{
    PyObject *columns_, *heights_;
    Shared s;
    float reach;
    if (!PyArg_ParseTuple(arguments, "OOf" SPANS, &columns_, &heights_, &reach, INTO_SPANS(s)))
        return NULL;
    Loans loans = {0};
    ptrdiff_t count = -1;
    uint16_t *columns = borrow_items(&loans, columns_, "columns", "H", READ, &count);
    float *heights = borrow_exactly(&loans, heights_, "heights", "f", READ, count);
    Spans spans = borrow_spans(&loans, s);
    RUN(span_columns(columns, heights, count, reach, spans.middles, spans.extents));
    return give_back(&loans, Py_NewRef(Py_None));
}

static PyObject *run_on_spans(PyObject *arguments, void (*kernel)(Spans, Grid, Rules))
{
    Shared s;
    if (!PyArg_ParseTuple(arguments, TERRAIN, INTO_TERRAIN(s)))
        return NULL;
    Loans loans = {0};
    Spans spans = borrow_spans(&loans, s);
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
    Descent descent = {.count = -1};
    if (!PyArg_ParseTuple(arguments, TERRAIN DESCENT "OO", INTO_TERRAIN(s),
                          INTO_DESCENT(steps_, descent), &relief_, &cells_))
        return NULL;
    Loans loans = {0};
    Spans spans = borrow_spans(&loans, s);
    Grid grid = borrow_grid(&loans, s);
    Rules rules = read_rules(s.rules);
    descent.steps = borrow_items(&loans, steps_, "steps", "f", READ, &descent.count);
    Relief *relief =
        borrow_exactly(&loans, relief_, "relief", "f", WRITE, BANDS * FLOATS_IN(Relief));
    Cells *cells = borrow_exactly(&loans, cells_, "cells", "f", WRITE, RINGS * FLOATS_IN(Cells));
    RUN(walk_rings(spans, grid, rules, descent, relief, cells));
    return give_back(&loans, Py_NewRef(Py_None));
}

BINDING(lay_ceilings)
{
    PyObject *relief_, *surface_;
    Shared s;
    if (!PyArg_ParseTuple(arguments, TERRAIN "OO", INTO_TERRAIN(s), &relief_, &surface_))
        return NULL;
    Loans loans = {0};
    Spans spans = borrow_spans(&loans, s);
    Grid grid = borrow_grid(&loans, s);
    Rules rules = read_rules(s.rules);
    Relief *relief =
        borrow_exactly(&loans, relief_, "relief", "f", WRITE, BANDS * FLOATS_IN(Relief));
    Surface *surface = borrow_exactly(&loans, surface_, "surface", "f", WRITE, 2 * TABLE);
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
    Surface *surface = borrow_exactly(&loans, surface_, "surface", "f", READ, 2 * TABLE);
    float *heights = borrow_exactly(&loans, heights_, "heights", "f", WRITE, count);
    uint8_t *inliers = borrow_exactly(&loans, inliers_, "inliers", "?", WRITE, count);
    uint8_t *kinds = borrow_exactly(&loans, kinds_, "kinds", "B", WRITE, count);
    RUN(label_columns(columns, count, surface, depth, clearance, heights, inliers, kinds));
    return give_back(&loans, Py_NewRef(Py_None));
}

PyMethodDef terrain_methods[] = {
    METHOD(bin_points),
    METHOD(span_columns),
    METHOD(look_ahead),
    METHOD(measure_roughness),
    METHOD(walk_rings),
    METHOD(lay_ceilings),
    METHOD(label_columns),
    {0},
};
