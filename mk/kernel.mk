AM_CPPFLAGS += $(KERNEL_CPPFLAGS)

libcore_la_SOURCES += src/kernel/cpu.c src/kernel/cpu.h src/matrix/multiply.c

if TESTS_ENABLED
endif
