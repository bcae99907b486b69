/* What bindings share. Each parses, borrows and checks its arrays, and runs without the GIL. */
#ifndef DPCP_BINDINGS_H
#define DPCP_BINDINGS_H

#include "arrays.h"

extern PyMethodDef point_methods[], plane_methods[], terrain_methods[];

#define METHOD(name)                                                                               \
    {                                                                                              \
#name, bind_##name, METH_VARARGS, "See the twin of the same name."                         \
    }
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
#define INTO_VECTOR(vector) &vector[0], &vector[1], &vector[2]
#define PLANE "(dddd)"
#define INTO_PLANE(plane) &plane.a, &plane.b, &plane.c, &plane.d
#define FRAME "((ffff)(ffff)(ffff))"
#define INTO_ROW(row) &row[0], &row[1], &row[2], &row[3]
#define INTO_FRAME(frame) INTO_ROW(frame.along), INTO_ROW(frame.across), INTO_ROW(frame.height)
#define DESCENT "(Offf)"
#define INTO_DESCENT(list, descent) &list, &descent.shrink, &descent.tolerance, &descent.sufficient

#define FLOATS_IN(type) ((ptrdiff_t)(sizeof(type) / sizeof(float)))

#endif
