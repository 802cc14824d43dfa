/* Where a worker listens to its peers. It is always a number, so no peer waits for a name server.
 */
#ifndef TRANSPORT_PEERS_ADDRESS_H
#define TRANSPORT_PEERS_ADDRESS_H

#include "transport/endpoint.h"

enum {
    PEER_IP_BYTES = 16
};

/* An IPv4 address is mapped into IPv6, as ::ffff:a.b.c.d. */
struct peer_address {
    uint8_t ip[PEER_IP_BYTES];
    uint16_t port;
};

/* From a numeric address, which may be in brackets. False for any other text. */
bool peer_address_parse(const char *host, uint16_t port, struct peer_address *address);

/* This host's end of a TCP connection, with the port 0. */
agdmm_status peer_address_of_socket(int descriptor, struct peer_address *address);

struct endpoint peer_address_endpoint(const struct peer_address *address);

bool peer_address_equal(const struct peer_address *a, const struct peer_address *b);
bool peer_address_is_loopback(const struct peer_address *address);

#endif
