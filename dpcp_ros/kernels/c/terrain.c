/* The walk outward: which columns the vehicle can reach, and the ground under every column. */
#include "cells.h"
#include "circle.h"

/* Each cell's plane along each of its rays: the height at a range is offset + slope x range. */
typedef struct {
    _Alignas(64) float offset[RAYS], slope[RAYS], x[RAYS], y[RAYS], z[RAYS];
} Lines;

/* The last ground on each ray, and the top of the faces since then. */
typedef struct {
    _Alignas(64) float range[RAYS], height[RAYS], crest[RAYS];
} Trail;

/* One band's inputs. */
typedef struct {
    const Heights *restrict own;
    const Ahead *restrict ahead;
    const float *restrict steps;
    Span span;
} Band;

/* The height in each column that may be ground, and how far what is wide rises over the plane. */
typedef struct {
    _Alignas(64) float height[RAYS], widely[RAYS];
} Bases;

INLINE void draw_lines(const Cells *restrict planes, const Directions *restrict directions,
                       Lines *restrict lines)
{
    _Alignas(64) float offset[SECTORS], slope_x[RAYS], slope_y[RAYS];
    EACH_LANE(i)
        offset[i] =
            planes->z[i] - planes->slope_x[i] * planes->x[i] - planes->slope_y[i] * planes->y[i];
    SPREAD(offset, lines->offset);
    SPREAD(planes->slope_x, slope_x);
    SPREAD(planes->slope_y, slope_y);
    EACH_RAY(i)
        lines->slope[i] = slope_x[i] * directions->x[i] + slope_y[i] * directions->y[i];
}

/* A reflection's `widely` is NaN. */
INLINE void find_bases(Band band, Rules rules, const Lines *restrict lines,
                       const Trail *restrict trail, Bases *restrict bases, float *restrict ranges)
{
    _Alignas(64) float expected[RAYS], profile[RAYS], apart[RAYS];
    float radius = middle_of(band.span);
    EACH_RAY(i) {
        float slope = lines->slope[i], plane = expected[i] = lines->offset[i] + slope * radius;
        float middle = band.own->middle[i], low = band.own->bottom[i];
        float base = bases->height[i] = fabsf(middle - plane) < fabsf(low - plane) ? middle : low;
        float own = base - slope * ((ranges[i] = range_in(band.span, base)) - radius);
        float next = band.ahead->height[i], ahead = band.ahead->range[i] - radius;
        float last = trail->height[i], behind = radius - trail->range[i];
        float open =
            last + behind * chosen(ahead < INFINITY, (next - last) / (behind + ahead), slope);
        float hidden = next - slope * ahead;
        float guess = chosen((trail->crest[i] == INFINITY) & (ahead > rules.stride), open, hidden);
        profile[i] = smaller(chosen(middle < INFINITY, own, guess), INFINITY);
    }
    measure_apart(profile, apart);
    Circle circle;
    Ticks *wide = band_of(&circle);
    EACH_RAY(i) { /* A reflection must not make the ground beside it look narrow. */
        int is_echo = (apart[i] > rules.step) & (expected[i] - profile[i] > rules.step);
        wide[i] = level_of(chosen(is_echo, INFINITY, profile[i]));
        expected[i] = chosen(is_echo, NAN, expected[i]);
    }
    cut_narrow(&circle, rules.widest, radius);
    EACH_RAY(i)
        bases->widely[i] = larger(0, (float)wide[i] / TICKS - expected[i]);
}

INLINE void choose_seeds(Band band, const Directions *restrict directions, Rules rules,
                         const Lines *restrict lines, Trail *restrict trail, float *restrict rises,
                         float *restrict ranges, int *restrict marks)
{
    Bases bases;
    find_bases(band, rules, lines, trail, &bases, ranges);
    EACH_RAY(i) {
        float base = bases.height[i], top = band.own->top[i], slope = lines->slope[i];
        float range = ranges[i], top_range = range_in(band.span, top), widely = bases.widely[i];
        float expected = lines->offset[i] + slope * range, rise = base - expected;
        float last = trail->height[i], last_range = trail->range[i], crest = trail->crest[i];
        float gap = larger(range - last_range, 0);
        int is_seen = band.own->middle[i] < INFINITY, is_near = gap < rules.stride;

        float foot = smaller(is_near ? larger(last, expected) : expected, base);
        float steep = larger(rules.noise,
                             rules.slope * (fabsf(top_range - range) + band.span.width / PLACES));
        int is_face = is_seen & (top - foot > band.steps[i]) & (top - base > steep);
        int is_shelf = base > crest - rules.step;

        float next_range = band.ahead->range[i], summit = band.ahead->summit[i];
        float next_rise = band.ahead->height[i] - top,
              onward = next_rise / (next_range - top_range);
        int is_followed = next_range - range < rules.stride;
        int goes_on = is_followed & (onward < rules.slope);
        int is_walled = is_followed & !goes_on & (next_rise > rules.step);
        float uphill = larger(slope, 0);
        float climb = larger(masked(onward, goes_on & (next_rise < rules.rise)), uphill);
        float most = smaller(rules.step + climb * gap, rules.rise + uphill * gap);
        int is_climbed = is_near & !is_shelf & (base - last <= most) &
                         (last - base < rules.step + rules.grade * gap);
        float trend = rules.unseen * (band.ahead->trend[i] - rules.bend);
        is_climbed |= (crest == INFINITY) & (last_range <= rules.lever) & (base > last) &
                      (base - last <= rules.step + trend * gap);

        float dx = range * directions->x[i] - lines->x[i];
        float dy = range * directions->y[i] - lines->y[i], distance = sqrtf(dx * dx + dy * dy);
        float grade = larger(smaller(masked(onward, !is_walled), rules.grade), rules.bend);
        float up = rules.step + masked(grade * smaller(distance, gap), !is_shelf);
        float down = larger(rules.rise + rules.grade * distance, rules.steepest * distance);
        float known = chosen(is_shelf, lines->z[i], larger(expected, lines->z[i]));
        int is_expected = (base - known < smaller(up, rules.rise)) &
                          (smaller(expected, lines->z[i]) - base < down);

        int is_seed = is_seen & !is_face & (widely == widely) & (is_climbed | is_expected);
        int is_flight = is_seed & is_climbed & (larger(summit, base) - expected > rules.rise);
        float lift = masked(is_flight ? rise : widely, !is_walled);
        rises[i] = chosen(is_seed, smaller(rise, lift), INFINITY);
        marks[i] = !(is_face | (is_shelf & !is_seed)) + is_flight;

        float higher = crest < INFINITY ? larger(crest, top) : top;
        trail->crest[i] = chosen(is_face, higher, chosen(is_seed, INFINITY, crest));
        trail->height[i] = chosen(is_seed, smaller(top, base + rules.step), last);
        trail->range[i] = chosen(is_seed, range, last_range);
    }
}

INLINE void lay_ground(Band band, Rules rules, const Lines *restrict lines,
                       const int *restrict marks, Relief *restrict relief)
{
    _Alignas(64) float apart[RAYS];
    measure_apart(band.ahead->height, apart);
    float radius = middle_of(band.span);
    EACH_RAY(i) {
        float offset = lines->offset[i], slope = lines->slope[i], top = band.own->top[i];
        int is_seen = band.own->middle[i] < INFINITY, mark = marks[i];
        float ground = offset + slope * chosen(is_seen, range_in(band.span, top), radius);
        int is_low = (top - ground <= larger(band.steps[i], rules.threshold)) & (mark != TALL);
        float fall = offset + slope * band.ahead->range[i] - band.ahead->height[i];
        int is_brink = (band.own->is_edge[i] > 0) & (fall > rules.step) & (apart[i] < rules.step);
        int height = rise_of(masked(top - ground, is_low));
        relief->ground[i] = level_of(ground);
        relief->top[i] = (height & -is_seen) | (GAP & (is_seen - 1));
        relief->mark[i] = (mark & -((is_low & is_seen) | (mark == FLIGHT))) + BRINK * is_brink;
    }
}

KERNEL void walk_rings(Spans spans, Grid grid, Rules rules, Descent descent, Relief *relief,
                       Cells *cells, Start start)
{
    Cells planes = {0};
    Trail trail;
    EACH_LANE(i) {
        planes.x[i] = grid.directions->x[i * SLOTS + SLOTS / 2] * rules.lever;
        planes.y[i] = grid.directions->y[i * SLOTS + SLOTS / 2] * rules.lever;
        planes.z[i] = start.z + start.slope_x * planes.x[i] + start.slope_y * planes.y[i];
        planes.slope_x[i] = start.slope_x, planes.slope_y[i] = start.slope_y;
    }
    SPREAD(planes.z, trail.height);
    EACH_RAY(i)
        trail.range[i] = rules.lever, trail.crest[i] = INFINITY;
    for (int ring = 0, first = 0; ring < RINGS; ring++, first += DEPTH) {
        _Alignas(64) float by_cell[SECTORS], steps[RAYS];
        _Alignas(64) int marks[DEPTH][RAYS];
        Band bands[DEPTH];
        int at[DEPTH], count = 0;
        for (int band = first; band < first + DEPTH; band++)
            if (spans.is_used[band]) {
                bands[count] =
                    (Band){&spans.heights[band], &spans.ahead[band], steps, span_of(grid, band)};
                at[count++] = band;
            }
        if (!count)
            continue;
        EACH_LANE(i)
            by_cell[i] = step_in(spans.roughness[ring * SECTORS + i], rules);
        SPREAD(by_cell, steps);

        Lines lines;
        Seeds seeds;
        take_nearest(&planes, grid.directions, grid.edges[first + DEPTH / 2]);
        draw_lines(&planes, grid.directions, &lines);
        SPREAD(planes.x, lines.x);
        SPREAD(planes.y, lines.y);
        SPREAD(planes.z, lines.z);
        for (int k = 0; k < count; k++)
            choose_seeds(bands[k], grid.directions, rules, &lines, &trail, seeds.rise[k],
                         seeds.range[k], marks[k]);
        float lift = (grid.edges[first + DEPTH] - grid.edges[first]) * rules.lift;
        fit_cells(&seeds, count, grid.directions, &planes, lift, rules, descent);
        cells[ring] = planes;
        draw_lines(&planes, grid.directions, &lines);
        for (int k = 0; k < count; k++)
            lay_ground(bands[k], rules, &lines, marks[k], &relief[at[k]]);
    }
}
