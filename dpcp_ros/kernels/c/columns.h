/* Sorting a run's points into upright columns. */
#ifndef DPCP_COLUMNS_H
#define DPCP_COLUMNS_H

#include "keys.h"
#include "runs.h"

enum { GROUP = 32, GROUPS = RUN_LENGTH / GROUP };

/* A run's points along the plane, and over it. */
typedef struct {
    _Alignas(64) float u[RUN_LENGTH], v[RUN_LENGTH], range[RUN_LENGTH], height[RUN_LENGTH];
} Flat;

/* Each point's column, and its level, whose last bits are its place in the column's band. */
typedef struct {
    _Alignas(64) int32_t columns[RUN_LENGTH], levels[RUN_LENGTH];
} Located;

/* A run's keys on their way into the table, and how many bytes into it each one goes. */
typedef struct {
    _Alignas(64) Keys keys[RUN_LENGTH];
    uint32_t offsets[RUN_LENGTH];
} Waiting;

INLINE void flatten(const Run *restrict run, Frame frame, Flat *restrict flat)
{
    EACH_POINT(i) {
        float x = run->x[i], y = run->y[i], z = run->z[i];
        float u = flat->u[i] = apply(frame.along, x, y, z);
        float v = flat->v[i] = apply(frame.across, x, y, z), squared = u * u + v * v;
        flat->range[i] = sqrtf(squared);
        flat->height[i] = squared < INFINITY ? apply(frame.height, x, y, z) : NAN;
    }
}

INLINE void locate_group(const Flat *restrict flat, ptrdiff_t group, float reach,
                         Located *restrict located)
{
    const float scale = SLAB / reach, most = 1 << 30;
    for (ptrdiff_t k = 0; k < GROUP; k++) {
        ptrdiff_t i = group * GROUP + k;
        float range = flat->range[i];
        uint32_t place = (int)smaller(range / (range + 1) * (BANDS * PLACES), BANDS * PLACES - 1);
        int column = place / PLACES * RAYS + slot_of(flat->u[i], flat->v[i], range, RAYS / 4);
        int level = (int)larger(smaller(flat->height[i] * scale, most), -most);
        located->columns[i] = range < INFINITY ? column : COLUMNS;
        located->levels[i] = (level & -PLACES) | place % PLACES;
    }
}

INLINE void make_keys(const Located *restrict located, Waiting *restrict waiting)
{
    EACH_POINT(i) {
        Keys own = keys_of(located->levels[i]);
        for (int order = 0; order < ORDERS; order++)
            waiting->keys[i].by[order] = own.by[order];
        waiting->offsets[i] = located->columns[i] * sizeof(Keys);
    }
}

/* Neighbours often share a column, and each would wait for the one before it. So a group of keys
 * is taken from all over the run. */
INLINE void enter_group(const Waiting *waiting, ptrdiff_t group, Spans spans)
{
#pragma GCC unroll 32
    for (ptrdiff_t k = 0; k < GROUP; k++) {
        ptrdiff_t i = group + k * GROUPS;
        keep_least((Keys *)((char *)spans.heights + waiting->offsets[i]), &waiting->keys[i]);
    }
}

/* Several short loops are faster than one, whose long chain of steps would stall the processor.
 * The previous run's keys, which need only loads and stores, go in during this run's arithmetic. */
INLINE void bin_run(const Run *restrict run, Points points, Bins bins, Waiting *restrict waiting)
{
    Flat flat;
    Located located;
    flatten(run, bins.frame, &flat);
    for (ptrdiff_t group = 0; group < GROUPS; group++) {
        ptrdiff_t coming = run->first + AHEAD + group * GROUP;
        prefetch_items(points.first, points.row_stride, coming, GROUP);
        PREFETCH(bins.columns, coming, GROUP), PREFETCH(bins.heights, coming, GROUP);
        locate_group(&flat, group, bins.reach, &located);
        enter_group(waiting, group, bins.spans);
    }
    make_keys(&located, waiting);
    uint16_t *restrict columns = bins.columns + run->first;
    float *restrict heights = bins.heights + run->first;
    for (ptrdiff_t i = 0; i < run->size; i++)
        columns[i] = located.columns[i], heights[i] = flat.height[i];
}

INLINE void start_binning(Bins bins, Waiting *waiting)
{
    clear_columns(bins.spans);
    memset(waiting->keys, 0xFF, sizeof waiting->keys); /* The greatest keys change nothing. */
    memset(waiting->offsets, 0, sizeof waiting->offsets);
}

INLINE void finish_binning(Bins bins, const Waiting *waiting)
{
    for (ptrdiff_t group = 0; group < GROUPS; group++)
        enter_group(waiting, group, bins.spans);
    settle_columns(bins.spans, bins.reach);
}

#endif
