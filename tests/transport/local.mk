check_PROGRAMS += tests/transport/unit
tests_transport_unit_CFLAGS = $(UNIT_CFLAGS)
tests_transport_unit_LDADD = $(UNIT_LDADD)
tests_transport_unit_SOURCES = tests/transport/arena.c tests/transport/hub.c
tests_transport_unit_SOURCES += tests/transport/key.c tests/transport/wire.c
tests_transport_unit_SOURCES += tests/transport/stage.c tests/transport/stage.h
