/* Filters across the rays of a band, which go round in a circle. */
#ifndef DPCP_CIRCLE_H
#define DPCP_CIRCLE_H

#include "grid.h"

enum { VECTOR = 32 };

/* A band whose values can be read past either end. */
typedef struct {
    _Alignas(64) Ticks values[2 * RAYS];
} Circle;

INLINE Ticks *band_of(Circle *circle) { return circle->values + RAYS / 2; }

INLINE void wrap(Ticks *band, int margin)
{
    for (int i = 0; i < margin; i += VECTOR) {
        memcpy(band + RAYS + i, band + i, VECTOR * sizeof *band);
        memcpy(band - VECTOR - i, band + RAYS - VECTOR - i, VECTOR * sizeof *band);
    }
}

INLINE void widen(const Ticks *restrict left, const Ticks *restrict own,
                  const Ticks *restrict right, bool least, Ticks *restrict out)
{
    EACH_RAY(i)
        out[i] = least ? lower(lower(left[i], right[i]), own[i])
                       : higher(higher(left[i], right[i]), own[i]);
}

/* Replace each value by the least, or the greatest, within `reach` rays of it. */
INLINE void filter(Circle *circle, int reach, bool least)
{
    Circle spare;
    Ticks *from = band_of(circle), *to = band_of(&spare);
    for (int covered = 0; covered < reach;) {
        /* Three windows side by side make one that is three times as wide. */
        int shift = reach - covered < 2 * covered + 1 ? reach - covered : 2 * covered + 1;
        wrap(from, shift);
        widen(from - shift, from, from + shift, least, to);
        Ticks *done = to;
        to = from, from = done, covered += shift;
    }
    if (from != band_of(circle))
        EACH_RAY(i)
            to[i] = from[i];
}

/* Cut off whatever is narrower than `width` metres at this range. Slopes and steps stay. */
INLINE void cut_narrow(Circle *circle, float width, float range)
{
    int reach = rays_in(width / 2, range) + 1;
    filter(circle, reach, true);
    filter(circle, reach, false);
}

/* How far each height is from that of the next ray on one side or the other, at most. */
INLINE void measure_apart(const float *restrict heights, float *restrict apart)
{
    float round[RAYS + 2];
    EACH_RAY(i)
        round[i + 1] = heights[i];
    round[0] = heights[RAYS - 1], round[RAYS + 1] = heights[0];
    EACH_RAY(i)
        apart[i] = larger(fabsf(heights[i] - round[i]), fabsf(heights[i] - round[i + 2]));
}

#endif
