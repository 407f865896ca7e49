/* Bit handling in portable C, with the compiler's own where it is faster. */
#ifndef JFIF_HUFF_BITS_H
#define JFIF_HUFF_BITS_H

#include <stdint.h>
#include <string.h>

#ifdef __GNUC__
#define INLINE static inline __attribute__((always_inline))
#define LIKELY(condition) __builtin_expect(!!(condition), 1)
#else
#define INLINE static inline
#define LIKELY(condition) (condition)
#endif

#if defined(__GNUC__) && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
INLINE uint64_t load_big_endian(const uint8_t *from)
{
    uint64_t word;
    memcpy(&word, from, 8);
    return __builtin_bswap64(word);
}

INLINE void store_big_endian(uint8_t *to, uint64_t word)
{
    word = __builtin_bswap64(word);
    memcpy(to, &word, 8);
}
#else
INLINE uint64_t load_big_endian(const uint8_t *from)
{
    uint64_t word = 0;
    for (int i = 0; i < 8; i++) word = word << 8 | from[i];
    return word;
}

INLINE void store_big_endian(uint8_t *to, uint64_t word)
{
    for (int i = 0; i < 8; i++) to[i] = (uint8_t)(word >> (56 - 8 * i));
}
#endif

INLINE unsigned count_ones(uint64_t word)
{
    word -= word >> 1 & 0x5555555555555555u;
    word = (word & 0x3333333333333333u) + (word >> 2 & 0x3333333333333333u);
    return (unsigned)(((word + (word >> 4)) & 0x0F0F0F0F0F0F0F0Fu) * 0x0101010101010101u >> 56);
}

/* Reads bits from a buffer without checks: the caller keeps enough bytes ahead of it. */
typedef struct {
    const uint8_t *next;
    uint64_t held; /* the next bits, at the top */
    unsigned count;
} Bits;

/* Afterwards at least 56 bits are held. */
INLINE void refill(Bits *bits)
{
    bits->held |= load_big_endian(bits->next) >> bits->count;
    bits->next += (63 - bits->count) >> 3;
    bits->count |= 56;
}

INLINE void drop(Bits *bits, unsigned size)
{
    bits->held <<= size;
    bits->count -= size;
}

/* From 0 to 32 bits. */
INLINE unsigned take(Bits *bits, unsigned size)
{
    unsigned value = (unsigned)(bits->held >> 1 >> (63 - size));
    drop(bits, size);
    return value;
}

#endif
