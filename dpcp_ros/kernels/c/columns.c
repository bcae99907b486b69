/* The terrain's loops over every point: into upright columns, and back out as labels. */
#include "layout.h"
#include "terrain.h"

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

INLINE void bin_rows(Points points, Frame frame, uint16_t *restrict columns,
                     float *restrict heights)
{
    for (ptrdiff_t i = 0; i < points.count; i++) {
        Point point = point_at(points, i);
        float x = point.valid ? (float)point.x : NAN, y = (float)point.y, z = (float)point.z;
        float u = apply(frame.along, x, y, z), v = apply(frame.across, x, y, z);
        float range = sqrtf(u * u + v * v);
        unsigned place = (int)smaller(range / (range + 1) * (BANDS * PLACES), BANDS * PLACES - 1);
        uint32_t bits = (bits_of(apply(frame.height, x, y, z)) & -PLACES) | place % PLACES;
        int column = place / PLACES * RAYS + slot_of(u, v, range, RAYS / 4);
        columns[i] = range < INFINITY ? column : COLUMNS;
        heights[i] = range < INFINITY ? float_of(bits) : NAN;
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

enum { INVALID, GROUND, EDGE, OBSTACLE, OVERHEAD, UNDERGROUND };

KERNEL void label_columns(const uint16_t *restrict columns, ptrdiff_t count,
                          const Surface *restrict surface, float depth, float clearance,
                          float *restrict heights, uint8_t *restrict inliers,
                          uint8_t *restrict kinds)
{
    for (ptrdiff_t first = 0; first < count; first += BLOCK) {
        ptrdiff_t size = block_size(first, count);
        Surface under[BLOCK];
        int32_t wide[BLOCK];
        for (ptrdiff_t i = 0; i < size; i++)
            memcpy(&under[i], &surface[columns[first + i]], sizeof *under);
        for (ptrdiff_t i = 0; i < size; i++) {
            float height = heights[first + i] -= under[i].ground;
            int kind = height > clearance ? OVERHEAD : height == height ? OBSTACLE : INVALID;
            kind = height <= fabsf(under[i].ceiling) ? GROUND + (under[i].ceiling < 0) : kind;
            wide[i] = height < -depth ? UNDERGROUND : kind;
        }
        for (ptrdiff_t i = 0; i < size; i++) {
            uint8_t kind = kinds[first + i] = (uint8_t)wide[i];
            inliers[first + i] = (kind == GROUND) | (kind == EDGE);
        }
    }
}
