/* Listing the marked points of a block, by jumping from one set bit to the next. */
#ifndef DPCP_BITS_H
#define DPCP_BITS_H

#include "kernels.h"

/* List the places of the ones among `size` marks, each 0 or 1. Return how many there are. */
INLINE int list_marked(uint8_t marks[restrict BLOCK], ptrdiff_t size, int *restrict places)
{
    _Alignas(64) uint8_t packed[BLOCK / 8];
    memset(marks + size, 0, BLOCK - size);
    for (int i = 0; i < BLOCK / 8; i++) {
        uint64_t word;
        memcpy(&word, marks + 8 * i, sizeof word);
        word |= word >> 7, word |= word >> 14;
        packed[i] = (uint8_t)(word | word >> 28);
    }
    int count = 0;
    for (int first = 0; first < BLOCK; first += 64) {
        uint64_t rest;
        memcpy(&rest, packed + first / 8, sizeof rest);
        for (; rest; rest &= rest - 1)
            places[count++] = first + __builtin_ctzll(rest);
    }
    return count;
}

#endif
