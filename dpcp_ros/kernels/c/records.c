/* Splitting a cloud, with every byte of its points. */
#include "bits.h"
#include "points.h"

/* List where each stretch of kept points starts and ends, in turn. Return the list's length. */
INLINE int find_stretches(const uint8_t *restrict keep, ptrdiff_t size, int *restrict borders)
{
    _Alignas(64) uint8_t changes[BLOCK];
    changes[0] = keep[0] != 0;
    for (ptrdiff_t i = 1; i < size; i++)
        changes[i] = (keep[i] != 0) != (keep[i - 1] != 0);
    int count = list_marked(changes, size, borders);
    borders[count] = size;
    return count;
}

/* Returns how many records `keep` marks, or more than `room` if they do not fit. */
KERNEL ptrdiff_t copy_records(const char *records, ptrdiff_t count, ptrdiff_t stride,
                              ptrdiff_t size, const uint8_t *keep, char *out, ptrdiff_t room)
{
    ptrdiff_t kept = 0;
    for (ptrdiff_t first = 0; first < count; first += BLOCK) {
        int borders[BLOCK + 1];
        int found = find_stretches(keep + first, block_size(first, count), borders);
        for (int k = 0; k < found; k += 2) {
            ptrdiff_t length = borders[k + 1] - borders[k];
            const char *from = records + (first + borders[k]) * stride;
            if (kept + length > room)
                return kept + length;
            if (stride == size)
                memcpy(out + kept * size, from, length * size);
            else
                for (ptrdiff_t i = 0; i < length; i++)
                    memcpy(out + (kept + i) * size, from + i * stride, size);
            kept += length;
        }
    }
    return kept;
}
