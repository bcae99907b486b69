/* Masks as bits, so that a loop can jump from one marked point to the next. */
#ifndef DPCP_BITS_H
#define DPCP_BITS_H

#include "kernels.h"

enum { WORD = 64, WORDS = BLOCK / WORD };

/* Pack `size` bytes, each 0 or 1, into bits. The rest of the block becomes zeros. */
INLINE void pack_bits(uint8_t bytes[restrict BLOCK], ptrdiff_t size, uint64_t bits[restrict WORDS])
{
    _Alignas(64) uint8_t packed[BLOCK / 8];
    memset(bytes + size, 0, BLOCK - size);
    for (int i = 0; i < BLOCK / 8; i++) {
        uint64_t word;
        memcpy(&word, bytes + 8 * i, sizeof word);
        word |= word >> 7, word |= word >> 14;
        packed[i] = (uint8_t)(word | word >> 28);
    }
    memcpy(bits, packed, sizeof packed);
}

#endif
