/* The walk outward: which columns the vehicle can reach, and the ground under every column. */
#include "cells.h"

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
    const float *restrict middles, *restrict steps;
    const Extent *restrict extents;
    const Ahead *ahead;
    Span span;
} Band;

INLINE void draw_lines(const Cells *restrict planes, const Directions *restrict directions,
                       Lines *restrict lines)
{
    _Alignas(64) float slope_x[RAYS], slope_y[RAYS];
    spread(planes->x, lines->x), spread(planes->y, lines->y), spread(planes->z, lines->z);
    spread(planes->slope_x, slope_x), spread(planes->slope_y, slope_y);
    EACH_RAY(i) {
        lines->offset[i] = lines->z[i] - slope_x[i] * lines->x[i] - slope_y[i] * lines->y[i];
        lines->slope[i] = slope_x[i] * directions->x[i] + slope_y[i] * directions->y[i];
    }
}

/* Fill each column's base, and the height in the band's middle of what is wide. */
INLINE void find_bases(Band band, Rules rules, const Lines *restrict lines,
                       const Trail *restrict trail, float *restrict bases, int *restrict is_echo,
                       Circle *restrict circle)
{
    float *wide = band_of(circle), radius = middle_of(band.span);
    EACH_RAY(i) {
        float expected = lines->offset[i] + lines->slope[i] * radius;
        float middle = band.middles[i], low = band.extents[i].bottom;
        float base = bases[i] = fabsf(middle - expected) < fabsf(low - expected) ? middle : low;
        float own = base - lines->slope[i] * (range_in(band.span, base) - radius);
        float next = band.ahead->height[i], ahead = band.ahead->range[i] - radius;
        float last = trail->height[i], behind = radius - trail->range[i];
        float carried = last + lines->slope[i] * behind;
        float between = last + (next - last) * (behind / (behind + ahead));
        float open = chosen(ahead < INFINITY, between, carried);
        float hidden = next - lines->slope[i] * ahead;
        float guess = chosen((trail->crest[i] == INFINITY) & (ahead > rules.stride), open, hidden);
        wide[i] = smaller(chosen(middle < INFINITY, own, guess), INFINITY);
    }
    wrap(wide, 1);
    EACH_RAY(i) {
        float apart = larger(fabsf(wide[i] - wide[i - 1]), fabsf(wide[i] - wide[i + 1]));
        float sunk = lines->offset[i] + lines->slope[i] * radius - wide[i];
        is_echo[i] = (apart > rules.step) & (sunk > rules.step);
    }
    EACH_RAY(i) /* A reflection must not make the ground beside it look narrow. */
        wide[i] = is_echo[i] ? INFINITY : wide[i];
    cut_narrow(circle, rules.widest, radius);
}

INLINE void choose_seeds(Band band, const Directions *restrict directions, Rules rules,
                         const Lines *restrict lines, Trail *restrict trail, float *restrict rises,
                         float *restrict ranges, float *restrict marks)
{
    _Alignas(64) float bases[RAYS];
    _Alignas(64) int is_echo[RAYS];
    Circle circle;
    find_bases(band, rules, lines, trail, bases, is_echo, &circle);
    const float *wide = band_of(&circle), radius = middle_of(band.span);
    EACH_RAY(i) {
        float base = bases[i], top = -band.extents[i].minus_top, slope = lines->slope[i];
        float range = ranges[i] = range_in(band.span, base), top_range = range_in(band.span, top);
        float expected = lines->offset[i] + slope * range, rise = base - expected;
        float last = trail->height[i], crest = trail->crest[i];
        float gap = larger(range - trail->range[i], 0);
        int is_seen = band.middles[i] < INFINITY, is_near = gap < rules.stride;

        float foot = smaller(is_near ? larger(last, expected) : expected, base);
        float steep = larger(rules.noise, rules.slope * fabsf(top_range - range));
        int is_face = is_seen & (top - foot > band.steps[i]) & (top - base > steep);
        int is_shelf = base > crest - rules.step;

        float next_range = band.ahead->range[i];
        float onward = (band.ahead->height[i] - top) / (next_range - top_range);
        int goes_on = (onward < rules.slope) & (next_range - range < rules.stride);
        float climb = larger(larger(masked(onward, goes_on), slope), 0);
        float most = smaller(rules.step + climb * gap, rules.rise + larger(slope, 0) * gap);
        int is_climbed = is_near & !is_shelf & (base - last <= most) &
                         (last - base < rules.step + rules.grade * gap);

        float dx = range * directions->x[i] - lines->x[i];
        float dy = range * directions->y[i] - lines->y[i], distance = sqrtf(dx * dx + dy * dy);
        float grade = smaller(larger(smaller(onward, rules.grade), rules.bend), rules.grade);
        float up = rules.step + masked(grade * smaller(distance, gap), !is_shelf);
        float down = larger(rules.rise + rules.grade * distance, 2 * rules.sight * distance);
        int is_expected = (base - larger(expected, lines->z[i]) < smaller(up, rules.rise)) &
                          (smaller(expected, lines->z[i]) - base < down);

        int is_seed = is_seen & !is_face & !is_echo[i] & (is_climbed | is_expected);
        int is_flight =
            is_seed & is_climbed & (larger(band.ahead->summit[i], base) - expected > rules.rise);
        float widely = larger(wide[i] - (lines->offset[i] + slope * radius), 0);
        rises[i] = is_seed ? (is_flight ? rise : smaller(rise, widely)) : INFINITY;
        marks[i] = is_face | (is_shelf & !is_seed) ? TALL : is_flight ? FLIGHT : LOW;

        float higher = crest < INFINITY ? larger(crest, top) : top;
        trail->crest[i] = is_face ? higher : is_seed ? INFINITY : crest;
        trail->height[i] = is_seed ? smaller(top, base + rules.step) : last;
        trail->range[i] = is_seed ? range : trail->range[i];
    }
}

INLINE void lay_ground(Band band, Rules rules, const Lines *restrict lines, Relief *restrict relief)
{
    _Alignas(64) float tops[RAYS];
    float radius = middle_of(band.span);
    EACH_RAY(i) {
        float top = -band.extents[i].minus_top, own = range_in(band.span, top);
        int is_seen = band.middles[i] < INFINITY;
        relief->ground[i] = lines->offset[i] + lines->slope[i] * chosen(is_seen, own, radius);
        tops[i] = chosen(is_seen, top - relief->ground[i], NAN);
    }
    EACH_RAY(i) {
        float top = tops[i], mark = relief->mark[i];
        int is_low = (top <= larger(band.steps[i], rules.threshold)) & (mark != TALL);
        relief->top[i] = masked(top, is_low | (band.middles[i] == INFINITY));
        relief->mark[i] = masked(mark, is_low | (mark == FLIGHT));
    }
}

/* Keep the edges where the ground falls below its own slope, and as far in the next rays. */
INLINE void confirm_edges(const Lines *restrict lines, Rules rules, Ahead *restrict ahead)
{
    Circle circle;
    float *next = band_of(&circle);
    EACH_RAY(i)
        next[i] = ahead->height[i];
    wrap(next, 1);
    EACH_RAY(i) {
        float fall = lines->offset[i] + lines->slope[i] * ahead->range[i] - next[i];
        float apart = larger(fabsf(next[i] - next[i - 1]), fabsf(next[i] - next[i + 1]));
        ahead->is_edge[i] = masked(ahead->is_edge[i], (fall > rules.step) & (apart < rules.step));
    }
}

KERNEL void walk_rings(Spans spans, Grid grid, Rules rules, Descent descent, Relief *relief,
                       Cells *cells)
{
    Cells planes = {0};
    Trail trail = {0};
    EACH_LANE(i) {
        planes.x[i] = grid.directions->x[i * SLOTS + SLOTS / 2] * rules.lever;
        planes.y[i] = grid.directions->y[i * SLOTS + SLOTS / 2] * rules.lever;
    }
    EACH_RAY(i)
        trail.range[i] = rules.lever, trail.crest[i] = INFINITY;
    for (int ring = 0, first = 0; ring < RINGS; ring++, first += DEPTH) {
        _Alignas(64) float steps[RAYS];
        Band bands[DEPTH];
        int at[DEPTH], count = 0;
        for (int band = first; band < first + DEPTH; band++)
            if (!is_empty(spans, band)) {
                bands[count] =
                    (Band){spans.middles + band * RAYS, steps, spans.extents + band * RAYS,
                           &spans.ahead[band], span_of(grid, band)};
                at[count++] = band;
            }
        if (!count)
            continue;
        spread(spans.roughness + ring * SECTORS, steps);
        EACH_RAY(i)
            steps[i] = step_in(steps[i], rules);

        Lines lines;
        Seeds seeds;
        take_nearest(&planes, grid.directions, grid.edges[first + DEPTH / 2]);
        draw_lines(&planes, grid.directions, &lines);
        for (int k = 0; k < count; k++)
            choose_seeds(bands[k], grid.directions, rules, &lines, &trail, seeds.rise[k],
                         seeds.range[k], relief[at[k]].mark);
        float lift = (grid.edges[first + DEPTH] - grid.edges[first]) * rules.lift;
        fit_cells(&seeds, count, grid.directions, &planes, lift, rules, descent);
        cells[ring] = planes;
        draw_lines(&planes, grid.directions, &lines);
        for (int k = 0; k < count; k++) {
            lay_ground(bands[k], rules, &lines, &relief[at[k]]);
            confirm_edges(&lines, rules, &spans.ahead[at[k]]);
        }
    }
}
