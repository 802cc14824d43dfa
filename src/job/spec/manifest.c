#include "job/spec/manifest.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/path.h"
#include "base/text.h"
#include "job/spec/exact_text.h"
#include "job/spec/loose_json.h"
#include "job/spec/settings.h"

struct manifest_reader {
    struct job_spec *spec;
    const char *directory;
};

/* A key as the table of settings spells it, whatever its case and its dashes. */
static struct phrase plain_key(const char *prefix, const char *name)
{
    struct phrase key;

    snprintf(key.text, sizeof key.text, "%.16s%.40s", prefix, name);
    for (char *letter = key.text; *letter; letter++) {
        if (*letter >= 'A' && *letter <= 'Z')
            *letter += 'a' - 'A';
        if (*letter == '-')
            *letter = '_';
    }
    return key;
}

static bool same_key(const char *a, const char *b)
{
    return strcmp(plain_key("", a).text, plain_key("", b).text) == 0;
}

static json_t *member_named(json_t *object, const char *wanted)
{
    const char *name;
    json_t *value;

    json_object_foreach (object, name, value)
        if (same_key(name, wanted) && !json_is_null(value))
            return value;
    return NULL;
}

/* The first setting with this key, or inside the object with this key. */
static const struct setting *setting_under(const char *key)
{
    const size_t length = strlen(key);

    for (const struct setting *setting = job_settings; setting->type; setting++)
        if (setting->key && strncmp(setting->key, key, length) == 0 &&
            (setting->key[length] == '\0' || setting->key[length] == '.'))
            return setting;
    return NULL;
}

/* The setting near `prefix` that is meant by a key in the wrong object, or by a flag's name. */
static const struct setting *setting_meant(const char *prefix, const char *name)
{
    const struct setting *meant = NULL;

    for (const struct setting *setting = job_settings; setting->type; setting++) {
        if (!setting->key)
            continue;

        const char *dot = strrchr(setting->key, '.');
        const bool fits = strcmp(dot ? dot + 1 : setting->key, name) == 0 ||
                          (dot && setting->flag && same_key(setting->flag, name));
        if (fits && (!meant || (*prefix && strncmp(setting->key, prefix, strlen(prefix)) == 0)))
            meant = setting;
    }
    return meant;
}

/* The names that the object at `prefix` may hold. Returns how many. */
static size_t names_under(const char *prefix, struct phrase *names)
{
    size_t count = 0;

    if (!*prefix)
        names[count++] = (struct phrase){"version"};
    for (const struct setting *setting = job_settings; setting->type; setting++) {
        if (!setting->key || strncmp(setting->key, prefix, strlen(prefix)) != 0)
            continue;

        const char *rest = setting->key + strlen(prefix);
        bool known = false;
        snprintf(names[count].text, sizeof names->text, "%.*s", (int)strcspn(rest, "."), rest);
        for (size_t i = 0; i < count; i++)
            known |= strcmp(names[i].text, names[count].text) == 0;
        count += !known;
    }
    return count;
}

static agdmm_status refuse_misplaced(const char *name, const struct setting *meant)
{
    const char *dot = strrchr(meant->key, '.');

    if (!dot)
        return FAIL(AGDMM_BAD_INPUT, "unknown key \"%s\" here; it belongs at the top level", name);
    return FAIL(AGDMM_BAD_INPUT, "unknown key \"%s\"; did you mean \"%s\" inside \"%.*s\"?", name,
                dot + 1, (int)(dot - meant->key), meant->key);
}

static agdmm_status refuse_unknown(const char *prefix, const char *name)
{
    const struct phrase plain = plain_key("", name);
    const struct setting *meant = setting_meant(prefix, plain.text);
    struct suggestion suggestion = {.word = plain.text};
    struct phrase names[SETTING_LIMIT];
    const size_t count = names_under(prefix, names);
    char choices[512] = "";

    if (meant)
        return refuse_misplaced(name, meant);
    for (size_t i = 0; i < count; i++) {
        const size_t length = strlen(choices);
        snprintf(choices + length, sizeof choices - length, "%s%.20s",
                 i > 0 ? ", " : "; the keys here are ", names[i].text);
        suggestion_consider(&suggestion, names[i].text);
    }
    return FAIL(AGDMM_BAD_INPUT, "unknown key \"%s%.100s\"%s", prefix, name,
                suggestion.best ? suggestion_phrase(&suggestion, "").text : choices);
}

static agdmm_status refuse_type(const char *key, const char *expected, const json_t *value)
{
    char *shown = json_dumps(value, JSON_ENCODE_ANY | JSON_REAL_PRECISION(15));

    error_set("\"%s\" must be %s, not %.60s", key, expected, shown ? shown : "that");
    free(shown);
    return AGDMM_BAD_INPUT;
}

/* A whole number is spelt in digits, even if it was written 4.0 or 4e+01. */
static struct phrase number_text(const json_t *number)
{
    const double real = json_number_value(number);
    struct phrase text = {""};

    if (json_is_integer(number))
        snprintf(text.text, sizeof text.text, "%" JSON_INTEGER_FORMAT, json_integer_value(number));
    else if (real == floor(real) && fabs(real) < 0x1p53)
        snprintf(text.text, sizeof text.text, "%" PRId64, (int64_t)real);
    else
        json_dumpb(number, text.text, sizeof text.text - 1,
                   JSON_ENCODE_ANY | JSON_REAL_PRECISION(15));
    return text;
}

static struct phrase scalar_text(const json_t *value)
{
    struct phrase text = {""};

    if (json_is_string(value))
        snprintf(text.text, sizeof text.text, "%s", json_string_value(value));
    return json_is_number(value) ? number_text(value) : text;
}

static agdmm_status apply(const struct manifest_reader *reader, const struct setting *setting,
                          const char *text)
{
    struct phrase what;
    struct path path;

    snprintf(what.text, sizeof what.text, "\"%s\"", setting->key);
    if ((setting->type->takes & TAKES_PATH) && *text && strcmp(text, "-") != 0) {
        TRY(path_join(reader->directory, text, &path));
        text = path.text;
    }
    return setting_read(setting, reader->spec, what.text, text);
}

static agdmm_status apply_string(const struct manifest_reader *reader,
                                 const struct setting *setting, const json_t *value)
{
    if (!json_is_exact_text(value))
        return refuse_type(setting->key, setting->type->expected, value);

    char *text = exact_text_from_json(value);
    const agdmm_status status = text ? apply(reader, setting, text) : AGDMM_NO_MEMORY;
    free(text);
    return status;
}

static agdmm_status apply_split(const struct manifest_reader *reader, const struct setting *setting,
                                const json_t *list)
{
    struct phrase parts[3];
    char text[sizeof parts];

    for (size_t i = 0; i < 3; i++) {
        parts[i] = scalar_text(json_array_get(list, i));
        if (!*parts[i].text || parts[i].text[strspn(parts[i].text, "0123456789")])
            return refuse_type(setting->key, setting->type->expected, list);
    }
    snprintf(text, sizeof text, "%sx%sx%s", parts[0].text, parts[1].text, parts[2].text);
    return apply(reader, setting, text);
}

static agdmm_status read_value(const struct manifest_reader *reader, const struct setting *setting,
                               const json_t *value)
{
    const unsigned takes = setting->type->takes;

    if ((takes & TAKES_NUMBER) && json_is_number(value))
        return apply(reader, setting, number_text(value).text);
    if ((takes & TAKES_BOOLEAN) && json_is_boolean(value))
        return apply(reader, setting, json_is_true(value) ? "true" : "false");
    if ((takes & TAKES_SPLIT) && json_array_size(value) == 3)
        return apply_split(reader, setting, value);
    if (!(takes & TAKES_LIST) || !json_is_array(value))
        return apply_string(reader, setting, value);

    for (size_t i = 0; i < json_array_size(value); i++)
        TRY(apply_string(reader, setting, json_array_get(value, i)));
    return AGDMM_OK;
}

/* What the table of settings cannot say: which keys of an object need or exclude each other. */
static agdmm_status check_group(const char *key, json_t *object)
{
    const bool is_operand = strcmp(key, "a") == 0 || strcmp(key, "b") == 0;

    if (is_operand && member_named(object, "path") && member_named(object, "random"))
        return FAIL(AGDMM_BAD_INPUT, "\"%s\" has both \"path\" and \"random\"; keep one", key);
    if (strstr(key, ".random") && !(member_named(object, "rows") && member_named(object, "cols")))
        return FAIL(AGDMM_BAD_INPUT, "\"%s\" needs \"rows\" and \"cols\"", key);
    return AGDMM_OK;
}

static agdmm_status read_object(const struct manifest_reader *reader, const char *prefix,
                                json_t *object);

static agdmm_status read_member(const struct manifest_reader *reader, const char *prefix,
                                const char *name, json_t *value)
{
    const struct phrase key = plain_key(prefix, name);
    const struct setting *setting = strchr(name, '.') ? NULL : setting_under(key.text);

    if (strcmp(key.text, "version") == 0)
        return AGDMM_OK;
    if (!setting)
        return refuse_unknown(prefix, name);
    if (json_is_null(value))
        return AGDMM_OK;
    if (strcmp(setting->key, key.text) == 0)
        return read_value(reader, setting, value);

    /* An operand may be given by its path alone. */
    const bool is_operand = setting->type->takes & TAKES_PATH;
    if (is_operand && json_is_exact_text(value))
        return read_value(reader, setting, value);
    if (!json_is_object(value))
        return refuse_type(key.text, is_operand ? "a path or an object" : "an object", value);

    TRY(read_object(reader, plain_key(key.text, ".").text, value));
    return check_group(key.text, value);
}

static agdmm_status read_object(const struct manifest_reader *reader, const char *prefix,
                                json_t *object)
{
    const char *name;
    json_t *value;

    json_object_foreach (object, name, value) {
        const char *other;
        json_t *unused;

        TRY(read_member(reader, prefix, name, value));
        json_object_foreach (object, other, unused)
            if (other != name && same_key(other, name))
                return FAIL(AGDMM_BAD_INPUT, "\"%s%s\" and \"%s%s\" are the same key; keep one",
                            prefix, name, prefix, other);
    }
    return AGDMM_OK;
}

/* Comes first, since a later version's keys would only look misspelt. */
static agdmm_status check_version(const json_t *value)
{
    uint64_t version = MANIFEST_VERSION;

    if (value && text_to_count("", scalar_text(value).text, 1, UINT64_MAX, &version) != AGDMM_OK)
        return refuse_type("version", "1", value);
    if (version > MANIFEST_VERSION)
        return FAIL(AGDMM_BAD_INPUT,
                    "the manifest has version %" PRIu64
                    " and this release reads up to %d; use a newer agdmm",
                    version, MANIFEST_VERSION);
    return AGDMM_OK;
}

static agdmm_status read_manifest(const struct manifest_reader *reader, json_t *manifest)
{
    if (!json_is_object(manifest))
        return FAIL(AGDMM_BAD_INPUT, "a manifest is one JSON object; see agdmm-manifest(5)");
    TRY(check_version(member_named(manifest, "version")));
    return read_object(reader, "", manifest);
}

agdmm_status manifest_parse(struct job_spec *spec, const char *bytes, size_t size,
                            const char *directory)
{
    json_t *manifest;

    if (size > MANIFEST_MAX_BYTES)
        return FAIL(AGDMM_BAD_INPUT, "a manifest has at most %s (matrices go after -a and -b)",
                    text_bytes(MANIFEST_MAX_BYTES).text);
    TRY(loose_json_parse(bytes, size, &manifest));

    const agdmm_status status = read_manifest(&(struct manifest_reader){spec, directory}, manifest);
    json_decref(manifest);
    return status;
}

static agdmm_status read_stream(struct job_spec *spec, FILE *stream, const char *directory)
{
    char *bytes = memory_array(MANIFEST_MAX_BYTES + 1, 1);
    if (!bytes)
        return AGDMM_NO_MEMORY;

    const size_t size = fread(bytes, 1, MANIFEST_MAX_BYTES + 1, stream);
    agdmm_status status;
    if (ferror(stream))
        status = FAIL_ERRNO(AGDMM_BAD_INPUT, "cannot read the manifest");
    else
        status = manifest_parse(spec, bytes, size, directory);
    free(bytes);
    return status;
}

/* A pipe, such as a shell's <(...), lives nowhere, so its paths are the working directory's. */
static struct path directory_of(const char *path)
{
    const char *slash = strrchr(path, '/');
    const bool is_pipe = strncmp(path, "/dev/fd/", 8) == 0 || strcmp(path, "/dev/stdin") == 0 ||
                         strncmp(path, "/proc/self/fd/", 14) == 0;
    struct path directory = {""};

    if (slash && !is_pipe)
        snprintf(directory.text, sizeof directory.text, "%.*s", (int)(slash + 1 - path), path);
    return directory;
}

agdmm_status manifest_load(struct job_spec *spec, const char *path)
{
    const bool is_stdin = strcmp(path, "-") == 0;
    FILE *stream = is_stdin ? stdin : fopen(path, "re");

    if (!stream)
        return FAIL_ERRNO(AGDMM_BAD_INPUT, "%s: cannot open the manifest", path);

    const agdmm_status status = read_stream(spec, stream, directory_of(path).text);
    if (!is_stdin)
        fclose(stream);
    return status == AGDMM_OK ? status
                              : FAIL_WITHIN(status, "%s", is_stdin ? "standard input" : path);
}

/* Stores `value`, which it takes, under a key such as "a.random.rows". */
static agdmm_status put(json_t *object, const char *key, json_t *value)
{
    for (const char *dot; (dot = strchr(key, '.')); key = dot + 1) {
        struct phrase name;

        snprintf(name.text, sizeof name.text, "%.*s", (int)(dot - key), key);
        if (!json_object_get(object, name.text))
            json_object_set_new(object, name.text, json_object());
        object = json_object_get(object, name.text);
    }
    if (json_object_set_new(object, key, value) != 0)
        return FAIL(AGDMM_NO_MEMORY, "out of memory for the job's manifest");
    return AGDMM_OK;
}

static agdmm_status put_settings(json_t *manifest, const struct job_spec *spec)
{
    TRY(put(manifest, "version", json_integer(MANIFEST_VERSION)));

    for (const struct setting *setting = job_settings; setting->type; setting++) {
        const char *path = setting_path(setting, spec);
        struct path absolute;

        if (setting->offset == offsetof(struct job_spec, jobs_dir))
            continue;
        if (path && strcmp(path, "-") != 0) {
            TRY(path_absolute(path, &absolute));
            TRY(put(manifest, setting->key, exact_text_to_json(absolute.text)));
            continue;
        }

        json_t *value = setting_write(setting, spec);
        if (!json_is_null(value))
            TRY(put(manifest, setting->key, value));
    }
    return AGDMM_OK;
}

agdmm_status manifest_resolve(const struct job_spec *spec, json_t **manifest)
{
    *manifest = json_object();

    const agdmm_status status = put_settings(*manifest, spec);
    if (status != AGDMM_OK) {
        json_decref(*manifest);
        *manifest = NULL;
    }
    return status;
}
