#include <fcntl.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include "support/check.h"
#include "support/naive.h"
#include "transport/bulk/arena.h"

TestSuite(arena, .timeout = SUITE_SECONDS);

enum {
    SLOTS = 3
};

static void assert_made_from(const struct matrix *matrix, uint64_t seed)
{
    struct matrix expected;

    assert_ok(matrix_new(matrix->field, matrix->rows, matrix->cols, &expected));
    matrix_randomize(&expected, seed);
    cr_assert(matrix_equal(matrix, &expected));
    matrix_free(&expected);
}

Test(arena, a_worker_sees_every_slot_whole)
{
    struct random random = random_seeded(2);

    for (unsigned round = 0; round < test_rounds(20); round++) {
        const struct field *field = test_random_field(&random);
        const struct shape share = {test_random_size(&random, 600), test_random_size(&random, 600),
                                    test_random_size(&random, 600)};
        struct arena *made, *attached;

        assert_ok(arena_new(field, share, SLOTS, &made));
        assert_ok(arena_attach(arena_descriptor(made), field, share, SLOTS, &attached));
        for (uint32_t i = 0; i < SLOTS; i++) {
            struct arena_slot slot = arena_slot(made, i);
            matrix_randomize(&slot.a, 3 * i);
            matrix_randomize(&slot.b, 3 * i + 1);
            matrix_randomize(&slot.result, 3 * i + 2);
        }
        arena_free(made);
        for (uint32_t i = 0; i < SLOTS; i++) {
            const struct arena_slot slot = arena_slot(attached, i);
            arena_warm(attached, i);
            assert_made_from(&slot.a, 3 * i);
            assert_made_from(&slot.b, 3 * i + 1);
            assert_made_from(&slot.result, 3 * i + 2);
        }
        arena_free(attached);
        field_release(field);
    }
}

Test(arena, has_all_its_pages_and_no_name)
{
    const struct field *field = test_field(251);
    const struct shape share = {1000, 1000, 1000};
    struct arena *arena, *other;
    struct stat file;

    assert_ok(arena_new(field, share, SLOTS, &arena));
    cr_assert_eq(fstat(arena_descriptor(arena), &file), 0);
    cr_assert_eq(file.st_nlink, 0);
    cr_assert_geq(file.st_blocks * 512, 9000000);
    cr_assert(fcntl(arena_descriptor(arena), F_GETFD) & FD_CLOEXEC);
    assert_fails(arena_attach(arena_descriptor(arena), field, share, 2 * SLOTS, &other),
                 AGDMM_FAILED, "not this job's");
    arena_free(arena);
    field_release(field);
}

Test(arena, limits_give_errors_and_not_signals)
{
    const struct field *field = test_field(251);
    const size_t huge = (size_t)1 << 40;
    struct arena *arena;

    assert_fails(arena_new(field, (struct shape){huge, huge, huge}, SLOTS, &arena), AGDMM_NO_MEMORY,
                 "--split");
    cr_assert_eq(setrlimit(RLIMIT_FSIZE, &(struct rlimit){1 << 20, 1 << 20}), 0);
    assert_fails(arena_new(field, (struct shape){1000, 1000, 1000}, SLOTS, &arena), AGDMM_FAILED,
                 "ulimit -f");
    field_release(field);
}
