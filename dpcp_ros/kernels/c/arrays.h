/* Borrowing Python's arrays through the buffer protocol, and checking their types and sizes.
 *
 * After one check fails, the rest do nothing and return empty values. So a binding borrows all
 * that it needs, and asks `ready` once.
 */
#ifndef DPCP_ARRAYS_H
#define DPCP_ARRAYS_H

#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include "kernels.h"

enum { MOST_ARRAYS = 10, READ = 0, WRITE = PyBUF_WRITABLE };

typedef struct {
    Py_buffer views[MOST_ARRAYS];
    int count;
} Loans;

static inline bool ready(void) { return !PyErr_Occurred(); }

static inline bool require(bool holds, const char *name, const char *rule)
{
    if (!holds && ready())
        PyErr_Format(PyExc_ValueError, "%s must %s", name, rule);
    return ready();
}

/* Return every array. `result` passes through, or gives way to the error if there was one. */
static inline PyObject *give_back(Loans *loans, PyObject *result)
{
    while (loans->count)
        PyBuffer_Release(&loans->views[--loans->count]);
    if (!ready())
        Py_CLEAR(result);
    return result;
}

/* Borrow an array whose items have one of the struct module's `types`, in native byte order. */
static inline Py_buffer *borrow(Loans *loans, PyObject *array, const char *name, const char *types,
                                int access)
{
    Py_buffer *view = &loans->views[loans->count];
    if (!ready() || PyObject_GetBuffer(array, view, PyBUF_RECORDS_RO | access) < 0)
        return NULL;
    loans->count++;
    const char *type = view->format + strspn(view->format, PY_LITTLE_ENDIAN ? "@=<" : "@=>");
    if (strlen(type) != 1 || !strchr(types, *type))
        PyErr_Format(PyExc_TypeError, "%s must hold items of type '%s', not '%s'", name, types,
                     view->format);
    return ready() ? view : NULL;
}

static inline bool is_aligned(const Py_buffer *view)
{
    return view->len == 0 || (uintptr_t)view->buf % view->itemsize == 0;
}

/* Borrow contiguous items. A negative `*count` is set to their number; any other must equal it. */
static inline void *borrow_items(Loans *loans, PyObject *array, const char *name, const char *type,
                                 int access, ptrdiff_t *count)
{
    Py_buffer *view = borrow(loans, array, name, type, access);
    if (!view)
        return NULL;
    if (*count < 0)
        *count = view->len / view->itemsize;
    require(PyBuffer_IsContiguous(view, 'C') && is_aligned(view), name,
            "be contiguous and aligned");
    require(view->len / view->itemsize == *count, name, "have the size that goes with the others");
    return ready() ? view->buf : NULL;
}

static inline void *borrow_exactly(Loans *loans, PyObject *array, const char *name,
                                   const char *type, int access, ptrdiff_t count)
{
    return borrow_items(loans, array, name, type, access, &count);
}

static inline Points borrow_points(Loans *loans, PyObject *array)
{
    Py_buffer *view = borrow(loans, array, "points", "fd", READ);
    if (!view || !require(view->ndim == 2 && view->shape[1] >= 3, "points", "be (N, 3 or more)"))
        return (Points){0};
    return (Points){view->buf, view->shape[0], view->strides[0], view->strides[1],
                    view->itemsize == sizeof(double)};
}

/* Borrow (3, N) floats. The three rows may lie apart, as in a slice of a larger array. */
static inline Xyz borrow_xyz(Loans *loans, PyObject *array, const char *name, int access)
{
    Py_buffer *view = borrow(loans, array, name, "f", access);
    if (!view || !require(view->ndim == 2 && view->shape[0] == 3, name, "be (3, N)"))
        return (Xyz){0};
    ptrdiff_t count = view->shape[1], apart = view->strides[0] / view->itemsize;
    bool in_rows =
        (count < 2 || view->strides[1] == view->itemsize) && view->strides[0] % view->itemsize == 0;
    require(count <= INT32_MAX, name, "have fewer than 2**31 points");
    if (!require(in_rows && is_aligned(view), name, "have contiguous, aligned rows") || !count)
        return (Xyz){0};
    float *x = view->buf;
    return (Xyz){x, x + apart, x + 2 * apart, count};
}

#endif
