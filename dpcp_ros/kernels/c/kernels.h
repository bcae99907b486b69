/* What all kernels share. They know nothing of Python, and trust the sizes that bindings check.
 *
 * Each has a twin of the same name in ../twins, which documents it and gives the same bits. A
 * change to the order of an operation here is a change there too.
 */
#ifndef DPCP_KERNELS_H
#define DPCP_KERNELS_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* Compile a function for several x86-64 levels; the loader picks the best that the machine has. */
#if defined(DPCP_NO_CLONES) || !defined(__x86_64__) || !defined(__GLIBC__) || defined(__clang__)
#define KERNEL
#elif __GNUC__ >= 12
#define KERNEL __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define KERNEL __attribute__((target_clones("avx2", "default")))
#endif

/* A helper must be inlined to be compiled for its caller's level. */
#define INLINE static inline __attribute__((always_inline))

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "The kernels read small numbers in pairs, low one first."
#endif

enum { RUN_LENGTH = 256 }; /* Points that go through several loops together, within the cache. */
enum { BLOCK = 1024 };     /* The same for loops that keep little for each point. */

/* The caller's array: float32 or float64, with any strides and alignment. */
typedef struct {
    const char *first;
    ptrdiff_t count, row_stride, column_stride;
    bool is_double;
} Points;

/* A sample: one run of floats for each axis. */
typedef struct {
    float *x, *y, *z;
    ptrdiff_t count;
} Xyz;

typedef struct {
    double a, b, c, d;
} Plane;

typedef struct {
    const float *steps;
    ptrdiff_t count;
    float shrink, tolerance, sufficient;
} Descent;

/* Three affine rows that map a point to two coordinates along a plane and a height above it. */
typedef struct {
    float along[4], across[4], height[4];
} Frame;

INLINE float apply(const float row[4], float x, float y, float z)
{
    return x * row[0] + y * row[1] + z * row[2] + row[3];
}

INLINE ptrdiff_t block_size(ptrdiff_t first, ptrdiff_t count)
{
    return count - first < BLOCK ? count - first : BLOCK;
}

INLINE ptrdiff_t run_size(ptrdiff_t first, ptrdiff_t count)
{
    return count - first < RUN_LENGTH ? count - first : RUN_LENGTH;
}

INLINE uint32_t bits_of(float value)
{
    uint32_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

INLINE float float_of(uint32_t bits)
{
    float value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

/* `value` if `keep` is 1, and zero if it is 0. Compilers turn a choice here into a branch. */
INLINE float masked(float value, int keep) { return float_of(bits_of(value) & -(uint32_t)keep); }

INLINE float chosen(int first, float a, float b)
{
    return float_of(bits_of(masked(a, first)) | bits_of(masked(b, !first)));
}

/* Unlike fminf and fmaxf, these are one instruction. With a NaN they return the second. */
INLINE float smaller(float a, float b) { return a < b ? a : b; }
INLINE float larger(float a, float b) { return a > b ? a : b; }

INLINE int slot_of(float u, float v, float range, int quarter)
{
    float turn = smaller(larger((fabsf(v) - fabsf(u)) / range, -1), 1), half = quarter / 2.0f;
    int slot = (int)smaller(turn * half + half, quarter - 1);
    slot = u < 0 ? 2 * quarter - 1 - slot : slot;
    return v < 0 ? 4 * quarter - 1 - slot : slot;
}

#endif
