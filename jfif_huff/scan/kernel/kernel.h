/* The scan kernel: the loops of plain.py, made fast. It decides nothing and words no errors.
 *
 * A reader turns a scan into 16-bit tokens; a writer turns tokens into a scan under other codes.
 * Most tokens are a "window": the next WINDOW_BITS bits of the scan, standing for all the whole
 * symbols, with their extra bits, that begin those bits. So one look-up reads several symbols,
 * one increment counts them and one look-up writes them. In a refinement, where the history
 * decides how many bits follow a code, a token is one code together with those bits.
 */
#ifndef JFIF_HUFF_KERNEL_H
#define JFIF_HUFF_KERNEL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* In the order of KINDS in fast.py. */
typedef enum { SEQUENTIAL, DC_FIRST, DC_REFINE, AC_FIRST, AC_REFINE, LOSSLESS, KINDS } Kind;

enum {
    MAX_LENGTH = 16,
    MAX_CODES = 1024, /* as in job.py */
    GROUP = 64,       /* as in job.py */
    MAX_CHANNELS = 8, /* four components, each with a DC and an AC table */
    MAX_UNITS = 64,   /* four components, each sampled 4 x 4 */
    ZRL = 0xF0,

    WINDOW_BITS = 12,
    WINDOWS = 1 << WINDOW_BITS,
    WINDOW_SYMBOLS = 3,
    MAX_PUT = 56, /* bits that one token may become */
    RAW_BITS = 11,
    REFINED_ENTRIES = 32, /* as many symbols as a refinement has */
    REFINED_BITS = 9,
};

/* Tokens. A channel owns CHANNEL_TOKENS of them: its windows, then its codes on their own. */
typedef uint16_t Token;
enum {
    CODE_TOKEN = WINDOWS, /* + the table entry */
    CHANNEL_TOKENS = WINDOWS + MAX_CODES,
    /* A refinement has one channel, and takes over the tokens of the others. */
    REFINED_TOKEN = CHANNEL_TOKENS,     /* + the entry, then its bits behind a leading 1 */
    REFINED_TOKENS = 2 << REFINED_BITS, /* for each entry */

    RAW_TOKEN = MAX_CHANNELS * CHANNEL_TOKENS, /* + up to RAW_BITS bits behind a leading 1 */
    PAD_TOKEN = RAW_TOKEN + (2 << RAW_BITS),   /* fill the byte with 1-bits */
    JUNK_TOKEN = PAD_TOKEN + 1,                /* + a byte that no MCU needed */
    MARKER_TOKEN = JUNK_TOKEN + 256,           /* + a byte that is written without stuffing */
};

typedef struct {
    uint16_t entry;
    uint8_t symbol;
    uint8_t length; /* 0 if there is no such code */
} Code;

typedef struct {
    bool is_ac;
    unsigned size;
    uint8_t symbols[MAX_CODES];
    uint32_t end_code[MAX_LENGTH + 1];  /* one past the last code of each length */
    uint32_t end_entry[MAX_LENGTH + 1]; /* one past its entry */
    Code short_codes[WINDOWS];
} Table;

/* The symbols at the start of a window. */
typedef struct {
    unsigned count, bits;
    unsigned spill;   /* extra bits of the last symbol that lie beyond the window */
    unsigned span;    /* coefficients covered; an end of block counts as one */
    uint64_t nonzero; /* which of them are not zero */
    bool ends_block;
    struct { uint16_t entry, extra, extra_size; } symbols[WINDOW_SYMBOLS];
} Window;

void table_init(Table *table, bool is_ac, const uint8_t *counts, const uint8_t *symbols,
                size_t size);
Code table_long_code(const Table *table, uint32_t next_16_bits);
void table_window(const Table *table, Kind kind, unsigned bits, Window *window);

/* The fields of these three mean what they mean in job.py. */
typedef struct {
    uint64_t mcu, interval, bit, eob_run;
} Cursor;

typedef struct {
    uint64_t places, size, nonzero, ragged;
    Cursor first;
} Junk;

typedef struct {
    Cursor cursor;
    bool failed;
    uint64_t end, bits;
    Junk junk;
} Tally;

typedef struct {
    Kind kind;
    const uint8_t *data;
    size_t size;
    uint64_t mcus, stop, restart_interval;
    unsigned first, last; /* the AC band */
    unsigned unit_count, channel_count;
    struct { uint8_t dc, ac; } units[MAX_UNITS];
    uint64_t *blocks, *groups; /* the history; used by AC scans only */
    uint32_t *costs;           /* bits per MCU, or NULL */
    Table tables[];
} Job;

/* Each of these returns NULL if memory runs out. What they return lasts until the next call. */
typedef struct Reader Reader;
Reader *reader_new(const Job *job);
const Token *reader_read(Reader *reader, size_t *count);
const Tally *reader_tally(const Reader *reader);
void reader_usage(const Reader *reader, unsigned channel, uint64_t usage[MAX_CODES]);
void reader_free(Reader *reader);

typedef struct { uint16_t value, length; } NewCode;
typedef struct Writer Writer;
Writer *writer_new(bool keep_junk);
void writer_set_codes(Writer *writer, unsigned channel, const Table *table, Kind kind,
                      const NewCode codes[MAX_CODES]);
const uint8_t *writer_write(Writer *writer, const Token *tokens, size_t count, size_t *size);
void writer_free(Writer *writer);

#endif
