/* The terrain's kernels and their records. ../types/terrain.py explains the records. */
#ifndef DPCP_TERRAIN_H
#define DPCP_TERRAIN_H

#include "kernels.h"

enum {
    SECTORS = 48,
    SLOTS = 8,
    RAYS = SECTORS * SLOTS,
    RINGS = 28,
    DEPTH = 4,
    BANDS = RINGS * DEPTH,
    COLUMNS = BANDS * RAYS,
    PLACES = 16,
    SLAB = 1 << 20,
    /* A table by column has an entry for every uint16, so that no index can lie outside it. */
    TABLE = UINT16_MAX + 1,
    TICKS = 1024,
    HIGHEST = 30 * TICKS,
    TALLEST = 8 * TICKS,
};

typedef int16_t Ticks;

typedef struct {
    float middle[RAYS], bottom[RAYS], top[RAYS], is_edge[RAYS];
} Heights;

typedef struct {
    float height[RAYS], range[RAYS], summit[RAYS], trend[RAYS];
} Ahead;

typedef struct {
    Heights *heights;
    uint8_t *is_used;
    Ahead *ahead;
    float *roughness;
} Spans;

typedef struct {
    Ticks ground[RAYS], top[RAYS], mark[RAYS], terrain[RAYS];
} Relief;

typedef struct {
    Ticks ground, ceiling;
} Surface;

typedef struct {
    float x[RAYS], y[RAYS];
} Directions;

typedef struct {
    const float *edges;
    const Directions *directions;
} Grid;

typedef struct {
    float step, slope, threshold;
    float reach, grade, rise, stride, noise, lever, lift, widest, longest, joint, margin, doubling;
    float tuft, doubt, patchiness, smooth, grass, scatter, sight, steepest, unseen, bend, sparse,
        weeds, field;
    float deepest, slack, kerb, ripple;
} Rules;

typedef struct {
    float z, slope_x, slope_y;
} Start;

/* One ring's planes. */
typedef struct {
    float x[SECTORS], y[SECTORS], z[SECTORS], slope_x[SECTORS], slope_y[SECTORS], accepted[SECTORS];
} Cells;

/* rays.c */
void look_ahead(Spans spans, Grid grid, Rules rules);

/* roughness.c */
void measure_roughness(Spans spans, Grid grid, Rules rules);

/* terrain.c */
void walk_rings(Spans spans, Grid grid, Rules rules, Descent descent, Relief *relief, Cells *cells,
                Start start);

/* islands.c */
void lay_ceilings(Spans spans, Grid grid, Rules rules, Relief *relief, Surface *surface);

/* labels.c */
void label_columns(const uint16_t *columns, ptrdiff_t count, const Surface *surface, float depth,
                   float clearance, float *heights, uint8_t *inliers, uint8_t *kinds);

#endif
