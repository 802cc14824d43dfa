/* Files for the tests of the formats. Each test runs in a directory of its own. */
#ifndef TESTS_FORMAT_FILES_H
#define TESTS_FORMAT_FILES_H

#include "store/operands.h"
#include "support/check.h"

void enter_directory(void);
void leave_directory(void);

#define FILE_SUITE(name)                                                                           \
    TestSuite(name, .init = enter_directory, .fini = leave_directory, .timeout = SUITE_SECONDS)

void save_bytes(const char *path, const void *bytes, size_t size);
void save_text(const char *path, const char *text);

/* Ends in a NUL. Release with free(). */
char *load_bytes(const char *path, size_t *size);

/* A matrix together with the operands that own its field. */
struct loaded {
    struct operands *operands;
    struct matrix matrix;
};

/* Free the result even if this fails. */
agdmm_status load_matrix(struct operand operand, const char *order, const char *modulus,
                         struct loaded *loaded);
void loaded_free(struct loaded *loaded);

#endif
