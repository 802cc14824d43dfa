/* The table of matrix file formats. Each is one file that fills in one or more of these rows. */
#ifndef FORMAT_FORMAT_H
#define FORMAT_FORMAT_H

#include "format/text/span.h"
#include "matrix/matrix.h"

struct body;
struct reader;
struct writer;

struct format {
    const char *name;
    const char *aliases;    /* other names, separated by blanks */
    const char *extensions; /* likewise */
    const char *shape_hint; /* why such a file may not have the shape expected, or NULL */
    bool is_text;
    bool has_no_shape; /* until its entries are read */
    bool implies_gf2;  /* unless the user or another file names a field */
    bool has_names;    /* a file may hold several matrices; see choice.h */

    /* Whether a file starts like this. Text starts at the line in question. NULL in a variant. */
    bool (*recognise)(struct span start);

    /* Sets the shape and the stated field, and may change the reader's format to a variant. */
    agdmm_status (*read_header)(struct reader *reader);

    /* Gives the entries to the reader's sink, and checks that nothing follows. */
    agdmm_status (*read_entries)(struct reader *reader);

    /* After the header: false unless windows of this file can be read in place. May be NULL. */
    bool (*find_body)(const struct reader *reader, struct body *body);

    /* Releases what the reader's details point to, before they are freed. May be NULL. */
    void (*release_details)(void *details);

    /* Fails if the format cannot hold such a matrix; else finds the least size of the file. */
    agdmm_status (*measure)(const struct field *field, size_t rows, size_t cols, size_t *bytes);

    /* NULL in a format that is only read. */
    void (*write)(struct writer *writer);
};

#define FORMAT(name) extern const struct format format_##name;
#include "format/binary_formats.def"
#include "format/text_formats.def"
#undef FORMAT

/* Ends with NULL. */
extern const struct format *const formats[];

agdmm_status format_by_name(const char *name, const struct format **format);

/* Whether the path ends in ".gz". */
bool format_path_is_gzip(const char *path);

/* Whether the path, less any ".gz", ends in one of the format's extensions. */
bool format_claims_path(const struct format *format, const char *path);

/*
 * The format for an output: the one named, else that of its extension, else `usual`, else .npy.
 * `usual` also wins if the extension stands for several. `name` and `usual` may be NULL.
 * Fails if the name or the extension is that of a format which is not written.
 */
agdmm_status format_for_output(const char *path, const char *name, const struct format *usual,
                               const struct format **format);

/* What the user should hear about that choice, or NULL. */
const char *format_output_note(const char *path, const char *name, const struct format *usual);

/* Moves a reader to its file's header, and finds the format from the content unless it has one. */
agdmm_status format_detect(struct reader *reader);

/* Fails, with the cure, if a file starts like one of a known kind that is not read. */
agdmm_status format_refuse_foreign(struct span start);

/* For a file that is also a plain table: fails unless the user or the file's name decides. */
agdmm_status format_settle_doubt(const struct reader *reader, const char *reading);

/* Fails unless the field has Conway's modulus, which a MeatAxe file implies. */
agdmm_status format_require_conway(const struct field *field);

#endif
