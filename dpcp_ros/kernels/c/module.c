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
#define DESCENT "(Off)"

#define FLOATS_IN(type) ((ptrdiff_t)(sizeof(type) / sizeof(float)))

BINDING(rank_points)
{
    PyObject *points_, *valid_, *ranks_;
    double near, far;
    if (!PyArg_ParseTuple(arguments, "OddOO", &points_, &near, &far, &valid_, &ranks_))
        return NULL;
    Loans loans = {0};
    Points points = borrow_points(&loans, points_);
    uint8_t *valid = borrow_exactly(&loans, valid_, "valid", "?", WRITE, points.count);
    uint16_t *ranks = borrow_exactly(&loans, ranks_, "ranks", "H", WRITE, points.count);
    ptrdiff_t candidates = 0;
    RUN(candidates = rank_points(points, near, far, valid, ranks));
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

BINDING(keep_lowest)
{
    PyObject *xyz_, *out_;
    Frame frame;
    if (!PyArg_ParseTuple(arguments, "O" FRAME "O", &xyz_, INTO_FRAME(frame), &out_))
        return NULL;
    Loans loans = {0};
    Xyz xyz = borrow_xyz(&loans, xyz_, "xyz", READ), out = borrow_xyz(&loans, out_, "out", WRITE);
    ptrdiff_t kept = 0;
    RUN(kept = keep_lowest(xyz, frame, out));
    return give_back(&loans, PyLong_FromSsize_t(kept));
}

BINDING(fit_plane)
{
    PyObject *xyz_, *steps_;
    Plane plane;
    float below, above;
    Descent descent = {.count = -1};
    if (!PyArg_ParseTuple(arguments, "O" PLANE "ff" DESCENT, &xyz_, INTO_PLANE(plane), &below,
                          &above, &steps_, &descent.shrink, &descent.tolerance))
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

BINDING(span_columns)
{
    PyObject *columns_, *heights_, *middles_, *extents_;
    float reach;
    if (!PyArg_ParseTuple(arguments, "OOf(OO)", &columns_, &heights_, &reach, &middles_, &extents_))
        return NULL;
    Loans loans = {0};
    ptrdiff_t count = -1;
    uint16_t *columns = borrow_items(&loans, columns_, "columns", "H", READ, &count);
    float *heights = borrow_exactly(&loans, heights_, "heights", "f", READ, count);
    float *middles = borrow_exactly(&loans, middles_, "middles", "f", WRITE, TABLE);
    Extent *extents = borrow_exactly(&loans, extents_, "extents", "f", WRITE, 2 * TABLE);
    RUN(span_columns(columns, heights, count, reach, middles, extents));
    return give_back(&loans, Py_NewRef(Py_None));
}

BINDING(walk_rings)
{
    PyObject *middles_, *extents_, *radii_, *directions_, *steps_, *surface_, *cells_;
    Rules r;
    Descent descent = {.count = -1};
    if (!PyArg_ParseTuple(arguments, "(OO)(OO)(ffffffffffff)" DESCENT "OO", &middles_, &extents_,
                          &radii_, &directions_, &r.upright, &r.gate, &r.grade, &r.rise, &r.kerb,
                          &r.dip, &r.slope, &r.lever, &r.threshold, &r.doubling_range,
                          &r.doubling_roughness, &r.foot, &steps_, &descent.shrink,
                          &descent.tolerance, &surface_, &cells_))
        return NULL;
    Loans loans = {0};
    float *middles = borrow_exactly(&loans, middles_, "middles", "f", READ, TABLE);
    Extent *extents = borrow_exactly(&loans, extents_, "extents", "f", READ, 2 * TABLE);
    Grid grid;
    grid.radii = borrow_exactly(&loans, radii_, "radii", "f", READ, RINGS * BANDS);
    grid.directions =
        borrow_exactly(&loans, directions_, "directions", "f", READ, FLOATS_IN(Directions));
    descent.steps = borrow_items(&loans, steps_, "steps", "f", READ, &descent.count);
    Surface *surface = borrow_exactly(&loans, surface_, "surface", "f", WRITE, 2 * TABLE);
    Cells *cells = borrow_exactly(&loans, cells_, "cells", "f", WRITE, RINGS * FLOATS_IN(Cells));
    RUN(walk_rings(middles, extents, grid, r, descent, surface, cells));
    return give_back(&loans, Py_NewRef(Py_None));
}

BINDING(label_columns)
{
    PyObject *columns_, *surface_, *heights_, *inliers_;
    float depth;
    if (!PyArg_ParseTuple(arguments, "OOfOO", &columns_, &surface_, &depth, &heights_, &inliers_))
        return NULL;
    Loans loans = {0};
    ptrdiff_t count = -1;
    uint16_t *columns = borrow_items(&loans, columns_, "columns", "H", READ, &count);
    Surface *surface = borrow_exactly(&loans, surface_, "surface", "f", READ, 2 * TABLE);
    float *heights = borrow_exactly(&loans, heights_, "heights", "f", WRITE, count);
    uint8_t *inliers = borrow_exactly(&loans, inliers_, "inliers", "?", WRITE, count);
    RUN(label_columns(columns, count, surface, depth, heights, inliers));
    return give_back(&loans, Py_NewRef(Py_None));
}

#define METHOD(name) {#name, bind_##name, METH_VARARGS, "See the twin of the same name."}

static PyMethodDef methods[] = {
    METHOD(rank_points),
    METHOD(sample),
    METHOD(label_plane),
    METHOD(copy_records),
    METHOD(keep_lowest),
    METHOD(fit_plane),
    METHOD(count_layers),
    METHOD(measure_spread),
    METHOD(bin_points),
    METHOD(span_columns),
    METHOD(walk_rings),
    METHOD(label_columns),
    {0},
};

static PyModuleDef definition = {
    PyModuleDef_HEAD_INIT,
    .m_name = "_native",
    .m_doc = "The kernels in C.",
    .m_methods = methods,
};

PyMODINIT_FUNC PyInit__native(void) { return PyModule_Create(&definition); }
