/* Any bytes are a job's log or are refused, and no text in a log becomes markup or an escape. */
#include "job/state/log.h"

#include <string.h>

#include "fuzz/fuzz.h"
#include "job/report/report.h"

static void require_harmless(const struct job_summary *summary,
                             void (*write)(const struct job_summary *, FILE *))
{
    char *text;
    size_t size;
    FILE *stream = open_memstream(&text, &size);

    FUZZ_REQUIRE(stream);
    write(summary, stream);
    FUZZ_REQUIRE(fclose(stream) == 0);
    FUZZ_REQUIRE(!strpbrk(text, "\033\r\a"));
    FUZZ_REQUIRE(write != job_report_write || !strstr(text, "<script"));
    free(text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    FILE *stream = size > 0 ? fmemopen((void *)data, size, "r") : NULL;
    struct job_summary *summary;

    if (!stream)
        return 0;
    FUZZ_REQUIRE(job_summary_new("/jobs/0", &summary) == AGDMM_OK);
    if (log_fold(stream, summary) == AGDMM_OK) {
        json_t *object = job_summary_json(summary);

        FUZZ_REQUIRE(object);
        json_decref(object);
        require_harmless(summary, job_summary_print);
        require_harmless(summary, job_report_write);
    }
    job_summary_free(summary);
    fclose(stream);
    return 0;
}
