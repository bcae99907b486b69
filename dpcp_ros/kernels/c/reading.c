/* The one pass over the caller's cloud. Each run of points stays in the cache for all its steps. */
#include "columns.h"

enum { UNRANKED = UINT16_MAX };

INLINE uint32_t hash(float x, float y, float z)
{
    uint32_t mixed = bits_of(x) * 0x9E3779B1u + bits_of(y) * 0x85EBCA77u + bits_of(z) * 0xC2B2AE3Du;
    return (mixed ^ mixed >> 15) * 0x85EBCA77u;
}

/* Take the origin from a run's points. Mark the valid ones, and give the others a NaN. */
INLINE void check_run(Source source, Run *restrict run, uint8_t *restrict valid)
{
    const Record *restrict records = source.records;
    _Alignas(64) int32_t wide[RUN_LENGTH];
    EACH_POINT(i) {
        float x = records[i].x, y = records[i].y, z = records[i].z;
        int is_blank = is_zero(x, y, z);
        x -= source.origin[0], y -= source.origin[1], z -= source.origin[2];
        wide[i] = is_valid(x, y, z) & !is_blank;
        run->x[i] = wide[i] ? x : NAN, run->y[i] = y, run->z[i] = z;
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
INLINE void rank_run(const Run *restrict run, Reading reading, Tally *tally)
{
    _Alignas(64) int32_t wide[RUN_LENGTH], distances[RUN_LENGTH];
    int32_t ranked = 0, most = 0;
    float low = (float)(reading.near * reading.near), high = (float)(reading.far * reading.far);
    EACH_POINT(i) {
        float x = run->x[i], y = run->y[i], z = run->z[i], squared = x * x + y * y + z * z;
        int in_range = (squared >= low) & (squared <= high);
        wide[i] = in_range ? hash(x, y, z) >> 16 : UNRANKED;
        distances[i] = bits_of(masked(squared, in_range));
        most = distances[i] > most ? distances[i] : most;
        ranked += wide[i] != UNRANKED;
    }
    /* Narrowing in a loop of its own keeps the one above within the registers. */
    uint16_t *restrict ranks = reading.ranks + run->first;
    for (ptrdiff_t i = 0; i < run->size; i++)
        ranks[i] = wide[i];
    tally->candidates += ranked;
    if (most > tally->distance)
        for (ptrdiff_t i = run->size - 1; i >= 0; i--)
            if (distances[i] == most)
                tally->distance = most, tally->farthest = run->first + i;
}

KERNEL Tally read_points(Points points, Reading reading, const Body *body, const Bins *bins)
{
    Tally tally = {0};
    Waiting waiting;
    if (bins)
        start_binning(*bins, &waiting);
    for (ptrdiff_t first = 0; first < points.count; first += RUN_LENGTH) {
        _Alignas(64) Record room[RUN_LENGTH];
        Run run;
        run.first = first, run.size = run_size(first, points.count);
        check_run(source_of(points, reading.origin, first, room), &run, reading.valid + first);
        if (body)
            hide_body(&run, body->box, body->inside + first);
        PREFETCH(reading.valid, first + AHEAD, RUN_LENGTH);
        PREFETCH(reading.ranks, first + AHEAD, RUN_LENGTH);
        rank_run(&run, reading, &tally);
        if (bins)
            bin_run(&run, points, *bins, &waiting);
        else
            prefetch_items(points.first, points.row_stride, first + AHEAD, RUN_LENGTH);
    }
    if (bins)
        finish_binning(*bins, &waiting);
    return tally;
}
