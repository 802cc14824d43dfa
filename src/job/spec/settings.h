/* The settings of a job as a table: how each is read from text, and written to a manifest. */
#ifndef JOB_SPEC_SETTINGS_H
#define JOB_SPEC_SETTINGS_H

#include "job/spec/spec.h"

/* What a manifest may give for a setting, besides a string. */
enum {
    TAKES_NUMBER = 1,
    TAKES_BOOLEAN = 2,
    TAKES_SPLIT = 4, /* [m, p, n] */
    TAKES_LIST = 8,  /* of strings, each applied in turn */
    TAKES_PATH = 16  /* its string is relative to the manifest */
};

struct setting_type {
    const char *expected; /* "a whole number" */
    unsigned takes;

    /* `member` points into the spec. `what` starts the error message. */
    agdmm_status (*read)(struct job_spec *spec, void *member, const char *what, const char *text);

    /* JSON's null for what was not given, and NULL if memory ran out. */
    json_t *(*write)(const struct job_spec *spec, const void *member);
};

struct setting {
    const char *key;  /* "code.split", or NULL */
    const char *flag; /* "split", or NULL */
    const struct setting_type *type;
    size_t offset; /* of its member in struct job_spec */
};

enum {
    SETTING_LIMIT = 64 /* more than there are */
};

/* Ends with an entry that has no type. */
extern const struct setting job_settings[];

agdmm_status setting_read(const struct setting *setting, struct job_spec *spec, const char *what,
                          const char *text);

/* As the type's `write`. */
json_t *setting_write(const struct setting *setting, const struct job_spec *spec);

/* The setting's value if it is a path, else NULL. */
const char *setting_path(const struct setting *setting, const struct job_spec *spec);

/* Frees what the settings hold. */
void settings_release(struct job_spec *spec);

#endif
