/* Reading in a host whose signal handlers do not restart system calls. */
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <sys/stat.h>
#include <unistd.h>

#include "files.h"

FILE_SUITE(stream);

static void do_nothing(int number)
{
    (void)number;
}

static void interrupt_often(pthread_t reader)
{
    for (int i = 0; i < 20; i++) {
        usleep(1000);
        pthread_kill(reader, SIGUSR1);
    }
}

/* The reader is interrupted while it opens the pipe, and while it waits for each row. */
static void *write_slowly(void *reader)
{
    interrupt_often(*(pthread_t *)reader);
    const int descriptor = open("pipe", O_WRONLY);

    for (int row = 0; row < 2; row++) {
        interrupt_often(*(pthread_t *)reader);
        cr_assert_eq(write(descriptor, "1,2,3\n", 6), 6);
    }
    close(descriptor);
    return NULL;
}

Test(stream, a_signal_does_not_spoil_a_read)
{
    pthread_t reader = pthread_self();
    pthread_t writer;
    struct loaded loaded;

    cr_assert_eq(sigaction(SIGUSR1, &(struct sigaction){.sa_handler = do_nothing}, NULL), 0);
    cr_assert_eq(mkfifo("pipe", 0600), 0);
    cr_assert_eq(pthread_create(&writer, NULL, write_slowly, &reader), 0);
    assert_ok(load_matrix((struct operand){.path = "pipe"}, "7", NULL, &loaded));
    pthread_join(writer, NULL);
    cr_assert(loaded.matrix.rows == 2 && loaded.matrix.cols == 3);
    loaded_free(&loaded);
}
