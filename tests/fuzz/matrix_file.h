/* What the fuzz targets of all matrix formats check. */
#ifndef TESTS_FUZZ_MATRIX_FILE_H
#define TESTS_FUZZ_MATRIX_FILE_H

#include "fuzz/fuzz.h"

/*
 * Reads the bytes as the named format, and as whatever they look like. Either they are refused
 * as bad input, or they give a valid matrix, the same one when transposed, and the same again
 * after being written.
 */
int fuzz_matrix_file(const char *format, const uint8_t *data, size_t size);

#endif
