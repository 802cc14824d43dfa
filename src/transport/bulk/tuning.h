/* Process-wide settings that make transfers cheap. Only a program's main may change them. */
#ifndef TRANSPORT_BULK_TUNING_H
#define TRANSPORT_BULK_TUNING_H

/*
 * Makes malloc keep the memory of freed chunks. libzmq allocates each message anew, and by default
 * those pages go back to the system and fault again, which doubles the cost of a transfer.
 */
void tuning_keep_chunk_memory(void);

/* Raises the soft limit on open files to the hard one. A worker has two for each of its peers. */
void tuning_allow_many_connections(void);

#endif
