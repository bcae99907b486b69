/* One PSGM fit to the points near a plane. */
#include <stdlib.h>

#include "plane.h"
#include "psgm.h"

/* Deal the points near a plane into `rows` as (x, y, z, 1), padded with zeros; return how many. */
INLINE ptrdiff_t gather(Xyz xyz, Plane plane, float below, float above, Vectors *restrict rows)
{
    const float height_of[4] = {(float)plane.a, (float)plane.b, (float)plane.c, (float)plane.d};
    ptrdiff_t count = 0;
    for (ptrdiff_t first = 0; first < xyz.count; first += LANES, rows++) {
        int size = xyz.count - first < LANES ? (int)(xyz.count - first) : LANES, near = 0;
        if (size < LANES)
            *rows = (Vectors){0};
        for (int i = 0; i < size; i++) {
            Vector point = {xyz.x[first + i], xyz.y[first + i], xyz.z[first + i], 1};
            float height = apply(height_of, point.x, point.y, point.z);
            int is_near = (height >= -below) & (height <= above);
            put(rows, i, either(is_near, point, (Vector){0}));
            near += is_near;
        }
        count += near;
    }
    return count;
}

/* Centre the points, lift them by their root mean square radius, and scale them to unit length.
 * Return the centre, with the radius as its fourth part. */
INLINE Vector lift(Vectors *restrict rows, ptrdiff_t count, float share)
{
    Vectors sums = {0};
    for (ptrdiff_t row = 0; row < count; row++)
        EACH_LANE(i)
            put(&sums, i, plus(get(&sums, i), get(&rows[row], i)));
    Vector centre = times(sum_lanes(&sums), share);

    sums = (Vectors){0};
    for (ptrdiff_t row = 0; row < count; row++)
        EACH_LANE(i) {
            Vector p = get(&rows[row], i);
            p = (Vector){p.x - centre.x * p.w, p.y - centre.y * p.w, p.z - centre.z * p.w, p.w};
            put(&rows[row], i, p);
            sums.x[i] += p.x * p.x + p.y * p.y + p.z * p.z;
        }
    centre.w = sqrtf(sum_lanes(&sums).x * share);

    for (ptrdiff_t row = 0; row < count; row++)
        EACH_LANE(i) {
            Vector p = get(&rows[row], i);
            put(&rows[row], i, times(unit((Vector){p.x, p.y, p.z, centre.w}), p.w));
        }
    return centre;
}

INLINE ptrdiff_t fit_rows(Vectors *rows, ptrdiff_t row_count, ptrdiff_t points, Plane *plane,
                          Descent descent)
{
    Data data = {.rows = rows, .count = row_count, .pooled = true};
    EACH_LANE(i)
        data.share[i] = 1 / (float)points;
    Vector centre = lift(rows, row_count, data.share[0]);
    double x = centre.x, y = centre.y, z = centre.z, radius = centre.w;
    if (!(radius > 0 && radius < INFINITY))
        return 0;

    double offset = (plane->a * x + plane->b * y + plane->c * z + plane->d) / radius;
    Vector start = unit((Vector){(float)plane->a, (float)plane->b, (float)plane->c, (float)offset});
    Vectors normals;
    EACH_LANE(i)
        put(&normals, i, start);
    ptrdiff_t iterations = descend(&data, &normals, descent);

    double a = normals.x[0], b = normals.y[0], c = normals.z[0];
    double d = normals.w[0] * radius - (a * x + b * y + c * z),
           length = sqrt(a * a + b * b + c * c);
    if (length > 0)
        *plane = (Plane){a / length, b / length, c / length, d / length};
    return iterations;
}

/* Returns the iterations, or -1 if memory ran out. */
KERNEL ptrdiff_t fit_plane(Xyz xyz, Plane *plane, float below, float above, Descent descent)
{
    ptrdiff_t row_count = (xyz.count + LANES - 1) / LANES;
    Vectors *rows = aligned_alloc(64, (row_count + 1) * sizeof *rows);
    if (!rows)
        return -1;
    ptrdiff_t points = gather(xyz, *plane, below, above, rows);
    ptrdiff_t iterations = points < 3 ? 0 : fit_rows(rows, row_count, points, plane, descent);
    free(rows);
    return iterations;
}
