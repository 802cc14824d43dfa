/* Escaping of text for HTML. */
#ifndef JOB_REPORT_HTML_H
#define JOB_REPORT_HTML_H

#include <stdio.h>

/* Writes `text` so that it can only ever be text, in an element or in a quoted attribute. */
void html_text(FILE *page, const char *text);

#endif
