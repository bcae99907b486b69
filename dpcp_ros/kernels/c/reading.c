/* The one pass over the caller's cloud. Each run of points stays in the cache for all its steps. */
#include "columns.h"

enum { UNRANKED = UINT16_MAX };

/* Copy a run's points from its `done`th on, less the origin. One that is all zeros gets a NaN. */
INLINE void copy_rows(Points points, const double origin[3], ptrdiff_t first, ptrdiff_t done,
                      Run *restrict run)
{
    for (ptrdiff_t i = done; i < run->size; i++) {
        Point point = point_at(points, first + i);
        int is_zero = !(magnitude(point.x) | magnitude(point.y) | magnitude(point.z));
        run->x[i] = chosen(is_zero, NAN, less(points, point.x, origin[0]));
        run->y[i] = less(points, point.y, origin[1]);
        run->z[i] = less(points, point.z, origin[2]);
    }
}

/* The same, four at a time, for the layout of nearly every driver. Return how many were copied.
 * It reads one word past each z, so it leaves the cloud's last point to the other. */
INLINE ptrdiff_t copy_fours(Points points, const double origin[3], ptrdiff_t first,
                            Run *restrict run)
{
    if (points.is_double || points.column_stride != 4 || points.row_stride < 12)
        return 0;
    float x = (float)origin[0], y = (float)origin[1], z = (float)origin[2];
    ptrdiff_t size = run_size(first, points.count - 1) / 4 * 4;
    for (ptrdiff_t i = 0; i < size; i += 4) {
        Square axes = transposed(points.first + (first + i) * points.row_stride, points.row_stride);
        Words is_zero = (Words)((axes.row[0] | axes.row[1] | axes.row[2]) << 1 == 0);
        *(Words *)&run->x[i] = (Words)((Floats)axes.row[0] - x) | is_zero;
        *(Floats *)&run->y[i] = (Floats)axes.row[1] - y;
        *(Floats *)&run->z[i] = (Floats)axes.row[2] - z;
    }
    return size;
}

INLINE uint32_t hash(float x, float y, float z)
{
    uint32_t mixed = bits_of(x) * 0x9E3779B1u + bits_of(y) * 0x85EBCA77u + bits_of(z) * 0xC2B2AE3Du;
    return (mixed ^ mixed >> 15) * 0x85EBCA77u;
}

/* Mark the valid points, and give the others a NaN. */
INLINE void check_run(Run *restrict run, uint8_t *restrict valid)
{
    _Alignas(64) int32_t wide[RUN_LENGTH];
    for (ptrdiff_t i = 0; i < run->size; i++) {
        wide[i] = is_valid(run->x[i], run->y[i], run->z[i]);
        run->x[i] = chosen(wide[i], run->x[i], NAN);
    }
    for (ptrdiff_t i = 0; i < run->size; i++)
        valid[i] = wide[i];
}

INLINE void hide_body(Run *restrict run, Frame box, uint8_t *restrict inside)
{
    for (ptrdiff_t i = 0; i < run->size; i++) {
        float x = run->x[i], y = run->y[i], z = run->z[i];
        inside[i] = (fabsf(apply(box.along, x, y, z)) < 1) &
                    (fabsf(apply(box.across, x, y, z)) < 1) &
                    (fabsf(apply(box.height, x, y, z)) < 1);
        run->x[i] = chosen(inside[i], NAN, x);
    }
}

/* Rank the points that are in range, and add them to the tally. */
INLINE void rank_run(const Run *restrict run, ptrdiff_t first, Reading reading, Tally *tally)
{
    _Alignas(64) int32_t wide[RUN_LENGTH], distances[RUN_LENGTH];
    int32_t ranked = 0, most = 0;
    float low = (float)(reading.near * reading.near), high = (float)(reading.far * reading.far);
    for (ptrdiff_t i = 0; i < run->size; i++) {
        float x = run->x[i], y = run->y[i], z = run->z[i], squared = x * x + y * y + z * z;
        int in_range = (squared >= low) & (squared <= high);
        wide[i] = in_range ? hash(x, y, z) >> 16 : UNRANKED;
        distances[i] = bits_of(masked(squared, in_range));
        most = distances[i] > most ? distances[i] : most;
        ranked += wide[i] != UNRANKED;
    }
    /* Narrowing in a loop of its own keeps the one above within the registers. */
    uint16_t *restrict ranks = reading.ranks + first;
    for (ptrdiff_t i = 0; i < run->size; i++)
        ranks[i] = wide[i];
    tally->candidates += ranked;
    if (most > tally->distance)
        for (ptrdiff_t i = run->size - 1; i >= 0; i--)
            if (distances[i] == most)
                tally->distance = most, tally->farthest = first + i;
}

KERNEL Tally read_points(Points points, Reading reading, const Body *body, const Bins *bins)
{
    Tally tally = {0};
    if (bins)
        clear_columns(bins->spans);
    for (ptrdiff_t first = 0; first < points.count; first += RUN_LENGTH) {
        Run run;
        run.size = run_size(first, points.count);
        ptrdiff_t done = copy_fours(points, reading.origin, first, &run);
        FOR_LAYOUT(points, copy_rows, reading.origin, first, done, &run);
        check_run(&run, reading.valid + first);
        if (body)
            hide_body(&run, body->box, body->inside + first);
        rank_run(&run, first, reading, &tally);
        if (bins)
            bin_run(&run, *bins, bins->columns + first, bins->heights + first,
                    coming_at(points, first + RUN_LENGTH));
    }
    if (bins)
        settle_columns(bins->spans, bins->reach);
    return tally;
}
