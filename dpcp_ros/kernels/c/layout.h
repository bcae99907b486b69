/* Reading the caller's points where they lie. */
#ifndef DPCP_LAYOUT_H
#define DPCP_LAYOUT_H

#include "kernels.h"

INLINE bool is_packed(Points points, ptrdiff_t row_stride)
{
    return !points.is_double && points.row_stride == row_stride && points.column_stride == 4;
}

/* Call `loop` with the usual layouts as constants, which lets the compiler vectorise the loads. */
#define FOR_LAYOUT(p, loop, ...)                                                                   \
    do {                                                                                           \
        if (is_packed(p, 16))                                                                      \
            loop((Points){p.first, p.count, 16, 4, false}, __VA_ARGS__);                           \
        else if (is_packed(p, 12))                                                                 \
            loop((Points){p.first, p.count, 12, 4, false}, __VA_ARGS__);                           \
        else if (!p.is_double && p.row_stride == 4)                                                \
            loop((Points){p.first, p.count, 4, p.column_stride, false}, __VA_ARGS__);              \
        else if (p.is_double)                                                                      \
            loop((Points){p.first, p.count, p.row_stride, p.column_stride, true}, __VA_ARGS__);    \
        else                                                                                       \
            loop((Points){p.first, p.count, p.row_stride, p.column_stride, false}, __VA_ARGS__);   \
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

/* A coordinate less the origin's, taken in the precision of the points. */
INLINE float less(Points points, double value, double origin)
{
    return points.is_double ? (float)(value - origin) : (float)value - (float)origin;
}

INLINE int32_t magnitude(float value) { return bits_of(value) & INT32_MAX; }

INLINE int is_zero(float x, float y, float z)
{
    return !((bits_of(x) | bits_of(y) | bits_of(z)) & INT32_MAX);
}

INLINE int is_valid(float x, float y, float z)
{
    /* Without their signs, floats order as integers: zero, the finite ones, infinity, NaN. */
    int32_t largest = magnitude(x) > magnitude(y) ? magnitude(x) : magnitude(y);
    largest = largest > magnitude(z) ? largest : magnitude(z);
    return (uint32_t)largest - 1 < bits_of(INFINITY) - 1;
}

INLINE Point point_at(Points points, ptrdiff_t row)
{
    double x = coordinate(points, row, 0), y = coordinate(points, row, 1);
    double z = coordinate(points, row, 2);
    return (Point){x, y, z, is_valid((float)x, (float)y, (float)z)};
}

#endif
