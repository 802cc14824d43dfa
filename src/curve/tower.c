/*
 * The functions with no pole but Q are a module over GF(q)[x], x = x_1, and pole cancelling finds
 * its basis.
 *
 * x_i has pole order r^(level-i) at Q, so the monomials in x_2 ... x_level with powers below r have
 * the pole orders 0 to degree - 1, once each. Their other poles lie above x = 0 and above the roots
 * of x^(r-1) + 1. Those roots are totally ramified, and one factor x^(r-1) + 1 is needed and
 * enough. A power of x removes the poles above x = 0, but leaves too small a module. So, while some
 * combination of the basis is divisible by x, its quotient replaces the member of highest pole
 * order. Pole orders stay distinct modulo the degree, and end as the Apery set.
 *
 * Each function is carried as its expansion above x = 0 and its values at the places.
 */
#include "curve/tower.h"

#include <stdlib.h>

#include "base/memory.h"
#include "curve/expansion.h"
#include "curve/fibres.h"

struct function {
    uint32_t pole_order;
    uint32_t *expansion; /* moves forward with each division by x */
    uint32_t *values;
    size_t pivot; /* its first nonzero constant term, after those of lower order are cancelled */
};

struct basis {
    const struct tower *tower;
    struct expander expander;
    size_t place_count;
    const uint32_t *coordinates;
    struct function functions[TOWER_MAX_DEGREE];
    uint32_t *reciprocal_x; /* at each place; the start of all storage */
};

struct tower tower_at(const struct field *field, uint32_t r, uint32_t level)
{
    struct tower tower = {field, r, level, 1};

    for (uint32_t i = 1; i < level; i++)
        tower.degree *= r;
    return tower;
}

static uint32_t trace(const struct tower *tower, uint32_t x)
{
    return field_add(tower->field, field_power(tower->field, x, tower->r), x);
}

/* `by_trace` lists the r solutions y of y^r + y = u, as the fibre above x = u. */
static void climb(const struct tower *tower, struct fibres *by_trace, uint32_t x, uint32_t choice,
                  uint32_t *coordinates, size_t stride)
{
    const struct field *field = tower->field;

    coordinates[0] = x;
    for (uint32_t i = 1; i < tower->level; i++, choice /= tower->r) {
        const uint32_t *ys;

        fibres_above(by_trace,
                     field_multiply(field, field_power(field, x, tower->r + 1),
                                    field_invert(field, trace(tower, x))),
                     &ys);
        x = ys[choice % tower->r];
        coordinates[i * stride] = x;
    }
}

agdmm_status tower_places(const struct tower *tower, uint32_t count, uint32_t *coordinates)
{
    struct plane_term terms[] = {
        {1, 0, tower->r}, {1, 0, 1}, {field_negate(tower->field, 1), 1, 0}};
    const struct plane step = {tower->field, tower->r, 1, terms, 3, 3};
    struct fibres by_trace;

    TRY(fibres_new(&step, &by_trace));
    for (uint32_t round = 0, found = 0; found < count; round++)
        for (uint32_t x = 0; x < tower->field->order && found < count; x++)
            if (trace(tower, x) != 0)
                climb(tower, &by_trace, x, fibre_choice(x, round, tower->degree),
                      coordinates + found++, count);
    fibres_free(&by_trace);
    return AGDMM_OK;
}

/* The number of a monomial is its own pole order: its digits in base r are its powers. */
static void make_monomial(struct basis *basis, uint32_t number)
{
    const struct tower *tower = basis->tower;
    const struct field *field = tower->field;
    uint32_t i = tower->level;
    uint32_t digit = 1;

    for (; number / digit % tower->r == 0; i--)
        digit *= tower->r;

    const struct function *divisor = &basis->functions[number - digit];
    struct function *f = &basis->functions[number];
    const uint32_t shift = expansion_shift(tower, i);
    const uint32_t *x_i = basis->coordinates + (i - 1) * basis->place_count;

    f->pole_order = divisor->pole_order + digit + shift * tower->degree;
    expansion_multiply(&basis->expander, divisor->expansion, i, f->expansion);
    for (size_t j = 0; j < basis->place_count; j++)
        f->values[j] = term_value(field, (struct plane_term){divisor->values[j], shift, 1},
                                  (struct point){basis->coordinates[j], x_i[j]});
}

/* Multiplies f by x^(r-1) + 1. */
static void clear_ramified_poles(const struct basis *basis, struct function *f)
{
    const struct field *field = basis->tower->field;
    const uint32_t power = basis->tower->r - 1;
    const size_t columns = basis->expander.columns;

    f->pole_order += power * basis->tower->degree;
    for (size_t k = basis->expander.precision; k-- > power;)
        field_axpy(field, f->expansion + k * columns, 1, f->expansion + (k - power) * columns,
                   columns);
    for (size_t j = 0; j < basis->place_count; j++)
        f->values[j] =
            field_multiply(field, f->values[j],
                           field_add(field, field_power(field, basis->coordinates[j], power), 1));
}

static agdmm_status start_basis(struct basis *basis)
{
    const uint32_t degree = basis->tower->degree;
    const size_t places = basis->place_count;
    const size_t size = places + basis->expander.precision * basis->expander.columns;

    basis->reciprocal_x = memory_array(places + degree * size, sizeof(uint32_t));
    if (!basis->reciprocal_x)
        return AGDMM_NO_MEMORY;
    for (uint32_t i = 0; i < degree; i++) {
        basis->functions[i].values = basis->reciprocal_x + places + i * size;
        basis->functions[i].expansion = basis->functions[i].values + places;
    }

    expansion_of_one(&basis->expander, basis->functions[0].expansion);
    for (size_t j = 0; j < places; j++) {
        basis->reciprocal_x[j] = field_invert(basis->tower->field, basis->coordinates[j]);
        basis->functions[0].values[j] = 1;
    }
    for (uint32_t i = 1; i < degree; i++)
        make_monomial(basis, i);
    for (uint32_t i = 1; i < degree; i++)
        clear_ramified_poles(basis, &basis->functions[i]);
    return AGDMM_OK;
}

/* Cancels what it can of f's constant terms by the functions before it, and finds its pivot. */
static void reduce(const struct basis *basis, struct function *f, size_t precision)
{
    const struct field *field = basis->tower->field;
    const size_t columns = basis->expander.columns;

    for (const struct function *lower = basis->functions; lower < f; lower++) {
        /* A function's degree modulo r - 1 is that of its pole order. */
        if (lower->pivot == columns || f->expansion[lower->pivot] == 0 ||
            (f->pole_order - lower->pole_order) % (basis->tower->r - 1) != 0)
            continue;

        const uint32_t factor =
            field_multiply(field, field_negate(field, f->expansion[lower->pivot]),
                           field_invert(field, lower->expansion[lower->pivot]));
        field_axpy(field, f->expansion, factor, lower->expansion, precision * columns);
        field_axpy(field, f->values, factor, lower->values, basis->place_count);
    }
    for (f->pivot = 0; f->pivot < columns && f->expansion[f->pivot] == 0;)
        f->pivot++;
}

static void divide_by_x(const struct basis *basis, struct function *f)
{
    f->pole_order -= basis->tower->degree;
    f->expansion += basis->expander.columns;
    for (size_t j = 0; j < basis->place_count; j++)
        f->values[j] = field_multiply(basis->tower->field, f->values[j], basis->reciprocal_x[j]);
}

static int compare_pole_orders(const void *left, const void *right)
{
    const uint32_t a = ((const struct function *)left)->pole_order;
    const uint32_t b = ((const struct function *)right)->pole_order;

    return (a > b) - (a < b);
}

/* Each round divides all that it can by x, and so uses up one term of the series. */
static agdmm_status cancel_poles(struct basis *basis)
{
    const uint32_t degree = basis->tower->degree;

    for (size_t precision = basis->expander.precision; precision > 0; precision--) {
        bool divided = false;

        qsort(basis->functions, degree, sizeof *basis->functions, compare_pole_orders);
        for (struct function *f = basis->functions; f < basis->functions + degree; f++) {
            reduce(basis, f, precision);
            if (f->pivot == basis->expander.columns) {
                divide_by_x(basis, f);
                divided = true;
            }
        }
        if (!divided)
            return AGDMM_OK;
    }
    return FAIL(AGDMM_FAILED, "the series of tower:%u were too short", basis->tower->level);
}

/* f_s is a power of x times the member of the basis whose pole order is s modulo the degree. */
static agdmm_status write_values(const struct basis *basis, uint32_t pole_order, uint32_t *values)
{
    const uint32_t degree = basis->tower->degree;

    for (const struct function *f = basis->functions; f < basis->functions + degree; f++) {
        if (f->pole_order > pole_order || (pole_order - f->pole_order) % degree != 0)
            continue;

        const uint32_t power = (pole_order - f->pole_order) / degree;
        for (size_t j = 0; j < basis->place_count; j++)
            values[j] =
                field_multiply(basis->tower->field, f->values[j],
                               field_power(basis->tower->field, basis->coordinates[j], power));
        return AGDMM_OK;
    }
    return FAIL(AGDMM_FAILED, "the basis of tower:%u lacks the pole order %u", basis->tower->level,
                pole_order);
}

/* Every level within the limit takes r^(level-2) rounds. cancel_poles notices if that fails. */
static size_t most_rounds(const struct tower *tower)
{
    return tower->degree / tower->r + 1;
}

agdmm_status tower_values(const struct tower *tower, const uint32_t *pole_orders,
                          size_t order_count, uint32_t place_count, uint32_t *values)
{
    uint32_t *coordinates = memory_array((size_t)tower->level * place_count, sizeof *coordinates);
    struct basis basis = {.tower = tower, .place_count = place_count, .coordinates = coordinates};
    agdmm_status status =
        coordinates ? tower_places(tower, place_count, coordinates) : AGDMM_NO_MEMORY;

    if (status == AGDMM_OK)
        status = expander_new(tower, most_rounds(tower), &basis.expander);
    if (status == AGDMM_OK)
        status = start_basis(&basis);
    if (status == AGDMM_OK)
        status = cancel_poles(&basis);
    for (size_t i = 0; status == AGDMM_OK && i < order_count; i++)
        status = write_values(&basis, pole_orders[i], values + i * place_count);

    free(basis.reciprocal_x);
    expander_free(&basis.expander);
    free(coordinates);
    return status;
}
