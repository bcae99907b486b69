/* The kernels that read and split a cloud. */
#ifndef DPCP_POINTS_H
#define DPCP_POINTS_H

#include "kernels.h"

ptrdiff_t read_points(Points points, const double origin[3], double near, double far, Xyz xyz,
                      uint8_t *valid, uint16_t *ranks);
ptrdiff_t hide_box(Xyz xyz, Frame box, uint8_t *inside, uint16_t *ranks);
ptrdiff_t sample(Points points, const uint16_t *ranks, uint16_t cut, Xyz out);
void label_plane(Points points, Plane plane, double threshold, float *heights, uint8_t *inliers);
ptrdiff_t copy_records(const char *records, ptrdiff_t count, ptrdiff_t stride, ptrdiff_t size,
                       const uint8_t *keep, char *out, ptrdiff_t room);

#endif
