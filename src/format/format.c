#include "format/format.h"

#include <stdio.h>
#include <string.h>

#include "base/sizes.h"

/* The order settles which format gets an extension, or a file, that several could claim. */
const struct format *const formats[] = {
#define FORMAT(name) &format_##name,
#include "format/text_formats.def"

#include "format/binary_formats.def"
#undef FORMAT
    NULL,
};

static bool is_listed(const char *list, struct span wanted)
{
    struct span rest = span_of(list ? list : "");

    while (!span_is_empty(rest))
        if (span_is(wanted, span_phrase(span_take_word(&rest)).text))
            return true;
    return false;
}

agdmm_status format_by_name(const char *name, const struct format **format)
{
    struct suggestion suggestion = {.word = name};
    char names[512] = "";

    for (const struct format *const *each = formats; (*format = *each); each++) {
        if (span_is(span_of(name), (*each)->name) || is_listed((*each)->aliases, span_of(name)))
            return AGDMM_OK;
        suggestion_consider(&suggestion, (*each)->name);
        snprintf(names + strlen(names), sizeof names - strlen(names), "%s%s", *names ? ", " : "",
                 (*each)->name);
    }
    return FAIL(AGDMM_BAD_INPUT, "unknown format \"%s\" (the formats are %s)%s", name, names,
                suggestion_phrase(&suggestion, "").text);
}

/* Removes the extension from the path and returns it, without its dot. */
static struct span take_extension(struct span *path)
{
    const uint8_t *dot = memrchr(path->start, '.', span_length(*path));
    const struct span extension = {dot ? dot + 1 : path->end, path->end};

    if (dot)
        path->end = dot;
    return extension;
}

bool format_path_is_gzip(const char *path)
{
    struct span rest = span_of(path);

    return span_is(take_extension(&rest), "gz");
}

static struct span extension_before_gz(const char *path)
{
    struct span rest = span_of(path);

    if (format_path_is_gzip(path))
        take_extension(&rest);
    return take_extension(&rest);
}

bool format_claims_path(const struct format *format, const char *path)
{
    return is_listed(format->extensions, extension_before_gz(path));
}

static const struct format *written_format_by_path(const char *path, const struct format *usual)
{
    if (usual && !usual->write)
        usual = usual->is_text ? &format_table : NULL;
    if (usual && format_claims_path(usual, path))
        return usual;
    for (const struct format *const *format = formats; *format; format++)
        if ((*format)->write && format_claims_path(*format, path))
            return *format;
    return usual ? usual : &format_npy;
}

static agdmm_status refuse_foreign_extension(struct span extension)
{
    static const struct {
        const char *extensions;
        const char *cure;
    } kinds[] = {
        {"mat", "write .csv, which MATLAB's readmatrix and Octave's csvread load"},
        {"xlsx xlsm xlsb xls ods", "write .csv, which a spreadsheet opens"},
        {"bz2 xz lzma zst lz4 7z rar zip tar tgz", "end the name in .gz to compress the output"},
        {"h5 hdf hdf5 nc jld jld2 zarr pkl pickle sobj pt pth safetensors", "write .npy or .npz"},
        {"rds rda rdata parquet feather arrow json xml yaml yml", "write .csv"},
        {"pchk", "write .alist, which alist-to-pchk converts"},
        {"qc smf pbm pgm png pdf", "see agdmm-formats(5) for those that it writes"},
    };

    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        if (is_listed(kinds[i].extensions, extension))
            return FAIL(AGDMM_BAD_INPUT, "agdmm does not write .%s files; %s",
                        span_phrase(extension).text, kinds[i].cure);
    return AGDMM_OK;
}

/* C.npz:H would otherwise become a file of that whole name, in some other format. */
static agdmm_status refuse_matrix_name(struct span extension)
{
    const bool has_colon = memchr(extension.start, ':', span_length(extension));
    const struct span before = span_take_until(&extension, ':');

    for (const struct format *const *format = formats; has_colon && *format; format++)
        if (is_listed((*format)->extensions, before))
            return FAIL(AGDMM_BAD_INPUT,
                        "FILE:NAME is only for inputs, as an output holds one matrix; leave out "
                        "\":%s\"",
                        span_phrase(extension).text);
    return AGDMM_OK;
}

agdmm_status format_for_output(const char *path, const char *name, const struct format *usual,
                               const struct format **format)
{
    TRY(refuse_matrix_name(extension_before_gz(path)));
    if (!name) {
        *format = written_format_by_path(path, usual);
        return refuse_foreign_extension(extension_before_gz(path));
    }
    TRY(format_by_name(name, format));
    if (!(*format)->write)
        return FAIL(AGDMM_BAD_INPUT,
                    "agdmm reads the %s format, but does not write it; use --format csv or "
                    "--format table",
                    (*format)->name);
    return AGDMM_OK;
}

const char *format_output_note(const char *path, const char *name, const struct format *usual)
{
    if (name || usual == &format_meataxe_text || !span_is(extension_before_gz(path), "txt") ||
        written_format_by_path(path, usual) != &format_meataxe_text)
        return NULL;
    return "a .txt output is MeatAxe text, which numpy.loadtxt cannot read; for plain rows of "
           "numbers, add --format table";
}

agdmm_status format_require_conway(const struct field *field)
{
    const struct field *conway;
    agdmm_status status = field_new(field->order, NULL, &conway);

    if (status == AGDMM_OK && !field_equal(field, conway))
        status = FAIL(AGDMM_BAD_INPUT,
                      "a MeatAxe file over %s implies the modulus %s, so entries modulo %s would "
                      "be misread; write .agdmm, .mtx or .npy",
                      field->name, conway->modulus_text, field->modulus_text);
    field_release(conway);
    return status;
}
