/* The Python bindings: parse, borrow and check the arrays, and run a kernel without the GIL. */
#include "arrays.h"

#define RUN(call)                                                                                  \
    do {                                                                                           \
        if (ready()) {                                                                             \
            PyThreadState *thread = PyEval_SaveThread();                                           \
            call;                                                                                  \
            PyEval_RestoreThread(thread);                                                          \
        }                                                                                          \
    } while (0)

#define BINDING(name) static PyObject *bind_##name(PyObject *Py_UNUSED(module), PyObject *arguments)
#define FLOATS_IN(type) ((ptrdiff_t)(sizeof(type) / sizeof(float)))
#define SURFACE_FLOATS (TABLE * FLOATS_IN(Surface))

BINDING(unpack)
{
    PyObject *points_, *xyz_, *valid_;
    if (!PyArg_ParseTuple(arguments, "OOO", &points_, &xyz_, &valid_))
        return NULL;
    Loans loans = {0};
    Points points = borrow_points(&loans, points_);
    Xyz xyz = borrow_xyz(&loans, xyz_, "xyz", WRITE);
    uint8_t *valid = borrow_exactly(&loans, valid_, "valid", "?", WRITE, points.count);
    require(xyz.count == points.count, "xyz", "have a column for each point");
    RUN(unpack(points, xyz, valid));
    return give_back(&loans, Py_NewRef(Py_None));
}

BINDING(label_plane)
{
    PyObject *points_, *valid_, *heights_, *inliers_;
    Plane plane;
    double threshold;
    if (!PyArg_ParseTuple(arguments, "OO(dddd)dOO", &points_, &valid_, &plane.a, &plane.b, &plane.c,
                          &plane.d, &threshold, &heights_, &inliers_))
        return NULL;
    Loans loans = {0};
    Points points = borrow_points(&loans, points_);
    uint8_t *valid = borrow_exactly(&loans, valid_, "valid", "?", READ, points.count);
    float *heights = borrow_exactly(&loans, heights_, "heights", "f", WRITE, points.count);
    uint8_t *inliers = borrow_exactly(&loans, inliers_, "inliers", "?", WRITE, points.count);
    RUN(label_plane(points, valid, plane, threshold, heights, inliers));
    return give_back(&loans, Py_NewRef(Py_None));
}

BINDING(sample)
{
    PyObject *xyz_, *out_;
    double near, far;
    unsigned wanted;
    if (!PyArg_ParseTuple(arguments, "OddIO", &xyz_, &near, &far, &wanted, &out_))
        return NULL;
    Loans loans = {0};
    Xyz xyz = borrow_xyz(&loans, xyz_, "xyz", READ), out = borrow_xyz(&loans, out_, "out", WRITE);
    ptrdiff_t taken = 0;
    RUN(taken = sample(xyz, near, far, wanted, out));
    return give_back(&loans, PyLong_FromSsize_t(taken));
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
    ptrdiff_t count = records->shape[0], size = records->shape[1], bytes = -1, kept = 0;
    uint8_t *keep = borrow_exactly(&loans, keep_, "keep", "?", READ, count);
    char *out = borrow_items(&loans, out_, "out", "B", WRITE, &bytes);
    RUN(kept = copy_records(records->buf, count, records->strides[0], size, keep, out, bytes / size));
    require(kept * size == bytes, "out", "have the size of the kept records");
    return give_back(&loans, Py_NewRef(Py_None));
}

BINDING(project)
{
    PyObject *xyz_, *frame_, *out_;
    if (!PyArg_ParseTuple(arguments, "OOO", &xyz_, &frame_, &out_))
        return NULL;
    Loans loans = {0};
    Xyz xyz = borrow_xyz(&loans, xyz_, "xyz", READ), out = borrow_xyz(&loans, out_, "out", WRITE);
    Frame *frame = borrow_exactly(&loans, frame_, "frame", "f", READ, FLOATS_IN(Frame));
    require(out.count == xyz.count, "out", "have a column for each point");
    RUN(project(xyz, *frame, out));
    return give_back(&loans, Py_NewRef(Py_None));
}

BINDING(keep_lowest)
{
    PyObject *xyz_, *frame_, *out_;
    if (!PyArg_ParseTuple(arguments, "OOO", &xyz_, &frame_, &out_))
        return NULL;
    Loans loans = {0};
    Xyz xyz = borrow_xyz(&loans, xyz_, "xyz", READ), out = borrow_xyz(&loans, out_, "out", WRITE);
    Frame *frame = borrow_exactly(&loans, frame_, "frame", "f", READ, FLOATS_IN(Frame));
    ptrdiff_t kept = 0;
    RUN(kept = keep_lowest(xyz, *frame, out));
    return give_back(&loans, PyLong_FromSsize_t(kept));
}

BINDING(fit_plane)
{
    PyObject *xyz_, *steps_;
    Plane plane;
    float below, above;
    Descent descent = {.count = -1};
    if (!PyArg_ParseTuple(arguments, "O(dddd)ff(Off)", &xyz_, &plane.a, &plane.b, &plane.c, &plane.d,
                          &below, &above, &steps_, &descent.shrink, &descent.tolerance))
        return NULL;
    Loans loans = {0};
    Xyz xyz = borrow_xyz(&loans, xyz_, "xyz", READ);
    descent.steps = borrow_items(&loans, steps_, "steps", "f", READ, &descent.count);
    ptrdiff_t iterations = 0;
    RUN(iterations = fit_plane(xyz, &plane, below, above, descent));
    if (iterations < 0)
        return give_back(&loans, PyErr_NoMemory());
    return give_back(&loans, Py_BuildValue("(dddd)n", plane.a, plane.b, plane.c, plane.d, iterations));
}

BINDING(bin_points)
{
    PyObject *xyz_, *frame_, *columns_, *heights_;
    if (!PyArg_ParseTuple(arguments, "OOOO", &xyz_, &frame_, &columns_, &heights_))
        return NULL;
    Loans loans = {0};
    Xyz xyz = borrow_xyz(&loans, xyz_, "xyz", READ);
    Frame *frame = borrow_exactly(&loans, frame_, "frame", "f", READ, FLOATS_IN(Frame));
    uint16_t *columns = borrow_exactly(&loans, columns_, "columns", "H", WRITE, xyz.count);
    float *heights = borrow_exactly(&loans, heights_, "heights", "f", WRITE, xyz.count);
    RUN(bin_points(xyz, *frame, columns, heights));
    return give_back(&loans, Py_NewRef(Py_None));
}

BINDING(span_columns)
{
    PyObject *columns_, *heights_, *spans_;
    float reach;
    if (!PyArg_ParseTuple(arguments, "OOfO", &columns_, &heights_, &reach, &spans_))
        return NULL;
    Loans loans = {0};
    ptrdiff_t count = -1;
    uint16_t *columns = borrow_items(&loans, columns_, "columns", "H", READ, &count);
    float *heights = borrow_exactly(&loans, heights_, "heights", "f", READ, count);
    Spans *spans = borrow_exactly(&loans, spans_, "spans", "f", WRITE, FLOATS_IN(Spans));
    RUN(span_columns(columns, heights, count, reach, spans));
    return give_back(&loans, Py_NewRef(Py_None));
}

BINDING(walk_rings)
{
    PyObject *spans_, *radii_, *directions_, *steps_, *surface_, *cells_;
    Rules r;
    Descent descent = {.count = -1};
    if (!PyArg_ParseTuple(arguments, "O(OO)(ffffffffffff)(Off)OO", &spans_, &radii_, &directions_,
                          &r.upright, &r.gate, &r.grade, &r.rise, &r.kerb, &r.dip, &r.slope,
                          &r.lever, &r.threshold, &r.doubling_range, &r.doubling_roughness, &r.foot,
                          &steps_, &descent.shrink, &descent.tolerance, &surface_, &cells_))
        return NULL;
    Loans loans = {0};
    Spans *spans = borrow_exactly(&loans, spans_, "spans", "f", READ, FLOATS_IN(Spans));
    Grid grid;
    grid.radii = borrow_exactly(&loans, radii_, "radii", "f", READ, RINGS * BANDS);
    grid.directions =
        borrow_exactly(&loans, directions_, "directions", "f", READ, FLOATS_IN(Directions));
    descent.steps = borrow_items(&loans, steps_, "steps", "f", READ, &descent.count);
    Surface *surface = borrow_exactly(&loans, surface_, "surface", "f", WRITE, SURFACE_FLOATS);
    Cells *cells = borrow_exactly(&loans, cells_, "cells", "f", WRITE, RINGS * FLOATS_IN(Cells));
    RUN(walk_rings(spans, grid, r, descent, surface, cells));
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
    Surface *surface = borrow_exactly(&loans, surface_, "surface", "f", READ, SURFACE_FLOATS);
    float *heights = borrow_exactly(&loans, heights_, "heights", "f", WRITE, count);
    uint8_t *inliers = borrow_exactly(&loans, inliers_, "inliers", "?", WRITE, count);
    RUN(label_columns(columns, count, surface, depth, heights, inliers));
    return give_back(&loans, Py_NewRef(Py_None));
}

#define METHOD(name) {#name, bind_##name, METH_VARARGS, "See the twin of the same name."}

static PyMethodDef methods[] = {
    METHOD(unpack),
    METHOD(label_plane),
    METHOD(sample),
    METHOD(copy_records),
    METHOD(project),
    METHOD(keep_lowest),
    METHOD(fit_plane),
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

PyMODINIT_FUNC PyInit__native(void) { return PyModuleDef_Init(&definition); }
