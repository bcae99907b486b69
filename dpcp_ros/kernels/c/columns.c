/* The terrain's loops over every point: into upright columns, and back out as labels. */
#include "kernels.h"

INLINE int below(int index, int end) { return index < end ? index : end - 1; }

INLINE uint16_t column_of(float u, float v)
{
    enum { QUARTER = SECTORS * SLOTS / 4 };
    float range = sqrtf(u * u + v * v);
    bool is_placed = range < INFINITY;
    float turn = (fabsf(v) - fabsf(u)) / range;
    int band = (int)(is_placed ? range / (range + 1) * (RINGS * BANDS) : 0);
    int slot = (int)(smaller(larger(turn, -1), 1) * (QUARTER / 2) + QUARTER / 2);
    slot = below(slot, QUARTER);
    slot = u < 0 ? 2 * QUARTER - 1 - slot : slot;
    slot = v < 0 ? 4 * QUARTER - 1 - slot : slot;
    int row = below(band, RINGS * BANDS) * SLOTS + (slot & (SLOTS - 1));
    return is_placed ? row * SECTORS + (int)((unsigned)slot / SLOTS) : COLUMNS;
}

KERNEL void bin_points(Xyz xyz, Frame frame, uint16_t *restrict columns, float *restrict heights)
{
    for (ptrdiff_t i = 0; i < xyz.count; i++) {
        float x = xyz.x[i], y = xyz.y[i], z = xyz.z[i];
        columns[i] = column_of(apply(frame.along, x, y, z), apply(frame.across, x, y, z));
        heights[i] = apply(frame.height, x, y, z);
    }
}

/* With its sign rotated to the end, a float orders as an integer by its distance from zero. */
INLINE uint32_t sign_last(uint32_t bits) { return bits << 1 | bits >> 31; }
INLINE uint32_t sign_first(uint32_t bits) { return bits >> 1 | bits << 31; }

KERNEL void span_columns(const uint16_t *restrict columns, const float *restrict heights,
                         ptrdiff_t count, float reach, Spans *restrict spans)
{
    typedef uint32_t __attribute__((may_alias)) Key;
    Key *keys = (Key *)spans->middle;
    for (int column = 0; column < TABLE; column++)
        keys[column] = sign_last(bits_of(INFINITY));
    for (ptrdiff_t i = 0; i < count; i++) {
        uint32_t key = sign_last(bits_of(heights[i])), held = keys[columns[i]];
        keys[columns[i]] = key < held ? key : held;
    }
    for (int column = 0; column < TABLE; column++) {
        keys[column] = sign_first(keys[column]);
        spans->bottom[column] = spans->top[column] = spans->middle[column];
    }
    for (ptrdiff_t i = 0; i < count; i++) {
        size_t column = columns[i];
        if (fabsf(heights[i] - spans->middle[column]) <= reach) {
            spans->bottom[column] = smaller(spans->bottom[column], heights[i]);
            spans->top[column] = larger(spans->top[column], heights[i]);
        }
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
