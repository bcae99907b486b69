/* Sampling and labelling a cloud as the caller gave it. */
#include "points.h"
#include "layout.h"

enum { UNRANKED = UINT16_MAX };

INLINE uint32_t hash(float x, float y, float z)
{
    uint32_t mixed = bits_of(x) * 0x9E3779B1u + bits_of(y) * 0x85EBCA77u + bits_of(z) * 0xC2B2AE3Du;
    return (mixed ^ mixed >> 15) * 0x85EBCA77u;
}

INLINE void copy_rows(Points points, const double origin[3], ptrdiff_t first, ptrdiff_t size,
                      float *restrict x, float *restrict y, float *restrict z)
{
    double x0 = origin[0], y0 = origin[1], z0 = origin[2];
    for (ptrdiff_t i = 0; i < size; i++) {
        Point point = point_at(points, first + i);
        float centred = points.is_double ? (float)(point.x - x0) : (float)point.x - (float)x0;
        x[i] = point.valid ? centred : NAN;
        y[i] = points.is_double ? (float)(point.y - y0) : (float)point.y - (float)y0;
        z[i] = points.is_double ? (float)(point.z - z0) : (float)point.z - (float)z0;
    }
}

KERNEL ptrdiff_t read_points(Points points, const double origin[3], double near, double far,
                             Xyz xyz, uint8_t *restrict valid, uint16_t *restrict ranks)
{
    ptrdiff_t candidates = 0;
    float low = (float)(near * near), high = (float)(far * far);
    for (ptrdiff_t first = 0; first < points.count; first += BLOCK) {
        ptrdiff_t size = block_size(first, points.count);
        float *x = xyz.x + first, *y = xyz.y + first, *z = xyz.z + first;
        int32_t wide[BLOCK], ranked = 0;
        FOR_LAYOUT(points, copy_rows, origin, first, size, x, y, z);
        for (ptrdiff_t i = 0; i < size; i++) {
            float squared = x[i] * x[i] + y[i] * y[i] + z[i] * z[i];
            int32_t rank = hash(x[i], y[i], z[i]) >> 16;
            rank = (squared >= low) & (squared <= high) ? rank : UNRANKED;
            wide[i] = is_valid(x[i], y[i], z[i]) ? rank : -1;
        }
        /* Narrowing in a loop of its own keeps the one above within the registers. */
        for (ptrdiff_t i = 0; i < size; i++) {
            valid[first + i] = wide[i] >= 0;
            ranks[first + i] = (uint16_t)wide[i];
            ranked += (uint32_t)wide[i] < UNRANKED;
        }
        candidates += ranked;
    }
    return candidates;
}

KERNEL ptrdiff_t hide_box(Xyz xyz, Frame box, uint8_t *restrict inside, uint16_t *restrict ranks)
{
    float *restrict x = xyz.x, *restrict y = xyz.y, *restrict z = xyz.z;
    int32_t candidates = 0;
    for (ptrdiff_t i = 0; i < xyz.count; i++) {
        int is_inside = (fabsf(apply(box.along, x[i], y[i], z[i])) < 1) &
                        (fabsf(apply(box.across, x[i], y[i], z[i])) < 1) &
                        (fabsf(apply(box.height, x[i], y[i], z[i])) < 1) &
                        is_valid(x[i], y[i], z[i]);
        inside[i] = is_inside;
        x[i] = is_inside ? NAN : x[i];
        ranks[i] |= is_inside * UNRANKED;
        candidates += ranks[i] != UNRANKED;
    }
    return candidates;
}

KERNEL ptrdiff_t sample(Points points, const uint16_t *ranks, uint16_t cut, Xyz out)
{
    ptrdiff_t taken = 0;
    for (ptrdiff_t first = 0; first < points.count; first += BLOCK) {
        ptrdiff_t size = block_size(first, points.count), found = 0;
        uint8_t chosen[BLOCK], *end = chosen + size;
        int rows[BLOCK];
        for (ptrdiff_t i = 0; i < size; i++)
            chosen[i] = ranks[first + i] < cut;
        for (uint8_t *at = chosen; (at = memchr(at, 1, end - at)); at++)
            rows[found++] = (int)(at - chosen);
        for (ptrdiff_t i = 0; i < found && taken < out.count; i++, taken++) {
            Point point = point_at(points, first + rows[i]);
            out.x[taken] = (float)point.x;
            out.y[taken] = (float)point.y;
            out.z[taken] = (float)point.z;
        }
    }
    return taken;
}

INLINE void label_rows(Points points, Plane plane, double threshold, float *restrict heights,
                       uint8_t *restrict inliers)
{
    for (ptrdiff_t i = 0; i < points.count; i++) {
        Point point = point_at(points, i);
        double height = point.x * plane.a + point.y * plane.b + point.z * plane.c + plane.d;
        heights[i] = point.valid ? (float)height : NAN;
        inliers[i] = point.valid & (fabs(height) <= threshold);
    }
}

KERNEL void label_plane(Points points, Plane plane, double threshold, float *heights,
                        uint8_t *inliers)
{
    FOR_LAYOUT(points, label_rows, plane, threshold, heights, inliers);
}
