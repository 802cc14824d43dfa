#include "cli/print.h"

#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <unistd.h>

#include "base/text.h"

static const char *program = "agdmm";

void print_start(const char *program_name)
{
    program = program_name;

    /* Each stand-in is opened the wrong way round, so that using it still fails. */
    for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++)
        if (fcntl(stream, F_GETFD) < 0)
            open("/dev/null", stream == STDIN_FILENO ? O_WRONLY : O_RDONLY);
}

void print_message(const char *format, ...)
{
    char text[ERROR_MESSAGE_SIZE];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    text_make_printable(text);
    fprintf(stderr, "%s: %s\n", program, text);
}

agdmm_status print_json(json_t *document)
{
    if (!document)
        return FAIL(AGDMM_NO_MEMORY, "out of memory while building the JSON output");

    json_dumpf(document, stdout, JSON_INDENT(2) | JSON_REAL_PRECISION(13));
    putchar('\n');
    json_decref(document);
    return print_flush();
}

agdmm_status print_flush(void)
{
    if (fflush(stdout) != 0 || ferror(stdout))
        return FAIL_ERRNO(AGDMM_FAILED, "cannot write to standard output");
    return AGDMM_OK;
}
