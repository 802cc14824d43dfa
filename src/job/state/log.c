#include "job/state/log.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "base/memory.h"
#include "job/state/directory.h"

struct waiting_line {
    struct waiting_line *next;
    char *text;
};

struct log_writer {
    pthread_mutex_t file_lock; /* is taken before the other */
    int file;
    bool torn; /* the last line lacks its end */

    pthread_mutex_t queue_lock;
    struct waiting_line *first;
    struct waiting_line *last;
};

agdmm_status log_open(const char *directory, struct log_writer **writer)
{
    struct path path;
    char last = '\n';

    TRY(path_join(directory, JOB_LOG_FILE, &path));
    const int file = open(path.text, O_RDWR | O_CREAT | O_APPEND | O_CLOEXEC, 0600);
    if (file < 0)
        return FAIL_ERRNO(AGDMM_FAILED, "%s", path.text);

    *writer = memory_array(1, sizeof **writer);
    if (!*writer) {
        close(file);
        return AGDMM_NO_MEMORY;
    }

    const off_t size = lseek(file, 0, SEEK_END);
    **writer = (struct log_writer){
        .file_lock = PTHREAD_MUTEX_INITIALIZER,
        .file = file,
        .torn = size > 0 && (pread(file, &last, 1, size - 1) != 1 || last != '\n'),
        .queue_lock = PTHREAD_MUTEX_INITIALIZER,
    };
    return AGDMM_OK;
}

/* The caller frees the line. NULL if none waits. */
static char *take_line(struct log_writer *writer)
{
    pthread_mutex_lock(&writer->queue_lock);
    struct waiting_line *line = writer->first;
    if (line)
        writer->first = line->next;
    pthread_mutex_unlock(&writer->queue_lock);

    char *text = line ? line->text : NULL;
    free(line);
    return text;
}

void log_close(struct log_writer *writer)
{
    if (!writer)
        return;
    while (writer->first)
        free(take_line(writer));
    close(writer->file);
    free(writer);
}

/* One write, as a rule, so that a reader sees whole lines. */
static agdmm_status write_line(struct log_writer *writer, char *line)
{
    const size_t length = strlen(line) + 1;

    if (writer->torn && !file_write(writer->file, "\n", 1))
        return FAIL_ERRNO(AGDMM_FAILED, "cannot write the job's log");
    writer->torn = true;
    line[length - 1] = '\n';
    if (!file_write(writer->file, line, length))
        return FAIL_ERRNO(AGDMM_FAILED, "cannot write the job's log");
    writer->torn = false;
    return AGDMM_OK;
}

agdmm_status log_add(struct log_writer *writer, const struct job_event *event)
{
    json_t *record = job_event_to_json(event);
    char *text = json_dumps(record, JSON_COMPACT | JSON_REAL_PRECISION(15));
    struct waiting_line *line = text ? memory_array(1, sizeof *line) : NULL;

    json_decref(record);
    if (!line) {
        free(text);
        return FAIL(AGDMM_NO_MEMORY, "out of memory for the job's log");
    }
    line->text = text;

    pthread_mutex_lock(&writer->queue_lock);
    if (writer->first)
        writer->last->next = line;
    else
        writer->first = line;
    writer->last = line;
    pthread_mutex_unlock(&writer->queue_lock);
    return AGDMM_OK;
}

agdmm_status log_write(struct log_writer *writer, size_t most)
{
    agdmm_status status = AGDMM_OK;

    pthread_mutex_lock(&writer->file_lock);
    for (char *line; most-- > 0 && (line = take_line(writer)); free(line))
        if (write_line(writer, line) != AGDMM_OK)
            status = AGDMM_FAILED;
    pthread_mutex_unlock(&writer->file_lock);
    return status;
}

static agdmm_status fold_record(json_t *record, struct job_summary *summary)
{
    struct job_event event;

    if (!job_event_from_json(record, &event))
        return AGDMM_OK;
    if (event.kind != EVENT_START)
        return summary->start ? job_summary_add(summary, &event) : AGDMM_OK;

    const json_int_t version = json_integer_value(json_object_get(event.detail, "version"));
    if (version > LOG_VERSION)
        return FAIL(AGDMM_BAD_INPUT,
                    "the log has version %" JSON_INTEGER_FORMAT
                    " and this release reads up to %d; use a newer agdmm",
                    version, LOG_VERSION);
    return version > 0 ? job_summary_add(summary, &event) : AGDMM_OK;
}

static agdmm_status fold_line(const char *line, size_t length, struct job_summary *summary)
{
    json_error_t error = {0};
    json_t *record = json_loadb(line, length, 0, &error);

    if (!record && json_error_code(&error) == json_error_out_of_memory)
        return FAIL(AGDMM_NO_MEMORY, "out of memory");

    const agdmm_status status = fold_record(record, summary);
    json_decref(record);
    return status;
}

agdmm_status log_fold(FILE *stream, struct job_summary *summary)
{
    agdmm_status status = AGDMM_OK;
    char *line = NULL;
    size_t capacity = 0;

    for (ssize_t length; status == AGDMM_OK && (length = getline(&line, &capacity, stream)) >= 0;)
        status = fold_line(line, (size_t)length, summary);
    if (status == AGDMM_OK && !feof(stream))
        status = FAIL_ERRNO(AGDMM_FAILED, "cannot read the log");
    if (status == AGDMM_OK && !summary->start)
        status = FAIL(AGDMM_BAD_INPUT, "the log does not record the start of a job");
    free(line);
    return status;
}

agdmm_status log_read(const char *directory, struct job_summary **summary)
{
    struct path path;

    *summary = NULL;
    TRY(path_join(directory, JOB_LOG_FILE, &path));
    FILE *stream = fopen(path.text, "re");
    if (!stream)
        return FAIL_ERRNO(AGDMM_BAD_INPUT, "%s", path.text);

    agdmm_status status = job_summary_new(directory, summary);
    if (status == AGDMM_OK)
        status = log_fold(stream, *summary);
    fclose(stream);
    if (status == AGDMM_OK)
        return AGDMM_OK;

    job_summary_free(*summary);
    *summary = NULL;
    return FAIL_WITHIN(status, "%s", path.text);
}
