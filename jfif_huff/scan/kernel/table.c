/* Look-up tables for one Huffman table, and the meaning of a window. */
#include "kernel.h"

/* The table must be zeroed. Codes that do not fit, or lie past MAX_CODES, are never found. */
void table_init(Table *table, bool is_ac, const uint8_t *counts, const uint8_t *symbols,
                size_t size)
{
    table->is_ac = is_ac;
    table->size = size < MAX_CODES ? (unsigned)size : MAX_CODES;
    for (unsigned entry = 0; entry < table->size; entry++) table->symbols[entry] = symbols[entry];

    uint32_t code = 0, entry = 0;
    for (unsigned length = 1; length <= MAX_LENGTH; length++, code <<= 1) {
        for (unsigned n = 0; n < counts[length - 1]; n++, code++, entry++) {
            if (entry >= table->size || code >> length) break;
            if (length > WINDOW_BITS) continue;
            unsigned spare = WINDOW_BITS - length;
            Code found = {(uint16_t)entry, symbols[entry], (uint8_t)length};
            for (unsigned i = 0; i < 1u << spare; i++) table->short_codes[code << spare | i] = found;
        }
        table->end_code[length] = code;
        table->end_entry[length] = entry;
    }
}

/* For bits that begin with no short code. */
Code table_long_code(const Table *table, uint32_t next_16_bits)
{
    for (unsigned length = WINDOW_BITS + 1; length <= MAX_LENGTH; length++) {
        uint32_t code = next_16_bits >> (MAX_LENGTH - length);
        if (code < table->end_code[length]) {
            uint32_t entry = table->end_entry[length] - (table->end_code[length] - code);
            return (Code){(uint16_t)entry, table->symbols[entry], (uint8_t)length};
        }
    }
    return (Code){0, 0, 0};
}

/* A window holds one difference, or a few AC symbols. What is rare is left out, and read alone. */
void table_window(const Table *table, Kind kind, unsigned bits, Window *window)
{
    unsigned most = table->is_ac ? WINDOW_SYMBOLS : 1, worst_output = 0;
    *window = (Window){0};
    while (window->count < most && window->bits < WINDOW_BITS && !window->ends_block) {
        Code code = table->short_codes[bits << window->bits & (WINDOWS - 1)];
        unsigned run = code.symbol >> 4, size = code.symbol & 15;
        unsigned end = window->bits + code.length + size;
        bool ends_block = table->is_ac && !size && code.symbol != ZRL;
        worst_output += MAX_LENGTH + size;
        unsigned spill = end > WINDOW_BITS ? end - WINDOW_BITS : 0, held = size - spill;
        if (!code.length || worst_output > MAX_PUT) return;
        if (spill > (window->count ? 0 : RAW_BITS)) return;
        if (run && (!table->is_ac || (ends_block && kind != SEQUENTIAL))) return;

        unsigned extra = bits >> (WINDOW_BITS + spill - end) & ((1u << held) - 1);
        window->symbols[window->count].entry = code.entry;
        window->symbols[window->count].extra = (uint16_t)extra;
        window->symbols[window->count++].extra_size = (uint16_t)held;
        window->spill = spill;
        window->bits = end;
        window->ends_block = ends_block;
        window->span += ends_block ? 1 : run + 1;
        window->nonzero |= (uint64_t)(size > 0) << (window->span - 1);
    }
}
