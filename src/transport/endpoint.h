/* The addresses that users type: tcp://HOST:PORT, with an IPv6 address in brackets. */
#ifndef TRANSPORT_ENDPOINT_H
#define TRANSPORT_ENDPOINT_H

#include <stdbool.h>
#include <stdint.h>

#include "base/error.h"

struct endpoint {
    char host[256]; /* "*" is every interface */
    uint16_t port;  /* 0 is any free one, and may be typed as "*" */
    bool ipv6;      /* whether its socket needs IPv6 */
};

struct endpoint_text {
    char text[280];
};

agdmm_status endpoint_parse(const char *text, struct endpoint *endpoint);
struct endpoint_text endpoint_text(const struct endpoint *endpoint);

/* Whether the host stands for every interface, and so names none. */
bool endpoint_is_wildcard(const struct endpoint *endpoint);

/*
 * Replaces the name of a host or an interface by an address to listen on. A name that has only
 * loopback addresses cannot serve other hosts: unless it is "localhost" or the like, it becomes "*"
 * if it is this host's own name, and is refused otherwise.
 */
agdmm_status endpoint_for_listening(struct endpoint *endpoint);

/* Chooses between IPv4 and IPv6 for a name, as endpoint_for_listening does. */
void endpoint_for_connecting(struct endpoint *endpoint);

/*
 * What other hosts should connect to, to reach a bound endpoint. For a wildcard it is this host's
 * name, or one of its addresses if the name resolves to loopback or not at all.
 */
struct endpoint endpoint_to_advertise(const struct endpoint *bound);

/* This host's name. */
struct endpoint endpoint_of_this_host(uint16_t port);

#endif
