#include "format/octave/galois.h"

agdmm_status galois_state_field(struct reader *reader, size_t degree, size_t modulus)
{
    uint32_t coefficients[FIELD_MAX_DEGREE + 1] = {0};

    if (degree == 1)
        return reader_state_field(reader, 2);
    if (degree == 0 || degree > FIELD_MAX_DEGREE)
        return FAIL(AGDMM_BAD_INPUT, "the gf array must be over GF(2^m), with m from 1 to %d",
                    FIELD_MAX_DEGREE);
    if (modulus >> degree != 1)
        return FAIL(AGDMM_BAD_INPUT,
                    "the gf array's primitive polynomial is missing, or not of degree %zu; save "
                    "the array again",
                    degree);
    for (size_t i = 0; i <= degree; i++)
        coefficients[i] = modulus >> i & 1;

    const agdmm_status status = field_new(UINT64_C(1) << degree, coefficients, &reader->stated);
    return status == AGDMM_OK ? status : FAIL_WITHIN(status, "the field of the gf array");
}
