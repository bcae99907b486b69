/* How far above the ground a ground point may lie: as far as the terrain around it. */
#include "circle.h"
#include "prefetch.h"

/* The bands that hold a point, from the inside out. */
typedef struct {
    int count, at[BANDS];
    float radius[BANDS];
} Used;

INLINE void carry(const Ticks *restrict tops, Ticks *restrict last)
{
    EACH_RAY(i)
        last[i] = (tops[i] & -(tops[i] != GAP)) | (last[i] & -(tops[i] == GAP));
}

/* Set each top to the gap's fill, or to the tops on both sides where those are higher. */
INLINE void bridge(Relief *restrict band, const Ticks *restrict next, int reach)
{
    Circle circle;
    Ticks *across = band_of(&circle);
    EACH_RAY(i)
        across[i] = band->top[i];
    filter(&circle, reach, false);
    filter(&circle, reach, true);
    EACH_RAY(i) {
        Ticks filled = lower(band->terrain[i], next[i]), bridged = higher(across[i], filled);
        band->top[i] = band->top[i] == GAP ? bridged : filled;
    }
}

/* Fill the gaps along each ray with the lower of their two ends. */
INLINE void fill_gaps(Relief *restrict relief, const Used *used, Rules rules)
{
    _Alignas(64) Ticks last[RAYS] = {0}, next[RAYS] = {0};
    for (int k = 0; k < used->count; k++) {
        Relief *band = &relief[used->at[k]];
        carry(band->top, last);
        EACH_RAY(i)
            band->terrain[i] = last[i];
    }
    for (int k = used->count - 1; k >= 0; k--) {
        Relief *band = &relief[used->at[k]];
        carry(band->top, next);
        int reach = rays_in(rules.sparse, used->radius[k]);
        bridge(band, next, reach < SLOTS ? reach : SLOTS);
    }
}

/* Start each band's terrain as its tops, widened by `reach` rays: one or none. */
INLINE void widen_tops(Relief *restrict band, int reach)
{
    Circle circle;
    Ticks *tops = band_of(&circle);
    EACH_RAY(i)
        tops[i] = band->ground[i] + band->top[i];
    wrap(tops, 1);
    widen(tops - reach, tops, tops + reach, false, band->terrain);
    EACH_RAY(i)
        band->terrain[i] -= band->ground[i];
}

/* Keep of a band's tops what is long, across the rays or along them. */
INLINE void keep_long(Relief *relief, const Used *used, int k, Grid grid, Rules rules)
{
    Circle circle;
    Relief *restrict own = &relief[used->at[k]];
    Ticks *across = band_of(&circle);
    float radius = used->radius[k], end = radius + rules.deepest;
    EACH_RAY(i)
        across[i] = own->ground[i] + own->top[i];
    cut_narrow(&circle, rules.longest * (1 + radius / rules.doubling), radius);
    _Alignas(64) Ticks along[RAYS];
    bool has_room = grid.edges[used->at[used->count - 1]] >= end;
    EACH_RAY(i)
        along[i] = own->terrain[i] & -has_room;
    for (int j = k + 1; j < used->count && grid.edges[used->at[j - 1]] < end; j++)
        EACH_RAY(i)
            along[i] = lower(along[i], relief[used->at[j]].terrain[i]);
    EACH_RAY(i)
        own->terrain[i] = higher(higher(across[i] - own->ground[i], along[i]), 0);
}

/* Raise a band's terrain to its tops, where they adjoin terrain as high in the band `from`. */
INLINE void adjoin(Relief *restrict band, const Relief *restrict from, float radius, Rules rules)
{
    Circle circle;
    Ticks *beside = band_of(&circle);
    Ticks ripple = rise_of(rules.ripple * rules.threshold);
    int reach = rays_in(rules.joint, radius);
    EACH_RAY(i)
        beside[i] = from->terrain[i];
    filter(&circle, reach < SLOTS / 2 ? reach : SLOTS / 2, false);
    EACH_RAY(i)
        band->terrain[i] = higher(band->terrain[i], lower(band->top[i], beside[i] + ripple));
}

/* What the roughness of a ring's cells allows. */
typedef struct {
    _Alignas(64) Ticks highest[RAYS], scatter[RAYS];
} Allowance;

INLINE void allow(const float *restrict roughness, Rules rules, Allowance *restrict allowance)
{
    Ticks highest[SECTORS], scatter[SECTORS];
    for (int i = 0; i < SECTORS; i++) {
        highest[i] = rise_of(larger(step_in(roughness[i], rules), rules.threshold));
        scatter[i] = rise_of(rules.scatter * roughness[i]);
    }
    SPREAD(highest, allowance->highest);
    SPREAD(scatter, allowance->scatter);
}

INLINE void lay_band(const Relief *restrict band, const Allowance *restrict allowance, float radius,
                     Rules rules, Surface *restrict surface)
{
    Circle circle;
    Ticks *levels = band_of(&circle), step = rise_of(rules.step), kerb = rise_of(rules.kerb);
    Ticks foot = rise_of(rules.threshold * rules.margin), slack = rise_of(rules.slack * radius);
    Ticks least = rise_of(rules.threshold * rules.margin * (1 + radius / rules.doubling));
    EACH_RAY(i) {
        Ticks level = band->ground[i] + lower(band->terrain[i], step);
        levels[i] = band->mark[i] % BRINK == TALL ? -HIGHEST : level;
    }
    wrap(levels, 1);
    EACH_RAY(i) {
        Ticks mark = band->mark[i] & (BRINK - 1), ground = band->ground[i];
        Ticks highest = allowance->highest[i];
        Ticks beside = higher(higher(levels[i - 1], levels[i + 1]), ground) - ground - slack;
        Ticks terrain = higher(lower(beside, kerb), lower(band->terrain[i], highest));
        Ticks plain = mark == TALL ? foot : least, rough = higher(plain, allowance->scatter[i]);
        Ticks margin = band->top[i] > (Ticks)(terrain + rough) ? plain : rough;
        Ticks ceiling = terrain + higher(margin, mark == FLIGHT ? highest : 1);
        surface[i] = (Surface){ground, band->mark[i] >= BRINK ? -ceiling : ceiling};
    }
}

KERNEL void lay_ceilings(Spans spans, Grid grid, Rules rules, Relief *relief, Surface *surface)
{
    Used used = {0};
    for (int band = 0; band < BANDS; band++)
        if (spans.is_used[band]) {
            used.radius[used.count] = middle_of(span_of(grid, band));
            used.at[used.count++] = band;
        }
    fill_gaps(relief, &used, rules);
    for (int k = 0; k < used.count; k++)
        widen_tops(&relief[used.at[k]], rays_in(rules.sparse, used.radius[k]) > 0);
    for (int k = 0; k < used.count; k++) {
        PREFETCH(surface, used.at[k] * RAYS, RAYS);
        keep_long(relief, &used, k, grid, rules);
        if (k > 0)
            adjoin(&relief[used.at[k]], &relief[used.at[k - 1]], used.radius[k], rules);
    }
    Allowance allowance;
    for (int k = used.count - 1, ring = RINGS; k >= 0; k--) {
        int band = used.at[k];
        if (k < used.count - 1)
            adjoin(&relief[band], &relief[used.at[k + 1]], used.radius[k], rules);
        if (ring != band / DEPTH) {
            ring = band / DEPTH;
            allow(spans.roughness + ring * SECTORS, rules, &allowance);
        }
        lay_band(&relief[band], &allowance, used.radius[k], rules, surface + band * RAYS);
    }
}
