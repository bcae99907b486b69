/* What lies ahead of each column along its ray, and how rough each cell is. */
#include "grid.h"

/* The next return on each ray, from the outside in. */
typedef struct {
    _Alignas(64) float height[RAYS], range[RAYS], slope[RAYS], summit[RAYS];
} Next;

INLINE void look_from(Grid grid, int band, Rules rules, const Extent *restrict extents,
                      float *restrict middles, Ahead *restrict ahead, Next *restrict next)
{
    Span span = span_of(grid, band);
    EACH_RAY(i) {
        float low = extents[i].bottom, top = -extents[i].minus_top;
        float low_range = range_in(span, low), top_range = range_in(span, top);
        float height = next->height[i], range = next->range[i], slope = next->slope[i];
        float gap = range - top_range, rise = height - top;
        int is_seen = low < larger(height, rules.slope / 2 * low_range) + rules.reach;

        float fall = low - (height - smaller(slope, 0) * gap);
        int is_edge = (fall > larger(rules.step, rules.sight * gap)) & (fabsf(slope) < rules.slope);
        int goes_on = (gap < rules.stride) & (fabsf(rise) <= rules.step);
        int is_wall = top - low > larger(rules.step, rules.slope * fabsf(top_range - low_range));
        float summit = goes_on ? larger(next->summit[i] - rules.grade * gap, top) : top;
        summit = is_seen ? (is_wall ? -INFINITY : summit) : next->summit[i];

        middles[i] = is_seen ? middles[i] : INFINITY;
        ahead->height[i] = height, ahead->range[i] = range;
        ahead->summit[i] = next->summit[i] = summit;
        ahead->is_edge[i] = is_edge & is_seen & !is_wall;
        next->slope[i] = is_seen ? masked(rise / gap, gap < INFINITY) : slope;
        next->height[i] = is_seen ? low : height;
        next->range[i] = is_seen ? low_range : range;
    }
}

KERNEL void look_ahead(Spans spans, Grid grid, Rules rules)
{
    Next next;
    EACH_RAY(i)
        next.height[i] = next.range[i] = INFINITY, next.slope[i] = 0, next.summit[i] = -INFINITY;
    for (int band = BANDS - 1; band >= 0; band--)
        if (!is_empty(spans, band))
            look_from(grid, band, rules, spans.extents + band * RAYS, spans.middles + band * RAYS,
                      &spans.ahead[band], &next);
}

INLINE void measure_ring(Spans spans, int ring, Rules rules, float *restrict roughness)
{
    _Alignas(64) float sums[RAYS] = {0}, counts[RAYS] = {0};
    for (int band = ring * DEPTH; band < (ring + 1) * DEPTH; band++) {
        if (is_empty(spans, band))
            continue;
        const Extent *restrict extents = spans.extents + band * RAYS;
        Circle circle;
        float *tops = band_of(&circle);
        EACH_RAY(i) {
            float top = -extents[i].minus_top;
            tops[i] = top - extents[i].bottom < rules.tuft ? top : NAN;
        }
        wrap(tops, 1);
        EACH_RAY(i) {
            float left = fabsf(tops[i] - tops[i - 1]), right = fabsf(tops[i] - tops[i + 1]);
            int is_counted = (left < rules.tuft) & (right < rules.tuft);
            sums[i] += masked(smaller(left, right), is_counted);
            counts[i] += is_counted;
        }
    }
    for (int sector = 0; sector < SECTORS; sector++) {
        float sum = 0, count = 0;
        for (int i = sector * SLOTS; i < (sector + 1) * SLOTS; i++)
            sum += sums[i], count += counts[i];
        roughness[sector] = sum / (count + rules.doubt);
    }
}

/* The roughness of every cell, with a smooth ring inside and outside. */
typedef float ByCell[RINGS + 2][SECTORS];

/* Raise `most` to the roughness that all cells of a row have, for the best row through each cell.
 * A row runs across the rays or along them, and is `more` cells longer than one. */
INLINE void along_rows(ByCell own, int ring, int more, bool across, float *restrict most)
{
    float twice[2 * SECTORS];
    memcpy(twice, own[ring + 1], sizeof *own), memcpy(twice + SECTORS, own[ring + 1], sizeof *own);
    for (int start = -more; start <= 0; start++) {
        float least[SECTORS];
        memcpy(least, twice, sizeof least);
        for (int step = start; step <= start + more; step++) {
            int row = ring + step < 0 || ring + step >= RINGS ? 0 : ring + step + 1;
            const float *other = across ? twice + (step + SECTORS) % SECTORS : own[row];
            for (int i = 0; i < SECTORS; i++)
                least[i] = smaller(least[i], other[i]);
        }
        for (int i = 0; i < SECTORS; i++)
            most[i] = larger(most[i], least[i]);
    }
}

INLINE int cells_in(float metres, float cell)
{
    return (int)smaller(metres / cell, SECTORS / 4) + 1;
}

KERNEL void measure_roughness(Spans spans, Grid grid, Rules rules)
{
    ByCell own = {0};
    for (int ring = 0; ring < RINGS; ring++)
        measure_ring(spans, ring, rules, own[ring + 1]);
    for (int ring = 0; ring < RINGS; ring++) {
        const float *edges = grid.edges + ring * DEPTH;
        float width = edges[DEPTH / 2] * (SLOTS / RAYS_PER_RADIAN), depth = edges[DEPTH] - edges[0];
        float field[SECTORS] = {0}, across[SECTORS] = {0}, along[SECTORS] = {0};
        along_rows(own, ring, cells_in(rules.field, width), true, field);
        along_rows(own, ring, cells_in(rules.field, depth), false, field);
        along_rows(own, ring, 1, true, across);
        along_rows(own, ring, 1, false, along);
        for (int i = 0; i < SECTORS; i++) {
            float around = smaller(field[i], smaller(across[i], along[i]));
            spans.roughness[ring * SECTORS + i] =
                smaller(own[ring + 1][i], around * rules.patchiness);
        }
    }
}
