/* Files that agdmm does not read, but that people are likely to offer. */
#include <string.h>

#include "base/sizes.h"
#include "format/format.h"

#define MAGIC(text) 0, (text), sizeof(text) - 1
#define MAGIC_AT(offset, text) (offset), (text), sizeof(text) - 1
#define PIPE_THROUGH(program) "; pipe it through " program ", and name \"-\" as the file"
#define UNPACK "; unpack it, and name the matrix file"
#define PICKLE "a Python pickle, which is never loaded; save the array with numpy.save"

static const struct foreign_kind {
    size_t offset;
    const char *magic;
    size_t length;
    const char *advice;
} kinds[] = {
    {MAGIC("BZh"), "compressed with bzip2" PIPE_THROUGH("bzcat")},
    {MAGIC("\3757zXZ"), "compressed with xz" PIPE_THROUGH("xzcat")},
    {MAGIC("\x28\xb5\x2f\xfd"), "compressed with zstd" PIPE_THROUGH("zstdcat")},
    {MAGIC("\x04\x22\x4d\x18"), "compressed with lz4" PIPE_THROUGH("lz4cat")},
    {MAGIC("\x1f\x9d"), "compressed with compress" PIPE_THROUGH("zcat")},
    {MAGIC("\x1f\x8b"), "compressed twice; decompress it once"},
    {MAGIC_AT(257, "ustar\0"), "a tar archive" UNPACK},
    {MAGIC_AT(257, "ustar  \0"), "a tar archive" UNPACK},
    {MAGIC("7z\xbc\xaf"), "a 7z archive" UNPACK},
    {MAGIC("Rar!\x1a"), "a RAR archive" UNPACK},
    {MAGIC("\x89HDF"), "an HDF5 file; save the matrix as .npy or CSV"},
    {MAGIC_AT(512, "\x89HDF"),
     "an HDF5 file, such as Julia's JLD2; save the matrix as .npy or CSV"},
    {MAGIC("Octave-1-"), "in Octave's binary format; save the matrix with save -v7 or save -text"},
    {MAGIC("\x80\x50\0\0"),
     "a parity-check file of Radford Neal's LDPC programs, not a format that agdmm reads; save "
     "the output of print-pchk -d, which is a table"},
    {MAGIC("\x80\x47\0\0"),
     "a generator file of Radford Neal's LDPC programs, not a format that agdmm reads; take the "
     "matrix from the output of print-gen -d"},
    {MAGIC("X\n\0\0\0"), "saved by R; save the matrix with write.csv"},
    {MAGIC("RDX2\nX\n"), "saved by R; save the matrix with write.csv"},
    {MAGIC("RDX3\nX\n"), "saved by R; save the matrix with write.csv"},
    {MAGIC("PAR1\x15"), "a Parquet table; save it as CSV"},
    {MAGIC("ARROW1\0"), "an Arrow or Feather table; save it as CSV"},
    {MAGIC("\xd0\xcf\x11\xe0"), "an Excel workbook; save the sheet as CSV"},
    {MAGIC("x\x9c"), "a zlib stream, such as Sage's .sobj; save the matrix with numpy.save"},
    {MAGIC("\x80\2"), PICKLE},
    {MAGIC("\x80\3"), PICKLE},
    {MAGIC("\x80\4"), PICKLE},
    {MAGIC("\x80\5"), PICKLE},
    {MAGIC("version https://git-lfs"), "a Git LFS pointer; fetch the file with git lfs pull"},
};

agdmm_status format_refuse_foreign(struct span start)
{
    for (const struct foreign_kind *kind = kinds; kind < kinds + COUNT_OF(kinds); kind++)
        if (span_length(start) >= kind->offset + kind->length &&
            memcmp(start.start + kind->offset, kind->magic, kind->length) == 0)
            return FAIL(AGDMM_BAD_INPUT, "the file is %s", kind->advice);
    return AGDMM_OK;
}
