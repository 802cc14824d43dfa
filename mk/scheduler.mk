libcore_la_SOURCES += src/job/delay.c src/job/delay.h

if TESTS_ENABLED
endif
