/* PSGM on many hyperplanes of R^4 at once, one in each lane of the vector registers. */
#ifndef DPCP_PSGM_H
#define DPCP_PSGM_H

#include "kernels.h"

enum { LANES = 48 };
#define EACH_LANE(i) for (int i = 0; i < LANES; i++)

/* One vector of R^4 in each lane. */
typedef struct {
    _Alignas(64) float x[LANES], y[LANES], z[LANES], w[LANES];
} Vectors;

typedef struct {
    float x, y, z, w;
} Vector;

/* Unit vectors, padded with zeros, and one over their number in each lane. */
typedef struct {
    const Vectors *rows;
    ptrdiff_t count;
    float share[LANES];
    bool pooled; /* The lanes hold parts of one problem, and not one problem each. */
} Data;

INLINE Vector get(const Vectors *from, int i)
{
    return (Vector){from->x[i], from->y[i], from->z[i], from->w[i]};
}

INLINE void put(Vectors *to, int i, Vector v)
{
    to->x[i] = v.x, to->y[i] = v.y, to->z[i] = v.z, to->w[i] = v.w;
}

INLINE float dot(Vector a, Vector b) { return a.x * b.x + a.y * b.y + a.z * b.z + a.w * b.w; }
INLINE Vector plus(Vector a, Vector b)
{
    return (Vector){a.x + b.x, a.y + b.y, a.z + b.z, a.w + b.w};
}
INLINE Vector times(Vector a, float k) { return (Vector){a.x * k, a.y * k, a.z * k, a.w * k}; }
INLINE Vector unit(Vector a) { return times(a, 1 / sqrtf(dot(a, a))); }

INLINE Vector either(bool first, Vector a, Vector b)
{
    return (Vector){first ? a.x : b.x, first ? a.y : b.y, first ? a.z : b.z, first ? a.w : b.w};
}

INLINE Vector sum_lanes(const Vectors *vectors)
{
    Vector sum = {0};
    EACH_LANE(i)
        sum = plus(sum, get(vectors, i));
    return sum;
}

/* The mean of sign(x . b) x. */
INLINE void subgradient(const Data *data, const Vectors *restrict normals, Vectors *restrict out)
{
    Vectors sums = {0};
    for (ptrdiff_t row = 0; row < data->count; row++)
        EACH_LANE(i) {
            Vector x = get(&data->rows[row], i);
            put(&sums, i, plus(get(&sums, i), times(x, copysignf(1, dot(x, get(normals, i))))));
        }
    if (data->pooled) {
        Vector sum = sum_lanes(&sums);
        EACH_LANE(i)
            put(&sums, i, sum);
    }
    EACH_LANE(i)
        put(out, i, times(get(&sums, i), data->share[i]));
}

/* Replace the unit vectors `best` by the best that PSGM reaches; return the iterations. */
INLINE ptrdiff_t descend(const Data *data, Vectors *restrict best, Descent descent)
{
    Vectors normals = *best, gradients, trials, trial_gradients;
    float lowest[LANES], factor[LANES], needed[LANES];
    int moving[LANES];
    subgradient(data, &normals, &gradients);
    EACH_LANE(i) {
        lowest[i] = dot(get(&gradients, i), get(&normals, i));
        factor[i] = moving[i] = 1;
    }

    for (ptrdiff_t iteration = 0; iteration < descent.count; iteration++) {
        float scheduled = descent.steps[iteration];
        int any_moving = 0;
        EACH_LANE(i) {
            Vector normal = get(&normals, i), gradient = get(&gradients, i);
            float objective = dot(gradient, normal), step = scheduled * factor[i];
            Vector tangent = plus(gradient, times(normal, -objective));
            float slope = dot(tangent, tangent);
            moving[i] &= step * step * slope > descent.tolerance * descent.tolerance;
            any_moving |= moving[i];
            needed[i] = objective - descent.sufficient * step * slope;
            put(&trials, i, unit(plus(normal, times(gradient, -step))));
        }
        if (!any_moving)
            return iteration;
        subgradient(data, &trials, &trial_gradients);
        int unchecked = descent.shrink == 0;
        EACH_LANE(i) {
            Vector trial = get(&trials, i), gradient = get(&trial_gradients, i);
            float objective = dot(gradient, trial);
            int taken = moving[i] & (unchecked | (objective <= needed[i]));
            int is_best = taken & (objective < lowest[i]);
            put(&normals, i, either(taken, trial, get(&normals, i)));
            put(&gradients, i, either(taken, gradient, get(&gradients, i)));
            put(best, i, either(is_best, trial, get(best, i)));
            lowest[i] = is_best ? objective : lowest[i];
            factor[i] *= taken ? 1 : descent.shrink;
        }
    }
    return descent.count;
}

#endif
