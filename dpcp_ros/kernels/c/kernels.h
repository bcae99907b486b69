/* The per-point loops. They know nothing of Python, and trust the sizes that module.c checked.
 *
 * Each has a twin of the same name in ../twins, which documents it and gives the same bits. A
 * change to the order of an operation here is a change there too.
 */
#ifndef DPCP_KERNELS_H
#define DPCP_KERNELS_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* Compile a function for several x86-64 levels; the loader picks the best that the machine has. */
#if defined(DPCP_NO_CLONES) || !defined(__x86_64__) || !defined(__GLIBC__) || defined(__clang__)
#define KERNEL
#elif __GNUC__ >= 12
#define KERNEL __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define KERNEL __attribute__((target_clones("avx2", "default")))
#endif

/* A helper must be inlined to be compiled for its caller's level. */
#define INLINE static inline __attribute__((always_inline))

enum {
    BLOCK = 1024, /* Points that go from a vectorised loop to a scalar one on the stack. */
    GRID = 256,
    WEDGES = 64,
    FULL_WEIGHT = 1 << 16,
    MOST_WEDGES = 384,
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

/* The caller's array: float32 or float64, with any strides and alignment. */
typedef struct {
    const char *first;
    ptrdiff_t count, row_stride, column_stride;
    bool is_double;
} Points;

/* A sample: one run of floats for each axis. */
typedef struct {
    float *x, *y, *z;
    ptrdiff_t count;
} Xyz;

typedef struct {
    double a, b, c, d;
} Plane;

typedef struct {
    const float *steps;
    ptrdiff_t count;
    float shrink, tolerance, sufficient;
} Descent;

/* Three affine rows that map a point to two coordinates along a plane and a height above it. */
typedef struct {
    float along[4], across[4], height[4];
} Frame;

typedef struct {
    float size, flat, flat_growth, reach, band, overhead;
} Openness;

typedef struct {
    float band, band_growth, shell, near;
} Weighing;

typedef struct {
    long long count, on, around, open_under, shut_under, along, across, wedges, undercut;
} Weights;

typedef struct {
    int on, around, under;
} Layers;

typedef struct {
    double width, depth, one_sidedness;
} Spread;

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

INLINE float apply(const float row[4], float x, float y, float z)
{
    return x * row[0] + y * row[1] + z * row[2] + row[3];
}

INLINE ptrdiff_t block_size(ptrdiff_t first, ptrdiff_t count)
{
    return count - first < BLOCK ? count - first : BLOCK;
}

INLINE uint32_t bits_of(float value)
{
    uint32_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

INLINE float float_of(uint32_t bits)
{
    float value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

/* `value` if `keep` is 1, and zero if it is 0. Compilers turn a choice here into a branch. */
INLINE float masked(float value, int keep) { return float_of(bits_of(value) & -(uint32_t)keep); }

INLINE float chosen(int first, float a, float b)
{
    return float_of(bits_of(masked(a, first)) | bits_of(masked(b, !first)));
}

/* Unlike fminf and fmaxf, these are one instruction. With a NaN they return the second. */
INLINE float smaller(float a, float b) { return a < b ? a : b; }
INLINE float larger(float a, float b) { return a > b ? a : b; }

INLINE int slot_of(float u, float v, float range, int quarter)
{
    float turn = smaller(larger((fabsf(v) - fabsf(u)) / range, -1), 1), half = quarter / 2.0f;
    int slot = (int)smaller(turn * half + half, quarter - 1);
    slot = u < 0 ? 2 * quarter - 1 - slot : slot;
    return v < 0 ? 4 * quarter - 1 - slot : slot;
}

/* points.c */
ptrdiff_t read_points(Points points, const double origin[3], double near, double far, Xyz xyz,
                      uint8_t *valid, uint16_t *ranks);
ptrdiff_t hide_box(Xyz xyz, Frame box, uint8_t *inside, uint16_t *ranks);
ptrdiff_t sample(Points points, const uint16_t *ranks, uint16_t cut, Xyz out);
void label_plane(Points points, Plane plane, double threshold, float *heights, uint8_t *inliers);
ptrdiff_t copy_records(const char *records, ptrdiff_t count, ptrdiff_t stride, ptrdiff_t size,
                       const uint8_t *keep, char *out, ptrdiff_t room);

/* openness.c */
bool open_columns(Xyz xyz, Frame frame, Openness rules, Xyz outputs[3]);
Weights weigh_columns(Xyz open, Xyz shut, Frame frame, Weighing rules);

/* plane.c */
ptrdiff_t fit_plane(Xyz xyz, Plane *plane, float below, float above, Descent descent);

/* shape.c */
Layers count_layers(Xyz xyz, Plane plane, float inner, float outer);
Spread measure_spread(Xyz xyz, Frame frame, float band, float step, int quarter);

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
