if TESTS_ENABLED
tests_support_libsupport_la_SOURCES += tests/support/naive.c tests/support/naive.h
endif
