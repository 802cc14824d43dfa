/* Picks one of the IP addresses that a name, an interface or this host has. */
#ifndef BASE_HOST_ADDRESS_H
#define BASE_HOST_ADDRESS_H

#include <stdbool.h>

/* How far an address serves, from worst to best. */
enum address_reach {
    ADDRESS_NONE,
    ADDRESS_WITHOUT_ROUTE,
    ADDRESS_LOOPBACK,
    ADDRESS_NETWORK
};

/* The one that reaches furthest. Of equals, IPv4 comes before IPv6, and then the first found. */
struct address {
    enum address_reach reach;
    bool ipv6;
    bool shadowed; /* its name has a loopback address too, which a resolver may prefer */
    char text[80]; /* as in a URL: IPv6 is in brackets */
};

/* `with_ipv6` is whether IPv6 addresses count. This may wait for a name server. */
struct address address_of_name(const char *name, bool with_ipv6);

struct address address_of_interface(const char *interface);

/* The interface of the default route comes first, then any other that is connected. */
struct address address_of_this_host(bool with_ipv6);

#endif
