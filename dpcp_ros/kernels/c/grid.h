/* What the terrain's kernels share. They handle one band at a time, with a lane for each ray. */
#ifndef DPCP_GRID_H
#define DPCP_GRID_H

#include "terrain.h"

#define EACH_RAY(i) for (int i = 0; i < RAYS; i++)

#define RAYS_PER_RADIAN ((float)(RAYS / 6.283185307179586))

enum { VECTOR = 16 };

enum { TALL, LOW, FLIGHT }; /* A column's mark. */

/* Where a band starts, and how wide it is. */
typedef struct {
    float start, width;
} Span;

INLINE Span span_of(Grid grid, int band)
{
    return (Span){grid.edges[band], grid.edges[band + 1] - grid.edges[band]};
}

INLINE float middle_of(Span span) { return span.start + span.width / 2; }

/* The range of the point whose height this is. */
INLINE float range_in(Span span, float height)
{
    return span.start + span.width / PLACES * ((int)(bits_of(height) % PLACES) + 0.5f);
}

/* The tallest step on ground of this roughness. Grass bends. */
INLINE float step_in(float roughness, Rules rules)
{
    return rules.step + smaller(rules.grass * larger(roughness - rules.smooth, 0), rules.weeds);
}

INLINE bool is_empty(Spans spans, int band)
{
    int occupied = 0;
    EACH_RAY(i)
        occupied |= spans.middles[band * RAYS + i] < INFINITY;
    return !occupied;
}

INLINE void spread(const float *restrict by_sector, float *restrict by_ray)
{
    for (int sector = 0; sector < SECTORS; sector++)
        for (int slot = 0; slot < SLOTS; slot++)
            by_ray[sector * SLOTS + slot] = by_sector[sector];
}

/* A band whose values can be read past either end, since the rays go round in a circle. */
typedef struct {
    _Alignas(64) float values[3 * RAYS];
} Circle;

INLINE float *band_of(Circle *circle) { return circle->values + RAYS; }

INLINE void wrap(float *band, int margin)
{
    for (int i = 0; i < margin; i += VECTOR) {
        memcpy(band + RAYS + i, band + i, VECTOR * sizeof *band);
        memcpy(band - VECTOR - i, band + RAYS - VECTOR - i, VECTOR * sizeof *band);
    }
}

INLINE void widen(const float *restrict left, const float *restrict own,
                  const float *restrict right, bool least, float *restrict out)
{
    EACH_RAY(i)
        out[i] = least ? smaller(smaller(left[i], right[i]), own[i])
                       : larger(larger(left[i], right[i]), own[i]);
}

/* Replace each value by the least, or the greatest, within `reach` rays of it. */
INLINE void filter(Circle *circle, int reach, bool least)
{
    Circle spare;
    float *from = band_of(circle), *to = band_of(&spare);
    for (int covered = 0; covered < reach;) {
        /* Three windows side by side make one that is three times as wide. */
        int shift = reach - covered < 2 * covered + 1 ? reach - covered : 2 * covered + 1;
        wrap(from, shift);
        widen(from - shift, from, from + shift, least, to);
        float *done = to;
        to = from, from = done, covered += shift;
    }
    if (from != band_of(circle))
        EACH_RAY(i)
            to[i] = from[i];
}

/* How many rays make up `metres` at this range. */
INLINE int rays_in(float metres, float range)
{
    return (int)smaller(metres / range * RAYS_PER_RADIAN, RAYS / 4);
}

/* Cut off whatever is narrower than `width` metres at this range. Slopes and steps stay. */
INLINE void cut_narrow(Circle *circle, float width, float range)
{
    int reach = rays_in(width / 2, range) + 1;
    filter(circle, reach, true);
    filter(circle, reach, false);
}

#endif
