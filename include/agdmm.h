/* libagdmm: exact matrix products over finite fields. See agdmm(3). */
#ifndef AGDMM_H
#define AGDMM_H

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

#ifdef __cplusplus
}
#endif

#endif
