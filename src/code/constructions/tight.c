/*
 * Tight polynomial codes: m random functions from L(aQ) and n from L(bQ), with a + b = k as small
 * as will do. A function in L(kQ) is determined by its values at any k + 1 places. So if the mn
 * products have rank mn at the first k + 1, they have it at every k + 1, which proves the
 * threshold.
 *
 * A stored job names only its construction and split. The order and the seeds of the draws must
 * therefore stay the same in every release.
 */
#include "code/constructions/constructions.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/random.h"
#include "base/sizes.h"
#include "matrix/echelon.h"

enum {
    DRAWS_PER_PAIR = 12,
    LEAST_DRAWS_PER_POLE_ORDER = 4,

    /* Field operations spent on one k, and on all before the search starts to skip values of k. */
    WORK_PER_POLE_ORDER = 4000000,
    WORK_BEFORE_SKIPPING = 40000000,

    /* A draw loses this much rank by bad luck about once in q^9, so its (a, b) is to blame. */
    HOPELESS_DEFECT = 3
};

/* The functions of one draw, as values at the first `places` places. */
struct drawing {
    const struct code *code;
    uint32_t places;
    uint32_t *basis;
    uint32_t *functions; /* A's m and then B's n */
    uint32_t *product;
};

static void drawing_free(struct drawing *drawing)
{
    free(drawing->basis);
    free(drawing->functions);
    free(drawing->product);
}

static agdmm_status drawing_new(const struct code *code, uint32_t greatest_pole, uint32_t places,
                                struct drawing *drawing)
{
    const size_t count = (size_t)code->split.m + code->split.n;

    *drawing = (struct drawing){.code = code, .places = places};
    drawing->functions = memory_array(count * places, sizeof *drawing->functions);
    drawing->product = memory_array(places, sizeof *drawing->product);
    if (!drawing->functions || !drawing->product)
        return AGDMM_NO_MEMORY;
    return basis_values(code->geometry,
                        semigroup_dimension(code->geometry->semigroup, greatest_pole), places,
                        &drawing->basis);
}

static void draw_functions(struct drawing *drawing, struct draw draw, uint32_t places)
{
    const struct code *code = drawing->code;
    struct random random =
        random_seeded((uint64_t)draw.number << 32 | draw.pole_a << 16 | draw.pole_b);

    for (size_t index = 0; index < (size_t)code->split.m + code->split.n; index++) {
        const uint32_t pole = index < code->split.m ? draw.pole_a : draw.pole_b;
        const uint32_t dimension = semigroup_dimension(code->geometry->semigroup, pole);
        uint32_t *function = drawing->functions + index * drawing->places;

        for (uint32_t place = 0; place < places; place++)
            function[place] = 0;
        for (size_t term = 0; term < dimension; term++)
            field_axpy(code->field, function, random_below(&random, code->field->order),
                       drawing->basis + term * drawing->places, places);
    }
}

/* By how much the rank of the products falls short of mn, counted up to HOPELESS_DEFECT. */
static agdmm_status rank_defect(struct drawing *drawing, struct draw draw, uint32_t *defect)
{
    const struct code *code = drawing->code;
    const size_t m = code->split.m, n = code->split.n;
    const uint32_t places = draw.pole_a + draw.pole_b + 1;

    struct echelon *span;
    TRY(echelon_new(code->field, places, false, &span));
    draw_functions(drawing, draw, places);

    agdmm_status status = AGDMM_OK;
    *defect = 0;
    for (size_t pair = 0; pair < m * n && *defect < HOPELESS_DEFECT && status == AGDMM_OK; pair++) {
        const uint32_t *u = drawing->functions + pair / n * drawing->places;
        const uint32_t *v = drawing->functions + (m + pair % n) * drawing->places;
        for (uint32_t place = 0; place < places; place++)
            drawing->product[place] = field_multiply(code->field, u[place], v[place]);

        bool kept = false;
        status = echelon_add(span, drawing->product, &kept);
        *defect += !kept;
    }
    echelon_free(span);
    return status;
}

/* The a for which a and k - a are pole orders with room for m and n functions, shuffled. */
static uint32_t list_pairs(const struct code *code, uint32_t k, uint32_t *poles)
{
    const struct semigroup *semigroup = code->geometry->semigroup;
    const uint32_t least_b = semigroup_element(semigroup, code->split.n - 1);
    struct random random = random_seeded(k);
    uint32_t count = 0;

    for (uint32_t a = semigroup_element(semigroup, code->split.m - 1); a + least_b <= k; a++) {
        if (!semigroup_contains(semigroup, a) || !semigroup_contains(semigroup, k - a))
            continue;
        const uint32_t other = random_below(&random, count + 1);
        poles[count++] = poles[other];
        poles[other] = a;
    }
    return count;
}

struct tight_search {
    struct drawing drawing;
    uint32_t *poles;
    size_t work;
    struct draw draw;
    bool found;
};

/* Gives every pair (a, k - a) one draw, then those that came close a second, and so on. */
static agdmm_status search_pole_order(struct tight_search *search, uint32_t k)
{
    const struct code *code = search->drawing.code;
    const size_t products = split_products(code->split);
    const size_t work = (products * products / 2 + (code->split.m + code->split.n) * k) * (k + 1);
    size_t draws = size_max(LEAST_DRAWS_PER_POLE_ORDER, WORK_PER_POLE_ORDER / (work + 1));
    uint32_t count = list_pairs(code, k, search->poles);

    for (uint32_t number = 0; number < DRAWS_PER_PAIR; number++) {
        uint32_t promising = 0;
        for (uint32_t pair = 0; pair < count && draws > 0; pair++, draws--) {
            const uint32_t a = search->poles[pair];
            uint32_t defect;

            search->draw = (struct draw){.pole_a = a, .pole_b = k - a, .number = number};
            search->work += work;
            TRY(rank_defect(&search->drawing, search->draw, &defect));
            search->found = defect == 0;
            if (search->found)
                return AGDMM_OK;
            if (defect < HOPELESS_DEFECT)
                search->poles[promising++] = a;
        }
        count = promising;
    }
    return AGDMM_OK;
}

agdmm_status tight_search(struct code *code, uint32_t limit, bool *found)
{
    const uint32_t places = (uint32_t)size_min(limit - 1, usable_places(code->geometry));
    const uint32_t least = least_threshold(code->geometry->semigroup, code->split);

    *found = false;
    if (least > places)
        return AGDMM_OK;

    struct tight_search search = {.poles = memory_array(places, sizeof *search.poles)};
    agdmm_status status =
        search.poles ? drawing_new(code, places - 1, places, &search.drawing) : AGDMM_NO_MEMORY;

    uint32_t stride = 1;
    for (uint32_t k = least - 1; k < places && !search.found && status == AGDMM_OK; k += stride) {
        const size_t before = search.work;
        status = search_pole_order(&search, k);
        if (before > WORK_BEFORE_SKIPPING && search.work > before)
            stride *= 2;
    }
    if (status == AGDMM_OK && search.found) {
        *found = true;
        code->draw = search.draw;
        code->threshold = search.draw.pole_a + search.draw.pole_b + 1;
    }
    drawing_free(&search.drawing);
    free(search.poles);
    return status;
}

agdmm_status tight_fill(struct code *code)
{
    const size_t m = code->split.m, n = code->split.n, shares = code->shares;
    struct drawing drawing;

    const agdmm_status status = drawing_new(
        code, (uint32_t)size_max(code->draw.pole_a, code->draw.pole_b), code->shares, &drawing);
    if (status == AGDMM_OK) {
        draw_functions(&drawing, code->draw, code->shares);
        for (size_t i = 0; i < m; i++)
            set_block_column(code->encode_a, m, i, drawing.functions + i * shares, code->shares);
        for (size_t k = 0; k < n; k++)
            set_block_column(code->encode_b, n, k, drawing.functions + (m + k) * shares,
                             code->shares);
    }
    drawing_free(&drawing);
    return status;
}
