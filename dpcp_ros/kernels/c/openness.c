/* The columns of a sample in which nothing stands, and what they say of a plane. */
#include <stdlib.h>

#include "plane.h"

enum { CELLS = GRID * GRID, MARGIN = GRID + 1, STANDING = 1, SHUT = 2, TAKEN = 4 };

typedef struct {
    float lowest[MARGIN + CELLS + MARGIN];
    uint8_t states[MARGIN + CELLS + MARGIN];
    struct {
        int cell;
        float height, flat;
    } points[];
} Tables;

INLINE int grid_index(float share)
{
    return (int)smaller(larger((share + 1) * (GRID / 2), 0), GRID - 1);
}

/* Write a point at the end of `to`, and keep it there if `keep` is 1. */
INLINE void append(Xyz *to, Xyz from, ptrdiff_t i, int keep)
{
    to->x[to->count] = from.x[i], to->y[to->count] = from.y[i], to->z[to->count] = from.z[i];
    to->count += keep;
}

INLINE void shut_around(Tables *t, int cell, float band)
{
    t->states[cell] = STANDING | SHUT;
    for (int middle = cell - GRID; middle <= cell + GRID; middle += GRID)
        for (int other = middle - 1; other <= middle + 1; other++)
            t->states[other] |= (t->lowest[other] > t->lowest[cell] + band) * SHUT;
}

/* The three outputs have room for all of `xyz`. Returns false if memory ran out. */
KERNEL bool open_columns(Xyz xyz, Frame frame, Openness rules, Xyz outputs[3])
{
    Tables *restrict t = malloc(sizeof *t + xyz.count * sizeof *t->points);
    if (!t)
        return false;
    for (int cell = 0; cell < MARGIN + CELLS + MARGIN; cell++)
        t->lowest[cell] = INFINITY, t->states[cell] = 0;

    for (ptrdiff_t i = 0; i < xyz.count; i++) {
        float x = xyz.x[i], y = xyz.y[i], z = xyz.z[i];
        float u = apply(frame.along, x, y, z), v = apply(frame.across, x, y, z);
        float range = sqrtf(u * u + v * v), shrink = 1 / (range + rules.size);
        t->points[i].cell = MARGIN + grid_index(u * shrink) * GRID + grid_index(v * shrink);
        t->points[i].height = apply(frame.height, x, y, z);
        t->points[i].flat = rules.flat + rules.flat_growth * range;
    }
    for (ptrdiff_t i = 0; i < xyz.count; i++)
        t->lowest[t->points[i].cell] = smaller(t->points[i].height, t->lowest[t->points[i].cell]);
    for (ptrdiff_t i = 0; i < xyz.count; i++) {
        float rise = t->points[i].height - t->lowest[t->points[i].cell];
        int cell = t->points[i].cell;
        if ((rise > t->points[i].flat) & (rise < rules.reach) & !(t->states[cell] & STANDING))
            shut_around(t, cell, rules.band);
    }

    Xyz open = outputs[0], shut = outputs[1], floor = outputs[2];
    open.count = shut.count = floor.count = 0;
    for (ptrdiff_t i = 0; i < xyz.count; i++) {
        int cell = t->points[i].cell, state = t->states[cell] & ~STANDING;
        float lowest = t->lowest[cell], rise = t->points[i].height - lowest;
        int is_low = lowest < frame.height[3] + rules.overhead, is_bottom = is_low & (rise == 0);
        t->states[cell] |= is_bottom * TAKEN;
        append(&open, xyz, i, is_bottom & (state == 0));
        append(&shut, xyz, i, is_bottom & (state == SHUT));
        append(&floor, xyz, i, is_low & !(state & SHUT) & (rise <= t->points[i].flat));
    }
    outputs[0] = open, outputs[1] = shut, outputs[2] = floor;
    free(t);
    return true;
}

typedef struct {
    float nearest_on[WEDGES + 1], nearest_under[WEDGES + 1];
} Wedges;

/* Weights are whole numbers, so that the order of their sum does not matter. */
INLINE void weigh(Xyz xyz, int is_open, Frame frame, Weighing rules, Wedges *wedges, Weights *sums)
{
    for (ptrdiff_t first = 0; first < xyz.count; first += BLOCK) {
        ptrdiff_t size = block_size(first, xyz.count);
        int count = 0, on = 0, around = 0, under = 0, along = 0, across = 0;
        int on_wedges[BLOCK], under_wedges[BLOCK];
        float ranges[BLOCK];
        for (ptrdiff_t i = 0; i < size; i++) {
            float x = xyz.x[first + i], y = xyz.y[first + i], z = xyz.z[first + i];
            float u = apply(frame.along, x, y, z), v = apply(frame.across, x, y, z);
            float height = apply(frame.height, x, y, z), range = ranges[i] = sqrtf(u * u + v * v);
            float band = rules.band + rules.band_growth * range, far = range / rules.near;
            float nearness = 1 / (1 + far * far);
            float weight = smaller(larger(nearness * nearness, 0), 1) * FULL_WEIGHT;
            int is_on = is_open & (fabsf(height) < band), is_under = height < -band * rules.shell;
            int wedge = slot_of(u, v, range, WEDGES / 4);
            count += is_on;
            on += (int)masked(weight, is_on);
            around += (int)masked(weight, is_open & (fabsf(height) < band * rules.shell));
            under += (int)masked(weight, is_under);
            along += (int)masked(smaller(larger(u / range, -1), 1) * weight, is_on);
            across += (int)masked(smaller(larger(v / range, -1), 1) * weight, is_on);
            on_wedges[i] = is_on ? wedge : WEDGES;
            under_wedges[i] = is_under ? wedge : WEDGES;
        }
        for (ptrdiff_t i = 0; i < size; i++) {
            float *on_at = &wedges->nearest_on[on_wedges[i]];
            float *under_at = &wedges->nearest_under[under_wedges[i]];
            *on_at = smaller(ranges[i], *on_at), *under_at = smaller(ranges[i], *under_at);
        }
        sums->count += count, sums->on += on, sums->around += around;
        sums->along += along, sums->across += across;
        *(is_open ? &sums->open_under : &sums->shut_under) += under;
    }
}

KERNEL Weights weigh_columns(Xyz open, Xyz shut, Frame frame, Weighing rules)
{
    Weights sums = {0};
    Wedges wedges;
    for (int wedge = 0; wedge <= WEDGES; wedge++)
        wedges.nearest_on[wedge] = wedges.nearest_under[wedge] = INFINITY;
    weigh(open, 1, frame, rules, &wedges, &sums);
    weigh(shut, 0, frame, rules, &wedges, &sums);
    for (int wedge = 0; wedge < WEDGES; wedge++) {
        float on = wedges.nearest_on[wedge];
        sums.wedges += on < INFINITY;
        sums.undercut += (on < INFINITY) & (wedges.nearest_under[wedge] < on + rules.band);
    }
    return sums;
}
