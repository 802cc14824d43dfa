#include "base/host/address.h"

#include <arpa/inet.h>
#include <ifaddrs.h>
#include <net/if.h>
#include <netdb.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"

static socklen_t length_of(const struct sockaddr *address)
{
    return address->sa_family == AF_INET6 ? sizeof(struct sockaddr_in6)
                                          : sizeof(struct sockaddr_in);
}

static const struct in6_addr *ipv6_of(const struct sockaddr *address)
{
    return &((const struct sockaddr_in6 *)address)->sin6_addr;
}

static bool is_loopback(const struct sockaddr *address)
{
    if (address->sa_family == AF_INET6)
        return IN6_IS_ADDR_LOOPBACK(ipv6_of(address));
    return ntohl(((const struct sockaddr_in *)address)->sin_addr.s_addr) >> 24 == IN_LOOPBACKNET;
}

/* Such an address means nothing without the name of an interface, which differs between hosts. */
static bool is_link_local(const struct sockaddr *address)
{
    return address->sa_family == AF_INET6 && IN6_IS_ADDR_LINKLOCAL(ipv6_of(address));
}

/* Connecting a datagram socket only consults the routing table, and sends nothing. */
static bool has_route(const struct sockaddr *address)
{
    const int probe = socket(address->sa_family, SOCK_DGRAM | SOCK_CLOEXEC, 0);

    if (probe < 0)
        return false;
    const bool routed = connect(probe, address, length_of(address)) == 0;
    close(probe);
    return routed;
}

static enum address_reach reach_of(const struct sockaddr *address)
{
    if (is_loopback(address))
        return ADDRESS_LOOPBACK;
    return has_route(address) ? ADDRESS_NETWORK : ADDRESS_WITHOUT_ROUTE;
}

static void consider(struct address *best, const struct sockaddr *address, bool with_ipv6)
{
    const bool ipv6 = address->sa_family == AF_INET6;
    char number[INET6_ADDRSTRLEN + IF_NAMESIZE];

    if (!(address->sa_family == AF_INET || (ipv6 && with_ipv6)) || is_link_local(address))
        return;

    const enum address_reach reach = reach_of(address);
    const bool better = reach > best->reach || (reach == best->reach && best->ipv6 && !ipv6);
    best->shadowed |= reach == ADDRESS_LOOPBACK;
    if (!better || getnameinfo(address, length_of(address), number, sizeof number, NULL, 0,
                               NI_NUMERICHOST) != 0)
        return;
    best->reach = reach;
    best->ipv6 = ipv6;
    snprintf(best->text, sizeof best->text, ipv6 ? "[%s]" : "%s", number);
}

struct address address_of_name(const char *name, bool with_ipv6)
{
    const struct addrinfo hints = {.ai_family = AF_UNSPEC, .ai_socktype = SOCK_STREAM};
    struct address best = {0};
    struct addrinfo *found;

    if (getaddrinfo(name, NULL, &hints, &found) != 0)
        return best;
    for (const struct addrinfo *each = found; each; each = each->ai_next)
        consider(&best, each->ai_addr, with_ipv6);
    freeaddrinfo(found);
    return best;
}

/* Of one interface, or of all that are connected if `interface` is NULL. */
static struct address address_among(const char *interface, bool with_ipv6)
{
    struct address best = {0};
    struct ifaddrs *found;

    if (getifaddrs(&found) != 0)
        return best;
    for (const struct ifaddrs *each = found; each; each = each->ifa_next) {
        const bool wanted =
            interface ? strcmp(each->ifa_name, interface) == 0 : each->ifa_flags & IFF_RUNNING;
        if (wanted && each->ifa_addr)
            consider(&best, each->ifa_addr, with_ipv6);
    }
    freeifaddrs(found);
    return best;
}

struct address address_of_interface(const char *interface)
{
    return address_among(interface, true);
}

/* A default route is one with a prefix of no bits. The kernel lists the preferred one first. */
static struct address address_of_default_route(bool ipv6)
{
    FILE *routes = file_open_in("/proc/net", ipv6 ? "ipv6_route" : "route");
    struct address best = {0};
    char line[256];

    if (!routes)
        return best;
    while (best.reach != ADDRESS_NETWORK && fgets(line, sizeof line, routes)) {
        char interface[IF_NAMESIZE];
        char prefix[9];
        const int fields =
            ipv6 ? sscanf(line, "%*s %2s %*s %*s %*s %*s %*s %*s %*s %15s", prefix, interface)
                 : sscanf(line, "%15s %*s %*s %*s %*s %*s %*s %8s", interface, prefix);
        if (fields == 2 && prefix[strspn(prefix, "0")] == '\0')
            best = address_among(interface, ipv6);
    }
    fclose(routes);
    return best;
}

struct address address_of_this_host(bool with_ipv6)
{
    struct address best = address_of_default_route(false);

    if (best.reach != ADDRESS_NETWORK && with_ipv6)
        best = address_of_default_route(true);
    return best.reach == ADDRESS_NETWORK ? best : address_among(NULL, with_ipv6);
}
