libcore_la_SOURCES += \
	src/code/baseline.c \
	src/code/bch.c \
	src/code/bch.h \
	src/code/code.c \
	src/code/code.h \
	src/code/constructions.h \
	src/code/decoder.c \
	src/code/decoder.h \
	src/code/encoder.c \
	src/code/encoder.h \
	src/code/functions.c \
	src/code/grid.c \
	src/code/grid.h \
	src/code/linear.c \
	src/code/linear.h \
	src/code/matdot.c \
	src/code/planner.h \
	src/code/polydot.c \
	src/code/polynomial.c \
	src/code/product.c \
	src/code/refusal.c \
	src/code/refusal.h \
	src/code/schemes.c \
	src/code/schemes.h \
	src/code/span.c \
	src/code/span.h \
	src/code/tight.c
