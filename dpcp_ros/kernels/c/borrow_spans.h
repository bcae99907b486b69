/* Borrowing the tables of the terrain's columns, which reading fills and the terrain reads. */
#ifndef DPCP_BORROW_SPANS_H
#define DPCP_BORROW_SPANS_H

#include "bindings.h"
#include "terrain.h"

#define SPANS "(OOOO)"
#define INTO_SPANS(tables) &tables[0], &tables[1], &tables[2], &tables[3]

static inline Spans borrow_spans(Loans *loans, PyObject *const tables[4])
{
    Spans spans;
    spans.heights =
        borrow_exactly(loans, tables[0], "heights", "f", WRITE, (BANDS + 1) * FLOATS_IN(Heights));
    spans.is_used = borrow_exactly(loans, tables[1], "is_used", "?", WRITE, BANDS);
    spans.ahead = borrow_exactly(loans, tables[2], "ahead", "f", WRITE, BANDS * FLOATS_IN(Ahead));
    spans.roughness = borrow_exactly(loans, tables[3], "roughness", "f", WRITE, RINGS * SECTORS);
    return spans;
}

#endif
