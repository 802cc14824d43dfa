/* The choice of an output's format. */
#include "format/format.h"
#include "support/check.h"

Test(output, only_unexpected_meataxe_text_gets_a_note)
{
    cr_assert(strstr(format_output_note("C.txt", NULL, &format_npy), "--format table"));
    cr_assert_not_null(format_output_note("C.txt.gz", NULL, &format_matlab));
    cr_assert_not_null(format_output_note("C.txt", NULL, NULL));

    cr_assert_null(format_output_note("C.txt", "meataxe-text", &format_npy));
    cr_assert_null(format_output_note("C.txt", NULL, &format_meataxe_text));
    cr_assert_null(format_output_note("C.txt", NULL, &format_csv));
    cr_assert_null(format_output_note("C.m1", NULL, &format_npy));
}
