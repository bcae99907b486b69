/* The terrain's loops over every point: into upright columns, and back out as labels. */
#include "layout.h"

/* Successive points share a column, and each would wait for the last one's store. This visits
 * 0 <= i < count as four runs side by side. */
#define INTERLEAVED(i, count, body)                                                                \
    do {                                                                                           \
        ptrdiff_t run = (count) / 4;                                                               \
        for (ptrdiff_t start = 0; start < run; start++)                                            \
            for (ptrdiff_t lap = 0, i = start; lap < 4; lap++, i += run)                           \
                body;                                                                              \
        for (ptrdiff_t i = 4 * run; i < (count); i++)                                              \
            body;                                                                                  \
    } while (0)

INLINE int column_of(float u, float v)
{
    float range = sqrtf(u * u + v * v);
    int band = (int)smaller(range / (range + 1) * (RINGS * BANDS), RINGS * BANDS - 1);
    unsigned slot = slot_of(u, v, range, SECTORS * SLOTS / 4);
    return range < INFINITY ? (band * SLOTS + slot % SLOTS) * SECTORS + slot / SLOTS : COLUMNS;
}

INLINE void bin_rows(Points points, Frame frame, uint16_t *restrict columns,
                     float *restrict heights)
{
    for (ptrdiff_t i = 0; i < points.count; i++) {
        Point point = point_at(points, i);
        float x = point.valid ? (float)point.x : NAN, y = (float)point.y, z = (float)point.z;
        columns[i] = column_of(apply(frame.along, x, y, z), apply(frame.across, x, y, z));
        heights[i] = apply(frame.height, x, y, z);
    }
}

KERNEL void bin_points(Points points, Frame frame, uint16_t *columns, float *heights)
{
    FOR_LAYOUT(points, bin_rows, frame, columns, heights);
}

typedef uint32_t __attribute__((may_alias)) Key;

INLINE Key key_of(float height) { return bits_of(height) << 1 | bits_of(height) >> 31; }
INLINE void lower_key(Key *held, Key key) { *held = key < *held ? key : *held; }

INLINE void widen(Extent *restrict held, const Extent *restrict by)
{
    *held = (Extent){smaller(held->bottom, by->bottom), smaller(held->minus_top, by->minus_top)};
}

KERNEL void span_columns(const uint16_t *restrict columns, const float *restrict heights,
                         ptrdiff_t count, float reach, float *middles, Extent *restrict extents)
{
    Key *keys = (Key *)middles;
    for (int column = 0; column < TABLE; column++)
        keys[column] = key_of(INFINITY);
    INTERLEAVED(i, count, lower_key(&keys[columns[i]], key_of(heights[i])));
    for (int column = 0; column < TABLE; column++) {
        keys[column] = keys[column] >> 1 | keys[column] << 31;
        extents[column] = (Extent){middles[column], -middles[column]};
    }

    for (ptrdiff_t first = 0; first < count; first += BLOCK) {
        ptrdiff_t size = block_size(first, count);
        float middle[BLOCK];
        Extent own[BLOCK];
        for (ptrdiff_t i = 0; i < size; i++)
            middle[i] = middles[columns[first + i]];
        for (ptrdiff_t i = 0; i < size; i++) {
            float height = heights[first + i];
            height = fabsf(height - middle[i]) <= reach ? height : middle[i];
            own[i] = (Extent){height, -height};
        }
        INTERLEAVED(i, size, widen(&extents[columns[first + i]], &own[i]));
    }
}

KERNEL void label_columns(const uint16_t *restrict columns, ptrdiff_t count,
                          const Surface *restrict surface, float depth, float *restrict heights,
                          uint8_t *restrict inliers)
{
    for (ptrdiff_t first = 0; first < count; first += BLOCK) {
        ptrdiff_t size = block_size(first, count);
        Surface under[BLOCK];
        for (ptrdiff_t i = 0; i < size; i++)
            memcpy(&under[i], &surface[columns[first + i]], sizeof *under);
        for (ptrdiff_t i = 0; i < size; i++) {
            float height = heights[first + i] -= under[i].ground;
            inliers[first + i] = (height >= -depth) & (height <= under[i].ceiling);
        }
    }
}
