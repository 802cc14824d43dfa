#include "base/host/spawn.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/check.h"

TestSuite(spawn, .timeout = SUITE_SECONDS);

/* Runs a script with a pipe as its output, and gives the wait status. */
static int run_script(struct spawn spawn, const char *script, const char *expected)
{
    char *const arguments[] = {"sh", "-c", (char *)script, NULL};
    char output[256] = "";
    int ends[2];
    int status;
    pid_t pid;

    cr_assert(pipe(ends) == 0);
    spawn.program = spawn.program ? spawn.program : "/bin/sh";
    spawn.arguments = arguments;
    spawn.descriptor = ends[1];
    spawn.child_descriptor = STDOUT_FILENO;
    assert_ok(spawn_start(&spawn, &pid));
    close(ends[1]);
    cr_assert_eq(waitpid(pid, &status, 0), pid);
    cr_assert(read(ends[0], output, sizeof output - 1) >= 0);
    cr_assert_str_eq(output, expected);
    close(ends[0]);
    return status;
}

Test(spawn, sets_removes_and_inherits_variables)
{
    const struct spawn spawn = {.settings = (const char *const[]){"SET=new", "GONE", NULL}};
    const char *script = "echo $SET ${GONE-unset} ${GONE_NOT-unset}";
    char **const usual = environ;

    environ = (char *[]){"SET=old", "GONE=old", "GONE_NOT=kept", NULL};
    run_script(spawn, script, "new unset kept\n");
    environ = NULL;
    run_script(spawn, script, "new unset unset\n");
    environ = usual;
}

Test(spawn, passes_on_ignored_signals_only_within_the_group_and_blocks_none)
{
    const char *script = "kill -s HUP $$; echo alive";
    sigset_t hangup;

    sigemptyset(&hangup);
    sigaddset(&hangup, SIGHUP);
    pthread_sigmask(SIG_BLOCK, &hangup, NULL);
    signal(SIGHUP, SIG_IGN);
    cr_assert_eq(run_script((struct spawn){0}, script, "alive\n"), 0);
    cr_assert_eq(WTERMSIG(run_script((struct spawn){.apart = true}, script, "")), SIGHUP);
}

Test(spawn, a_missing_program_exits_as_in_a_shell)
{
    cr_assert_eq(WEXITSTATUS(run_script((struct spawn){.program = "/nowhere"}, "", "")), 127);
}
