/* Sampling and labelling a cloud as the caller gave it. */
#include "points.h"
#include "bits.h"
#include "layout.h"
#include "prefetch.h"

/* List the ranks that are below the cut. Return how many there are. */
INLINE int list_below(const uint16_t *restrict ranks, ptrdiff_t size, uint16_t cut,
                      int *restrict places)
{
    _Alignas(64) uint8_t marks[BLOCK];
    for (ptrdiff_t i = 0; i < size; i++)
        marks[i] = ranks[i] < cut;
    return list_marked(marks, size, places);
}

KERNEL ptrdiff_t sample(Points points, const uint16_t *ranks, uint16_t cut, Xyz out,
                        const double origin[3])
{
    /* The rows wait in `out`, so that the cloud is read with no branch between two cache misses. */
    ptrdiff_t taken = 0;
    for (ptrdiff_t first = 0; first < points.count; first += BLOCK) {
        int places[BLOCK];
        int found = list_below(ranks + first, block_size(first, points.count), cut, places);
        for (int k = 0; k < found && taken < out.count; k++) {
            prefetch_items(points.first, points.row_stride, first + places[k], 1);
            out.x[taken++] = float_of(first + places[k]);
        }
    }
    for (ptrdiff_t i = 0; i < taken; i++) {
        Point point = point_at(points, bits_of(out.x[i]));
        out.x[i] = less(points, point.x, origin[0]);
        out.y[i] = less(points, point.y, origin[1]);
        out.z[i] = less(points, point.z, origin[2]);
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
