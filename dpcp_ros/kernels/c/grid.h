/* What the terrain's kernels share. They handle one band at a time, with a lane for each ray. */
#ifndef DPCP_GRID_H
#define DPCP_GRID_H

#include "terrain.h"

#define EACH_RAY(i) for (int i = 0; i < RAYS; i++)

#define RAYS_PER_RADIAN ((float)(RAYS / 6.283185307179586))

enum { TALL, LOW, FLIGHT, BRINK = 4 }; /* A column's mark. BRINK is added to the others. */
enum { GAP = INT16_MIN };              /* The height of an empty column. */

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
    float part = span.width / PLACES;
    return span.start + part / 2 + part * (int)(bits_of(height) % PLACES);
}

/* The tallest step on ground of this roughness. Grass bends. */
INLINE float step_in(float roughness, Rules rules)
{
    return rules.step + smaller(rules.grass * larger(roughness - rules.smooth, 0), rules.weeds);
}

/* Give each ray the value of its sector. */
#define SPREAD(by_sector, by_ray)                                                                  \
    for (int sector = 0; sector < SECTORS; sector++)                                               \
        for (int slot = 0; slot < SLOTS; slot++)                                                   \
    (by_ray)[sector * SLOTS + slot] = (by_sector)[sector]

INLINE Ticks ticks_of(float metres, float most)
{
    return (Ticks)(int)larger(smaller(metres * TICKS, most), -most);
}

/* A height over the plane, and one over the ground. */
INLINE Ticks level_of(float metres) { return ticks_of(metres, HIGHEST); }
INLINE Ticks rise_of(float metres) { return ticks_of(metres, TALLEST); }

INLINE Ticks lower(Ticks a, Ticks b) { return a < b ? a : b; }
INLINE Ticks higher(Ticks a, Ticks b) { return a > b ? a : b; }

/* How many rays make up `metres` at this range. */
INLINE int rays_in(float metres, float range)
{
    return (int)smaller(metres / range * RAYS_PER_RADIAN, RAYS / 4);
}

#endif
