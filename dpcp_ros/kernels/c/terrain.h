/* The terrain's kernels and their records. ../types/terrain.py explains the records. */
#ifndef DPCP_TERRAIN_H
#define DPCP_TERRAIN_H

#include "kernels.h"

enum {
    SECTORS = 48,
    SLOTS = 8,
    RAYS = SECTORS * SLOTS,
    RINGS = 36,
    DEPTH = 4,
    BANDS = RINGS * DEPTH,
    COLUMNS = BANDS * RAYS,
    PLACES = 16,
    /* A table by column has an entry for every uint16, so that no index can lie outside it. */
    TABLE = UINT16_MAX + 1,
};

typedef struct {
    float bottom, minus_top;
} Extent;

typedef struct {
    float ground, ceiling;
} Surface;

typedef struct {
    float height[RAYS], range[RAYS], summit[RAYS], is_edge[RAYS];
} Ahead;

typedef struct {
    float *middles;
    Extent *extents;
    Ahead *ahead;
    float *roughness;
} Spans;

typedef struct {
    float ground[RAYS], top[RAYS], mark[RAYS], terrain[RAYS];
} Relief;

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
    float tuft, doubt, patchiness, smooth, grass, scatter, sight, bend, sparse, weeds, foot, field;
} Rules;

/* One ring's planes. */
typedef struct {
    float x[SECTORS], y[SECTORS], z[SECTORS], slope_x[SECTORS], slope_y[SECTORS], accepted[SECTORS];
} Cells;

/* columns.c */
void bin_points(Points points, Frame frame, uint16_t *columns, float *heights);
void span_columns(const uint16_t *columns, const float *heights, ptrdiff_t count, float reach,
                  float *middles, Extent *extents);
void label_columns(const uint16_t *columns, ptrdiff_t count, const Surface *surface, float depth,
                   float clearance, float *heights, uint8_t *inliers, uint8_t *kinds);

/* rays.c */
void look_ahead(Spans spans, Grid grid, Rules rules);
void measure_roughness(Spans spans, Grid grid, Rules rules);

/* terrain.c */
void walk_rings(Spans spans, Grid grid, Rules rules, Descent descent, Relief *relief, Cells *cells);

/* islands.c */
void lay_ceilings(Spans spans, Grid grid, Rules rules, Relief *relief, Surface *surface);

#endif
