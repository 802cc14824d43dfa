#include "kernel/costs.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/json.h"
#include "base/sizes.h"

enum {
    FORMAT_VERSION = 1
};

static const double MOST_NANOSECONDS = 1e9;

static const struct kernel_costs built_in[] = {
#include "kernel/costs.def"
};

/* Written once. */
static struct {
    struct kernel_costs list[COSTS_MOST_KERNELS];
    size_t count;
    char error[ERROR_MESSAGE_SIZE];
} from_file;

const char *cost_name(enum cost cost)
{
    static const char *const names[COST_COUNT] = {"product",  "block",        "multiply_add",
                                                  "a_entry",  "b_entry",      "c_entry",
                                                  "sum_byte", "distant_byte", "fresh_byte"};

    return names[cost];
}

static agdmm_status parse_kernel(json_t *item, struct kernel_costs *costs)
{
    const char *name;
    json_int_t prime;
    json_t *times;
    json_error_t error;

    if (json_unpack_ex(item, &error, JSON_STRICT, "{s:s, s:I, s:o}", "name", &name, "least_prime",
                       &prime, "nanoseconds", &times) != 0)
        return FAIL(AGDMM_BAD_INPUT, "%s", error.text);

    const struct kernel *kernel = NULL;
    for (size_t i = 0; prime >= 2 && prime <= INT32_MAX &&
                       (kernel = kernel_for(costs->family, (uint32_t)prime, i));
         i++)
        if (kernel->least_prime == prime && strcmp(kernel->name, name) == 0)
            break;
    if (!kernel)
        return FAIL(AGDMM_BAD_INPUT, "the family has no kernel %.40s from the prime %lld", name,
                    prime);
    costs->least_prime = kernel->least_prime;
    snprintf(costs->name, sizeof costs->name, "%s", kernel->name);

    for (enum cost cost = 0; cost < COST_COUNT; cost++) {
        const json_t *time = json_object_get(times, cost_name(cost));

        costs->nanoseconds[cost] = json_number_value(time);
        if (!json_is_number(time) || costs->nanoseconds[cost] < 0 ||
            costs->nanoseconds[cost] > MOST_NANOSECONDS)
            return FAIL(AGDMM_BAD_INPUT, "%s of %s is not a number from 0 to 1e9", cost_name(cost),
                        kernel->name);
    }
    return AGDMM_OK;
}

static agdmm_status parse_document(json_t *document)
{
    const json_t *kernels = json_object_get(document, "kernels");
    const char *name = json_string_value(json_object_get(document, "family"));
    const size_t count = json_array_size(kernels);
    enum cpu_family family = CPU_REFERENCE;

    if (json_integer_value(json_object_get(document, "version")) != FORMAT_VERSION || !name ||
        count == 0 || count > COSTS_MOST_KERNELS)
        return FAIL(AGDMM_BAD_INPUT, "it is not a list of costs of version %d", FORMAT_VERSION);
    while (family < CPU_FAMILY_COUNT && strcmp(name, cpu_family_name(family)) != 0)
        family++;
    if (!cpu_family_runs(family))
        return FAIL(AGDMM_BAD_INPUT, "it is for the family %.40s, which does not run here", name);

    for (size_t i = 0; i < count; i++) {
        from_file.list[i].family = family;
        TRY(parse_kernel(json_array_get(kernels, i), &from_file.list[i]));
    }
    from_file.count = count;
    return AGDMM_OK;
}

static void read_file(void)
{
    const char *path = getenv("AGDMM_COSTS");
    json_error_t error;

    if (!path || !*path)
        return;

    json_t *document = json_load_file(path, JSON_REJECT_DUPLICATES, &error);
    if (!document || parse_document(document) != AGDMM_OK)
        snprintf(from_file.error, sizeof from_file.error,
                 "AGDMM_COSTS=%.200s: %.200s; unset it, or make the file with agdmm-matrix "
                 "calibrate --json",
                 path, document ? error_message() : error.text);
    json_decref(document);
}

static void read_file_once(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;

    pthread_once(&once, read_file);
}

agdmm_status costs_check(void)
{
    read_file_once();
    return from_file.error[0] ? FAIL(AGDMM_BAD_INPUT, "%s", from_file.error) : AGDMM_OK;
}

static const double *find(const struct kernel_costs *list, size_t count, enum cpu_family family,
                          const struct kernel *kernel)
{
    for (const struct kernel_costs *costs = list; costs < list + count; costs++)
        if (costs->family == family && costs->least_prime == kernel->least_prime &&
            strcmp(costs->name, kernel->name) == 0)
            return costs->nanoseconds;
    return NULL;
}

const double *costs_of_kernel(enum cpu_family family, const struct kernel *kernel)
{
    read_file_once();

    const double *costs = find(from_file.list, from_file.count, family, kernel);
    for (; !costs && family != kernel->family; family = cpu_family_base(family))
        costs = find(built_in, COUNT_OF(built_in), family, kernel);
    return costs ? costs : find(built_in, COUNT_OF(built_in), family, kernel);
}

json_t *costs_to_json(const struct kernel_costs *list, size_t count)
{
    json_t *kernels = json_array();

    for (const struct kernel_costs *costs = list; costs < list + count; costs++) {
        json_t *times = json_object();

        for (enum cost cost = 0; cost < COST_COUNT; cost++)
            times = json_with_member(times, cost_name(cost), json_real(costs->nanoseconds[cost]));
        kernels = json_list_add(kernels, json_from_members((struct json_member[]){
                                             {"name", json_string(costs->name)},
                                             {"least_prime", json_integer(costs->least_prime)},
                                             {"nanoseconds", times},
                                             {0},
                                         }));
    }
    return json_from_members((struct json_member[]){
        {"version", json_integer(FORMAT_VERSION)},
        {"family", json_string(cpu_family_name(list->family))},
        {"kernels", kernels},
        {0},
    });
}
