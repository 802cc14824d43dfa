#include "job/report/html.h"

#include <limits.h>
#include <string.h>

#include "base/text.h"

void html_text(FILE *page, const char *text)
{
    char printable[PATH_MAX];

    snprintf(printable, sizeof printable, "%s", text);
    text_make_printable(printable);
    for (const char *letter = printable; *letter; letter++) {
        if (strchr("<>&\"'", *letter))
            fprintf(page, "&#%d;", *letter);
        else
            putc(*letter, page);
    }
}
