/* The commands of agdmm-code, and what they share. */
#ifndef CLI_CODE_COMMANDS_H
#define CLI_CODE_COMMANDS_H

#include "base/json.h"
#include "cli/command.h"
#include "curve/curve.h"

extern const struct cli_command code_semigroup_command;
extern const struct cli_command code_curves_command;
extern const struct cli_command code_design_command;

/* --field, --modulus and --curve. */
extern const struct cli_option code_curve_options[];

agdmm_status code_field_from_arguments(const struct cli_arguments *arguments,
                                       const struct field **field);

/* Refuses any of `others`, which ends with NULL, beside the thing named. */
agdmm_status code_exclude(const struct cli_arguments *arguments, const char *thing,
                          const char *const *others);

/*
 * Each command builds one JSON document, and prints either that or a text made from it.
 * NULL stands for an allocation that failed, and is passed on.
 */
json_t *code_json_field(const struct field *field);
json_t *code_json_curve(const struct curve *curve);
json_t *code_json_invariants(const struct semigroup *semigroup);

/* Prints the document, by `print_text` unless --json is given, and releases it. */
agdmm_status code_print(const struct cli_arguments *arguments, json_t *document,
                        void (*print_text)(const json_t *document));

/* "label   value" on a line. A list shows its runs as 4..9, and is cut short if it is long. */
void code_print_value(const char *label, const json_t *value);

/* Does so for those of the keys that the object has. `keys` ends with NULL. */
void code_print_members(const json_t *object, const char *const *keys);

#endif
