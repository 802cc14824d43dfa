/*
 * Polydot codes, for any split. Let z = f_e. The f_w with w in the Apery set Ap(S, e) are a basis
 * of all functions over GF(q)[z]; let phi(h), a polynomial in z, be the coefficient of f_d in h.
 * A's block (i, j) rides on u_j z^i and B's block (j, k) on v_j z^(mk), where phi(u_j v_l) is 1 for
 * j = l and 0 otherwise. Block (i, k) of AB is then the coefficient of z^(i + mk) in phi.
 *
 * For u_j = f_(a_j) and v_j = f_(d - a_j) the matrix phi(u_j v_l) is only triangular, with
 * constants on its diagonal. Multiplying the v by its inverse mends that and keeps their poles.
 */
#include "code/constructions/constructions.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "matrix/echelon.h"

agdmm_status polydot_outline(struct code *code, const char *construction)
{
    (void)construction;
    code->construction = "apery";
    TRY(degrees_polydot(code->geometry->semigroup, code->split.m, code->split.p, code->split.n,
                        &code->degrees));
    code->threshold = code->degrees.threshold;
    return AGDMM_OK;
}

/* Functions are rows of values at the code's places. */
struct duality {
    struct code *code;
    uint32_t top;   /* the greatest pole order of any u_j v_l */
    uint32_t step;  /* e; in a matdot code it is past `top`, and z is 1 */
    uint32_t terms; /* the powers of z that phi(u_j v_l) can have */

    uint32_t *basis; /* f_s for s up to `top`, and up to e */
    const uint32_t *z;
    uint32_t *functionals; /* term t of phi(h) is row t times h's first top + 1 values */
    uint32_t *duals;       /* the mended v */
    uint32_t *scratch;     /* two functions */
};

static const uint32_t *function_of_order(const struct duality *duality, uint32_t pole_order)
{
    const struct code *code = duality->code;
    return duality->basis +
           (size_t)semigroup_count_below(code->geometry->semigroup, pole_order) * code->shares;
}

static void multiply_values(const struct code *code, uint32_t *out, const uint32_t *x,
                            const uint32_t *y)
{
    for (uint32_t place = 0; place < code->shares; place++)
        out[place] = field_multiply(code->field, x[place], y[place]);
}

/*
 * Adds the f_w z^t with poles up to `top`, a basis of L(top Q). Each has its first top + 1 values
 * and then its own phi, so that the span holds (h, phi(h)) for every h.
 */
static agdmm_status span_graph_of_phi(const struct duality *duality, uint32_t *row,
                                      struct echelon *graph)
{
    const struct code *code = duality->code;
    const size_t places = (size_t)duality->top + 1;
    uint32_t *function = duality->scratch;

    for (uint32_t w = 0; w <= duality->top; w++) {
        if (!semigroup_in_apery(code->geometry->semigroup, duality->step, w))
            continue;
        memcpy(function, function_of_order(duality, w), code->shares * sizeof *function);
        for (uint32_t t = 0; w + t * duality->step <= duality->top; t++) {
            if (t > 0)
                multiply_values(code, function, function, duality->z);
            memcpy(row, function, places * sizeof *row);
            for (uint32_t term = 0; term < duality->terms; term++)
                row[places + term] = w == code->degrees.target && term == t;
            TRY(echelon_add(graph, row, NULL));
        }
    }
    return AGDMM_OK;
}

/* Back substitution, for functionals that use only the pivot places. */
static void solve_functionals(const struct duality *duality, const struct echelon *graph)
{
    const struct field *field = duality->code->field;
    const size_t places = (size_t)duality->top + 1;

    for (size_t term = 0; term < duality->terms; term++) {
        uint32_t *functional = duality->functionals + term * places;
        for (size_t index = echelon_rank(graph); index-- > 0;) {
            const uint32_t *row = echelon_row(graph, index);
            functional[echelon_pivot(graph, index)] = field_subtract(
                field, row[places + term], field_dot(field, row, functional, places));
        }
    }
}

static agdmm_status find_functionals(const struct duality *duality)
{
    const size_t width = (size_t)duality->top + 1 + duality->terms;
    struct echelon *graph;
    TRY(echelon_new(duality->code->field, width, false, &graph));

    uint32_t *row = memory_array(width, sizeof *row);
    const agdmm_status status = row ? span_graph_of_phi(duality, row, graph) : AGDMM_NO_MEMORY;
    if (status == AGDMM_OK)
        solve_functionals(duality, graph);
    free(row);
    echelon_free(graph);
    return status;
}

/* Solves v_l = sum over j >= l of phi(u_j v_l) dual_j for dual_l, by Horner's rule in z. */
static void find_dual(const struct duality *duality, size_t l)
{
    const struct code *code = duality->code;
    const struct field *field = code->field;
    const struct degrees *degrees = &code->degrees;
    const size_t shares = code->shares, places = (size_t)duality->top + 1;
    const uint32_t *v = function_of_order(duality, degrees->b[l]);
    uint32_t *weights = duality->scratch;
    uint32_t *dual = duality->duals + l * shares;

    for (uint32_t term = duality->terms; term-- > 0;) {
        for (size_t place = 0; place < places; place++)
            weights[place] =
                field_multiply(field, duality->functionals[term * places + place], v[place]);
        for (size_t j = l + 1; j < code->split.p; j++) {
            if (degrees->a[j] - degrees->a[l] < term * duality->step)
                continue;
            const uint32_t coefficient =
                field_dot(field, weights, function_of_order(duality, degrees->a[j]), places);
            field_axpy(field, dual, field_negate(field, coefficient), duality->duals + j * shares,
                       shares);
        }
        if (term > 0)
            multiply_values(code, dual, dual, duality->z);
    }

    const uint32_t diagonal =
        field_dot(field, weights, function_of_order(duality, degrees->a[l]), places);
    field_axpy(field, dual, 1, v, shares);
    field_scale(field, dual, field_invert(field, diagonal), shares);
}

static void fill_tables(const struct duality *duality)
{
    struct code *code = duality->code;
    const size_t m = code->split.m, p = code->split.p, n = code->split.n, shares = code->shares;
    uint32_t *function = duality->scratch;
    uint32_t *z_to_the_m = duality->scratch + shares;

    for (size_t place = 0; n > 1 && place < shares; place++)
        z_to_the_m[place] = field_power(code->field, duality->z[place], m);

    for (size_t j = 0; j < p; j++) {
        memcpy(function, function_of_order(duality, code->degrees.a[j]), shares * sizeof *function);
        for (size_t i = 0; i < m; i++) {
            if (i > 0)
                multiply_values(code, function, function, duality->z);
            set_block_column(code->encode_a, m * p, i * p + j, function, code->shares);
        }
        memcpy(function, duality->duals + j * shares, shares * sizeof *function);
        for (size_t k = 0; k < n; k++) {
            if (k > 0)
                multiply_values(code, function, function, z_to_the_m);
            set_block_column(code->encode_b, p * n, j * n + k, function, code->shares);
        }
    }
}

agdmm_status polydot_fill(struct code *code)
{
    const struct degrees *degrees = &code->degrees;
    const size_t p = code->split.p, shares = code->shares;
    const bool uses_z = code->split.m > 1 || code->split.n > 1;

    struct duality duality = {.code = code, .top = degrees->a[p - 1] + degrees->b[0]};
    duality.step = uses_z ? degrees->step : duality.top + 1;
    duality.terms = (duality.top - degrees->target) / duality.step + 1;

    const uint32_t greatest = uses_z && duality.step > duality.top ? duality.step : duality.top;
    TRY(basis_values(code->geometry, semigroup_dimension(code->geometry->semigroup, greatest),
                     code->shares, &duality.basis));
    duality.z = uses_z ? function_of_order(&duality, duality.step) : duality.basis;
    duality.functionals =
        memory_array(duality.terms * ((size_t)duality.top + 1), sizeof *duality.functionals);
    duality.duals = memory_array(p * shares, sizeof *duality.duals);
    duality.scratch = memory_array(2 * shares, sizeof *duality.scratch);

    agdmm_status status = AGDMM_NO_MEMORY;
    if (duality.functionals && duality.duals && duality.scratch)
        status = find_functionals(&duality);
    if (status == AGDMM_OK) {
        for (size_t l = p; l-- > 0;)
            find_dual(&duality, l);
        fill_tables(&duality);
    }
    free(duality.basis);
    free(duality.functionals);
    free(duality.duals);
    free(duality.scratch);
    return status;
}
