/*
 * libagdmm: exact matrix products over finite fields. See agdmm(3).
 *
 * A call that makes a handle gives it through its last argument, which is NULL after a failure.
 * Each _free takes NULL. Threads may use separate handles freely, and may share a handle among
 * calls that take it as const.
 */
#ifndef AGDMM_H
#define AGDMM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define AGDMM_API __attribute__((visibility("default")))

/* What a call that can fail returns. agdmm_error_message() then gives the cause. */
typedef enum agdmm_status {
    AGDMM_OK = 0,
    AGDMM_FAILED = 1,    /* the request was sound, but could not be carried out */
    AGDMM_BAD_INPUT = 2, /* an argument or a file is wrong */
    AGDMM_NO_MEMORY = 3,
    AGDMM_CANCELLED = 4
} agdmm_status;

/* The release, such as "0.1.0". */
AGDMM_API const char *agdmm_version(void);

/* Why the calling thread's last failed call failed. Valid until its next call. */
AGDMM_API const char *agdmm_error_message(void);

/* Cancellers: a way to end the long calls of a thread from another, or from a signal handler. */

typedef struct agdmm_canceller agdmm_canceller;

AGDMM_API agdmm_status agdmm_canceller_new(agdmm_canceller **canceller);
AGDMM_API void agdmm_canceller_free(agdmm_canceller *canceller);

/* The calling thread obeys this canceller until it attaches another, or NULL. */
AGDMM_API void agdmm_canceller_attach(const agdmm_canceller *canceller);

/* From now on, the long calls of the threads that obey it return AGDMM_CANCELLED. */
AGDMM_API void agdmm_canceller_cancel(agdmm_canceller *canceller);

/* Fields. In GF(p^k) the element c0 + c1 x + ... has the number c0 + c1 p + ... */

typedef struct agdmm_field agdmm_field;

/* `modulus` is like "0x11b" or "x^2+2x+2", or NULL for Conway's. */
AGDMM_API agdmm_status agdmm_field_new(uint64_t order, const char *modulus, agdmm_field **field);

/* The same, with an order like "16", "2^4" or "GF(16)". */
AGDMM_API agdmm_status agdmm_field_parse(const char *order, const char *modulus,
                                         agdmm_field **field);

/* Matrices keep their field alive, so it may be freed before them. */
AGDMM_API void agdmm_field_free(agdmm_field *field);

AGDMM_API uint64_t agdmm_field_order(const agdmm_field *field);
AGDMM_API uint64_t agdmm_field_characteristic(const agdmm_field *field);
AGDMM_API const char *agdmm_field_modulus(const agdmm_field *field);

/* Matrices, which never change once made. `threads` may be 0, for one on each processor. */

typedef struct agdmm_matrix agdmm_matrix;

/*
 * The array holds element numbers as unsigned integers of `width` bytes: 1, 2, 4 or 8. Entry
 * (i, j) is its integer number i * stride + j.
 */
AGDMM_API agdmm_status agdmm_matrix_from_array(const agdmm_field *field, size_t rows, size_t cols,
                                               const void *array, size_t width, size_t stride,
                                               agdmm_matrix **matrix);
AGDMM_API agdmm_status agdmm_matrix_to_array(const agdmm_matrix *matrix, void *array, size_t width,
                                             size_t stride);

/* Over GF(2): entry (i, j) is bit j % 8 of byte i * stride + j / 8. */
AGDMM_API agdmm_status agdmm_matrix_from_bits(const agdmm_field *field, size_t rows, size_t cols,
                                              const void *bits, size_t stride,
                                              agdmm_matrix **matrix);
AGDMM_API agdmm_status agdmm_matrix_to_bits(const agdmm_matrix *matrix, void *bits, size_t stride);

/* From `count` triples of a row, a column and an element number. Other entries are zero. */
AGDMM_API agdmm_status agdmm_matrix_from_triples(const agdmm_field *field, size_t rows, size_t cols,
                                                 const int64_t *triples, size_t count,
                                                 agdmm_matrix **matrix);

/* `field` may be NULL if the file names its own, and `format` if the path's extension does. */
AGDMM_API agdmm_status agdmm_matrix_read(const agdmm_field *field, const char *path,
                                         agdmm_matrix **matrix);
AGDMM_API agdmm_status agdmm_matrix_write(const agdmm_matrix *matrix, const char *path,
                                          const char *format);

/* Reads a file as the programs do with --from, --field and --modulus. Each of those may be NULL. */
AGDMM_API agdmm_status agdmm_matrix_import(const char *path, const char *format, const char *order,
                                           const char *modulus, agdmm_matrix **matrix);

/* What was skipped or reinterpreted in the file that the matrix was read from, or NULL. */
AGDMM_API const char *agdmm_matrix_note(const agdmm_matrix *matrix);

AGDMM_API agdmm_status agdmm_matrix_identity(const agdmm_field *field, size_t size,
                                             agdmm_matrix **identity);
AGDMM_API agdmm_status agdmm_matrix_random(const agdmm_field *field, size_t rows, size_t cols,
                                           uint64_t seed, agdmm_matrix **matrix);
AGDMM_API void agdmm_matrix_free(agdmm_matrix *matrix);

AGDMM_API const agdmm_field *agdmm_matrix_field(const agdmm_matrix *matrix);
AGDMM_API size_t agdmm_matrix_rows(const agdmm_matrix *matrix);
AGDMM_API size_t agdmm_matrix_cols(const agdmm_matrix *matrix);
AGDMM_API bool agdmm_matrix_equal(const agdmm_matrix *a, const agdmm_matrix *b);

AGDMM_API agdmm_status agdmm_matrix_transpose(const agdmm_matrix *matrix, agdmm_matrix **transpose);
AGDMM_API agdmm_status agdmm_matrix_multiply(const agdmm_matrix *a, const agdmm_matrix *b,
                                             uint32_t threads, agdmm_matrix **product);

/*
 * Multiplies `count` pairs of arrays in one call. Each array has integers of `width` bytes, with no
 * gaps between its rows or its matrices.
 */
AGDMM_API agdmm_status agdmm_array_multiply(const agdmm_field *field, size_t count, size_t rows,
                                            size_t inner, size_t cols, const void *a, const void *b,
                                            void *products, size_t width);

/* Whether C = AB. A wrong C passes with probability below 2^-40. */
AGDMM_API agdmm_status agdmm_matrix_verify(const agdmm_matrix *a, const agdmm_matrix *b,
                                           const agdmm_matrix *c, uint32_t threads, bool *correct);

AGDMM_API agdmm_status agdmm_matrix_add(const agdmm_matrix *a, const agdmm_matrix *b,
                                        agdmm_matrix **sum);
AGDMM_API agdmm_status agdmm_matrix_subtract(const agdmm_matrix *a, const agdmm_matrix *b,
                                             agdmm_matrix **difference);
AGDMM_API agdmm_status agdmm_matrix_scale(const agdmm_matrix *matrix, uint64_t element,
                                          agdmm_matrix **multiple);

/* A negative exponent gives a power of the inverse. */
AGDMM_API agdmm_status agdmm_matrix_power(const agdmm_matrix *matrix, int64_t exponent,
                                          uint32_t threads, agdmm_matrix **power);

/* The least positive k with A^k = I. Returns AGDMM_FAILED if that is above the limit. */
AGDMM_API agdmm_status agdmm_matrix_order(const agdmm_matrix *matrix, uint64_t limit,
                                          uint32_t threads, uint64_t *order);

/* Jobs: a coded, verified product on worker processes, as `agdmm-job submit` runs it. */

typedef struct agdmm_job agdmm_job;

/*
 * `phase` is "read", "map", "decode", "verify" or "write". There are `results` independent results
 * in hand, of at least `needed`. It is called on the thread that runs the job.
 */
typedef void agdmm_progress(void *context, const char *phase, uint32_t results, uint32_t needed);

/* Hears each note that `agdmm-job submit` would print, on the same thread. */
typedef void agdmm_listener(void *context, const char *note);

AGDMM_API agdmm_status agdmm_job_new(agdmm_job **job);
AGDMM_API void agdmm_job_free(agdmm_job *job);

/* Settings come from manifests, or one by one under the names of the flags: "split", "4x1x4". */
AGDMM_API agdmm_status agdmm_job_load(agdmm_job *job, const char *manifest_path);
AGDMM_API agdmm_status agdmm_job_set(agdmm_job *job, const char *name, const char *value);

AGDMM_API void agdmm_job_watch(agdmm_job *job, agdmm_progress *progress, void *context);
AGDMM_API void agdmm_job_listen(agdmm_job *job, agdmm_listener *listener, void *context);

/* A and B are both NULL to use the settings' operands. `product` may be NULL if they name an
 * output. */
AGDMM_API agdmm_status agdmm_job_run(agdmm_job *job, const agdmm_matrix *a, const agdmm_matrix *b,
                                     agdmm_matrix **product);

/*
 * Makes the run under way, and any later one, return AGDMM_CANCELLED. Any thread may call it, and
 * so may the progress callback or a signal handler.
 */
AGDMM_API void agdmm_job_cancel(agdmm_job *job);

/* The JSON of `agdmm-job submit --json` for the last run, or NULL if that never started. */
AGDMM_API const char *agdmm_job_summary(const agdmm_job *job);

/* Coders: the shares and the decoding of one product, for a transport of your own. */

typedef struct agdmm_coder agdmm_coder;

/*
 * `settings` is NULL, or names and values in turn and then NULL: "scheme", "curve", "construction",
 * "split", "shares", "tolerate", "workers". A and B must outlive the coder.
 */
AGDMM_API agdmm_status agdmm_coder_new(const agdmm_matrix *a, const agdmm_matrix *b,
                                       const char *const *settings, agdmm_coder **coder);
AGDMM_API void agdmm_coder_free(agdmm_coder *coder);

/* The results of any `threshold` shares determine AB; fewer often do. */
AGDMM_API uint32_t agdmm_coder_shares(const agdmm_coder *coder);
AGDMM_API uint32_t agdmm_coder_threshold(const agdmm_coder *coder);

/* Every share is a message of one size, and so is every result. */
AGDMM_API size_t agdmm_coder_share_size(const agdmm_coder *coder);
AGDMM_API size_t agdmm_coder_result_size(const agdmm_coder *coder);

AGDMM_API agdmm_status agdmm_coder_encode(const agdmm_coder *coder, uint32_t index, void *share,
                                          size_t size);

/* The worker's part. A share says all that there is to know, so it needs no handle. */
AGDMM_API agdmm_status agdmm_share_result_size(const void *share, size_t size, size_t *result_size);
AGDMM_API agdmm_status agdmm_share_multiply(const void *share, size_t size, uint32_t threads,
                                            void *result, size_t result_size);

/* Copies a result. They may come in any order, and more than once. */
AGDMM_API agdmm_status agdmm_coder_add(agdmm_coder *coder, const void *result, size_t size);
AGDMM_API bool agdmm_coder_has_result(const agdmm_coder *coder, uint32_t index);
AGDMM_API bool agdmm_coder_determined(const agdmm_coder *coder);

/*
 * Gives the verified product. Wrong results are found and dropped; if those left do not determine
 * it, this returns AGDMM_FAILED, and can be called again after more have been added.
 */
AGDMM_API agdmm_status agdmm_coder_decode(agdmm_coder *coder, uint32_t threads,
                                          agdmm_matrix **product);

#ifdef __cplusplus
}
#endif

#endif
