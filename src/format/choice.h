/*
 * FILE:NAME picks one of a file's several matrices. A format with `has_names` offers the name of
 * each matrix in the file, reads the one that is accepted, and settles the choice once all are
 * offered. A format that reads in one pass may offer the later ones after the entries.
 */
#ifndef FORMAT_CHOICE_H
#define FORMAT_CHOICE_H

#include "base/error.h"
#include "format/text/span.h"

struct choice {
    const char *path;   /* as the user gave it; borrowed */
    size_t file_length; /* of the part that names the file */
    const char *wanted; /* the part after the colon, or NULL */
    size_t offered;
    size_t matches;
    size_t listed;       /* names that fit in the list */
    char list[512];      /* for messages */
    struct phrase first; /* likewise */
};

/* Splits a path. The longest part that exists as a file, or is "-", names the file. */
struct choice choice_from_path(const char *path);

/* True for the matrix to read: the first with the wanted name, or the first if none is wanted. */
bool choice_offer(struct choice *choice, struct span name);

/* Fails, with the list of names, unless exactly one of the matrices offered can be meant. */
agdmm_status choice_settle(const struct choice *choice);

#endif
