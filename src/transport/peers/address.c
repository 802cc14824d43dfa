#include "transport/peers/address.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>

static const uint8_t IPV4_PREFIX[] = {0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xff, 0xff};

static bool is_ipv4(const struct peer_address *address)
{
    return memcmp(address->ip, IPV4_PREFIX, sizeof IPV4_PREFIX) == 0;
}

static void set_ipv4(struct peer_address *address, struct in_addr ipv4)
{
    memcpy(address->ip, IPV4_PREFIX, sizeof IPV4_PREFIX);
    memcpy(address->ip + sizeof IPV4_PREFIX, &ipv4, sizeof ipv4);
}

bool peer_address_parse(const char *host, uint16_t port, struct peer_address *address)
{
    char number[INET6_ADDRSTRLEN + 1];
    struct in_addr ipv4;

    host += host[0] == '[';
    snprintf(number, sizeof number, "%.*s", (int)strcspn(host, "]"), host);
    *address = (struct peer_address){.port = port};
    if (inet_pton(AF_INET, number, &ipv4) != 1)
        return inet_pton(AF_INET6, number, address->ip) == 1;
    set_ipv4(address, ipv4);
    return true;
}

agdmm_status peer_address_of_socket(int descriptor, struct peer_address *address)
{
    union {
        struct sockaddr any;
        struct sockaddr_in ipv4;
        struct sockaddr_in6 ipv6;
    } own = {.ipv6 = {0}};
    socklen_t length = sizeof own;

    *address = (struct peer_address){0};
    if (getsockname(descriptor, &own.any, &length) != 0)
        return FAIL_ERRNO(AGDMM_FAILED, "cannot find this host's address");
    if (own.any.sa_family == AF_INET)
        set_ipv4(address, own.ipv4.sin_addr);
    else if (own.any.sa_family == AF_INET6)
        memcpy(address->ip, &own.ipv6.sin6_addr, sizeof address->ip);
    else
        return FAIL(AGDMM_FAILED, "the connection to the tracker is not one of TCP");
    return AGDMM_OK;
}

struct endpoint peer_address_endpoint(const struct peer_address *address)
{
    struct endpoint endpoint = {.port = address->port, .ipv6 = !is_ipv4(address)};
    char number[INET6_ADDRSTRLEN] = "";

    if (endpoint.ipv6)
        inet_ntop(AF_INET6, address->ip, number, sizeof number);
    else
        inet_ntop(AF_INET, address->ip + sizeof IPV4_PREFIX, number, sizeof number);
    snprintf(endpoint.host, sizeof endpoint.host, endpoint.ipv6 ? "[%s]" : "%s", number);
    return endpoint;
}

bool peer_address_equal(const struct peer_address *a, const struct peer_address *b)
{
    return a->port == b->port && memcmp(a->ip, b->ip, sizeof a->ip) == 0;
}

bool peer_address_is_loopback(const struct peer_address *address)
{
    if (is_ipv4(address))
        return address->ip[sizeof IPV4_PREFIX] == IN_LOOPBACKNET;
    return memcmp(address->ip, &in6addr_loopback, sizeof address->ip) == 0;
}
