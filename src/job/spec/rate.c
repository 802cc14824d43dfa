#include "job/spec/rate.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "base/sizes.h"
#include "base/text.h"

/* The bytes in one "Gbit", "MB/s", "MiB" or "kbps"; 0 for what is no such unit. */
static double unit_bytes(const char *unit)
{
    static const char prefixes[] = "kmgt";
    static const struct {
        const char *name;
        double bytes;
    } units[] = {{"bit", 0.125}, {"bit/s", 0.125}, {"b", 0.125}, {"b/s", 0.125},
                 {"bps", 0.125}, {"B", 1},         {"B/s", 1}};
    const char *prefix = strchr(prefixes, tolower((unsigned char)*unit));
    double scale = 1;

    if (!*unit)
        return 1;
    if (prefix) {
        const bool binary = unit[1] == 'i';
        for (const char *power = prefixes; power <= prefix; power++)
            scale *= binary ? 1024 : 1000;
        unit += 1 + binary;
    }
    for (size_t i = 0; i < COUNT_OF(units); i++)
        if (strcmp(unit, units[i].name) == 0)
            return scale * units[i].bytes;
    return 0;
}

agdmm_status rate_parse(const char *what, const char *text, double *bytes_per_second)
{
    const size_t length = strspn(text, "0123456789.eE+-");
    const double unit = unit_bytes(text + length + strspn(text + length, " "));
    char number[48];
    double amount = 0;

    snprintf(number, sizeof number, "%.*s", (int)size_min(length, sizeof number), text);
    if (length >= sizeof number || text_to_real(what, number, 0, 1e18, &amount) != AGDMM_OK ||
        amount * unit < 1 || amount * unit > 1e18)
        return FAIL(AGDMM_BAD_INPUT,
                    "%s: \"%s\" is not a speed; write 10Gbit, 125MB, or a number of bytes a second",
                    what, text);
    *bytes_per_second = amount * unit;
    return AGDMM_OK;
}
