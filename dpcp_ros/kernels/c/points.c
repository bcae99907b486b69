/* Reading, sampling, labelling and splitting a cloud as the caller gave it. */
#include "kernels.h"

#define LIMIT 1e9f

/* Call `loop` with the usual layouts as constants, which lets the compiler vectorise the loads. */
#define FOR_LAYOUT(points, loop, ...)                                                              \
    do {                                                                                           \
        bool packed = !points.is_double && points.column_stride == 4;                              \
        if (packed && points.row_stride == 16)                                                     \
            loop((Points){points.first, points.count, 16, 4, false}, __VA_ARGS__);                 \
        else if (packed && points.row_stride == 12)                                                \
            loop((Points){points.first, points.count, 12, 4, false}, __VA_ARGS__);                 \
        else if (points.is_double)                                                                 \
            loop((Points){points.first, points.count, points.row_stride, points.column_stride,     \
                          true}, __VA_ARGS__);                                                     \
        else                                                                                       \
            loop((Points){points.first, points.count, points.row_stride, points.column_stride,     \
                          false}, __VA_ARGS__);                                                    \
    } while (0)

typedef float __attribute__((aligned(1), may_alias)) UnalignedFloat;
typedef double __attribute__((aligned(1), may_alias)) UnalignedDouble;

INLINE double coordinate(Points points, ptrdiff_t row, int axis)
{
    const char *at = points.first + row * points.row_stride + axis * points.column_stride;
    return points.is_double ? *(const UnalignedDouble *)at : *(const UnalignedFloat *)at;
}

/* A coordinate in float32, within the limit; NaN if it is not finite. */
INLINE float clamped(Points points, ptrdiff_t row, int axis)
{
    double exact = coordinate(points, row, axis);
    float value = (float)exact;
    bool finite = points.is_double ? fabs(exact) < INFINITY : fabsf(value) < INFINITY;
    return finite ? smaller(larger(value, -LIMIT), LIMIT) : NAN;
}

INLINE void unpack_rows(Points points, float *restrict xs, float *restrict ys, float *restrict zs,
                        uint8_t *restrict valid)
{
    for (ptrdiff_t i = 0; i < points.count; i++) {
        float x = clamped(points, i, 0), y = clamped(points, i, 1), z = clamped(points, i, 2);
        bool is_valid = fabsf(x) + fabsf(y) + fabsf(z) > 0;
        xs[i] = is_valid ? x : NAN;
        ys[i] = is_valid ? y : NAN;
        zs[i] = is_valid ? z : NAN;
        valid[i] = is_valid;
    }
}

KERNEL void unpack(Points points, Xyz xyz, uint8_t *valid)
{
    FOR_LAYOUT(points, unpack_rows, xyz.x, xyz.y, xyz.z, valid);
}

INLINE void label_rows(Points points, const uint8_t *restrict valid, Plane plane, double threshold,
                       float *restrict heights, uint8_t *restrict inliers)
{
    for (ptrdiff_t i = 0; i < points.count; i++) {
        double height = coordinate(points, i, 0) * plane.a + coordinate(points, i, 1) * plane.b +
                        coordinate(points, i, 2) * plane.c + plane.d;
        heights[i] = valid[i] ? (float)height : NAN;
        inliers[i] = (valid[i] != 0) & (fabs(height) <= threshold);
    }
}

KERNEL void label_plane(Points points, const uint8_t *valid, Plane plane, double threshold,
                        float *heights, uint8_t *inliers)
{
    FOR_LAYOUT(points, label_rows, valid, plane, threshold, heights, inliers);
}

INLINE bool in_band(Xyz xyz, ptrdiff_t i, float low, float high)
{
    float squared = xyz.x[i] * xyz.x[i] + xyz.y[i] * xyz.y[i] + xyz.z[i] * xyz.z[i];
    return (squared >= low) & (squared <= high);
}

INLINE uint32_t hash(Xyz xyz, ptrdiff_t i)
{
    uint32_t mixed = bits_of(xyz.x[i]) * 0x9E3779B1u + bits_of(xyz.y[i]) * 0x85EBCA77u +
                     bits_of(xyz.z[i]) * 0xC2B2AE3Du;
    return (mixed ^ mixed >> 15) * 0x85EBCA77u;
}

KERNEL ptrdiff_t sample(Xyz xyz, double near, double far, uint32_t wanted, Xyz out)
{
    float low = (float)(near * near), high = (float)(far * far);
    uint32_t candidates = 0;
    for (ptrdiff_t i = 0; i < xyz.count; i++)
        candidates += in_band(xyz, i, low, high);
    uint32_t cut = candidates > wanted ? ((uint64_t)wanted << 32) / candidates : UINT32_MAX;

    ptrdiff_t taken = 0;
    for (ptrdiff_t first = 0; first < xyz.count; first += BLOCK) {
        ptrdiff_t size = block_size(first, xyz.count);
        uint8_t chosen[BLOCK], *end = chosen + size;
        for (ptrdiff_t i = 0; i < size; i++)
            chosen[i] = in_band(xyz, first + i, low, high) & (hash(xyz, first + i) <= cut);
        for (uint8_t *at = chosen; taken < out.count && (at = memchr(at, 1, end - at)); at++)
            copy_point(xyz, first + (at - chosen), out, taken++);
    }
    return taken;
}

/* Returns how many records `keep` marks, or more than `room` if they do not fit. */
ptrdiff_t copy_records(const char *records, ptrdiff_t count, ptrdiff_t stride, ptrdiff_t size,
                       const uint8_t *keep, char *out, ptrdiff_t room)
{
    ptrdiff_t kept = 0;
    for (ptrdiff_t first = 0; first < count; first++) {
        if (!keep[first])
            continue;
        /* Ground comes in long runs, and adjacent records go in one copy. */
        const uint8_t *gap = memchr(keep + first, 0, count - first);
        ptrdiff_t run = stride != size ? 1 : (gap ? gap - keep : count) - first;
        if (kept + run > room)
            return kept + run;
        memcpy(out + kept * size, records + first * stride, run * size);
        kept += run;
        first += run - 1;
    }
    return kept;
}
