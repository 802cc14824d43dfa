/* How a function is compiled once for each set of constants that its callers pass. */
#ifndef BASE_SPECIALIZED_H
#define BASE_SPECIALIZED_H

/* Always inlined, so that constant arguments fold away and each caller gets a loop of its own. */
#define SPECIALIZED static inline __attribute__((always_inline))

#endif
