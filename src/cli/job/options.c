#include "cli/job/options.h"

#include <string.h>

#include "base/sizes.h"
#include "job/spec/manifest.h"

#define KEY(key, type, member)
#define FLAG(key, type, member, flag, letter, value, help) {flag, letter, value, help},

const struct cli_option job_spec_options[] = {
#include "job/spec/settings.def"
    {0},
};

const struct cli_option jobs_dir_option[] = {
    {"jobs-dir", 0, "DIR", "where the job directories are"},
    {0},
};

const struct cli_option shape_option[] = {
    {"shape", 0, "RxSxT", "an R x S by S x T product, in place of operands"},
    {0},
};

static bool is_spec_option(const struct cli_option *option)
{
    for (size_t i = 0; i < COUNT_OF(job_spec_options); i++)
        if (option == &job_spec_options[i])
            return true;
    return false;
}

/* A flag also overrides the manifest's other way of settling the same question. */
static agdmm_status clear_alternatives(const struct cli_arguments *arguments, struct job_spec *spec)
{
    if (cli_has(arguments, "shares"))
        TRY(job_spec_set(spec, "tolerate", "auto"));
    if (cli_has(arguments, "tolerate"))
        TRY(job_spec_set(spec, "shares", "auto"));
    if (cli_has(arguments, "key"))
        spec->insecure = false;
    return AGDMM_OK;
}

/* The usual mistake is to name a matrix where the manifest goes. */
static agdmm_status load_manifest(struct job_spec *spec, const char *path)
{
    const agdmm_status status = manifest_load(spec, path);
    const char *extension = strrchr(path, '.');

    if (status == AGDMM_BAD_INPUT && extension && strcasecmp(extension, ".json") != 0)
        return FAIL(status, "%s (it was read as a manifest; matrices go after -a and -b)",
                    error_message());
    return status;
}

static agdmm_status take_shape(const struct cli_arguments *arguments, struct job_spec *spec)
{
    struct shape shape;

    if (cli_has(arguments, "a") || cli_has(arguments, "b"))
        return FAIL(AGDMM_BAD_INPUT, "--shape stands in place of -a and -b; give one or the other");
    if (!spec->field)
        return FAIL(AGDMM_BAD_INPUT, "--shape needs the field; give --field");
    TRY(round_shape_parse("--shape", cli_value(arguments, "shape"), &shape));
    TRY(job_spec_set(spec, "a.random.seed", "0"));
    TRY(job_spec_set(spec, "b.random.seed", "0"));
    spec->operands[SIDE_A] = (struct operand){.rows = shape.rows, .cols = shape.inner};
    spec->operands[SIDE_B] = (struct operand){.rows = shape.inner, .cols = shape.cols};
    return AGDMM_OK;
}

static agdmm_status fill(const struct cli_arguments *arguments, struct job_spec *spec)
{
    if (arguments->operand_count > 0)
        TRY(load_manifest(spec, arguments->operands[0]));
    TRY(clear_alternatives(arguments, spec));

    for (size_t i = 0; i < arguments->setting_count; i++) {
        const struct cli_setting *setting = &arguments->settings[i];
        if (is_spec_option(setting->option))
            TRY(job_spec_set(spec, setting->option->name, setting->value));
    }
    if (cli_has(arguments, "shape"))
        TRY(take_shape(arguments, spec));
    return job_spec_check_settings(spec);
}

agdmm_status job_spec_from_arguments(const struct cli_arguments *arguments, struct job_spec **spec)
{
    TRY(job_spec_new(spec));

    const agdmm_status status = fill(arguments, *spec);
    if (status != AGDMM_OK) {
        job_spec_free(*spec);
        *spec = NULL;
    }
    return status;
}
