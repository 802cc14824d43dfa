/* The addresses that users type: tcp://HOST:PORT, with an IPv6 address in brackets. */
#ifndef TRANSPORT_ENDPOINT_H
#define TRANSPORT_ENDPOINT_H

#include <stdbool.h>
#include <stdint.h>

#include "base/error.h"

struct endpoint {
    char host[256]; /* "*" is every interface */
    uint16_t port;  /* 0 is any free one, and may be typed as "*" */
    bool ipv6;
};

struct endpoint_text {
    char text[280];
};

agdmm_status endpoint_parse(const char *text, struct endpoint *endpoint);
struct endpoint_text endpoint_text(const struct endpoint *endpoint);

/* Whether the host stands for every interface, and so names none. */
bool endpoint_is_wildcard(const struct endpoint *endpoint);

/* Replaces a host's name by its address. ZeroMQ listens only on addresses and interfaces. */
void endpoint_resolve(struct endpoint *endpoint);

/* This host's name. */
struct endpoint endpoint_of_this_host(uint16_t port);

#endif
