AM_CPPFLAGS += $(KERNEL_CPPFLAGS)

libcore_la_SOURCES += src/kernel/cpu.c src/kernel/cpu.h

if TESTS_ENABLED
endif
