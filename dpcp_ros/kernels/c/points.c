/* Sampling and labelling a cloud as the caller gave it. */
#include "points.h"
#include "bits.h"
#include "layout.h"
#include "prefetch.h"

/* Set a bit for each rank that is below the cut. */
INLINE void flag_ranks(const uint16_t *restrict ranks, ptrdiff_t size, uint16_t cut,
                       uint64_t flags[restrict WORDS])
{
    _Alignas(64) uint8_t bytes[BLOCK];
    for (ptrdiff_t i = 0; i < size; i++)
        bytes[i] = ranks[i] < cut;
    pack_bits(bytes, size, flags);
}

KERNEL ptrdiff_t sample(Points points, const uint16_t *ranks, uint16_t cut, Xyz out,
                        const double origin[3])
{
    /* The rows wait in `out`, so that the cloud is read with no branch between two cache misses. */
    ptrdiff_t taken = 0;
    for (ptrdiff_t first = 0; first < points.count; first += BLOCK) {
        uint64_t flags[WORDS];
        flag_ranks(ranks + first, block_size(first, points.count), cut, flags);
        for (int word = 0; word < WORDS; word++)
            for (uint64_t rest = flags[word]; rest && taken < out.count; rest &= rest - 1) {
                ptrdiff_t row = first + WORD * word + __builtin_ctzll(rest);
                prefetch_items(points.first, points.row_stride, row, 1);
                out.x[taken++] = float_of(row);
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
