/* The walk outward, with one PSGM fit for each cell. Each sector has a vector lane of its own. */
#include "psgm.h"

enum { FEWEST_SEEDS = 3, RAISED_SLOTS = 7, SUNK_SLOTS = 6, ROUGH_COLUMNS = 8 };
#define ROUGH_SPAN 2.5f
#define ROUGH_RATIO 3.0f
#define ROUGH_UPRIGHT 3.0f
#define FOOT_ABOVE_BASE 0.6f
#define LIFT 0.7f

#define EACH_ROW(row) for (int row = 0; row < CELL_COLUMNS; row++)
typedef float ByColumn[CELL_COLUMNS][SECTORS];

typedef struct {
    _Alignas(64) ByColumn x, y, base, top, expected;
    int seeds[CELL_COLUMNS][SECTORS];
} Ring;

INLINE int left_of(int sector) { return (sector + SECTORS - 1) % SECTORS; }
INLINE int right_of(int sector) { return (sector + 1) % SECTORS; }

INLINE float height_at(const Cells *planes, int i, float x, float y)
{
    return planes->z[i] + planes->slope_x[i] * (x - planes->x[i]) +
           planes->slope_y[i] * (y - planes->y[i]);
}

INLINE float squared_distance(const Cells *planes, int i, float x, float y)
{
    float dx = x - planes->x[i], dy = y - planes->y[i];
    return dx * dx + dy * dy;
}

INLINE bool is_empty(const float *middles)
{
    int occupied = 0;
    for (int i = 0; i < CELL_COLUMNS * SECTORS; i++)
        occupied |= middles[i] < INFINITY;
    return !occupied;
}

INLINE void take_nearest(Cells *planes, const Directions *directions, float radius)
{
    Cells inner = *planes;
    EACH_LANE(i) {
        float x = directions->x[SLOTS / 2][i] * radius, y = directions->y[SLOTS / 2][i] * radius;
        float own = squared_distance(&inner, i, x, y);
        float left = squared_distance(&inner, left_of(i), x, y);
        float right = squared_distance(&inner, right_of(i), x, y);
        int from = right < smaller(left, own) ? right_of(i) : left < own ? left_of(i) : i;
        planes->x[i] = inner.x[from], planes->y[i] = inner.y[from], planes->z[i] = inner.z[from];
        planes->slope_x[i] = inner.slope_x[from], planes->slope_y[i] = inner.slope_y[from];
    }
}

INLINE void load_ring(Ring *restrict ring, const float *middles, const Extent *extents,
                      const float *radii, const Directions *directions, const Cells *planes)
{
    EACH_ROW(row)
        EACH_LANE(i) {
            int column = row * SECTORS + i;
            float x = ring->x[row][i] = radii[row / SLOTS] * directions->x[row % SLOTS][i];
            float y = ring->y[row][i] = radii[row / SLOTS] * directions->y[row % SLOTS][i];
            float expected = ring->expected[row][i] = height_at(planes, i, x, y);
            float middle = middles[column], bottom = extents[column].bottom;
            ring->base[row][i] =
                fabsf(middle - expected) < fabsf(bottom - expected) ? middle : bottom;
            ring->top[row][i] = -extents[column].minus_top;
        }
}

INLINE void choose_seeds(Ring *restrict ring, const Cells *planes, Rules rules)
{
    enum { PLAIN = 1, RAISED = 2, SUNK = 4 };
    int kinds[SLOTS][SECTORS] = {0}, sunk[SECTORS] = {0}, trusted[SECTORS];
    EACH_ROW(row)
        EACH_LANE(i) {
            float base = ring->base[row][i], expected = ring->expected[row][i];
            float distance = sqrtf(squared_distance(planes, i, ring->x[row][i], ring->y[row][i]));
            float gate = rules.gate + rules.grade * distance;
            float above = base - larger(expected, planes->z[i]);
            float below = smaller(expected, planes->z[i]) - base;
            int is_flat = ring->top[row][i] - base <= rules.upright;
            int is_seed = is_flat & (above < smaller(gate, rules.rise)) & (below < gate);
            int kind = is_seed << ((above > rules.kerb) + 2 * (below > rules.dip));
            ring->seeds[row][i] = kind;
            kinds[row % SLOTS][i] |= kind;
        }
    EACH_LANE(i)
        trusted[i] = PLAIN;
    for (int first = 0; first <= SLOTS - RAISED_SLOTS; first++)
        for (int last = first + RAISED_SLOTS - 1; last < SLOTS; last++)
            EACH_LANE(i)
                trusted[i] |= kinds[first][i] & kinds[last][i] & RAISED;
    for (int slot = 0; slot < SLOTS; slot++)
        EACH_LANE(i)
            sunk[i] += (kinds[slot][i] & SUNK) != 0;
    EACH_LANE(i)
        trusted[i] |= (sunk[i] >= SUNK_SLOTS) * SUNK;
    EACH_ROW(row)
        EACH_LANE(i)
            ring->seeds[row][i] = (ring->seeds[row][i] & trusted[i]) != 0;
}

/* (x, y, departure from the expected height, 1) for a seed, else zero. */
INLINE Vector seed_of(const Ring *ring, int row, int i)
{
    Vector seed = {ring->x[row][i], ring->y[row][i], ring->base[row][i] - ring->expected[row][i],
                   1};
    return either(ring->seeds[row][i], seed, (Vector){0});
}

INLINE Vector lifted(Vector point, Vector centre, float lift)
{
    Vector centred = {point.x - centre.x, point.y - centre.y, point.z - centre.z, lift};
    return times(unit(centred), point.w);
}

/* Replace each plane by its cell's own fit, where that is plausible. */
INLINE void fit_cells(const Ring *ring, Cells *restrict planes, float lift, Rules rules,
                      Descent descent)
{
    Vectors rows[CELL_COLUMNS + 1], sums = {0}, centres, normals;
    Data data = {.rows = rows, .count = CELL_COLUMNS + 1};
    EACH_ROW(row)
        EACH_LANE(i)
            put(&sums, i, plus(get(&sums, i), seed_of(ring, row, i)));
    EACH_LANE(i) {
        Vector centre = times(get(&sums, i), 1 / larger(sums.w[i], 1));
        float dx = centre.x - planes->x[i], dy = centre.y - planes->y[i];
        float turn = -centre.z / (dx * dx + dy * dy + rules.lever * rules.lever);
        put(&centres, i, centre);
        put(&normals, i, unit((Vector){turn * dx, turn * dy, 1, 0}));
        put(&rows[CELL_COLUMNS], i,
            lifted((Vector){planes->x[i], planes->y[i], 0, 1}, centre, lift));
        data.share[i] = 1 / (sums.w[i] + 1);
    }
    EACH_ROW(row)
        EACH_LANE(i)
            put(&rows[row], i, lifted(seed_of(ring, row, i), get(&centres, i), lift));

    descend(&data, &normals, descent);

    EACH_LANE(i) {
        Vector normal = get(&normals, i), centre = get(&centres, i);
        float z = height_at(planes, i, centre.x, centre.y) + centre.z - normal.w * lift / normal.z;
        float slope_x = planes->slope_x[i] - normal.x / normal.z;
        float slope_y = planes->slope_y[i] - normal.y / normal.z;
        int accepted = (sums.w[i] >= FEWEST_SEEDS) &
                       (slope_x * slope_x + slope_y * slope_y < rules.slope * rules.slope);
        planes->x[i] = accepted ? centre.x : planes->x[i];
        planes->y[i] = accepted ? centre.y : planes->y[i];
        planes->z[i] = accepted ? z : planes->z[i];
        planes->slope_x[i] = accepted ? slope_x : planes->slope_x[i];
        planes->slope_y[i] = accepted ? slope_y : planes->slope_y[i];
        planes->accepted[i] = accepted;
    }
}

INLINE void measure_roughness(const Ring *ring, Rules rules, float *restrict rough)
{
    float sums[SECTORS] = {0}, own[SECTORS];
    int counts[SECTORS] = {0};
    EACH_ROW(row)
        EACH_LANE(i) {
            float span = ring->top[row][i] - ring->base[row][i];
            int is_low = span < rules.upright * ROUGH_SPAN;
            sums[i] += masked(span, is_low);
            counts[i] += is_low;
        }
    EACH_LANE(i)
        own[i] = counts[i] >= ROUGH_COLUMNS ? sums[i] / counts[i] : 0;
    EACH_LANE(i)
        rough[i] = smaller(own[i], ROUGH_RATIO * smaller(own[left_of(i)], own[right_of(i)]));
}

INLINE void lay_surface(const Ring *ring, const Cells *planes, const float *radii, Rules rules,
                        Surface *restrict surface)
{
    float rough[SECTORS], for_roughness[SECTORS], foot = rules.threshold * rules.foot;
    measure_roughness(ring, rules, rough);
    EACH_LANE(i)
        for_roughness[i] = rough[i] / rules.doubling_roughness;
    EACH_ROW(row) {
        float for_range = 1 + radii[row / SLOTS] / rules.doubling_range;
        EACH_LANE(i) {
            float base = ring->base[row][i], top = ring->top[row][i];
            float ground = height_at(planes, i, ring->x[row][i], ring->y[row][i]);
            int is_upright = (top - base > rules.upright) &
                             (top - ground > rules.upright + ROUGH_UPRIGHT * rough[i]);
            float tight = smaller(base - ground + foot * FOOT_ABOVE_BASE, foot);
            float loose = rules.threshold * (for_range + for_roughness[i]);
            surface[row * SECTORS + i] = (Surface){ground, is_upright ? tight : loose};
        }
    }
}

KERNEL void walk_rings(const float *middles, const Extent *extents, Grid grid, Rules rules,
                       Descent descent, Surface *surface, Cells *cells)
{
    Ring ring;
    Cells planes = {0};
    EACH_LANE(i) {
        planes.x[i] = grid.directions->x[SLOTS / 2][i] * rules.lever;
        planes.y[i] = grid.directions->y[SLOTS / 2][i] * rules.lever;
    }
    for (int index = 0; index < RINGS; index++) {
        int first = index * CELL_COLUMNS * SECTORS;
        const float *radii = grid.radii + index * BANDS;
        if (is_empty(middles + first))
            continue;
        take_nearest(&planes, grid.directions, radii[BANDS / 2]);
        load_ring(&ring, middles + first, extents + first, radii, grid.directions, &planes);
        choose_seeds(&ring, &planes, rules);
        fit_cells(&ring, &planes, (radii[1] - radii[0]) * BANDS * LIFT, rules, descent);
        lay_surface(&ring, &planes, radii, rules, surface + first);
        cells[index] = planes;
    }
}
