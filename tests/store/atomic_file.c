#include "store/atomic_file.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "base/sizes.h"
#include "format/files.h"

FILE_SUITE(atomic_file);

static void assert_holds(const char *path, const char *text)
{
    size_t size;
    char *bytes = load_bytes(path, &size);

    cr_assert_str_eq(bytes, text);
    free(bytes);
}

static size_t count_files(void)
{
    DIR *directory = opendir(".");
    size_t count = 0;

    cr_assert(directory);
    while (readdir(directory))
        count++;
    closedir(directory);
    return count - 2;
}

static mode_t mode_of(const char *path)
{
    struct stat status = {0};

    cr_assert(lstat(path, &status) == 0);
    return status.st_mode;
}

/* Makes this test's own process see a file system like NFS. */
static void refuse_unnamed_files(void)
{
    struct sock_filter steps[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_openat, 0, 3),
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, args[2])),
        BPF_JUMP(BPF_JMP | BPF_JSET | BPF_K, O_TMPFILE & ~O_DIRECTORY, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EOPNOTSUPP),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };
    const struct sock_fprog program = {COUNT_OF(steps), steps};

    if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) != 0 ||
        prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program) != 0)
        cr_skip_test("seccomp is not available");
    cr_assert(open(".", O_TMPFILE | O_WRONLY, 0600) < 0);
}

static void check_replacement(void)
{
    struct atomic_file *file;

    save_text("file", "old");
    cr_assert(chmod("file", 0640) == 0);
    for (int commit = 0; commit < 2; commit++) {
        assert_ok(atomic_file_open("file", ATOMIC_FILE_DURABLE, &file));
        cr_assert_eq(count_files(), 1);
        assert_ok(atomic_file_write(file, "new", 3));
        assert_holds("file", "old");
        if (commit)
            assert_ok(atomic_file_commit(file));
        atomic_file_close(file);
        assert_holds("file", commit ? "new" : "old");
        cr_assert_eq(count_files(), 1);
    }
    cr_assert_eq(mode_of("file") & 0777, 0640);
}

static void check_private_and_new(void)
{
    const unsigned flags = ATOMIC_FILE_PRIVATE | ATOMIC_FILE_NEW;
    struct atomic_file *rival;

    assert_ok(atomic_file_open("key", flags, &rival));
    assert_ok(atomic_file_save("key", flags, "first", 5));
    assert_fails(atomic_file_commit(rival), AGDMM_BAD_INPUT, "exists already");
    atomic_file_close(rival);
    assert_fails(atomic_file_open("key", flags, &rival), AGDMM_BAD_INPUT, "exists already");
    assert_holds("key", "first");
    cr_assert_eq(mode_of("key") & 0777, 0600);
    cr_assert_eq(count_files(), 1);
}

Test(atomic_file, replaces_a_file_only_on_commit_and_keeps_its_mode)
{
    check_replacement();
}

Test(atomic_file, replaces_without_unnamed_files)
{
    refuse_unnamed_files();
    check_replacement();
}

Test(atomic_file, a_new_private_file_replaces_nothing)
{
    check_private_and_new();
}

Test(atomic_file, makes_a_new_file_without_unnamed_files)
{
    refuse_unnamed_files();
    check_private_and_new();
}

Test(atomic_file, follows_links_even_to_nothing)
{
    cr_assert(mkdir("d", 0700) == 0 && symlink("target", "d/inner") == 0);
    cr_assert(symlink("d/inner", "outer") == 0 && symlink("loop", "loop") == 0);
    assert_ok(atomic_file_save("outer", 0, "one", 3));
    assert_ok(atomic_file_save("outer", 0, "two", 3));
    assert_holds("d/target", "two");
    cr_assert(S_ISLNK(mode_of("outer")) && S_ISLNK(mode_of("d/inner")));
    assert_fails(atomic_file_save("loop", 0, "", 0), AGDMM_BAD_INPUT, "symbolic links");
}

Test(atomic_file, gives_the_directory_of_a_file_and_none_for_a_stream)
{
    static const char *const cases[][2] = {
        {"file", "."}, {"d/file", "d/"}, {"link", "d/"}, {"-", "none"}, {"/dev/null", "none"}};

    cr_assert(mkdir("d", 0700) == 0 && symlink("d/file", "link") == 0);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct atomic_file *file;
        assert_ok(atomic_file_open(cases[i][0], 0, &file));
        const char *directory = atomic_file_directory(file);
        cr_assert_str_eq(directory ? directory : "none", cases[i][1]);
        atomic_file_close(file);
    }
}

Test(atomic_file, writes_into_a_pipe_that_had_no_reader_at_first)
{
    struct atomic_file *file;
    char text[8] = "";

    cr_assert(mkfifo("pipe", 0600) == 0);
    assert_ok(atomic_file_open("pipe", 0, &file));
    const int reader = open("pipe", O_RDONLY | O_NONBLOCK);
    assert_ok(atomic_file_write(file, "text", 4));
    assert_ok(atomic_file_commit(file));
    atomic_file_close(file);
    cr_assert(read(reader, text, sizeof text) == 4 && S_ISFIFO(mode_of("pipe")));
    close(reader);
}

Test(atomic_file, names_what_is_wrong_with_a_path)
{
    save_text("file", "");
    assert_fails(atomic_file_save("none/file", 0, "", 0), AGDMM_BAD_INPUT, "none/ does not exist");
    assert_fails(atomic_file_save(".", 0, "", 0), AGDMM_BAD_INPUT, "is a directory");
    assert_fails(atomic_file_save("file/x", 0, "", 0), AGDMM_BAD_INPUT, "Not a directory");
    assert_fails(atomic_file_save("", 0, "", 0), AGDMM_BAD_INPUT, "empty");
}

Test(atomic_file, a_failed_write_leaves_the_old_file)
{
    struct atomic_file *file;
    struct rlimit limit;

    save_text("file", "old");
    assert_ok(atomic_file_open("file", 0, &file));
    assert_fails(atomic_file_check_room(file, SIZE_MAX / 2), AGDMM_BAD_INPUT, "free some space");
    atomic_file_close(file);

    signal(SIGXFSZ, SIG_IGN);
    cr_assert(getrlimit(RLIMIT_FSIZE, &limit) == 0);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){4, limit.rlim_max});
    const agdmm_status status = atomic_file_save("file", 0, "too long", 8);
    setrlimit(RLIMIT_FSIZE, &limit);
    assert_fails(status, AGDMM_FAILED, "ulimit -f");
    assert_holds("file", "old");
    cr_assert_eq(count_files(), 1);
}
