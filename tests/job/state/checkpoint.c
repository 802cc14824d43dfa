#include "job/state/checkpoint.h"

#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "job/support.h"
#include "store/atomic_file.h"
#include "support/naive.h"

TestSuite(checkpoint, .timeout = SUITE_SECONDS, .init = scratch_enter, .fini = scratch_leave);

/* The checkpoint only takes a code's checksum, so any numbers do. */
struct job {
    uint32_t coefficients[2];
    struct code code;
    struct matrix a;
    struct matrix b;
};

static void job_start(struct job *job)
{
    const struct field *field = test_field(9);

    *job = (struct job){.coefficients = {1, 5},
                        .a = test_constant_matrix(field, 2, 3, 7),
                        .b = test_constant_matrix(field, 3, 2, 5)};
    job->code = (struct code){.field = field,
                              .split = {1, 1, 1},
                              .shares = 2,
                              .encode_a = job->coefficients,
                              .encode_b = job->coefficients};
}

static void job_end(struct job *job)
{
    matrix_free(&job->a);
    matrix_free(&job->b);
    field_release(job->code.field);
}

static agdmm_status bind_in(const char *directory, const struct job *job)
{
    const struct store operands[] = {store_of_matrix(&job->a), store_of_matrix(&job->b)};

    return checkpoint_bind(directory, &(struct bound_job){&job->code, operands, 2});
}

Test(checkpoint, results_come_back_in_every_field_and_shape)
{
    struct random random = random_seeded(1);

    cr_assert(mkdir("checkpoint", 0700) == 0);
    for (uint32_t share = 0; share < test_rounds(60); share++) {
        const struct field *field = test_random_field(&random);
        const size_t rows = test_random_size(&random, 40);
        const size_t cols = test_random_size(&random, 140);
        struct matrix saved = test_random_matrix(&random, field, rows, cols);
        struct matrix loaded = test_noise_matrix(&random, field, rows, cols);

        cr_assert(!checkpoint_has(".", share));
        assert_ok(checkpoint_save(".", share, &saved));
        cr_assert(checkpoint_has(".", share));
        assert_ok(checkpoint_load(".", share, &loaded));
        assert_same_matrix(&loaded, &saved);
        matrix_free(&saved);
        matrix_free(&loaded);
        field_release(field);
    }
    checkpoint_discard(".", 0);
    cr_assert(!checkpoint_has(".", 0) && checkpoint_has(".", 1));
    checkpoint_discard_all(".");
    cr_assert(access("checkpoint", F_OK) != 0);
}

Test(checkpoint, whatever_has_changed_is_named)
{
    struct job job;

    job_start(&job);
    cr_assert(!checkpoint_exists("."));
    assert_ok(bind_in(".", &job));
    cr_assert(checkpoint_exists("."));

    matrix_set(&job.b, 2, 1, 8);
    assert_fails(bind_in(".", &job), AGDMM_BAD_INPUT, "the input B has changed");
    matrix_set(&job.a, 0, 0, 6);
    assert_fails(bind_in(".", &job), AGDMM_BAD_INPUT, "A and B have changed");
    matrix_set(&job.b, 2, 1, 5);
    assert_fails(bind_in(".", &job), AGDMM_BAD_INPUT, "the input A has changed");
    matrix_set(&job.a, 0, 0, 7);
    assert_ok(bind_in(".", &job));
    job.coefficients[1]++;
    assert_fails(bind_in(".", &job), AGDMM_BAD_INPUT, "the code has changed");
    job_end(&job);
}

static void flip_bit(const char *path, long offset)
{
    FILE *file = fopen(path, "r+");

    cr_assert(file && fseek(file, offset, SEEK_SET) == 0);
    const int byte = getc(file);
    cr_assert(fseek(file, offset, SEEK_SET) == 0 && putc(byte ^ 1, file) != EOF);
    fclose(file);
}

Test(checkpoint, any_damage_to_a_result_is_found)
{
    struct job job;
    struct stat file;

    job_start(&job);
    assert_ok(bind_in(".", &job));
    assert_ok(checkpoint_save(".", 1, &job.a));
    cr_assert(stat("checkpoint", &file) == 0 && (file.st_mode & 0077) == 0);
    cr_assert(stat("checkpoint/result-1", &file) == 0);

    for (long offset = 0; offset < file.st_size; offset++) {
        flip_bit("checkpoint/result-1", offset);
        cr_assert_neq(checkpoint_load(".", 1, &job.a), AGDMM_OK, "byte %ld", offset);
        flip_bit("checkpoint/result-1", offset);
    }
    assert_ok(checkpoint_load(".", 1, &job.a));
    assert_fails(checkpoint_load(".", 1, &job.b), AGDMM_FAILED, "another shape");
    cr_assert(truncate("checkpoint/result-1", file.st_size - 1) == 0);
    assert_fails(checkpoint_load(".", 1, &job.a), AGDMM_FAILED, "truncated");
    job_end(&job);
}

Test(checkpoint, a_damaged_binding_voids_the_results_but_a_newer_one_is_left_alone)
{
    struct job job;

    job_start(&job);
    assert_ok(bind_in(".", &job));
    assert_ok(checkpoint_save(".", 1, &job.a));

    flip_bit("checkpoint/binding", 9);
    assert_fails(bind_in(".", &job), AGDMM_BAD_INPUT, "use a newer agdmm");
    cr_assert(checkpoint_has(".", 1));

    cr_assert(truncate("checkpoint/binding", 0) == 0);
    assert_ok(bind_in(".", &job));
    cr_assert(checkpoint_exists(".") && !checkpoint_has(".", 1));
    job_end(&job);
}

Test(checkpoint, tiles_stay_where_they_were_put_and_go_with_the_checkpoint)
{
    struct job job;
    struct path first;
    struct path again;

    job_start(&job);
    assert_ok(bind_in(".", &job));
    cr_assert(mkdir("one", 0700) == 0 && mkdir("other", 0700) == 0);
    assert_ok(checkpoint_place_tiles(".", "0123abcd", "one", &first));
    assert_ok(atomic_file_save(first.text, 0, "tiles", 5));
    assert_ok(checkpoint_place_tiles(".", "0123abcd", "other", &again));
    cr_assert_str_eq(again.text, first.text);
    cr_assert(checkpoint_tile_bytes(".") > 0);

    assert_ok(checkpoint_discard_all("."));
    cr_assert(rmdir("one") == 0 && rmdir("other") == 0);
    job_end(&job);
}

Test(checkpoint, a_link_to_any_other_file_is_not_followed)
{
    struct job job;
    struct path precious;

    job_start(&job);
    assert_ok(bind_in(".", &job));
    assert_ok(path_absolute("precious", &precious));
    assert_ok(atomic_file_save(precious.text, 0, "keep", 4));
    cr_assert(symlink(precious.text, "checkpoint/tiles") == 0);
    assert_ok(checkpoint_discard_all("."));
    cr_assert(access("precious", F_OK) == 0);
    job_end(&job);
}

Test(checkpoint, a_job_without_a_directory_has_none)
{
    struct job job;

    job_start(&job);
    cr_assert(!checkpoint_exists(NULL));
    assert_fails(bind_in(NULL, &job), AGDMM_FAILED, "--jobs-dir");
    checkpoint_discard_all(NULL);
    job_end(&job);
}
