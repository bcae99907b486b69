/* Asking the memory early for what a loop will soon need. Between scans the caches go cold. */
#ifndef DPCP_PREFETCH_H
#define DPCP_PREFETCH_H

#include "kernels.h"

enum { CACHE_LINE = 64 };
enum { AHEAD = 2 * RUN_LENGTH }; /* Points between those that are prefetched and those in hand. */

/* Ask for `count` items, from the `first`th on. An address outside the array does no harm. */
INLINE void prefetch_items(const void *array, ptrdiff_t stride, ptrdiff_t first, ptrdiff_t count)
{
    ptrdiff_t step = stride > CACHE_LINE ? stride : CACHE_LINE;
    for (ptrdiff_t at = first * stride; at < (first + count) * stride; at += step)
        __builtin_prefetch((const void *)((uintptr_t)array + at));
}

#define PREFETCH(array, first, count) prefetch_items(array, sizeof *(array), first, count)

#endif
