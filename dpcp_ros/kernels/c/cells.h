/* One PSGM fit for each cell of a ring. Each sector has a vector lane of its own. */
#ifndef DPCP_CELLS_H
#define DPCP_CELLS_H

#include "grid.h"
#include "psgm.h"

_Static_assert((int)LANES == (int)SECTORS, "A ring's cells are fitted at once, one in each lane.");

enum { PAIRS = SLOTS / 2, CELL_POINTS = DEPTH * PAIRS };

/* A ring's seeds: the height over the expected one, which is infinity for no seed, and the range.
 */
typedef struct {
    _Alignas(64) float rise[DEPTH][RAYS], range[DEPTH][RAYS];
} Seeds;

INLINE float squared_distance(const Cells *planes, int i, float x, float y)
{
    float dx = x - planes->x[i], dy = y - planes->y[i];
    return dx * dx + dy * dy;
}

INLINE void take_nearest(Cells *planes, const Directions *directions, float radius)
{
    Cells inner = *planes;
    EACH_LANE(i) {
        int ray = i * SLOTS + SLOTS / 2, left = (i + SECTORS - 1) % SECTORS,
            right = (i + 1) % SECTORS;
        float x = directions->x[ray] * radius, y = directions->y[ray] * radius;
        float own = squared_distance(&inner, i, x, y);
        float to_left = squared_distance(&inner, left, x, y);
        float to_right = squared_distance(&inner, right, x, y);
        int from = to_right < smaller(to_left, own) ? right : to_left < own ? left : i;
        planes->x[i] = inner.x[from], planes->y[i] = inner.y[from], planes->z[i] = inner.z[from];
        planes->slope_x[i] = inner.slope_x[from], planes->slope_y[i] = inner.slope_y[from];
    }
}

/* Deal the lower seed of each pair of rays into `rows` as (x, y, rise, 1), or as zeros. */
INLINE void deal(const Seeds *restrict seeds, int bands, const Directions *restrict directions,
                 Vectors *restrict rows)
{
    for (int band = 0; band < bands; band++) {
        _Alignas(64) float x[RAYS / 2], y[RAYS / 2], z[RAYS / 2];
        for (int pair = 0; pair < RAYS / 2; pair++) {
            int a = 2 * pair, b = a + 1;
            const float *rise = seeds->rise[band], *range = seeds->range[band];
            float x_a = range[a] * directions->x[a], x_b = range[b] * directions->x[b];
            float y_a = range[a] * directions->y[a], y_b = range[b] * directions->y[b];
            x[pair] = chosen(rise[b] < rise[a], x_b, x_a);
            y[pair] = chosen(rise[b] < rise[a], y_b, y_a);
            z[pair] = smaller(rise[b], rise[a]);
        }
        EACH_LANE(i)
            for (int pair = 0; pair < PAIRS; pair++) {
                Vector seed = {x[i * PAIRS + pair], y[i * PAIRS + pair], z[i * PAIRS + pair], 1};
                put(&rows[band * PAIRS + pair], i, either(seed.z < INFINITY, seed, (Vector){0}));
            }
    }
}

INLINE Vector lifted(Vector point, Vector centre, float lift)
{
    Vector centred = {point.x - centre.x, point.y - centre.y, point.z - centre.z, lift};
    return times(unit(centred), point.w);
}

/* Replace each plane by its cell's own fit, where the vehicle could climb onto that. */
INLINE void fit_cells(const Seeds *seeds, int bands, const Directions *directions,
                      Cells *restrict planes, float lift, Rules rules, Descent descent)
{
    Vectors rows[CELL_POINTS + 1], sums = {0}, centres, normals;
    int count = bands * PAIRS;
    Data data = {.rows = rows, .count = count + 1};
    deal(seeds, bands, directions, rows);
    for (int row = 0; row < count; row++)
        EACH_LANE(i)
            put(&sums, i, plus(get(&sums, i), get(&rows[row], i)));
    EACH_LANE(i) {
        Vector centre = times(get(&sums, i), 1 / larger(sums.w[i], 1));
        float dx = centre.x - planes->x[i], dy = centre.y - planes->y[i];
        float turn = -centre.z / (dx * dx + dy * dy + rules.lever * rules.lever);
        put(&centres, i, centre);
        put(&normals, i, unit((Vector){turn * dx, turn * dy, 1, 0}));
        put(&rows[count], i, (Vector){planes->x[i], planes->y[i], 0, 1});
        data.share[i] = 1 / (sums.w[i] + 1);
    }
    for (int row = 0; row <= count; row++)
        EACH_LANE(i)
            put(&rows[row], i, lifted(get(&rows[row], i), get(&centres, i), lift));

    descend(&data, &normals, descent);

    EACH_LANE(i) {
        Vector normal = get(&normals, i), centre = get(&centres, i);
        float dx = centre.x - planes->x[i], dy = centre.y - planes->y[i];
        float climb = planes->slope_x[i] * dx + planes->slope_y[i] * dy + centre.z -
                      normal.w * lift / normal.z;
        float slope_x = planes->slope_x[i] - normal.x / normal.z;
        float slope_y = planes->slope_y[i] - normal.y / normal.z;
        int accepted = (sums.w[i] > 1) &
                       (slope_x * slope_x + slope_y * slope_y < rules.slope * rules.slope) &
                       (climb < larger(rules.step, rules.slope * sqrtf(dx * dx + dy * dy)));
        planes->x[i] = accepted ? centre.x : planes->x[i];
        planes->y[i] = accepted ? centre.y : planes->y[i];
        planes->z[i] = accepted ? planes->z[i] + climb : planes->z[i];
        planes->slope_x[i] = accepted ? slope_x : planes->slope_x[i];
        planes->slope_y[i] = accepted ? slope_y : planes->slope_y[i];
        planes->accepted[i] = accepted;
    }
}

#endif
