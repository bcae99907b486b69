/* Sorting points into upright columns, and keeping three heights of each in one pass. */
#ifndef DPCP_COLUMNS_H
#define DPCP_COLUMNS_H

#include "fours.h"
#include "grid.h"
#include "layout.h"
#include "points.h"

/* Four orders of a column's heights. The least of each is kept. */
enum { NEAREST, LOWEST, TOP, SHIFTED_TOP, ORDERS };

typedef struct __attribute__((may_alias)) {
    uint32_t by[ORDERS];
} Keys;

_Static_assert(sizeof(Keys[RAYS]) == sizeof(Heights), "A band's keys become its heights.");

INLINE Keys keys_of(int32_t level)
{
    uint32_t bits = level;
    return (Keys){{bits << 1 ^ (uint32_t)(level >> 31), bits ^ 1u << 31, bits ^ (SLAB - 1),
                   (bits + SLAB / 2) ^ (SLAB - 1)}};
}

INLINE float placed(float height, uint32_t place)
{
    return float_of((bits_of(height) & -PLACES) | place % PLACES);
}

INLINE void keep_least(Keys *restrict held, const Keys *restrict keys)
{
    Keys least = *held;
    for (int order = 0; order < ORDERS; order++)
        least.by[order] = keys->by[order] < least.by[order] ? keys->by[order] : least.by[order];
    *held = least;
}

/* A run's points along the plane. */
typedef struct {
    _Alignas(64) float u[RUN_LENGTH], v[RUN_LENGTH], range[RUN_LENGTH];
} Flat;

INLINE void flatten(const Run *restrict run, Frame frame, Flat *restrict flat,
                    float *restrict heights)
{
    for (ptrdiff_t i = 0; i < run->size; i++) {
        float x = run->x[i], y = run->y[i], z = run->z[i];
        float u = flat->u[i] = apply(frame.along, x, y, z);
        float v = flat->v[i] = apply(frame.across, x, y, z), squared = u * u + v * v;
        flat->range[i] = sqrtf(squared);
        heights[i] = chosen(squared < INFINITY, apply(frame.height, x, y, z), NAN);
    }
}

/* Set each point's column, and its place in the column's band. */
INLINE void locate(const Flat *restrict flat, ptrdiff_t size, uint32_t *restrict columns,
                   uint32_t *restrict places)
{
    for (ptrdiff_t i = 0; i < size; i++) {
        float range = flat->range[i];
        places[i] = (int)smaller(range / (range + 1) * (BANDS * PLACES), BANDS * PLACES - 1);
        int column = places[i] / PLACES * RAYS + slot_of(flat->u[i], flat->v[i], range, RAYS / 4);
        columns[i] = range < INFINITY ? column : COLUMNS;
    }
    for (ptrdiff_t i = size; i < RUN_LENGTH; i++)
        columns[i] = COLUMNS;
}

INLINE void make_keys(const float *restrict heights, const uint32_t *restrict places,
                      ptrdiff_t size, float reach, Keys *restrict keys)
{
    _Alignas(64) uint32_t by[ORDERS][RUN_LENGTH];
    const float scale = SLAB / reach, most = 1 << 30;
    for (ptrdiff_t i = 0; i < size; i++) {
        int level = (int)larger(smaller(heights[i] * scale, most), -most);
        Keys own = keys_of((level & -PLACES) | places[i] % PLACES);
        for (int order = 0; order < ORDERS; order++)
            by[order][i] = own.by[order];
    }
    for (int order = 0; order < ORDERS; order++)
        for (ptrdiff_t i = size; i < RUN_LENGTH; i++)
            by[order][i] = UINT32_MAX;
    for (int i = 0; i < RUN_LENGTH; i += 4) {
        Square four = transposed(&by[0][i], sizeof *by);
        for (int k = 0; k < 4; k++)
            *(Words *)&keys[i + k] = four.row[k];
    }
}

/* Several short loops are faster than one, whose long chain of steps would stall the processor. */
INLINE void bin_run(const Run *restrict run, Bins bins, uint16_t *restrict columns,
                    float *restrict heights, Coming coming)
{
    Flat flat;
    _Alignas(64) uint32_t at[RUN_LENGTH], places[RUN_LENGTH];
    _Alignas(64) Keys keys[RUN_LENGTH];
    flatten(run, bins.frame, &flat, heights);
    locate(&flat, run->size, at, places);
    make_keys(heights, places, run->size, bins.reach, keys);
    for (ptrdiff_t i = 0; i < run->size; i++)
        columns[i] = at[i];

    /* Neighbours often share a column, and each would wait for the one before it. So this loop
     * takes four parts of the run side by side. */
    Keys *table = (Keys *)bins.spans.heights;
    for (int start = 0; start < RUN_LENGTH / 4; start++)
        for (int i = start; i < start + RUN_LENGTH; i += RUN_LENGTH / 4) {
            fetch_next(&coming);
            keep_least(&table[at[i]], &keys[i]);
        }
}

INLINE void clear_columns(Spans spans)
{
    memset(spans.heights, 0xFF, (COLUMNS + 1) * sizeof(Keys));
}

/* `level` if it is from zero to one slab beyond the middle, in this direction, else the middle. */
INLINE int32_t within_reach(uint32_t level, uint32_t middle, int direction)
{
    return (level - middle) * direction <= SLAB ? level : middle;
}

INLINE bool settle_band(uint32_t by[restrict ORDERS][RAYS], float unit, Heights *restrict out)
{
    int is_used = 0;
    EACH_RAY(i) {
        int32_t middle = by[NEAREST][i] >> 1 ^ -(by[NEAREST][i] & 1);
        int32_t bottom = within_reach(by[LOWEST][i] ^ 1u << 31, middle, -1);
        int32_t top = within_reach(by[TOP][i] ^ (SLAB - 1), middle, 1);
        int32_t shifted = within_reach((by[SHIFTED_TOP][i] ^ (SLAB - 1)) - SLAB / 2, middle, 1);
        top = shifted > top ? shifted : top;
        int is_seen = by[NEAREST][i] != UINT32_MAX;
        out->middle[i] = chosen(is_seen, placed(middle * unit, middle), INFINITY);
        out->bottom[i] = chosen(is_seen, placed(bottom * unit, bottom), INFINITY);
        out->top[i] = chosen(is_seen, placed(top * unit, top), INFINITY);
        out->is_edge[i] = 0;
        is_used |= is_seen;
    }
    return is_used;
}

/* Turn each band's keys into its heights, where they lie. */
INLINE void settle_columns(Spans spans, float reach)
{
    for (int band = 0; band < BANDS; band++) {
        _Alignas(64) uint32_t by[ORDERS][RAYS];
        for (int i = 0; i < RAYS; i += 4) {
            Square four = transposed((Keys *)&spans.heights[band] + i, sizeof(Keys));
            for (int order = 0; order < ORDERS; order++)
                *(Words *)&by[order][i] = four.row[order];
        }
        spans.is_used[band] = settle_band(by, reach / SLAB, &spans.heights[band]);
    }
    memset(&spans.heights[BANDS], 0, sizeof(Keys));
}

#endif
