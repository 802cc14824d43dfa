#include "transport/endpoint.h"

#include <net/if.h>
#include <netdb.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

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

void endpoint_resolve(struct endpoint *endpoint)
{
    const struct addrinfo hints = {.ai_family = AF_INET, .ai_socktype = SOCK_STREAM};
    struct addrinfo *found;

    if (endpoint->ipv6 || endpoint_is_wildcard(endpoint) || if_nametoindex(endpoint->host) != 0 ||
        getaddrinfo(endpoint->host, NULL, &hints, &found) != 0)
        return;

    getnameinfo(found->ai_addr, found->ai_addrlen, endpoint->host, sizeof endpoint->host, NULL, 0,
                NI_NUMERICHOST);
    freeaddrinfo(found);
}

struct endpoint endpoint_of_this_host(uint16_t port)
{
    struct endpoint endpoint = {.host = "localhost", .port = port};

    gethostname(endpoint.host, sizeof endpoint.host - 1);
    return endpoint;
}
