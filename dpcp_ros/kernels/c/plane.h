/* The plane search's kernels and their records. ../types/plane.py explains the records. */
#ifndef DPCP_PLANE_H
#define DPCP_PLANE_H

#include "kernels.h"

enum {
    LONGEST_SIDE = 1024,
    CIRCLES = 256,
    WEDGES = 64,
    FULL_WEIGHT = 1 << 16,
    MOST_WEDGES = 384,
};

typedef struct {
    int side;
    float size, flat, flat_growth, reach, band, overhead;
} Openness;

typedef struct {
    float band, band_growth, shell, near, size;
} Weighing;

typedef struct {
    long long columns, feet, core, band, shell, shut_under, on, open_under, along, across;
    long long wedges, undercut;
} Weights;

typedef struct {
    int on, around, under;
} Layers;

typedef struct {
    double width, depth, one_sidedness;
} Spread;

/* openness.c */
ptrdiff_t open_columns(Xyz xyz, Frame frame, Openness rules, Xyz outputs[3]);
Weights weigh_columns(Xyz open, Xyz shut, Frame frame, Weighing rules);

/* plane.c */
ptrdiff_t fit_plane(Xyz xyz, Plane *plane, float below, float above, Descent descent,
                    float thickness);

/* shape.c */
Layers count_layers(Xyz xyz, Plane plane, float inner, float outer);
Spread measure_spread(Xyz xyz, Frame frame, float band, float step, int quarter);

#endif
