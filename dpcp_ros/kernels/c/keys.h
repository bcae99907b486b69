/* Three heights of each column, found in one pass by keeping the least of four keys. */
#ifndef DPCP_KEYS_H
#define DPCP_KEYS_H

#include "grid.h"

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

INLINE void clear_columns(Spans spans)
{
    memset(spans.heights, 0xFF, (COLUMNS + 1) * sizeof(Keys));
}

/* `level` if it is from zero to one slab beyond the middle, in this direction, else the middle. */
INLINE int32_t within_reach(uint32_t level, uint32_t middle, int direction)
{
    return (level - middle) * direction <= SLAB ? level : middle;
}

INLINE bool settle_band(const Keys *restrict keys, float unit, Heights *restrict out)
{
    int is_used = 0;
    EACH_RAY(i) {
        int32_t middle = keys[i].by[NEAREST] >> 1 ^ -(keys[i].by[NEAREST] & 1);
        int32_t bottom = within_reach(keys[i].by[LOWEST] ^ 1u << 31, middle, -1);
        int32_t top = within_reach(keys[i].by[TOP] ^ (SLAB - 1), middle, 1);
        int32_t shifted =
            within_reach((keys[i].by[SHIFTED_TOP] ^ (SLAB - 1)) - SLAB / 2, middle, 1);
        top = shifted > top ? shifted : top;
        int is_seen = keys[i].by[NEAREST] != UINT32_MAX;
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
        _Alignas(64) Keys keys[RAYS];
        memcpy(keys, &spans.heights[band], sizeof keys);
        spans.is_used[band] = settle_band(keys, reach / SLAB, &spans.heights[band]);
    }
    memset(&spans.heights[BANDS], 0, sizeof(Keys));
}

#endif
