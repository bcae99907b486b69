/* What a sample looks like around a plane. */
#include "plane.h"

KERNEL Layers count_layers(Xyz xyz, Plane plane, float inner, float outer)
{
    const float height_of[4] = {(float)plane.a, (float)plane.b, (float)plane.c, (float)plane.d};
    Layers layers = {0};
    for (ptrdiff_t i = 0; i < xyz.count; i++) {
        float height = apply(height_of, xyz.x[i], xyz.y[i], xyz.z[i]);
        layers.on += fabsf(height) <= inner;
        layers.around += fabsf(height) <= outer;
        layers.under += height < -outer;
    }
    return layers;
}

KERNEL Spread measure_spread(Xyz xyz, Frame frame, float band, float step, int quarter)
{
    /* Points off the plane go to one more wedge, and count as the origin in the moments. */
    float nearest[MOST_WEDGES + 1], farthest[MOST_WEDGES + 1] = {0};
    int counts[MOST_WEDGES + 1] = {0};
    for (int wedge = 0; wedge <= MOST_WEDGES; wedge++)
        nearest[wedge] = INFINITY;
    double su = 0, sv = 0, suu = 0, suv = 0, svv = 0, sr = 0;
    for (ptrdiff_t first = 0; first < xyz.count; first += BLOCK) {
        ptrdiff_t size = block_size(first, xyz.count);
        float us[BLOCK], vs[BLOCK], ranges[BLOCK];
        int wedges[BLOCK];
        for (ptrdiff_t i = 0; i < size; i++) {
            float x = xyz.x[first + i], y = xyz.y[first + i], z = xyz.z[first + i];
            float u = apply(frame.along, x, y, z), v = apply(frame.across, x, y, z);
            float range = sqrtf(u * u + v * v);
            int is_on = (fabsf(apply(frame.height, x, y, z)) <= band) & (range < INFINITY);
            us[i] = is_on ? u : 0, vs[i] = is_on ? v : 0, ranges[i] = is_on ? range : 0;
            wedges[i] = is_on ? slot_of(u, v, range, quarter) : MOST_WEDGES;
        }
        for (ptrdiff_t i = 0; i < size; i++) {
            double u = us[i], v = vs[i];
            su += u, sv += v, suu += u * u, suv += u * v, svv += v * v, sr += ranges[i];
            nearest[wedges[i]] = smaller(nearest[wedges[i]], ranges[i]);
            farthest[wedges[i]] = larger(farthest[wedges[i]], ranges[i]);
            counts[wedges[i]]++;
        }
    }

    int shared = 0, deep = 0;
    for (int wedge = 0; wedge < MOST_WEDGES; wedge++) {
        shared += farthest[wedge] > nearest[wedge] ? counts[wedge] : 0;
        deep += farthest[wedge] - nearest[wedge] > step ? counts[wedge] : 0;
    }
    if (!shared)
        return (Spread){0};
    double count = xyz.count - counts[MOST_WEDGES], u = su / count, v = sv / count;
    double uu = suu / count - u * u, uv = suv / count - u * v, vv = svv / count - v * v;
    double least = (uu + vv - sqrt((uu - vv) * (uu - vv) + 4 * uv * uv)) / 2;
    return (Spread){least > 0 ? sqrt(least) : 0, (double)deep / shared,
                    sqrt(su * su + sv * sv) / sr};
}
