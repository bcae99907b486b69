/* A run of the caller's points, in the one layout that the loops over it take. */
#ifndef DPCP_RUNS_H
#define DPCP_RUNS_H

#include "layout.h"
#include "points.h"
#include "prefetch.h"

#define EACH_POINT(i) for (int i = 0; i < RUN_LENGTH; i++)

/* The `size` points from the `first`th on, less the origin. An invalid one has a NaN. */
typedef struct {
    _Alignas(64) float x[RUN_LENGTH], y[RUN_LENGTH], z[RUN_LENGTH];
    ptrdiff_t first, size;
} Run;

/* A point as KITTI lays it out. */
typedef struct __attribute__((aligned(1), may_alias)) {
    UnalignedFloat x, y, z, unused;
} Record;

/* RUN_LENGTH records, and what is still to be taken from them. Zeros pad the cloud's last run. */
typedef struct {
    const Record *records;
    float origin[3];
} Source;

INLINE void convert_rows(Points points, const double origin[3], ptrdiff_t first, ptrdiff_t size,
                         Record *restrict room)
{
    for (ptrdiff_t i = 0; i < size; i++) {
        Point point = point_at(points, first + i);
        int is_blank = is_zero(point.x, point.y, point.z);
        room[i] = (Record){chosen(is_blank, NAN, less(points, point.x, origin[0])),
                           less(points, point.y, origin[1]), less(points, point.z, origin[2]), 0};
    }
}

/* Return the run from `first` on: where it lies if it can be, and else copied into `room`. */
INLINE Source source_of(Points points, const double origin[3], ptrdiff_t first,
                        Record room[restrict RUN_LENGTH])
{
    /* A record ends one word past its z, so the cloud's last point is never read as one. */
    bool is_last = first + RUN_LENGTH >= points.count;
    if (is_last || points.is_double || points.column_stride != 4 || points.row_stride < 12) {
        ptrdiff_t size = run_size(first, points.count);
        FOR_LAYOUT(points, convert_rows, origin, first, size, room);
        memset(room + size, 0, (RUN_LENGTH - size) * sizeof *room);
        return (Source){room, {0, 0, 0}};
    }
    const char *start = points.first + first * points.row_stride;
    Source source = {(const Record *)start, {origin[0], origin[1], origin[2]}};
    if (points.row_stride != sizeof(Record)) {
#pragma GCC unroll 8
        for (int i = 0; i < RUN_LENGTH; i++)
            memcpy(&room[i], start + i * points.row_stride, sizeof *room);
        source.records = room;
    }
    return source;
}

#endif
