/* The Python face of the kernel; see _kernel.pyi. Every argument is checked here, once.
 * A reader or writer serves one thread at a time. */
#define Py_LIMITED_API 0x030B0000
#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <stdlib.h>
#include <string.h>

#include "kernel.h"

enum { DATA, BLOCKS, GROUPS, COSTS, BUFFERS };

/* A reader, and what has to live as long as it does. */
typedef struct {
    Py_buffer buffers[BUFFERS];
    Job *job;
    Reader *reader;
} Reading;

static bool refuse(const char *what)
{
    PyErr_Format(PyExc_ValueError, "the kernel was given %s", what);
    return false;
}

/* A job with its kind and tables filled in. */
static Job *new_job(int kind, PyObject *tables)
{
    Py_ssize_t count = PyTuple_Size(tables);
    if (kind < 0 || kind >= KINDS || count > MAX_CHANNELS) {
        refuse("an unknown kind of scan or too many tables");
        return NULL;
    }
    Job *job = calloc(1, sizeof(Job) + (size_t)count * sizeof(Table));
    if (!job) return (Job *)PyErr_NoMemory();
    job->kind = (Kind)kind;
    job->channel_count = (unsigned)count;
    for (Py_ssize_t n = 0; n < count; n++) {
        int is_ac;
        const uint8_t *counts, *symbols;
        Py_ssize_t lengths, size;
        if (!PyArg_Parse(PyTuple_GetItem(tables, n), "(py#y#)", &is_ac, &counts, &lengths,
                         &symbols, &size) ||
            (lengths != MAX_LENGTH && !refuse("a table without 16 counts"))) {
            free(job);
            return NULL;
        }
        table_init(&job->tables[n], is_ac, counts, symbols, (size_t)size);
    }
    return job;
}

static bool is_channel(const Job *job, unsigned channel, bool is_ac)
{
    return channel < job->channel_count && job->tables[channel].is_ac == is_ac;
}

static bool set_units(Job *job, const uint8_t *units, Py_ssize_t size)
{
    bool banded = job->kind == AC_FIRST || job->kind == AC_REFINE;
    bool needs_ac = banded || job->kind == SEQUENTIAL;
    bool needs_dc = !banded && job->kind != DC_REFINE;
    if (size < 2 || size > 2 * MAX_UNITS || (banded && (size != 2 || job->channel_count != 1)))
        return refuse("an impossible number of blocks in an MCU");
    job->unit_count = (unsigned)size / 2;
    for (unsigned n = 0; n < job->unit_count; n++) {
        job->units[n].dc = units[2 * n];
        job->units[n].ac = units[2 * n + 1];
        if ((needs_dc && !is_channel(job, job->units[n].dc, false)) ||
            (needs_ac && !is_channel(job, job->units[n].ac, true)))
            return refuse("a block without its table");
    }
    return true;
}

static bool holds(const Py_buffer *buffer, uint64_t items, size_t item_size)
{
    return (size_t)buffer->len / item_size >= items && (uintptr_t)buffer->buf % item_size == 0;
}

static bool set_buffers(Job *job, const Py_buffer *buffers)
{
    if (job->stop > job->mcus || job->mcus >> 40 || job->restart_interval >> 16)
        return refuse("an impossible number of MCUs");
    if (job->first < 1 || job->first > job->last || job->last > 63)
        return refuse("an impossible band");
    if ((job->kind == AC_FIRST || job->kind == AC_REFINE) &&
        !(holds(&buffers[BLOCKS], job->mcus, 8) &&
          holds(&buffers[GROUPS], job->mcus / GROUP + 1, 8)))
        return refuse("too short a history");
    if (buffers[COSTS].len && !holds(&buffers[COSTS], job->mcus, 4))
        return refuse("too little room for the costs");
    job->data = buffers[DATA].len ? buffers[DATA].buf : (const void *)"";
    job->size = (size_t)buffers[DATA].len;
    job->blocks = buffers[BLOCKS].buf;
    job->groups = buffers[GROUPS].buf;
    job->costs = buffers[COSTS].len ? buffers[COSTS].buf : NULL;
    return true;
}

static void free_reading(Reading *reading)
{
    reader_free(reading->reader);
    free(reading->job);
    for (int n = 0; n < BUFFERS; n++) PyBuffer_Release(&reading->buffers[n]);
    free(reading);
}

static void destroy_reader(PyObject *capsule)
{
    free_reading(PyCapsule_GetPointer(capsule, "reader"));
}

static PyObject *py_reader(PyObject *Py_UNUSED(module), PyObject *args)
{
    Reading *reading = calloc(1, sizeof(Reading));
    if (!reading) return PyErr_NoMemory();
    Py_buffer *buffers = reading->buffers;
    int kind;
    PyObject *tables, *capsule = NULL;
    const uint8_t *units;
    Py_ssize_t units_size;
    unsigned long long mcus, stop, restart_interval;
    unsigned first, last;
    if (!PyArg_ParseTuple(args, "iO!y*y#KKK(II)w*w*w*", &kind, &PyTuple_Type, &tables,
                          &buffers[DATA], &units, &units_size, &mcus, &stop, &restart_interval,
                          &first, &last, &buffers[BLOCKS], &buffers[GROUPS], &buffers[COSTS])) {
        free(reading);
        return NULL;
    }
    Job *job = reading->job = new_job(kind, tables);
    if (job) {
        job->mcus = mcus, job->stop = stop, job->restart_interval = restart_interval;
        job->first = first, job->last = last;
        if (set_units(job, units, units_size) && set_buffers(job, buffers)) {
            reading->reader = reader_new(job);
            capsule = reading->reader ? PyCapsule_New(reading, "reader", destroy_reader)
                                      : PyErr_NoMemory();
        }
    }
    if (!capsule) free_reading(reading);
    return capsule;
}

static PyObject *py_read(PyObject *Py_UNUSED(module), PyObject *capsule)
{
    Reading *reading = PyCapsule_GetPointer(capsule, "reader");
    if (!reading) return NULL;
    const Token *tokens;
    size_t count;
    Py_BEGIN_ALLOW_THREADS
    tokens = reader_read(reading->reader, &count);
    Py_END_ALLOW_THREADS
    if (!tokens) {
        reading->job->stop = 0; /* the reader cannot go on from the middle of a gap */
        return PyErr_NoMemory();
    }
    return PyBytes_FromStringAndSize((const char *)tokens, (Py_ssize_t)(count * sizeof(Token)));
}

#define WIDE(value) ((unsigned long long)(value))
#define CURSOR(at) WIDE((at).mcu), WIDE((at).interval), WIDE((at).bit), WIDE((at).eob_run)

static PyObject *py_tally(PyObject *Py_UNUSED(module), PyObject *capsule)
{
    Reading *reading = PyCapsule_GetPointer(capsule, "reader");
    if (!reading) return NULL;
    uint64_t usage[MAX_CHANNELS][MAX_CODES];
    unsigned channels = reading->job->channel_count;
    for (unsigned n = 0; n < channels; n++) reader_usage(reading->reader, n, usage[n]);
    const Tally *tally = reader_tally(reading->reader);
    const Junk *junk = &tally->junk;
    return Py_BuildValue("(KKKK)iKKy#(KKKK)(KKKK)", CURSOR(tally->cursor), (int)tally->failed,
                         WIDE(tally->end), WIDE(tally->bits), (const char *)usage,
                         (Py_ssize_t)(channels * sizeof usage[0]), WIDE(junk->places),
                         WIDE(junk->size), WIDE(junk->nonzero), WIDE(junk->ragged),
                         CURSOR(junk->first));
}

static bool set_codes(Writer *writer, const Job *job, const char *packed, Py_ssize_t size)
{
    NewCode codes[MAX_CODES];
    if ((size_t)size != job->channel_count * sizeof codes) return refuse("too few or many codes");
    for (unsigned n = 0; n < job->channel_count; n++) {
        memcpy(codes, packed + n * sizeof codes, sizeof codes);
        for (unsigned entry = 0; entry < MAX_CODES; entry++)
            if (codes[entry].length > MAX_LENGTH || codes[entry].value >> codes[entry].length)
                return refuse("a code that does not fit its length");
        writer_set_codes(writer, n, &job->tables[n], job->kind, codes);
    }
    return true;
}

static void destroy_writer(PyObject *capsule)
{
    writer_free(PyCapsule_GetPointer(capsule, "writer"));
}

static PyObject *py_writer(PyObject *Py_UNUSED(module), PyObject *args)
{
    int kind, keep_junk;
    PyObject *tables, *capsule = NULL;
    const char *codes;
    Py_ssize_t size;
    if (!PyArg_ParseTuple(args, "iO!y#p", &kind, &PyTuple_Type, &tables, &codes, &size, &keep_junk))
        return NULL;
    Job *job = new_job(kind, tables);
    if (!job) return NULL;
    Writer *writer = writer_new(keep_junk);
    if (!writer) PyErr_NoMemory();
    else if (set_codes(writer, job, codes, size))
        capsule = PyCapsule_New(writer, "writer", destroy_writer);
    if (!capsule) writer_free(writer);
    free(job);
    return capsule;
}

static PyObject *py_write(PyObject *Py_UNUSED(module), PyObject *args)
{
    PyObject *capsule;
    const char *tokens;
    Py_ssize_t tokens_size;
    if (!PyArg_ParseTuple(args, "Oy#", &capsule, &tokens, &tokens_size)) return NULL;
    Writer *writer = PyCapsule_GetPointer(capsule, "writer");
    if (!writer || ((uintptr_t)tokens % sizeof(Token) && !refuse("misaligned tokens"))) return NULL;
    const uint8_t *out;
    size_t size;
    Py_BEGIN_ALLOW_THREADS
    out = writer_write(writer, (const Token *)tokens, (size_t)tokens_size / sizeof(Token), &size);
    Py_END_ALLOW_THREADS
    return out ? PyBytes_FromStringAndSize((const char *)out, (Py_ssize_t)size) : PyErr_NoMemory();
}

static PyMethodDef methods[] = {
    {"reader", py_reader, METH_VARARGS, NULL},
    {"read", py_read, METH_O, NULL},
    {"tally", py_tally, METH_O, NULL},
    {"writer", py_writer, METH_VARARGS, NULL},
    {"write", py_write, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};

static struct PyModuleDef module = {
    .m_base = PyModuleDef_HEAD_INIT,
    .m_name = "_kernel",
    .m_doc = "The hot loops of scan walking.",
    .m_methods = methods,
};

PyMODINIT_FUNC PyInit__kernel(void)
{
    return PyModuleDef_Init(&module);
}
