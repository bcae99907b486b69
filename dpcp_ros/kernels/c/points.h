/* The kernels that read a cloud, and their records. ../types/points.py explains the records. */
#ifndef DPCP_POINTS_H
#define DPCP_POINTS_H

#include "terrain.h"

typedef struct {
    double origin[3], near, far;
    uint8_t *valid;
    uint16_t *ranks;
} Reading;

typedef struct {
    Frame box;
    uint8_t *inside;
} Body;

typedef struct {
    Frame frame;
    float reach;
    uint16_t *columns;
    float *heights;
    Spans spans;
} Bins;

typedef struct {
    ptrdiff_t candidates, farthest;
    int32_t distance; /* The bits of the farthest candidate's squared range. */
} Tally;

/* reading.c */
Tally read_points(Points points, Reading reading, const Body *body, const Bins *bins);

/* points.c */
ptrdiff_t sample(Points points, const uint16_t *ranks, uint16_t cut, Xyz out,
                 const double origin[3]);
void label_plane(Points points, Plane plane, double threshold, float *heights, uint8_t *inliers);

/* records.c */
ptrdiff_t copy_records(const char *records, ptrdiff_t count, ptrdiff_t stride, ptrdiff_t size,
                       const uint8_t *keep, char *out, ptrdiff_t room);

#endif
