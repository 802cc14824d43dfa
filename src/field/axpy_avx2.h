/* field_axpy on eight elements at a time. Planning and solving long codes spend their time here. */
#ifndef FIELD_AXPY_AVX2_H
#define FIELD_AXPY_AVX2_H

#include "field/field.h"

/*
 * Does a leading part of the work, and returns its length. That is 0 if the field's kernel family
 * has no AVX2, or if vectors would not pay.
 */
size_t axpy_avx2(const struct field *field, uint32_t *y, uint32_t factor, const uint32_t *x,
                 size_t count);

#endif
