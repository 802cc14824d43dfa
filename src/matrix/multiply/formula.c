/*
 * A field L of degree n over a subfield K consists of polynomials of n terms. Their product is
 * known from its residues at places of K(y) whose degrees add up to 2n - 1, so a formula for L is
 * a few products in K for each place, and each of those is done by a formula for K in turn.
 *
 * Only the linear forms applied to the operands are constructed; elimination then finds how the
 * products make up the result. Every linear form on L is a -> Tr(t a) for one t in L, and a form
 * on K after a K-linear form on L is the product of their t. So forms are field elements here,
 * and all subfields are taken inside the field at hand, whatever its modulus.
 */
#include "matrix/multiply/formula.h"

#include <string.h>

#include "base/sizes.h"
#include "matrix/echelon.h"

enum {
    MAX_PLACE_DEGREE = 4,
    MAX_MULTIPLICITY = 3,
    MAX_PAIRS = FIELD_MAX_DEGREE * (FIELD_MAX_DEGREE + 1) / 2,
    SCALINGS_TRIED = 255,
    TOO_LONG = 1000
};

/* The sums of coefficients, as bit masks, whose products determine a product of polynomials. */
struct formula_recipe {
    uint32_t length;
    uint8_t masks[13];
};

/* By the number of terms: Karatsuba's formulas, and for five terms Montgomery's, modulo 2. */
static const struct formula_recipe whole_product[] = {
    [1] = {1, {1}},
    [2] = {3, {1, 2, 3}},
    [3] = {6, {1, 2, 4, 3, 5, 6}},
    [4] = {9, {1, 2, 3, 4, 8, 12, 5, 10, 15}},
    [5] = {13, {1, 2, 8, 16, 3, 17, 24, 13, 22, 23, 27, 29, 31}},
};

/* The same for the lowest terms of the product only. */
static const struct formula_recipe low_product[MAX_MULTIPLICITY + 1] = {
    [1] = {1, {1}},
    [2] = {3, {1, 2, 3}},
    [3] = {5, {1, 2, 3, 4, 5}},
};

/* How a field is multiplied over one of its subfields. */
struct tower_step {
    uint32_t subdegree;
    uint32_t terms;                        /* the degree over the subfield */
    uint32_t places[MAX_PLACE_DEGREE + 1]; /* how many of each degree */
    uint32_t repeats;                      /* of places of degree 1, beyond their first use */
    bool montgomery;                       /* instead of places */
    uint32_t length;                       /* in products of the prime field */
};

struct forms {
    uint32_t count;
    uint32_t elements[FORMULA_MAX_LENGTH];
};

struct subfield {
    const struct field *field;
    uint32_t order;
    uint32_t generator;
};

static uint32_t integer_power(uint32_t base, uint32_t exponent)
{
    return exponent == 0 ? 1 : base * integer_power(base, exponent - 1);
}

/* Takes the places that cost least for their degree: 1, 3/2, 2 (as does a repeat), and 9/4. */
static struct tower_step choose_places(uint64_t order, uint32_t terms)
{
    const uint64_t square = order * order;
    const uint64_t available[] = {0, order + 1, (square - order) / 2, (square - 1) * order / 3,
                                  (square - 1) * square / 4};
    const uint64_t most_repeats = (MAX_MULTIPLICITY - 1) * available[1];
    struct tower_step step = {.terms = terms, .montgomery = order == 2 && terms == 5};
    uint32_t missing = 2 * terms - 1;

    if (step.montgomery) {
        step.length = whole_product[terms].length;
        return step;
    }
    for (uint32_t degree = 1; degree <= MAX_PLACE_DEGREE; degree++) {
        const uint64_t left_to_repeats = degree <= 2 ? degree - 1 : most_repeats;

        for (; missing > left_to_repeats && step.places[degree] < available[degree];
             step.places[degree]++) {
            missing -= degree;
            step.length += whole_product[degree].length;
        }
    }
    step.repeats = missing;
    step.length += missing <= most_repeats ? 2 * missing : TOO_LONG;
    return step;
}

static struct tower_step shortest_step(uint32_t prime, uint32_t degree)
{
    struct tower_step best = {.length = degree == 1 ? 1 : TOO_LONG};

    for (uint32_t subdegree = 1; subdegree < degree; subdegree++) {
        if (degree % subdegree != 0)
            continue;
        struct tower_step step = choose_places(integer_power(prime, subdegree), degree / subdegree);
        step.subdegree = subdegree;
        step.length *= shortest_step(prime, subdegree).length;
        if (step.length < best.length)
            best = step;
    }
    return best;
}

uint32_t formula_length(const struct field *field)
{
    return shortest_step(field->characteristic, field->degree).length;
}

static struct subfield subfield_of(const struct field *field, uint32_t degree)
{
    const uint32_t order = integer_power(field->characteristic, degree);
    const uint32_t cofactor = order > 1 ? (field->order - 1) / (order - 1) : 0;

    return (struct subfield){field, order, field_power(field, field->generator, cofactor)};
}

/* A prime field counts 0, 1, -1, 2, ..., because small factors are the cheapest. */
static uint32_t subfield_element(const struct subfield *subfield, uint32_t index)
{
    if (index == 0)
        return 0;
    if (subfield->order == subfield->field->characteristic)
        return index % 2 == 1 ? (index + 1) / 2 : subfield->order - index / 2;
    return field_power(subfield->field, subfield->generator, index - 1);
}

/* The monic polynomials of a degree over the subfield, numbered from 0 to order^degree - 1. */
static void monic_polynomial(const struct subfield *subfield, uint32_t degree, uint32_t number,
                             uint32_t *polynomial)
{
    for (uint32_t i = 0; i < degree; i++, number /= subfield->order)
        polynomial[i] = subfield_element(subfield, number % subfield->order);
    polynomial[degree] = 1;
}

/* Leaves the remainder in the first `degree` terms, and the quotient after them. */
static void divide(const struct field *field, uint32_t *polynomial, uint32_t terms,
                   const uint32_t *monic, uint32_t degree)
{
    for (uint32_t top = terms; top-- > degree;)
        field_axpy(field, polynomial + top - degree, field_negate(field, polynomial[top]), monic,
                   degree);
}

static bool is_irreducible(const struct subfield *subfield, const uint32_t *monic, uint32_t degree)
{
    static const uint32_t zero[MAX_PLACE_DEGREE];

    for (uint32_t low = 1; 2 * low <= degree; low++) {
        for (uint32_t number = 0; number < integer_power(subfield->order, low); number++) {
            uint32_t divisor[MAX_PLACE_DEGREE + 1];
            uint32_t rest[MAX_PLACE_DEGREE + 1];

            monic_polynomial(subfield, low, number, divisor);
            memcpy(rest, monic, (degree + 1) * sizeof *rest);
            divide(subfield->field, rest, degree + 1, divisor, low);
            if (memcmp(rest, zero, low * sizeof *rest) == 0)
                return false;
        }
    }
    return true;
}

/*
 * The forms that read off the coefficients of 1, x, x^2, ... over the subfield. Up to a common
 * factor, which does no harm, they are the coefficients of f(y) / (y - x), where f is the minimal
 * polynomial of x.
 */
static void coefficient_forms(const struct subfield *subfield, uint32_t x, uint32_t terms,
                              uint32_t *forms)
{
    const struct field *field = subfield->field;

    forms[0] = 1;
    for (uint32_t degree = 1; degree < terms; degree++) {
        x = field_power(field, x, subfield->order);
        forms[degree] = 0;
        for (uint32_t i = degree + 1; i-- > 0;)
            forms[i] =
                field_subtract(field, i > 0 ? forms[i - 1] : 0, field_multiply(field, x, forms[i]));
    }
}

static void follow_recipe(const struct field *field, const struct formula_recipe *recipe,
                          const uint32_t *coefficients, struct forms *forms)
{
    for (uint32_t r = 0; r < recipe->length; r++) {
        uint32_t sum = 0;

        for (uint32_t i = 0; recipe->masks[r] >> i != 0; i++)
            if (recipe->masks[r] >> i & 1)
                sum = field_add(field, sum, coefficients[i]);
        forms->elements[forms->count++] = sum;
    }
}

/* Place 0 is at infinity. A repeated place gives more terms of the Taylor series there. */
static void add_rational_place(const struct subfield *subfield, uint32_t place,
                               uint32_t multiplicity, const uint32_t *coefficients, uint32_t terms,
                               struct forms *forms)
{
    const struct field *field = subfield->field;
    uint32_t series[FIELD_MAX_DEGREE] = {0};

    for (uint32_t i = 0; i < terms; i++)
        series[i] = coefficients[place == 0 ? terms - 1 - i : i];
    for (uint32_t i = 0; place > 0 && i < multiplicity; i++) {
        const uint32_t linear[] = {field_negate(field, subfield_element(subfield, place - 1)), 1};
        divide(field, series + i, terms - i, linear, 1);
    }
    follow_recipe(field, &low_product[multiplicity], series, forms);
}

static void add_higher_places(const struct subfield *subfield, uint32_t degree, uint32_t count,
                              const uint32_t *coefficients, uint32_t terms, struct forms *forms)
{
    for (uint32_t number = 0; count > 0; number++) {
        uint32_t place[MAX_PLACE_DEGREE + 1];
        uint32_t residue[FIELD_MAX_DEGREE] = {0};

        monic_polynomial(subfield, degree, number, place);
        if (!is_irreducible(subfield, place, degree))
            continue;
        memcpy(residue, coefficients, terms * sizeof *residue);
        divide(subfield->field, residue, terms, place, degree);
        follow_recipe(subfield->field, &whole_product[degree], residue, forms);
        count--;
    }
}

static struct forms forms_of_step(const struct field *field, const struct tower_step *step)
{
    const struct subfield subfield = subfield_of(field, step->subdegree);
    const uint32_t terms = step->terms;
    const uint32_t degree = terms * step->subdegree;
    const uint32_t points = step->places[1];
    const uint32_t x =
        degree == field->degree ? field->characteristic : subfield_of(field, degree).generator;
    uint32_t coefficients[FIELD_MAX_DEGREE] = {0};
    struct forms forms = {0};

    coefficient_forms(&subfield, x, terms, coefficients);
    if (step->montgomery)
        follow_recipe(field, &whole_product[terms], coefficients, &forms);
    for (uint32_t place = 0; place < points; place++) {
        const uint32_t repeats = step->repeats / points + (place < step->repeats % points);
        add_rational_place(&subfield, place, 1 + repeats, coefficients, terms, &forms);
    }
    for (uint32_t high = 2; high <= MAX_PLACE_DEGREE; high++)
        add_higher_places(&subfield, high, step->places[high], coefficients, terms, &forms);
    return forms;
}

/* The forms of the formula for the subfield of this degree. */
static struct forms forms_of_subfield(const struct field *field, uint32_t degree)
{
    if (degree == 1)
        return (struct forms){1, {1}};

    const struct tower_step step = shortest_step(field->characteristic, degree);
    const struct forms outer = forms_of_step(field, &step);
    const struct forms inner = forms_of_subfield(field, step.subdegree);
    struct forms forms = {0};

    for (uint32_t i = 0; i < outer.count; i++)
        for (uint32_t j = 0; j < inner.count; j++)
            forms.elements[forms.count++] =
                field_multiply(field, outer.elements[i], inner.elements[j]);
    return forms;
}

/* The top coefficient serves for the trace: it is the trace of a fixed multiple. */
static void spell_form(const struct field *field, uint32_t form, uint8_t *factors)
{
    const uint32_t prime = field->characteristic;

    for (uint32_t i = 0; i < field->degree; i++, form = field_multiply(field, form, prime))
        factors[i] = (uint8_t)(form / (field->order / prime));
}

static void spell_element(const struct field *field, uint32_t element, uint8_t *factors)
{
    for (uint32_t i = 0; i < field->degree; i++, element /= field->characteristic)
        factors[i] = (uint8_t)(element % field->characteristic);
}

/* Products are symmetric, so the pairs i <= j of basis elements say all. */
static void product_on_pairs(const struct field *field, const uint32_t *values, uint32_t *pairs)
{
    for (uint32_t i = 0; i < field->degree; i++)
        for (uint32_t j = i; j < field->degree; j++)
            *pairs++ = field_multiply(field, values[i], values[j]);
}

/* Finds the elements with ab = sum of weights[r] form_r(a) form_r(b). */
static agdmm_status solve_for_weights(const struct field *field, const struct forms *forms,
                                      uint32_t *weights)
{
    uint32_t values[FIELD_MAX_DEGREE] = {0};
    uint32_t pairs[MAX_PAIRS];
    struct echelon *products;
    agdmm_status status = AGDMM_OK;

    TRY(echelon_new(field, field->degree * (field->degree + 1) / 2, true, &products));
    for (uint32_t r = 0; r < forms->count && status == AGDMM_OK; r++) {
        uint8_t factors[FIELD_MAX_DEGREE];

        spell_form(field, forms->elements[r], factors);
        for (uint32_t i = 0; i < field->degree; i++)
            values[i] = factors[i];
        product_on_pairs(field, values, pairs);
        status = echelon_add(products, pairs, NULL);
    }
    for (uint32_t i = 0; i < field->degree; i++)
        values[i] = integer_power(field->characteristic, i);
    product_on_pairs(field, values, pairs);
    if (status == AGDMM_OK &&
        (echelon_rank(products) != forms->count || !echelon_solve(products, pairs, weights)))
        status = FAIL(AGDMM_FAILED, "the formula for %s modulo %s is wrong; please report this bug",
                      field->name, field->modulus_text);
    echelon_free(products);
    return status;
}

/* ab = (ua)(ub) / u^2 for any u, which changes how many planes each product touches. */
static void spell_formula(const struct field *field, const struct forms *forms,
                          const uint32_t *weights, uint32_t u, struct formula *formula)
{
    const uint32_t undo = field_invert(field, field_multiply(field, u, u));

    formula->length = forms->count;
    for (uint32_t r = 0; r < forms->count; r++) {
        spell_form(field, field_multiply(field, u, forms->elements[r]), formula->operand[r]);
        spell_element(field, field_multiply(field, undo, weights[r]), formula->result[r]);
    }
}

static uint32_t count_terms(const struct field *field, const struct formula *formula)
{
    uint32_t terms = 0;

    for (uint32_t r = 0; r < formula->length; r++)
        for (uint32_t i = 0; i < field->degree; i++)
            terms += (formula->operand[r][i] != 0 ? 1U : 0U) + (formula->result[r][i] != 0);
    return terms;
}

static agdmm_status make_sparse_formula(const struct field *field, struct formula *best)
{
    const struct forms forms = forms_of_subfield(field, field->degree);
    uint32_t weights[FORMULA_MAX_LENGTH];
    uint32_t fewest = UINT32_MAX;
    struct formula formula = {0};

    TRY(solve_for_weights(field, &forms, weights));
    for (uint32_t u = 1; u < field->order && u <= SCALINGS_TRIED; u++) {
        spell_formula(field, &forms, weights, u, &formula);

        const uint32_t terms = count_terms(field, &formula);
        if (terms < fewest) {
            fewest = terms;
            *best = formula;
        }
    }
    return AGDMM_OK;
}

agdmm_status formula_make(const struct field *field, const struct formula **formula)
{
    static const struct formula single = {.length = 1, .operand = {{1}}, .result = {{1}}};
    static _Thread_local struct {
        uint32_t order;
        uint32_t modulus[FIELD_MAX_DEGREE];
        struct formula formula;
    } last;
    const size_t modulus_bytes = field->degree * sizeof *field->modulus;

    if (field->degree == 1) {
        *formula = &single;
        return AGDMM_OK;
    }
    if (last.order != field->order || memcmp(last.modulus, field->modulus, modulus_bytes) != 0) {
        last.order = 0;
        TRY(make_sparse_formula(field, &last.formula));
        last.order = field->order;
        memcpy(last.modulus, field->modulus, modulus_bytes);
    }
    *formula = &last.formula;
    return AGDMM_OK;
}
