/*
 * The messages of agdmm-protocol(7), as structs and as bytes. Decoding checks a message's form;
 * whether it makes sense at this point of the conversation is for the receiver to check.
 */
#ifndef TRANSPORT_WIRE_H
#define TRANSPORT_WIRE_H

#include "matrix/matrix.h"
#include "plan/buffers.h"

#define WIRE_NO_NUMBER UINT32_MAX

enum {
    WIRE_VERSION = 1,
    WIRE_TEXT_SIZE = 512,                  /* with the final zero, which is not sent */
    WIRE_MAX_HEAD = 640,                   /* all of a message but a chunk's entries */
    WIRE_CHUNK_HEAD = 56,                  /* keeps the entries that follow aligned */
    WIRE_MAX_CHUNK = BUFFER_LARGEST_CHUNK, /* bytes of entries */
    WIRE_MAX_TASKS = 2                     /* that a worker holds at once */
};

/* Each type, with the fields that it uses beside `job`. The numbers are on the wire. */
enum message_type {
    /* From a worker. */
    MESSAGE_HELLO = 1,   /* instance, number, pid, threads, text (its host) */
    MESSAGE_READY = 2,   /* text (its kernel) */
    MESSAGE_ALIVE = 3,   /* progress */
    MESSAGE_CREDIT = 4,  /* bytes */
    MESSAGE_BEGAN = 5,   /* task */
    MESSAGE_DONE = 6,    /* task, microseconds */
    MESSAGE_RESULT = 7,  /* task, window, entries */
    MESSAGE_GAVE_UP = 8, /* task, text */
    MESSAGE_LEAVE = 9,   /* text */

    /* From the tracker. */
    MESSAGE_JOB = 32,     /* order, modulus, shape, slots */
    MESSAGE_TASK = 33,    /* task, slot, fault, microseconds */
    MESSAGE_SHARE_A = 34, /* task, window, entries */
    MESSAGE_SHARE_B = 35, /* task, window, entries */
    MESSAGE_FETCH = 36,   /* task, window */
    MESSAGE_RELEASE = 37, /* task */
    MESSAGE_CANCEL = 38,  /* task */
    MESSAGE_PROBE = 39,
    MESSAGE_END = 40 /* ending, text */
};

enum ending {
    ENDING_OVER,      /* the job has ended */
    ENDING_DISMISSED, /* the worker may join again */
    ENDING_REFUSED    /* the worker may not join this job again */
};

/* What a task tells a local worker to do wrong, for --inject. The numbers are on the wire. */
enum injected_fault {
    INJECT_NONE,
    INJECT_STALL,  /* take the task, and never advance or answer */
    INJECT_CRASH,  /* die by SIGKILL in the middle of it */
    INJECT_CORRUPT /* change one element of the result */
};

struct message {
    enum message_type type;
    uint32_t task;
    uint64_t job; /* random, and so different in each job; 0 before it is known */
    uint64_t instance;
    uint64_t progress;
    uint64_t microseconds;
    uint32_t number;
    uint32_t pid;
    uint32_t threads;
    uint32_t bytes;
    uint32_t slot;
    uint32_t slots;
    uint32_t fault;
    uint32_t ending;
    uint32_t order;
    uint32_t modulus[FIELD_MAX_DEGREE + 1];
    struct shape shape;
    struct window window;
    const uint8_t *entries; /* within the bytes that were decoded, and unaligned */
    size_t entry_bytes;
    char text[WIRE_TEXT_SIZE]; /* printable once decoded */
};

/* Copies as much of `text` as fits. */
void message_set_text(struct message *message, const char *text);

/* Writes all but a chunk's entries, and returns the length. `head` has WIRE_MAX_HEAD bytes. */
size_t wire_encode(const struct message *message, uint8_t *head);

agdmm_status wire_decode(const uint8_t *bytes, size_t length, struct message *message);

/* Saturating: an infinite time is the greatest count, and a negative one is 0. */
uint64_t wire_microseconds(double seconds);

#endif
