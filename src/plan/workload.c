#include "plan/workload.h"

#include <string.h>

#include "base/json.h"
#include "base/sizes.h"

uint32_t workload_workers(const struct workload *workload)
{
    const uint32_t local = workload_has_peers(workload) ? 0 : workload->cluster.local_workers;

    return (uint32_t)size_max(local + workload->cluster.remote_workers, 1);
}

size_t shape_operand_bytes(const struct field *field, struct shape shape)
{
    return size_add(matrix_bytes(field, shape.rows, shape.inner),
                    matrix_bytes(field, shape.inner, shape.cols));
}

size_t shape_product_bytes(const struct field *field, struct shape shape)
{
    return matrix_bytes(field, shape.rows, shape.cols);
}

json_t *shape_to_json(struct shape shape)
{
    const size_t sides[] = {shape.rows, shape.inner, shape.cols};
    json_t *list = json_array();

    for (size_t side = 0; side < COUNT_OF(sides); side++)
        list = json_list_add(list, json_integer((json_int_t)sides[side]));
    return list;
}

json_t *rounds_to_json(struct rounds rounds)
{
    return json_from_members((struct json_member[]){
        {"count", json_integer((json_int_t)size_min(rounds_count(rounds), INT64_MAX))},
        {"shape", shape_to_json(rounds.each)},
        {0},
    });
}

size_t workload_bytes(const struct workload *workload)
{
    return size_add(shape_operand_bytes(workload->field, workload->shape),
                    shape_product_bytes(workload->field, workload->shape));
}

struct profile profile_of(const struct scheme *scheme, const char *construction,
                          const struct semigroup *semigroup, struct split split, uint32_t shares,
                          uint32_t threshold)
{
    const uint32_t products = (uint32_t)split_products(split);
    const bool systematic =
        !semigroup ||
        (scheme->id == SCHEME_MATDOT && (!construction || strcmp(construction, "systematic") == 0));

    return (struct profile){.split = split,
                            .shares = shares,
                            .threshold = threshold,
                            .dimension = semigroup && split.p > 1
                                             ? semigroup_dimension(semigroup, threshold - 1)
                                             : products,
                            .uncoded = systematic ? products : 0,
                            .on_curve = semigroup != NULL,
                            .generic = semigroup != NULL || scheme->id == SCHEME_MIXTURE,
                            .repeats = scheme_only_repeats(scheme)};
}

struct profile profile_of_code(const struct code *code)
{
    return profile_of(scheme_named(code->scheme), code->construction,
                      code->geometry ? code->geometry->semigroup : NULL, code->split, code->shares,
                      code->threshold);
}
