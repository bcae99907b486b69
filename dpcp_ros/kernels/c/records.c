/* Splitting a cloud, with every byte of its points. */
#include "points.h"

/* Returns how many records `keep` marks, or more than `room` if they do not fit. */
ptrdiff_t copy_records(const char *records, ptrdiff_t count, ptrdiff_t stride, ptrdiff_t size,
                       const uint8_t *keep, char *out, ptrdiff_t room)
{
    ptrdiff_t kept = 0;
    for (ptrdiff_t first = 0; first < count; first++) {
        if (!keep[first])
            continue;
        /* Ground comes in long runs, and adjacent records go in one copy. */
        const uint8_t *gap = memchr(keep + first, 0, count - first);
        ptrdiff_t run = stride != size ? 1 : (gap ? gap - keep : count) - first;
        if (kept + run > room)
            return kept + run;
        memcpy(out + kept * size, records + first * stride, run * size);
        kept += run;
        first += run - 1;
    }
    return kept;
}
