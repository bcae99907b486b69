/* From the surface of each column to the label of each point. */
#include "prefetch.h"
#include "terrain.h"

enum { INVALID, GROUND, EDGE, OBSTACLE, OVERHEAD, UNDERGROUND };

typedef uint32_t __attribute__((aligned(2), may_alias)) Whole;

KERNEL void label_columns(const uint16_t *restrict columns, ptrdiff_t count,
                          const Surface *restrict surface, float depth, float clearance,
                          float *restrict heights, uint8_t *restrict inliers,
                          uint8_t *restrict kinds)
{
    for (ptrdiff_t first = 0; first < count; first += RUN_LENGTH) {
        ptrdiff_t size = run_size(first, count);
        _Alignas(64) int32_t under[RUN_LENGTH], wide[RUN_LENGTH];
        PREFETCH(columns, first + AHEAD, RUN_LENGTH), PREFETCH(heights, first + AHEAD, RUN_LENGTH);
        /* Volatile keeps this a plain loop, which is faster than a vector's gather. */
        const volatile Whole *table = (const Whole *)surface;
#pragma GCC unroll 8
        for (ptrdiff_t i = 0; i < size; i++)
            under[i] = table[columns[first + i]];
        PREFETCH(inliers, first + AHEAD, RUN_LENGTH), PREFETCH(kinds, first + AHEAD, RUN_LENGTH);
        for (ptrdiff_t i = 0; i < size; i++) {
            float ground = (float)((int32_t)((uint32_t)under[i] << 16) >> 16) / TICKS;
            float ceiling = (float)(under[i] >> 16) / TICKS;
            float height = heights[first + i] -= ground;
            int kind = height > clearance ? OVERHEAD : height == height ? OBSTACLE : INVALID;
            kind = height <= fabsf(ceiling) ? GROUND + (under[i] < 0) : kind;
            wide[i] = height < -depth ? UNDERGROUND : kind;
        }
        for (ptrdiff_t i = 0; i < size; i++) {
            uint8_t kind = kinds[first + i] = (uint8_t)wide[i];
            inliers[first + i] = (kind == GROUND) | (kind == EDGE);
        }
    }
}
