#include "support/check.h"

#include <errno.h>
#include <stdatomic.h>

#include "base/memory.h"
#include "base/random.h"
#include "base/sizes.h"
#include "base/text.h"
#include "base/threads/parallel.h"

TestSuite(base, .timeout = SUITE_SECONDS);

Test(base, an_error_gains_its_context_and_cure)
{
    errno = EMFILE;
    error_set_errno("cannot open %s", "A.npy");
    error_prepend("operand %d", 1);
    cr_assert(strstr(error_message(), "operand 1: cannot open A.npy: ") == error_message());
    cr_assert(strstr(error_message(), "ulimit -n"));
}

Test(base, an_overflowing_size_cannot_be_allocated)
{
    cr_assert_null(memory_array(SIZE_MAX / 2, 4));
    cr_assert_null(memory_block(size_add(SIZE_MAX - 1, 5)));
    cr_assert(strstr(error_message(), "out of memory"));
}

Test(base, a_block_is_aligned_and_zeroed_even_in_reused_memory)
{
    for (size_t bytes = 0; bytes < 5000; bytes += 7) {
        uint8_t *block = memory_block(bytes);

        cr_assert(block && (uintptr_t)block % 64 == 0);
        cr_assert(bytes == 0 || (block[0] == 0 && memcmp(block, block + 1, bytes - 1) == 0));
        memset(block, 0xff, bytes);
        memory_block_free(block, bytes);
    }
}

Test(base, counts_are_read_whole_and_within_bounds)
{
    const char *const wrong[] = {"", "-1", " 3", "3x", "11", "0", "18446744073709551617"};
    uint64_t count = 0;

    for (size_t i = 0; i < COUNT_OF(wrong); i++)
        assert_fails(text_to_count("--n", wrong[i], 1, 10, &count), AGDMM_BAD_INPUT, "1 to 10");
    assert_ok(text_to_count("--n", "10", 1, 10, &count));
    cr_assert_eq(count, 10);
}

Test(base, only_a_close_name_is_suggested)
{
    struct suggestion near = {.word = "feild"};
    struct suggestion far = {.word = "colour"};

    suggestion_consider(&near, "finish");
    suggestion_consider(&near, "field");
    suggestion_consider(&far, "field");
    cr_assert_str_eq(near.best, "field");
    cr_assert_null(far.best);
}

Test(base, escapes_and_broken_utf8_are_not_printable)
{
    char text[] = "caf\xc3\xa9 \x1b[2J \xc2\x9b \xff \xe2\x82";

    text_make_printable(text);
    cr_assert_str_eq(text, "caf\xc3\xa9 ?[2J ?? ? ??");
}

Test(base, every_permutation_is_equally_likely)
{
    struct random random = random_seeded(1);
    unsigned seen[3][3] = {{0}};

    for (int round = 0; round < 60000; round++) {
        uint32_t order[3];
        random_permutation(&random, order, 3);
        seen[order[0]][order[1]]++;
    }
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            cr_assert(i == j ? seen[i][j] == 0 : seen[i][j] > 9500 && seen[i][j] < 10500);
}

static void count_visit(void *context, size_t index, uint32_t thread)
{
    ((atomic_uint *)context)[index] += thread < 3 ? 1 : 100;
}

Test(base, a_parallel_loop_visits_each_index_once)
{
    static atomic_uint visits[1000];

    parallel_for(3, COUNT_OF(visits), count_visit, visits);
    for (size_t i = 0; i < COUNT_OF(visits); i++)
        cr_assert_eq(visits[i], 1);
}
