/* Reading the caller's points where they lie. */
#ifndef DPCP_LAYOUT_H
#define DPCP_LAYOUT_H

#include "kernels.h"

#define LAID_OUT(points, rows, columns, doubles)                                                   \
    ((Points){points.first, points.count, rows, columns, doubles})

/* Call `loop` with the usual layouts as constants, which lets the compiler vectorise the loads. */
#define FOR_LAYOUT(points, loop, ...)                                                              \
    do {                                                                                           \
        ptrdiff_t rows_ = points.row_stride, columns_ = points.column_stride;                        \
        if (points.is_double)                                                                      \
            loop(LAID_OUT(points, rows_, columns_, true), __VA_ARGS__);                              \
        else if (rows_ == 16 && columns_ == 4)                                                       \
            loop(LAID_OUT(points, 16, 4, false), __VA_ARGS__);                                     \
        else if (rows_ == 12 && columns_ == 4)                                                       \
            loop(LAID_OUT(points, 12, 4, false), __VA_ARGS__);                                     \
        else                                                                                       \
            loop(LAID_OUT(points, rows_, columns_, false), __VA_ARGS__);                             \
    } while (0)

typedef float __attribute__((aligned(1), may_alias)) UnalignedFloat;
typedef double __attribute__((aligned(1), may_alias)) UnalignedDouble;

typedef struct {
    double x, y, z;
    int valid;
} Point;

INLINE double coordinate(Points points, ptrdiff_t row, int axis)
{
    const char *at = points.first + row * points.row_stride + axis * points.column_stride;
    return points.is_double ? *(const UnalignedDouble *)at : *(const UnalignedFloat *)at;
}

INLINE int32_t magnitude(double value) { return bits_of((float)value) & INT32_MAX; }

INLINE Point point_at(Points points, ptrdiff_t row)
{
    Point point = {coordinate(points, row, 0), coordinate(points, row, 1),
                   coordinate(points, row, 2), 0};
    /* Without their signs, floats order as integers: zero, the finite ones, infinity, NaN. */
    int32_t x = magnitude(point.x), y = magnitude(point.y), z = magnitude(point.z);
    int32_t largest = x > y ? x : y;
    largest = largest > z ? largest : z;
    point.valid = (uint32_t)largest - 1 < bits_of(INFINITY) - 1;
    return point;
}

#endif
