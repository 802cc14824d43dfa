check_PROGRAMS += tests/format/unit
tests_format_unit_CFLAGS = $(UNIT_CFLAGS)
tests_format_unit_LDADD = $(UNIT_LDADD)
tests_format_unit_SOURCES = tests/format/files.c tests/format/files.h
tests_format_unit_SOURCES += tests/format/round_trip.c
tests_format_unit_SOURCES += tests/format/text.c

python_tests += tests/format/test_commands.py tests/format/test_text.py
python_tests += tests/format/test_ecosystems.py tests/format/test_public_data.py
EXTRA_DIST += tests/format/matrices.py tests/format/version-1.agdmm

include tests/format/binary.mk
