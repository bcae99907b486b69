/* The bindings of the plane search's kernels. */
#include "bindings.h"
#include "plane.h"

BINDING(open_columns)
{
    PyObject *xyz_, *outputs_[3];
    Frame frame;
    Openness r;
    if (!PyArg_ParseTuple(arguments, "O" FRAME "(iffffff)OOO", &xyz_, INTO_FRAME(frame), &r.side,
                          &r.size, &r.flat, &r.flat_growth, &r.reach, &r.band, &r.overhead,
                          &outputs_[0], &outputs_[1], &outputs_[2]))
        return NULL;
    Loans loans = {0};
    Xyz xyz = borrow_xyz(&loans, xyz_, "xyz", READ), out[3];
    for (int i = 0; i < 3; i++) {
        out[i] = borrow_xyz(&loans, outputs_[i], "an output", WRITE);
        require(out[i].count >= xyz.count, "an output", "have room for every point");
    }
    require(r.side > 0 && r.side <= LONGEST_SIDE, "side", "be from 1 to 1024");
    ptrdiff_t close = 0;
    RUN(close = open_columns(xyz, frame, r, out));
    if (close < 0)
        return give_back(&loans, PyErr_NoMemory());
    return give_back(&loans,
                     Py_BuildValue("nnnn", out[0].count, out[1].count, out[2].count, close));
}

BINDING(weigh_columns)
{
    PyObject *open_, *shut_;
    Frame frame;
    Weighing r;
    if (!PyArg_ParseTuple(arguments, "OO" FRAME "(fffff)", &open_, &shut_, INTO_FRAME(frame),
                          &r.band, &r.band_growth, &r.shell, &r.near, &r.size))
        return NULL;
    Loans loans = {0};
    Xyz open = borrow_xyz(&loans, open_, "opened", READ);
    Xyz shut = borrow_xyz(&loans, shut_, "shut", READ);
    Weights w = {0};
    RUN(w = weigh_columns(open, shut, frame, r));
    return give_back(&loans, Py_BuildValue("LLLLLLLLLLLL", w.columns, w.feet, w.core, w.band,
                                           w.shell, w.shut_under, w.on, w.open_under, w.along,
                                           w.across, w.wedges, w.undercut));
}

BINDING(fit_plane)
{
    PyObject *xyz_, *steps_;
    Plane plane;
    float below, above, thickness;
    Descent descent = {.count = -1};
    if (!PyArg_ParseTuple(arguments, "O" PLANE "ff" DESCENT "f", &xyz_, INTO_PLANE(plane), &below,
                          &above, INTO_DESCENT(steps_, descent), &thickness))
        return NULL;
    Loans loans = {0};
    Xyz xyz = borrow_xyz(&loans, xyz_, "xyz", READ);
    descent.steps = borrow_items(&loans, steps_, "steps", "f", READ, &descent.count);
    ptrdiff_t iterations = 0;
    RUN(iterations = fit_plane(xyz, &plane, below, above, descent, thickness));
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

PyMethodDef plane_methods[] = {
    METHOD(open_columns), METHOD(weigh_columns),  METHOD(fit_plane),
    METHOD(count_layers), METHOD(measure_spread), {0},
};
