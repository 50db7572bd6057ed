#include "dsp/modules/delay/reader.h"

#include "dsp/base/maths.h"

double reader_steps(const Reader *reader, double delay)
{
    return clip(delay * reader->scale, reader->least, reader->most);
}

Reading reader_locate(const Reader *reader, double steps)
{
    const unsigned whole = (unsigned)steps;
    const unsigned ahead = (reader->length - 1) / 2; // samples read that are newer than `whole`
    const bool fits = whole >= reader->nearest + ahead;
    if (reader->kind == FIR && fits) {
        const unsigned arm = (unsigned)(reader->arms * (steps - whole) + 0.5);
        return (Reading){FIR, whole - ahead + arm / reader->arms, reader->length,
                         .arm = arm % reader->arms};
    }
    if (reader->kind == FARROW) {
        const unsigned newest = fits ? whole - ahead : reader->nearest;
        return (Reading){FARROW, newest, reader->length, .position = steps - newest};
    }
    return (Reading){LINEAR, whole, 2, .position = steps - whole};
}

const double *reader_weights(const Reader *reader, Reading reading, double room[MAX_LAGRANGE])
{
    if (reading.kind == FIR)
        return reader->table + (size_t)reading.arm * reader->length;
    lagrange_taps(room, reading.length, reading.position); // through two points, that is a line
    return room;
}
