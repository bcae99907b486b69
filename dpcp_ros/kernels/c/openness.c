/* The columns of a sample in which nothing stands, and what they say of a plane. */
#include <stdlib.h>

#include "plane.h"

enum { STANDING = 1, SHUT = 2, TAKEN = 4 };

typedef struct {
    /* By cell, with a margin for the neighbours of the first and the last row. */
    float *restrict lowest;
    uint8_t *restrict states;
    /* By point. */
    int *restrict cells, *restrict circles;
    float *restrict heights, *restrict flats;
} Tables;

/* A list of points. Each is written at the end, and kept there if it belongs: no branch. */
typedef struct {
    int *rows, count;
} List;

INLINE void append(List *list, int row, int keep)
{
    list->rows[list->count] = row;
    list->count += keep;
}

/* Cut the span from 0 to 1 into `count` parts. */
INLINE int part_of(float share, int count)
{
    return (int)smaller(larger(share * count, 0), count - 1);
}

INLINE void place(Xyz xyz, Frame frame, Openness rules, Tables t)
{
    int side = rules.side;
#pragma GCC ivdep
    for (ptrdiff_t i = 0; i < xyz.count; i++) {
        float x = xyz.x[i], y = xyz.y[i], z = xyz.z[i];
        float u = apply(frame.along, x, y, z), v = apply(frame.across, x, y, z);
        float range = sqrtf(u * u + v * v), shrink = 1 / (range + rules.size);
        int row = part_of((u * shrink + 1) / 2, side), column = part_of((v * shrink + 1) / 2, side);
        t.cells[i] = (row + 1) * side + column + 1;
        t.circles[i] = part_of(range * shrink, CIRCLES);
        t.heights[i] = apply(frame.height, x, y, z);
        t.flats[i] = rules.flat + rules.flat_growth * range;
    }
}

INLINE void shut_around(Tables t, int cell, Openness rules)
{
    float foot = t.lowest[cell] + rules.band;
    t.states[cell] = STANDING | SHUT;
    for (int row = -1; row <= 1; row++)
        for (int column = -1; column <= 1; column++) {
            int other = cell + row * rules.side + column;
            t.states[other] |= (t.lowest[other] > foot) * SHUT;
        }
}

/* Copy the listed points from near to far. Return how many lie in the inner half of the circles. */
INLINE int copy_outward(Xyz xyz, List list, const int *circles, Xyz *out)
{
    int next[CIRCLES + 1] = {0};
    for (int i = 0; i < list.count; i++)
        next[circles[list.rows[i]] + 1]++;
    for (int circle = 0; circle < CIRCLES; circle++)
        next[circle + 1] += next[circle];
    int inner = next[CIRCLES / 2];
    for (int i = 0; i < list.count; i++) {
        int row = list.rows[i], at = next[circles[row]]++;
        out->x[at] = xyz.x[row], out->y[at] = xyz.y[row], out->z[at] = xyz.z[row];
    }
    out->count = list.count;
    return inner;
}

/* The outputs have room for all of `xyz`. Returns the close floor, or -1 if memory ran out. */
KERNEL ptrdiff_t open_columns(Xyz xyz, Frame frame, Openness rules, Xyz outputs[3])
{
    ptrdiff_t n = xyz.count, cells = (rules.side + 2) * rules.side + 2;
    float *floats = malloc((cells + 7 * n) * sizeof *floats + cells);
    if (!floats)
        return -1;
    int *ints = (int *)(floats + cells + 2 * n);
    Tables t = {floats,         (uint8_t *)(ints + 5 * n), ints, ints + n,
                floats + cells, floats + cells + n};
    for (ptrdiff_t cell = 0; cell < cells; cell++)
        t.lowest[cell] = INFINITY, t.states[cell] = 0;

    place(xyz, frame, rules, t);
    for (ptrdiff_t i = 0; i < n; i++)
        t.lowest[t.cells[i]] = smaller(t.heights[i], t.lowest[t.cells[i]]);

    List high = {ints + 2 * n, 0}, low = {ints + 3 * n, 0};
    float highest = frame.height[3] + rules.overhead;
    for (int i = 0; i < n; i++) {
        float lowest = t.lowest[t.cells[i]], rise = t.heights[i] - lowest;
        append(&high, i, (rise > t.flats[i]) & (rise < rules.reach));
        append(&low, i, (2 * rise <= t.flats[i]) & (lowest < highest));
    }
    for (int i = 0; i < high.count; i++)
        if (!(t.states[t.cells[high.rows[i]]] & STANDING))
            shut_around(t, t.cells[high.rows[i]], rules);

    List open = {high.rows, 0}, shut = {ints + 4 * n, 0}, floor = {low.rows, 0};
    for (int i = 0; i < low.count; i++) {
        int row = low.rows[i], cell = t.cells[row], state = t.states[cell] & ~STANDING;
        int is_bottom = t.heights[row] == t.lowest[cell];
        t.states[cell] |= is_bottom * TAKEN;
        append(&open, row, is_bottom & (state == 0));
        append(&shut, row, is_bottom & (state == SHUT));
        append(&floor, row, !(state & SHUT));
    }
    copy_outward(xyz, open, t.circles, &outputs[0]);
    copy_outward(xyz, shut, t.circles, &outputs[1]);
    int close = copy_outward(xyz, floor, t.circles, &outputs[2]);
    free(floats);
    return close;
}

typedef struct {
    float nearest_on[WEDGES], nearest_under[WEDGES];
} Wedges;

/* Weights are whole numbers, so that the order of their sum does not matter. */
INLINE float weight_at(float squared_range, float reach)
{
    float nearness = reach * reach / (reach * reach + squared_range);
    return larger(nearness * nearness, 0) * FULL_WEIGHT;
}

INLINE void weigh(Xyz xyz, int is_open, Frame frame, Weighing rules, Wedges *wedges, Weights *sums)
{
    for (ptrdiff_t first = 0; first < xyz.count; first += BLOCK) {
        ptrdiff_t size = block_size(first, xyz.count);
        int count = 0, core = 0, band = 0, shell = 0, on = 0, under = 0, along = 0, across = 0;
        int slots[BLOCK];
        float on_at[BLOCK], under_at[BLOCK];
        for (ptrdiff_t i = 0; i < size; i++) {
            float x = xyz.x[first + i], y = xyz.y[first + i], z = xyz.z[first + i];
            float u = apply(frame.along, x, y, z), v = apply(frame.across, x, y, z);
            float height = apply(frame.height, x, y, z), squared = u * u + v * v;
            float range = sqrtf(squared), limit = rules.band + rules.band_growth * range;
            float by_size = weight_at(squared, rules.size),
                  by_near = weight_at(squared, rules.near);
            int is_on = fabsf(height) < limit;
            count += is_on;
            core += (int)masked(by_size, fabsf(height) * rules.shell < limit);
            band += (int)masked(by_size, is_on);
            shell += (int)masked(by_size, fabsf(height) < limit * rules.shell);
            on += (int)masked(by_near, is_on);
            under += (int)masked(is_open ? by_near : by_size, height < -limit);
            along += (int)masked(smaller(larger(u / range, -1), 1) * by_near, is_on);
            across += (int)masked(smaller(larger(v / range, -1), 1) * by_near, is_on);
            slots[i] = slot_of(u, v, range, WEDGES / 4);
            on_at[i] = chosen(is_on & is_open, range, INFINITY);
            under_at[i] = chosen(height < -limit * rules.shell, range, INFINITY);
        }
        for (ptrdiff_t i = 0; i < size; i++) {
            float *nearest_on = &wedges->nearest_on[slots[i]];
            float *nearest_under = &wedges->nearest_under[slots[i]];
            *nearest_on = smaller(on_at[i], *nearest_on);
            *nearest_under = smaller(under_at[i], *nearest_under);
        }
        if (is_open) {
            sums->columns += count, sums->core += core, sums->band += band, sums->shell += shell;
            sums->on += on, sums->open_under += under, sums->along += along, sums->across += across;
        } else {
            sums->feet += count, sums->shut_under += under;
        }
    }
}

KERNEL Weights weigh_columns(Xyz open, Xyz shut, Frame frame, Weighing rules)
{
    Weights sums = {0};
    Wedges wedges;
    for (int wedge = 0; wedge < WEDGES; wedge++)
        wedges.nearest_on[wedge] = wedges.nearest_under[wedge] = INFINITY;
    weigh(open, true, frame, rules, &wedges, &sums);
    weigh(shut, false, frame, rules, &wedges, &sums);
    for (int wedge = 0; wedge < WEDGES; wedge++) {
        float on = wedges.nearest_on[wedge];
        sums.wedges += on < INFINITY;
        sums.undercut += (on < INFINITY) & (wedges.nearest_under[wedge] < on + rules.band);
    }
    return sums;
}
