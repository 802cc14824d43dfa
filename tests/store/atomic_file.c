#include "store/atomic_file.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mount.h>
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

    cr_assert(strcmp(bytes, text) == 0, "%s holds %.40s", path, bytes);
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

    signal(SIGXFSZ, SIG_DFL);
    cr_assert(getrlimit(RLIMIT_FSIZE, &limit) == 0);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){4, limit.rlim_max});
    const agdmm_status status = atomic_file_save("file", 0, "too long", 8);
    setrlimit(RLIMIT_FSIZE, &limit);
    assert_fails(status, AGDMM_FAILED, "ulimit -f");
    assert_holds("file", "old");
    cr_assert_eq(count_files(), 1);
}

static bool pipe_signal_is_pending(void)
{
    sigset_t pending;

    sigpending(&pending);
    return sigismember(&pending, SIGPIPE);
}

Test(atomic_file, a_closed_pipe_is_an_error_and_leaves_signals_as_they_were)
{
    int ends[2];
    char path[32];
    sigset_t signals;

    signal(SIGPIPE, SIG_DFL);
    cr_assert(pipe(ends) == 0 && close(ends[0]) == 0);
    snprintf(path, sizeof path, "/dev/fd/%d", ends[1]);
    assert_fails(atomic_file_save(path, 0, "text", 4), AGDMM_FAILED, "Broken pipe");
    pthread_sigmask(SIG_BLOCK, NULL, &signals);
    cr_assert(!sigismember(&signals, SIGPIPE));

    sigaddset(&signals, SIGPIPE);
    pthread_sigmask(SIG_BLOCK, &signals, NULL);
    assert_fails(atomic_file_save(path, 0, "text", 4), AGDMM_FAILED, "Broken pipe");
    cr_assert(!pipe_signal_is_pending());
    raise(SIGPIPE);
    assert_fails(atomic_file_save(path, 0, "text", 4), AGDMM_FAILED, "Broken pipe");
    cr_assert(pipe_signal_is_pending());
    close(ends[1]);
}

/* For this test's own process: "box/file" is "disk/file", and each directory is a small disk. */
static void mount_file(const char *old_text)
{
    if (unshare(CLONE_NEWNS) != 0 || mount(NULL, "/", NULL, MS_REC | MS_PRIVATE, NULL) != 0)
        cr_skip_test("mount namespaces are unavailable");
    cr_assert(mkdir("disk", 0700) == 0 && mount("none", "disk", "tmpfs", 0, "size=2m") == 0);
    cr_assert(mkdir("box", 0700) == 0 && mount("none", "box", "tmpfs", 0, "size=8m") == 0);
    save_text("disk/file", old_text);
    save_text("box/file", "hidden");
    cr_assert(mount("disk/file", "box/file", NULL, MS_BIND, NULL) == 0);
}

static void unmount_file(void)
{
    cr_assert(umount("box/file") == 0 && umount("box") == 0 && umount("disk") == 0);
}

static char *long_text(size_t length)
{
    char *text = calloc(length + 1, 1);

    cr_assert(text);
    for (size_t i = 0; i < length; i++)
        text[i] = (char)('a' + i % 23);
    return text;
}

static void check_mounted_replacement(void)
{
    static const size_t lengths[] = {3 << 19, 4096, 5, 0};

    for (size_t i = 0; i < COUNT_OF(lengths); i++) {
        char *text = long_text(lengths[i]);
        struct atomic_file *file;

        save_text("box/file", "old contents");
        for (int commit = 0; commit < 2; commit++) {
            assert_ok(atomic_file_open("box/file", ATOMIC_FILE_DURABLE, &file));
            assert_ok(atomic_file_write(file, text, lengths[i]));
            if (commit)
                assert_ok(atomic_file_commit(file));
            atomic_file_close(file);
            assert_holds("disk/file", commit ? text : "old contents");
        }
        free(text);
    }
}

Test(atomic_file, fills_a_mounted_file_only_on_commit)
{
    mount_file("");
    check_mounted_replacement();
    refuse_unnamed_files();
    check_mounted_replacement();
    unmount_file();
}

Test(atomic_file, fills_a_mounted_file_in_a_read_only_directory)
{
    mount_file("");
    cr_assert(mount(NULL, "box", NULL, MS_REMOUNT | MS_RDONLY, NULL) == 0);
    setenv("TMPDIR", "nowhere", 1);
    assert_fails(atomic_file_save("box/file", 0, "", 0), AGDMM_BAD_INPUT, "set TMPDIR");
    setenv("TMPDIR", ".", 1);
    check_mounted_replacement();
    unmount_file();
}

Test(atomic_file, a_mounted_file_on_a_full_disk_keeps_its_contents)
{
    const size_t length = 3 << 20;
    struct atomic_file *file;

    mount_file("old");
    char *text = long_text(length);
    assert_ok(atomic_file_open("box/file", 0, &file));
    assert_fails(atomic_file_check_room(file, length), AGDMM_BAD_INPUT, "free some space");
    assert_ok(atomic_file_write(file, text, length));
    assert_fails(atomic_file_commit(file), AGDMM_FAILED, "free some space");
    atomic_file_close(file);
    assert_holds("disk/file", "old");
    free(text);
    unmount_file();
}
