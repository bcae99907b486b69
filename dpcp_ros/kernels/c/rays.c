/* What lies ahead of each column along its ray. */
#include "grid.h"

/* The next return on each ray, from the outside in. */
typedef struct {
    _Alignas(64) float height[RAYS], range[RAYS], slope[RAYS], summit[RAYS], trend[RAYS];
} Next;

INLINE void look_from(Span span, Rules rules, Heights *restrict own, Ahead *restrict ahead,
                      Next *restrict next)
{
    EACH_RAY(i) {
        float low = own->bottom[i], top = own->top[i];
        float low_range = range_in(span, low), top_range = range_in(span, top);
        float height = next->height[i], range = next->range[i], slope = next->slope[i];
        float gap = range - top_range, rise = height - top, beyond = next->summit[i];
        int is_seen = low < larger(height, rules.slope / 2 * low_range) + rules.reach;

        float fall = low - (height - smaller(slope, 0) * gap);
        int is_edge = (fall > larger(rules.step, rules.sight * gap)) & (fabsf(slope) < rules.slope);
        int goes_on = (gap < rules.stride) & (fabsf(rise) <= rules.step);
        int is_wall = top - low > larger(rules.step, rules.slope * fabsf(top_range - low_range));
        float summit = goes_on ? larger(beyond - rules.grade * gap, top) : top;
        int is_road = (gap < INFINITY) & (fabsf(rise) <= rules.step + rules.sight * gap) & !is_wall;
        float way = range - low_range, gain = smaller(height - low, rules.steepest * way);
        float trend =
            masked((next->trend[i] * rules.stride + gain) / (rules.stride + way), is_road);

        own->middle[i] = chosen(is_seen, own->middle[i], INFINITY);
        own->is_edge[i] = masked(1, is_edge & is_seen & !is_wall);
        ahead->height[i] = height, ahead->range[i] = range;
        ahead->summit[i] = next->summit[i] = chosen(is_seen, is_wall ? -INFINITY : summit, beyond);
        ahead->trend[i] = next->trend[i] = chosen(is_seen, trend, next->trend[i]);
        next->slope[i] = chosen(is_seen, masked(rise / gap, gap < INFINITY), slope);
        next->height[i] = chosen(is_seen, low, height);
        next->range[i] = chosen(is_seen, low_range, range);
    }
}

KERNEL void look_ahead(Spans spans, Grid grid, Rules rules)
{
    Next next = {0};
    EACH_RAY(i)
        next.height[i] = next.range[i] = INFINITY, next.summit[i] = -INFINITY;
    for (int band = BANDS - 1; band >= 0; band--)
        if (spans.is_used[band])
            look_from(span_of(grid, band), rules, &spans.heights[band], &spans.ahead[band], &next);
}
