/* A store that reads a user's binary file where it lies. */
#ifndef STORE_DISK_IN_PLACE_H
#define STORE_DISK_IN_PLACE_H

#include "format/body.h"
#include "store/store.h"

/*
 * After the header: whether the file can seek, and takes no more bytes than its matrix over `field`
 * does in memory. Any other is read faster from a spool.
 */
bool in_place_pays(const struct reader *reader, const struct field *field, struct body *body);

/* The store's rows are the file's lines. */
agdmm_status in_place_open(const struct reader *reader, const struct body *body,
                           const struct field *field, struct store *store);

#endif
