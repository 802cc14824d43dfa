check_PROGRAMS += tests/codec/unit
tests_codec_unit_CFLAGS = $(UNIT_CFLAGS)
tests_codec_unit_LDADD = $(UNIT_LDADD)
tests_codec_unit_SOURCES = tests/codec/verify.c
tests_codec_unit_SOURCES += tests/codec/stores.c
tests_codec_unit_SOURCES += tests/code/trial.c tests/store/anywhere.c
tests_codec_unit_SOURCES += tests/codec/exchange.c
