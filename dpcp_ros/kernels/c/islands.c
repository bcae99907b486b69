/* How far above the ground a ground point may lie: as far as the terrain around it. */
#include "grid.h"

/* The bands that hold a point, from the inside out. */
typedef struct {
    int count, at[BANDS];
} Seen;

INLINE void carry(const float *restrict tops, float *restrict last)
{
    EACH_RAY(i)
        last[i] = chosen(tops[i] == tops[i], tops[i], last[i]);
}

/* Set each top to the gap's fill, or to the tops on both sides where those are higher. */
INLINE void bridge(Relief *restrict band, const float *restrict next, int reach)
{
    Circle circle;
    float *across = band_of(&circle);
    EACH_RAY(i)
        across[i] = larger(band->top[i], -INFINITY);
    filter(&circle, reach, false);
    filter(&circle, reach, true);
    EACH_RAY(i) {
        float filled = smaller(band->terrain[i], next[i]);
        band->top[i] = chosen(band->top[i] == band->top[i], filled, larger(across[i], filled));
    }
}

/* Fill the gaps along each ray with the lower of their two ends. */
INLINE void fill_gaps(Relief *restrict relief, const Seen *seen, Grid grid, Rules rules)
{
    _Alignas(64) float last[RAYS] = {0}, next[RAYS] = {0};
    for (int k = 0; k < seen->count; k++) {
        Relief *band = &relief[seen->at[k]];
        carry(band->top, last);
        EACH_RAY(i)
            band->terrain[i] = last[i];
    }
    for (int k = seen->count - 1; k >= 0; k--) {
        Relief *band = &relief[seen->at[k]];
        carry(band->top, next);
        int reach = rays_in(rules.sparse, middle_of(span_of(grid, seen->at[k])));
        bridge(band, next, reach < SLOTS ? reach : SLOTS);
    }
}

/* Start each band's terrain as its tops, widened by `reach` rays: one or none. */
INLINE void widen_tops(Relief *restrict band, int reach)
{
    Circle circle;
    float *tops = band_of(&circle);
    EACH_RAY(i)
        tops[i] = band->ground[i] + band->top[i];
    wrap(tops, 1);
    widen(tops - reach, tops, tops + reach, false, band->terrain);
    EACH_RAY(i)
        band->terrain[i] -= band->ground[i];
}

/* Keep of a band's tops what is long, across the rays or along them. */
INLINE void keep_long(Relief *relief, const Seen *seen, int k, Grid grid, Rules rules)
{
    Circle circle;
    Relief *restrict own = &relief[seen->at[k]];
    float *across = band_of(&circle), radius = middle_of(span_of(grid, seen->at[k]));
    EACH_RAY(i)
        across[i] = own->ground[i] + own->top[i];
    cut_narrow(&circle, rules.longest * (1 + radius / rules.doubling), radius);
    float end = radius + rules.longest;
    for (int j = k + 1; j < seen->count && grid.edges[seen->at[j - 1]] < end; j++) {
        const float *restrict outer = relief[seen->at[j]].terrain;
        EACH_RAY(i)
            own->terrain[i] = smaller(own->terrain[i], outer[i]);
    }
    EACH_RAY(i)
        own->terrain[i] = larger(larger(across[i] - own->ground[i], own->terrain[i]), 0);
}

/* Raise a band's terrain to its tops, where they adjoin terrain as high in the band `from`. */
INLINE void adjoin(Relief *restrict band, const Relief *restrict from, int reach)
{
    Circle circle;
    float *beside = band_of(&circle);
    EACH_RAY(i)
        beside[i] = from->terrain[i];
    filter(&circle, reach, false);
    EACH_RAY(i)
        band->terrain[i] = larger(band->terrain[i], smaller(band->top[i], beside[i]));
}

INLINE void lay_band(Spans spans, int band, float radius, Rules rules,
                     const Relief *restrict relief, Surface *restrict surface)
{
    _Alignas(64) float roughness[RAYS];
    float foot = rules.threshold * rules.margin;
    float least = foot * (1 + radius / rules.doubling);
    spread(spans.roughness + band / DEPTH * SECTORS, roughness);
    const float *restrict edges = spans.ahead[band].is_edge;
    EACH_RAY(i) {
        float mark = relief->mark[i], scatter = rules.scatter * roughness[i];
        float highest = larger(step_in(roughness[i], rules), rules.threshold);
        float margin = mark == TALL ? larger(foot, scatter) * rules.foot : larger(least, scatter);
        float ceiling = smaller(relief->terrain[i], highest) +
                        (mark == FLIGHT ? larger(highest, margin) : margin);

        surface[i] = (Surface){relief->ground[i], edges[i] > 0 ? -ceiling : ceiling};
    }
}

KERNEL void lay_ceilings(Spans spans, Grid grid, Rules rules, Relief *relief, Surface *surface)
{
    Seen seen = {0};
    int reaches[BANDS];
    for (int band = 0; band < BANDS; band++)
        if (!is_empty(spans, band))
            seen.at[seen.count++] = band;
    fill_gaps(relief, &seen, grid, rules);
    for (int k = 0; k < seen.count; k++) {
        int reach = rays_in(rules.joint, middle_of(span_of(grid, seen.at[k])));
        reaches[k] = reach < SLOTS / 2 ? reach : SLOTS / 2;
        widen_tops(&relief[seen.at[k]],
                   rays_in(2 * rules.joint, middle_of(span_of(grid, seen.at[k]))) > 0);
    }
    for (int k = 0; k < seen.count; k++) {
        keep_long(relief, &seen, k, grid, rules);
        if (k > 0)
            adjoin(&relief[seen.at[k]], &relief[seen.at[k - 1]], reaches[k]);
    }
    for (int k = seen.count - 1; k >= 0; k--) {
        int band = seen.at[k];
        if (k < seen.count - 1)
            adjoin(&relief[band], &relief[seen.at[k + 1]], reaches[k]);
        float radius = middle_of(span_of(grid, band));
        lay_band(spans, band, radius, rules, &relief[band], surface + band * RAYS);
    }
}
