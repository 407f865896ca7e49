/* From a scan to tokens. Each function here has a namesake in plain.py, which cites T.81.
 *
 * Bounds: the scan is copied, without its stuffing, into a buffer. Before each MCU the buffer
 * has the most bytes ahead that an MCU can take, and the token array room for the most that it
 * can make. Near the end of an interval those bytes are stale; an MCU that used any is dropped.
 */
#include <stdlib.h>

#include "bits.h"
#include "kernel.h"

enum {
    UNIT_BYTES = 256,  /* 64 codes of 16 bits, each with 15 extra bits */
    UNIT_TOKENS = 256, /* 64 codes, each with at most 3 raw tokens on average */
    MCU_BYTES = MAX_UNITS * UNIT_BYTES + 16,
    BUFFER_BYTES = 2 * MCU_BYTES,
    CHUNK_TOKENS = 1 << 15,

    ENDS_BLOCK = 128,
    NO_WINDOW = 127, /* a span that fits in no band */
};

typedef struct {
    /* Of each window; `advance` is the span plus ENDS_BLOCK. As arrays of bytes, because every
     * step waits for the look-up of `bits`. */
    uint8_t bits[WINDOWS], spill[WINDOWS], span[WINDOWS], advance[WINDOWS];
    const Table *table;
    unsigned first_token;
} Channel;

struct Reader {
    const Job *job;
    Tally tally;
    uint64_t band;             /* the AC band as a mask */
    uint64_t nonzero[WINDOWS]; /* Window.nonzero, for the one table of a first AC scan */
    uint8_t places[256][8];    /* where the 1-bits of each byte are */
    uint8_t ones[256];         /* and how many */

    size_t source;    /* the next byte of the scan to copy */
    bool at_marker;   /* whether the rest of the interval is in the buffer */
    uint64_t dropped; /* bytes of the interval that came before buffer[0] */
    size_t filled;
    uint8_t buffer[BUFFER_BYTES + MCU_BYTES];

    Token *tokens;
    size_t token_count, token_room;
    uint64_t counts[MARKER_TOKEN + 256]; /* of each token */
    Channel channels[];
};

/* What the inner loops change, kept apart so that it can live in registers. */
typedef struct {
    Bits bits;
    Token *out;
} Head;

/* Input */

/* Drop the buffer's first bytes, and copy as much more of the interval as fits. */
static void top_up(Reader *reader, size_t consumed)
{
    const uint8_t *data = reader->job->data;
    size_t size = reader->job->size;
    reader->dropped += consumed;
    reader->filled -= consumed;
    memmove(reader->buffer, reader->buffer + consumed, reader->filled);

    while (reader->filled < BUFFER_BYTES && !reader->at_marker) {
        size_t room = BUFFER_BYTES - reader->filled, left = size - reader->source;
        size_t plain = left < room ? left : room;
        const uint8_t *from = data + reader->source, *ff = memchr(from, 0xFF, plain);
        if (ff) plain = (size_t)(ff - from);
        memcpy(reader->buffer + reader->filled, from, plain);
        reader->filled += plain;
        reader->source += plain;
        if (plain == room) break;

        size_t after = reader->source;
        while (after < size && data[after] == 0xFF) after++;
        reader->at_marker = after == size || data[after] != 0;
        if (!reader->at_marker) {
            reader->buffer[reader->filled++] = 0xFF;
            reader->source = after + 1;
        }
    }
}

static size_t buffer_bit(const Reader *reader)
{
    return (size_t)(reader->tally.cursor.bit - 8 * reader->dropped);
}

/* Codes and bits */

INLINE void emit(Head *head, Channel *channel, unsigned token)
{
    *head->out++ = (Token)(channel->first_token + token);
}

/* The top bits of a word, behind a 1 that shows how many they are. */
INLINE unsigned marked(uint64_t word, unsigned size)
{
    return (unsigned)((word >> 1 | (uint64_t)1 << 63) >> (63 - size));
}

/* Take up to 32 bits that are already held, and pass them on as they are. */
INLINE unsigned raw_bits(Head *head, unsigned size)
{
    unsigned all = 0;
    for (; size > RAW_BITS; size -= RAW_BITS) {
        unsigned value = take(&head->bits, RAW_BITS);
        *head->out++ = (Token)(RAW_TOKEN + (1u << RAW_BITS | value));
        all = all << RAW_BITS | value;
    }
    unsigned value = take(&head->bits, size);
    *head->out = (Token)(RAW_TOKEN + (1u << size | value));
    head->out += size > 0;
    return all << size | value;
}

/* Up to 64 bits; 32 must be held. */
INLINE void corrections(Head *head, unsigned count)
{
    if (!LIKELY(count <= 32)) {
        raw_bits(head, 32);
        refill(&head->bits);
        count -= 32;
    }
    raw_bits(head, count);
}

/* Read one code on its own. Afterwards at least 40 bits are held. */
INLINE bool decode(Head *head, Channel *channel, unsigned *symbol)
{
    refill(&head->bits);
    Code code = channel->table->short_codes[head->bits.held >> (64 - WINDOW_BITS)];
    if (!LIKELY(code.length)) {
        code = table_long_code(channel->table, (uint32_t)(head->bits.held >> (64 - MAX_LENGTH)));
        if (!code.length) return false;
    }
    drop(&head->bits, code.length);
    emit(head, channel, CODE_TOKEN + code.entry);
    *symbol = code.symbol;
    return true;
}

/* The next window. It is taken before the refill, so that the look-up need not wait for that:
 * every step leaves at least WINDOW_BITS held. */
INLINE unsigned peek(Head *head)
{
    unsigned window = (unsigned)(head->bits.held >> (64 - WINDOW_BITS));
    refill(&head->bits);
    return window;
}

INLINE void take_window(Head *head, Channel *channel, unsigned window)
{
    unsigned bits = channel->bits[window], spill = channel->spill[window];
    uint64_t beyond = head->bits.held << WINDOW_BITS;
    drop(&head->bits, bits);
    emit(head, channel, window);
    *head->out = (Token)(RAW_TOKEN + marked(beyond, spill));
    head->out += spill > 0;
}

/* Blocks and samples. Each returns false at a fault. */

INLINE bool difference(Head *head, Channel *channel, unsigned largest_category)
{
    unsigned window = peek(head), category;
    if (LIKELY(channel->bits[window])) {
        take_window(head, channel, window);
        return true;
    }
    if (!decode(head, channel, &category) || category > largest_category) return false;
    raw_bits(head, category & 15);
    return true;
}

/* The AC part of a sequential block, or a band of a first AC scan. */
INLINE bool first_band(Head *head, const Reader *reader, Channel *channel, bool progressive,
                       uint64_t *nonzero, uint64_t *eob_run)
{
    unsigned k = progressive ? reader->job->first : 1;
    unsigned end = progressive ? reader->job->last + 1 : 64;
    do {
        unsigned window = peek(head), symbol;
        if (LIKELY(k + channel->span[window] <= end)) {
            if (progressive) *nonzero |= reader->nonzero[window] << k;
            k += channel->advance[window];
            take_window(head, channel, window);
            continue;
        }
        if (!decode(head, channel, &symbol)) return false;
        unsigned run = symbol >> 4, size = symbol & 15;
        if (!size && symbol != ZRL) {
            if (progressive) *eob_run = (1u << run) + raw_bits(head, run) - 1;
            break;
        }
        k += run;
        if (size && k >= end) return false;
        if (size && progressive) *nonzero |= (uint64_t)1 << k;
        raw_bits(head, size);
        k++;
    } while (k < end);
    return true;
}

/* List the places of a word's 1-bits, a byte at a time, and return how many there are. */
INLINE unsigned list_ones(const Reader *reader, uint64_t word, uint8_t list[64])
{
    unsigned count = 0;
    for (unsigned shift = 0; shift < 64; shift += 8) {
        uint8_t byte = (uint8_t)(word >> shift);
        uint64_t places;
        memcpy(&places, reader->places[byte], 8);
        places += shift * 0x0101010101010101u;
        memcpy(list + count, &places, 8);
        count += reader->ones[byte];
    }
    return count;
}

INLINE bool refined_band(Head *head, const Reader *reader, Channel *channel, uint64_t known,
                         uint64_t *nonzero, uint64_t *eob_run)
{
    unsigned k = reader->job->first, end = reader->job->last + 1, symbol;
    /* With the zeros in a list, a run is an addition instead of a loop. */
    uint8_t zeros[64];
    unsigned next = 0, count = *eob_run ? 0 : list_ones(reader, ~known & reader->band, zeros);
    while (k < end && !*eob_run) {
        Code code = channel->table->short_codes[peek(head)];
        unsigned run = code.symbol >> 4, size = code.symbol & 15;
        if (LIKELY(size == 1 && next + run < count && code.entry < REFINED_ENTRIES)) {
            unsigned landing = zeros[next + run], bits = 1 + landing - k - run;
            if (LIKELY(bits <= REFINED_BITS)) {
                unsigned tail = marked(head->bits.held << code.length, bits);
                *head->out++ = (Token)(REFINED_TOKEN + code.entry * REFINED_TOKENS + tail);
                drop(&head->bits, code.length + bits);
                *nonzero |= (uint64_t)1 << landing;
                next += run + 1, k = landing + 1;
                continue;
            }
        }
        if (!decode(head, channel, &symbol)) return false;
        run = symbol >> 4, size = symbol & 15;
        if (!size && symbol != ZRL) {
            *eob_run = (1u << run) + raw_bits(head, run);
            break;
        }
        if (size > 1 || (size && next + run >= count)) return false;
        if (next + run >= count) break; /* a ZRL that runs off the band */
        unsigned landing = zeros[next + run];
        corrections(head, size + landing - k - run); /* the sign goes with them */
        refill(&head->bits);
        *nonzero |= (uint64_t)size << landing;
        next += run + 1, k = landing + 1;
    }
    if (k < end) {
        refill(&head->bits);
        corrections(head, count_ones((known & reader->band) >> k));
    }
    *eob_run -= *eob_run > 0;
    return true;
}

INLINE bool read_mcu(Head *head, Reader *reader, Kind kind, uint64_t mcu, uint64_t *nonzero,
                     uint64_t *eob_run)
{
    const Job *job = reader->job;
    Channel *channels = reader->channels;
    if (kind == AC_FIRST) return first_band(head, reader, channels, true, nonzero, eob_run);
    if (kind == AC_REFINE)
        return refined_band(head, reader, channels, job->blocks[mcu], nonzero, eob_run);
    if (kind == DC_REFINE) {
        refill(&head->bits);
        corrections(head, job->unit_count);
        return true;
    }
    for (unsigned unit = 0; unit < job->unit_count; unit++) {
        if (!difference(head, &channels[job->units[unit].dc], kind == LOSSLESS ? 16 : 15))
            return false;
        if (kind == SEQUENTIAL &&
            !first_band(head, reader, &channels[job->units[unit].ac], false, nonzero, eob_run))
            return false;
    }
    return true;
}

/* The first block, from `mcu` to `end`, of an end-of-band run for which the scan holds bits. */
INLINE uint64_t skip_idle_blocks(const Reader *reader, Kind kind, uint64_t mcu, uint64_t end)
{
    while (kind == AC_REFINE && mcu < end) {
        if (!(reader->job->groups[mcu / GROUP] & reader->band)) mcu += GROUP - mcu % GROUP;
        else if (!(reader->job->blocks[mcu] & reader->band)) mcu++;
        else return mcu;
    }
    return end;
}

/* Read MCUs up to `limit`, or until the buffer needs a top-up or the chunk is full. */
INLINE void read_mcus_of(Reader *reader, Kind kind, uint64_t limit)
{
    const Job *job = reader->job;
    Cursor *cursor = &reader->tally.cursor;
    uint64_t mcu = cursor->mcu, eob_run = cursor->eob_run;
    size_t start = buffer_bit(reader), bit = start, end = 8 * reader->filled;
    size_t safe = reader->at_marker ? end : end - 8 * MCU_BYTES;
    Token *out = reader->tokens + reader->token_count, *full = reader->tokens + CHUNK_TOKENS;

    Head head = {{reader->buffer + bit / 8, 0, 0}, out};
    refill(&head.bits);
    drop(&head.bits, bit % 8);
    while (mcu < limit && bit <= safe && out < full) {
        if ((kind == AC_FIRST || kind == AC_REFINE) && eob_run) {
            uint64_t run_end = mcu + eob_run < limit ? mcu + eob_run : limit;
            uint64_t next = skip_idle_blocks(reader, kind, mcu, run_end);
            eob_run -= next - mcu;
            mcu = next;
            if (mcu == limit) break;
        }
        uint64_t nonzero = 0, run_after = eob_run;
        bool sound = read_mcu(&head, reader, kind, mcu, &nonzero, &run_after);
        size_t reached = 8 * (size_t)(head.bits.next - reader->buffer) - head.bits.count;
        if (!sound || reached > end) {
            reader->tally.failed = true;
            break;
        }
        if (nonzero) {
            job->blocks[mcu] |= nonzero;
            job->groups[mcu / GROUP] |= nonzero;
        }
        if (job->costs) job->costs[mcu] += (uint32_t)(reached - bit);
        mcu++, bit = reached, out = head.out, eob_run = run_after;
    }
    cursor->mcu = mcu;
    cursor->eob_run = eob_run;
    cursor->bit += bit - start;
    reader->tally.bits += bit - start;
    reader->token_count = (size_t)(out - reader->tokens);
}

/* With the kind a constant, the compiler makes a loop for each. */
static void read_mcus(Reader *reader, uint64_t limit)
{
    switch (reader->job->kind) {
    case SEQUENTIAL: read_mcus_of(reader, SEQUENTIAL, limit); break;
    case DC_FIRST: read_mcus_of(reader, DC_FIRST, limit); break;
    case DC_REFINE: read_mcus_of(reader, DC_REFINE, limit); break;
    case AC_FIRST: read_mcus_of(reader, AC_FIRST, limit); break;
    case AC_REFINE: read_mcus_of(reader, AC_REFINE, limit); break;
    default: read_mcus_of(reader, LOSSLESS, limit); break;
    }
}

/* Restart intervals. Each of these returns false if memory runs out. */

/* For the tokens between intervals, of which there is no bound. */
static bool append(Reader *reader, unsigned token)
{
    if (reader->token_count == reader->token_room) {
        Token *grown = realloc(reader->tokens, 2 * reader->token_room * sizeof(Token));
        if (!grown) return false;
        reader->tokens = grown;
        reader->token_room *= 2;
    }
    reader->tokens[reader->token_count++] = (Token)token;
    return true;
}

/* Read on to the marker, and add to `junk` the whole bytes before it. */
static bool close_interval(Reader *reader, Junk *junk)
{
    size_t bit = buffer_bit(reader);
    unsigned ones = (1u << (8 - bit % 8) % 8) - 1, seen = 0;
    bool padded = (reader->buffer[bit / 8] & ones) == ones;
    uint64_t size = 0;
    if (!append(reader, PAD_TOKEN)) return false;
    for (size_t next = (bit + 7) / 8;; next = 0) {
        for (; next < reader->filled; next++, size++) {
            seen |= reader->buffer[next];
            if (!append(reader, JUNK_TOKEN + reader->buffer[next])) return false;
        }
        if (reader->at_marker) break;
        top_up(reader, reader->filled);
    }
    if (size && !junk->places++) junk->first = reader->tally.cursor;
    junk->size += size;
    if (seen) junk->nonzero += size;
    if (seen && !padded && size > junk->ragged) junk->ragged = size;
    return true;
}

static bool restart(Reader *reader, uint64_t number)
{
    const Job *job = reader->job;
    Tally *tally = &reader->tally;
    Junk junk = tally->junk;
    size_t tokens_before = reader->token_count;
    if (!close_interval(reader, &junk)) return false;

    size_t code = reader->source;
    while (code < job->size && job->data[code] == 0xFF) code++;
    if (code == job->size || job->data[code] != 0xD0 + number % 8) {
        reader->token_count = tokens_before;
        tally->failed = true;
        return true;
    }
    tally->junk = junk;
    tally->end = reader->source;
    for (; reader->source <= code; reader->source++)
        if (!append(reader, MARKER_TOKEN + job->data[reader->source])) return false;
    tally->cursor = (Cursor){tally->cursor.mcu, reader->source, 0, 0};
    reader->dropped = reader->filled = 0;
    reader->at_marker = false;
    return true;
}

/* The interface */

const Token *reader_read(Reader *reader, size_t *count)
{
    const Job *job = reader->job;
    Tally *tally = &reader->tally;
    uint64_t every = job->restart_interval ? job->restart_interval : job->mcus;
    reader->token_count = 0;
    while (tally->cursor.mcu < job->stop && reader->token_count < CHUNK_TOKENS && !tally->failed) {
        uint64_t mcu = tally->cursor.mcu, limit = (mcu / every + 1) * every;
        if (tally->cursor.bit && mcu % every == 0) {
            if (!restart(reader, mcu / every - 1)) return NULL;
            continue;
        }
        if (!reader->at_marker) top_up(reader, buffer_bit(reader) / 8);
        read_mcus(reader, limit < job->stop ? limit : job->stop);
        if (tally->cursor.mcu == job->mcus) {
            if (!close_interval(reader, &tally->junk)) return NULL;
            tally->end = reader->source;
        }
    }
    *count = reader->token_count;
    for (size_t n = 0, end = *count; n < end; n++) reader->counts[reader->tokens[n]]++;
    return reader->tokens;
}

Reader *reader_new(const Job *job)
{
    Reader *reader = calloc(1, sizeof(Reader) + job->channel_count * sizeof(Channel));
    if (!reader) return NULL;
    reader->job = job;
    reader->band = ((uint64_t)2 << job->last) - ((uint64_t)1 << job->first);
    reader->token_room = CHUNK_TOKENS + MAX_UNITS * UNIT_TOKENS;
    reader->tokens = malloc(reader->token_room * sizeof(Token));
    if (!reader->tokens) {
        free(reader);
        return NULL;
    }
    for (unsigned byte = 0; byte < 256; byte++)
        for (uint8_t place = 0; place < 8; place++)
            if (byte >> place & 1) reader->places[byte][reader->ones[byte]++] = place;
    for (unsigned n = 0; n < job->channel_count; n++) {
        Channel *channel = &reader->channels[n];
        channel->table = &job->tables[n];
        channel->first_token = n * CHANNEL_TOKENS;
        for (unsigned bits = 0; bits < WINDOWS && job->kind != AC_REFINE; bits++) {
            Window window;
            table_window(channel->table, job->kind, bits, &window);
            channel->bits[bits] = (uint8_t)window.bits;
            channel->spill[bits] = (uint8_t)window.spill;
            channel->span[bits] = (uint8_t)(window.count ? window.span : NO_WINDOW);
            channel->advance[bits] = (uint8_t)(window.span + window.ends_block * ENDS_BLOCK);
            reader->nonzero[bits] = window.nonzero;
        }
    }
    return reader;
}

const Tally *reader_tally(const Reader *reader)
{
    return &reader->tally;
}

void reader_usage(const Reader *reader, unsigned number, uint64_t usage[MAX_CODES])
{
    const Channel *channel = &reader->channels[number];
    const uint64_t *counts = reader->counts + channel->first_token;
    memcpy(usage, counts + CODE_TOKEN, MAX_CODES * sizeof *usage);
    if (reader->job->kind == AC_REFINE)
        for (unsigned n = 0; n < REFINED_ENTRIES * REFINED_TOKENS; n++)
            usage[n / REFINED_TOKENS] += counts[REFINED_TOKEN + n];
    for (unsigned bits = 0; bits < WINDOWS; bits++) {
        if (!counts[bits]) continue;
        Window window;
        table_window(channel->table, reader->job->kind, bits, &window);
        for (unsigned n = 0; n < window.count; n++)
            usage[window.symbols[n].entry] += counts[bits];
    }
}

void reader_free(Reader *reader)
{
    if (reader) free(reader->tokens);
    free(reader);
}
