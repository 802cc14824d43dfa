/*
 * Allocation. On failure each function leaves an error message and returns NULL, so the caller
 * only has to return AGDMM_NO_MEMORY. A size of zero succeeds.
 */
#ifndef BASE_MEMORY_H
#define BASE_MEMORY_H

#include <stddef.h>

/* `count` zeroed items. Release with free(). */
void *memory_array(size_t count, size_t item_bytes) __attribute__((malloc));

/* For scratch memory that is written before it is read. Release with free(). */
void *memory_unzeroed(size_t bytes) __attribute__((malloc));

/*
 * Returns `array` with room for at least `count` items, new ones zeroed, and updates *capacity.
 * On failure `array` is untouched and still the caller's.
 */
void *memory_grow(void *array, size_t *capacity, size_t count, size_t item_bytes);

/* A copy of `text`. Release with free(). */
char *memory_string(const char *text) __attribute__((malloc));

/*
 * Zeroed, 64-byte aligned memory for matrices and packing buffers. Large blocks get huge pages,
 * which are some forty times cheaper to touch first. Release with the same size.
 */
void *memory_block(size_t bytes);
void memory_block_free(void *block, size_t bytes);

#endif
