#include "transport/endpoint.h"

#include <arpa/inet.h>
#include <net/if.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "base/host/address.h"
#include "base/sizes.h"
#include "base/text.h"

static const char SCHEME[] = "tcp://";
static const char NAME_CHARACTERS[] =
    "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.-_";

static bool is_host(const char *host)
{
    const size_t length = strlen(host);

    if (host[0] == '[')
        return length > 2 && host[length - 1] == ']';
    return strcmp(host, "*") == 0 || (length > 0 && strspn(host, NAME_CHARACTERS) == length);
}

agdmm_status endpoint_parse(const char *text, struct endpoint *endpoint)
{
    const size_t scheme_length = strlen(SCHEME);
    const char *host = strncmp(text, SCHEME, scheme_length) == 0 ? text + scheme_length : "";
    const char *colon = strrchr(host, ':');
    uint64_t port = 0;

    *endpoint = (struct endpoint){.ipv6 = host[0] == '['};
    if (colon && (size_t)(colon - host) < sizeof endpoint->host)
        memcpy(endpoint->host, host, (size_t)(colon - host));
    if (!colon || !is_host(endpoint->host))
        return FAIL(AGDMM_BAD_INPUT,
                    "\"%s\" is not an endpoint; write tcp://HOST:PORT, such as tcp://node1:5555",
                    text);
    if (strcmp(colon, ":*") != 0 &&
        text_to_count("the port", colon + 1, 0, UINT16_MAX, &port) != AGDMM_OK)
        return FAIL_WITHIN(AGDMM_BAD_INPUT, "%s", text);

    endpoint->port = (uint16_t)port;
    return AGDMM_OK;
}

struct endpoint_text endpoint_text(const struct endpoint *endpoint)
{
    struct endpoint_text result;

    snprintf(result.text, sizeof result.text, "%s%s:%u", SCHEME, endpoint->host, endpoint->port);
    return result;
}

bool endpoint_is_wildcard(const struct endpoint *endpoint)
{
    return strcmp(endpoint->host, "*") == 0 || strcmp(endpoint->host, "0.0.0.0") == 0 ||
           strcmp(endpoint->host, "[::]") == 0;
}

static bool has_name(const struct endpoint *endpoint)
{
    struct in_addr number;

    return !endpoint->ipv6 && !endpoint_is_wildcard(endpoint) &&
           !inet_aton(endpoint->host, &number);
}

static void set_address(struct endpoint *endpoint, const struct address *address)
{
    snprintf(endpoint->host, sizeof endpoint->host, "%s", address->text);
    endpoint->ipv6 = address->ipv6;
}

/* Whether two names agree up to their first dots, as "head" and "head.example.org" do. */
static bool same_short_name(const char *a, const char *b)
{
    const size_t length = strcspn(a, ".");

    return strcspn(b, ".") == length && strncasecmp(a, b, length) == 0;
}

static bool means_loopback(const char *name)
{
    static const char *const names[] = {"localhost", "localhost4", "localhost6", "ip6-localhost",
                                        "ip6-loopback"};
    const char *last_dot = strrchr(name, '.');

    for (size_t i = 0; i < COUNT_OF(names); i++) {
        if (same_short_name(name, names[i]))
            return true;
    }
    return last_dot && strcasecmp(last_dot, ".localhost") == 0;
}

static agdmm_status resolve_for_listening(struct endpoint *endpoint)
{
    const bool is_interface = if_nametoindex(endpoint->host) != 0;
    const struct address address =
        is_interface ? address_of_interface(endpoint->host) : address_of_name(endpoint->host, true);

    /* Binding then fails, and says why. */
    if (address.reach == ADDRESS_NONE)
        return AGDMM_OK;

    if (address.reach != ADDRESS_LOOPBACK || is_interface || means_loopback(endpoint->host)) {
        set_address(endpoint, &address);
        return AGDMM_OK;
    }

    /* Debian gives a host's own name the address 127.0.1.1, but other hosts know a real one. */
    const struct endpoint here = endpoint_of_this_host(0);
    if (!same_short_name(endpoint->host, here.host))
        return FAIL(AGDMM_BAD_INPUT,
                    "%s resolves to the loopback address %s, which no other host can reach; use * "
                    "for all interfaces, or localhost for workers on this host only",
                    endpoint->host, address.text);
    strcpy(endpoint->host, "*");
    return AGDMM_OK;
}

agdmm_status endpoint_for_listening(struct endpoint *endpoint)
{
    if (has_name(endpoint))
        TRY(resolve_for_listening(endpoint));

    /* An IPv6 socket takes IPv4 too, and ZeroMQ falls back to that on a host without IPv6. */
    endpoint->ipv6 |= strcmp(endpoint->host, "*") == 0;
    return AGDMM_OK;
}

/*
 * The name stays, because ZeroMQ looks it up anew for each attempt. One that is unknown so far
 * gets an IPv6 socket, which can reach either kind of address.
 */
void endpoint_for_connecting(struct endpoint *endpoint)
{
    if (!has_name(endpoint))
        return;

    const struct address address = address_of_name(endpoint->host, true);
    endpoint->ipv6 = address.ipv6 || address.reach == ADDRESS_NONE;
    if (address.reach == ADDRESS_NETWORK && address.shadowed)
        set_address(endpoint, &address);
}

struct endpoint endpoint_to_advertise(const struct endpoint *bound)
{
    if (!endpoint_is_wildcard(bound))
        return *bound;

    struct endpoint endpoint = endpoint_of_this_host(bound->port);
    const struct address named = address_of_name(endpoint.host, bound->ipv6);
    if (named.reach == ADDRESS_NETWORK && !named.shadowed)
        return endpoint;

    const struct address address =
        named.reach == ADDRESS_NETWORK ? named : address_of_this_host(bound->ipv6);
    if (address.reach != ADDRESS_NONE)
        set_address(&endpoint, &address);
    return endpoint;
}

struct endpoint endpoint_of_this_host(uint16_t port)
{
    struct endpoint endpoint = {.host = "localhost", .port = port};

    gethostname(endpoint.host, sizeof endpoint.host - 1);
    return endpoint;
}
