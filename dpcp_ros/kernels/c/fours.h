/* Vectors of four words, which every processor has. They turn records into columns and back. */
#ifndef DPCP_FOURS_H
#define DPCP_FOURS_H

#include "kernels.h"

typedef uint32_t __attribute__((vector_size(16), aligned(1), may_alias)) Words;
typedef float __attribute__((vector_size(16), aligned(1), may_alias)) Floats;

typedef struct {
    Words row[4];
} Square;

INLINE Words low_halves(Words a, Words b) { return (Words){a[0], b[0], a[1], b[1]}; }
INLINE Words high_halves(Words a, Words b) { return (Words){a[2], b[2], a[3], b[3]}; }

/* Return the columns of four rows that lie `stride` bytes apart. */
INLINE Square transposed(const void *first, ptrdiff_t stride)
{
    Words row[4];
    for (int i = 0; i < 4; i++)
        row[i] = *(const Words *)((const char *)first + i * stride);
    Words a = low_halves(row[0], row[2]), b = low_halves(row[1], row[3]);
    Words c = high_halves(row[0], row[2]), d = high_halves(row[1], row[3]);
    return (Square){{low_halves(a, b), high_halves(a, b), low_halves(c, d), high_halves(c, d)}};
}

#endif
