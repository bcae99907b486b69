/* The bindings of the kernels that read and split a cloud. */
#include "borrow_spans.h"
#include "points.h"

static const Body *borrow_body(Loans *loans, PyObject *tuple, ptrdiff_t count, Body *body)
{
    PyObject *inside;
    if (tuple == Py_None || !ready() ||
        !PyArg_Parse(tuple, "(" FRAME "O)", INTO_FRAME(body->box), &inside))
        return NULL;
    body->inside = borrow_exactly(loans, inside, "inside", "?", WRITE, count);
    return body;
}

static const Bins *borrow_bins(Loans *loans, PyObject *tuple, ptrdiff_t count, Bins *bins)
{
    PyObject *columns, *heights, *tables[4];
    if (tuple == Py_None || !ready() ||
        !PyArg_Parse(tuple, "(" FRAME "fOO" SPANS ")", INTO_FRAME(bins->frame), &bins->reach,
                     &columns, &heights, INTO_SPANS(tables)))
        return NULL;
    bins->columns = borrow_exactly(loans, columns, "columns", "H", WRITE, count);
    bins->heights = borrow_exactly(loans, heights, "heights", "f", WRITE, count);
    bins->spans = borrow_spans(loans, tables);
    return bins;
}

BINDING(read_points)
{
    PyObject *points_, *valid_, *ranks_, *body_, *bins_;
    Reading reading;
    if (!PyArg_ParseTuple(arguments, "O((ddd)ddOO)OO", &points_, INTO_VECTOR(reading.origin),
                          &reading.near, &reading.far, &valid_, &ranks_, &body_, &bins_))
        return NULL;
    Loans loans = {0};
    Points points = borrow_points(&loans, points_);
    reading.valid = borrow_exactly(&loans, valid_, "valid", "?", WRITE, points.count);
    reading.ranks = borrow_exactly(&loans, ranks_, "ranks", "H", WRITE, points.count);
    const Body *body = borrow_body(&loans, body_, points.count, &(Body){0});
    const Bins *bins = borrow_bins(&loans, bins_, points.count, &(Bins){0});
    Tally tally = {0};
    RUN(tally = read_points(points, reading, body, bins));
    return give_back(&loans, Py_BuildValue("nn", tally.candidates, tally.farthest));
}

BINDING(sample)
{
    PyObject *points_, *ranks_, *out_;
    unsigned short cut;
    double origin[3] = {0};
    if (!PyArg_ParseTuple(arguments, "OOHO|(ddd)", &points_, &ranks_, &cut, &out_,
                          INTO_VECTOR(origin)))
        return NULL;
    Loans loans = {0};
    Points points = borrow_points(&loans, points_);
    uint16_t *ranks = borrow_exactly(&loans, ranks_, "ranks", "H", READ, points.count);
    Xyz out = borrow_xyz(&loans, out_, "out", WRITE);
    ptrdiff_t taken = 0;
    RUN(taken = sample(points, ranks, cut, out, origin));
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

PyMethodDef point_methods[] = {
    METHOD(read_points), METHOD(sample), METHOD(label_plane), METHOD(copy_records), {0},
};
