/* Stands in for libFuzzer under any compiler: feeds a target its seeds, and reports in TAP. */
#include <glob.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>

#include "fuzz/fuzz.h"

/* Each input gets a block of exactly its size, so that a sanitizer sees any read past the end. */
static void feed(const uint8_t *bytes, size_t size)
{
    uint8_t *copy = malloc(size ? size : 1);

    FUZZ_REQUIRE(copy);
    LLVMFuzzerTestOneInput(memcpy(copy, bytes, size), size);
    free(copy);
}

/* The whole seed, and the seed cut short at some places. */
static void replay(const char *path)
{
    struct stat status;
    FILE *file = fopen(path, "rb");

    FUZZ_REQUIRE(file && fstat(fileno(file), &status) == 0);
    const size_t size = (size_t)status.st_size;
    uint8_t *bytes = malloc(size + 1);
    FUZZ_REQUIRE(bytes && fread(bytes, 1, size, file) == size);
    fclose(file);

    feed(bytes, size);
    for (size_t cut = 0; cut < size; cut += size / 16 + 1)
        feed(bytes, cut);
    free(bytes);
}

int main(int argc, char **argv)
{
    char pattern[PATH_MAX];
    glob_t seeds;
    const char *source = getenv("AGDMM_SOURCE_DIR");

    FUZZ_REQUIRE(argc > 0);
    snprintf(pattern, sizeof pattern, "%s/tests/fuzz/seeds/%s/*", source ? source : ".",
             basename(argv[0]));
    if (glob(pattern, 0, NULL, &seeds) != 0) {
        printf("Bail out! no seeds match %s\n", pattern);
        return 1;
    }

    printf("1..%zu\n", seeds.gl_pathc);
    for (size_t i = 0; i < seeds.gl_pathc; i++) {
        fflush(stdout);
        replay(seeds.gl_pathv[i]);
        printf("ok %zu - %s\n", i + 1, basename(seeds.gl_pathv[i]));
    }
    globfree(&seeds);
    return 0;
}
