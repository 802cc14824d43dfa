/* Tells a line of words above a matrix from a row of entries that are not numbers. */
#ifndef FORMAT_TEXT_TITLE_H
#define FORMAT_TEXT_TITLE_H

#include "format/text/span.h"

/* Whether the line is written in field elements, such as ". 1 ." or "a a^2 a+1". */
bool title_holds_elements(struct span line);

/* Whether the line starts a matrix as a programming language prints it, in brackets. */
bool title_opens_brackets(struct span line);

/* The failure for such a matrix. */
agdmm_status title_refuse_brackets(void);

#endif
