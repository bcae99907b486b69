/* The Python bindings: parse, borrow and check the arrays, and run a kernel without the GIL. */
#include "arrays.h"

#define BINDING(name) static PyObject *bind_##name(PyObject *Py_UNUSED(module), PyObject *arguments)

#define RUN(call)                                                                                  \
    do {                                                                                           \
        if (ready()) {                                                                             \
            PyThreadState *thread = PyEval_SaveThread();                                           \
            call;                                                                                  \
            PyEval_RestoreThread(thread);                                                          \
        }                                                                                          \
    } while (0)

/* Formats for PyArg_ParseTuple, and the addresses that go with them. */
#define PLANE "(dddd)"
#define INTO_PLANE(plane) &plane.a, &plane.b, &plane.c, &plane.d
#define FRAME "((ffff)(ffff)(ffff))"
#define INTO_ROW(row) &row[0], &row[1], &row[2], &row[3]
#define INTO_FRAME(frame) INTO_ROW(frame.along), INTO_ROW(frame.across), INTO_ROW(frame.height)
#define DESCENT "(Offf)"
#define INTO_DESCENT(list, descent) &list, &descent.shrink, &descent.tolerance, &descent.sufficient

#define FLOATS_IN(type) ((ptrdiff_t)(sizeof(type) / sizeof(float)))

BINDING(read_points)
{
    PyObject *points_, *xyz_, *valid_, *ranks_;
    double origin[3], near, far;
    if (!PyArg_ParseTuple(arguments, "O(ddd)ddOOO", &points_, &origin[0], &origin[1], &origin[2],
                          &near, &far, &xyz_, &valid_, &ranks_))
        return NULL;
    Loans loans = {0};
    Points points = borrow_points(&loans, points_);
    Xyz xyz = borrow_xyz(&loans, xyz_, "xyz", WRITE);
    require(xyz.count == points.count, "xyz", "have a column for each point");
    uint8_t *valid = borrow_exactly(&loans, valid_, "valid", "?", WRITE, points.count);
    uint16_t *ranks = borrow_exactly(&loans, ranks_, "ranks", "H", WRITE, points.count);
    ptrdiff_t candidates = 0;
    RUN(candidates = read_points(points, origin, near, far, xyz, valid, ranks));
    return give_back(&loans, PyLong_FromSsize_t(candidates));
}

BINDING(hide_box)
{
    PyObject *xyz_, *inside_, *ranks_;
    Frame box;
    if (!PyArg_ParseTuple(arguments, FRAME "OOO", INTO_FRAME(box), &xyz_, &inside_, &ranks_))
        return NULL;
    Loans loans = {0};
    Xyz xyz = borrow_xyz(&loans, xyz_, "xyz", WRITE);
    uint8_t *inside = borrow_exactly(&loans, inside_, "inside", "?", WRITE, xyz.count);
    uint16_t *ranks = borrow_exactly(&loans, ranks_, "ranks", "H", WRITE, xyz.count);
    ptrdiff_t candidates = 0;
    RUN(candidates = hide_box(xyz, box, inside, ranks));
    return give_back(&loans, PyLong_FromSsize_t(candidates));
}

BINDING(sample)
{
    PyObject *points_, *ranks_, *out_;
    unsigned short cut;
    if (!PyArg_ParseTuple(arguments, "OOHO", &points_, &ranks_, &cut, &out_))
        return NULL;
    Loans loans = {0};
    Points points = borrow_points(&loans, points_);
    uint16_t *ranks = borrow_exactly(&loans, ranks_, "ranks", "H", READ, points.count);
    Xyz out = borrow_xyz(&loans, out_, "out", WRITE);
    ptrdiff_t taken = 0;
    RUN(taken = sample(points, ranks, cut, out));
    return give_back(&loans, PyLong_FromSsize_t(taken));
}

BINDING(label_plane)
{
    PyObject *points_, *heights_, *inliers_;
    Plane plane;
    double threshold;
    if (!PyArg_ParseTuple(arguments, "O" PLANE "dOO", &points_, INTO_PLANE(plane), &threshold,
                          &heights_, &inliers_))
        return NULL;
    Loans loans = {0};
    Points points = borrow_points(&loans, points_);
    float *heights = borrow_exactly(&loans, heights_, "heights", "f", WRITE, points.count);
    uint8_t *inliers = borrow_exactly(&loans, inliers_, "inliers", "?", WRITE, points.count);
    RUN(label_plane(points, plane, threshold, heights, inliers));
    return give_back(&loans, Py_NewRef(Py_None));
}

BINDING(copy_records)
{
    PyObject *records_, *keep_, *out_;
    if (!PyArg_ParseTuple(arguments, "OOO", &records_, &keep_, &out_))
        return NULL;
    Loans loans = {0};
    Py_buffer *records = borrow(&loans, records_, "records", "B", READ);
    bool in_rows = records && records->ndim == 2 && records->shape[1] > 0 &&
                   (records->shape[1] == 1 || records->strides[1] == 1);
    if (!require(in_rows, "records", "be (N, step), with each row contiguous"))
        return give_back(&loans, NULL);
    ptrdiff_t count = records->shape[0], stride = records->strides[0], size = records->shape[1];
    ptrdiff_t bytes = -1, kept = 0;
    uint8_t *keep = borrow_exactly(&loans, keep_, "keep", "?", READ, count);
    char *out = borrow_items(&loans, out_, "out", "B", WRITE, &bytes);
    RUN(kept = copy_records(records->buf, count, stride, size, keep, out, bytes / size));
    require(kept * size == bytes, "out", "have the size of the kept records");
    return give_back(&loans, Py_NewRef(Py_None));
}

BINDING(open_columns)
{
    PyObject *xyz_, *outputs_[3];
    Frame frame;
    Openness r;
    if (!PyArg_ParseTuple(arguments, "O" FRAME "(ffffff)OOO", &xyz_, INTO_FRAME(frame), &r.size,
                          &r.flat, &r.flat_growth, &r.reach, &r.band, &r.overhead, &outputs_[0],
                          &outputs_[1], &outputs_[2]))
        return NULL;
    Loans loans = {0};
    Xyz xyz = borrow_xyz(&loans, xyz_, "xyz", READ), out[3];
    for (int i = 0; i < 3; i++) {
        out[i] = borrow_xyz(&loans, outputs_[i], "an output", WRITE);
        require(out[i].count >= xyz.count, "an output", "have room for every point");
    }
    bool had_memory = true;
    RUN(had_memory = open_columns(xyz, frame, r, out));
    if (!had_memory)
        return give_back(&loans, PyErr_NoMemory());
    return give_back(&loans, Py_BuildValue("nnn", out[0].count, out[1].count, out[2].count));
}

BINDING(weigh_columns)
{
    PyObject *open_, *shut_;
    Frame frame;
    Weighing r;
    if (!PyArg_ParseTuple(arguments, "OO" FRAME "(ffff)", &open_, &shut_, INTO_FRAME(frame),
                          &r.band, &r.band_growth, &r.shell, &r.near))
        return NULL;
    Loans loans = {0};
    Xyz open = borrow_xyz(&loans, open_, "opened", READ);
    Xyz shut = borrow_xyz(&loans, shut_, "shut", READ);
    Weights w = {0};
    RUN(w = weigh_columns(open, shut, frame, r));
    return give_back(&loans, Py_BuildValue("LLLLLLLLL", w.count, w.on, w.around, w.open_under,
                                           w.shut_under, w.along, w.across, w.wedges, w.undercut));
}

BINDING(fit_plane)
{
    PyObject *xyz_, *steps_;
    Plane plane;
    float below, above;
    Descent descent = {.count = -1};
    if (!PyArg_ParseTuple(arguments, "O" PLANE "ff" DESCENT, &xyz_, INTO_PLANE(plane), &below,
                          &above, INTO_DESCENT(steps_, descent)))
        return NULL;
    Loans loans = {0};
    Xyz xyz = borrow_xyz(&loans, xyz_, "xyz", READ);
    descent.steps = borrow_items(&loans, steps_, "steps", "f", READ, &descent.count);
    ptrdiff_t iterations = 0;
    RUN(iterations = fit_plane(xyz, &plane, below, above, descent));
    if (iterations < 0)
        return give_back(&loans, PyErr_NoMemory());
    return give_back(&loans,
                     Py_BuildValue(PLANE "n", plane.a, plane.b, plane.c, plane.d, iterations));
}

BINDING(count_layers)
{
    PyObject *xyz_;
    Plane plane;
    float inner, outer;
    if (!PyArg_ParseTuple(arguments, "O" PLANE "ff", &xyz_, INTO_PLANE(plane), &inner, &outer))
        return NULL;
    Loans loans = {0};
    Xyz xyz = borrow_xyz(&loans, xyz_, "xyz", READ);
    Layers layers = {0};
    RUN(layers = count_layers(xyz, plane, inner, outer));
    return give_back(&loans, Py_BuildValue("iii", layers.on, layers.around, layers.under));
}

BINDING(measure_spread)
{
    PyObject *xyz_;
    Frame frame;
    float band, step;
    int quarter;
    if (!PyArg_ParseTuple(arguments, "O" FRAME "ffi", &xyz_, INTO_FRAME(frame), &band, &step,
                          &quarter))
        return NULL;
    Loans loans = {0};
    Xyz xyz = borrow_xyz(&loans, xyz_, "xyz", READ);
    require(quarter > 0 && quarter <= MOST_WEDGES / 4, "quarter", "be from 1 to 96");
    Spread spread = {0};
    RUN(spread = measure_spread(xyz, frame, band, step, quarter));
    return give_back(&loans,
                     Py_BuildValue("ddd", spread.width, spread.depth, spread.one_sidedness));
}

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

#define METHOD(name) {#name, bind_##name, METH_VARARGS, "See the twin of the same name."}

static PyMethodDef methods[] = {
    METHOD(read_points),    METHOD(hide_box),          METHOD(sample),
    METHOD(label_plane),    METHOD(copy_records),      METHOD(open_columns),
    METHOD(weigh_columns),  METHOD(fit_plane),         METHOD(count_layers),
    METHOD(measure_spread), METHOD(bin_points),        METHOD(span_columns),
    METHOD(look_ahead),     METHOD(measure_roughness), METHOD(walk_rings),
    METHOD(lay_ceilings),   METHOD(label_columns),     {0},
};

static PyModuleDef definition = {
    PyModuleDef_HEAD_INIT,
    .m_name = "_native",
    .m_doc = "The kernels in C.",
    .m_methods = methods,
};

PyMODINIT_FUNC PyInit__native(void) { return PyModule_Create(&definition); }
