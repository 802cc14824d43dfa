/* Keys and endpoints: what a user types or copies. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/sizes.h"
#include "support/check.h"
#include "transport/endpoint.h"
#include "transport/key.h"

TestSuite(key, .timeout = SUITE_SECONDS);

/* A key of version 1, made of the two secret keys in section 6.1 of RFC 7748. */
#define SECRETS                                                                                    \
    "77076d0a7318a57d3c16c17251b26645df4c2f87ebc0992ab177fba51db92c2a"                             \
    "5dab087e624a8a4b79e17f8b83800ee66f3bb1292618b6fd1c2f8b27ff88e0eb"

Test(key, version_1_stays_readable)
{
    char text[KEY_TEXT_SIZE];
    struct key *key;

    assert_ok(key_from_text("agdmm-key-1:" SECRETS "\r\n", &key));
    cr_assert_arr_eq(key->tracker.public_key, "\x85\x20\xf0\x09\x89\x30\xa7\x54", 8);
    cr_assert_arr_eq(key->worker.public_key, "\xde\x9e\xdb\x7d\x7b\x7d\xc1\xb4", 8);
    key_to_text(key, text);
    cr_assert_str_eq(text, "agdmm-key-1:" SECRETS);
    key_free(key);
}

Test(key, bad_text_is_explained_without_quoting_it)
{
    static const char *const cases[][2] = {
        {"", "not an agdmm key"},
        {SECRETS, "not an agdmm key"},
        {"agdmm-key-2:" SECRETS, "newer release"},
        {"agdmm-key-1", "damaged"},
        {"agdmm-key-1:77076d0a", "damaged"},
        {"agdmm-key-1:" SECRETS "00", "damaged"},
        {"agdmm-key-1:" SECRETS "\nmore", "damaged"},
    };
    struct key *key;

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_fails(key_from_text(cases[i][0], &key), AGDMM_BAD_INPUT, cases[i][1]);
        cr_assert_null(strstr(error_message(), "77076d0a"));
    }
}

Test(key, a_file_is_private_and_never_replaced)
{
    char directory[] = "/tmp/agdmm-test-XXXXXX";
    struct key *first, *second, *loaded;
    struct stat file;

    cr_assert(mkdtemp(directory) && chdir(directory) == 0);
    assert_ok(key_generate(&first));
    assert_ok(key_generate(&second));
    cr_assert_arr_neq(first, second, sizeof *first);
    assert_fails(key_load("key", &loaded), AGDMM_BAD_INPUT, "agdmm-job keygen");

    umask(0);
    assert_ok(key_save(first, "key"));
    cr_assert(stat("key", &file) == 0 && (file.st_mode & 0777) == 0600);
    assert_fails(key_save(second, "key"), AGDMM_BAD_INPUT, "exists");
    assert_ok(key_load("key", &loaded));
    cr_assert_arr_eq(loaded, first, sizeof *first);
    key_free(loaded);

    chmod("key", 0644);
    assert_fails(key_load("key", &loaded), AGDMM_BAD_INPUT, "chmod 600 key");
    assert_fails(key_load(".", &loaded), AGDMM_BAD_INPUT, "directory");
    unlink("key");
    rmdir(directory);
    key_free(first);
    key_free(second);
}

Test(key, endpoints)
{
    static const char *const good[] = {"tcp://node-1.lan:5555", "tcp://*:0", "tcp://[::1]:65535"};
    static const char *const bad[] = {"",          "node:5555",   "ipc://x:1",    "tcp://node",
                                      "tcp://:55", "tcp://::1:5", "tcp://a;b:55", "tcp://[:5"};
    struct endpoint endpoint;

    for (size_t i = 0; i < COUNT_OF(good); i++) {
        assert_ok(endpoint_parse(good[i], &endpoint));
        const struct endpoint_text written = endpoint_text(&endpoint);
        cr_assert_str_eq(written.text, good[i]);
    }
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        assert_fails(endpoint_parse(bad[i], &endpoint), AGDMM_BAD_INPUT, "tcp://HOST:PORT");
    assert_fails(endpoint_parse("tcp://node:65536", &endpoint), AGDMM_BAD_INPUT, "port");
}
