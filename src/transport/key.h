/*
 * The secret that a tracker and its remote workers share. Both CURVE key pairs are in it, so each
 * side proves to the other that it has the key. No error message ever quotes any of it.
 */
#ifndef TRANSPORT_KEY_H
#define TRANSPORT_KEY_H

#include <stdint.h>

#include "base/error.h"

enum {
    KEY_BYTES = 32,
    KEY_TEXT_SIZE = 160
};

struct key_pair {
    uint8_t public_key[KEY_BYTES];
    uint8_t secret_key[KEY_BYTES];
};

struct key {
    struct key_pair tracker;
    struct key_pair worker;
};

agdmm_status key_generate(struct key **key);

/* Wipes the secret. */
void key_free(struct key *key);

/* Refuses a file that other users can read. */
agdmm_status key_load(const char *path, struct key **key);

/* Makes a new file of mode 0600, and never replaces one. */
agdmm_status key_save(const struct key *key, const char *path);

/* The one line that a key file holds, which is also the value of AGDMM_KEY. */
void key_to_text(const struct key *key, char text[KEY_TEXT_SIZE]);
agdmm_status key_from_text(const char *text, struct key **key);

#endif
