/*
 * The speed of everything that a job does to a matrix except multiplying it, beside a plain copy.
 * Usage: rows [ORDER...]. AGDMM_KERNEL chooses the kernel family.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "base/host/cpu.h"
#include "base/sizes.h"
#include "codec/verify.h"
#include "matrix/combine.h"

enum {
    SIDE = 16384,
    BLOCKS = 16,
    PASSES = 3
};

struct subject {
    const struct field *field;
    struct matrix a;
    struct matrix c;
    size_t width; /* of an element number */
    uint32_t numbers[SIDE];
};

static void require(agdmm_status status)
{
    if (status != AGDMM_OK) {
        fprintf(stderr, "rows: %s\n", error_message());
        exit(1);
    }
}

static void copy(struct subject *s)
{
    memcpy(s->c.data, s->a.data, s->a.owned_bytes);
}

static void randomize(struct subject *s)
{
    matrix_randomize(&s->a, 1);
}

static void unpack(struct subject *s)
{
    for (size_t row = 0; row < SIDE; row++)
        matrix_unpack_row(&s->a, row, 0, SIDE, s->numbers, s->width);
}

static void pack(struct subject *s)
{
    for (size_t row = 0; row < SIDE; row++)
        matrix_pack_row(&s->c, row, 0, SIDE, s->numbers, s->width);
}

static void validate(struct subject *s)
{
    require(matrix_is_valid(&s->a) ? AGDMM_OK : FAIL(AGDMM_FAILED, "invalid matrix"));
}

static void transpose(struct subject *s)
{
    struct matrix result;
    require(matrix_transpose(&s->a, &result));
    matrix_free(&result);
}

/* Mixes the 4 x 4 blocks of A into the first blocks of C. */
static void mix(struct subject *s, size_t output_count)
{
    struct matrix sources[BLOCKS];
    struct matrix outputs[BLOCKS];
    uint32_t coefficients[BLOCKS * BLOCKS];
    struct random random = random_seeded(1);
    const size_t side = SIDE / 4;

    for (size_t i = 0; i < BLOCKS; i++) {
        sources[i] = matrix_view(&s->a, i / 4 * side, i % 4 * side, side, side);
        outputs[i] = matrix_view(&s->c, i / 4 * side, i % 4 * side, side, side);
    }
    for (size_t i = 0; i < COUNT_OF(coefficients); i++)
        coefficients[i] = 1 + random_below(&random, s->field->order - 1);
    require(matrix_combine(outputs, output_count, coefficients, sources, BLOCKS, 1));
}

static void encode(struct subject *s)
{
    mix(s, 1);
}

static void decode(struct subject *s)
{
    mix(s, BLOCKS);
}

/* A wrong product takes as long as a right one. */
static void verify(struct subject *s)
{
    bool correct;
    require(matrix_verify(&s->a, &s->a, &s->c, &(struct multiply_options){0}, &correct));
}

static const struct {
    const char *name;
    void (*run)(struct subject *);
} steps[] = {
    {"random", randomize}, {"memcpy", copy},    {"unpack", unpack},
    {"pack", pack},        {"check", validate}, {"transpose", transpose},
    {"encode", encode},    {"decode", decode},  {"verify", verify},
};

static void measure(const char *order)
{
    static struct subject s;
    require(field_parse(order, NULL, &s.field));
    require(matrix_new(s.field, SIDE, SIDE, &s.a));
    require(matrix_new(s.field, SIDE, SIDE, &s.c));
    s.width = s.field->order <= 256 ? 1 : s.field->order <= 65536 ? 2 : 4;

    double best[COUNT_OF(steps)];
    for (int pass = 0; pass < PASSES; pass++) {
        for (size_t i = 0; i < COUNT_OF(steps); i++) {
            const clock_t start = clock();
            steps[i].run(&s);
            const double seconds = (double)(clock() - start) / CLOCKS_PER_SEC;
            if (pass == 0 || seconds < best[i])
                best[i] = seconds;
        }
    }

    printf("%-16s%6zu", s.field->name, s.a.owned_bytes >> 20);
    for (size_t i = 0; i < COUNT_OF(steps); i++)
        printf("%10.1f", 1e3 * best[i]);
    printf("\n");
    fflush(stdout);
    matrix_free(&s.a);
    matrix_free(&s.c);
    field_release(s.field);
}

int main(int argc, char **argv)
{
    static const char *const usual[] = {"2", "16", "256", "3", "25", "251", "65521"};
    enum cpu_family family;
    require(cpu_family_choose(&family));
    printf("%d x %d, %s, one thread, best of %d in ms of CPU time\n", SIDE, SIDE,
           cpu_family_name(family), PASSES);
    printf("encode mixes %d blocks into one, and decode into %d\n%-16s%6s", BLOCKS, BLOCKS, "field",
           "MiB");
    for (size_t i = 0; i < COUNT_OF(steps); i++)
        printf("%10s", steps[i].name);
    printf("\n");

    for (int i = 1; i < argc; i++)
        measure(argv[i]);
    for (size_t i = 0; argc == 1 && i < COUNT_OF(usual); i++)
        measure(usual[i]);
    return 0;
}
