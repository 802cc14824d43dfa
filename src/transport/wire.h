/*
 * The messages of agdmm-protocol(7), as structs and as bytes. Decoding checks a message's form;
 * whether it makes sense at this point of the conversation is for the receiver to check.
 */
#ifndef TRANSPORT_WIRE_H
#define TRANSPORT_WIRE_H

#include "codec/layout.h"
#include "plan/buffers.h"

#define WIRE_NO_NUMBER UINT32_MAX
#define WIRE_MAX_SIZE                                                                              \
    (SIZE_MAX >> 8) /* leaves room to add sizes, and to turn entries into bits                     \
                     */

enum {
    WIRE_VERSION = 2,                      /* the latest; every earlier one is spoken too */
    WIRE_TEXT_SIZE = 512,                  /* with the final zero, which is not sent */
    WIRE_MAX_HEAD = 640,                   /* all of a message but its entries or its list */
    WIRE_CHUNK_HEAD = 56,                  /* keeps the entries that follow aligned */
    WIRE_MAX_CHUNK = BUFFER_LARGEST_CHUNK, /* bytes of entries */
    WIRE_MAX_TASKS = BUFFER_SHARES_PER_WORKER,
    WIRE_MAX_WINDOWS = BUFFER_WINDOWS_PER_REDUCER,
    WIRE_MAX_HELD = WIRE_MAX_TASKS + WIRE_MAX_WINDOWS + 1 /* tasks in all, with one stripe */
};

/*
 * Each type, with the fields that it uses beside `job`; those after a semicolon are of version 2.
 * The numbers are on the wire. transport/wire_list.h has the items of lists.
 */
enum message_type {
    /* From a worker. */
    MESSAGE_HELLO = 1,      /* instance, number, pid, threads, text (its host) */
    MESSAGE_READY = 2,      /* text (its kernel); port, stripes, results */
    MESSAGE_ALIVE = 3,      /* progress */
    MESSAGE_CREDIT = 4,     /* bytes */
    MESSAGE_BEGAN = 5,      /* task */
    MESSAGE_DONE = 6,       /* task, microseconds */
    MESSAGE_RESULT = 7,     /* task, window, entries */
    MESSAGE_GAVE_UP = 8,    /* task, text */
    MESSAGE_LEAVE = 9,      /* text */
    MESSAGE_TOO_SMALL = 10, /* ; memory, text */
    MESSAGE_WAITING = 11,   /* ; a list of complaints */

    /* From the tracker. */
    MESSAGE_JOB = 32,     /* order, modulus, shape, slots; layout */
    MESSAGE_TASK = 33,    /* task, slot, fault, microseconds; role, item, a list */
    MESSAGE_SHARE_A = 34, /* task, window, entries */
    MESSAGE_SHARE_B = 35, /* task, window, entries */
    MESSAGE_FETCH = 36,   /* task, window */
    MESSAGE_RELEASE = 37, /* task */
    MESSAGE_CANCEL = 38,  /* task */
    MESSAGE_PROBE = 39,
    MESSAGE_END = 40,     /* ending, text */
    MESSAGE_ROUND = 41,   /* ; round, number */
    MESSAGE_HOLDERS = 42, /* ; a list of sources */

    /* Between peers. `task` is the number of the request. */
    MESSAGE_ASK_STRIPE = 64, /* ; task, round, item, a list of coefficients */
    MESSAGE_ASK_RESULT = 65, /* ; task, round, item (the window), number (of the result's task) */
    MESSAGE_PIECE = 66,      /* ; task, window, entries */
    MESSAGE_LACK = 67        /* ; task */
};

/* What a task asks of its worker. The numbers are on the wire. */
enum task_role {
    ROLE_MULTIPLY, /* a share that the tracker sends; the tracker fetches the result */
    ROLE_GATHER,   /* a share from peers, by the listed coefficients; the worker keeps the result */
    ROLE_HOLD,     /* the stripe `item`, which the tracker sends */
    ROLE_REDUCE    /* the window `item`, from the listed keepers; the tracker fetches it */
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
    uint32_t version; /* 0 is sent as 1 */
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
    uint32_t role;
    uint32_t item;
    uint32_t round;
    uint32_t port;
    uint32_t stripes;
    uint32_t results;
    size_t memory;
    struct layout layout;
    uint32_t order;
    uint32_t modulus[FIELD_MAX_DEGREE + 1];
    struct shape shape;
    struct window window;
    const uint8_t *entries; /* or a list; within the bytes that were decoded, and unaligned */
    size_t entry_bytes;
    char text[WIRE_TEXT_SIZE]; /* printable once decoded */
};

/* Copies as much of `text` as fits. */
void message_set_text(struct message *message, const char *text);

/* Writes all but the entries or the list, and returns the length. `head` has WIRE_MAX_HEAD bytes.
 */
size_t wire_encode(const struct message *message, uint8_t *head);

agdmm_status wire_decode(const uint8_t *bytes, size_t length, struct message *message);

/* Saturating: an infinite time is the greatest count, and a negative one is 0. */
uint64_t wire_microseconds(double seconds);

#endif
