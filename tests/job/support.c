#include "job/support.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/path.h"
#include "job/spec/manifest.h"

static struct path scratch;

void scratch_enter(void)
{
    assert_ok(path_join(getenv("TMPDIR") ? getenv("TMPDIR") : "/tmp", "agdmm-XXXXXX", &scratch));
    cr_assert(mkdtemp(scratch.text) && chdir(scratch.text) == 0);
    setenv("AGDMM_JOBS_DIR", "jobs", 1);
}

void scratch_leave(void)
{
    cr_assert(chdir("/") == 0);
    assert_ok(tree_remove(scratch.text));
}

void write_text_file(const char *path, const char *text)
{
    FILE *file = fopen(path, "w");

    cr_assert(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

static char *with_double_quotes(const char *text)
{
    char *copy = strdup(text);

    for (char *quote = copy; (quote = strchr(quote, '\''));)
        *quote = '"';
    return copy;
}

agdmm_status apply_manifest(struct job_spec *spec, const char *manifest)
{
    char *text = with_double_quotes(manifest);
    const agdmm_status status = manifest_parse(spec, text, strlen(text), NULL);

    free(text);
    return status;
}

struct job_spec *spec_of(const char *manifest)
{
    struct job_spec *spec;

    assert_ok(job_spec_new(&spec));
    assert_ok(apply_manifest(spec, manifest));
    return spec;
}

void assert_json(const json_t *actual, const char *expected)
{
    char *text = with_double_quotes(expected);
    json_t *wanted = json_loads(text, JSON_DECODE_ANY, NULL);
    char *shown = json_dumps(actual, JSON_ENCODE_ANY);

    cr_assert(json_equal(actual, wanted), "%s is not %s", shown, text);
    json_decref(wanted);
    free(shown);
    free(text);
}
