/* From tokens to a scan under other codes.
 *
 * Bounds: any 16-bit value is a token here, and none becomes more than TOKEN_BYTES bytes.
 */
#include <stdlib.h>

#include "bits.h"
#include "kernel.h"

enum { TOKEN_BYTES = MAX_PUT / 8, STAGE_TOKENS = 2048 };

struct Writer {
    uint64_t outputs[PAD_TOKEN]; /* a token's bits, at the top, and their number, in the low byte */
    bool keep_junk;
    uint64_t held; /* fewer than 8 bits, at the top */
    unsigned count;
    uint8_t stage[STAGE_TOKENS * TOKEN_BYTES + 16]; /* bytes not yet stuffed */
    uint8_t *out;
    size_t room;
};

static uint64_t output(uint64_t bits, unsigned size)
{
    return size ? bits << (64 - size) | size : 0;
}

/* Fill in the tokens that stand for a code and up to `most` bits behind a leading 1. */
static void set_raw(uint64_t *outputs, NewCode code, unsigned most)
{
    for (unsigned size = 0; size <= most; size++)
        for (unsigned bits = 0; bits < 1u << size; bits++)
            outputs[1u << size | bits] =
                output((uint64_t)code.value << size | bits, code.length + size);
}

Writer *writer_new(bool keep_junk)
{
    Writer *writer = calloc(1, sizeof(Writer));
    if (!writer) return NULL;
    writer->keep_junk = keep_junk;
    set_raw(writer->outputs + RAW_TOKEN, (NewCode){0, 0}, RAW_BITS);
    return writer;
}

/* No code may be longer than MAX_LENGTH. */
void writer_set_codes(Writer *writer, unsigned channel, const Table *table, Kind kind,
                      const NewCode codes[MAX_CODES])
{
    uint64_t *outputs = writer->outputs + channel * CHANNEL_TOKENS;
    for (unsigned entry = 0; entry < table->size; entry++)
        outputs[CODE_TOKEN + entry] = output(codes[entry].value, codes[entry].length);

    if (kind == AC_REFINE) {
        for (unsigned entry = 0; entry < table->size && entry < REFINED_ENTRIES; entry++)
            set_raw(writer->outputs + REFINED_TOKEN + entry * REFINED_TOKENS, codes[entry],
                    REFINED_BITS);
        return;
    }
    for (unsigned bits = 0; bits < WINDOWS; bits++) {
        Window window;
        uint64_t all = 0;
        unsigned size = 0;
        table_window(table, kind, bits, &window);
        for (unsigned n = 0; n < window.count; n++) {
            NewCode code = codes[window.symbols[n].entry];
            all = (all << code.length | code.value) << window.symbols[n].extra_size;
            all |= window.symbols[n].extra;
            size += code.length + window.symbols[n].extra_size;
        }
        outputs[bits] = output(all, size);
    }
}

static uint8_t *stuff(uint8_t *to, const uint8_t *from, const uint8_t *end)
{
    while (from < end) {
        const uint8_t *ff = memchr(from, 0xFF, (size_t)(end - from));
        size_t size = (size_t)((ff ? ff + 1 : end) - from);
        memcpy(to, from, size);
        to += size, from += size;
        if (ff) *to++ = 0;
    }
    return to;
}

/* Write tokens up to `end` or the first one that stands between intervals. */
static const Token *write_bits(Writer *writer, const Token *token, const Token *end, uint8_t **to)
{
    uint64_t held = writer->held;
    unsigned count = writer->count;
    uint8_t *staged = writer->stage;
    for (; token < end && LIKELY(*token < PAD_TOKEN); token++) {
        uint64_t bits = writer->outputs[*token];
        held |= (bits & ~(uint64_t)0xFF) >> count;
        count += (uint8_t)bits;
        /* Nearly always the next token fits too, and shares the store. */
        if (LIKELY(token + 1 < end && token[1] < PAD_TOKEN)) {
            bits = writer->outputs[token[1]];
            if (LIKELY(count + (uint8_t)bits < 64)) {
                held |= (bits & ~(uint64_t)0xFF) >> count;
                count += (uint8_t)bits;
                token++;
            }
        }
        store_big_endian(staged, held);
        staged += count / 8;
        held <<= count & ~7u;
        count %= 8;
    }
    writer->held = held;
    writer->count = count;
    *to = stuff(*to, writer->stage, staged);
    return token;
}

static uint8_t *write_gap(Writer *writer, Token token, uint8_t *to)
{
    if (token >= MARKER_TOKEN) {
        *to++ = (uint8_t)(token - MARKER_TOKEN);
        return to;
    }
    uint8_t byte = (uint8_t)(token - JUNK_TOKEN);
    bool wanted = writer->keep_junk;
    if (token == PAD_TOKEN) {
        byte = (uint8_t)(writer->held >> 56 | 0xFFu >> writer->count);
        wanted = writer->count > 0;
        writer->held = writer->count = 0;
    }
    return stuff(to, &byte, &byte + wanted);
}

const uint8_t *writer_write(Writer *writer, const Token *token, size_t count, size_t *size)
{
    if (count >= SIZE_MAX / (2 * TOKEN_BYTES)) return NULL;
    size_t room = 2 * TOKEN_BYTES * count + 1;
    if (room > writer->room) {
        free(writer->out);
        writer->out = malloc(room);
        writer->room = writer->out ? room : 0;
        if (!writer->out) return NULL;
    }
    uint8_t *to = writer->out;
    for (const Token *end = token + count; token < end;) {
        const Token *stage_end = end - token > STAGE_TOKENS ? token + STAGE_TOKENS : end;
        if (*token >= PAD_TOKEN) to = write_gap(writer, *token++, to);
        else token = write_bits(writer, token, stage_end, &to);
    }
    *size = (size_t)(to - writer->out);
    return writer->out;
}

void writer_free(Writer *writer)
{
    if (writer) free(writer->out);
    free(writer);
}
