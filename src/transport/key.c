#include "transport/key.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zmq.h>

#include "base/memory.h"

/* The text is the tag, the version, a colon, and both secret keys in hexadecimal. */
static const char TAG[] = "agdmm-key-";

enum {
    KEY_VERSION = 1,
    Z85_SIZE = KEY_BYTES * 5 / 4 + 1
};

static agdmm_status derive_public_key(struct key_pair *pair)
{
    char secret[Z85_SIZE];
    char public[Z85_SIZE];

    zmq_z85_encode(secret, pair->secret_key, KEY_BYTES);
    const bool derived = zmq_curve_public(public, secret) == 0;
    explicit_bzero(secret, sizeof secret);
    if (!derived)
        return FAIL(AGDMM_FAILED, "this libzmq was built without CURVE; install one that has it");

    zmq_z85_decode(pair->public_key, public);
    return AGDMM_OK;
}

/* Makes a key from the two secrets in `draft`, and wipes that. */
static agdmm_status complete(struct key *draft, struct key **key)
{
    agdmm_status status = derive_public_key(&draft->tracker);

    if (status == AGDMM_OK)
        status = derive_public_key(&draft->worker);
    if (status == AGDMM_OK) {
        *key = memory_array(1, sizeof **key);
        if (*key)
            **key = *draft;
        else
            status = AGDMM_NO_MEMORY;
    }
    explicit_bzero(draft, sizeof *draft);
    return status;
}

agdmm_status key_generate(struct key **key)
{
    struct key draft;

    if (getentropy(&draft, sizeof draft) != 0)
        return FAIL_ERRNO(AGDMM_FAILED, "cannot get random bytes for a key");
    return complete(&draft, key);
}

void key_free(struct key *key)
{
    if (key)
        explicit_bzero(key, sizeof *key);
    free(key);
}

static char *write_secret(char *text, const struct key_pair *pair)
{
    for (size_t i = 0; i < KEY_BYTES; i++)
        text += snprintf(text, 3, "%02x", pair->secret_key[i]);
    return text;
}

void key_to_text(const struct key *key, char text[KEY_TEXT_SIZE])
{
    char *secrets = text + snprintf(text, KEY_TEXT_SIZE, "%s%d:", TAG, KEY_VERSION);

    write_secret(write_secret(secrets, &key->tracker), &key->worker);
}

static const char *read_secret(const char *text, struct key_pair *pair)
{
    for (size_t i = 0; i < KEY_BYTES; i++, text += 2)
        pair->secret_key[i] = (uint8_t)strtoul((char[]){text[0], text[1], '\0'}, NULL, 16);
    return text;
}

agdmm_status key_from_text(const char *text, struct key **key)
{
    const size_t tag_length = strlen(TAG);
    struct key draft;
    char *rest;

    if (strncmp(text, TAG, tag_length) != 0 || !isdigit((unsigned char)text[tag_length]))
        return FAIL(AGDMM_BAD_INPUT, "not an agdmm key; make one with agdmm-job keygen");
    if (strtoul(text + tag_length, &rest, 10) > KEY_VERSION)
        return FAIL(AGDMM_BAD_INPUT, "the key is from a newer release of agdmm; upgrade this one");

    const size_t digits = *rest == ':' ? strspn(++rest, "0123456789abcdef") : 0;
    const char *end = rest + digits;
    if (digits != 4 * (size_t)KEY_BYTES || end[strspn(end, " \t\r\n")] != '\0')
        return FAIL(AGDMM_BAD_INPUT, "the key is damaged or cut short; copy it again");

    read_secret(read_secret(rest, &draft.tracker), &draft.worker);
    return complete(&draft, key);
}

static agdmm_status read_key(FILE *file, const char *path, struct key **key)
{
    char text[2 * KEY_TEXT_SIZE] = "";
    struct stat about;

    setbuf(file, NULL);
    if (fstat(fileno(file), &about) != 0 ||
        (!fread(text, 1, sizeof text - 1, file) && ferror(file)))
        return FAIL_ERRNO(AGDMM_BAD_INPUT, "cannot read the key");

    agdmm_status status = key_from_text(text, key);
    explicit_bzero(text, sizeof text);

    /* Group bits pass: they also stand for an access list, as on systemd's credentials. */
    if (status == AGDMM_OK && S_ISREG(about.st_mode) && (about.st_mode & (S_IROTH | S_IWOTH))) {
        key_free(*key);
        *key = NULL;
        status = FAIL(AGDMM_BAD_INPUT, "other users can use this key; run chmod 600 %s", path);
    }
    return status;
}

agdmm_status key_load(const char *path, struct key **key)
{
    FILE *file = fopen(path, "re");
    if (!file && errno == ENOENT)
        return FAIL(AGDMM_BAD_INPUT,
                    "%s: no such key file; make one with agdmm-job keygen, and copy it to every "
                    "host",
                    path);
    if (!file)
        return FAIL_ERRNO(AGDMM_BAD_INPUT, "%s: cannot read the key", path);

    const agdmm_status status = read_key(file, path, key);
    fclose(file);
    return status == AGDMM_OK ? AGDMM_OK : FAIL_WITHIN(status, "%s", path);
}

agdmm_status key_save(const struct key *key, const char *path)
{
    const mode_t mode = S_IRUSR | S_IWUSR;
    char text[KEY_TEXT_SIZE];
    agdmm_status status = AGDMM_OK;

    const int file = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    if (file < 0 && errno == EEXIST)
        return FAIL(AGDMM_BAD_INPUT,
                    "%s: the file exists, and workers may depend on it; remove it first, or choose "
                    "another name",
                    path);
    if (file < 0)
        return FAIL_ERRNO(AGDMM_BAD_INPUT, "%s: cannot create the key file", path);

    key_to_text(key, text);
    if (fchmod(file, mode) != 0 || dprintf(file, "%s\n", text) < 0 || fsync(file) != 0) {
        status = FAIL_ERRNO(AGDMM_FAILED, "%s: cannot write the key", path);
        unlink(path);
    }
    explicit_bzero(text, sizeof text);
    close(file);
    return status;
}
