/* The bindings of the kernels that read and split a cloud. */
#include "bindings.h"
#include "points.h"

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

PyMethodDef point_methods[] = {
    METHOD(read_points),
    METHOD(hide_box),
    METHOD(sample),
    METHOD(label_plane),
    METHOD(copy_records),
    {0},
};
