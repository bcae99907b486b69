/* One PSGM fit to the points near a plane. */
#include <stdlib.h>

#include "plane.h"
#include "psgm.h"

/* Two directions along a plane, and the plane itself. */
INLINE Frame frame_of(Plane plane)
{
    double a = plane.a, b = plane.b, sign = copysign(1, plane.c), k = -1 / (sign + plane.c);
    return (Frame){
        {(float)(1 + sign * a * a * k), (float)(sign * a * b * k), (float)(-sign * a), 0},
        {(float)(a * b * k), (float)(sign + b * b * k), (float)-b, 0},
        {(float)a, (float)b, (float)plane.c, (float)plane.d}};
}

INLINE Vector entered(Xyz xyz, ptrdiff_t i, Frame frame, float below, float above)
{
    float x = xyz.x[i], y = xyz.y[i], z = xyz.z[i], height = apply(frame.height, x, y, z);
    int is_near = (height >= -below) & (height <= above);
    return (Vector){masked(apply(frame.along, x, y, z), is_near),
                    masked(apply(frame.across, x, y, z), is_near), masked(height, is_near),
                    masked(1, is_near)};
}

/* Deal the points into `rows` as (along, across, height, 1), or zeros if they are not near the
 * plane. Return their sum. */
INLINE Vector gather(Xyz xyz, Frame frame, float below, float above, Vectors *restrict rows)
{
    Vectors sums = {0};
    for (ptrdiff_t first = 0; first < xyz.count; first += LANES, rows++) {
        if (xyz.count - first >= LANES) {
            EACH_LANE(i)
                put(rows, i, entered(xyz, first + i, frame, below, above));
        } else {
            *rows = (Vectors){0};
            for (int i = 0; i < xyz.count - first; i++)
                put(rows, i, entered(xyz, first + i, frame, below, above));
        }
        EACH_LANE(i)
            put(&sums, i, plus(get(&sums, i), get(rows, i)));
    }
    return sum_lanes(&sums);
}

/* Centre the points along the plane; return the sums of xx, xy, yy and zz. */
INLINE Vector centre(Vectors *restrict rows, ptrdiff_t count, Vector mean)
{
    Vectors sums = {0};
    for (ptrdiff_t row = 0; row < count; row++)
        EACH_LANE(i) {
            Vector p = get(&rows[row], i);
            float x = rows[row].x[i] = p.x - mean.x * p.w, y = rows[row].y[i] = p.y - mean.y * p.w;
            put(&sums, i, plus(get(&sums, i), (Vector){x * x, x * y, y * y, p.z * p.z}));
        }
    return sum_lanes(&sums);
}

INLINE ptrdiff_t fit_rows(Vectors *rows, ptrdiff_t count, Vector sum, Frame frame, float thickness,
                          Descent descent, Plane *plane)
{
    float share = 1 / sum.w;
    Vector mean = times(sum, share), moments = times(centre(rows, count, mean), share);
    float shear = moments.y / moments.x;
    Vector scale = {1 / sqrtf(moments.x), 1 / sqrtf(moments.z - shear * moments.y),
                    thickness / sqrtf(moments.w), 1};
    if (!(dot(scale, scale) < INFINITY && scale.x * scale.y * scale.z > 0))
        return 0;
    for (ptrdiff_t row = 0; row < count; row++)
        EACH_LANE(i) {
            Vector p = get(&rows[row], i);
            Vector q = {p.x * scale.x, (p.y - shear * p.x) * scale.y, p.z * scale.z, 1};
            put(&rows[row], i, times(unit(q), p.w));
        }

    Data data = {.rows = rows, .count = count, .pooled = true};
    Vectors normals;
    EACH_LANE(i)
        data.share[i] = share, put(&normals, i, (Vector){0, 0, 1, 0});
    descent.tolerance *= scale.z / larger(scale.x, scale.y);
    ptrdiff_t iterations = descend(&data, &normals, descent);

    double across = normals.y[0] * scale.y, along = normals.x[0] * scale.x - shear * across;
    double up = normals.z[0] * scale.z, p[4];
    for (int i = 0; i < 4; i++)
        p[i] = along * frame.along[i] + across * frame.across[i] + up * frame.height[i];
    p[3] += normals.w[0] - (along * mean.x + across * mean.y);
    double length = sqrt(p[0] * p[0] + p[1] * p[1] + p[2] * p[2]);
    if (length > 0)
        *plane = (Plane){p[0] / length, p[1] / length, p[2] / length, p[3] / length};
    return iterations;
}

/* Returns the iterations, or -1 if memory ran out. */
KERNEL ptrdiff_t fit_plane(Xyz xyz, Plane *plane, float below, float above, Descent descent,
                           float thickness)
{
    ptrdiff_t count = (xyz.count + LANES - 1) / LANES, iterations = 0;
    Vectors *rows = aligned_alloc(_Alignof(Vectors), (count + 1) * sizeof *rows);
    if (!rows)
        return -1;
    Frame frame = frame_of(*plane);
    Vector sum = gather(xyz, frame, below, above, rows);
    if (sum.w >= 3)
        iterations = fit_rows(rows, count, sum, frame, thickness, descent, plane);
    free(rows);
    return iterations;
}
